//! The interactive stepper: requests in, views out.

mod calls;
mod moment;
mod request;
mod state;
mod view;

use std::collections::VecDeque;

pub use request::Request;
pub use state::{EffectView, StateLine, Waiting};
pub use view::{Status, StepperView};

use super::Excerpt;
use crate::calculus::print::Notation;
use crate::calculus::{Kind, Term, Type};
use crate::effects::{Effects, Fault, Outcome};
use crate::machine::{Machine, Move, Rule, Strategy};
use crate::support::{Limit, Meter};
use calls::{Strider, begins_call, call_depth, is_argument, is_within};
use moment::{Moment, Stride};
use request::Hidden;
use view::Shown;

/// How far back one can go, short of the start.
const HISTORY: usize = 10_000;
/// A request pauses after this many steps, so that an endless term gives the prompt back.
const LONGEST_RUN: usize = 1_000_000;
const SHOWN_REDEXES: usize = 50;

/// The answer to a request.
pub enum StepperReply {
    View(Box<StepperView>),
    Redexes(Vec<(Rule, Excerpt)>),
    Message(String),
    Help,
}

/// A reduction that one can go through, forwards and back.
pub struct Stepper {
    strategy: Strategy,
    start: Moment,
    past: VecDeque<Moment>,
    now: Moment,
    hidden: Hidden,
    keeps_state: Option<bool>,
    /// The outcomes since the last view.
    passed: Vec<Outcome>,
    shown: Shown,
}

/// What the stepper needs from the session.
pub struct Tools<'a> {
    pub meter: &'a Meter,
    pub notation: &'a Notation,
    pub type_of: &'a dyn Fn(&Term) -> Option<Type>,
    /// Whether a term is a name that the prelude defined.
    pub is_prelude: &'a dyn Fn(&Term) -> bool,
}

fn message(text: impl Into<String>) -> Result<StepperReply, Fault> {
    Ok(StepperReply::Message(text.into()))
}

impl Stepper {
    pub fn new(machine: Machine, ty: Type, strategy: Strategy) -> Stepper {
        let start = Moment::start(machine);
        Stepper {
            strategy,
            now: start.clone(),
            start,
            past: VecDeque::new(),
            hidden: Hidden::default(),
            keeps_state: None,
            passed: Vec::new(),
            shown: Shown {
                ty,
                state: Vec::new(),
                output: "".into(),
            },
        }
    }

    /// The type of the term that was shown last.
    pub fn ty(&self) -> &Type {
        &self.shown.ty
    }

    /// The session's effects, with the store as it is at this step.
    pub fn effects(&self) -> Effects {
        self.now.machine.world.lasting()
    }

    pub fn answer(&mut self, request: &Request, tools: &Tools) -> Result<StepperReply, Fault> {
        let meter = tools.meter;
        let before = self.now.number;
        let mut is_paused = false;
        match request {
            Request::Forward(count) => is_paused = self.go_forward(*count, tools)?,
            Request::NextEffect => {
                is_paused = self.run_through(meter, |next| {
                    next.is_none_or(|next| {
                        matches!(
                            next.rule(),
                            Rule::Effect(_) | Rule::Handle | Rule::Backtrack
                        )
                    })
                })?;
            }
            Request::NextCall(name) => {
                if let Some(range) = self.run_to_call(name, meter)? {
                    return message(format!("`{name}` is not called {range}"));
                }
            }
            Request::Over => is_paused = self.step_over(meter)?,
            Request::End => is_paused = self.run(meter, |_| false)?,
            Request::Branch(first) => is_paused = self.choose(*first, meter)?,
            Request::Pick(number) => {
                let moves = self.now.machine.moves(*number, meter)?;
                let Some(chosen) = number.checked_sub(1).and_then(|index| moves.get(index)) else {
                    return message("there is no redex with that number; `redexes` lists them");
                };
                if self.take(Some(chosen.clone()), meter)? {
                    self.now.search_from = Some(0);
                }
            }
            Request::Back(_) if self.past.is_empty() => {
                return message(if before == 0 {
                    "this is the start"
                } else {
                    "earlier steps are forgotten; `restart` goes to the start"
                });
            }
            Request::Back(count) => {
                for _ in 0..HISTORY.min(*count) {
                    self.go_back();
                }
            }
            Request::Restart => {
                self.now = self.start.clone();
                self.past.clear();
            }
            Request::Redexes => {
                let moves = self.now.machine.moves(SHOWN_REDEXES, meter)?;
                let listed = |each: &Move| (each.rule(), Excerpt::near(&each.cursor, 0));
                return Ok(StepperReply::Redexes(moves.iter().map(listed).collect()));
            }
            Request::Toggle(steps) => return message(self.hidden.toggle(*steps)),
            Request::KeepState(is_kept) => {
                self.keeps_state = Some(*is_kept);
                return message(if *is_kept {
                    "the state stays in view"
                } else {
                    "the state is shown when it changes"
                });
            }
            Request::Show => {}
            // The session carries out the last two itself.
            Request::Help | Request::Quit | Request::Command(_) => return Ok(StepperReply::Help),
        }
        let may_stay = matches!(
            request,
            Request::Show | Request::Restart | Request::Forward(0)
        );
        if self.now.number == before && !may_stay {
            return message("there is no further step; `back` goes back, and `quit` leaves");
        }
        let view = self.view(is_paused, *request == Request::Show, tools)?;
        Ok(StepperReply::View(Box::new(view)))
    }

