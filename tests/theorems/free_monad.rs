//! Handlers, against a free monad transformer over the reference monads. It shares no code with the product.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;

use super::direct::stacks;
use super::transformers::Value::{Int, Text, Tuple};
use super::transformers::{Stack, Value, function};
use super::{Bench, pick, seeds};

/// `FreeT F M A = M (A + F (FreeT F M A))`. The first case is an `Int`, and the second a tuple of an operation,
/// its argument and its continuation.
#[derive(Clone, Copy)]
struct Free(Stack);

impl Free {
    fn perform(self, operation: &str, argument: Value, continuation: Value) -> Value {
        let request = vec![Text(operation.into()), argument, continuation];
        self.0.unit(Tuple(request))
    }

    /// Passes a request on, with `around` put around what its continuation gives.
    fn forward(self, request: &Value, around: impl Fn(Value) -> Value + 'static) -> Value {
        let mut parts = request.parts().to_vec();
        let continuation = parts[2].clone();
        parts[2] = function(move |answer| around(continuation.call(answer)));
        self.0.unit(Tuple(parts))
    }

    fn bind(self, first: Value, next: Value) -> Value {
        self.0.bind(first, move |step| {
            let next = next.clone();
            match step {
                Int(_) => next.call(step),
                _ => self.forward(&step, move |rest| self.bind(rest, next.clone())),
            }
        })
    }

    /// A request leaves the `try`, and its continuation enters a new one.
    fn catch(self, tried: Value, handler: Value) -> Value {
        let for_later = handler.clone();
        let guarded = self.0.bind(tried, move |step| {
            let handler = for_later.clone();
            match step {
                Int(_) => self.0.unit(step),
                _ => self.forward(&step, move |rest| self.catch(rest, handler.clone())),
            }
        });
        self.0.catch(guarded, handler)
    }

    fn handle(self, body: Value, handler: Rc<Handler>) -> Value {
        self.0.bind(body, move |step| {
            let Tuple(request) = &step else {
                return handler.on_result.call(step);
            };
            let again = handler.clone();
            let around = move |rest| self.handle(rest, again.clone());
            if !matches!(&request[0], Text(name) if name == handler.operation) {
                return self.forward(&step, around);
            }
            let continuation = request[2].clone();
            let resumption = function(move |answer| around(continuation.call(answer)));
            handler.on_request.call(request[1].clone()).call(resumption)
        })
    }

    /// A request that is left over is an outcome.
    fn transcript(self, program: Value) -> String {
        self.0.transcript(self.0.bind(program, move |step| {
            self.0.unit(match &step {
                Tuple(request) => match &request[0] {
                    Text(name) => Text(format!("unhandled {name} {}", request[1].int())),
                    _ => unreachable!("a request begins with its operation"),
                },
                _ => step,
            })
        }))
    }
}

struct Handler {
    operation: &'static str,
    on_result: Value,
    on_request: Value,
}

/// A computation of an integer: its text, and its meaning given the values of its variables.
#[derive(Clone)]
struct Program {
    text: String,
    meaning: Rc<Meaning>,
}

type Meaning = dyn Fn(Free, &[Value]) -> Value;

impl Program {
    fn new(text: String, meaning: impl Fn(Free, &[Value]) -> Value + 'static) -> Program {
        Program {
            text: format!("({text})"),
            meaning: Rc::new(meaning),
        }
    }

    fn run(&self, m: Free, scope: &[Value]) -> Value {
        (self.meaning)(m, scope)
    }

    /// As a function of one more variable.
    fn abstracted(&self, m: Free, scope: &[Value]) -> Value {
        let body = self.clone();
        let scope = scope.to_vec();
        function(move |value| body.run(m, &[&scope[..], &[value]].concat()))
    }

