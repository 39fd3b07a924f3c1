//! Printing handlers, and the forms of a declared monad.

use std::rc::Rc;

use super::names::{Use, term_mentions_type};
use super::patterns::Level as PatternLevel;
use super::places::ANYWHERE;
use super::types::Level as TypeLevel;
use super::{Mark, Printed, Printer};
use crate::calculus::{Clause, Handler, Kind, Monad, Term, Variable, Written};
use crate::support::Name;

impl Printer<'_> {
    /// `try t catch {...}`. The stored type is shown where reading the text back would not find it.
    pub(super) fn handler(&mut self, term: &Term, handler: &Handler) -> Printed {
        let is_marked = self
            .handler
            .take_if(|address| *address == term.address())
            .is_some();
        let marked =
            |p: &mut Self, [open, close]: [Mark; 2], body: &dyn Fn(&mut Self) -> Printed| {
                if is_marked {
                    p.marked(open, close, body)
                } else {
                    body(p)
                }
            };
        self.put("try")?;
        self.hanging(|p| {
            marked(p, [Mark::CapturedStart, Mark::CapturedEnd], &|p| {
                p.term(&handler.body, ANYWHERE)
            })
        })?;
        self.gap()?;
        marked(self, [Mark::HandlerStart, Mark::HandlerEnd], &|p| {
            p.put("catch ")?;
            if !handler.result.has_gap()
                && (p.notation.explicit
                    || handler.is_result_written
                    || p.narrowed.contains(&term.address()))
            {
                p.put('@')?;
                p.ty(&handler.result, TypeLevel::Atom)?;
                p.put(' ')?;
            }
            p.separated(["{", ",", "}"], &handler.clauses, Self::clause)
        })
    }

    fn clause(&mut self, clause: &Clause) -> Printed {
        let names = self.choose_names(&clause.variables(), &[&clause.body]);
        let mut chosen = names.iter();
        match &clause.operation {
            None => {
                self.put('[')?;
                self.pattern(&clause.parameters[0], PatternLevel::Cons, &mut chosen)?;
                self.put(']')?;
            }
            Some(operation) => {
                self.term(operation, ANYWHERE)?;
                self.clause_types(clause)?;
                for pattern in clause.parameters.iter() {
                    self.put(' ')?;
                    self.pattern(pattern, PatternLevel::Atom, &mut chosen)?;
                }
            }
        }
        self.symbol(" =>", " ⇒")?;
        self.under(&names, |p| p.hanging(|p| p.term(&clause.body, ANYWHERE)))?;
        for _ in clause.type_names.iter() {
            self.types.pop();
        }
        Ok(())
    }

    /// Goes under a clause's type variables, and prints them if they are needed.
    fn clause_types(&mut self, clause: &Clause) -> Printed {
        let count = clause.type_names.len() as u32;
        let is_needed = self.notation.explicit
            || clause.type_names.iter().any(|name| name.span().is_known())
            || self.shows_type_variables(&clause.body, count);
        for (position, written) in (0..count).zip(clause.type_names.iter()) {
            let later = count - 1 - position;
            let name = self.types.choose(written, |used| match used {
                // An earlier variable of the same clause has this name.
                Use::Index(index) if index <= position => true,
                Use::Index(index) => clause.body.mentions(Variable::Type(index + later)),
                global => term_mentions_type(&clause.body, &global),
            });
            if is_needed {
                self.put(format_args!(" @{name}"))?;
            }
            self.types.push(name);
        }
        Ok(())
    }

    /// Whether the text of `body` will mention one of the innermost `count` type variables.
    fn shows_type_variables(&self, body: &Term, count: u32) -> bool {
        let mut found = false;
        body.walk(|part, depth| {
            let is_shown = match part.kind() {
                Kind::TypeApply(function, _, Written::Implied) => {
                    self.shows_type_argument(function)
                }
                Kind::Fold(_, _, Written::Implied) | Kind::InMonad(_) | Kind::Handle(_) => false,
                _ => true,
            };
            if is_shown && let Some(ty) = part.kind().annotation() {
                found |= (0..count).any(|index| ty.mentions_index(depth.types + index));
            }
            count > 0 && !found
        });
        found
    }

    /// The monad of `term`, if that is not the one in force here, so that it needs an `M.(...)` around it.
    /// The inner `None` stands for `T`.
    pub(super) fn other_monad(&self, term: &Term) -> Option<Option<Rc<Monad>>> {
        match (term.kind(), &self.monad) {
            (Kind::InMonad(form), Some(current)) if form.monad.is_same(current) => None,
            (Kind::InMonad(form), _) => Some(Some(form.monad.clone())),
            (Kind::Return(_) | Kind::Bind { .. }, Some(_)) => Some(None),
            _ => None,
        }
    }

    /// `M.(term)`
    pub(super) fn in_monad(&mut self, monad: Option<Rc<Monad>>, term: &Term) -> Printed {
        let name = monad
            .as_ref()
            .map_or_else(|| "T".into(), |monad| self.monad_name(monad));
        self.put(format_args!("{name}."))?;
        let outer = std::mem::replace(&mut self.monad, monad);
        self.parenthesised(true, |p| p.group(|p| p.term(term, ANYWHERE)))?;
        self.monad = outer;
        Ok(())
    }

    /// A monad that has been declared again has the number that its `bind` has.
    fn monad_name(&self, monad: &Monad) -> Name {
        let spelling = self.notation.outdated.of_term(&monad.bind);
        match spelling.and_then(|spelling| spelling.rsplit_once('\'')) {
            Some((_, number)) => format!("{}'{number}", monad.alias.name).into(),
            None => monad.alias.name.clone(),
        }
    }
}
