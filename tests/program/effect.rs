//! Further effects, through the public interface alone.

use std::any::Any;

use moggi::Interpreter;
use moggi::effect::{Action, Call, Description, Effect, Line, Role, Value, ValueType};

/// A stack of values, and a signal of its own with a handler.
#[derive(Clone, Default)]
struct Stack(Vec<i64>);

impl Effect for Stack {
    fn description(&self) -> Description {
        Description::new("stack", "StackT")
            .lasting()
            .constant("push", "Int -> T {}", Role::Operation, "Pushes.")
            .constant(
                "pop",
                "forall A. T A -> (Int -> T A) -> T A",
                Role::Operation,
                "Runs the first if the stack is empty.",
            )
            .constant(
                "abort",
                "Int -> T Bot",
                Role::Signal { outcome: "aborted" },
                "Leaves.",
            )
            .constant(
                "recover",
                "forall A. T A -> (Int -> T A) -> T A",
                Role::Handler {
                    on_return: "done",
                    on_signal: "recover",
                },
                "Comes back.",
            )
    }

    fn perform(&mut self, call: Call<'_>) -> Action {
        if call.constant() == 0 {
            self.0
                .push(call.argument(0).as_int().expect("it fits a word"));
            return Action::give(Value::unit());
        }
        self.0.pop().map_or_else(
            || Action::run(call.argument(0)),
            |top| Action::apply(call.argument(1), top.into()),
        )
    }

    fn label(&self, _call: Call<'_>, _action: &Action) -> Line {
        Line::default()
            .text("depth ")
            .value((self.0.len() as i64).into())
    }
}

fn interpreter() -> Interpreter {
    let mut moggi = Interpreter::with_effects(vec![Box::new(Stack::default())]).unwrap();
    assert_eq!(
        moggi.run("def top = pop [0] (\\n: Int. [n])").text,
        "top : T Int\n"
    );
    moggi
}

#[test]
fn it_is_typed_traced_and_run_by_both_evaluators() {
    let mut moggi = interpreter();
    assert_eq!(
        moggi.run(":trace push (1 + 1)").text,
        "push (1 + 1)\n~prim~> push 2\n~push~> [{}]  -- depth 1\n"
    );
    assert!(moggi.run("push true").text.starts_with("[mismatch]"));
    for strategy in ["value", "name"] {
        let entries = format!(
            ":set strategy {strategy}\npush 7\ntop\ntop\nrecover (try abort 3 catch _ => [0]) (\\n: Int. [n \
             + 1])\nabort 5"
        );
        assert_eq!(
            moggi.run(&entries).text,
            "[{}] : T {}\n[7] : T Int\n[0] : T Int\n[4] : T Int\naborted 5 : T Bot\n"
        );
    }
}

#[test]
fn it_is_undone_by_those_listed_after_it_and_undoes_those_before() {
    for (order, results) in [
        ("stack, exceptions, state", "[0] : T Int\n[1] : T Int\n"),
        ("state, exceptions, stack", "[1] : T Int\n[0] : T Int\n"),
    ] {
        let entries = "(try push 1; raise \"\" catch _ => [{}]); top\nlet r <= new 0 in recover (update r \
                       1; abort 0) (\\n: Int. deref r)";
        assert_eq!(
            interpreter()
                .run(&format!(":effects {order}\n{entries}"))
                .text,
            results
        );
    }
    assert!(
        interpreter()
            .run(":effects state\ntop")
            .text
            .starts_with("[effect-off]")
    );
}

