//! The machine: a term under a cursor, and the state of the effects. Copying it is cheap, which is
//! how the stepper goes back and a graph branches.

use std::rc::Rc;

use super::effect_rules::signal;
use super::requests::unhandled;
use super::strategy::for_each_redex;
use super::{Cursor, Position, Redex, Rule, Strategy};
use crate::calculus::{Kind, Role, Term};
use crate::effects::{
    Arguments, Checkpoint, Continuation, Effects, Fault, Line, Next, Outcome, Sink, World,
};
use crate::support::{Halt, Limit, List, Meter};
use crate::values::{Datum, Object};

#[derive(Clone)]
pub struct Machine {
    /// After a step, its focus is the result.
    pub cursor: Cursor,
    pub world: World,
    /// The state as each `handle` in `E` was entered. It is saved at the first effect inside, so the
    /// innermost ones may have none yet.
    checkpoints: List<Checkpoint>,
    /// Set for a term that is not a computation, but may step to one. Each `rewind` asks it whether that has happened.
    pub has_become_computation: Option<Rc<TermTest>>,
}

type TermTest = dyn Fn(&Term) -> bool;

/// The machine's form of a continuation.
pub(super) struct Saved {
    pub cursor: Cursor,
    checkpoints: List<Checkpoint>,
}

impl Saved {
    pub fn of(continuation: &Continuation) -> &Saved {
        continuation
            .downcast_ref()
            .expect("one entry is run by one evaluator")
    }
}

/// A redex, and the cursor on it.
#[derive(Clone)]
pub struct Move {
    pub cursor: Cursor,
    pub redex: Redex,
}

impl Move {
    /// A failure can only lead to backtracking.
    pub fn rule(&self) -> Rule {
        match &self.redex {
            Redex::Rewrite(rule, _) | Redex::Handled { rule, .. } => rule.clone(),
            Redex::Operation => operation_rule(&self.cursor.focus),
            Redex::Request => Rule::Handle,
            Redex::Failure(_) => Rule::Backtrack,
        }
    }

    /// If it is a choice: the same move with its alternative number `first` moved to the front.
    pub fn preferring(&self, first: usize) -> Option<Move> {
        let call = &self.cursor.focus;
        let (_, operation, _) = call.as_operation()?;
        if !matches!(self.redex, Redex::Operation) || operation.role != Role::Choice {
            return None;
        }
        let mut alternatives = call.arguments();
        alternatives.get_mut(..=first)?.rotate_right(1);
        // The constant, with its type arguments.
        let mut head = call;
        while let Kind::Apply(function, _) = head.kind() {
            head = function;
        }
        let mut preferred = self.clone();
        preferred.cursor.focus = alternatives
            .into_iter()
            .cloned()
            .fold(head.clone(), Term::apply);
        Some(preferred)
    }
}

/// A step is named after its constant. That of a continuation is `throw`.
fn operation_rule(call: &Term) -> Rule {
    match call.as_operation() {
        Some((constant, operation, _)) if operation.target.is_none() => {
            Rule::Effect(constant.name.clone())
        }
        _ => Rule::Effect("throw".into()),
    }
}

#[derive(Clone)]
pub struct Step {
    pub rule: Rule,
    pub label: Option<Line>,
}

pub enum Progress {
    Stepped(Step),
    /// The branch is over: with an outcome, or by failing.
    Ended(Option<Outcome>),
}

impl Machine {
    /// Only a computation has effects.
    pub fn new(term: Term, is_computation: bool, effects: &Effects) -> Machine {
        Machine {
            cursor: Cursor::new(term, is_computation),
            world: World::new(effects),
            checkpoints: List::default(),
            has_become_computation: None,
        }
    }

    /// The strategy's next step within this branch, or how the branch has ended.
    pub fn advance(
        &mut self,
        strategy: Strategy,
        meter: &Meter,
        out: Sink,
    ) -> Result<Progress, Fault> {
        match strategy.seek(&mut self.cursor, meter)? {
            Some(redex) => self.fire(redex, meter, out),
            None => self.end_branch(out),
        }
    }

    /// What `advance` would do, without doing it.
    pub fn next_move(&self, strategy: Strategy, meter: &Meter) -> Result<Option<Move>, Halt> {
        let mut cursor = self.cursor.clone();
        Ok(strategy
            .seek(&mut cursor, meter)?
            .map(|redex| Move { cursor, redex }))
    }

    /// The first `most` moves that the relation allows.
    pub fn moves(&self, most: usize, meter: &Meter) -> Result<Vec<Move>, Halt> {
        let mut moves = Vec::new();
        for_each_redex(&self.cursor, meter, |cursor, redex| {
            moves.push(Move {
                cursor: cursor.clone(),
                redex,
            });
            moves.len() < most
        })?;
        Ok(moves)
    }

    /// Makes the move, or without one ends the branch. Before a strategy goes on after a move that it
    /// did not pick, `rewind` must be called.
    pub fn make(
        &mut self,
        chosen: Option<Move>,
        meter: &Meter,
        out: Sink,
    ) -> Result<Progress, Fault> {
        let Some(chosen) = chosen else {
            return self.end_branch(out);
        };
        self.cursor = chosen.cursor;
        self.fire(chosen.redex, meter, out)
    }

    /// Moves the cursor to the root.
    pub fn rewind(&mut self) {
        while self.cursor.up().is_some() {}
        if let Some(test) = &self.has_become_computation
            && test(&self.cursor.focus)
        {
            self.has_become_computation = None;
            self.cursor.root = Position::Active;
        }
    }

