//! The two translations: Figure 5, which keeps subsumption, and appendix C, which makes it a coercion.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::map::map;
use super::syntax::{Coercion, Form, Target};
use crate::calculus::{Binds, Defined, Fields, Kind, Term, Type, TypeKind, Written, same_type};
use crate::coercions::images::{Bounds, Images};
use crate::coercions::{CoercionError, Construct, Translated, labelled, weak_derivation};
use crate::languages::Core;
use crate::support::{Meter, Name, Span, deep};
use crate::typing::{Derivation, Polarity, Rule, premise_variables};

/// Compiles terms and subtypings, and checks and runs what it has compiled.
pub struct Compiler<'a> {
    pub(super) core: Core<'a>,
    pub(super) images: Images<'a>,
    /// By address.
    definitions: FxHashMap<usize, Target>,
    /// The pairs that the Amber rule is being tried on, with `Top` for their variables.
    opened: Vec<[Type; 2]>,
}

impl<'a> Compiler<'a> {
    /// One for terms over the names of `core`.
    pub fn new(core: Core<'a>) -> Self {
        Compiler {
            core,
            images: Images::new(Bounds::AsIntersections, core.meter),
            definitions: FxHashMap::default(),
            opened: Vec::new(),
        }
    }

    /// Gives the term and the type that the target's checker finds for it, which is the image of `ty`.
    pub fn compile(&mut self, term: &Term, ty: &Type) -> Translated<(Target, Type)> {
        let target = self.term(&*weak_derivation(self.core, term, ty)?)?;
        let image = self.images.of(ty)?;
        self.require(&target, &image).map(|()| (target, image))
    }

    /// Figure 4: the translation of a closed type.
    pub fn image(&mut self, ty: &Type) -> Translated<Type> {
        Ok(self.images.of(ty)?)
    }

    /// The coercion for a subtyping. The target's checker must find that it leads from image to image.
    pub fn compile_subtyping(&mut self, by: &Derivation) -> Translated<Coercion> {
        let coercion = self.coercion(by)?;
        let from = self.image(&by.source())?;
        let to = self.image(&by.target())?;
        let reached = self.other_end(&coercion, &from, Polarity::Positive)?;
        self.same(&reached, &to)?;
        Ok(coercion)
    }

    /// Figure 5.
    pub fn compile_bounds(&mut self, term: &Term, ty: &Type) -> Translated<(Term, Type)> {
        Ok((
            self.without_bounds(term, &mut Vec::new())?,
            self.images.of(ty)?,
        ))
    }

    fn without_bounds(&mut self, term: &Term, variables: &mut Vec<Type>) -> Translated<Term> {
        let outer = self.images.outer();
        let count = variables.len();
        let mut image = term.kind().annotation().map(|ty| ty.instantiate(variables));
        if let (Kind::TypeLambda { name, .. }, Some(bound)) = (term.kind(), &mut image) {
            variables.push(Type::variable(
                name,
                count as u32,
                std::mem::replace(bound, Type::top()),
            ));
            self.images.enter(&variables[count])?;
        }
        let image = image.map(|ty| self.images.written(&ty)).transpose()?;
        let parts = term.kind().children().map(|(part, _)| {
            self.core
                .meter
                .tick()
                .map_err(Into::into)
                .and_then(|()| deep(|| self.without_bounds(part, variables)))
        });
        let parts = parts.collect::<Translated<Vec<_>>>()?;
        variables.truncate(count);
        self.images.leave(outer);
        Ok(Term::new(match term.kind().with_parts(image, parts) {
            Kind::TypeApply(function, argument, _) => {
                Kind::TypeApply(function, argument, Written::Explicit)
            }
            other => other,
        }))
    }

    /// What a definition unfolds to.
    pub(super) fn unfolding(&mut self, definition: &Defined) -> Translated<Target> {
        let address = definition.address();
        if !self.definitions.contains_key(&address) {
            let body = definition.unfolding();
            let compiled = self.term(&*weak_derivation(self.core, &body, &definition.ty)?)?;
            self.definitions.insert(address, compiled);
        }
        Ok(self.definitions[&address].clone())
    }

    fn term(&mut self, derivation: &Derivation) -> Translated<Target> {
        self.core.meter.tick()?;
        deep(|| self.form(derivation)).map_err(|error| error.within(derivation.subject().1.span()))
    }

