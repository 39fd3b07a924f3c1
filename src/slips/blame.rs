//! The branch or the earlier choice behind a type error, where that is not the place that the checker found.

use super::outline::{Outline, results, spine};
use super::surprises::clashing_branches;
use super::types::is_top;
use super::verdict::{Complaint, Verdict};
use crate::calculus::{Type, TypeKind};
use crate::support::{Name, Span};
use crate::syntax::{Expr, Form};
use crate::typing::{Problem, Scope, Subtyping};

/// Where an error comes from.
pub enum Blame {
    /// The one branch that does not have the type that is wanted of all.
    Branch {
        span: Span,
        found: Type,
        expected: Type,
    },
    /// Two branches whose join is the `Top` that was found.
    Join([(Span, Type); 2]),
    /// The `new` that fixed the type of a cell.
    Cell { span: Span, contents: Type },
    /// A `def` of a `new`, used as if it were a cell.
    DefinedCell { name: Name, origin: Span },
    /// A function whose result type lacks a field that its argument has.
    Forgetful {
        name: Name,
        origin: Span,
        label: Name,
        result: Type,
    },
}

/// For the first complaint of a verdict.
pub fn blame(verdict: &Verdict, scope: &Scope, subtyping: &mut Subtyping) -> Option<Blame> {
    let complaint = verdict.complaints.first()?;
    let outline = Outline::of(verdict.entry.as_ref()?);
    let culprit = outline.around(&complaint.bytes).next()?;
    if let Some(Problem::NoField { record, label, .. }) = complaint.problem() {
        return forgetful(culprit, record, label, verdict, scope);
    }
    let found = complaint.found()?;
    if is_top(found) {
        let join = || {
            outline
                .terms()
                .find_map(|term| clashing_branches(term, &verdict.types))
        };
        return branch(culprit, complaint, verdict, subtyping).or(join().map(Blame::Join));
    }
    if let Form::Name(name) = culprit.form()
        && found
            .result()
            .is_some_and(|result| matches!(result.shape(), TypeKind::Ref(_)))
        && let Some(declared) = scope.terms.get(name)
        && outline
            .bindings
            .iter()
            .all(|binding| binding.name.item != *name)
    {
        return Some(Blame::DefinedCell {
            name: name.clone(),
            origin: declared.origin,
        });
    }
    cell(culprit, complaint.expected()?, &outline, scope)
}

fn branch(
    culprit: &Expr,
    complaint: &Complaint,
    verdict: &Verdict,
    subtyping: &mut Subtyping,
) -> Option<Blame> {
    let expected = complaint.expected()?;
    let branches = results(culprit);
    if branches.len() < 2 {
        return None;
    }
    branches.into_iter().find_map(|branch| {
        let found = verdict.types.get(branch)?;
        let fits = subtyping.holds(found, expected).unwrap_or(true);
        (!fits).then(|| Blame::Branch {
            span: branch.span,
            found: found.clone(),
            expected: expected.clone(),
        })
    })
}

/// For `update r t`, where `t` does not fit.
fn cell(culprit: &Expr, contents: &Type, outline: &Outline, scope: &Scope) -> Option<Blame> {
    let [function, cell, value] = spine(outline.parent(culprit)?)[..] else {
        return None;
    };
    let (Form::Name(function), Form::Name(cell)) = (function.form(), cell.form()) else {
        return None;
    };
    if function.as_str() != "update" || value.span != culprit.span {
        return None;
    }
    let local = outline
        .around(&culprit.span.bytes())
        .find_map(|term| match term.form() {
            Form::Bind { name, first, .. } if name.item == *cell => Some(first.span),
            _ => None,
        });
    let may_be_parameter = !outline.bindings.is_empty();
    let global = match scope.terms.get(cell) {
        Some(declared) if !may_be_parameter => Some(declared.origin),
        _ => None,
    };
    Some(Blame::Cell {
        span: local.or(global)?,
        contents: contents.clone(),
    })
}

fn forgetful(
    selection: &Expr,
    result: &Type,
    label: &Name,
    verdict: &Verdict,
    scope: &Scope,
) -> Option<Blame> {
    let call = match selection.form() {
        Form::Project(call, _) => call,
        _ => selection,
    };
    let parts = spine(call);
    let Form::Name(name) = parts[0].form() else {
        return None;
    };
    let has_field = |argument: &&Expr| {
        let shape = verdict.types.get(argument).map(Type::shape);
        matches!(shape, Some(TypeKind::Record(fields)) if fields.get(label).is_some())
    };
    parts[1..].iter().any(has_field).then(|| Blame::Forgetful {
        name: name.clone(),
        origin: scope
            .terms
            .get(name)
            .map_or(parts[0].span, |declared| declared.origin),
        label: label.clone(),
        result: result.clone(),
    })
}
