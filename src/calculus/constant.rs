//! What a closed term can name: constants and locations.

use std::any::Any;
use std::rc::Rc;

use super::{Builtin, Signature, Type};
use crate::support::Name;

/// A `c : A` of the thesis's set `Const`.
pub struct Constant {
    pub name: Name,
    pub ty: Type,
    pub meaning: Meaning,
}

/// Where a constant gets its rules from.
pub enum Meaning {
    /// By `const`: it has no rule.
    Declared,
    Fix,
    Builtin(Builtin),
    Effect(Operation),
    /// By `effect`: the nearest handler gives it its rule.
    Operation(Signature),
    /// It stands in for a definition that failed, so that later entries can be checked. They are never run.
    Failed,
}

impl Constant {
    #[inline]
    pub fn operation(&self) -> Option<&Operation> {
        match &self.meaning {
            Meaning::Effect(operation) => Some(operation),
            _ => None,
        }
    }

    /// For a constant that is run: how many arguments of either sort it takes.
    pub fn arity_to_run(&self) -> Option<usize> {
        match &self.meaning {
            Meaning::Effect(operation) => {
                Some(operation.type_parameters + operation.inspects.len())
            }
            Meaning::Operation(signature) => Some(signature.type_parameters + signature.parameters),
            _ => None,
        }
    }

    pub fn builtin(&self) -> Option<Builtin> {
        match self.meaning {
            Meaning::Builtin(builtin) => Some(builtin),
            _ => None,
        }
    }
}

/// All that the checker and the evaluators know about a constant of an effect.
pub struct Operation {
    pub effect: EffectId,
    /// Its place among that effect's constants.
    pub index: usize,
    pub role: Role,
    pub type_parameters: usize,
    /// For each parameter: must the argument be a literal or a location before the rule applies?
    pub inspects: Vec<bool>,
    /// For each parameter: is it a record or a variant of data, which must be evaluated all through?
    pub takes_data: Vec<bool>,
    /// Whether an inferred type argument is printed, because reading the term back might infer another.
    pub shows_type_arguments: bool,
    /// For a continuation that has been made a function: where it jumps to. Only `effects` looks inside.
    pub target: Option<Rc<dyn Any>>,
}

impl Operation {
    /// Whether the effect must be offered the rest of the computation.
    #[inline]
    pub fn takes_control(&self) -> bool {
        matches!(self.role, Role::Control | Role::Choice)
    }
}

/// How a constant of an effect takes part in reduction, once it has all its arguments and is in an
/// evaluation context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It steps, as the effect says.
    Operation,
    /// Likewise, and the effect may take hold of the rest of the computation.
    Control,
    /// A `Control` whose arguments are alternatives, which the stepper may take in any order.
    Choice,
    /// It ends its branch with no outcome.
    Failure,
    /// It takes one argument and discards the frames around it, up to a handler of the same effect.
    Signal {
        /// The word that an outcome begins with if there is no such handler.
        outcome: &'static str,
    },
    /// `c E h` is an evaluation context. It gives `h`'s answer to a signal of the same effect.
    Handler {
        /// The rule from `c [v] h` to `[v]`.
        on_return: &'static str,
        /// The rule from `c (signal v) h` to `h v`.
        on_signal: &'static str,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EffectId(pub usize);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EffectSet(u32);

impl EffectSet {
    pub const CAPACITY: usize = u32::BITS as usize;
    pub const ALL: EffectSet = EffectSet(u32::MAX);

    pub fn of(effects: impl IntoIterator<Item = EffectId>) -> EffectSet {
        EffectSet(
            effects
                .into_iter()
                .fold(0, |bits, effect| bits | 1 << effect.0),
        )
    }

    pub fn union(self, other: EffectSet) -> EffectSet {
        EffectSet(self.0 | other.0)
    }

    pub fn first_outside(self, allowed: EffectSet) -> Option<EffectId> {
        let outside = self.0 & !allowed.0;
        (outside != 0).then(|| EffectId(outside.trailing_zeros() as usize))
    }
}

/// `#3`. It carries the type of its contents, which is the thesis's store typing.
pub struct Location {
    pub number: usize,
    pub contents: Type,
}