    fn form(&mut self, derivation: &Derivation) -> Translated<Target> {
        let (context, term) = derivation.subject();
        let premises = &derivation.premises;
        let coercion = match term.kind() {
            _ if derivation.rule == Rule::Subsumption => self.coercion(&premises[1])?,
            Kind::Rec(_) => {
                return Err(CoercionError::Outside(
                    Construct::LocalRecursion,
                    term.span(),
                ));
            }
            // The type that `display` stores decides what it does, so it is no coercion, and is not erased.
            Kind::TypeApply(function, ..) if function.as_builtin().is_some() => {
                return Ok(term.clone().into());
            }
            Kind::Ascribe(..) => Form::Id.into(),
            Kind::Fold(..) => Form::Fold(self.images.written(&derivation.target())?).into(),
            // Equi-recursive typing allows an `unfold` at any type.
            Kind::Unfold(_) if premises[0].target().unfolding().is_none() => Form::Id.into(),
            Kind::Unfold(_) => Form::Unfold(self.images.written(&premises[0].target())?).into(),
            Kind::TypeApply(_, argument, _) => {
                let argument = self.images.written(&context.open(argument))?;
                let within_bound = premises.get(1).map_or_else(
                    || Ok(Form::Top(argument.clone()).into()),
                    |by| self.coercion(by),
                )?;
                let function = self.parts_of(&premises[0].target())?;
                instantiation(&function, &argument, within_bound, self.core.meter)
            }
            Kind::TypeLambda { .. } => {
                let variable = premises[0].subject().0.newest_variable();
                let outer = self.images.outer();
                let _ = self.images.enter(variable)?;
                let body = self.term(&premises[0])?;
                self.images.leave(outer);
                return Ok(Target::like(term, |_| Type::top(), vec![body]));
            }
            form => {
                let image = form
                    .annotation()
                    .map(|ty| self.images.written(&context.open(ty)))
                    .transpose()?;
                let parts = premises
                    .iter()
                    .map(|premise| self.term(premise))
                    .collect::<Translated<_>>()?;
                return Ok(Target::like(term, |ty| image.unwrap_or(ty.clone()), parts));
            }
        };
        let inner = self.term(&premises[0])?;
        Ok(if coercion.is_identity() {
            inner
        } else {
            inner.coerced(coercion)
        })
    }

    fn parts_of(&mut self, ty: &Type) -> Translated<Quantified> {
        let TypeKind::Forall { name, bound, body } = ty.shape() else {
            unreachable!("the rule is for `forall`")
        };
        Ok(Quantified {
            whole: self.images.written(ty)?,
            bound: self.images.written(bound)?,
            body: self.images.body(name, body)?,
        })
    }

    /// One arm for each rule of subtyping.
    fn coercion(&mut self, by: &Derivation) -> Translated<Coercion> {
        self.core.meter.tick()?;
        let sub = by.source();
        let sup = by.target();
        if by.rule == Rule::Trans
            && let Some(amber) = self.by_amber(&sub, &sup)?
        {
            // Meeting a pair again inside itself is what Brandt's hypotheses are for.
            let pair = [&sub, &sup].map(|ty| ty.unaliased().replace_levels(0, &|_| Type::top()));
            if self.opened.contains(&pair) {
                return Err(CoercionError::Outside(Construct::EquiRecursion, Span::NONE));
            }
            self.opened.push(pair);
            let coercion = deep(|| self.coercion(&amber));
            self.opened.pop();
            return coercion;
        }
        let from = self.images.written(&sub)?;
        let to = self.images.written(&sup)?;
        let mut part = |position: usize| deep(|| self.coercion(&by.premises[position]));
        Ok(Coercion::from(match by.rule {
            Rule::Refl | Rule::RecordPermutation => Form::Id,
            Rule::Trans => return Ok(part(1)?.after(part(0)?)),
            Rule::Variable => Form::Project(1, from),
            Rule::Top => Form::Top(from),
            Rule::Arrow => Form::Arrow(part(0)?, part(1)?),
            Rule::Forall => return deep(|| self.polymorphic(by)),
            Rule::Amber => return deep(|| self.recursive(by)),
            Rule::Fold => Form::Fold(to),
            Rule::Unfold => Form::Unfold(from),
            Rule::Monad => Form::Monad(part(0)?),
            Rule::Ref => Form::Ref(part(0)?, part(1)?),
            Rule::Bot | Rule::Base | Rule::RecordWidth => Form::Include(from, to),
            Rule::Record | Rule::RecordDepth => {
                let inside = labelled(&to).holding(
                    (0..by.premises.len())
                        .map(part)
                        .collect::<Translated<_>>()?,
                );
                let kept = Type::new(TypeKind::Record(restricted(labelled(&from), labelled(&to))));
                return Ok(by_labels(Form::Record, inside).after(inclusion(from, kept)));
            }
            Rule::Variant => {
                let inside = labelled(&from).holding(
                    (0..by.premises.len())
                        .map(part)
                        .collect::<Translated<_>>()?,
                );
                let reached = Type::new(TypeKind::Variant(restricted(
                    labelled(&to),
                    labelled(&from),
                )));
                return Ok(inclusion(reached, to).after(by_labels(Form::Variant, inside)));
            }
            Rule::Hypothesis => {
                return Err(CoercionError::Outside(Construct::EquiRecursion, Span::NONE));
            }
            Rule::Typing | Rule::Subsumption | Rule::Failed | Rule::Unexamined => {
                unreachable!("the subtyping holds")
            }
        }))
    }

