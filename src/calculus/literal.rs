//! Numbers, Booleans and strings.

use std::fmt::{self, Display, Write};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{Characters, Primitive};
use crate::support::is_unprintable;

/// An unbounded integer. `Big` never holds one that fits `Small`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Integer {
    Small(i64),
    Big(Rc<BigInt>),
}

impl Integer {
    /// Reads decimal digits, by halves, since the plain method takes quadratic time.
    pub fn parse(digits: &str) -> Option<Integer> {
        fn halves(digits: &str) -> Option<BigInt> {
            if digits.len() < 2000 {
                return digits.parse().ok();
            }
            let (high, low) = digits.split_at(digits.len() / 2);
            Some(halves(high)? * BigInt::from(10).pow(low.len() as u32) + halves(low)?)
        }
        digits
            .parse()
            .ok()
            .map(Integer::Small)
            .or_else(|| halves(digits).map(Integer::from))
    }

    pub fn big(&self) -> Rc<BigInt> {
        match self {
            Integer::Small(small) => Rc::new(BigInt::from(*small)),
            Integer::Big(big) => big.clone(),
        }
    }

    pub fn negated(&self) -> Integer {
        Integer::from(-&*self.big())
    }

    pub fn bytes(&self) -> usize {
        match self {
            Integer::Small(_) => size_of::<i64>(),
            Integer::Big(big) => big.bits().div_ceil(8) as usize,
        }
    }
}

impl From<BigInt> for Integer {
    fn from(big: BigInt) -> Integer {
        big.to_i64()
            .map_or_else(|| Integer::Big(Rc::new(big)), Integer::Small)
    }
}

#[derive(Clone, Debug)]
pub enum Literal {
    Int(Integer),
    Float(f64),
    Bool(bool),
    Text(Rc<Characters>),
}

impl Literal {
    /// The floats that no numeral denotes.
    pub const NAMED_FLOATS: [(&str, f64); 3] = [
        ("infinity", f64::INFINITY),
        ("negativeInfinity", f64::NEG_INFINITY),
        ("nan", f64::NAN),
    ];

    /// For a float that no numeral denotes: its name.
    pub fn float_name(&self) -> Option<&'static str> {
        Literal::NAMED_FLOATS
            .iter()
            .find(|(_, float)| Literal::Float(*float) == *self)
            .map(|(name, _)| *name)
    }

    pub fn text(text: impl Into<String>) -> Literal {
        Literal::Text(Rc::new(Characters::new(text.into())))
    }

    pub fn bytes(&self) -> usize {
        match self {
            Literal::Int(int) => int.bytes(),
            Literal::Text(text) => text.len(),
            Literal::Float(_) | Literal::Bool(_) => size_of::<f64>(),
        }
    }

    pub fn primitive(&self) -> Primitive {
        match self {
            Literal::Int(_) => Primitive::Int,
            Literal::Float(_) => Primitive::Float,
            Literal::Bool(_) => Primitive::Bool,
            Literal::Text(_) => Primitive::String,
        }
    }

    /// `Int <: Float` needs no conversion in the term: the operators on floats accept integers.
    pub fn as_float(&self) -> Option<f64> {
        match self {
            Literal::Int(Integer::Small(small)) => Some(*small as f64),
            Literal::Int(Integer::Big(big)) => big.to_f64(),
            Literal::Float(float) => Some(*float),
            Literal::Bool(_) | Literal::Text(_) => None,
        }
    }

    fn identity(&self) -> Identity<'_> {
        match self {
            Literal::Int(int) => Identity::Int(int),
            Literal::Float(float) if float.is_nan() => Identity::NotANumber,
            Literal::Float(float) => Identity::FloatBits(float.to_bits()),
            Literal::Bool(truth) => Identity::Bool(*truth),
            Literal::Text(text) => Identity::Text(text),
        }
    }
}

/// What literals are compared and hashed by. All NaNs are the same here, so that a term is equal to itself.
#[derive(PartialEq, Hash)]
enum Identity<'a> {
    Int(&'a Integer),
    FloatBits(u64),
    NotANumber,
    Bool(bool),
    Text(&'a str),
}

impl PartialEq for Literal {
    fn eq(&self, other: &Literal) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Literal {}

impl Hash for Literal {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.identity().hash(hasher);
    }
}

/// As it would be written in a source.
impl Display for Literal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Literal::Int(Integer::Small(small)) => write!(out, "{small}"),
            Literal::Int(Integer::Big(big)) => write!(out, "{big}"),
            Literal::Bool(truth) => write!(out, "{truth}"),
            Literal::Float(float) => match self.float_name() {
                Some(name) => out.write_str(name),
                None => write!(out, "{float:?}"),
            },
            Literal::Text(text) => {
                out.write_char('"')?;
                for c in text.chars() {
                    match c {
                        '\n' | '\t' | '"' | '\\' => write!(out, "{}", c.escape_default())?,
                        _ if is_unprintable(c) => write!(out, "{}", c.escape_unicode())?,
                        _ => out.write_char(c)?,
                    }
                }
                out.write_char('"')
            }
        }
    }
}
