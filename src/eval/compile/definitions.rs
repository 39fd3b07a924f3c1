//! Definitions and other closed terms. They are pure, so each is computed at most once in a session.

use super::{Compiled, Compiler, OPERAND, is_code};
use crate::calculus::{Defined, Kind, Term};
use crate::eval::building::Building;
use crate::eval::instruction::Instruction;
use crate::eval::operands::Operand;
use crate::support::deep;

/// A record with more fields is not looked into.
const MOST_FIELDS: usize = 64;
const SMALL: u32 = 8;

/// Whether the compiler has the value of a closed term at hand.
fn is_immediate(term: &Term) -> bool {
    match term.kind() {
        Kind::Return(result) => is_code(result),
        Kind::Literal(_) | Kind::Location(_) | Kind::Constant(_) | Kind::Defined(_) => true,
        _ => is_code(term),
    }
}

/// The same for a field. A definition may not be known yet, and then neither would the record be.
fn is_immediate_field(term: &Term) -> bool {
    match term.kind() {
        Kind::Defined(definition) => definition.recursion.is_some() || is_code(&definition.body),
        _ => is_immediate(term) || is_small_datum(term),
    }
}

/// Such as `[]` or `None`.
fn is_small_datum(term: &Term) -> bool {
    let is_other = |part: &Term| {
        !matches!(
            part.kind(),
            Kind::Literal(_) | Kind::Record(_) | Kind::Tag(..) | Kind::Fold(..)
        )
    };
    term.size() <= SMALL && !term.any(is_other)
}

impl Compiler<'_> {
    /// What a definition unfolds to.
    pub(super) fn definition(&mut self, definition: &Defined) -> Compiled {
        let number = self.program.shared.of_definition(definition);
        let body = self.program.shared.terms[number as usize]
            .thunk
            .source
            .clone();
        deep(|| self.closed(&body))
    }

    /// The value of a closed term.
    pub(super) fn closed(&mut self, term: &Term) -> Compiled {
        if is_immediate(term) {
            return self.value(term);
        }
        let number = self.program.shared.of_term(term);
        if let Some(value) = &self.program.shared.terms[number as usize].value {
            return Ok(Operand::Constant(value.clone()));
        }
        // These are an instance of a class, an object, and the self of an object. Their functions should be known.
        let value = match term.kind() {
            Kind::Record(fields)
                if fields.len() <= MOST_FIELDS && fields.items.iter().all(is_immediate_field) =>
            {
                self.value(term)?
            }
            _ if is_small_datum(term) => self.value(term)?,
            _ if term.as_fix().is_some_and(|(_, function)| is_code(function)) => {
                self.application(term, OPERAND)?
            }
            _ => return Ok(self.push(|to| Instruction::Build(to, Building::Shared(number)))),
        };
        let value = self.built(value);
        self.program.shared.terms[number as usize].value = value.constant();
        Ok(value)
    }
}
