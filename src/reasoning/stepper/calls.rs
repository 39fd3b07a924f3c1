//! Taking a call in one stride, as one does on a blackboard: first its arguments, and then straight to the
//! function's body or to its result. A stride is a run of the machine's own steps.

use super::moment::{Moment, Stride, climb};
use super::request::Hidden;
use super::{LONGEST_RUN, Tools};
use crate::calculus::Kind;
use crate::effects::Fault;
use crate::machine::{Cursor, Frame, Move, Redex, Rule, Strategy};

use crate::support::{Halt, Meter};

/// Whether the hole is the function of an application.
fn is_head(frame: &Frame) -> bool {
    frame.index == 0 && matches!(frame.parent.kind(), Kind::Apply(..) | Kind::TypeApply(..))
}

/// Whether the focus is the argument of an application.
pub fn is_argument(cursor: &Cursor) -> bool {
    let frame = cursor.frames.top();
    frame.is_some_and(|frame| frame.index == 1 && matches!(frame.parent.kind(), Kind::Apply(..)))
}

/// How many arguments, of either sort, the focus is applied to.
fn arguments(cursor: &Cursor) -> usize {
    let frames = cursor.frames.iter();
    frames.take_while(|frame| is_head(frame)).count()
}

/// The number of frames around the call whose function is in focus.
pub fn call_depth(cursor: &Cursor) -> usize {
    cursor.frames.len() - arguments(cursor)
}

/// Whether a step by `rule` at `cursor` unfolds the function of a call.
pub fn begins_call(rule: &Rule, cursor: &Cursor) -> bool {
    match rule {
        Rule::Def | Rule::Fix => arguments(cursor) > 0,
        Rule::Rec => true,
        _ => false,
    }
}

/// Whether `next` is a step of the call at `depth`. The cursor's `shallowest` was set to that as the call began.
pub fn is_within(next: &Move, depth: usize) -> bool {
    next.cursor.shallowest >= depth && !matches!(next.redex, Redex::Failure(_))
}

/// How far a stride goes.
#[derive(Clone, Copy)]
enum Goal {
    Body,
    Result,
}

/// Takes the calls that the user has hidden in one stride each.
pub struct Strider<'a> {
    pub strategy: Strategy,
    pub hidden: Hidden,
    pub tools: &'a Tools<'a>,
}

