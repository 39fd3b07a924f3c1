//! The terms of the coercion calculus, with substitution and erasure. All variables are de Bruijn indices.

use std::rc::Rc;

use super::coercion::{Coercion, DeepDrop, Substitution};
use crate::calculus::{Binds, Kind, Term, Type};
use crate::support::deep;

/// A term of the coercion calculus, with its size.
#[derive(Clone)]
pub struct Target(Rc<DeepDrop<Shape>>, usize);

#[derive(Clone)]
pub enum Shape {
    Coerced(Coercion, Target),
    /// A form of the core, with these in place of its own subterms. It is no `as`, `@`, `fold` or `unfold`.
    Core(Term, Vec<Target>),
}

impl From<Shape> for Target {
    fn from(shape: Shape) -> Target {
        let size = match &shape {
            Shape::Coerced(_, inner) => inner.size(),
            Shape::Core(_, parts) => parts
                .iter()
                .map(Target::size)
                .fold(0, usize::saturating_add),
        };
        Target(Rc::new(DeepDrop::new(shape)), size.saturating_add(1))
    }
}

/// A term without subterms.
impl From<Term> for Target {
    fn from(leaf: Term) -> Target {
        Shape::Core(leaf, Vec::new()).into()
    }
}

impl Target {
    pub fn shape(&self) -> &Shape {
        self.0.get()
    }

    /// The number of nodes, with shared ones counted each time.
    pub fn size(&self) -> usize {
        self.1
    }

    /// The form of `model`, with this annotation and these subterms.
    pub fn like(
        model: &Term,
        annotation: impl FnOnce(&Type) -> Type,
        parts: Vec<Target>,
    ) -> Target {
        Shape::Core(
            Term::new(model.kind().map(annotation, |_, _| Term::unit())),
            parts,
        )
        .into()
    }

    pub fn coerced(self, by: Coercion) -> Target {
        Shape::Coerced(by, self).into()
    }

    pub fn apply(self, argument: Target) -> Target {
        Shape::Core(Term::unit().apply(Term::unit()), vec![self, argument]).into()
    }

    pub fn substitute(&self, with: &Substitution<Target>, depth: Binds) -> Target {
        deep(|| match self.shape() {
            Shape::Coerced(by, inner) => {
                let in_types = Substitution {
                    variables: &Coercion::variable,
                    types: with.types,
                };
                inner
                    .substitute(with, depth)
                    .coerced(by.substitute(&in_types, Binds { terms: 0, ..depth }))
            }
            Shape::Core(model, parts) => match model.kind() {
                Kind::Var(index) if *index >= depth.terms => {
                    (with.variables)(index - depth.terms).under(depth)
                }
                _ if parts.is_empty() => self.clone(),
                form => {
                    let parts = parts
                        .iter()
                        .zip(form.children())
                        .map(|(part, (_, binds))| part.substitute(with, depth + binds));
                    Target::like(
                        model,
                        |ty| ty.replace_loose(depth.types, with.types),
                        parts.collect(),
                    )
                }
            },
        })
    }

    /// Evaluation substitutes closed values, and `c x` with a closed `c`; so only that `x` needs shifting.
    fn under(self, binders: Binds) -> Target {
        match self.shape() {
            Shape::Coerced(by, inner) => deep(|| inner.clone().under(binders)).coerced(by.clone()),
            Shape::Core(leaf, _) if matches!(leaf.kind(), Kind::Var(_)) => {
                leaf.shifted(binders).into()
            }
            Shape::Core(..) => self,
        }
    }

    /// `self[x := argument]`, for the body of a closed binder.
    pub fn open(&self, argument: &Target) -> Target {
        self.substitute(
            &Substitution {
                variables: &|_| argument.clone(),
                types: &Type::index,
            },
            Binds::NONE,
        )
    }

    pub fn open_type(&self, argument: &Type) -> Target {
        self.substitute(
            &Substitution {
                variables: &|index| Term::var(index).into(),
                types: &|_| argument.clone(),
            },
            Binds::NONE,
        )
    }

    /// Figure 14. The types of parameters are still there, for the printer to leave out.
    pub fn erasure(&self) -> Term {
        deep(|| match self.shape() {
            Shape::Coerced(_, inner) => inner.erasure(),
            Shape::Core(model, parts) if matches!(model.kind(), Kind::TypeLambda { .. }) => {
                parts[0].erasure()
            }
            // A comparison keeps its stored type, which decides its result.
            Shape::Core(model, parts)
                if matches!(model.kind(), Kind::Compare(..) | Kind::TypeApply(..)) =>
            {
                model.with_children(parts.iter().map(Target::erasure))
            }
            Shape::Core(model, parts) => Term::new(
                model
                    .kind()
                    .with_parts(Some(Type::top()), parts.iter().map(Target::erasure)),
            ),
        })
    }
}
