//! The state of all effects while one entry runs. One rule gives every order its meaning: an
//! effect is undone by those listed after it.

use std::any::Any;
use std::rc::Rc;

use smallvec::SmallVec;

use super::nondeterminism::Nondeterminism;
use super::state::State;
use super::store::Store;
use super::{
    Action, Arguments, Branch, Call, Effect, Effects, Line, NONDETERMINISM, Next, STATE, Value,
};
use crate::calculus::{EffectId, Operation, Role, Term};
use crate::support::Halt;
use crate::values::{Datum, Object};

/// Takes text that is to be shown now.
pub type Sink<'a> = &'a mut dyn FnMut(&str);

/// The rest of a computation, in a form that only the evaluator that made it can read.
pub type Continuation = Rc<dyn Any>;

/// The states of the effects that are listed before some effect.
#[derive(Clone)]
pub struct Checkpoint(Rc<Saved>);

struct Saved {
    states: SmallVec<[Rc<dyn Effect>; 3]>,
    entry: Rc<Plan>,
}

/// One word, so that a branch fits in registers.
pub(super) type Rest = Rc<Resumption>;

pub(super) struct Resumption {
    continuation: Continuation,
    checkpoint: Checkpoint,
}

impl Checkpoint {
    /// As a value, so that the fast evaluator can keep it in a handler's frame.
    pub fn into_datum(self) -> Datum {
        Object::Checkpoint(self.0).into()
    }

    /// The reverse of `into_datum`.
    pub fn of_datum(datum: &Datum) -> Option<Checkpoint> {
        let Object::Checkpoint(saved) = datum.object()? else {
            return None;
        };
        saved.clone().downcast().ok().map(Checkpoint)
    }
    #[inline(never)]
    fn of<'a>(states: impl Iterator<Item = &'a Rc<dyn Effect>>, plan: &Rc<Plan>) -> Checkpoint {
        Checkpoint(Rc::new(Saved {
            states: states.cloned().collect(),
            entry: plan.clone(),
        }))
    }
}

impl Branch {
    pub(crate) fn continuation(&self) -> &Continuation {
        &self.rest.continuation
    }
}

/// Why a well-typed entry did not run to its end.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    Halt(Halt),
    /// A stored computation uses an effect that has been switched off since.
    EffectOff(EffectId),
    /// A continuation of an earlier entry was called.
    Expired,
}

impl From<Halt> for Fault {
    fn from(halt: Halt) -> Fault {
        Fault::Halt(halt)
    }
}

impl From<Box<Fault>> for Fault {
    fn from(fault: Box<Fault>) -> Fault {
        *fault
    }
}

impl From<Halt> for Box<Fault> {
    #[cold]
    fn from(halt: Halt) -> Box<Fault> {
        Box::new(halt.into())
    }
}

#[derive(Clone)]
pub enum Outcome {
    /// `[v]`, the value of a pure term, or a term that is stuck on a declared constant.
    Final(Term),
    Signalled {
        word: &'static str,
        payload: Term,
    },
}

impl Outcome {
    /// For a declared operation, with its arguments, that has met no handler.
    pub fn unhandled(call: Term) -> Outcome {
        Outcome::Signalled {
            word: "unhandled",
            payload: call,
        }
    }
}

/// What stays the same throughout an entry.
struct Plan {
    start: Effects,
    /// By effect: its place in the stack, and whether its text can be shown at once.
    places: Vec<Option<(usize, bool)>>,
    /// The places of the effects that branch.
    choosers: Vec<usize>,
    only_nondeterminism_chooses: bool,
}

#[derive(Clone)]
pub struct World {
    plan: Rc<Plan>,
    /// In the order of the stack.
    states: Vec<Rc<dyn Effect>>,
    at_first_outcome: Option<Checkpoint>,
    /// The latest checkpoint, for as long as the states are still those that it holds.
    current: Option<Checkpoint>,
}

impl World {
    pub fn new(effects: &Effects) -> World {
        let has = |place: &usize, test: fn(Role) -> bool| {
            effects
                .description(effects.order[*place])
                .constants
                .iter()
                .any(|constant| test(constant.role))
        };
        let all = 0..effects.order.len();
        let last_undoer = all
            .clone()
            .rfind(|place| has(place, |role| role != Role::Operation))
            .unwrap_or(0);
        let mut places = vec![None; effects.known.len()];
        for (place, effect) in effects.order.iter().enumerate() {
            places[effect.0] = Some((
                place,
                effects.description(*effect).writes && place >= last_undoer,
            ));
        }
        let choosers: Vec<_> = all
            .filter(|place| has(place, |role| role == Role::Choice))
            .collect();
        let only_nondeterminism_chooses =
            matches!(choosers[..], [only] if effects.order[only] == NONDETERMINISM);
        let states = effects
            .order
            .iter()
            .map(|effect| effects.states[effect.0].clone())
            .collect();
        World {
            plan: Rc::new(Plan {
                start: effects.clone(),
                places,
                choosers,
                only_nondeterminism_chooses,
            }),
            states,
            at_first_outcome: None,
            current: None,
        }
    }

