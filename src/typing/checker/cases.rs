//! T-Case, and the types of a pattern's variables.

use super::blame::no_field;
use super::premises::Branch;

use super::{Checker, Conclusion, Expected};
use crate::calculus::{
    Arm, Fields, Kind, Literal, Pattern, PatternKind, Site, Term, Type, TypeKind,
};
use crate::support::{Name, deep};
use crate::typing::matching::{Match, inspected};
use crate::typing::tree::Finding;
use crate::typing::{Problem, Typed, Unreachable};

/// What is learnt from one pattern.
#[derive(Default)]
struct Bindings {
    variables: Vec<(Name, Type)>,
    /// The first tag in it that its type lacks.
    ruled_out: Option<Unreachable>,
}

impl Checker<'_> {
    /// ```text
    /// Γ ⊢ t : A    pi : A binds Δi    Γ, Δi ⊢ ui : Bi    the pi cover A
    /// ──────────────────────────────────────────────────────────────── T-Case
    ///        Γ ⊢ case t of p1 => u1 | ... : the join of the Bi
    /// ```
    pub(super) fn case(
        &mut self,
        term: &Term,
        t: &Term,
        arms: &[Arm],
        expected: &Expected,
    ) -> Typed {
        let mut a = Type::bot();
        let mut typed = self.conclude(term, |checker| {
            let mut t = checker.infer(t);
            a = t.ty.clone();
            let deltas = checker.patterns(&mut t, arms);
            let branches: Vec<_> = deltas
                .into_iter()
                .zip(arms)
                .map(|(assumptions, arm)| Branch {
                    assumptions,
                    body: &arm.body,
                })
                .collect();
            let (mut premises, join) = checker.branches(&branches, expected);
            premises.insert(0, t);
            Conclusion::new(join, premises)
        });
        if self.expands_patterns && typed.is_valid() && !arms.iter().all(Arm::is_simple) {
            typed.term = self.expanded(&typed.term, &a).unwrap_or(typed.term);
        }
        typed
    }

    fn expanded(&mut self, case: &Term, subject: &Type) -> Option<Term> {
        let Kind::Case(term, arms) = case.kind() else {
            return None;
        };
        let expanded = Match::new(arms, subject, self.is_by_name(), &mut self.subtyping)
            .and_then(|found| found.expand(term, arms));
        let expanded = self.or_report(expanded).flatten()?;
        Some(expanded.spanning(case.span()))
    }

    /// What each arm binds. Checks that the arms fit the subject's type and cover it.
    pub(super) fn patterns(&mut self, subject: &mut Typed, arms: &[Arm]) -> Vec<Vec<(Name, Type)>> {
        let earlier = self.findings.len();
        let mut ty = subject.ty.clone();
        // The papers' rule takes a variant apart, so the subject is raised to one.
        if arms.iter().all(Arm::is_simple) {
            ty = self.exposed(subject, || Type::new(TypeKind::Variant(Fields::default())));
            if !matches!(ty.shape(), TypeKind::Variant(_))
                && arms.iter().any(|arm| arm.tag().is_some())
            {
                ty = self.blame(subject, Problem::NotAVariant(subject.ty.clone()));
            }
        }
        let mut bindings = Vec::new();
        for arm in arms {
            let mut found = Bindings::default();
            // Nothing can name a `_`, so it stays the same whatever the subject is.
            let whole = if arm.pattern.is_wildcard() {
                Type::top()
            } else {
                ty.clone()
            };
            self.pattern(&arm.pattern, &whole, &mut found);
            bindings.push(found);
        }
        if self.findings.len() == earlier && !ty.has_gap() {
            self.coverage(&subject.ty, arms, &mut bindings);
        }
        bindings.into_iter().map(|found| found.variables).collect()
    }

    /// Checks that a pattern fits a value of type `ty`, and adds what it binds to `bindings`.
    fn pattern(&mut self, pattern: &Pattern, ty: &Type, bindings: &mut Bindings) {
        if let Some(name) = pattern.as_variable() {
            return bindings.variables.push((name.clone(), ty.clone()));
        }
        let is_unfolded = matches!(pattern.kind(), PatternKind::Unfold(_));
        let form = inspected(ty, is_unfolded, &mut self.subtyping);
        let form = self.or_report(form).flatten();
        let mut looks_at = pattern;
        while let PatternKind::Unfold(inner) = looks_at.kind() {
            looks_at = inner;
        }
        let parts = looks_at.kind().parts();
        let types = match (looks_at.kind(), form.as_ref().map(Type::shape)) {
            (PatternKind::Variable(name), _) => {
                return bindings
                    .variables
                    .push((name.clone(), form.unwrap_or_else(Type::invalid)));
            }
            (PatternKind::Literal(Literal::Float(_)), _) => {
                return self.report(Problem::FloatPattern.at(pattern.span()));
            }
            (_, Some(TypeKind::Bot)) => vec![Type::bot(); parts.len()],
            (_, Some(TypeKind::Gap(_))) => vec![Type::invalid(); parts.len()],
            (PatternKind::Literal(literal), Some(TypeKind::Primitive(primitive)))
                if literal.primitive() == *primitive =>
            {
                Vec::new()
            }
            (PatternKind::Record(wanted), Some(TypeKind::Record(fields))) => wanted
                .names()
                .iter()
                .map(|label| self.field_for_pattern(pattern, label, fields, ty))
                .collect(),
            // A part that the type rules out binds `Bot`, so a step that narrows the subject keeps the term typed.
            (PatternKind::Tag(tag, _), Some(TypeKind::Variant(tags))) => {
                vec![tags.find(tag).cloned().unwrap_or_else(|| {
                    bindings.ruled_out.get_or_insert(Unreachable::NoSuchTag {
                        tag: tag.clone(),
                        subject: ty.clone(),
                    });
                    Type::bot()
                })]
            }
            _ => {
                self.report(
                    Problem::PatternMismatch {
                        pattern: pattern.clone(),
                        ty: ty.clone(),
                    }
                    .at(pattern.span()),
                );
                vec![Type::invalid(); parts.len()]
            }
        };
        for (part, ty) in parts.iter().zip(&types) {
            deep(|| self.pattern(part, ty, bindings));
        }
    }

    fn field_for_pattern(
        &mut self,
        pattern: &Pattern,
        label: &Name,
        fields: &Fields<Type>,
        record: &Type,
    ) -> Type {
        if let Some(field) = fields.find(label) {
            return field.clone();
        }
        // The labels of a tuple are not written, and so have no place.
        let error = if label.span().is_known() {
            no_field(record, fields, label).at(label.span())
        } else {
            let problem = Problem::PatternMismatch {
                pattern: pattern.clone(),
                ty: record.clone(),
            };
            problem.at(pattern.span())
        };
        // One error is enough for a tuple that lacks several parts.
        if !matches!(self.findings.last(), Some(Finding::Error(last)) if last.span == error.span) {
            self.report(error);
        }
        Type::invalid()
    }

    /// Reports a value that no arm takes, and warns of each arm that takes none.
    fn coverage(&mut self, subject: &Type, arms: &[Arm], bindings: &mut [Bindings]) {
        let found = Match::new(arms, subject, self.is_by_name(), &mut self.subtyping)
            .and_then(|found| Ok((found.missed_values()?, found.covered_arms()?)));
        let Some((missed, covered)) = self.or_report(found) else {
            return;
        };
        for ((arm, bindings), is_covered) in arms.iter().zip(bindings).zip(covered) {
            let reason = bindings
                .ruled_out
                .take()
                .or(is_covered.then_some(Unreachable::AlreadyCovered));
            if let Some(reason) = reason
                && arm.pattern.span().is_known()
            {
                self.warn(arm.pattern.span(), reason);
            }
        }
        if !missed.is_empty() {
            let site = arms[0].site;
            let problem = Problem::NotExhaustive {
                subject: subject.clone(),
                missed,
                site,
            };
            self.report(if site == Site::Case {
                problem.unplaced()
            } else {
                problem.at(arms[0].pattern.span())
            });
        }
    }
}
