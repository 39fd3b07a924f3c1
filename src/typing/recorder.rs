//! The checker's notes on what it did, from which strong and weak derivations are both read.

use std::rc::Rc;

use super::{Context, Derivation, Judgement, Rule};
use crate::calculus::{Kind, Term, Type};
use crate::support::deep;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct NoteId(usize);

struct Note {
    conclusion: Judgement,
    premises: Vec<NoteId>,
    /// That the type argument is within its bound.
    bound: Option<Rc<Derivation>>,
    /// That the type is below the one that the enclosing rule needs.
    raised: Option<Rc<Derivation>>,
}

#[derive(Default)]
pub struct Recorder {
    notes: Vec<Note>,
    /// The notes that are not yet a premise of another.
    unclaimed: Vec<NoteId>,
    pub context: Context,
    /// For the next type application.
    pub bound: Option<Rc<Derivation>>,
}

impl Recorder {
    pub fn mark(&self) -> usize {
        self.unclaimed.len()
    }

    /// Makes all notes since `mark` the premises of a new one.
    pub fn conclude(&mut self, mark: usize, term: &Term, ty: Option<&Type>) -> NoteId {
        let conclusion =
            Judgement::Typing { context: self.context.clone(), term: term.clone(), ty: ty.cloned() };
        let premises = self.unclaimed.split_off(mark);
        self.notes.push(Note { conclusion, premises, bound: self.bound.take(), raised: None });
        self.resume(NoteId(self.notes.len() - 1))
    }

    /// Sets the newest note aside, for a term that was checked ahead of its turn.
    pub fn postpone(&mut self) {
        self.unclaimed.pop();
    }

    pub fn resume(&mut self, note: NoteId) -> NoteId {
        self.unclaimed.push(note);
        note
    }

    pub fn raise(&mut self, note: NoteId, by: Rc<Derivation>) {
        let raised = &mut self.notes[note.0].raised;
        *raised = Some(
            raised
                .take()
                .filter(|first| first.rule != Rule::Refl)
                .into_iter()
                .fold(by, |by, first| first.then(by)),
        );
    }

    /// Brunotte's Figure 9, where subtyping is a premise of the rules that need it; or with `is_weak`
    /// Figure 7, where it comes in by T-Sub.
    pub fn derivation(&self, is_weak: bool) -> Option<Rc<Derivation>> {
        let root = *self.unclaimed.last()?;
        self.as_premises(root, is_weak, false).into_iter().next()
    }

    fn as_premises(&self, id: NoteId, is_weak: bool, keeps_refl: bool) -> Vec<Rc<Derivation>> {
        let note = &self.notes[id.0];
        let is_application = match &note.conclusion {
            Judgement::Typing { term, .. } => matches!(term.kind(), Kind::Apply(..)),
            Judgement::Subtyping { .. } => false,
        };
        let each = |(position, premise): (usize, &NoteId)| {
            deep(|| self.as_premises(*premise, is_weak, is_application && position == 1 && !is_weak))
        };
        let premises = note.premises.iter().enumerate().flat_map(each).chain(note.bound.clone()).collect();
        let own = Derivation::new(Rule::Typing, note.conclusion.clone(), premises);
        match note.raised.clone().filter(|raised| keeps_refl || raised.rule != Rule::Refl) {
            Some(raised) if is_weak => vec![own.subsumed(raised)],
            raised => std::iter::once(own).chain(raised).collect(),
        }
    }
}
