//! Pure recursion is accepted just when it is structural, and then it ends under every strategy.

use fastrand::Rng;

use super::data::joined;
use super::{Bench, pick, seeds};
use crate::effects::Outcome;
use crate::machine::Strategy;

/// A list, and the parameter that it is a part of, if the checker should know of one.
type List = (String, Option<usize>);

/// A use of a function's name. One that is no call has no argument that is a part.
struct Call {
    caller: usize,
    callee: usize,
    parts_of: [Option<usize>; 2],
}

/// Writes functions `f0`, `f1` and so on, each from two lists to an `Int`.
struct Writer {
    rng: Rng,
    functions: usize,
    caller: usize,
    calls: Vec<Call>,
    /// The variables, each with the parameter that it is or lies in, and whether it lies under a tag.
    lists: Vec<(String, Option<usize>, bool)>,
}

impl Writer {
    fn argument(&mut self, position: usize) -> List {
        let mut choices = self.lists.clone();
        let is_part = |list: &(String, Option<usize>, bool)| list.1 == Some(position) && list.2;
        if choices.iter().any(is_part) && self.rng.u32(..8) > 0 {
            choices.retain(is_part);
        }
        let (name, parameter, is_inside) = pick(&mut self.rng, &choices);
        let part_of = parameter.filter(|_| is_inside);
        match self.rng.u32(..16) {
            0 => (format!("(1 :: {name})"), None),
            1 => (format!("((\\same: List Int. 1 :: same) {name})"), None),
            2 => ("[1, 2]".into(), None),
            3 => (format!("({name} as List Int)"), part_of),
            4 => (format!("(0, {name}).2"), part_of),
            5 => (format!("({name}, [1, 2]).2"), None),
            _ => (name, part_of),
        }
    }

    fn call(&mut self) -> String {
        let callee = self.rng.usize(..self.functions);
        let [first, second] = [0, 1].map(|position| self.argument(position));
        let name = format!("f{callee}");
        let (function, parts_of) = match self.rng.u32(..24) {
            0 => (
                format!("(let alias = {name} in alias) {}", first.0),
                [None; 2],
            ),
            1 => (format!("(id ({name} {}))", first.0), [first.1, None]),
            _ => (format!("{name} {}", first.0), [first.1, second.1]),
        };
        self.calls.push(Call {
            caller: self.caller,
            callee,
            parts_of,
        });
        format!("({function} {})", second.0)
    }

    /// `body`, with one more list. Its name may hide another.
    fn naming(&mut self, parameter: Option<usize>, is_inside: bool, fuel: u32) -> (String, String) {
        let outer = self.lists.clone();
        let name = if self.rng.u32(..5) == 0 {
            pick(&mut self.rng, &outer).0
        } else {
            format!("rest{fuel}")
        };
        self.lists.retain(|list| list.0 != name);
        self.lists.push((name.clone(), parameter, is_inside));
        let body = self.body(fuel - 1);
        self.lists = outer;
        (name, body)
    }

    fn body(&mut self, fuel: u32) -> String {
        let has_part = self.lists.iter().any(|list| list.2);
        if fuel == 0 || has_part && self.rng.u32(..3) == 0 {
            return format!("({} + {})", self.rng.u32(1..9), self.call());
        }
        let (list, parameter, is_inside) = pick(&mut self.rng, &self.lists);
        let none = self.rng.u32(..9);
        match self.rng.u32(..12) {
            0 => format!("({} * 2 - {})", self.body(fuel - 1), self.body(fuel - 1)),
            1 => {
                let (name, body) = self.naming(parameter, is_inside, fuel);
                format!("(let {name} = {list} in {body})")
            }
            2 => {
                let (name, body) = self.naming(None, false, fuel);
                format!("((\\{name}: List Int. {body}) (1 :: {list}))")
            }
            3 => {
                let (name, body) = self.naming(None, false, fuel);
                format!("(case 1 :: 2 :: {list} of [] => {none} | _ :: {name} => {body})")
            }
            4 => {
                let (name, body) = self.naming(parameter, is_inside, fuel);
                format!("(case {list} of [] => {none} | {name} => {body})")
            }
            form => {
                let (name, body) = self.naming(parameter, true, fuel);
                match form {
                    5 => format!(
                        "(case unfold {list} of Nil => {none} | Cons cell => let {name} = cell.2 in {body})"
                    ),
                    6 => format!(
                        "(case (0, {list}) of (_, _ :: _ :: {name}) => {body} | _ => {none})"
                    ),
                    _ => format!("(case {list} of [] => {none} | item :: {name} => item + {body})"),
                }
            }
        }
    }

    /// Whether some choice of a parameter for each function makes every call smaller.
    fn is_structural(&self) -> bool {
        (0..1 << self.functions).any(|choices: usize| {
            let chosen = |function: usize| choices >> function & 1;
            let descends =
                |call: &Call| call.parts_of[chosen(call.callee)] == Some(chosen(call.caller));
            self.calls.iter().all(descends)
        })
    }
}

/// `rec f0 ... and f1 ...`, and whether it is structural.
fn group(seed: u64) -> (String, bool) {
    let count = [1, 1, 2, 3][seed as usize % 4];
    let mut writer = Writer {
        rng: Rng::with_seed(seed),
        functions: count,
        caller: 0,
        calls: Vec::new(),
        lists: vec![("xs".into(), Some(0), false), ("ys".into(), Some(1), false)],
    };
    let function = |number| {
        writer.caller = number;
        format!(
            "f{number} (xs: List Int) (ys: List Int) : Int = {}",
            writer.body(3)
        )
    };
    let functions = joined((0..count).map(function), " and ");
    (format!("rec {functions}"), writer.is_structural())
}

/// What a pure term ends in, on the machine.
fn result(bench: &mut Bench, text: &str, strategy: Strategy) -> String {
    let typed = bench.elaborate(text);
    let mut machine = bench.machine(&typed);
    let mut last = String::new();
    for _ in 0..50_000 {
        let found = &mut |outcome| {
            if let Outcome::Final(term) = outcome {
                last = format!("{term}");
            }
        };
        let step = machine.step(strategy, &bench.meter, &mut |_| {}, found);
        if step.unwrap().is_none() {
            return last;
        }
    }
    panic!("{text}\ndoes not end under {strategy:?}")
}

#[test]
fn a_pure_recursion_is_accepted_just_when_it_is_structural_and_then_it_ends() {
    let mut benches = ["", ":set recursion iso"].map(Bench::new);
    let mut answers = [0; 2];
    for seed in seeds(400) {
        let bench = &mut benches[seed as usize / 4 % 2];
        let (group, is_structural) = group(seed);
        answers[usize::from(is_structural)] += 1;
        let defined = bench.run(&format!(":reset\ndef {group}"));
        assert_eq!(defined.is_ok(), is_structural, "{group}\n{defined:?}");
        if let Err(error) = defined {
            assert!(error.contains("[not-pointed]"), "{group}\n{error}");
            continue;
        }
        let call = "f0 [1, 2, 3] [4, 5, 6]";
        let fast = bench.ok(call);
        for (_, strategy) in Strategy::ALL {
            for text in [call.to_owned(), format!("let {group} in {call}")] {
                let defined = result(bench, &text, strategy);
                assert_eq!(format!("{defined} : Int\n"), fast, "{group}\n{strategy:?}");
            }
        }
        // Under a binder, the recursion stops at the variable.
        result(
            bench,
            "\\zs: List Int. f0 (1 :: zs) (2 :: zs)",
            Strategy::Full,
        );
    }
    assert!(answers.iter().all(|count| *count > 100), "{answers:?}");
}