    #[inline]
    fn place(&self, effect: EffectId) -> Result<(usize, bool), Fault> {
        self.plan.places[effect.0].ok_or(Fault::EffectOff(effect))
    }

    #[inline]
    pub fn require(&self, effect: EffectId) -> Result<(), Fault> {
        self.place(effect).map(drop)
    }

    #[inline(always)]
    fn state(&mut self, place: usize) -> &mut dyn Effect {
        if self
            .current
            .as_ref()
            .is_some_and(|checkpoint| checkpoint.0.states.len() > place)
        {
            self.current = None;
        }
        let state = &mut self.states[place];
        if Rc::get_mut(state).is_none() {
            dyn_clone::rc_make_mut(state);
        }
        Rc::get_mut(state).expect("it has just been copied")
    }

    /// `continuation` must be given if the operation takes control.
    #[inline(always)]
    pub fn perform<C: Any>(
        &mut self,
        operation: &Operation,
        arguments: Arguments,
        continuation: Option<&Rc<C>>,
        out: Sink,
    ) -> Result<Action, Box<Fault>> {
        let (place, shows_at_once) = self.place(operation.effect)?;
        if let Some(target) = &operation.target {
            return self.jump(
                target.as_ref(),
                Call {
                    operation,
                    arguments: &arguments,
                    rest: None,
                }
                .datum(0),
            );
        }
        let call = Call {
            operation,
            arguments: &arguments,
            rest: None,
        };
        let action = match continuation {
            None => self.state(place).perform(call),
            Some(continuation) => {
                let rest = self.rest(continuation.clone(), place);
                self.state(place).perform(Call {
                    rest: Some(&rest),
                    ..call
                })
            }
        };
        if shows_at_once {
            self.show(place, out);
        }
        Ok(action)
    }

    #[inline(never)]
    fn rest(&mut self, continuation: Continuation, place: usize) -> Rest {
        Rc::new(Resumption {
            continuation,
            checkpoint: self.save(place),
        })
    }

    /// Whether the built-in `choose` is on, and is the only one.
    #[inline(always)]
    pub fn only_nondeterminism_chooses(&self) -> bool {
        self.plan.only_nondeterminism_chooses
    }

    /// What that `choose` does with its right argument.
    pub fn add_alternative(&mut self, continuation: Continuation, computation: Datum) {
        let place = self.plan.choosers[0];
        let rest = self.rest(continuation, place);
        let state: &mut dyn Any = self.state(place);
        let state = state
            .downcast_mut::<Nondeterminism>()
            .expect("it is built in");
        state.open(Branch { rest, computation });
    }

    #[inline(never)]
    fn show(&mut self, place: usize, out: Sink) {
        out(&self.state(place).take_output());
    }

    #[inline(never)]
    fn jump(&mut self, target: &dyn Any, result: &Datum) -> Result<Action, Box<Fault>> {
        let rest = target
            .downcast_ref::<Rest>()
            .filter(|rest| Rc::ptr_eq(&rest.checkpoint.0.entry, &self.plan))
            .ok_or(Fault::Expired)?;
        self.undo(&rest.checkpoint, result);
        Ok(Action(Next::Jump(Box::new((
            rest.continuation.clone(),
            result.clone(),
        )))))
    }

    /// The store of `state`. Reading and writing cells is so common that the fast evaluator goes straight to it.
    #[inline(always)]
    pub fn store(&self) -> Result<&Store, Fault> {
        let state: &dyn Any = &*self.states[self.place(STATE)?.0];
        Ok(&state.downcast_ref::<State>().expect("it is built in").store)
    }

    #[inline(always)]
    pub fn store_mut(&mut self) -> Result<&mut Store, Fault> {
        let state: &mut dyn Any = self.state(self.place(STATE)?.0);
        Ok(&mut state.downcast_mut::<State>().expect("it is built in").store)
    }

    /// For the step that has just been performed.
    pub fn label(&self, operation: &Operation, arguments: &Arguments, action: &Action) -> Line {
        let call = Call {
            operation,
            arguments,
            rest: None,
        };
        let place = self
            .place(operation.effect)
            .ok()
            .filter(|_| operation.target.is_none());
        place
            .map(|(place, _)| self.states[place].label(call, action))
            .unwrap_or_default()
    }

