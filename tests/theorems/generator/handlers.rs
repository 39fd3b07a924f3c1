//! Declared operations and their handlers. Each form is given the `A` of `T A`.

use super::types::{int, string};
use super::{Generator, Table, pick};
use crate::calculus::{Primitive, Type};

pub const DECLARATIONS: &str = "effect Dialogue { ask : T Int, tell : String -> T {}, abort : Int -> T Bot }
effect Trade { barter : Int * Bool -> String -> T (Option Int), delegate : T Int -> T Int }
effect Selection { either : forall A. A -> A -> T A, adopt : forall A <: Pet. A -> T (A * Int) }
type Paused A = mu P. <Done: A | Waits: Int -> T P>
def rec finish @A (times: Int) (paused: Paused A) (late: T A) : T A =
  case unfold paused of
    Done result => [result]
  | Waits resume => if times <= 0 then late else let next <= resume times in finish @A (times - 1) next late";

pub const FORMS: Table = &[(4, perform), (5, handler), (1, paused)];

/// Under a handler, its operations are the likeliest thing to do.
pub const UNDER_HANDLER: Table = &[(14, perform)];

const OPERATIONS: [&str; 7] = [
    "ask", "tell", "abort", "barter", "delegate", "either", "adopt",
];

impl Generator<'_> {
    /// The bound of the operation's type variable, if it has one.
    fn bound_of(&self, operation: &str) -> Option<Type> {
        match operation {
            "either" => Some(Type::top()),
            "adopt" => Some(self.named("Pet", None)),
            _ => None,
        }
    }

    /// The types of the parameters and of the answer, with `a` for the type variable.
    fn signature(&self, operation: &str, a: &Type) -> (Vec<Type>, Type) {
        match operation {
            "ask" => (vec![], int()),
            "tell" => (vec![string()], Type::unit()),
            "abort" => (vec![int()], Type::bot()),
            "barter" => (
                vec![Type::tuple([int(), Primitive::Bool.into()]), string()],
                self.named("Option", Some(int())),
            ),
            "delegate" => (vec![Type::monad(int())], int()),
            "either" => (vec![a.clone(), a.clone()], a.clone()),
            "adopt" => (vec![a.clone()], Type::tuple([a.clone(), int()])),
            _ => unreachable!("{operation} is not declared"),
        }
    }

    /// A computation that is likely to perform the operations.
    fn handled_body(&mut self, operations: &[&'static str], result: &Type, fuel: u32) -> String {
        let outer = self.handled.len();
        self.handled.extend(operations);
        let body = self.computation(result, fuel);
        self.handled.truncate(outer);
        body
    }

    /// `op @X y k => ...`, in a handler of the type `T result`.
    fn clause(&mut self, operation: &str, result: &Type, fuel: u32) -> Clause {
        let Some(bound) = self.bound_of(operation) else {
            let (parameters, answer) = self.signature(operation, &Type::top());
            return self.clause_from(operation.into(), &parameters, &answer, result, fuel);
        };
        if operation == "either" && self.one_in(4) {
            return Clause {
                head: "either _ second resume".into(),
                body: "(resume second)".into(),
            };
        }
        self.under_type(&bound, |generator, variable| {
            let (parameters, answer) = generator.signature(operation, variable);
            let head = format!("{operation} @{variable}");
            generator.clause_from(head, &parameters, &answer, result, fuel)
        })
    }

    /// Binds the parameters, and then the resumption.
    fn clause_from(
        &mut self,
        head: String,
        parameters: &[Type],
        answer: &Type,
        result: &Type,
        fuel: u32,
    ) -> Clause {
        let Some((first, rest)) = parameters.split_first() else {
            let k = self.fresh("k");
            return Clause {
                head: format!("{head} {k}"),
                body: self.clause_body(&k, answer, result, fuel),
            };
        };
        // Only the first may hide a name, or a clause could bind one twice.
        self.binding(first, result, |generator, binder| {
            let mut head = format!("{head} {binder}");
            let mut variables = Vec::new();
            for ty in rest {
                let name = generator.fresh("y");
                head += &format!(" {name}");
                variables.push((name, ty.clone()));
            }
            generator.assuming(&variables, |generator| {
                generator.clause_from(head, &[], answer, result, fuel)
            })
        })
    }

    fn clause_body(&mut self, k: &str, answer: &Type, result: &Type, fuel: u32) -> String {
        let resumption = Type::arrow(answer.clone(), Type::monad(result.clone()));
        let can_resume = self.has_term(answer);
        let call = |generator: &mut Self| format!("({k} {})", generator.term(answer, fuel / 2));
        match self.rng.u32(..if can_resume { 13 } else { 3 }) {
            0 if result == &Type::top() => format!("[{k}]"),
            0 => self.action(result, fuel),
            1 => {
                let rest = self.action(result, fuel);
                format!("(new @({resumption}) {k}; {rest})")
            }
            2 => self.assuming(&[(k.into(), resumption)], |generator| {
                generator.action(result, fuel + 1)
            }),
            3 | 4 => call(self),
            5 => format!("(print {}; {})", self.term(&string(), 1), call(self)),
            6 => {
                let test = self.term(&Primitive::Bool.into(), 1);
                format!("(if {test} then {} else {})", call(self), call(self))
            }
            7 => {
                let other = self.ty(1);
                let first = self.action(&other, fuel);
                format!("({first}; {})", call(self))
            }
            8 => {
                let first = call(self);
                self.after(&first, result, result, fuel)
            }
            9 => format!("({}; {})", call(self), call(self)),
            10 => format!("(choose @({result}) {} {})", call(self), call(self)),
            11 => format!("(try {} catch _ => {})", call(self), call(self)),
            _ => format!(
                "(let kept <= new @({resumption}) {k} in let again <= deref kept in again {})",
                self.term(answer, fuel / 2)
            ),
        }
    }
}

