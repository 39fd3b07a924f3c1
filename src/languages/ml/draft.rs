//! A translation while its types and its evidence are still being inferred.

use super::unify::Mono;
use crate::calculus::{Pattern, Site, Term};
use crate::support::{Name, Span};

/// A node of the `Drafts`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Draft(usize);

#[derive(Clone)]
pub enum DraftKind {
    /// Its own place tells it from all other variables, and its binder points to it.
    Variable,
    /// Another draft. Evidence is wanted first, and filled in once it is known.
    Same(Draft),
    /// The form of this term, around other parts. It binds nothing.
    Form(Term, Vec<Draft>),
    Lambda {
        name: Name,
        variable: Draft,
        annotation: Mono,
        body: Draft,
    },
    Let {
        name: Name,
        variable: Draft,
        value: Draft,
        body: Draft,
        is_monadic: bool,
    },
    TypeLambda(Mono, Draft),
    TypeApply(Draft, Mono),
    Fold(Mono, Draft),
    /// The same for a cell that was written with `::`.
    ListCell(Mono, Draft),
    /// A tag, at the type of its variant.
    Inject(Mono, Draft),
    Case {
        subject: Draft,
        arms: Vec<DraftArm>,
        site: Site,
    },
    /// One function of a recursive group. A single one of a pointed type becomes this `fix`.
    Recursive {
        functions: Vec<DraftFunction>,
        selected: usize,
        fix: Term,
    },
}

#[derive(Clone)]
pub struct DraftArm {
    pub pattern: Pattern,
    pub variables: Vec<Draft>,
    pub body: Draft,
}

#[derive(Clone)]
pub struct DraftFunction {
    pub name: Name,
    pub variable: Draft,
    pub ty: Mono,
    pub body: Draft,
}

pub struct Drafts(Vec<(DraftKind, Span)>);

impl Default for Drafts {
    fn default() -> Self {
        Drafts(vec![(DraftKind::Variable, Span::NONE)])
    }
}

impl Drafts {
    pub fn get(&self, draft: Draft) -> &(DraftKind, Span) {
        &self.0[draft.0]
    }

    pub fn add(&mut self, node: DraftKind) -> Draft {
        self.0.push((node, Span::NONE));
        Draft(self.0.len() - 1)
    }

    /// The same draft, with the place of its source.
    pub fn place(&mut self, draft: Draft, span: Span) -> Draft {
        self.0.push((DraftKind::Same(draft), span));
        Draft(self.0.len() - 1)
    }

    /// The variable of a binder just outside the whole draft.
    pub fn outer_variable(&self) -> Draft {
        Draft(0)
    }

    /// Puts evidence into the hole that was left for it.
    pub fn fill(&mut self, hole: Draft, draft: Draft) {
        self.0[hole.0].0 = DraftKind::Same(draft);
    }

    pub fn closed(&mut self, term: Term) -> Draft {
        self.add(DraftKind::Form(term, Vec::new()))
    }

    /// The form that `build` makes, around these parts. It must bind nothing.
    pub fn form<const N: usize>(
        &mut self,
        parts: [Draft; N],
        build: impl FnOnce([Term; N]) -> Term,
    ) -> Draft {
        self.add(DraftKind::Form(
            build(parts.map(|_| Term::var(0))),
            parts.into(),
        ))
    }

    pub fn apply(&mut self, function: Draft, argument: Draft) -> Draft {
        self.form([function, argument], |[function, argument]| {
            function.apply(argument)
        })
    }

    pub fn project(&mut self, record: Draft, label: Name) -> Draft {
        self.form([record], |[record]| record.project(label))
    }
}
