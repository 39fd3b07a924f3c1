//! The built-in functions on numbers and strings: their types, and the rule `prim` for each.

use num_traits::Signed;
use smallvec::SmallVec;

use super::data::{Inspect, View, seen_at};
use super::print::Notation;
use super::{Fields, Integer, Kind, Literal, Primitive, Term, Type};
use crate::support::{Halt, Limit, Meter};

/// A pure function that the evaluators compute in one step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Show,
    ShowFloat,
    ToFloat,
    Chars,
    Size,
    Slice,
    ToInt,
    /// Its type argument must be data, and decides what is shown.
    Display,
}

/// What a built-in function gives. Each evaluator makes a value of its own from it.
pub enum Computed {
    Literal(Literal),
    Strings(Vec<Literal>),
    Optional(Option<Literal>),
}

impl Builtin {
    pub const ALL: [(&str, Builtin); 8] = [
        ("show", Builtin::Show),
        ("showFloat", Builtin::ShowFloat),
        ("toFloat", Builtin::ToFloat),
        ("chars", Builtin::Chars),
        ("size", Builtin::Size),
        ("slice", Builtin::Slice),
        ("toInt", Builtin::ToInt),
        ("display", Builtin::Display),
    ];

    pub fn ty(self) -> Type {
        let int = Type::from(Primitive::Int);
        let float = Type::from(Primitive::Float);
        let string = Type::from(Primitive::String);
        match self {
            Builtin::Show => Type::arrow(int, string),
            Builtin::ShowFloat => Type::arrow(float, string),
            Builtin::ToFloat => Type::arrow(int, float),
            Builtin::Chars => Type::arrow(string.clone(), Type::list(string)),
            Builtin::Size => Type::arrow(string, int),
            Builtin::Slice => Type::arrow(
                int.clone(),
                Type::arrow(int, Type::arrow(string.clone(), string)),
            ),
            Builtin::ToInt => Type::arrow(string, Type::option(int)),
            Builtin::Display => Type::forall("A", Type::top(), Type::arrow(Type::index(0), string)),
        }
    }

    /// How many arguments of either sort it takes.
    pub fn arity(self) -> usize {
        match self {
            Builtin::Slice => 3,
            Builtin::Display => 2,
            _ => 1,
        }
    }

    /// The rule `prim`. There is no result while an argument is not evaluated.
    pub fn apply<V: Inspect>(
        self,
        ty: Option<&Type>,
        arguments: &[V],
        meter: &Meter,
    ) -> Result<Option<Computed>, Halt> {
        if let (Builtin::Display, Some(ty), [datum]) = (self, ty, arguments) {
            return display(datum, ty, meter);
        }
        let mut literals = SmallVec::<[Literal; 3]>::new();
        for argument in arguments {
            let View::Literal(literal) = argument.view() else {
                return Ok(None);
            };
            literals.push(literal);
        }
        if !matches!(self, Builtin::Size | Builtin::Slice) {
            meter.spend(literals.iter().map(Literal::bytes).sum::<usize>() / 64, 0)?;
        }
        let result = match (self, &literals[..]) {
            (Builtin::Show, [number]) => {
                meter.spend(number.bytes(), 0)?;
                Some(Literal::text(number.to_string()))
            }
            (Builtin::ShowFloat, [number]) => number
                .as_float()
                .map(|float| Literal::text(Literal::Float(float).to_string())),
            (Builtin::ToFloat, [number]) => number.as_float().map(Literal::Float),
            (Builtin::Size, [Literal::Text(text)]) => {
                Some(Literal::Int(Integer::Small(text.count() as i64)))
            }
            (Builtin::Slice, [Literal::Int(from), Literal::Int(to), Literal::Text(text)]) => {
                let part = text.slice(position(from), position(to));
                meter.spend(part.len() / 64, part.len())?;
                Some(Literal::text(part))
            }
            (Builtin::Chars, [Literal::Text(text)]) => {
                const BYTES_PER_CELL: usize = 400;
                meter.spend(text.len(), text.len().saturating_mul(BYTES_PER_CELL))?;
                return Ok(Some(Computed::Strings(
                    text.chars().map(Literal::text).collect(),
                )));
            }
            (Builtin::ToInt, [Literal::Text(text)]) => {
                return Ok(Some(Computed::Optional(to_int(text, meter)?)));
            }
            _ => None,
        };
        Ok(result.map(Computed::Literal))
    }
}

fn display<V: Inspect>(datum: &V, ty: &Type, meter: &Meter) -> Result<Option<Computed>, Halt> {
    let Some(seen) = seen_at(datum, ty, meter)? else {
        return Ok(None);
    };
    // The printer cuts its text at its limit. This text is a value, so it is whole or an error.
    let most = meter.bound(Limit::Memory) / 8;
    let text = Notation {
        limit: most,
        ..Notation::default()
    }
    .term(&seen);
    meter.spend(text.as_str().len() / 16, 0)?;
    meter.within(Limit::Memory, text.as_str().len().saturating_mul(8))?;
    Ok(Some(Computed::Literal(Literal::text(text.as_str()))))
}

/// Positions count Unicode scalar values from 0. A negative one is the start, and one too large is the end.
fn position(number: &Integer) -> usize {
    match number {
        Integer::Small(small) => usize::try_from((*small).max(0)).unwrap_or(usize::MAX),
        Integer::Big(big) if big.is_negative() => 0,
        Integer::Big(_) => usize::MAX,
    }
}

/// Decimal digits, perhaps after a `-`, and nothing else.
fn to_int(text: &str, meter: &Meter) -> Result<Option<Literal>, Halt> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(None);
    }
    meter.within(Limit::Integer, digits.len() * 2 / 5)?;
    let signed = |magnitude: Integer| {
        if digits.len() < text.len() {
            magnitude.negated()
        } else {
            magnitude
        }
    };
    Ok(Integer::parse(digits).map(signed).map(Literal::Int))
}

impl From<Computed> for Term {
    fn from(computed: Computed) -> Term {
        match computed {
            Computed::Literal(literal) => literal.into(),
            Computed::Optional(Some(literal)) => Term::from(literal).tagged("Some"),
            Computed::Optional(None) => Term::unit().tagged("None"),
            Computed::Strings(strings) => {
                let ty = Type::list(Primitive::String.into());
                let pair = Fields::tuple([(), ()]);
                let mut list = Term::list_cell(Some(ty.clone()), Term::unit().tagged("Nil"));
                for head in strings.into_iter().rev() {
                    let parts = Term::new(Kind::Record(pair.holding(vec![head.into(), list])));
                    list = Term::list_cell(Some(ty.clone()), parts.tagged("Cons"));
                }
                list
            }
        }
    }
}