impl Strider<'_> {
    /// The moment after the next stride, if `next` begins a call that is hidden.
    pub fn stride(&self, now: &Moment, next: &Move) -> Result<Option<Moment>, Fault> {
        let Some(mut goal) = self.goal(next) else {
            return Ok(None);
        };
        let outermost = call_depth(&next.cursor);
        let mut next = next.clone();
        let mut later = loop {
            let Some(inner) = self.move_in_argument(&next.cursor)? else {
                break match goal {
                    Goal::Body => self.enter(now, next)?,
                    Goal::Result => self.finish(now, next)?,
                };
            };
            match self.goal(&inner) {
                Some(inner_goal) => goal = inner_goal,
                None => break step(now, inner, self.tools.meter)?,
            }
            next = inner;
        };
        // The functions of the calls around this one are still to be unfolded.
        later.search_from = later.search_from.or(Some(outermost));
        Ok(Some(later))
    }

    fn goal(&self, next: &Move) -> Option<Goal> {
        let rule = next.rule();
        let unfolds = matches!(rule, Rule::Def | Rule::Fix | Rule::Rec);
        if self.hidden.prelude && unfolds && (self.tools.is_prelude)(next.cursor.focus.head()) {
            return Some(Goal::Result);
        }
        (self.hidden.calls && begins_call(&rule, &next.cursor)).then_some(Goal::Body)
    }

    /// The first step in an argument of the function in focus. Call by value would make it once the function
    /// is unfolded. It has no effect, so it may as well come first, while the call still shows its name.
    fn move_in_argument(&self, function: &Cursor) -> Result<Option<Move>, Halt> {
        if self.strategy != Strategy::Value {
            return Ok(None);
        }
        let mut call = function.clone();
        while call.frames.top().is_some_and(is_head) {
            call.up();
            let Kind::Apply(_, argument) = call.focus.kind() else {
                continue;
            };
            // A name reads better than what it stands for.
            if argument.is_value() || matches!(argument.kind(), Kind::Defined(_)) {
                continue;
            }
            let mut cursor = call.clone();
            cursor.down(1);
            let depth = cursor.frames.len();
            cursor.shallowest = depth;
            if let Some(redex) = self.strategy.seek(&mut cursor, self.tools.meter)?
                && cursor.shallowest >= depth
            {
                return Ok(Some(Move { cursor, redex }));
            }
        }
        Ok(None)
    }

    /// Unfolds the function, and binds its parameters.
    fn enter(&self, now: &Moment, unfolding: Move) -> Result<Moment, Fault> {
        let meter = self.tools.meter;
        let function = unfolding.cursor.clone();
        let depth = call_depth(&function);
        let mut later = begin_call(now, unfolding, meter)?;
        let unfolded_arguments = |moment: &Moment| moment.machine.cursor.focus.spine().1.len();
        let mut unbound = arguments(&function) + unfolded_arguments(&later);
        let mut bindings = Vec::new();
        while unbound > 0
            && let Some(next) = self.next_within(now, &later, depth)?
        {
            let inner_frames = next.cursor.frames.len() - depth;
            let frames = next.cursor.frames.iter().take(inner_frames);
            let turning = frames.filter(|frame| !is_head(frame)).last();
            let mut is_alias = false;
            match (turning.map(|frame| frame.parent.kind()), next.rule()) {
                (None, Rule::Beta) => {
                    bindings.push(next.cursor.clone());
                    unbound -= 1;
                }
                (None, Rule::BetaType) => unbound -= 1,
                (None, Rule::Def) => is_alias = true,
                // A step in an argument.
                (Some(Kind::Apply(..)), _) => {}
                _ => break,
            }
            later = step(&later, next, meter)?;
            if is_alias {
                unbound += unfolded_arguments(&later);
            }
        }
        // The first parameter under a `fix` is the function itself.
        if function.focus.as_fix().is_some() && !bindings.is_empty() {
            bindings.remove(0);
        }
        let steps = later.number - now.number;
        let stride = Stride::IntoCall { steps, bindings };
        Ok(as_one_stride(later, function, stride))
    }

    /// Makes all the steps of the call.
    fn finish(&self, now: &Moment, unfolding: Move) -> Result<Moment, Fault> {
        let meter = self.tools.meter;
        let function = unfolding.cursor.clone();
        let depth = call_depth(&function);
        let mut later = begin_call(now, unfolding, meter)?;
        while let Some(next) = self.next_within(now, &later, depth)? {
            let operation = next.cursor.focus.as_operation();
            // A jump puts another context in the place of this one, so it is a step of its own.
            if operation.is_some_and(|(_, operation, _)| operation.target.is_some()) {
                break;
            }
            later = step(&later, next, meter)?;
        }
        let steps = later.number - now.number;
        Ok(as_one_stride(later, function, Stride::OverCall { steps }))
    }

    /// The next move of the call at `depth`, unless the stride from `start` has become too long.
    fn next_within(
        &self,
        start: &Moment,
        now: &Moment,
        depth: usize,
    ) -> Result<Option<Move>, Halt> {
        if now.number - start.number >= LONGEST_RUN {
            return Ok(None);
        }
        let next = now.next_move(self.strategy, self.tools.meter)?;
        Ok(next.filter(|next| is_within(next, depth)))
    }
}

/// The moment after a move. The move must not be a failure, which would leave the branch.
fn step(now: &Moment, chosen: Move, meter: &Meter) -> Result<Moment, Fault> {
    let next = now.after(Some(chosen), meter)?.next;
    Ok(next.unwrap_or_else(|| now.clone()))
}

/// Puts the focus on the whole call, both before and after.
fn as_one_stride(mut later: Moment, mut function: Cursor, stride: Stride) -> Moment {
    let depth = call_depth(&function);
    climb(&mut function, depth);
    climb(&mut later.machine.cursor, depth);
    later.taken = Some((function, stride));
    later
}

/// Unfolds a function. From here on, `is_within` tells the steps of its call from later ones.
fn begin_call(now: &Moment, mut unfolding: Move, meter: &Meter) -> Result<Moment, Fault> {
    unfolding.cursor.shallowest = call_depth(&unfolding.cursor);
    step(now, unfolding, meter)
}
