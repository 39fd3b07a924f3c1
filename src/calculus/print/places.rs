//! Where a term needs parentheses.

use super::sugar::Sugar;
use crate::calculus::{Integer, Kind, Literal, Operator, Site, Term, Variable};

/// The forms, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Sequence,
    /// `if`, and the forms that reach as far right as they can.
    Statement,
    Ascription,
    Operator(u8),
    /// `-3`, and a bare tag, which would take a following argument for its payload.
    Operand,
    Application,
    Atom,
}

/// What comes next in the text, which a form that reaches right must not swallow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Delimiter,
    Semicolon,
    Arm,
}

/// The loosest form that may stand somewhere, and what follows it.
#[derive(Clone, Copy)]
pub struct Place(pub Level, pub Next);

pub const ANYWHERE: Place = Place(Level::Sequence, Next::Delimiter);
pub const ATOM: Place = Place(Level::Atom, Next::Delimiter);

/// Whether `let name <= t in rest` is printed as `t; rest`.
pub fn is_sequence(name: &str, rest: &Term) -> bool {
    name == "_" && !rest.mentions(Variable::Term(0))
}

pub fn is_negative(literal: &Literal) -> bool {
    match literal {
        Literal::Int(Integer::Small(small)) => *small < 0,
        Literal::Int(Integer::Big(big)) => big.sign() == num_bigint::Sign::Minus,
        Literal::Float(float) => float.is_finite() && float.is_sign_negative(),
        Literal::Bool(_) | Literal::Text(_) => false,
    }
}

/// Whether its text begins with `\`, `/\` or `let`, or is a sequence.
pub fn is_binder(term: &Term) -> bool {
    match term.kind() {
        Kind::Lambda { .. }
        | Kind::TypeLambda { .. }
        | Kind::Bind { .. }
        | Kind::Let { .. }
        | Kind::Rec(_) => true,
        Kind::Case(_, arms) => arms.first().is_some_and(|arm| arm.site != Site::Case),
        _ => false,
    }
}

pub fn needs_parentheses(term: &Term, sugar: Option<&Sugar>, Place(place, next): Place) -> bool {
    let reaches_right = place > Level::Statement || next == Next::Semicolon;
    let level = match (sugar, term.kind()) {
        (Some(Sugar::List(_)), _) => Level::Atom,
        (Some(Sugar::Cons(..)), _) => Level::Operator(Operator::CONS_PRECEDENCE),
        (Some(_), _) => return reaches_right,
        (_, Kind::Bind { name, rest, .. }) if is_sequence(name, rest) => Level::Sequence,
        (_, Kind::InMonad(form)) => match &form.rest {
            Some((name, rest)) if is_sequence(name, rest) => Level::Sequence,
            Some(_) => return reaches_right,
            None => Level::Atom,
        },
        (_, Kind::Handle(_)) => Level::Ascription,
        _ if is_binder(term) => return reaches_right,
        (_, Kind::Case(..)) => return reaches_right || next == Next::Arm,
        (_, Kind::If(..)) => Level::Statement,
        (_, Kind::Ascribe(..)) => Level::Ascription,
        (_, Kind::Operate(operator, ..) | Kind::Compare(operator, ..)) => {
            Level::Operator(operator.precedence())
        }
        (_, Kind::Literal(literal)) if is_negative(literal) => Level::Operand,
        (_, Kind::Tag(_, payload)) if payload.is_unit() => return place == Level::Application,
        (
            _,
            Kind::Apply(..)
            | Kind::TypeApply(..)
            | Kind::Tag(..)
            | Kind::Fold(..)
            | Kind::Unfold(_),
        ) => Level::Application,
        _ => Level::Atom,
    };
    level < place
}