    fn fire(&mut self, redex: Redex, meter: &Meter, out: Sink) -> Result<Progress, Fault> {
        meter.within(Limit::Depth, self.cursor.frames.len())?;
        let (rule, result) = match redex {
            Redex::Rewrite(rule, result) => (rule, result),
            Redex::Request => {
                self.cursor.handle_request();
                // Each `try` that was captured is entered afresh when it is resumed.
                while self.checkpoints.len() > self.cursor.handlers().len() {
                    self.checkpoints.pop();
                }
                (Rule::Handle, self.cursor.focus.clone())
            }
            Redex::Operation => return self.perform(meter, out).map(Progress::Stepped),
            Redex::Failure(effect) => {
                return self.world.require(effect).map(|()| Progress::Ended(None));
            }
            Redex::Handled {
                rule,
                result,
                effect,
                caught,
            } => {
                self.world.require(effect)?;
                if self.checkpoints.len() > self.cursor.handlers().len()
                    && let (Some(checkpoint), Some(payload)) = (self.checkpoints.pop(), caught)
                {
                    self.world.undo(&checkpoint, &Datum::of_term(&payload));
                }
                (rule, result)
            }
        };
        self.cursor.focus = result;
        Ok(Progress::Stepped(Step { rule, label: None }))
    }

    fn perform(&mut self, meter: &Meter, out: Sink) -> Result<Step, Fault> {
        // Nothing has changed since the newest handlers were entered, so this is still their state.
        let handlers = self.cursor.handlers();
        let entered: Vec<_> = handlers
            .iter()
            .take(handlers.len() - self.checkpoints.len())
            .collect();
        for effect in entered.into_iter().rev() {
            self.checkpoints.push(self.world.checkpoint(*effect)?);
        }

        let call = self.cursor.focus.clone();
        let (_, operation, _) = call.as_operation().expect("the redex is an operation");
        let argument = |node: &Term| match node.kind() {
            Kind::TypeApply(_, ty, written) => Object::Type(ty.clone(), *written).into(),
            apply => apply.argument().map(Datum::of_term).unwrap_or_default(),
        };
        let given: Vec<Datum> = call.spine().1.into_iter().map(argument).collect();
        let saved = || {
            Rc::new(Saved {
                cursor: self.cursor.clone(),
                checkpoints: self.checkpoints.clone(),
            })
        };
        let continuation = operation.takes_control().then(saved);

        let action = self.world.perform(
            operation,
            Arguments::in_order(operation, &given),
            continuation.as_ref(),
            out,
        )?;
        let line = self
            .world
            .label(operation, &Arguments::in_order(operation, &given), &action);
        let label = if line.0.is_empty() { None } else { Some(line) };
        match action.0 {
            Next::Give(result) => self.cursor.focus = result.quote(meter)?.returned(),
            Next::Run(computation) => self.cursor.focus = computation.quote(meter)?,
            Next::Apply(call) => {
                self.cursor.focus = call.0.quote(meter)?.apply(call.1.quote(meter)?)
            }
            Next::Jump(jump) => self.resume(&jump.0, jump.1.quote(meter)?.returned()),
        }
        Ok(Step {
            rule: operation_rule(&call),
            label,
        })
    }

    fn resume(&mut self, continuation: &Continuation, computation: Term) {
        let saved = Saved::of(continuation);
        self.cursor = saved.cursor.clone();
        self.checkpoints = saved.checkpoints.clone();
        self.cursor.focus = computation;
    }

    /// Takes the whole term for this branch's outcome.
    fn end_branch(&mut self, out: Sink) -> Result<Progress, Fault> {
        self.rewind();
        let term = &self.cursor.focus;
        let is_computation = self.cursor.position() == Position::Active;
        let outcome = if is_computation && let Some(signal) = signal(term) {
            self.world
                .undo_all(signal.effect, &Datum::of_term(signal.payload))?;
            Outcome::Signalled {
                word: signal.outcome,
                payload: signal.payload.clone(),
            }
        } else if is_computation && let Some(call) = unhandled(term) {
            Outcome::unhandled(call.clone())
        } else {
            Outcome::Final(term.clone())
        };
        self.world.reach_outcome(out);
        Ok(Progress::Ended(Some(outcome)))
    }

    /// After a branch has ended: resumes the newest alternative, or winds up if there is none.
    pub fn backtrack(&mut self, meter: &Meter, out: Sink) -> Result<Option<Step>, Halt> {
        let Some((continuation, computation)) = self.world.backtrack() else {
            self.world.exhaust(out);
            return Ok(None);
        };
        self.resume(&continuation, computation.quote(meter)?);
        Ok(Some(Step {
            rule: Rule::Backtrack,
            label: None,
        }))
    }

    /// The next line of a trace: a step in this branch, or back to another. Outcomes go to `found`.
    pub fn step(
        &mut self,
        strategy: Strategy,
        meter: &Meter,
        out: Sink,
        found: &mut dyn FnMut(Outcome),
    ) -> Result<Option<Step>, Fault> {
        let progress = self.advance(strategy, meter, out)?;
        let (step, outcome) = self.go_on(progress, meter, out)?;
        if let Some(outcome) = outcome {
            found(outcome);
        }
        Ok(step)
    }

    /// The step that was made, or else the one back to another branch, with the outcome that this one had.
    #[inline]
    pub fn go_on(
        &mut self,
        progress: Progress,
        meter: &Meter,
        out: Sink,
    ) -> Result<(Option<Step>, Option<Outcome>), Halt> {
        Ok(match progress {
            Progress::Stepped(step) => (Some(step), None),
            Progress::Ended(outcome) => (self.backtrack(meter, out)?, outcome),
        })
    }
}
