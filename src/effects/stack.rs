//! The effects that a session knows, their lasting state, and the order of those that are on.

use std::fmt;
use std::rc::Rc;

use super::interface::Signature;
use super::{Description, Effect, Line};
use crate::calculus::{
    Constant, EffectId, EffectSet, Meaning, Operation, Role, Term, Type, TypeKind,
};
use crate::support::{Meter, Name, SourceId, nearest};
use crate::syntax::{Entries, Entry, Language, parse};
use crate::typing::{Polarity, Resolver, Rules, RunTime, Scope, Subtyping};

#[derive(Clone, Default)]
pub struct Effects {
    pub(super) known: Vec<Rc<Description>>,
    pub(super) states: Vec<Rc<dyn Effect>>,
    /// Outermost first.
    pub(super) order: Vec<EffectId>,
}

/// An effect's description is unusable.
#[derive(Debug)]
pub struct InvalidEffect(String);

impl fmt::Display for InvalidEffect {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for InvalidEffect {}

pub enum StackError {
    Unknown {
        name: String,
        nearest: Option<Name>,
        known: Vec<&'static str>,
    },
    Repeated(String),
}

impl Effects {
    /// Declares the effect's constants in `scope`. Unless it is off by default, it goes innermost.
    pub fn install(
        &mut self,
        effect: Box<dyn Effect>,
        scope: &mut Scope,
    ) -> Result<(), InvalidEffect> {
        let description = effect.description();
        let id = EffectId(self.known.len());
        let name = description.name;
        let invalid = |reason: &str| InvalidEffect(format!("the effect `{name}` {reason}"));
        if self.all().any(|known| known.name == name)
            || name == "none"
            || !name.chars().all(char::is_alphanumeric)
        {
            return Err(invalid(
                "needs a name of its own, made of letters and digits",
            ));
        }
        if id.0 == EffectSet::CAPACITY {
            return Err(invalid("is one too many"));
        }
        for (index, signature) in description.constants.iter().enumerate() {
            let constant = constant(signature, id, index, scope).map_err(|reason| {
                invalid(&format!("has a constant `{}` {reason}", signature.name))
            })?;
            scope.build_in(Rc::new(constant));
        }
        self.order
            .extend(description.is_on_by_default.then_some(id));

        self.states.push(effect.into());
        self.known.push(Rc::new(description));
        Ok(())
    }

    pub fn all(&self) -> impl Iterator<Item = &Description> {
        self.known.iter().map(Rc::as_ref)
    }

    pub fn description(&self, effect: EffectId) -> &Description {
        &self.known[effect.0]
    }

    /// Those that are on, outermost first.
    pub fn stack(&self) -> impl DoubleEndedIterator<Item = &Description> {
        self.order.iter().map(|effect| self.description(*effect))
    }

    pub fn has_rule(&self, rule: &str) -> bool {
        self.all()
            .flat_map(|effect| &effect.constants)
            .any(|constant| match constant.role {
                Role::Handler {
                    on_return,
                    on_signal,
                } => [on_return, on_signal].contains(&rule),
                _ => constant.name == rule,
            })
    }

    pub fn enabled(&self) -> EffectSet {
        EffectSet::of(self.order.iter().copied())
    }

    /// As `restack` reads it.
    pub fn list(&self) -> String {
        if self.order.is_empty() {
            "none".into()
        } else {
            self.stack()
                .map(|on| on.name)
                .collect::<Vec<_>>()
                .join(", ")
        }
    }

    pub fn monad(&self) -> String {
        self.stack().rev().fold("Identity".into(), |inner, effect| {
            let inner = if inner.contains(' ') {
                format!("({inner})")
            } else {
                inner
            };
            format!("{} {inner}", effect.transformer)
        })
    }

