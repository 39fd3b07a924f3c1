//! The reduction rules: Brunotte's Figure 8 and those that we add, one arm each.

use super::{Cursor, Position};
use crate::calculus::{EffectId, Fields, Kind, Likeness, Literal, Role, Term};
use crate::effects::exceptions::{self, Arrival, Frame};
use crate::support::{Halt, Meter, Name};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Beta,
    Eta,
    BetaRecord,
    EtaRecord,
    BetaLet,
    EtaLet,
    Assoc,
    Fix,
    Def,
    Let,
    If,
    Prim,
    As,
    Case,
    BetaType,
    Unfold,
    Backtrack,
    Effect(Name),
}

impl Rule {
    /// The rules that no effect brings.
    pub const PURE: [Rule; 16] = {
        use Rule::*;
        [
            Beta, Eta, BetaRecord, EtaRecord, BetaLet, EtaLet, Assoc, Fix, Def, Let, If, Prim, As, Case,
            BetaType, Unfold,
        ]
    };

    pub fn name(&self) -> &str {
        match self {
            Rule::Beta => "beta",
            Rule::Eta => "eta",
            Rule::BetaRecord => "beta.rec",
            Rule::EtaRecord => "eta.rec",
            Rule::BetaLet => "beta.let",
            Rule::EtaLet => "eta.let",
            Rule::Assoc => "assoc",
            Rule::Fix => "fix",
            Rule::Def => "def",
            Rule::Let => "let",
            Rule::If => "if",
            Rule::Prim => "prim",
            Rule::As => "as",
            Rule::Case => "case",
            Rule::BetaType => "beta.type",
            Rule::Unfold => "unfold",
            Rule::Backtrack => "backtrack",
            Rule::Effect(name) => name,
        }
    }
}

/// What a rule makes of the focus.
#[derive(Clone)]
pub enum Redex {
    /// A step that leaves the state alone.
    Rewrite(Rule, Term),
    /// A constant of an effect with all its arguments.
    Operation,
    /// A handler around a result, or around a signal whose payload is `caught`.
    Handled { rule: Rule, result: Term, effect: EffectId, caught: Option<Term> },
    /// No step: the branch ends here.
    Failure(EffectId),
}

/// The rules that every strategy uses. At most one applies to a term.
pub fn contract(cursor: &Cursor, meter: &Meter) -> Result<Option<Redex>, Halt> {
    let (term, position) = (&cursor.focus, cursor.position());
    let (rule, result) = match term.kind() {
        Kind::Apply(function, argument) => match (function.kind(), argument.as_literal()) {
            // beta: (\x: A. t) u to t[x := u]
            (Kind::Lambda { body, .. }, _) => (Rule::Beta, body.open(argument)),
            // prim: show n
            (Kind::Constant(constant), Some(literal)) if constant.is_primitive() => {
                return Ok(constant.apply(literal).map(|result| Redex::Rewrite(Rule::Prim, result.into())));
            }
            // fix: fix t to t (fix t)
            _ if position != Position::Inert && term.as_fix().is_some() => {
                (Rule::Fix, Term::apply(argument.clone(), term.clone()))
            }
            _ => return Ok(effect_rule(term, position)),
        },
        // beta.rec: {..., l = t, ...}.l to t
        Kind::Project(record, label) => {
            let Kind::Record(fields) = record.kind() else { return Ok(None) };
            return Ok(fields.get(label).map(|field| Redex::Rewrite(Rule::BetaRecord, field.clone())));
        }
        Kind::Bind { first, rest, .. } if position == Position::Active => match first.kind() {
            // beta.let: let x <= [t] in u to u[x := t]
            Kind::Return(result) => (Rule::BetaLet, rest.open(result)),
            _ => return Ok(exception_rule(Frame::Let, first).and_then(|_| passed_on(first))),
        },
        // fix, for a recursive definition: its body, in which its name stands for the `fix` term
        Kind::Defined(definition) if definition.recursive && position == Position::Inert => return Ok(None),
        Kind::Defined(definition) if definition.recursive => (Rule::Fix, definition.body.open(term)),
        // def
        Kind::Defined(definition) => (Rule::Def, definition.body.clone()),
        // let: let x = t in u to u[x := t]
        Kind::Let { value, body, .. } => (Rule::Let, body.open(value)),
        // if
        Kind::If(test, yes, no) => match test.as_literal() {
            Some(Literal::Bool(truth)) => (Rule::If, if *truth { yes } else { no }.clone()),
            _ => return Ok(None),
        },
        // prim
        Kind::Operate(operator, left, right) => {
            let (Some(left), Some(right)) = (left.as_literal(), right.as_literal()) else { return Ok(None) };
            return Ok(operator
                .apply(left, right, meter)?
                .map(|result| Redex::Rewrite(Rule::Prim, result.into())));
        }
        // as: t as A to t
        Kind::Ascribe(inner, ..) => (Rule::As, inner.clone()),
        // beta.type: (/\X. t) @A to t[X := A]
        Kind::TypeApply(function, argument, _) => match function.kind() {
            Kind::TypeLambda { body, .. } => (Rule::BetaType, body.open_type(argument)),
            _ => return Ok(effect_rule(term, position)),
        },
        // case: case L t of ... L x => u ... to u[x := t]
        Kind::Case(subject, arms) => {
            let Kind::Tag(tag, payload) = subject.kind() else { return Ok(None) };
            let arm = arms.iter().find(|arm| arm.accepts(tag));
            return Ok(arm.map(|arm| Redex::Rewrite(Rule::Case, arm.body.open(payload))));
        }
        // unfold: unfold (fold @A t) to t. Equi-recursive typing lets either be left out.
        Kind::Unfold(inner) => match inner.kind() {
            Kind::Fold(_, folded) => (Rule::Unfold, folded.clone()),
            _ if is_canonical(inner) => (Rule::Unfold, inner.clone()),
            _ => return Ok(None),
        },
        Kind::Fold(_, folded) if cursor.is_inspected() => (Rule::Unfold, folded.clone()),
        Kind::Constant(_) => return Ok(effect_rule(term, position)),
        _ => return Ok(None),
    };
    Ok(Some(Redex::Rewrite(rule, result)))
}

