//! The rules for the constants of effects. Each constant gets them from its `Role`.

use super::{Position, Redex, Rule};
use crate::calculus::{EffectId, Kind, Role, Term};
use crate::effects::exceptions::{self, Arrival, Frame};
use crate::support::Name;

/// `raise v`, or the like for another effect.
pub(super) struct Signal<'a> {
    pub name: Name,
    pub effect: EffectId,
    pub outcome: &'static str,
    pub payload: &'a Term,
}

pub(super) fn signal(term: &Term) -> Option<Signal<'_>> {
    let (constant, operation, 0) = term.as_operation()? else {
        return None;
    };
    let (Role::Signal { outcome }, Kind::Apply(_, payload)) = (operation.role, term.kind()) else {
        return None;
    };
    Some(Signal {
        name: constant.name.clone(),
        effect: operation.effect,
        outcome,
        payload,
    })
}

/// The rules that an effect's constant has by its role. They apply in `E` alone.
pub(super) fn effect_rule(term: &Term, position: Position) -> Option<Redex> {
    if position != Position::Active {
        return None;
    }
    let (_, operation, 0) = term.as_operation()? else {
        return None;
    };
    let effect = operation.effect;
    let arguments = term.arguments();
    match operation.role {
        Role::Failure => Some(Redex::Failure(effect)),
        Role::Signal { .. } => None,
        Role::Handler {
            on_return,
            on_signal,
        } => {
            let [body, handler] = arguments[..] else {
                return None;
            };
            let (rule, result, caught) = match exception_rule(Frame::Handler(effect), body)? {
                exceptions::Rule::Try => (on_return.into(), body.clone(), None),
                exceptions::Rule::Catch => {
                    let payload = signal(body)?.payload;
                    (
                        on_signal.into(),
                        handler.clone().apply(payload.clone()),
                        Some(payload.clone()),
                    )
                }
                exceptions::Rule::Raise => (signal(body)?.name, body.clone(), None),
            };
            Some(Redex::Handled {
                rule: Rule::Effect(rule),
                result,
                effect,
                caught,
            })
        }
        Role::Operation | Role::Control | Role::Choice => {
            let is_ready = |(argument, inspected): (&&Term, &bool)| {
                !inspected || matches!(argument.kind(), Kind::Literal(_) | Kind::Location(_))
            };
            let is_evaluated =
                |(argument, is_data): (&&Term, &bool)| !is_data || argument.is_value();
            let are_ready = arguments.iter().zip(&operation.inspects).all(is_ready)
                && arguments
                    .iter()
                    .zip(&operation.takes_data)
                    .all(is_evaluated);
            are_ready.then_some(Redex::Operation)
        }
    }
}

/// The rule of `effects/exceptions.rs` for `term` in the hole of `frame`.
fn exception_rule(frame: Frame, term: &Term) -> Option<exceptions::Rule> {
    let arrival = match term.kind() {
        Kind::Return(_) => Arrival::Result,
        _ => Arrival::Signal(signal(term)?.effect),
    };
    exceptions::rule(frame, arrival)
}

/// If `term` is a signal, it takes the place of the `let` or the `try` around it. The step is named after its constant.
pub(super) fn passed_on(term: &Term) -> Option<Redex> {
    exception_rule(Frame::Let, term)?;
    let rule = Rule::Effect(signal(term)?.name);
    Some(Redex::Rewrite(rule, term.clone()))
}
