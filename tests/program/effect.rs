//! A fifth effect, through the public interface alone.

use moggi::Interpreter;
use moggi::effect::{Action, Call, Description, Effect, Line, Role, Value};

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