    /// `let x <= self in rest`, where `x` is the variable of this level.
    fn then(self, level: usize, rest: Program) -> Program {
        let text = format!("let x{level} <= {} in {}", self.text, rest.text);
        Program::new(text, move |m, scope| {
            m.bind(self.run(m, scope), rest.abstracted(m, scope))
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Number,
    Resumption,
}

const OPERATIONS: [&str; 2] = ["ping", "pong"];

/// The level of a variable of the sort, if there is one. Mostly it is the newest.
fn variable(rng: &mut Rng, scope: &[Sort], sort: Sort) -> Option<usize> {
    let levels: Vec<_> = (0..scope.len()).filter(|i| scope[*i] == sort).collect();
    let newest = *levels.last()?;
    Some(if rng.bool() {
        newest
    } else {
        pick(rng, &levels)
    })
}

/// One operation, with variables for its arguments. The first variable of every scope is a number.
fn operation(rng: &mut Rng, scope: &[Sort], is_plain: bool) -> Program {
    let x = variable(rng, scope, Sort::Number).unwrap();
    let k = variable(rng, scope, Sort::Resumption);
    let number = rng.i64(1..9);
    match (rng.u32(..if is_plain { 6 } else { 16 }), k) {
        (0, _) => Program::new(format!("[x{x} * 2 + {number}]"), move |m, scope| {
            m.0.unit(Int(scope[x].int() * 2 + number))
        }),
        (1 | 2, _) => Program::new("deref cell".into(), |m, _| {
            m.0.change("state", Value::clone)
        }),
        (3 | 4, _) => {
            let text = format!("update cell (x{x} + {number}); [{number}]");
            Program::new(text, move |m, scope| {
                let new = Int(scope[x].int() + number);
                let write = m.0.change("state", move |_| new.clone());
                m.0.then(write, m.0.unit(Int(number)))
            })
        }
        (5, _) => {
            let text = pick(rng, &["a", "b", "c"]);
            Program::new(format!("print {text:?}; [x{x}]"), move |m, scope| {
                m.0.then(m.0.print(text), m.0.unit(scope[x].clone()))
            })
        }
        (6 | 7, _) => Program::new("raise \"e\"".into(), |m, _| m.0.raise("e")),
        (8, _) => Program::new("fail".into(), |m, _| m.0.fail()),
        (9..=13, Some(k)) => resume(k, x),
        _ => {
            let name = pick(rng, &OPERATIONS);
            Program::new(format!("{name} x{x}"), move |m, scope| {
                m.perform(name, scope[x].clone(), function(move |y| m.0.unit(y)))
            })
        }
    }
}

fn resume(k: usize, x: usize) -> Program {
    Program::new(format!("x{k} x{x}"), move |_, scope| {
        scope[k].call(scope[x].clone())
    })
}

fn generate(rng: &mut Rng, scope: &[Sort], fuel: u32) -> Program {
    if fuel == 0 {
        return operation(rng, scope, false);
    }
    let longer = [scope, &[Sort::Number]].concat();
    match rng.u32(..10) {
        0..=2 => {
            let is_plain = rng.bool();
            operation(rng, scope, is_plain).then(scope.len(), generate(rng, &longer, fuel - 1))
        }
        3 | 4 => generate(rng, scope, fuel - 1).then(scope.len(), generate(rng, &longer, fuel - 1)),
        5..=7 => {
            let tried = generate(rng, scope, fuel - 1);
            let handler = generate(rng, scope, fuel / 3);
            let text = format!("try {} catch _ => {}", tried.text, handler.text);
            Program::new(text, move |m, scope| {
                let handler = handler.run(m, scope);
                m.catch(tried.run(m, scope), function(move |_| handler.clone()))
            })
        }
        8 => {
            let [left, right] = [(); 2].map(|()| generate(rng, scope, fuel - 1));
            let text = format!("choose {} {}", left.text, right.text);
            Program::new(text, move |m, scope| {
                m.0.choose(left.run(m, scope), right.run(m, scope))
            })
        }
        _ => {
            let name = pick(rng, &OPERATIONS);
            let body = generate(rng, scope, fuel - 1);
            handled(rng, scope, name, body)
        }
    }
}

fn handled(rng: &mut Rng, scope: &[Sort], name: &'static str, body: Program) -> Program {
    let x = scope.len();
    let k = x + 1;
    let is_plain = rng.u32(..4) > 0;
    let on_result = operation(rng, &[scope, &[Sort::Number]].concat(), is_plain);
    let inner = [scope, &[Sort::Number, Sort::Resumption]].concat();
    let clause = match rng.u32(..3) {
        // The fast evaluator runs such a clause as a plain call.
        0 => operation(rng, &inner, true).then(k + 1, resume(k, k + 1)),
        1 => {
            let rest = generate(rng, &[&inner[..], &[Sort::Number]].concat(), 1);
            resume(k, x).then(k + 1, rest)
        }
        _ => generate(rng, &inner, 2),
    };
    let text = format!(
        "try {} catch @Int {{[x{x}] => {}, {name} x{x} x{k} => {}}}",
        body.text, on_result.text, clause.text
    );
    Program::new(text, move |m, scope| {
        let clause = clause.clone();
        let outer = scope.to_vec();
        let handler = Handler {
            operation: name,
            on_result: on_result.abstracted(m, scope),
            on_request: function(move |x| clause.abstracted(m, &[&outer[..], &[x]].concat())),
        };
        m.handle(body.run(m, scope), Rc::new(handler))
    })
}

#[test]
fn handlers_agree_with_a_free_monad_transformer_in_every_order() {
    const STACK_BYTES: usize = 256 << 20;
    let mut bench = Bench::new("effect Table { ping : Int -> T Int, pong : Int -> T Int }");
    let stacks = stacks();
    let mut behaviours = vec![String::new(); stacks.len()];
    let scope = [Sort::Number];
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let mut program = generate(rng, &scope, 4);
        for name in &OPERATIONS[usize::from(seed % 4 == 0)..] {
            program = handled(rng, &scope, name, program);
        }
        let text = format!(
            "(let x0 = 1 in let cell <= new 0 in {}) as T Int",
            program.text
        );
        for (number, stack) in stacks.iter().enumerate() {
            let m = Free(*stack);
            let expected = stacker::grow(STACK_BYTES, || m.transcript(program.run(m, &[Int(1)])));
            // The strategy `name` runs on the machine.
            let strategy = ["value", "value", "name"][(seed as usize + number) % 3];
            let entries = format!(
                ":reset\n:effects {}\n:set strategy {strategy}\n{text}",
                stack.0.join(", ")
            );
            assert_eq!(bench.ok(&entries), expected, "{entries}");
            behaviours[number] += &expected;
        }
    }
    // As without handlers, only state and output commute.
    assert_eq!(behaviours.iter().collect::<BTreeSet<_>>().len(), 18);
}
