//! The infix operators: spelling, precedence, types and the rule `prim`.

use num_traits::{Euclid, Zero};

use super::{Integer, Literal, Primitive};
use crate::support::{Halt, Limit, Meter};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Concatenate,
    AddFloat,
    SubtractFloat,
    Multiply,
    Divide,
    Remainder,
    MultiplyFloat,
    DivideFloat,
}

use Operator::*;

pub struct Signature {
    /// Both operands have one of these types.
    pub operands: &'static [Primitive],
    pub result: Primitive,
}

impl Operator {
    #[rustfmt::skip]
    pub const ALL: [Operator; 18] = [
        Or, And, Equal, NotEqual, Less, AtMost, Greater, AtLeast, Add, Subtract, Concatenate,
        AddFloat, SubtractFloat, Multiply, Divide, Remainder, MultiplyFloat, DivideFloat,
    ];

    pub fn symbol(self) -> &'static str {
        match self {
            Or => "||",
            And => "&&",
            Equal => "==",
            NotEqual => "!=",
            Less => "<",
            AtMost => "<=",
            Greater => ">",
            AtLeast => ">=",
            Add => "+",
            Subtract => "-",
            Concatenate => "++",
            AddFloat => "+.",
            SubtractFloat => "-.",
            Multiply => "*",
            Divide => "/",
            Remainder => "%",
            MultiplyFloat => "*.",
            DivideFloat => "/.",
        }
    }

    /// The precedence of `::`. It is sugar, and so is not an `Operator`.
    pub const CONS_PRECEDENCE: u8 = 4;

    /// From 1, the loosest, to 6.
    pub fn precedence(self) -> u8 {
        match self {
            Or => 1,
            And => 2,
            Equal | NotEqual | Less | AtMost | Greater | AtLeast => 3,
            Add | Subtract | Concatenate | AddFloat | SubtractFloat => 5,
            Multiply | Divide | Remainder | MultiplyFloat | DivideFloat => 6,
        }
    }

    /// Comparisons do not chain; the other operators associate to the left.
    pub fn is_comparison(self) -> bool {
        self.precedence() == Equal.precedence()
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Equal | NotEqual)
    }

    /// For an `Operate`. A comparison at any other type is a `Compare`.
    pub fn signature(self) -> Signature {
        use Primitive::*;
        let (operands, result): (&[Primitive], _) = match self {
            Or | And => (&[Bool], Bool),
            Equal | NotEqual => (&[Int, Bool, String], Bool),
            Less | AtMost | Greater | AtLeast => (&[Int, String], Bool),
            Add | Subtract | Multiply | Divide | Remainder => (&[Int], Int),
            AddFloat | SubtractFloat | MultiplyFloat | DivideFloat => (&[Float], Float),
            Concatenate => (&[String], String),
        };
        Signature { operands, result }
    }

    /// Arithmetic, where the result fits a machine word. Division is total: `n / 0 = 0`, `n % 0 = n`.
    #[inline(always)]
    pub fn on_words(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Add => left.checked_add(right),
            Subtract => left.checked_sub(right),
            Multiply => left.checked_mul(right),
            Divide if right == 0 => Some(0),
            Divide => left.checked_div_euclid(right),
            Remainder if right == 0 => Some(left),
            Remainder => left.checked_rem_euclid(right),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn compare<T: Ord>(self, left: T, right: T) -> Option<bool> {
        match self {
            Equal => Some(left == right),
            NotEqual => Some(left != right),
            Less => Some(left < right),
            AtMost => Some(left <= right),
            Greater => Some(left > right),
            AtLeast => Some(left >= right),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn on_truths(self, left: bool, right: bool) -> Option<bool> {
        match self {
            Or => Some(left || right),
            And => Some(left && right),
            _ => self.compare(left, right),
        }
    }

    /// For the arithmetic of floats.
    #[inline(always)]
    pub fn on_floats(self, x: f64, y: f64) -> Option<f64> {
        match self {
            AddFloat => Some(x + y),
            SubtractFloat => Some(x - y),
            MultiplyFloat => Some(x * y),
            DivideFloat => Some(x / y),
            _ => None,
        }
    }

    /// The comparison that holds just where this one does not, of operands that are in a total order.
    pub fn negated(self) -> Operator {
        match self {
            Equal => NotEqual,
            NotEqual => Equal,
            Less => AtLeast,
            AtMost => Greater,
            Greater => AtMost,
            AtLeast => Less,
            _ => unreachable!("only a comparison is negated"),
        }
    }

    /// The operator that gives the same with its operands in the other order, if there is one.
    pub fn swapped(self) -> Option<Operator> {
        match self {
            Or | And | Equal | NotEqual | Add | Multiply => Some(self),
            Less => Some(Greater),
            AtMost => Some(AtLeast),
            Greater => Some(Less),
            AtLeast => Some(AtMost),
            _ => None,
        }
    }

    /// `None` if the operands are ill typed.
    pub fn apply(
        self,
        left: &Literal,
        right: &Literal,
        meter: &Meter,
    ) -> Result<Option<Literal>, Halt> {
        Ok(match (self, left, right) {
            (AddFloat | SubtractFloat | MultiplyFloat | DivideFloat, ..) => {
                let operands = left.as_float().zip(right.as_float());
                operands
                    .and_then(|(x, y)| self.on_floats(x, y))
                    .map(Literal::Float)
            }
            (_, Literal::Int(m), Literal::Int(n)) => self.on_integers(m, n, meter)?,
            (_, Literal::Bool(p), Literal::Bool(q)) => self.on_truths(*p, *q).map(Literal::Bool),
            (_, Literal::Text(s), Literal::Text(t)) => {
                let bytes = s.len() + t.len();
                meter.spend(bytes / 64, if self == Concatenate { bytes } else { 0 })?;
                match self {
                    Concatenate => Some(Literal::text([s.as_str(), t].concat())),
                    _ => self.compare(s.as_str(), t.as_str()).map(Literal::Bool),
                }
            }
            _ => None,
        })
    }

    fn on_integers(
        self,
        left: &Integer,
        right: &Integer,
        meter: &Meter,
    ) -> Result<Option<Literal>, Halt> {
        if let (Integer::Small(m), Integer::Small(n)) = (left, right) {
            let word = self
                .on_words(*m, *n)
                .map(|word| Literal::Int(Integer::Small(word)));
            if let Some(result) = word.or_else(|| self.compare(m, n).map(Literal::Bool)) {
                return Ok(Some(result));
            }
        }
        // One operation cannot be interrupted, so its size is bounded before it starts.
        let bytes = match self {
            Multiply => left.bytes() + right.bytes(),
            _ => left.bytes().max(right.bytes()),
        };
        meter.within(Limit::Integer, bytes)?;
        meter.spend(bytes / 8, bytes)?;
        let m = &*left.big();
        let n = &*right.big();
        let result = match self {
            Add => m + n,
            Subtract => m - n,
            Multiply => m * n,
            Divide if n.is_zero() => n.clone(),
            Divide => m.div_euclid(n),
            Remainder if n.is_zero() => m.clone(),
            Remainder => m.rem_euclid(n),
            _ => return Ok(self.compare(m, n).map(Literal::Bool)),
        };
        Ok(Some(Literal::Int(result.into())))
    }
}