#[test]
fn a_panic_is_reported_and_keeps_the_session() {
    let printed = interpreter()
        .run("push 1\npush 2; push 99999999999999999999\ntop")
        .text;
    let expected = "[{}] : T {}
[bug] Error: moggi itself failed: it fits a word
   ,-[ <input>:2:1 ]
 2 | push 2; push 99999999999999999999
   | ^^^^^^^^^^^^^^^^|^^^^^^^^^^^^^^^^
   |                 `------------------ in this entry
  note: the session is as it was before this entry; please report the entry as a bug
[1] : T Int
";
    assert_eq!(printed, expected);
}

#[test]
fn a_clashing_effect_is_refused() {
    let error =
        Interpreter::with_effects(vec![Box::new(Stack::default()), Box::new(Stack::default())])
            .err()
            .unwrap();
    assert_eq!(
        error.to_string(),
        "the effect `stack` needs a name of its own, made of letters and digits"
    );
}

/// State once more, as someone outside the crate would write it.
#[derive(Clone, Default)]
struct Heap(Vec<(Value, ValueType)>);

impl Effect for Heap {
    fn description(&self) -> Description {
        Description::new("heap", "StateT Heap")
            .lasting()
            .off_by_default()
            .constant(
                "alloc",
                "forall A. A -> T (Ref A)",
                Role::Operation,
                "Allocates.",
            )
            .constant("load", "forall A. Ref A -> T A", Role::Operation, "Reads.")
            .constant(
                "store",
                "forall A. Ref A -> A -> T {}",
                Role::Operation,
                "Writes.",
            )
    }

    fn perform(&mut self, call: Call<'_>) -> Action {
        let cell = || call.argument(0).as_location().expect("it is a location");
        Action::give(match call.constant() {
            0 => {
                self.0.push((call.argument(0), call.type_argument()));
                Value::location(self.0.len() - 1, &call.type_argument())
            }
            1 => self.0[cell()].0.clone(),
            _ => {
                self.0[cell()].0 = call.argument(1);
                Value::unit()
            }
        })
    }

    fn after_undo(&mut self, undone: &dyn Effect, carried: &Value) {
        if carried.may_hold_locations()
            && let Some(Heap(cells)) = (undone as &dyn Any).downcast_ref()
        {
            self.0.extend(cells.iter().skip(self.0.len()).cloned());
        }
    }

    fn location(&self, number: usize) -> Option<Value> {
        let (_, ty) = self.0.get(number)?;
        Some(Value::location(number, ty))
    }
}

#[test]
fn state_written_outside_does_what_the_built_in_one_does() {
    const PROGRAMS: &str = r#"
let r <= new 1
update r 2; deref #0
let f <= new (\n: Int. n + 1) in update f (\n: Int. n * 2); let g <= deref f in [g 21]
let inner <= new {a = 1} in let outer <= new inner in let same <= deref outer in update same {a = 5}; deref inner
(try update r 3; raise "stop" catch _ => [{}]); deref r
choose (update r 4; deref r) (deref r)
let s <= callcc @(Ref Int) (\k. let s <= new 7 in update r 8; k s) in let a <= deref s in let b <= deref r in [(a, b)]
"#;
    let run = |entries: &str| {
        let mut moggi = Interpreter::with_effects(vec![Box::new(Heap::default())]).unwrap();
        moggi.run(entries).text
    };
    let mut meanings = Vec::new();
    for order in [
        "state, exceptions, nondeterminism, continuations",
        "continuations, nondeterminism, exceptions, state",
    ] {
        for strategy in ["value", "name"] {
            let built_in = format!(":effects {order}\n:set strategy {strategy}{PROGRAMS}");
            let outside = built_in
                .replace("state", "heap")
                .replace("new", "alloc")
                .replace("deref", "load")
                .replace("update", "store");
            let expected = run(&built_in);
            assert!(!expected.contains("Error"), "{expected}");
            assert_eq!(run(&outside), expected, "{order} by {strategy}");
            meanings.push(expected);
        }
    }
    assert_ne!(meanings[0], meanings[2]);
}

/// Takes shapes, and gives their areas and the largest.
#[derive(Clone)]
struct Survey;

fn area(shape: &Value) -> Option<f64> {
    Some(match shape.as_tagged()? {
        ("Square", side) => side.as_float()?.powi(2),
        ("Box", sides) => sides.field("width")?.as_float()? * sides.field("height")?.as_float()?,
        _ => 0.0,
    })
}

impl Effect for Survey {
    fn description(&self) -> Description {
        Description::new("survey", "IdentityT").constant(
            "survey",
            "String * List <Dot | Square: Float | Box: {width: Float, height: Float}> \
             -> T {name: String, areas: List Float, largest: Option (Int * Float)}",
            Role::Operation,
            "Measures.",
        )
    }

    fn perform(&mut self, call: Call<'_>) -> Action {
        let pair = call.argument(0);
        let name = pair.field("1").unwrap().as_text().unwrap().to_uppercase();
        let shapes = pair.field("2").unwrap().as_list().unwrap();
        let areas: Vec<_> = shapes.iter().map(|shape| area(shape).unwrap()).collect();
        let largest = match (0_i64..).zip(&areas).max_by(|a, b| a.1.total_cmp(b.1)) {
            Some((position, area)) => Value::tagged(
                "Some",
                Value::record([("1", position.into()), ("2", (*area).into())]),
            ),
            None => Value::tagged("None", Value::unit()),
        };
        Action::give(Value::record([
            ("name", name.as_str().into()),
            ("areas", Value::list(areas.into_iter().map(Value::from))),
            ("largest", largest),
        ]))
    }
}

#[test]
fn an_effect_reads_and_builds_records_variants_lists_and_floats() {
    // The arguments are not yet values, have further fields, and have an `Int` for a `Float`.
    const ENTRIES: &str = r#"
let shapes <= [[Square (0.5 +. 1.0), id (Box {depth = 9, height = 1 + 2, width = 2}), Dot]]
let s <= survey ("a" ++ "b", take 3 shapes) in [(s.name, s.areas, s.largest)]
let s <= survey ("", []) in [(s.areas, s.largest)]
let {areas, largest} <= survey ("", shapes) in let total <= foldl (\(a: Float) b. a +. b) 0.0 areas in
  [case largest of Some (n, _) => (total, nth n areas == Some 6.0) | None => (total, false)]
"#;
    for strategy in ["value", "name", "full"] {
        let mut moggi = Interpreter::with_effects(vec![Box::new(Survey)]).unwrap();
        let printed = moggi
            .run(&format!(":set strategy {strategy}{ENTRIES}"))
            .text;
        let results = printed.lines().skip(1);
        let results: Vec<_> = results
            .map(|line| line.split(" : ").next().unwrap())
            .collect();
        assert_eq!(
            results,
            [
                "[(\"AB\", [2.25, 6.0, 0.0], Some (1, 6.0))]",
                "[([], None)]",
                "[(8.25, true)]"
            ],
            "{strategy}: {printed}"
        );
    }
}