struct Clause {
    head: String,
    body: String,
}

/// Performs an operation, which now and then nothing handles.
fn perform(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let operation = if generator.one_in(8) {
        pick(&mut generator.rng, &OPERATIONS)
    } else if generator.handled.is_empty() {
        return None;
    } else {
        pick(&mut generator.rng, &generator.handled)
    };
    let mut call = operation.to_owned();
    let mut instance = Type::top();
    if let Some(bound) = generator.bound_of(operation) {
        instance = generator.related(&bound, false);
        if !generator.has_term(&instance) {
            instance = bound;
        }
        call += &format!(" @({instance})");
    }
    let (parameters, answer) = generator.signature(operation, &instance);
    for parameter in &parameters {
        call += &format!(" {}", generator.term(parameter, fuel / 2));
    }
    if generator.is_below(&answer, result) && generator.one_in(2) || answer == Type::bot() {
        return Some(format!("({call})"));
    }
    Some(generator.after(&call, &answer, result, fuel))
}

/// Its type is written in it, expected of it, or inferred from its clauses.
fn handler(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let mut operations = OPERATIONS.to_vec();
    generator.rng.shuffle(&mut operations);
    operations.truncate(generator.rng.usize(1..=2));
    let is_inferred = generator.one_in(4);
    let mut clauses = Vec::new();
    let mut inner = result.clone();
    if is_inferred || generator.one_in(2) {
        inner = generator.ty(1);
        clauses.push(
            generator.binding(&inner, result, |generator, binder| Clause {
                head: format!("[{binder}]"),
                body: generator.action(result, fuel / 2),
            }),
        );
    }
    for operation in &operations {
        clauses.push(generator.clause(operation, result, fuel / 2));
    }
    generator.rng.shuffle(&mut clauses);
    let body = generator.handled_body(&operations, &inner, fuel);
    let ty = Type::monad(result.clone());
    let text = |Clause { head, body }: &Clause| {
        if is_inferred {
            format!("{head} => ({body} as {ty})")
        } else {
            format!("{head} => {body}")
        }
    };
    let clauses = clauses.iter().map(text).collect::<Vec<_>>().join(", ");
    Some(if is_inferred {
        format!("(let handled = try {body} catch {{{clauses}}} in handled)")
    } else if generator.one_in(2) {
        format!("(try {body} catch @({result}) {{{clauses}}})")
    } else {
        format!("((try {body} catch {{{clauses}}}) as {ty})")
    })
}

/// A resumption that leaves its handler, is kept in a cell, and is called from outside.
fn paused(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let ty = generator.named("Paused", Some(result.clone()));
    let body = generator.handled_body(&["ask"], result, fuel);
    let late = generator.action(result, 0);
    let clauses = format!("[x] => [fold @({ty}) (Done x)], ask k => [fold @({ty}) (Waits k)]");
    Some(format!(
        "(let paused <= try {body} catch @({ty}) {{{clauses}}} in new paused; finish @({result}) 2 paused {late})"
    ))
}
