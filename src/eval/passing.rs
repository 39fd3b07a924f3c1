//! Handlers that pass a state along, with clauses such as `put t k => [\s. let g <= k {} in g t]`.
//!
//! Such a clause leaves a frame under its handler, which waits to apply the handler's result to the state. The next
//! operation would capture a resumption, give a function to that frame, and come straight back to a frame just like
//! it. So instead the body of the function runs on top of the stack, and changes the state in that frame. For its
//! `k` it has the place of the frame.

use super::clauses::each_way_ends;
use super::fault::{Go, PROGRESS};
use super::frames::{Mode, PASS_STATE};
use super::program::SharedTerms;
use super::slots::{Slot, Slots, Source};
use super::thread::Thread;
use crate::calculus::{Clause, Kind, Pattern, Term, Variable};
use crate::effects::Sink;
use crate::values::{Datum, Pool};

/// The parts of `let g <= k answer in g state`.
pub struct PassingTerm<'t> {
    pub k: &'t Term,
    pub answer: &'t Term,
    /// It is under the binder of `g`, which it does not use.
    pub state: &'t Term,
}

impl PassingTerm<'_> {
    /// The state is computed before `k` is called, so it must call nothing itself.
    pub fn of(term: &Term) -> Option<PassingTerm<'_>> {
        let Kind::Bind { first, rest, .. } = term.kind() else {
            return None;
        };
        let (Kind::Apply(k, answer), Kind::Apply(g, state)) = (first.kind(), rest.kind()) else {
            return None;
        };
        let is_call = |part: &Term| {
            matches!(
                part.kind(),
                Kind::Apply(..) | Kind::TypeApply(..) | Kind::Defined(_) | Kind::InMonad(_)
            )
        };
        let is_passing = matches!((k.kind(), g.kind()), (Kind::Var(_), Kind::Var(0)))
            && !state.mentions(Variable::Term(0))
            && !state.any(is_call);
        is_passing.then_some(PassingTerm { k, answer, state })
    }
}

/// For a clause that is `[\s. t]`, where each way through `t` ends by passing a state: the clause with `s` as its last
/// parameter, and `t` as its body.
pub fn with_state_as_parameter(clause: &Clause) -> Option<Clause> {
    let Kind::Return(function) = clause.body.kind() else {
        return None;
    };
    let Kind::Lambda { name, body, .. } = function.kind() else {
        return None;
    };
    let mut parameters = clause.parameters.to_vec();
    parameters.push(Pattern::variable(name.clone()));
    each_way_ends(body, 1, passes).then(|| Clause {
        parameters: parameters.into(),
        body: body.clone(),
        ..clause.clone()
    })
}

/// Whether a `let <=` passes a state by the variable `k`, and does not use it otherwise. No other may come before
/// that, as it could have an effect.
fn passes(term: &Term, k: u32) -> Option<bool> {
    if !matches!(term.kind(), Kind::Bind { .. }) {
        return None;
    }
    Some(PassingTerm::of(term).is_some_and(|passing| {
        matches!(passing.k.kind(), Kind::Var(index) if *index == k)
            && !passing.answer.mentions(Variable::Term(k))
            && !passing.state.mentions(Variable::Term(k + 1))
    }))
}

/// The instruction for `let g <= k answer in g state` in tail position.
pub struct Passing {
    pub k: Slot,
    pub answer: Source,
    pub state: Source,
    /// The computation `let g <= {} in g state`, by which the frame is printed.
    pub reminder: Source,
    pub height: Slot,
}

impl Passing {
    /// The slots of the frame that waits.
    #[inline(always)]
    pub fn waiting_frame(&self, frame: &(impl Slots + ?Sized)) -> [Datum; 2] {
        [
            frame.read(&self.state).clone(),
            frame.read(&self.reminder).clone(),
        ]
    }
}

/// Changes the waiting frame that begins at this place of the stack.
#[inline(always)]
pub fn replace_waiting_frame(
    stack: &mut [Datum],
    place: usize,
    [state, reminder]: [Datum; 2],
    pool: &mut Pool,
) {
    pool.release(std::mem::replace(&mut stack[place], state));
    pool.release(std::mem::replace(&mut stack[place + 1], reminder));
}

/// The reminder in the slots of a waiting frame.
pub fn reminder(slots: &[Datum]) -> &Datum {
    slots.get(1).expect(PROGRESS)
}

impl Thread<'_> {
    /// With a real `k`: makes the current frame a waiting one, and calls `k`.
    pub(super) fn pass_state(
        &mut self,
        passing: &Passing,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go {
        let stack = &mut self.stack;
        let k = stack.get(passing.k).clone();
        let answer = stack.frame().read(&passing.answer).clone();
        let waiting = passing.waiting_frame(stack.frame());
        stack.truncate(stack.base);
        stack.push_all(&waiting);
        stack.open_frame(stack.top, PASS_STATE)?;
        stack.push(answer);
        self.apply(k, Mode::Run, shared, out)
    }

    /// The function has arrived in a waiting frame.
    pub(super) fn apply_to_state(&mut self, shared: &mut SharedTerms, out: Sink) -> Go {
        let function = self.stack.pop();
        self.stack.truncate(self.stack.base + 1);
        self.apply(function, Mode::Run, shared, out)
    }
}