    #[inline(always)]
    fn save(&mut self, place: usize) -> Checkpoint {
        match &self.current {
            Some(current) if current.0.states.len() == place => current.clone(),
            _ => self
                .current
                .insert(Checkpoint::of(self.states[..place].iter(), &self.plan))
                .clone(),
        }
    }

    /// What a handler of `effect` that is entered now will go back to.
    pub fn checkpoint(&mut self, effect: EffectId) -> Result<Checkpoint, Fault> {
        Ok(self.save(self.place(effect)?.0))
    }

    /// The states of all the effects, from which `before` can take what any handler would have saved.
    pub fn snapshot(&mut self) -> Checkpoint {
        self.save(self.states.len())
    }

    /// The part of a snapshot that a handler of `effect` goes back to.
    pub fn before(&self, effect: EffectId, snapshot: &Checkpoint) -> Result<Checkpoint, Fault> {
        Ok(Checkpoint::of(
            snapshot.0.states[..self.place(effect)?.0].iter(),
            &self.plan,
        ))
    }

    /// Goes back within one branch, carrying a value along.
    pub fn undo(&mut self, checkpoint: &Checkpoint, carried: &Datum) {
        for (place, saved) in checkpoint.0.states.iter().enumerate() {
            if !Rc::ptr_eq(saved, &self.states[place]) {
                let undone = std::mem::replace(&mut self.states[place], saved.clone());
                self.state(place)
                    .after_undo(undone.as_ref(), &Value(carried.clone()));
            }
        }
    }

    fn at_start(&self, place: usize) -> Checkpoint {
        let start = &self.plan.start;
        Checkpoint::of(
            start.order[..place]
                .iter()
                .map(|effect| &start.states[effect.0]),
            &self.plan,
        )
    }

    /// A signal of `effect` has met no handler.
    pub fn undo_all(&mut self, effect: EffectId, carried: &Datum) -> Result<(), Fault> {
        self.undo(&self.at_start(self.place(effect)?.0), carried);
        Ok(())
    }

    /// A branch has ended with an outcome, which is printed next.
    pub fn reach_outcome(&mut self, out: Sink) {
        self.show_pending(out);
        if let (None, Some(chooser)) = (&self.at_first_outcome, self.plan.choosers.last().copied())
        {
            self.at_first_outcome = Some(self.save(chooser));
        }
    }

    fn show_pending(&mut self, out: Sink) {
        for place in 0..self.states.len() {
            if self
                .plan
                .start
                .description(self.plan.start.order[place])
                .writes
            {
                self.show(place, out);
            }
        }
    }

    /// Resumes the newest alternative, if there is one.
    #[inline(always)]
    pub fn backtrack(&mut self) -> Option<(Continuation, Datum)> {
        for chooser in 0..self.plan.choosers.len() {
            if let Some(Branch { rest, computation }) =
                self.state(self.plan.choosers[chooser]).next_branch()
            {
                self.restore(&rest.checkpoint);
                return Some((rest.continuation.clone(), computation));
            }
        }
        None
    }

    #[inline(always)]
    fn restore(&mut self, checkpoint: &Checkpoint) {
        if !self
            .current
            .as_ref()
            .is_some_and(|current| Rc::ptr_eq(&current.0, &checkpoint.0))
        {
            self.states
                .iter_mut()
                .zip(&checkpoint.0.states)
                .for_each(|(state, saved)| state.clone_from(saved));
            self.current = Some(checkpoint.clone());
        }
    }

    /// No alternative is left. Of the states that each branch had for itself, the first outcome's are kept.
    pub fn exhaust(&mut self, out: Sink) {
        if let Some(chooser) = self.plan.choosers.last().copied() {
            let kept = self
                .at_first_outcome
                .take()
                .unwrap_or_else(|| self.at_start(chooser));
            self.restore(&kept);
        }
        self.show_pending(out);
    }

    /// The effects for the next entry.
    pub fn lasting(&self) -> Effects {
        let mut effects = self.plan.start.clone();
        for (effect, state) in self.plan.start.order.iter().zip(&self.states) {
            if effects.description(*effect).is_lasting {
                effects.states[effect.0] = state.clone();
            }
        }
        effects
    }

    /// Each effect that is on, with its state.
    pub fn view(&self) -> impl Iterator<Item = (&'static str, Vec<Line>)> {
        self.plan
            .start
            .stack()
            .zip(&self.states)
            .map(|(description, state)| (description.name, state.view()))
    }
}