    /// Reads `a, b, c` or `none`.
    pub fn restack(&mut self, list: &str) -> Result<(), StackError> {
        let names = list
            .split(|c: char| c == ',' || c.is_whitespace())
            .filter(|name| !name.is_empty());
        let mut order = Vec::new();
        for name in names.filter(|_| list.trim() != "none") {
            let effect = self
                .all()
                .position(|known| known.name == name)
                .map(EffectId)
                .ok_or_else(|| {
                    let known: Vec<_> = self.all().map(|known| known.name).collect();
                    let begun = known
                        .iter()
                        .find(|known| known.starts_with(name))
                        .map(|known| Name::from(*known));
                    StackError::Unknown {
                        name: name.into(),
                        nearest: begun.or(nearest(name, known.iter().copied())),
                        known,
                    }
                })?;
            if order.contains(&effect) {
                return Err(StackError::Repeated(name.into()));
            }
            order.push(effect);
        }
        self.order = order;
        Ok(())
    }

    /// What lasts from entry to entry.
    pub fn view(&self) -> Vec<Line> {
        self.states.iter().flat_map(|state| state.view()).collect()
    }

    pub fn has_state_of(&self, other: &Effects) -> bool {
        self.states
            .iter()
            .zip(&other.states)
            .all(|(ours, theirs)| Rc::ptr_eq(ours, theirs))
    }
}

impl RunTime for Effects {
    fn cell(&self, number: usize) -> Option<Term> {
        self.states
            .iter()
            .find_map(|state| state.location(number)?.0.quote(&Meter::default()).ok())
    }
}

fn constant(
    signature: &Signature,
    effect: EffectId,
    index: usize,
    scope: &Scope,
) -> Result<Constant, &'static str> {
    let meter = Meter::default();
    let declaration = Entries::of(&format!("const {} : {}", signature.name, signature.ty)).next();
    let Some(Ok(Entry::Const { name, ty })) =
        declaration.map(|raw| parse(&raw, SourceId::default(), Language::Core, &meter))
    else {
        return Err("whose name or type does not parse");
    };
    let ty = Resolver::new(scope, &meter)
        .ty(&ty)
        .map_err(|_| "whose type is ill formed")?;
    if scope.built_in(&name.item).is_some() {
        return Err("whose name is taken");
    }

    let mut rest = ty.clone();
    let mut type_parameters = 0;
    let mut inspects = Vec::new();
    let mut takes_data = Vec::new();
    while let TypeKind::Forall { name, body, .. } = rest.shape() {
        rest = body.open(&Type::variable(name, type_parameters, Type::top()));
        type_parameters += 1;
    }
    while let TypeKind::Arrow(parameter, result) = rest.shape() {
        inspects.push(matches!(
            parameter.shape(),
            TypeKind::Primitive(_) | TypeKind::Ref(_)
        ));
        let has_parts = matches!(
            parameter.shape(),
            TypeKind::Record(_) | TypeKind::Variant(_) | TypeKind::Mu { .. }
        );
        takes_data.push(has_parts && !parameter.unaliased().is_unit());
        rest = result.clone();
    }
    let fits_role = match signature.role {
        Role::Failure => type_parameters == 0 && inspects.is_empty(),
        Role::Signal { .. } => inspects.len() == 1,
        Role::Handler { .. } => inspects == [false, false],
        _ => type_parameters as usize + inspects.len() <= Term::MOST_ARGUMENTS,
    };
    if !matches!(rest.shape(), TypeKind::Monad(_)) || !fits_role {
        return Err("whose type does not end in `T A`, or does not fit its role");
    }

    let occurs = Subtyping::new(Rules::default(), &scope.bases, &meter)
        .occurrences(&rest, 0..type_parameters);
    let shows_type_arguments =
        occurs.is_ok_and(|found| found.iter().any(|(_, side)| *side == Polarity::Negative));
    let role = signature.role;
    let type_parameters = type_parameters as usize;
    let operation = Operation {
        effect,
        index,
        role,
        type_parameters,
        inspects,
        takes_data,
        shows_type_arguments,
        target: None,
    };
    Ok(Constant {
        name: name.item,
        ty,
        meaning: Meaning::Effect(operation),
    })
}
