//! The interactive stepper: requests in, views out.

use std::collections::VecDeque;
use std::rc::Rc;

use super::{Excerpt, Request, explain};
use crate::calculus::print::Notation;
use crate::calculus::{Kind, Term, Type};
use crate::effects::{Fault, Outcome};
use crate::machine::{Cursor, Frame, Machine, Move, Note, Redex, Rule, Step, Strategy};
use crate::support::{Halt, Meter};

/// How far back one can go, short of the start.
const HISTORY: usize = 10_000;
/// A request pauses after this many steps, so that an endless term gives the prompt back.
const LONGEST_RUN: usize = 1_000_000;
const SHOWN_NODES: usize = 400;
const SHOWN_OUTPUT: usize = 200;
const SHOWN_REDEXES: usize = 50;

pub enum StepperReply {
    View(Box<StepperView>),
    Redexes(Vec<(Rule, Excerpt)>),
    Message(String),
    Help,
}

pub struct StepperView {
    pub number: usize,
    /// The redex in its term, the rule, and what it did.
    pub step: Option<(Excerpt, Rule, String)>,
    pub term: Excerpt,
    pub ty: Type,
    /// The type that was shown last, if it was another.
    pub earlier_type: Option<Type>,
    /// Each effect whose state is not as it was last shown, with all its lines and which are new.
    pub changes: Vec<EffectView>,
    /// The end of the output, if that has changed.
    pub output: Option<Rc<str>>,
    /// The outcomes of branches that the request ran past.
    pub passed: Vec<Outcome>,
    pub status: Status,
}

pub enum Status {
    Running {
        at_choice: bool,
        is_paused: bool,
    },
    /// This branch is over; without an outcome, it failed.
    Ended {
        outcome: Option<Outcome>,
        has_alternative: bool,
    },
}

#[derive(Clone)]
struct Moment {
    machine: Machine,
    number: usize,
    step: Option<(Cursor, Step)>,
    output: Rc<str>,
    /// Whether the strategy picked the step, and so knows that all to the left is finished.
    is_in_order: bool,
}

/// The moment after a step if there is one, the outcome that the step leaves, and its output.
type Advance = (Option<Moment>, Option<Outcome>, Rc<str>);

/// An effect's name and the lines of its state, each with whether it is new.
type EffectView = (&'static str, Vec<(Note, bool)>);

pub struct Stepper {
    strategy: Strategy,
    start: Moment,
    past: VecDeque<Moment>,
    now: Moment,
    hides_arithmetic: bool,
    passed: Vec<Outcome>,
    shown_type: Type,
    shown_state: Vec<Vec<String>>,
    shown_output: Rc<str>,
}

/// What a view needs from the session.
pub struct Tools<'a> {
    pub meter: &'a Meter,
    pub notation: &'a Notation,
    pub type_of: &'a dyn Fn(&Term) -> Option<Type>,
}

fn append(output: &mut Rc<str>, text: &str) {
    if !text.is_empty() {
        let joined = format!("{output}{text}");
        let start = joined
            .char_indices()
            .rev()
            .nth(SHOWN_OUTPUT)
            .map_or(0, |(at, _)| at);
        *output = format!("{}{}", if start > 0 { "..." } else { "" }, &joined[start..]).into();
    }
}

impl Moment {
    fn next_move(&self, strategy: Strategy, meter: &Meter) -> Result<Option<Move>, Halt> {
        let mut machine = self.machine.clone();
        if !self.is_in_order {
            machine.rewind();
        }
        machine.next_move(strategy, meter)
    }

    /// After `chosen`, or without one, after leaving this branch. The moment is `None` if that was the last.
    fn after(&self, chosen: Option<Move>, meter: &Meter) -> Result<Advance, Fault> {
        let mut machine = self.machine.clone();
        let mut output = self.output.clone();
        let out = &mut |text: &str| append(&mut output, text);
        let before = chosen.as_ref().map_or_else(
            || Cursor::new(machine.cursor.whole(), true),
            |chosen| chosen.cursor.clone(),
        );
        let progress = machine.make(chosen, meter, out)?;
        let (step, outcome) = machine.go_on(progress, meter, out)?;
        let is_in_order = step
            .as_ref()
            .is_some_and(|step| step.rule != Rule::Backtrack);
        let moment = |step| Moment {
            machine,
            number: self.number + 1,
            step: Some((before, step)),
            output: output.clone(),
            is_in_order,
        };
        Ok((step.map(moment), outcome, output))
    }
}

impl Stepper {
    pub fn new(machine: Machine, ty: Type, strategy: Strategy) -> Stepper {
        let start = Moment {
            machine,
            number: 0,
            step: None,
            output: "".into(),
            is_in_order: true,
        };
        Stepper {
            strategy,
            now: start.clone(),
            start,
            past: Default::default(),
            hides_arithmetic: false,
            passed: Default::default(),
            shown_type: ty,
            shown_state: Default::default(),
            shown_output: Default::default(),
        }
    }