    /// Whether the stride that led here is passed over, both forwards and back.
    fn is_skipped(&self) -> bool {
        match &self.now.taken {
            Some((redex, Stride::Single(step))) => match step.rule {
                Rule::Prim => self.hidden.arithmetic,
                Rule::Unfold => self.hidden.calls,
                // As in `f c.2`, where it only fetches an argument.
                Rule::BetaRecord => self.hidden.calls && is_argument(redex),
                _ => false,
            },
            // A name such as `nil` is no call.
            Some((call, Stride::OverCall { .. })) => {
                self.hidden.prelude && matches!(call.focus.kind(), Kind::Defined(_))
            }
            _ => false,
        }
    }

    /// Takes `count` steps that are shown. Gives true if it paused first, after the longest run.
    fn go_forward(&mut self, count: usize, tools: &Tools) -> Result<bool, Fault> {
        let strider = Strider {
            strategy: self.strategy,
            hidden: self.hidden,
            tools,
        };
        let pause = self.now.number + LONGEST_RUN;
        let mut left = count;
        while left > 0 && self.now.number < pause {
            let next = self.now.next_move(self.strategy, tools.meter)?;
            if let Some(next) = &next
                && let Some(later) = strider.stride(&self.now, next)?
            {
                self.arrive(later);
            } else if !self.take(next, tools.meter)? {
                break;
            }
            if !self.is_skipped() {
                left -= 1;
            }
        }
        Ok(self.now.number >= pause)
    }

    fn go_back(&mut self) {
        while let Some(earlier) = self.past.pop_back() {
            self.now = earlier;
            if !self.is_skipped() {
                break;
            }
        }
    }

    fn arrive(&mut self, later: Moment) {
        if self.past.len() == HISTORY {
            self.past.pop_front();
        }
        self.past.push_back(std::mem::replace(&mut self.now, later));
    }

    /// Says whether there was a step to take.
    fn take(&mut self, chosen: Option<Move>, meter: &Meter) -> Result<bool, Fault> {
        let advance = self.now.after(chosen, meter)?;
        let Some(next) = advance.next else {
            return Ok(false);
        };
        self.arrive(next);
        if self.passed.len() < meter.bound(Limit::Outcomes) {
            self.passed.extend(advance.outcome);
        }
        Ok(true)
    }

    /// Steps until `stops_before` holds of the next move, which is `None` at the end of a branch.
    /// Gives true if it paused first, after the longest run.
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

    /// As `run`, but it also makes the move of which `is_last` holds.
    fn run_through(
        &mut self,
        meter: &Meter,
        mut is_last: impl FnMut(Option<&Move>) -> bool,
    ) -> Result<bool, Fault> {
        let mut has_made_last = false;
        self.run(meter, |next| {
            let stops = has_made_last;
            has_made_last = is_last(next);
            stops
        })
    }

    /// If there is no call of `name`, it stays where it is, and says how far it has looked.
    fn run_to_call(&mut self, name: &str, meter: &Meter) -> Result<Option<&'static str>, Fault> {
        let calls = |next: &Move| {
            let redex = &next.cursor.focus;
            let operation = redex.as_operation().map(|(constant, ..)| &*constant.name);
            redex.head().global_name().or(operation) == Some(name)
        };
        let now = self.now.clone();
        let past = self.past.clone();
        let mut is_found = false;
        let gave_up = self.run_through(meter, |next| {
            is_found |= next.is_some_and(calls);
            is_found
        })?;
        if is_found {
            return Ok(None);
        }
        self.now = now;
        self.past = past;
        self.passed.clear();
        Ok(Some(if gave_up {
            "in the next million steps"
        } else {
            "from here on"
        }))
    }

    /// Runs to the next choice, and takes its alternative number `first`. Says whether it paused instead.
    fn choose(&mut self, first: usize, meter: &Meter) -> Result<bool, Fault> {
        let is_paused = self.run(meter, |next| next.is_some_and(is_choice))?;
        if let Some(written) = self.now.next_move(self.strategy, meter)?
            && let Some(chosen) = written.preferring(first)
            && self.take(Some(chosen), meter)?
            && let Some((before, _)) = &mut self.now.taken
        {
            *before = written.cursor;
        }
        Ok(is_paused)
    }

    /// Runs until a call has no more steps of its own: the one that has just been unfolded or entered,
    /// or else the one around the next redex.
    fn step_over(&mut self, meter: &Meter) -> Result<bool, Fault> {
        let Some(mut first) = self.now.next_move(self.strategy, meter)? else {
            return self.run_through(meter, |_| true);
        };
        let depth = match &self.now.taken {
            Some((before, Stride::Single(step)))
                if self.now.search_from.is_none() && begins_call(&step.rule, before) =>
            {
                call_depth(before)
            }
            Some((call, Stride::IntoCall { .. })) => {
                // The body comes before the calls around it, whose functions are still folded.
                let mut body = self.now.clone();
                body.search_from = None;
                body.machine.cursor.shallowest = call.frames.len();
                match body.next_move(self.strategy, meter)? {
                    Some(next) if is_within(&next, call.frames.len()) => {
                        first = next;
                        call.frames.len()
                    }
                    _ => call_depth(&first.cursor),
                }
            }
            _ => call_depth(&first.cursor),
        };
        let search_from = self.now.search_from.filter(|outer| *outer < depth);
        let start = self.now.number;
        first.cursor.shallowest = depth;
        self.take(Some(first), meter)?;
        let is_paused = self.run(meter, |next| {
            !next.is_some_and(|next| is_within(next, depth))
        });
        // A call in an argument has left the function around it folded, at each of these steps.
        let passed = self.past.iter_mut().rev();
        for moment in passed
            .take_while(|moment| moment.number > start)
            .chain([&mut self.now])
        {
            moment.search_from = moment.search_from.or(search_from);
        }
        is_paused
    }
}

/// Whether the move is a choice, and so has a second alternative.
fn is_choice(next: &Move) -> bool {
    next.preferring(1).is_some()
}
