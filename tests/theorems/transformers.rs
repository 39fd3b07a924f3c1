//! The four effects as textbook monad transformers over a monad of real output. It shares no code with
//! the product, and is the reference for the 24 orders.

use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone)]
pub enum Value {
    Int(i64),
    Text(String),
    /// Also pairs, logs, and the cells of a lazy list, of which the empty one ends it.
    Tuple(Vec<Value>),
    Raised(Rc<Value>),
    /// One entry of a log, which is told from others by its address.
    Printed(Rc<String>),
    Function(Rc<dyn Fn(Value) -> Value>),
}

use Value::{Int, Printed, Raised, Text, Tuple};

const UNIT: Value = Tuple(Vec::new());

pub fn function(body: impl Fn(Value) -> Value + 'static) -> Value {
    Value::Function(Rc::new(body))
}

impl Value {
    pub fn call(&self, argument: Value) -> Value {
        let Value::Function(body) = self else {
            panic!("no function")
        };
        body(argument)
    }

    pub fn parts(&self) -> &[Value] {
        let Tuple(parts) = self else {
            panic!("no tuple")
        };
        parts
    }

    pub fn int(&self) -> i64 {
        let Int(int) = self else { panic!("no integer") };
        *int
    }
}

/// Outermost first. `state` and `output` are both `StateT`.
#[derive(Clone, Copy)]
pub struct Stack(pub &'static [&'static str]);

#[derive(Default)]
struct Screen {
    text: String,
    outcomes: usize,
    /// The texts that have been shown, where branches share one log.
    shown: Vec<Rc<String>>,
}

impl Stack {
    fn split(self) -> (Option<&'static str>, Stack) {
        (
            self.0.first().copied(),
            Stack(self.0.get(1..).unwrap_or_default()),
        )
    }

    pub fn unit(self, value: Value) -> Value {
        match self.split() {
            (None, _) => function(move |_| value.clone()),
            (_, rest) => self.lift(rest.unit(value)),
        }
    }

    fn lift(self, inner: Value) -> Value {
        match self.split() {
            (Some("exceptions"), _) => inner,
            (Some("nondeterminism"), rest) => rest.bind(inner, move |value| {
                rest.unit(Tuple(vec![value, rest.unit(UNIT)]))
            }),
            (_, rest) => function(move |state| {
                rest.bind(inner.clone(), move |value| {
                    rest.unit(Tuple(vec![value, state.clone()]))
                })
            }),
        }
    }

    pub fn bind(self, first: Value, next: impl Fn(Value) -> Value + 'static) -> Value {
        self.bind_value(first, function(next))
    }

    fn bind_value(self, first: Value, next: Value) -> Value {
        match self.split() {
            (None, _) => function(move |_| next.call(first.call(UNIT)).call(UNIT)),
            (Some("exceptions"), rest) => rest.bind_value(
                first,
                function(move |value| {
                    if let Raised(_) = value {
                        rest.unit(value)
                    } else {
                        next.call(value)
                    }
                }),
            ),
            (Some("nondeterminism"), rest) => {
                let each = move |cell: Value| match cell.parts() {
                    [head, tail] => self.choose(
                        next.call(head.clone()),
                        self.bind_value(tail.clone(), next.clone()),
                    ),
                    _ => rest.unit(UNIT),
                };
                rest.bind_value(first, function(each))
            }
            (_, rest) => function(move |state| {
                let next = next.clone();
                rest.bind_value(
                    first.call(state),
                    function(move |pair| {
                        next.call(pair.parts()[0].clone())
                            .call(pair.parts()[1].clone())
                    }),
                )
            }),
        }
    }

    pub fn then(self, first: Value, second: Value) -> Value {
        self.bind(first, move |_| second.clone())
    }

    /// An operation of one layer, lifted through those outside it. `own` is given the layers inside it.
    fn at(self, layer: Option<&str>, own: impl FnOnce(Stack) -> Value) -> Value {
        let (outermost, rest) = self.split();
        if outermost == layer {
            own(rest)
        } else {
            self.lift(rest.at(layer, own))
        }
    }

    /// Gives the old state.
    pub fn change(self, layer: &str, by: impl Fn(&Value) -> Value + 'static) -> Value {
        self.at(Some(layer), |rest| {
            function(move |state| rest.unit(Tuple(vec![state.clone(), by(&state)])))
        })
    }

    pub fn print(self, text: &'static str) -> Value {
        self.change("output", move |log| {
            Tuple([log.parts(), &[Printed(Rc::new(text.into()))]].concat())
        })
    }

    pub fn raise(self, text: &str) -> Value {
        self.at(Some("exceptions"), |rest| {
            rest.unit(Raised(Rc::new(Text(text.into()))))
        })
    }

    pub fn fail(self) -> Value {
        self.at(Some("nondeterminism"), |rest| rest.unit(UNIT))
    }