    pub fn answer(&mut self, request: &Request, tools: &Tools) -> Result<StepperReply, Fault> {
        let meter = tools.meter;
        let before = self.now.number;
        let message = |text: &str| Ok(StepperReply::Message(text.to_owned()));
        let is_choice = |next: &Move| next.preferring(1).is_some();
        let mut is_paused = false;
        match request {
            Request::Forward(count) => {
                let hides = self.hides_arithmetic;
                let mut left = *count;
                is_paused = self.run(meter, |next| {
                    let stops = left == 0;
                    left -= usize::from(
                        !(stops || hides && next.is_some_and(|next| next.rule() == Rule::Prim)),
                    );
                    stops
                })?;
            }
            Request::NextEffect => {
                is_paused = self.run_through(meter, |next| {
                    next.is_none_or(|next| matches!(next.rule(), Rule::Effect(_) | Rule::Backtrack))
                })?;
            }
            Request::NextCall(name) => {
                let calls = |next: &Move| {
                    let operation = next
                        .cursor
                        .focus
                        .as_operation()
                        .map(|(constant, ..)| &*constant.name);
                    next.cursor.focus.head().global_name().or(operation) == Some(name)
                };
                let now = self.now.clone();
                let past = self.past.clone();
                let mut is_found = false;
                let gave_up = self.run_through(meter, |next| {
                    is_found |= next.is_some_and(calls);
                    is_found
                })?;
                if !is_found {
                    (self.now, self.past, self.passed) = (now, past, Vec::new());
                    return message(&format!(
                        "`{name}` is not called {}",
                        if gave_up {
                            "in the next million steps"
                        } else {
                            "from here on"
                        }
                    ));
                }
            }
            Request::Over => is_paused = self.step_over(meter)?,
            Request::End => is_paused = self.run(meter, |_| false)?,
            Request::Branch(first) => {
                is_paused = self.run(meter, |next| next.is_some_and(is_choice))?;
                if let Some(written) = self.now.next_move(self.strategy, meter)?
                    && let Some(chosen) = written.preferring(*first)
                    && self.take(Some(chosen), meter)?
                    && let Some((before, _)) = &mut self.now.step
                {
                    *before = written.cursor;
                }
            }
            Request::Pick(number) => {
                let moves = self.now.machine.moves(*number, meter)?;
                let Some(chosen) = number.checked_sub(1).and_then(|index| moves.get(index)) else {
                    return message("there is no redex with that number; `redexes` lists them");
                };
                if self.take(Some(chosen.clone()), meter)? {
                    self.now.is_in_order = false;
                }
            }
            Request::Back(_) if self.past.is_empty() => {
                return message(if before == 0 {
                    "this is the start"
                } else {
                    "earlier steps are forgotten; `restart` goes to the start"
                });
            }
            Request::Back(count) => (0..*count.min(&HISTORY)).for_each(|_| self.go_back()),
            Request::Restart => (self.now, self.past) = (self.start.clone(), VecDeque::new()),
            Request::Redexes => {
                let moves = self.now.machine.moves(SHOWN_REDEXES, meter)?;
                return Ok(StepperReply::Redexes(
                    moves
                        .iter()
                        .map(|each| (each.rule(), Excerpt::near(&each.cursor, 0)))
                        .collect(),
                ));
            }
            Request::ToggleArithmetic => {
                self.hides_arithmetic ^= true;
                return message(if self.hides_arithmetic {
                    "arithmetic steps are hidden"
                } else {
                    "arithmetic steps are shown"
                });
            }
            Request::Show => (self.shown_state, self.shown_output) = Default::default(),
            Request::Help | Request::Quit => return Ok(StepperReply::Help),
        }
        if self.now.number == before
            && !matches!(
                request,
                Request::Show | Request::Restart | Request::Forward(0)
            )
        {
            return message("there is no further step; `back` goes back, and `quit` leaves");
        }
        Ok(StepperReply::View(Box::new(self.view(is_paused, tools)?)))
    }

    fn go_back(&mut self) {
        while let Some(earlier) = self.past.pop_back() {
            self.now = earlier;
            if !(self.hides_arithmetic
                && self
                    .now
                    .step
                    .as_ref()
                    .is_some_and(|(_, step)| step.rule == Rule::Prim))
            {
                break;
            }
        }
    }

    /// Says whether there was a step to take.
    fn take(&mut self, chosen: Option<Move>, meter: &Meter) -> Result<bool, Fault> {
        let (Some(next), outcome, _) = self.now.after(chosen, meter)? else {
            return Ok(false);
        };
        if self.past.len() == HISTORY {
            self.past.pop_front();
        }
        self.past.push_back(std::mem::replace(&mut self.now, next));
        if self.passed.len() < meter.bound(crate::support::Limit::Outcomes) {
            self.passed.extend(outcome);
        }
        Ok(true)
    }

