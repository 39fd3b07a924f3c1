//! A match with nested patterns, written with simple `case`s, `if`s and projections. The translations work on
//! that form, since their papers have rules for no other.

use super::{Match, Values};
use crate::calculus::matrix::{PlaceId, Row, Selector, Split, Test};
use crate::calculus::{Arm, Binds, Kind, Literal, Operator, Pattern, Site, Term, TypeKind};
use crate::support::{Halt, Name, deep};

/// A place whose value has a variable.
struct Named {
    place: PlaceId,
    /// By name: whether the variable holds the result of running it.
    is_forced: bool,
}

struct Expansion<'e> {
    of: &'e Match<'e>,
    arms: &'e [Arm],
    /// The subject, unless it is the first of the `named`.
    subject: Option<&'e Term>,
    /// One for each binder that has been passed, outermost first.
    named: Vec<Named>,
}

/// There is no term for a branch that no value takes.
type Expanded = Result<Option<Term>, Halt>;

impl Match<'_> {
    /// `case subject of arms`, with each part of the subject tested at most once.
    pub fn expand(&self, subject: &Term, arms: &[Arm]) -> Expanded {
        let mut expansion = Expansion {
            of: self,
            arms,
            subject: None,
            named: Vec::new(),
        };
        if matches!(subject.kind(), Kind::Var(_)) {
            expansion.subject = Some(subject);
            return expansion.rows(&self.matrix.rows);
        }
        let body = expansion.under(0, false, &self.matrix.rows)?;
        Ok(body.map(|body| {
            Term::new(Kind::Let {
                name: "v".into(),
                value: subject.clone(),
                body,
            })
        }))
    }
}

impl Expansion<'_> {
    fn depth(&self) -> u32 {
        self.named.len() as u32
    }

    fn value(&self, place: PlaceId) -> Term {
        if let Some(level) = self.named.iter().rposition(|named| named.place == place) {
            return Term::level(level as u32, self.depth());
        }
        match (&self.of.matrix.places[place].parent, self.subject) {
            (Some((record, Selector::Field(label))), _) => {
                deep(|| self.opened(*record)).project(label.clone())
            }
            (None, Some(subject)) => subject.shifted(Binds::terms(self.depth())),
            _ => unreachable!("a payload is named when its tag is tested"),
        }
    }

    /// The value at `place`, ready to be taken apart.
    fn opened(&self, place: PlaceId) -> Term {
        let value = self.value(place);
        if self.of.matrix.places[place].is_unfolded {
            Term::new(Kind::Unfold(value))
        } else {
            value
        }
    }

    fn under(&mut self, place: PlaceId, is_forced: bool, rows: &[Row]) -> Expanded {
        self.named.push(Named { place, is_forced });
        let body = deep(|| self.rows(rows));
        self.named.pop();
        body
    }

    fn rows(&mut self, rows: &[Row]) -> Expanded {
        let Some(first) = rows.first() else {
            return Ok(None);
        };
        let Some(place) = first.next_place() else {
            return Ok(Some(self.body(first.arm)));
        };
        if let Some(unforced) = self.outermost_unforced(place) {
            let value = self.value(unforced);
            return Ok(self
                .under(unforced, true, rows)?
                .map(|rest| Term::bind("v", value, rest)));
        }
        if matches!(self.of.types[place].shape(), TypeKind::Bot) {
            return Ok(Some(self.value(place)));
        }
        let mut split = Split::by(place, rows);
        self.of.meter.spend(split.size() + 1, 0)?;
        if self
            .of
            .untested(place, &split.branches, Values::Existing)?
            .is_empty()
        {
            split.otherwise.clear();
        }
        match self.of.types[place].shape() {
            TypeKind::Variant(_) => self.on_tag(place, &split),
            _ => self.on_literal(place, &split),
        }
    }

    /// By name, a value is evaluated by a `let <=` before it is looked into.
    fn outermost_unforced(&self, place: PlaceId) -> Option<PlaceId> {
        if !self.of.is_by_name {
            return None;
        }
        let mut outermost = None;
        let mut next = Some(place);
        while let Some(place) = next
            && !self.is_forced(place)
        {
            outermost = Some(place);
            next = self.of.matrix.places[place]
                .parent
                .as_ref()
                .map(|(parent, _)| *parent);
        }
        outermost
    }

    fn is_forced(&self, place: PlaceId) -> bool {
        self.named
            .iter()
            .any(|named| named.is_forced && named.place == place)
    }

    fn body(&self, arm: usize) -> Term {
        let variables = &self.of.matrix.variables[arm];
        let replace = |index: u32| match variables.iter().rev().nth(index as usize) {
            Some(place) => self.value(*place),
            None => Term::var(index - variables.len() as u32 + self.depth()),
        };
        self.arms[arm].body.substitute(Some(&replace), None)
    }

    fn on_tag(&mut self, place: PlaceId, split: &Split) -> Expanded {
        let mut arms = Vec::new();
        for (test, rows) in &split.branches {
            let Test::Tag(tag) = test else { continue };
            let payload = self.of.matrix.part(place, Selector::Payload(tag.clone()));
            if self.of.can_pass(place, test, Values::Conceivable)?
                && let Some(payload) = payload
                && let Some(body) = self.under(payload, false, rows)?
            {
                arms.push(Arm::tagged(tag.clone(), self.name_of(payload), body));
            }
        }
        // The `_` binds a variable too, which stands for no place.
        let otherwise = self.under(PlaceId::MAX, false, &split.otherwise)?;
        arms.extend(otherwise.map(|body| Arm {
            pattern: Pattern::variable("_".into()),
            body,
            site: Site::Case,
        }));
        Ok((!arms.is_empty()).then(|| Term::new(Kind::Case(self.opened(place), arms))))
    }

    /// The name that some arm gives the value at `place`.
    fn name_of(&self, place: PlaceId) -> Name {
        let arms = self.arms.iter().zip(&self.of.matrix.variables);
        let mut named = arms.flat_map(|(arm, places)| arm.pattern.variables().zip(places));
        named
            .find(|(name, at)| **at == place && !name.is_wildcard())
            .map_or("y".into(), |(name, _)| name.clone())
    }

    fn on_literal(&mut self, place: PlaceId, split: &Split) -> Expanded {
        let mut rest = deep(|| self.rows(&split.otherwise))?;
        for (test, rows) in split.branches.iter().rev() {
            let (Test::Literal(literal), Some(body)) = (test, deep(|| self.rows(rows))?) else {
                continue;
            };
            let value = self.opened(place);
            rest = Some(match (rest, literal) {
                (None, _) => body,
                (Some(rest), Literal::Bool(true)) => Term::new(Kind::If(value, body, rest)),
                (Some(rest), Literal::Bool(false)) => Term::new(Kind::If(value, rest, body)),
                (Some(rest), _) => {
                    let test = Kind::Operate(Operator::Equal, value, literal.clone().into());
                    Term::new(Kind::If(Term::new(test), body, rest))
                }
            });
        }
        Ok(rest)
    }
}