    pub fn choose(self, left: Value, right: Value) -> Value {
        match self.split() {
            (Some("nondeterminism"), rest) => rest.bind(left, move |cell| match cell.parts() {
                [head, tail] => rest.unit(Tuple(vec![
                    head.clone(),
                    self.choose(tail.clone(), right.clone()),
                ])),
                _ => right.clone(),
            }),
            (Some("exceptions"), rest) => rest.choose(left, right),
            (_, rest) => {
                function(move |state| rest.choose(left.call(state.clone()), right.call(state)))
            }
        }
    }

    pub fn catch(self, tried: Value, handler: Value) -> Value {
        match self.split() {
            (Some("exceptions"), rest) => rest.bind(tried, move |value| {
                if let Raised(text) = value {
                    handler.call((*text).clone())
                } else {
                    rest.unit(value)
                }
            }),
            // A later branch must go back to the states at the `try`, not to those at its own start.
            (Some("nondeterminism"), rest) => rest.bind(rest.snapshot(rest.0), move |restore| {
                let handler = handler.clone();
                self.catch_in_each(
                    tried.clone(),
                    function(move |text| rest.then(restore.clone(), handler.call(text))),
                )
            }),
            (_, rest) => function(move |state| {
                let handler = handler.clone();
                let saved = state.clone();
                rest.catch(
                    tried.call(state),
                    function(move |text| handler.call(text).call(saved.clone())),
                )
            }),
        }
    }

    fn catch_in_each(self, list: Value, handler: Value) -> Value {
        let rest = self.split().1;
        let for_tail = handler.clone();
        let guarded = rest.bind(list, move |cell| match cell.parts() {
            [head, tail] => rest.unit(Tuple(vec![
                head.clone(),
                self.catch_in_each(tail.clone(), for_tail.clone()),
            ])),
            _ => rest.unit(UNIT),
        });
        rest.catch(guarded, handler)
    }

    /// Gives a computation that puts back the states of the `layers` that come before `exceptions`.
    fn snapshot(self, layers: &'static [&'static str]) -> Value {
        if layers[0] == "exceptions" {
            return self.unit(self.unit(UNIT));
        }
        self.bind(self.change(layers[0], Value::clone), move |saved| {
            let restore = self.change(layers[0], move |_| saved.clone());
            self.bind(self.snapshot(&layers[1..]), move |others| {
                self.unit(self.then(restore.clone(), others))
            })
        })
    }

    /// What the prompt should print for a computation of an integer. The state is one cell that holds 0.
    /// A result that is a text stands for some other outcome.
    pub fn transcript(self, program: Value) -> String {
        let screen = Rc::new(RefCell::new(Screen::default()));
        let place = |layer| self.0.iter().position(|own| *own == layer);
        let is_log_shared = place("output") > place("nondeterminism");
        let for_show = screen.clone();
        let show = Rc::new(move |outcome: Option<String>| {
            let screen = for_show.clone();
            let shown = self.bind(self.change("output", |_| UNIT), move |log| {
                let screen = screen.clone();
                let outcome = outcome.clone();
                self.at(None, |_| {
                    function(move |_| {
                        screen
                            .borrow_mut()
                            .show(&log, outcome.as_deref(), is_log_shared)
                    })
                })
            });
            self.then(shown, self.fail())
        });
        let on_result = show.clone();
        let on_raise = show.clone();
        let results = self.bind(program, move |result| {
            on_result(Some(match result {
                Text(outcome) => outcome,
                number => format!("[{}]", number.int()),
            }))
        });
        let outcomes = self.catch(
            results,
            function(move |text| {
                on_raise(if let Text(text) = text {
                    Some(format!("raised {text:?}"))
                } else {
                    None
                })
            }),
        );
        let start = |computation: Value, layer: &&str| match *layer {
            "state" => computation.call(Int(0)),
            "output" => computation.call(UNIT),
            _ => computation,
        };
        self.0
            .iter()
            .fold(self.choose(outcomes, show(None)), start)
            .call(UNIT);
        let mut screen = screen.borrow_mut();
        let last = (screen.outcomes == 0).then_some("no result");
        screen.show(&UNIT, last, true);
        screen.end_line();
        screen.text.clone()
    }
}

impl Screen {
    fn end_line(&mut self) {
        self.text += if self.text.is_empty() || self.text.ends_with('\n') {
            ""
        } else {
            "\n"
        };
    }

    fn show(&mut self, log: &Value, outcome: Option<&str>, is_log_shared: bool) -> Value {
        for entry in log.parts() {
            if let Printed(entry) = entry
                && !(is_log_shared && self.shown.iter().any(|own| Rc::ptr_eq(own, entry)))
            {
                self.text += entry;
                self.shown.push(entry.clone());
            }
        }
        if let Some(outcome) = outcome {
            self.end_line();
            self.text += &format!("{outcome} : T Int\n");
            self.outcomes += 1;
        }
        UNIT
    }
}
