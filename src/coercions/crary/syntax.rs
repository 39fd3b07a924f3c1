//! The coercion calculus (Figures 7 and 11), with substitution. All variables are de Bruijn indices.

use std::rc::Rc;

use crate::calculus::{Binds, Fields, Kind, Term, Type};
use crate::support::{Name, deep};

/// A static coercion. Its parts may be shared.
#[derive(Clone)]
pub struct Coercion(Rc<DeepDrop<Form>>);

#[derive(Clone)]
pub enum Form {
    Id,
    /// The second comes first.
    Compose(Coercion, Coercion),
    Arrow(Coercion, Coercion),
    Record(Fields<Coercion>),
    Forall(Name, Coercion),
    Pair(Coercion, Coercion),
    /// `c & d`, short for `<c o pi1, d o pi2>`.
    Both(Coercion, Coercion),
    /// Counting from 0, with the intersection.
    Project(usize, Type),
    Top(Type),
    /// The quantified type, and its argument.
    App(Type, Type),
    Gen,
    Fold(Type),
    Unfold(Type),
    Variable(u32),
    /// Binds two type variables, and a coercion from the outer to the inner.
    Rec(Name, Coercion),
    /// Likewise, and then the coercion back. The parts go forth and back.
    IsoRec(Name, Coercion, Coercion),

    // For our other type formers.
    Monad(Coercion),
    Variant(Fields<Coercion>),
    /// For what is read, and for what is written.
    Ref(Coercion, Coercion),
    /// To fewer fields, to more tags, to a larger base type, or from `Bot`.
    Include(Type, Type),
}

/// A term of the coercion calculus, with its size.
#[derive(Clone)]
pub struct Target(Rc<DeepDrop<Shape>>, usize);

#[derive(Clone)]
pub enum Shape {
    Coerced(Coercion, Target),
    /// A form of the core, with these in place of its own subterms. It is no `as`, `@`, `fold` or `unfold`.
    Core(Term, Vec<Target>),
}

/// Dropped without overflowing the stack.
struct DeepDrop<T>(Option<T>);

impl<T> Drop for DeepDrop<T> {
    fn drop(&mut self) {
        deep(|| self.0 = None);
    }
}

impl From<Form> for Coercion {
    fn from(form: Form) -> Coercion {
        Coercion(Rc::new(DeepDrop(Some(form))))
    }
}

/// What to put for loose indices, as seen from outside. In a coercion, `Binds::terms` counts coercion variables.
pub struct Substitution<'a, T> {
    pub variables: &'a dyn Fn(u32) -> T,
    pub types: &'a dyn Fn(u32) -> Type,
}

impl Coercion {
    pub fn form(&self) -> &Form {
        self.0
            .0
            .as_ref()
            .expect("a node is emptied only as it is dropped")
    }

    pub fn variable(index: u32) -> Coercion {
        Form::Variable(index).into()
    }

    pub fn is_identity(&self) -> bool {
        matches!(self.form(), Form::Id)
    }

    /// `self o first`
    pub fn after(self, first: Coercion) -> Coercion {
        match (self.form(), first.form()) {
            (Form::Id, _) => first,
            (_, Form::Id) => self,
            _ => Form::Compose(self, first).into(),
        }
    }

    pub fn shifted(&self, by: Binds) -> Coercion {
        if by == Binds::NONE {
            return self.clone();
        }
        let substitution = Substitution {
            variables: &|index| Coercion::variable(index + by.terms),
            types: &|index| Type::index(index + by.types),
        };
        self.substitute(&substitution, Binds::NONE)
    }

    pub fn substitute(&self, with: &Substitution<Coercion>, depth: Binds) -> Coercion {
        let ty = |ty: &Type| ty.replace_loose(depth.types, with.types);
        let under = |part: &Coercion, terms, types| {
            deep(|| part.substitute(with, depth + Binds { terms, types }))
        };
        let part = |part: &Coercion| under(part, 0, 0);
        Coercion::from(match self.form() {
            Form::Variable(index) if *index >= depth.terms => {
                let replacement = (with.variables)(index - depth.terms);
                match replacement.form() {
                    Form::Variable(index) => Form::Variable(index + depth.terms),
                    _ => return replacement.shifted(depth),
                }
            }
            Form::Id | Form::Gen | Form::Variable(_) => return self.clone(),
            Form::Compose(c, d) => Form::Compose(part(c), part(d)),
            Form::Arrow(c, d) => Form::Arrow(part(c), part(d)),
            Form::Pair(c, d) => Form::Pair(part(c), part(d)),
            Form::Both(c, d) => Form::Both(part(c), part(d)),
            Form::Ref(c, d) => Form::Ref(part(c), part(d)),
            Form::Monad(c) => Form::Monad(part(c)),
            Form::Record(fields) => Form::Record(fields.map(part)),
            Form::Variant(tags) => Form::Variant(tags.map(part)),
            Form::Forall(name, c) => Form::Forall(name.clone(), under(c, 0, 1)),
            Form::Rec(name, c) => Form::Rec(name.clone(), under(c, 1, 2)),
            Form::IsoRec(name, c, d) => Form::IsoRec(name.clone(), under(c, 2, 2), under(d, 2, 2)),
            Form::Project(side, both) => Form::Project(*side, ty(both)),
            Form::Top(from) => Form::Top(ty(from)),
            Form::Fold(mu) => Form::Fold(ty(mu)),
            Form::Unfold(mu) => Form::Unfold(ty(mu)),
            Form::App(forall, argument) => Form::App(ty(forall), ty(argument)),
            Form::Include(from, to) => Form::Include(ty(from), ty(to)),
        })
    }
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
        Target(Rc::new(DeepDrop(Some(shape))), size.saturating_add(1))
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
        self.0
            .0
            .as_ref()
            .expect("a node is emptied only as it is dropped")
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
