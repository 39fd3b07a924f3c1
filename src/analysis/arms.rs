//! Filling in the arms that a `case` lacks.

use std::ops::Range;

use super::entry::Reading;
use super::names::Matching;
use super::{Analysis, Fix, TextEdit};
use crate::calculus::{
    Arm, Kind, Literal, Pattern, PatternKind, Primitive, Site, Term, Type, TypeKind,
};
use crate::support::{Span, deep};
use crate::syntax::Language;
use crate::typing::Match;

const MOST_ARMS: usize = 1000;

impl Analysis {
    /// For the innermost `case` at a place that misses some values.
    pub(super) fn missing_arms(&self, range: Range<usize>) -> Option<Fix> {
        let entry = self.entry_at(range.start)?;
        let reading = self.reading(entry);
        let start = entry.placement.in_entry(range.start);
        let end = entry.placement.in_entry(range.end);
        let touches = |matching: &&Matching| {
            matching.span.bytes().start <= end && start <= matching.span.bytes().end
        };
        let mut around = reading.names().matchings.iter().rev().filter(touches);
        around.find_map(|matching| {
            let last_body = matching.last_body?;
            let missing = missing_patterns(&reading, matching)?;
            Some(Fix {
                title: "Add the missing arms".into(),
                edits: insertion(&reading, matching, last_body, &missing)?,
            })
        })
    }
}

/// The mending of `case t of` has made up its one pattern.
fn is_written(pattern: &Pattern) -> bool {
    !pattern.span().bytes().is_empty()
}

/// The checker names only some of the values that are missed, so it is asked until there are none.
fn missing_patterns(reading: &Reading, matching: &Matching) -> Option<Vec<Pattern>> {
    let subject = &reading.types().term(matching.subject)?.ty;
    if subject.has_gap() {
        return None;
    }
    let arm = |pattern: Pattern| Arm {
        pattern,
        body: Term::unit(),
        site: Site::Case,
    };
    let written = matching.patterns.iter().filter(|each| is_written(each));
    let mut arms: Vec<_> = written.cloned().map(arm).collect();
    let given = arms.len();
    if given == 0 {
        arms.push(arm(first_pattern(reading, subject)?));
    }
    let is_by_name = reading.entry.state.language == Language::ByName;
    let mut subtyping = reading.entry.state.subtyping(&reading.meter);
    while arms.len() - given < MOST_ARMS {
        let found = Match::new(&arms, subject, is_by_name, &mut subtyping).ok()?;
        let missed = found.missed_values().ok()?;
        if missed.is_empty() {
            break;
        }
        arms.extend(missed.iter().map(pattern_of).map(arm));
    }
    let missing: Vec<_> = arms.drain(given..).map(|arm| arm.pattern).collect();
    (!missing.is_empty()).then_some(missing)
}

/// One case of a type, from which the checker can tell the others.
fn first_pattern(reading: &Reading, ty: &Type) -> Option<Pattern> {
    let kind = match reading.exposed(ty).shape() {
        TypeKind::Primitive(Primitive::Bool) => PatternKind::Literal(Literal::Bool(true)),
        TypeKind::Variant(tags) if tags.get("Nil").is_some() && tags.get("Cons").is_some() => {
            return Some(Pattern::nil(Span::NONE));
        }
        TypeKind::Variant(tags) => {
            let (tag, payload) = tags.iter().next()?;
            let is_bare = payload.unaliased().is_unit();
            let payload = if is_bare {
                wildcard().shortened()
            } else {
                wildcard()
            };
            PatternKind::Tag(tag.clone(), payload)
        }
        _ => return None,
    };
    Some(Pattern::new(Span::NONE, kind))
}

fn wildcard() -> Pattern {
    Pattern::variable("_".into())
}

/// A pattern for a missed value. Numbers and strings cannot all be listed, so it takes any of those.
fn pattern_of(value: &Term) -> Pattern {
    let part = |part: &Term| deep(|| pattern_of(part));
    let kind = match value.kind() {
        Kind::Literal(Literal::Bool(truth)) => PatternKind::Literal(Literal::Bool(*truth)),
        Kind::Tag(tag, payload) if payload.is_unit() => {
            PatternKind::Tag(tag.clone(), wildcard().shortened())
        }
        Kind::Tag(tag, payload) => PatternKind::Tag(tag.clone(), part(payload)),
        Kind::Record(fields) => PatternKind::Record(fields.map(part)),
        Kind::Fold(_, cell, _) => match cell.kind() {
            Kind::Tag(_, payload) if payload.is_unit() => return Pattern::nil(Span::NONE),
            _ => PatternKind::Unfold(part(cell)),
        },
        _ => return wildcard(),
    };
    Pattern::new(Span::NONE, kind)
}

/// The new arms go after the last one: each on a line of its own, if that one is.
fn insertion(
    reading: &Reading,
    matching: &Matching,
    last_body: Span,
    missing: &[Pattern],
) -> Option<Vec<TextEdit>> {
    let placement = &reading.entry.placement;
    let document = &placement.document;
    let last_pattern = matching.patterns.last()?;
    let pattern_start = placement.in_document(last_pattern.span().bytes().start);
    let line_start = document.line(document.line_of(pattern_start)).start;
    let before = &document.text()[line_start..pattern_start];
    let separator = match before.trim() {
        "|" => format!("{}{before}", document.line_ending()),
        "" => format!(
            "{}{}| ",
            document.line_ending(),
            before.strip_suffix("  ").unwrap_or(before)
        ),
        _ => " | ".into(),
    };
    let arm = |pattern| format!("{} => ???", reading.notation.pattern(pattern));
    let arms = missing.iter().map(arm).collect::<Vec<_>>().join(&separator);

    let body = placement.range(last_body.bytes());
    let insert = |at: usize, text: String| TextEdit {
        range: at..at,
        text,
    };
    if !is_written(last_pattern) {
        let joint = if matching.patterns.len() == 1 || before.ends_with('|') {
            " "
        } else {
            " | "
        };
        return Some(vec![insert(body.end, format!("{joint}{arms}"))]);
    }
    // A `case` at the end of the last arm would take the new ones for its own.
    let ends_in_case = reading.names().matchings.iter().any(|inner| {
        inner.span.bytes().start >= last_body.bytes().start
            && inner
                .last_body
                .is_some_and(|end| end.bytes().end == last_body.bytes().end)
    });
    Some(if ends_in_case {
        vec![
            insert(body.start, "(".into()),
            insert(body.end, format!("){separator}{arms}")),
        ]
    } else {
        vec![insert(body.end, format!("{separator}{arms}"))]
    })
}
