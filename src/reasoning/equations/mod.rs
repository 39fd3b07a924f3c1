//! The equations of the metalanguage (Schwinghammer, Tables 2 and 5). Most are decided by normalisation, and
//! `search.rs` looks for a use of the others.

mod effect_laws;
mod evaluation;
mod neutral;
mod read_back;
mod reader;
mod search;
mod values;

pub use values::NoNormalForm;

use crate::calculus::{Kind, Likeness, Term, Type};
use crate::support::{Halt, Meter};
use crate::typing::Subtyping;
use reader::{Reader, Shape};
use values::Normalised;

/// What the equations say of two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Equal,
    /// Their forms differ, and no law that normalisation leaves out could close the difference.
    NotEqual,
    Undecided,
}

pub struct Equality {
    pub verdict: Verdict,
    /// Shown unless the terms are equal. If normalisation gave up, they are the terms themselves.
    pub normal_forms: [Term; 2],
}

/// The term without redexes, and as short as the eta rules make it. It has the type `ty`, as the term must.
pub fn normal_form(term: &Term, ty: &Type, subtyping: &mut Subtyping) -> Normalised<Term> {
    let level = subtyping.bases.open_variables;
    Reader::new(subtyping, Shape::Short, level).normalise(term, ty)
}

/// Both terms must have the type `ty`.
pub fn compare(terms: [&Term; 2], ty: &Type, subtyping: &mut Subtyping) -> Result<Equality, Halt> {
    match decide(terms, ty, subtyping) {
        Ok(equality) => Ok(equality),
        Err(NoNormalForm::Diverges) => Ok(as_given(terms, Verdict::Undecided)),
        Err(NoNormalForm::Halt(halt)) => Err(halt),
    }
}

fn as_given(terms: [&Term; 2], verdict: Verdict) -> Equality {
    Equality {
        verdict,
        normal_forms: terms.map(Term::clone),
    }
}

/// Compares the terms, then their long forms, then their short forms, and at last searches.
fn decide(terms: [&Term; 2], ty: &Type, subtyping: &mut Subtyping) -> Normalised<Equality> {
    let meter = subtyping.meter;
    let are_alike = |left: &Term, right: &Term| left.is_like(right, Likeness::Exact, meter);
    if are_alike(terms[0], terms[1])? {
        return Ok(as_given(terms, Verdict::Equal));
    }
    let level = subtyping.bases.open_variables;
    let mut reader = Reader::new(subtyping, Shape::Long, level);
    let left = reader.normalise(terms[0], ty)?;
    let right = reader.normalise(terms[1], ty)?;
    if are_alike(&left, &right)? {
        return Ok(as_given(terms, Verdict::Equal));
    }
    let is_doubtful = |term: &Term| term.any(|part| reader.doubtful.contains_key(&part.address()));
    let is_refuted = !reader.has_unused_laws && surely_differ(&left, &right, &is_doubtful, meter)?;
    let normal_forms = [
        normal_form(terms[0], ty, subtyping)?,
        normal_form(terms[1], ty, subtyping)?,
    ];
    if is_refuted {
        return Ok(Equality {
            verdict: Verdict::NotEqual,
            normal_forms,
        });
    }
    // Under a branch no type guides the long form, and the short one may get further.
    if are_alike(&normal_forms[0], &normal_forms[1])?
        || search::can_equate(&left, &right, ty, subtyping)?
    {
        return Ok(as_given(terms, Verdict::Equal));
    }
    Ok(Equality {
        verdict: Verdict::Undecided,
        normal_forms,
    })
}

/// Each subterm of `left`, with the one at its place in `right`.
fn paired_parts<'t>(left: &'t Term, right: &'t Term) -> impl Iterator<Item = (&'t Term, &'t Term)> {
    let pairs = left.kind().children().zip(right.kind().children());
    pairs.map(|((ours, _), (theirs, _))| (ours, theirs))
}

/// Whether, under the same constructors, there are two different parts that no unused equation touches.
fn surely_differ(
    left: &Term,
    right: &Term,
    is_doubtful: &dyn Fn(&Term) -> bool,
    meter: &Meter,
) -> Result<bool, Halt> {
    let mut waiting = vec![(left, right)];
    while let Some((left, right)) = waiting.pop() {
        meter.tick()?;
        match (left.kind(), right.kind()) {
            (Kind::Tag(ours, _), Kind::Tag(theirs, _)) if ours != theirs => return Ok(true),
            (
                ours @ (Kind::Lambda { .. }
                | Kind::TypeLambda { .. }
                | Kind::Return(_)
                | Kind::Record(_)
                | Kind::Tag(..)
                | Kind::Fold(..)),
                theirs,
            ) if ours.outline() == theirs.outline() => {
                waiting.extend(paired_parts(left, right));
            }
            // No equation takes away, or exchanges, a computation that is not known.
            (Kind::Bind { first, .. }, Kind::Return(_))
            | (Kind::Return(_), Kind::Bind { first, .. })
                if !is_doubtful(head(first)) =>
            {
                return Ok(true);
            }
            (
                Kind::Bind {
                    first: ours, rest, ..
                },
                Kind::Bind {
                    first: theirs,
                    rest: other,
                    ..
                },
            ) if !is_doubtful(ours) && ours.is_like(theirs, Likeness::Exact, meter)? => {
                waiting.push((rest, other))
            }
            _ if is_doubtful(left) || is_doubtful(right) || differ_in_instances(left, right) => {}
            _ if !left.is_like(right, Likeness::Exact, meter)? => return Ok(true),
            _ => {}
        }
    }
    Ok(false)
}

/// What is applied or projected in a neutral term.
fn head(mut term: &Term) -> &Term {
    while let Kind::Apply(inner, _) | Kind::TypeApply(inner, ..) | Kind::Project(inner, _) =
        term.kind()
    {
        term = inner;
    }
    term
}

/// Two instances of a polymorphic constant may be related by subtyping.
fn differ_in_instances(left: &Term, right: &Term) -> bool {
    let [ours, theirs] = [left, right].map(|term| {
        let mut instances = Vec::new();
        term.walk(|part, _| {
            if let Kind::TypeApply(function, argument, _) = part.kind() {
                instances.push((
                    function.global_name().map(str::to_owned),
                    argument.unaliased().clone(),
                ));
            }
            true
        });
        instances
    });
    ours.len() == theirs.len()
        && ours.iter().zip(&theirs).all(|(a, b)| a.0 == b.0)
        && ours != theirs
}
