//! The equations of the effects' constants that hold in every order of the stack (Schwinghammer, section 5).
//! Only the long form uses them.

use super::reader::{Expected, Reader, Shape};
use super::values::{Closure, Form, Normalised, Value};
use crate::calculus::{Operation, Role, Term, Type, Written};
use crate::support::List;

/// A constant of an effect with all its arguments.
struct Call<'v> {
    constant: &'v Term,
    operation: &'v Operation,
    arguments: Vec<&'v Value>,
}

fn as_call(value: &Value) -> Option<Call<'_>> {
    let (head, spine) = value.spine();
    let Form::Constant(constant, _) = head.form() else {
        return None;
    };
    let (_, operation, lacking) = constant.as_operation()?;
    if lacking != spine.len() {
        return None;
    }
    Some(Call {
        constant,
        operation,
        arguments: spine.into_iter().filter_map(Value::argument).collect(),
    })
}

/// The computation that a value begins by running.
fn first_of(value: &Value) -> &Value {
    match value.unfolded().form() {
        Form::Bind(first, _) => first,
        _ => value.unfolded(),
    }
}

impl Reader<'_, '_> {
    /// ```text
    /// handle [v] h = [v]        handle (raise s) h = h s
    /// ```
    pub fn by_effect_law(&mut self, value: &Value) -> Normalised<Option<Value>> {
        if self.shape != Shape::Long {
            return Ok(None);
        }
        let Some(call) = as_call(first_of(value)) else {
            return Ok(None);
        };
        let (Role::Handler { .. }, [body, handler]) = (call.operation.role, &call.arguments[..])
        else {
            return Ok(None);
        };
        let body = self.by_effect_law(body)?.unwrap_or_else(|| (*body).clone());
        let handled = match as_call(first_of(&body)) {
            _ if matches!(body.unfolded().form(), Form::Return(_)) => body.clone(),
            Some(Call {
                operation,
                arguments,
                ..
            }) if matches!(operation.role, Role::Signal { .. })
                && operation.effect == call.operation.effect =>
            {
                self.evaluator.apply(handler, arguments[0].clone())?
            }
            _ => return Ok(None),
        };
        Ok(Some(match value.unfolded().form() {
            Form::Bind(_, rest) => self.evaluator.bind(handled, rest)?,
            _ => handled,
        }))
    }

    /// ```text
    /// let x <= raise s in u     =  raise s
    /// let x <= fail in u        =  fail
    /// let x <= choose m n in u  =  choose (let x <= m in u) (let x <= n in u)
    /// ```
    pub fn sequence_by_effect_law(
        &mut self,
        first: &Value,
        rest: &List<Closure>,
        ty: Expected,
    ) -> Normalised<Option<Term>> {
        if self.shape != Shape::Long {
            return Ok(None);
        }
        let Some(call) = as_call(first) else {
            return Ok(None);
        };
        match (call.operation.role, ty.and_then(Type::result)) {
            (Role::Signal { .. } | Role::Failure, _) => Ok(Some(self.neutral(first)?.0)),
            (Role::Choice, Some(result)) if call.operation.type_parameters == 1 => {
                self.has_unused_laws = true;
                let mut choice = call
                    .constant
                    .clone()
                    .instance(self.close(result), Written::Implied);
                for alternative in call.arguments {
                    let branch = self.evaluator.bind(alternative.clone(), rest)?;
                    choice = choice.apply(self.read(&branch, ty)?);
                }
                Ok(Some(choice))
            }
            _ => Ok(None),
        }
    }
}
