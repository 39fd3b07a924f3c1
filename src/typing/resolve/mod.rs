//! From the surface tree to terms and types: names become indices or definitions, and sugar is expanded.
//!
//! This file looks up names, and recovers from errors. The others each resolve some of the forms.

mod bindings;
mod effects;
mod terms;
mod types;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Problem, Scope, Sort, TypeError};
use crate::calculus::{Hole, Kind, Monad, Pattern, PatternKind, Term};
use crate::support::{Binders, Meter, Name, Span, nearest};
use crate::syntax::{Language, Word};

/// What only a run can make, and a source may still name.
pub trait RunTime {
    /// `#number`
    fn cell(&self, number: usize) -> Option<Term>;

    /// A name that no declaration in the scope has.
    fn generated(&self, _name: &Name) -> Option<Term> {
        None
    }
}

/// Turns what was parsed into terms and types, in one scope.
pub struct Resolver<'a> {
    pub scope: &'a Scope,
    pub meter: &'a Meter,
    pub language: Language,
    pub run_time: Option<&'a dyn RunTime>,
    variables: Binders,
    type_variables: Binders,
    /// The non-recursive bindings that are being resolved.
    defining: Vec<Name>,
    /// The declared monad that `[u]` and `let <=` are read in here.
    monad: Option<Rc<Monad>>,
    /// The monad whose definitions are being resolved. In them, `M.bind` is `bind`.
    defining_monad: Option<Name>,
    /// The errors so far. There is a list only inside `recovering`.
    errors: Option<Vec<TypeError>>,
}

type Resolved<T = Term> = Result<T, TypeError>;

/// After this many errors in one entry, the rest of it is not looked at.
const MOST_ERRORS: usize = 20;

fn no_repeats<'n>(names: impl IntoIterator<Item = (&'n Name, Span)>) -> Resolved<()> {
    let mut seen = FxHashMap::default();
    for (name, span) in names {
        if let Some(first) = seen.insert(name, span) {
            let label = name.clone();
            return Err(Problem::DuplicateLabel { label, first }.at(span));
        }
    }
    Ok(())
}

/// That no label occurs twice.
pub fn distinct<'w>(labels: impl IntoIterator<Item = &'w Word>) -> Resolved<()> {
    no_repeats(labels.into_iter().map(|label| (&label.item, label.span)))
}

/// That a pattern has no variable twice, nor a field twice in one record.
pub fn distinct_in_pattern(pattern: &Pattern) -> Resolved<()> {
    for part in pattern.subpatterns() {
        if let PatternKind::Record(fields) = part.kind() {
            no_repeats(fields.names().iter().map(|label| (label, label.span())))?;
        }
    }
    no_repeats(
        pattern
            .variables()
            .filter(|name| !name.is_wildcard())
            .map(|name| (name, name.span())),
    )
}

impl<'a> Resolver<'a> {
    pub fn new(scope: &'a Scope, meter: &'a Meter) -> Self {
        Resolver {
            scope,
            meter,
            language: Language::Core,
            run_time: None,
            variables: Binders::default(),
            type_variables: Binders::default(),
            defining: Vec::new(),
            monad: None,
            defining_monad: None,
            errors: None,
        }
    }

    /// Runs `resolve` so that it goes on after an error, with a hole or an invalid type for what failed.
    /// Gives what it built, and the errors.
    pub fn recovering(
        &mut self,
        resolve: impl FnOnce(&mut Self) -> Resolved,
    ) -> (Term, Vec<TypeError>) {
        self.errors = Some(Vec::new());
        let resolved = resolve(self);
        let mut errors = self.errors.take().unwrap_or_default();
        let term = resolved.unwrap_or_else(|error| {
            errors.push(error);
            Term::new(Kind::Hole(Hole::Unresolved))
        });
        (term, errors)
    }

    /// The result, or if it is an error that can be recovered from, `fallback`.
    fn recover<T>(&mut self, result: Resolved<T>, fallback: impl FnOnce() -> T) -> Resolved<T> {
        match (result, &mut self.errors) {
            (Err(error), Some(errors))
                if errors.len() < MOST_ERRORS && !matches!(*error.problem, Problem::Stop(_)) =>
            {
                errors.push(error);
                Ok(fallback())
            }
            (result, _) => result,
        }
    }

    /// The error for a form that the current language lacks.
    pub fn foreign(&self, form: &'static str, span: Span) -> TypeError {
        Problem::Foreign {
            form,
            language: self.language,
        }
        .at(span)
    }

    fn lookup(&self, name: &str) -> Option<Kind> {
        let global = || self.scope.term(name).map(|term| term.kind().clone());
        self.variables.index_of(name).map(Kind::Var).or_else(global)
    }

    fn name(&self, name: &Name, span: Span) -> Resolved<Kind> {
        let generated = || Some(self.run_time?.generated(name)?.kind().clone());
        self.lookup(name).or_else(generated).ok_or_else(|| {
            let problem = match name.as_str() {
                "fold" | "unfold" => Problem::MissingFoldType,
                _ if self.defining.contains(name) => Problem::NotYetBound(name.clone()),
                _ => self.unbound(name, self.variables.names()),
            };
            problem.at(span)
        })
    }

    /// For a language with binders of its own, of which none is `name`.
    pub fn global(&self, name: &Name, binders: &[Name], span: Span) -> Resolved {
        let declared = self.scope.term(name).map(|term| term.spanning(span));
        declared.ok_or_else(|| self.unbound(name, binders).at(span))
    }

    fn unbound(&self, name: &Name, binders: &[Name]) -> Problem {
        let known = self.scope.terms.keys().chain(binders).map(Name::as_str);
        Problem::Unbound {
            name: name.clone(),
            sort: Sort::Term,
            nearest: nearest(name, known),
        }
    }

    /// What sugar means by `name`, whatever the user has defined since.
    pub fn built_in(&self, name: &str, span: Span) -> Resolved {
        let missing = || {
            Problem::Unbound {
                name: name.into(),
                sort: Sort::Term,
                nearest: None,
            }
            .at(span)
        };
        Ok(self
            .scope
            .built_in(name)
            .ok_or_else(missing)?
            .spanning(span))
    }

    /// Runs `body` with these variables in scope.
    fn under<'n, T>(
        &mut self,
        names: impl IntoIterator<Item = &'n Name>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut count = 0;
        for name in names {
            self.variables.push(name);
            count += 1;
        }
        let body = body(self);
        for _ in 0..count {
            self.variables.pop();
        }
        body
    }
}
