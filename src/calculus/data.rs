//! Looking into data: matching, comparing, and showing. Each evaluator has values of its own, and
//! lends them to this one set of rules through `Inspect`.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::{
    Arm, Kind, Labels, Literal, Operator, Pattern, PatternKind, Primitive, Term, Type, TypeKind,
};
use crate::support::{Halt, Meter, Name, deep};

/// The outermost form of a value, behind any `fold`.
pub enum View<'a, V: Clone> {
    Literal(Literal),
    Tag(&'a Name, Cow<'a, V>),
    Record(&'a Labels, &'a [V]),
    /// Something else, or something that is not evaluated yet.
    Other,
}

/// A value that can be taken apart.
pub trait Inspect: Clone {
    fn view(&self) -> View<'_, Self>;

    /// `self.label`, left as a projection.
    fn projection(&self, label: &Name) -> Self;

    /// A field of a record. One that `fix` has made does not have its fields at hand, and is projected.
    fn field(&self, label: &Name) -> Self {
        match self.view() {
            View::Record(labels, fields) if let Some(position) = labels.find(label) => {
                fields[position].clone()
            }
            _ => self.projection(label),
        }
    }
}

impl Inspect for Term {
    fn view(&self) -> View<'_, Term> {
        let mut term = self;
        while let Kind::Fold(_, inner, _) = term.kind() {
            term = inner;
        }
        match term.kind() {
            Kind::Literal(literal) => View::Literal(literal.clone()),
            Kind::Tag(tag, payload) => View::Tag(tag, Cow::Borrowed(payload)),
            Kind::Record(fields) => View::Record(&fields.labels, &fields.items),
            _ => View::Other,
        }
    }

    fn projection(&self, label: &Name) -> Term {
        self.clone().project(label.clone())
    }
}

/// How a value stands to a pattern. A record fits only as well as its worst field, and the worst comes first here.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Fails,
    /// A part that the pattern tests is not evaluated yet.
    Waits,
    Matches,
}

fn fit<V: Inspect>(pattern: &Pattern, value: &V, bound: &mut Vec<V>) -> Fit {
    deep(|| match (pattern.kind(), value.view()) {
        (PatternKind::Variable(_), _) => {
            bound.push(value.clone());
            Fit::Matches
        }
        (PatternKind::Unfold(inner), _) => fit(inner, value, bound),
        (PatternKind::Record(fields), _) => {
            let fits = fields
                .iter()
                .map(|(label, field)| fit(field, &value.field(label), bound));
            fits.min().unwrap_or(Fit::Matches)
        }
        (PatternKind::Tag(wanted, inner), View::Tag(tag, payload)) if wanted == tag => {
            fit(inner, &*payload, bound)
        }
        (PatternKind::Literal(wanted), View::Literal(literal)) if *wanted == literal => {
            Fit::Matches
        }
        (_, View::Other) => Fit::Waits,
        _ => Fit::Fails,
    })
}

/// The values of the pattern's variables. There are none if the value does not match, or does not yet.
pub(super) fn match_pattern<V: Inspect>(pattern: &Pattern, value: &V) -> Option<Vec<V>> {
    let mut bound = Vec::new();
    match fit(pattern, value, &mut bound) {
        Fit::Matches => Some(bound),
        Fit::Waits | Fit::Fails => None,
    }
}

/// The first arm that matches, with the values of its variables. There is none while an earlier arm must wait.
pub fn select_arm<'a, V: Inspect>(arms: &'a [Arm], subject: &V) -> Option<(&'a Arm, Vec<V>)> {
    let mut bound = Vec::new();
    for arm in arms {
        match fit(&arm.pattern, subject, &mut bound) {
            Fit::Matches => return Some((arm, bound)),
            Fit::Waits => return None,
            Fit::Fails => bound.clear(),
        }
    }
    None
}

/// Remembers the full unfolding of each `mu` type that a walk over data meets.
#[derive(Default)]
struct Unfoldings(rustc_hash::FxHashMap<Type, Type>);

impl Unfoldings {
    fn of(&mut self, ty: &Type) -> Type {
        if !matches!(ty.shape(), TypeKind::Mu { .. }) {
            return ty.clone();
        }
        self.0
            .entry(ty.clone())
            .or_insert_with(|| ty.fully_unfolded())
            .clone()
    }
}

