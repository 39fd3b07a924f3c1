//! Programs in direct style, with an interpreter over the reference monads. Against it are checked the
//! core under all 24 orders, and the translations of `cbv` and `cbn`.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;

use super::generator::{Features, Generator};
use super::transformers::{Stack, Value, function};
use super::{Bench, order, pick, seeds, without_warnings};
use crate::calculus::Type;

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Int,
    Function,
    /// `{a: Int}`, whose values have a second field.
    Record,
    /// `Option Int`
    Optional,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Number(i64),
    Variable(usize),
    Add,
    IfEven,
    Let,
    Then,
    Print(&'static str),
    Read,
    Write,
    Raise(&'static str),
    Try,
    Choose,
    Fail,
    Lambda(Sort),
    Apply,
    Pair,
    First,
    /// Adds up its part n times, by recursion.
    Repeat(i64),
    None,
    Some,
    /// `case t of 1 => u | x => v`
    MatchNumber,
    /// `case t of Some 1 => u | Some x => v | None => w`
    MatchOptional,
    /// `let {a = x} = t in u`
    Unpack,
}

struct Program(Form, Vec<Rc<Program>>);

fn node<const N: usize>(form: Form, parts: [Rc<Program>; N]) -> Rc<Program> {
    Rc::new(Program(form, parts.into()))
}

fn generate(
    rng: &mut Rng,
    sort: Sort,
    scope: &[Sort],
    fuel: u32,
    is_first_order: bool,
) -> Rc<Program> {
    use Sort::{Function, Int, Optional, Record};
    let other = if is_first_order {
        Int
    } else {
        pick(rng, &[Int, Int, Function, Record, Optional])
    };
    let variables: Vec<_> = (0..scope.len())
        .filter(|level| scope[*level] == sort)
        .collect();
    // Each part has a sort, and perhaps a new variable.
    let (form, parts): (Form, &[(Sort, Option<Sort>)]) = match (
        if fuel == 0 {
            rng.u32(..3)
        } else {
            rng.u32(1..if is_first_order { 18 } else { 29 })
        },
        sort,
    ) {
        (0 | 1, _) if !variables.is_empty() => (Form::Variable(pick(rng, &variables)), &[]),
        (0..=4, Function) => (Form::Lambda(Int), &[(Int, Some(Int))]),
        (0..=4, Record) => (Form::Pair, &[(Int, None), (Int, None)]),
        (0, Optional) => (Form::None, &[]),
        (1..=4, Optional) => (Form::Some, &[(Int, None)]),
        (0 | 1, Int) => (Form::Number(rng.i64(1..5)), &[]),
        (2, Int) => (Form::Read, &[]),
        (3 | 4, Int) => (Form::Add, &[(Int, None), (Int, None)]),
        (5 | 6, Int) => (Form::Write, &[(Int, None)]),
        (5..=7, _) => (Form::IfEven, &[(Int, None), (sort, None), (sort, None)]),
        (8, _) => (Form::Let, &[(other, None), (sort, Some(other))]),
        (9, _) => (Form::Then, &[(Int, None), (sort, None)]),
        (10 | 11, _) => (Form::Print(pick(rng, &["a", "b", "c"])), &[(sort, None)]),
        (12, _) => (Form::Raise(pick(rng, &["x", "y"])), &[]),
        (13 | 14, _) => (Form::Try, &[(sort, None), (sort, None)]),
        (15, _) => (Form::Fail, &[]),
        (18 | 19, Int) => (Form::Apply, &[(Function, None), (Int, None)]),
        (20, Int) => (Form::First, &[(Record, None)]),
        (21, Int) => (Form::Repeat(2), &[(Int, None)]),
        (24, _) => (
            Form::MatchNumber,
            &[(Int, None), (sort, None), (sort, Some(Int))],
        ),
        (25..=27, _) => (
            Form::MatchOptional,
            &[
                (Optional, None),
                (sort, None),
                (sort, Some(Int)),
                (sort, None),
            ],
        ),
        (28, _) => (Form::Unpack, &[(Record, None), (sort, Some(Int))]),
        (18.., _) => {
            let body = generate(rng, sort, &[scope, &[other]].concat(), fuel - 1, false);
            return node(
                Form::Apply,
                [
                    node(Form::Lambda(other), [body]),
                    generate(rng, other, scope, fuel - 1, false),
                ],
            );
        }
        _ => (Form::Choose, &[(sort, None), (sort, None)]),
    };
    let part = |(sort, bound): &(Sort, Option<Sort>)| {
        generate(
            rng,
            *sort,
            &[scope, bound.as_slice()].concat(),
            fuel.saturating_sub(1),
            is_first_order,
        )
    };
    Rc::new(Program(form, parts.iter().map(part).collect()))
}

impl Program {
    /// In `cbv` and `cbn`, or for a first-order program in the core.
    fn text(&self, depth: usize, is_core: bool) -> String {
        let binds = |position| {
            usize::from(matches!(
                (self.0, position),
                (Form::Let | Form::Unpack, 1)
                    | (Form::MatchNumber | Form::MatchOptional, 2)
                    | (Form::Lambda(_), _)
            ))
        };
        let parts: Vec<_> = self
            .1
            .iter()
            .enumerate()
            .map(|(position, part)| part.text(depth + binds(position), is_core))
            .collect();
        let text = match (self.0, &parts[..], is_core) {
            (Form::Number(number), _, true) => format!("[{number}]"),
            (Form::Variable(level), _, true) => format!("[x{level}]"),
            (Form::Add, [a, b], true) => {
                format!("let left <= {a} in let right <= {b} in [left + right]")
            }
            (Form::IfEven, [test, yes, no], true) => {
                format!("let test <= {test} in if test % 2 == 0 then {yes} else {no}")
            }
            (Form::Let, [value, body], true) => format!("let x{depth} <= {value} in {body}"),
            (Form::Write, [value], true) => format!("let new <= {value} in update cell new; [0]"),
            (Form::Number(number), ..) => number.to_string(),
            (Form::Variable(level), ..) => format!("x{level}"),
            (Form::Add, [a, b], _) => format!("{a} + {b}"),
            (Form::IfEven, [test, yes, no], _) => {
                format!("if {test} % 2 == 0 then {yes} else {no}")
            }
            (Form::Let, [value, body], _) => format!("let x{depth} = {value} in {body}"),
            (Form::Write, [value], _) => format!("update cell {value}; 0"),
            (Form::Then, [first, rest], _) => format!("{first}; {rest}"),
            (Form::Print(text), [rest], _) => format!("print {text:?}; {rest}"),
            (Form::Read, ..) => "deref cell".into(),
            (Form::Raise(text), ..) => format!("raise {text:?}"),
            (Form::Try, [tried, handler], _) => format!("try {tried} catch _ => {handler}"),
            (Form::Choose, [left, right], _) => format!("choose {left} {right}"),
            (Form::Fail, ..) => "fail".into(),
            (Form::Lambda(sort), [body], _) => {
                format!(
                    "\\x{depth}: {}. {body}",
                    ["Int", "Int -> Int", "{a: Int}", "Option Int"][sort as usize]
                )
            }
            (Form::Apply, [function, argument], _) => format!("{function} {argument}"),
            (Form::Pair, [a, b], _) => format!("{{a = {a}, b = {b}}}"),
            (Form::First, [record], _) => format!("{record}.a"),
            (Form::Repeat(count), [each], _) => format!(
                "let rec sum (n: Int) : Int = if n == 0 then 0 else {each} + sum (n - 1) in sum {count}"
            ),
            (Form::None, ..) => "None".into(),
            (Form::Some, [payload], _) => format!("Some {payload}"),
            (Form::MatchNumber, [subject, one, other], _) => {
                format!("case {subject} of 1 => {one} | x{depth} => {other}")
            }
            (Form::MatchOptional, [subject, one, other, none], _) => {
                format!(
                    "case {subject} of Some 1 => {one} | Some x{depth} => {other} | None => {none}"
                )
            }
            (Form::Unpack, [record, body], _) => {
                format!("let {{a = x{depth}}} = {record} in {body}")
            }
            _ => unreachable!(),
        };
        format!("({text})")
    }
}

/// A variable, an argument and a field each hold a computation. By value, that only gives its result.
#[derive(Clone, Copy)]
struct Interpreter {
    stack: Stack,
    is_by_name: bool,
}

impl Interpreter {
    fn pass(self, argument: Value, rest: impl Fn(Value) -> Value + 'static) -> Value {
        if self.is_by_name {
            rest(argument)
        } else {
            self.stack
                .bind(argument, move |value| rest(self.stack.unit(value)))
        }
    }

    fn add(self, left: Value, right: Value) -> Value {
        let m = self.stack;
        m.bind(left, move |a| {
            m.bind(right.clone(), move |b| {
                m.unit(Value::Int(a.int() + b.int()))
            })
        })
    }

    /// What a pattern tests is evaluated once, even by name. A later arm's variable gets that value.
    fn match_number(self, subject: Value, one: Value, other: Value) -> Value {
        self.stack.bind(subject, move |number| {
            if number.int() == 1 {
                one.clone()
            } else {
                other.call(self.stack.unit(number))
            }
        })
    }

    fn run(self, program: &Program, scope: &[Value]) -> Value {
        let m = self.stack;
        let part = |position: usize| self.run(&program.1[position], scope);
        let body = |position: usize| {
            let body = program.1[position].clone();
            let scope = scope.to_vec();
            move |variable| self.run(&body, &[&scope[..], &[variable]].concat())
        };
        match program.0 {
            Form::Number(number) => m.unit(Value::Int(number)),
            Form::Variable(level) => scope[level].clone(),
            Form::Add => self.add(part(0), part(1)),
            Form::IfEven => {
                let branches = [part(1), part(2)];
                m.bind(part(0), move |test| {
                    branches[test.int() as usize % 2].clone()
                })
            }
            Form::Let => self.pass(part(0), body(1)),
            Form::Then => m.then(part(0), part(1)),
            Form::Print(text) => m.then(m.print(text), part(0)),
            Form::Read => m.change("state", Value::clone),
            Form::Write => m.bind(part(0), move |new| {
                m.then(
                    m.change("state", move |_| new.clone()),
                    m.unit(Value::Int(0)),
                )
            }),
            Form::Raise(text) => m.raise(text),
            Form::Try => {
                let handler = part(1);
                m.catch(part(0), function(move |_| handler.clone()))
            }
            Form::Choose => m.choose(part(0), part(1)),
            Form::Fail => m.fail(),
            Form::Lambda(_) => m.unit(function(body(0))),
            Form::Apply => {
                let argument = part(1);
                m.bind(part(0), move |called| {
                    self.pass(argument.clone(), move |passed| called.call(passed))
                })
            }
            Form::Pair => {
                let second = part(1);
                self.pass(part(0), move |a| {
                    self.pass(second.clone(), move |b| {
                        m.unit(Value::Tuple(vec![a.clone(), b]))
                    })
                })
            }
            Form::First => m.bind(part(0), |record| record.parts()[0].clone()),
            Form::None => m.unit(Value::Tuple(Vec::new())),
            Form::Some => self.pass(part(0), move |payload| m.unit(Value::Tuple(vec![payload]))),
            Form::MatchNumber => self.match_number(part(0), part(1), function(body(2))),
            Form::MatchOptional => {
                let [one, other, none] = [part(1), function(body(2)), part(3)];
                m.bind(part(0), move |optional| match optional.parts() {
                    [payload] => self.match_number(payload.clone(), one.clone(), other.clone()),
                    _ => none.clone(),
                })
            }
            // The pattern tests nothing, so by name nothing is evaluated until the variable is used.
            Form::Unpack => {
                let body = body(1);
                self.pass(part(0), move |record| {
                    body(m.bind(record, |record| record.parts()[0].clone()))
                })
            }
            Form::Repeat(count) => {
                (0..count).fold(m.unit(Value::Int(0)), |rest, _| self.add(part(0), rest))
            }
        }
    }
}

pub fn stacks() -> Vec<Stack> {
    (0..24).map(|number| Stack(order(number).leak())).collect()
}

#[test]
fn all_24_orders_agree_with_monad_transformers() {
    let mut bench = Bench::new("");
    let stacks = stacks();
    let mut behaviours = vec![String::new(); 24];
    for seed in seeds(250) {
        // A handler and a last look at the cell show what was undone.
        let [tried, handler, last] = [4, 1, 0].map(|fuel| {
            generate(
                &mut Rng::with_seed(seed + u64::from(fuel) * 1_000_000),
                Sort::Int,
                &[],
                fuel,
                true,
            )
        });
        let raising = node(
            Form::Then,
            [
                node(Form::Write, [tried]),
                node(
                    Form::IfEven,
                    [node(Form::Read, []), node(Form::Raise("z"), []), last],
                ),
            ],
        );
        let program = if seed % 3 == 0 {
            raising
        } else {
            node(
                Form::Add,
                [node(Form::Try, [raising, handler]), node(Form::Read, [])],
            )
        };
        let text = format!("(let cell <= new 0 in {}) as T Int", program.text(0, true));
        for (stack, behaviour) in stacks.iter().zip(&mut behaviours) {
            let expected = stack.transcript(
                Interpreter {
                    stack: *stack,
                    is_by_name: false,
                }
                .run(&program, &[]),
            );
            let setup = format!(
                ":reset\n:effects {}\n:set strategy {}\n",
                stack.0.join(", "),
                if seed % 4 == 0 { "name" } else { "value" }
            );
            assert_eq!(
                bench.ok(&format!("{setup}{text}")),
                expected,
                "{setup}{text}"
            );
            *behaviour += &expected;
        }
    }
    // State and output commute, and no other two effects do: they are next to each other in 12 of the orders.
    assert_eq!(behaviours.iter().collect::<BTreeSet<_>>().len(), 18);
}

#[test]
fn cbv_and_cbn_agree_with_a_direct_interpreter_and_have_the_translated_type() {
    let mut bench = Bench::new("");
    let stacks = stacks();
    let mut differences = 0;
    for seed in seeds(720) {
        let program = generate(&mut Rng::with_seed(seed), Sort::Int, &[], 4, false);
        let stack = stacks[seed as usize % 24];
        let text = format!("(let cell <= new 0 in {}) as Int", program.text(0, false));
        let [by_value, by_name] = [("cbv", false), ("cbn", true)].map(|(language, is_by_name)| {
            let expected = stack.transcript(Interpreter { stack, is_by_name }.run(&program, &[]));
            let setup = format!(
                ":reset\n:effects {}\n:lang {language}\n",
                stack.0.join(", ")
            );
            assert_eq!(
                without_warnings(&bench.ok(&format!("{setup}{text}"))),
                without_warnings(&expected),
                "{setup}{text}"
            );
            let sort = pick(&mut Rng::with_seed(seed), &[Sort::Function, Sort::Record]);
            let open = format!(
                "let cell <= new 0 in {}",
                generate(&mut Rng::with_seed(seed), sort, &[], 3, false).text(0, false)
            );
            let source_type = bench.ok(&format!(":type {open}"));
            let translation = bench.elaborate(&open);
            let language = bench.session.state.language;
            bench.ok(":lang core");
            let source_type = bench.ty(&without_warnings(&source_type).concat());
            assert!(
                bench.is_below(
                    &translation.ty,
                    &crate::languages::Core {
                        language,
                        ..bench.core()
                    }
                    .type_of_translation(&source_type)
                ),
                "{open}"
            );
            expected
        });
        differences += usize::from(by_value != by_name);
    }
    assert!(
        differences > 40,
        "the two orders differed only {differences} times"
    );
}

#[test]
fn both_translations_preserve_subtyping() {
    let mut bench = Bench::new("");
    for language in ["cbv", "cbn"] {
        bench.ok(&format!(":lang {language}"));
        for seed in seeds(300) {
            let mut generator = Generator::new(seed, Features::PURE, bench.core());
            let sub = generator.ty(3);
            let [sub, sup]: [Type; 2] = [sub.clone(), generator.related(&sub, true)]
                .map(|ty| bench.core().type_of_translation(&ty));
            assert!(bench.is_below(&sub, &sup), "{sub} <: {sup}");
        }
    }
}