    /// Steps until `stops_before` says so of the next move, which is `None` at the end of a branch.
    /// Says whether it paused instead.
    fn run(
        &mut self,
        meter: &Meter,
        mut stops_before: impl FnMut(Option<&Move>) -> bool,
    ) -> Result<bool, Fault> {
        for _ in 0..LONGEST_RUN {
            let next = self.now.next_move(self.strategy, meter)?;
            if stops_before(next.as_ref()) || !self.take(next, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn run_through(
        &mut self,
        meter: &Meter,
        mut is_last: impl FnMut(Option<&Move>) -> bool,
    ) -> Result<bool, Fault> {
        let mut is_done = false;
        self.run(meter, |next| std::mem::replace(&mut is_done, is_last(next)))
    }

    /// Runs until a call has no more steps of its own: the one whose function has just been unfolded,
    /// or else the one around the next redex.
    fn step_over(&mut self, meter: &Meter) -> Result<bool, Fault> {
        let Some(mut first) = self.now.next_move(self.strategy, meter)? else {
            return self.run_through(meter, |_| true);
        };
        let is_head = |frame: &&Frame| {
            frame.index == 0 && matches!(frame.parent.kind(), Kind::Apply(..) | Kind::TypeApply(..))
        };
        let arguments = |cursor: &Cursor| cursor.frames.iter().take_while(is_head).count();
        let call = match &self.now.step {
            Some((
                before,
                Step {
                    rule: Rule::Def | Rule::Fix,
                    ..
                },
            )) if self.now.is_in_order && arguments(before) > 0 => before,
            Some((
                before,
                Step {
                    rule: Rule::Rec, ..
                },
            )) if self.now.is_in_order => before,
            _ => &first.cursor,
        };
        let depth = call.frames.len() - arguments(call);
        first.cursor.shallowest = depth;
        self.take(Some(first), meter)?;
        self.run(meter, |next| {
            next.is_none_or(|next| {
                next.cursor.shallowest < depth || matches!(next.redex, Redex::Failure(_))
            })
        })
    }

    pub fn view(&mut self, is_paused: bool, tools: &Tools) -> Result<StepperView, Fault> {
        let Tools {
            meter,
            notation,
            type_of,
        } = *tools;
        let Moment {
            machine,
            number,
            step,
            ..
        } = &self.now;
        let (status, output) = match self.now.next_move(self.strategy, meter)? {
            Some(next) if !matches!(next.redex, Redex::Failure(_)) => (
                Status::Running {
                    at_choice: next.preferring(1).is_some(),
                    is_paused,
                },
                self.now.output.clone(),
            ),
            last => {
                let (next, outcome, output) = self.now.after(last, meter)?;
                (
                    Status::Ended {
                        outcome,
                        has_alternative: next.is_some(),
                    },
                    output,
                )
            }
        };
        let ty = type_of(&machine.cursor.whole()).unwrap_or_else(|| self.shown_type.clone());
        let earlier_type = Some(std::mem::replace(&mut self.shown_type, ty.clone()))
            .filter(|earlier| *earlier != ty);
        let step = match step {
            Some((before, Step { rule, label })) => {
                let label = label
                    .as_ref()
                    .map(|label| Note::of(label, meter))
                    .transpose()?;
                let effect = label.map(|label| label.text(&notation.limited(80)).to_string());
                let line = effect
                    .unwrap_or_else(|| explain(rule, before, &machine.cursor.focus, notation));
                Some((Excerpt::near(before, SHOWN_NODES), rule.clone(), line))
            }
            None => None,
        };
        let term = if step.is_some() {
            Excerpt::near(&machine.cursor, SHOWN_NODES)
        } else {
            machine.cursor.whole().into()
        };
        let number = *number;
        let changes = self.changes(tools)?;
        let output =
            (std::mem::replace(&mut self.shown_output, output.clone()) != output).then_some(output);
        Ok(StepperView {
            number,
            step,
            term,
            ty,
            earlier_type,
            changes,
            output,
            passed: std::mem::take(&mut self.passed),
            status,
        })
    }

    fn changes(&mut self, tools: &Tools) -> Result<Vec<EffectView>, Halt> {
        let mut changes = Vec::new();
        for (place, (effect, lines)) in self.now.machine.world.view().enumerate() {
            // A large state is known by its ends. The step's label says what changed in between.
            let is_near_an_end = |(at, _): &(usize, _)| *at < 50 || at + 50 >= lines.len();
            let notes = lines
                .iter()
                .enumerate()
                .filter(is_near_an_end)
                .map(|(_, line)| Note::of(line, tools.meter));
            let notes = notes.collect::<Result<Vec<_>, _>>()?;
            let texts: Vec<String> = notes
                .iter()
                .map(|note| note.text(&tools.notation.limited(2000)).to_string())
                .collect();
            self.shown_state
                .resize(self.shown_state.len().max(place + 1), Vec::new());
            if self.shown_state[place] != texts {
                let are_new = texts
                    .iter()
                    .map(|text| !self.shown_state[place].contains(text));
                changes.push((effect, notes.into_iter().zip(are_new).collect()));
                self.shown_state[place] = texts;
            }
        }
        Ok(changes)
    }
}
