//! Type schemes, while their types are being inferred.

use super::unify::Mono;

/// `forall a b. P => body`, with its parameters in the order in which its translation takes them.
#[derive(Clone)]
pub struct Scheme {
    pub parameters: Vec<Parameter>,
    pub body: Mono,
}

#[derive(Clone, Copy)]
pub enum Parameter {
    Type(Mono),
    /// A predicate.
    Evidence(Mono),
}

impl From<Mono> for Scheme {
    fn from(body: Mono) -> Scheme {
        Scheme {
            parameters: Vec::new(),
            body,
        }
    }
}

impl Scheme {
    pub fn predicates(&self) -> Vec<Mono> {
        let predicate = |parameter: &Parameter| match parameter {
            Parameter::Evidence(predicate) => Some(*predicate),
            Parameter::Type(_) => None,
        };
        self.parameters.iter().filter_map(predicate).collect()
    }

    pub fn variables(&self) -> Vec<Mono> {
        let variable = |parameter: &Parameter| match parameter {
            Parameter::Type(variable) => Some(*variable),
            Parameter::Evidence(_) => None,
        };
        self.parameters.iter().filter_map(variable).collect()
    }
}

/// `a` to `s`, then `a1` and so on. A core type variable must not be called `T`.
pub fn variable_name(number: usize) -> String {
    const LETTERS: usize = 19;
    let letter = char::from(b'a' + (number % LETTERS) as u8);
    if number < LETTERS {
        letter.into()
    } else {
        format!("{letter}{}", number / LETTERS)
    }
}