/// Literals as values of the type `ty`. As floats, `nan` has no place in the order.
fn order(left: &Literal, right: &Literal, ty: Primitive) -> Option<Ordering> {
    match ty {
        Primitive::Float => left.as_float()?.partial_cmp(&right.as_float()?),
        _ => (left == right).then_some(Ordering::Equal),
    }
}

/// The rule `prim` for a comparison at the type `ty`, whose hidden fields do not count. There is no
/// answer while a part that it needs is not evaluated.
pub fn compare_data<V: Inspect>(
    operator: Operator,
    ty: &Type,
    left: &V,
    right: &V,
    meter: &Meter,
) -> Result<Option<bool>, Halt> {
    let verdict = |order: Option<Ordering>| match order {
        Some(order) => operator.compare(order, Ordering::Equal),
        None => Some(operator == Operator::NotEqual),
    };
    let mut unfoldings = Unfoldings::default();
    let mut waiting = vec![(ty.clone(), left.clone(), right.clone())];
    while let Some((ty, left, right)) = waiting.pop() {
        meter.tick()?;
        match (unfoldings.of(&ty).shape(), left.view(), right.view()) {
            (TypeKind::Record(fields), ..) => {
                let pair = |(label, ty): (&Name, &Type)| {
                    (ty.clone(), left.field(label), right.field(label))
                };
                waiting.extend(fields.iter().rev().map(pair));
            }
            (TypeKind::Variant(tags), View::Tag(tag, ours), View::Tag(other, theirs)) => {
                match tags.find(tag) {
                    Some(ty) if tag == other => {
                        waiting.push((ty.clone(), ours.into_owned(), theirs.into_owned()))
                    }
                    _ => return Ok(verdict(None)),
                }
            }
            (TypeKind::Primitive(primitive), View::Literal(ours), View::Literal(theirs)) => {
                meter.spend(ours.bytes() / 64, 0)?;
                let order = order(&ours, &theirs, *primitive);
                if order != Some(Ordering::Equal) {
                    return Ok(verdict(order));
                }
            }
            _ => return Ok(None),
        }
    }
    Ok(verdict(Some(Ordering::Equal)))
}

/// What the type `ty` shows of a datum: its own fields in its own order, and each number as it is at that
/// type. There is none while a part is not evaluated.
pub fn seen_at<V: Inspect>(value: &V, ty: &Type, meter: &Meter) -> Result<Option<Term>, Halt> {
    let seen = see(value, ty, &mut Unfoldings::default(), meter);
    meter.status().map(|()| seen)
}

fn see<V: Inspect>(
    value: &V,
    ty: &Type,
    unfoldings: &mut Unfoldings,
    meter: &Meter,
) -> Option<Term> {
    meter.tick().ok()?;
    let unfolded = unfoldings.of(ty);
    let mut part = |value: &V, ty: &Type| deep(|| see(value, ty, unfoldings, meter));
    let seen = match (unfolded.shape(), value.view()) {
        (TypeKind::Record(fields), _) => {
            let parts = fields
                .iter()
                .map(|(label, ty)| part(&value.field(label), ty));
            Term::new(Kind::Record(fields.holding(parts.collect::<Option<_>>()?)))
        }
        (TypeKind::Variant(tags), View::Tag(tag, payload)) => {
            part(&payload, tags.find(tag)?)?.tagged(tag.clone())
        }
        (TypeKind::Primitive(Primitive::Float), View::Literal(number)) => {
            Literal::Float(number.as_float()?).into()
        }
        (TypeKind::Primitive(_), View::Literal(literal)) => literal.into(),
        _ => return None,
    };
    // A list is printed in brackets, whatever its type is called. No other `fold` is shown.
    let is_list = matches!(ty.shape(), TypeKind::Mu { .. }) && has_list_tags_only(&unfolded);
    Some(if is_list && super::print::is_list_cell(&seen) {
        Term::list_cell(None, seen)
    } else {
        seen
    })
}

fn has_list_tags_only(ty: &Type) -> bool {
    let TypeKind::Variant(tags) = ty.shape() else {
        return false;
    };
    tags.names()
        .iter()
        .all(|tag| matches!(tag.as_str(), "Nil" | "Cons"))
}