/// Whether its outermost form is the one that it will keep.
fn is_canonical(term: &Term) -> bool {
    use Kind::*;
    match term.kind() {
        Lambda { .. }
        | TypeLambda { .. }
        | Return(_)
        | Bind { .. }
        | Record(_)
        | Tag(..)
        | Literal(_)
        | Location(_) => true,
        Constant(_) | Apply(..) | TypeApply(..) => !term.may_become_fold(),
        _ => false,
    }
}

pub(super) struct Signal<'a> {
    pub name: Name,
    pub effect: EffectId,
    pub outcome: &'static str,
    pub payload: &'a Term,
}

pub(super) fn signal(term: &Term) -> Option<Signal<'_>> {
    let (constant, operation, 0) = term.as_operation()? else { return None };
    let (Role::Signal { outcome }, Kind::Apply(_, payload)) = (operation.role, term.kind()) else {
        return None;
    };
    Some(Signal { name: constant.name.clone(), effect: operation.effect, outcome, payload })
}

/// The arguments of a run of applications, without type arguments.
pub(super) fn arguments(term: &Term) -> Vec<&Term> {
    term.spine().1.into_iter().filter_map(|call| Some(call.kind().child(1)?.0)).collect()
}

/// The rules that an effect's constant has by its role. They apply in `E` alone.
fn effect_rule(term: &Term, position: Position) -> Option<Redex> {
    let (_, operation, 0) = Some(term).filter(|_| position == Position::Active)?.as_operation()? else {
        return None;
    };
    let (effect, arguments) = (operation.effect, arguments(term));
    match operation.role {
        Role::Failure => Some(Redex::Failure(effect)),
        Role::Signal { .. } => None,
        Role::Handler { on_return, on_signal } => {
            let [body, handler] = arguments[..] else { return None };
            let (rule, result, caught) = match exception_rule(Frame::Handler(effect), body)? {
                exceptions::Rule::Try => (on_return.into(), body.clone(), None),
                exceptions::Rule::Catch => {
                    let payload = signal(body)?.payload;
                    (on_signal.into(), handler.clone().apply(payload.clone()), Some(payload.clone()))
                }
                exceptions::Rule::Raise => (signal(body)?.name, body.clone(), None),
            };
            Some(Redex::Handled { rule: Rule::Effect(rule), result, effect, caught })
        }
        Role::Operation | Role::Control | Role::Choice => {
            let is_ready = |(argument, inspected): (&&Term, &bool)| {
                !inspected || matches!(argument.kind(), Kind::Literal(_) | Kind::Location(_))
            };
            arguments.iter().zip(&operation.inspects).all(is_ready).then_some(Redex::Operation)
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

/// A signal takes the place of the frame around it. The step is named after its constant.
fn passed_on(term: &Term) -> Option<Redex> {
    Some(Redex::Rewrite(Rule::Effect(signal(term)?.name), term.clone()))
}

/// The rules that only the whole relation has. They may overlap with the others, and with each other.
pub fn rearrange(cursor: &Cursor, meter: &Meter) -> Result<Vec<Redex>, Halt> {
    let mut found = Vec::new();
    match cursor.focus.kind() {
        // eta: \x: A. t x to t, if x is not free in t
        Kind::Lambda { body, .. } => {
            if let Kind::Apply(function, argument) = body.kind()
                && matches!(argument.kind(), Kind::Var(0))
            {
                found.extend(function.without_binder().map(|function| (Rule::Eta, function)));
            }
        }
        // eta.rec: {l1 = t.l1, ..., ln = t.ln} to t
        Kind::Record(fields) => {
            found.extend(common_record(fields, meter)?.map(|record| (Rule::EtaRecord, record)))
        }
        Kind::Bind { name, first, rest } if cursor.position() == Position::Active => {
            // eta.let: let x <= t in [x] to t
            if matches!(rest.kind(), Kind::Return(result) if matches!(result.kind(), Kind::Var(0))) {
                found.push((Rule::EtaLet, first.clone()));
            }
            // assoc: let x <= (let y <= t in u) in v to let y <= t in let x <= u in v
            if let Kind::Bind { name: y, first: t, rest: u } = first.kind() {
                let past_y = |index| Term::var(if index == 0 { 0 } else { index + 1 });
                let inner = Kind::Bind {
                    name: name.clone(),
                    first: u.clone(),
                    rest: rest.substitute(Some(&past_y), None),
                };
                found.push((
                    Rule::Assoc,
                    Term::new(Kind::Bind { name: y.clone(), first: t.clone(), rest: Term::new(inner) }),
                ));
            }
        }
        _ => {}
    }
    Ok(found.into_iter().map(|(rule, result)| Redex::Rewrite(rule, result)).collect())
}

/// The `t` of `{l1 = t.l1, ..., ln = t.ln}`.
pub fn common_record(fields: &Fields<Term>, meter: &Meter) -> Result<Option<Term>, Halt> {
    let mut common: Option<&Term> = None;
    for (label, field) in fields.iter() {
        match field.kind() {
            Kind::Project(record, own)
                if own == label
                    && common.get_or_insert(record).is_like(record, Likeness::Exact, meter)? => {}
            _ => return Ok(None),
        }
    }
    Ok(common.cloned())
}
