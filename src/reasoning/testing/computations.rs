//! Generating computations, which use the effects that are on.

use super::arguments::recursive_parts;
use super::generator::{Generator, Known};
use super::uses::{int, operate};
use crate::calculus::{Literal, Operator, Primitive, Term, Type, TypeKind, Written};

/// What a computation does before it gives its result.
#[derive(Clone, Copy)]
enum Doing {
    Nothing,
    Print,
    Count,
    Raise,
    Choose,
    Fail,
    Perform,
}

/// Each with its weight, and a constant that is there only if its effect is on.
const EFFECTS: [(u64, Doing, &str); 5] = [
    (5, Doing::Print, "print"),
    (3, Doing::Count, "new"),
    (1, Doing::Raise, "raise"),
    (1, Doing::Choose, "choose"),
    (1, Doing::Fail, "fail"),
];

impl Generator<'_, '_> {
    /// A term of type `T result`. One that cannot give a result ends in some other way, as the last of a stream does.
    pub fn computation(&mut self, result: &Type, has_room: bool) -> Option<Term> {
        let mut options = vec![(6, Doing::Nothing)];
        for (weight, doing, constant) in EFFECTS {
            if self.vocabulary.constant(constant).is_some() {
                options.push((weight, doing));
            }
        }
        if !self.vocabulary.operations.is_empty() {
            options.push((12, Doing::Perform));
        }
        let is_endless = recursive_parts(result) > 0
            && !matches!(
                result.unfolding().as_ref().map(Type::shape),
                Some(TypeKind::Variant(_))
            );
        if is_endless && !(has_room && self.choices.odds(2 + self.size, 1)) {
            return self.ending(result);
        }
        let doing = if has_room {
            self.choices.weighted(&options)
        } else {
            Doing::Nothing
        };
        self.doing(doing, result).or_else(|| self.ending(result))
    }

    fn doing(&mut self, doing: Doing, result: &Type) -> Option<Term> {
        let constant = |name| self.vocabulary.constant(name);
        Some(match doing {
            Doing::Nothing => self.term(result)?.returned(),
            Doing::Print => {
                let print = constant("print")?.apply(self.message());
                Term::bind("_", print, self.term(result)?.returned())
            }
            Doing::Count => self.counting(result)?,
            // A handler may treat one message apart.
            Doing::Raise if !self.vocabulary.strings.is_empty() && self.choices.odds(1, 1) => {
                let strings = &self.vocabulary.strings;
                constant("raise")?.apply(strings[self.choices.index(strings.len())].clone().into())
            }
            Doing::Raise => constant("raise")?.apply(self.message()),
            Doing::Choose => {
                let choose = constant("choose")?.instance(result.clone(), Written::Implied);
                let ty = Type::monad(result.clone());
                choose.apply(self.term(&ty)?).apply(self.term(&ty)?)
            }
            Doing::Fail => constant("fail")?,
            Doing::Perform => self.performing(result)?,
        })
    }

    /// A text that tells this place from the others, and may show the newest number in scope.
    fn message(&mut self) -> Term {
        let letter = self.fresh("abcdefgh", Type::top());
        let letter = Term::from(Literal::text(letter.name()));
        let is_number =
            |known: &&Known| matches!(known.ty.shape(), TypeKind::Primitive(Primitive::Int));
        match (
            self.known.iter().rfind(is_number).cloned(),
            self.vocabulary.constant("show"),
        ) {
            (Some(number), Some(show)) if self.choices.odds(3, 1) => {
                operate(letter, Operator::Concatenate, show.apply(number.term))
            }
            _ => letter,
        }
    }

    /// `let n <= deref r in update r (n + 1); [...]`, whose result may differ from one run to the next.
    fn counting(&mut self, result: &Type) -> Option<Term> {
        let ty = Type::from(Primitive::Int);
        let cell = self.cell(&ty)?;
        let count = self.fresh("nmk", ty.clone());
        let next = operate(count.term.clone(), Operator::Add, int(1));
        let update = self.on_cell("update", &cell.term, &ty)?.apply(next);
        let rest = Term::bind("_", update, self.knowing(&count, result)?.returned());
        Some(count.bound_to(self.on_cell("deref", &cell.term, &ty)?, &rest))
    }

    /// `deref cell` or `update cell`.
    pub fn on_cell(&self, operation: &str, cell: &Term, contents: &Type) -> Option<Term> {
        Some(
            self.vocabulary
                .constant(operation)?
                .instance(contents.clone(), Written::Implied)
                .apply(cell.clone()),
        )
    }

    /// A computation with no result: an exception, a failure, or else an endless loop.
    fn ending(&mut self, result: &Type) -> Option<Term> {
        if let Some(raise) = self.vocabulary.constant("raise") {
            return Some(raise.apply(Literal::text("end").into()));
        }
        if let Some(fail) = self.vocabulary.constant("fail") {
            return Some(fail);
        }
        let ty = Type::monad(result.clone());
        let fix = self
            .vocabulary
            .constant("fix")?
            .instance(ty.clone(), Written::Explicit);
        Some(fix.apply(Term::lambda("loop", ty, Term::var(0))))
    }
}