    /// Two `mu` types by the Amber rule, though their bodies may still fold and unfold.
    fn by_amber(&self, sub: &Type, sup: &Type) -> Translated<Option<Rc<Derivation>>> {
        let (TypeKind::Mu { body: ours, .. }, TypeKind::Mu { body: theirs, .. }) =
            (sub.shape(), sup.shape())
        else {
            return Ok(None);
        };
        if same_type(sub, sup, self.core.meter)? {
            return Ok(Some(Derivation::subtyping(
                Rule::Refl,
                sub,
                sup,
                Vec::new(),
            )));
        }
        let [lower, upper] = premise_variables(sub, sup, 0);
        let mut subtyping = self.core.subtyping();
        let ours = ours.open(&lower);
        let theirs = theirs.open(&upper);
        if !subtyping.holds(&ours, &theirs)? {
            return Ok(None);
        }
        Ok(Some(Derivation::subtyping(
            Rule::Amber,
            sub,
            sup,
            vec![subtyping.derive(&ours, &theirs)?],
        )))
    }

    /// (forall X. c2 o map[X. B](pi1, <id, c1 o pi2>) o app (X & A')) o gen
    fn polymorphic(&mut self, by: &Derivation) -> Translated<Coercion> {
        let Quantified { whole, bound, body } = self.parts_of(&by.source())?;
        let bounds = self.coercion(&by.premises[0])?;
        let [variable, _] = premise_variables(&by.source(), &by.target(), 0);
        let outer = self.images.outer();
        let name: Name = self.images.enter(&variable)?.to_string().into();
        let argument = self.images.written(&variable)?;
        let bodies = self.coercion(&by.premises[by.premises.len() - 1])?;
        self.images.leave(outer);
        let within_bound = bounds
            .shifted(Binds::TYPE)
            .after(Form::Project(1, argument.clone()).into());
        let instance = instantiation(
            &Quantified {
                whole: whole.shifted(1),
                bound: bound.shifted(1),
                body,
            },
            &argument,
            within_bound,
            self.core.meter,
        );
        Ok(Coercion::from(Form::Forall(name, bodies.after(instance))).after(Form::Gen.into()))
    }

    /// rec(k: X => X'. map[X'. B'](pi1, <id, top>) o c o map[X. B](<id, <k, top>>, pi1))
    fn recursive(&mut self, by: &Derivation) -> Translated<Coercion> {
        let sub = by.source();
        let sup = by.target();
        let (TypeKind::Mu { name, body: ours }, TypeKind::Mu { body: theirs, .. }) =
            (sub.shape(), sup.shape())
        else {
            unreachable!("the rule is for `mu`")
        };
        let ours = self.images.body(name, ours)?;
        let theirs = self.images.body(name, theirs)?;
        let [lower, upper] = premise_variables(&sub, &sup, 0);
        let outer = self.images.outer();
        let from = self.images.fresh(name);
        let to = Type::both(self.images.fresh(name), Type::top());
        self.images.assign(&upper, to.clone());
        self.images.assign(&lower, Type::both(from, to));
        let bodies = self.coercion(&by.premises[0])?;
        let lower = self.images.written(&lower)?;
        let upper = self.images.written(&upper)?;
        self.images.leave(outer);
        let with_top = |first: Coercion, variable| {
            Coercion::from(Form::Pair(first, Form::Top(Type::index(variable)).into()))
        };
        let before = [
            Form::Pair(Form::Id.into(), with_top(Coercion::variable(0), 1)).into(),
            Form::Project(0, lower).into(),
        ];
        let after = [Form::Project(0, upper).into(), with_top(Form::Id.into(), 0)];
        Ok(Form::Rec(
            name.clone(),
            map(&theirs, &[Some(after)], self.core.meter)
                .after(bodies)
                .after(map(&ours, &[Some(before)], self.core.meter)),
        )
        .into())
    }
}

/// The images of `forall X <: A. B`, of `A`, and of `B` with a bare `X`.
struct Quantified {
    whole: Type,
    bound: Type,
    body: Type,
}

/// map[X. B](pi1, <id, c>) o app A
fn instantiation(
    Quantified { whole, bound, body }: &Quantified,
    argument: &Type,
    within_bound: Coercion,
    meter: &Meter,
) -> Coercion {
    let cut_down = [
        Form::Project(0, Type::both(argument.clone(), bound.clone())).into(),
        Form::Pair(Form::Id.into(), within_bound).into(),
    ];
    map(body, &[Some(cut_down)], meter).after(Form::App(whole.clone(), argument.clone()).into())
}

/// Those of `fields` whose labels `model` has.
pub(super) fn restricted<T: Clone, U>(fields: &Fields<T>, model: &Fields<U>) -> Fields<T> {
    model.holding(
        model
            .names()
            .iter()
            .filter_map(|label| fields.get(label).cloned())
            .collect(),
    )
}

fn by_labels(former: fn(Fields<Coercion>) -> Form, parts: Fields<Coercion>) -> Coercion {
    if parts.items.iter().all(Coercion::is_identity) {
        Form::Id
    } else {
        former(parts)
    }
    .into()
}

fn inclusion(from: Type, to: Type) -> Coercion {
    if labelled(&from).len() == labelled(&to).len() {
        Form::Id
    } else {
        Form::Include(from, to)
    }
    .into()
}
