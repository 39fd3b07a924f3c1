//! Entailment with evidence (Jones, Figure 3), and the abstraction over what is left at a `let`.

use super::super::{SourceProblem, Translated};
use super::class_table::{former_name, is_representation};
use super::draft::{Draft, DraftKind};
use super::inference::{Inference, Inferred, Wanted};
use super::scheme::{Parameter, Scheme};
use super::schemes::{Variables, predicate_text};
use super::unify::{Mono, Shape};
use crate::calculus::print::Notation;
use crate::calculus::{Literal, Primitive, Term, Type, TypeKind};
use crate::support::{Span, deep};
use crate::typing::{Problem, RecursiveTypes, non_data_part};

/// A predicate and its evidence.
type Given = (Mono, Draft);

/// How the head of an instance stands to a predicate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Never,
    /// It depends on types that are not known yet.
    Perhaps,
    Matches,
}

impl Inference<'_> {
    pub fn want(&mut self, predicate: Mono, span: Span) -> Draft {
        let hole = self.drafts.add(DraftKind::Variable);
        self.wanted.push(Wanted {
            predicate,
            hole,
            span,
        });
        hole
    }

    /// `Gen(A, P => t)`, where `generalises` says so of the type.
    pub fn generalised(
        &mut self,
        span: Span,
        generalises: impl FnOnce(&mut Self, Mono) -> bool,
        infer: impl FnOnce(&mut Self) -> Translated<Inferred>,
    ) -> Translated<(Draft, Scheme)> {
        let ((draft, body), local) = self.inside(&[], infer)?;
        let mut kept: Vec<Given> = Vec::new();
        for wanted in &local {
            let implies = |inference: &mut Self, given: Given, predicate| {
                inference.find(&[given], predicate).is_some()
            };
            if !kept
                .iter()
                .any(|given| implies(self, *given, wanted.predicate))
            {
                let given = (wanted.predicate, self.drafts.add(DraftKind::Variable));
                kept.retain(|(weaker, _)| !implies(self, given, *weaker));
                kept.push(given);
            }
        }
        for wanted in &local {
            let evidence = self
                .find(&kept, wanted.predicate)
                .expect("what was dropped follows from what was kept");
            self.drafts.fill(wanted.hole, evidence);
        }

        let predicates: Vec<_> = kept.iter().map(|(predicate, _)| *predicate).collect();
        let variables = self
            .types
            .variables(&[&[body], &predicates[..]].concat(), self.types.level);
        let parameters = variables
            .iter()
            .copied()
            .map(Parameter::Type)
            .chain(predicates.iter().copied().map(Parameter::Evidence));
        let scheme = Scheme {
            parameters: parameters.collect(),
            body,
        };
        self.require_unambiguous(&scheme, span)?;
        if generalises(self, body) {
            return Ok((self.abstracted(&scheme, &kept, draft), scheme));
        }
        match self.types.variables(&predicates, 0).first() {
            Some(variable) => Err(self.ambiguity(&scheme, *variable).at(span)),
            None => Ok((draft, body.into())),
        }
    }

    /// Checks a term against a scheme whose variables are rigid.
    pub fn checked(
        &mut self,
        scheme: &Scheme,
        span: Span,
        infer: impl FnOnce(&mut Self) -> Translated<Inferred>,
    ) -> Translated<Draft> {
        let givens: Vec<_> = scheme
            .predicates()
            .into_iter()
            .map(|hypothesis| (hypothesis, self.drafts.add(DraftKind::Variable)))
            .collect();
        let ((draft, _), left) = self.inside(&givens, |inference| {
            let (draft, ty) = infer(inference)?;
            inference
                .require(ty, scheme.body, span)
                .map(|()| (draft, ty))
        })?;
        if let Some(wanted) = left.first() {
            let variables = self.types.variables(&[wanted.predicate], self.types.level);
            if let Some(variable) = variables
                .into_iter()
                .find(|variable| matches!(self.types.shape(*variable), Shape::Flexible))
            {
                let parameters = vec![
                    Parameter::Type(variable),
                    Parameter::Evidence(wanted.predicate),
                ];
                return Err(self
                    .ambiguity(
                        &Scheme {
                            parameters,
                            body: scheme.body,
                        },
                        variable,
                    )
                    .at(wanted.span));
            }
            return Err(self.no_instance(wanted));
        }
        Ok(self.abstracted(scheme, &givens, draft))
    }

    /// Infers one level further in. Gives the predicates that are left about the variables of that level.
    fn inside(
        &mut self,
        givens: &[Given],
        infer: impl FnOnce(&mut Self) -> Translated<Inferred>,
    ) -> Translated<(Inferred, Vec<Wanted>)> {
        let wanted = self.wanted.len();
        let compared = self.compared.len();
        self.types.level += 1;
        let inferred = infer(self)?;
        self.types.level -= 1;
        self.settle_comparisons(compared)?;
        // The variables of an instance must not draw those of the predicate out of this level.
        self.types.level += 1;
        let left = self.simplify(wanted, givens)?;
        self.types.level -= 1;
        let (outer, local) = left.into_iter().partition(|wanted| {
            self.types
                .variables(&[wanted.predicate], self.types.level)
                .is_empty()
        });
        self.wanted.extend::<Vec<_>>(outer);
        Ok((inferred, local))
    }

    fn abstracted(&mut self, scheme: &Scheme, givens: &[Given], body: Draft) -> Draft {
        self.types.generalise(scheme.body);
        let mut givens = givens.iter().rev();
        scheme
            .parameters
            .iter()
            .rev()
            .fold(body, |body, parameter| {
                let (Parameter::Type(ty) | Parameter::Evidence(ty)) = *parameter;
                self.types.generalise(ty);
                self.drafts.add(
                    match matches!(parameter, Parameter::Evidence(_))
                        .then(|| givens.next())
                        .flatten()
                    {
                        Some((_, variable)) => DraftKind::Lambda {
                            name: "v".into(),
                            variable: *variable,
                            annotation: ty,
                            body,
                        },
                        None => DraftKind::TypeLambda(ty, body),
                    },
                )
            })
    }

    /// As in Standard ML, what is still open in the type of a comparison at a `let` is taken to be `Int`.
    fn settle_comparisons(&mut self, first: usize) -> Translated<()> {
        for (ty, operator, span) in self.compared.split_off(first) {
            for variable in self.types.variables(&[ty], self.types.level) {
                if matches!(self.types.shape(variable), Shape::Flexible) {
                    let int = self.primitive(Primitive::Int);
                    self.require(variable, int, span)?;
                }
            }
            // An outer `let` will settle the rest.
            if self
                .types
                .variables(&[ty], 0)
                .into_iter()
                .any(|variable| matches!(self.types.shape(variable), Shape::Flexible))
            {
                self.compared.push((ty, operator, span));
                continue;
            }
            let ty = self.shown(&[ty]).remove(0);
            let is_ordered = matches!(ty.shape(), TypeKind::Primitive(primitive) if *primitive != Primitive::Bool);
            let problem = match (operator, non_data_part(&ty, self.core.meter)?) {
                (Some(operator), part)
                    if part.is_some() || !operator.is_equality() && !is_ordered =>
                {
                    Problem::NotComparable(operator, ty)
                }
                (None, Some(part)) => Problem::NotData { ty, part },
                _ => continue,
            };
            return Err(problem.at(span).into());
        }
        Ok(())
    }

    /// Finds evidence for the wanted predicates from `first` on, as far as their types are known.
    fn simplify(&mut self, first: usize, givens: &[Given]) -> Translated<Vec<Wanted>> {
        let mut left = Vec::new();
        let mut next = first;
        while let Some(&Wanted {
            predicate,
            hole,
            span,
        }) = self.wanted.get(next)
        {
            self.core.meter.tick()?;
            let wanted = Wanted {
                predicate,
                hole,
                span,
            };
            match self
                .find(givens, predicate)
                .map_or_else(|| self.construct(&wanted), |given| Ok(Some(given)))?
            {
                Some(evidence) => self.drafts.fill(hole, evidence),
                None => left.push(wanted),
            }
            next += 1;
        }
        self.wanted.truncate(first);
        Ok(left)
    }

    /// Evidence from what is given, or from its superclasses.
    fn find(&mut self, givens: &[Given], predicate: Mono) -> Option<Draft> {
        let Shape::Formed(class, wanted) = self.types.shape(predicate) else {
            return None;
        };
        givens.iter().find_map(|(given, evidence)| {
            let Shape::Formed(given_class, about) = self.types.shape(*given) else {
                return None;
            };
            let path = self
                .classes
                .path(&given_class, &class)
                .filter(|_| self.types.are_equal(about[0], wanted[0]))?;
            Some(path.into_iter().fold(*evidence, |record, label| {
                self.drafts.project(record, label)
            }))
        })
    }

    /// Evidence from an instance, or from the form of a type. It may want more.
    fn construct(&mut self, wanted: &Wanted) -> Translated<Option<Draft>> {
        let Shape::Formed(class, arguments) = self.types.shape(wanted.predicate) else {
            return Ok(None);
        };
        if is_representation(&class) {
            return Ok(self.represent(&class, arguments[0], wanted));
        }
        let mut best = if matches!(self.types.shape(arguments[0]), Shape::Formed(..)) {
            Fit::Never
        } else {
            Fit::Perhaps
        };
        for instance in self.classes.instances(&class) {
            best = best.max(self.fit(&instance.head, wanted.predicate, &mut Vec::new()));
            if best == Fit::Matches {
                let ty = instance.dictionary.global_type().unwrap_or_else(Type::top);
                let scheme = self
                    .import(&ty, Variables::Flexible)
                    .expect("it was written as a scheme");
                self.require(scheme.body, wanted.predicate, wanted.span)?;
                let dictionary = self
                    .drafts
                    .closed(instance.dictionary.spanning(wanted.span));
                return Ok(Some(self.instance(dictionary, &scheme, wanted.span).0));
            }
        }
        if best == Fit::Never {
            Err(self.no_instance(wanted))
        } else {
            Ok(None)
        }
    }

    fn fit(&mut self, pattern: &Type, ty: Mono, bound: &mut Vec<(u32, Mono)>) -> Fit {
        match (pattern.kind(), self.types.shape(ty)) {
            (TypeKind::Bound(index), _) => {
                bound.push((*index, ty));
                let earlier = bound
                    .iter()
                    .find(|(position, _)| position == index)
                    .map_or(ty, |(_, earlier)| *earlier);
                let is_open = !self.types.variables(&[earlier, ty], 0).is_empty();
                if self.types.are_equal(earlier, ty) {
                    Fit::Matches
                } else if is_open {
                    Fit::Perhaps
                } else {
                    Fit::Never
                }
            }
            (kind, Shape::Formed(former, parts)) if pattern.former() == former => {
                let mut fit = Fit::Matches;
                let mut parts = parts.into_iter();
                kind.for_each_child(|child, _| {
                    fit = parts
                        .next()
                        .map_or(fit, |part| fit.min(deep(|| self.fit(child, part, bound))))
                });
                fit
            }
            (_, Shape::Formed(..)) => Fit::Never,
            _ => Fit::Perhaps,
        }
    }

    /// Section 4.1: `b : b`, and `v : t, w : t'` entail `v -> w : t -> t'`. Other formers are applied to their parts.
    fn represent(&mut self, class: &Type, ty: Mono, wanted: &Wanted) -> Option<Draft> {
        let Shape::Formed(former, parts) = self.types.shape(ty) else {
            return None;
        };
        let parts: Vec<_> = (parts.into_iter())
            .map(|part| {
                let predicate = self.types.formed(class.clone(), vec![part]);
                self.want(predicate, wanted.span)
            })
            .collect();
        let tagged = |inference: &mut Self, tag: &str, payload| {
            let tagged = inference
                .drafts
                .form([payload], |[payload]| payload.tagged(tag));
            let needs_fold = inference.core.rules.recursion == RecursiveTypes::Iso;
            if needs_fold {
                inference
                    .drafts
                    .add(DraftKind::Fold(wanted.predicate, tagged))
            } else {
                tagged
            }
        };
        let pair = |inference: &mut Self, tag, parts| {
            let pair = inference.drafts.form::<2>(parts, Term::tuple);
            tagged(inference, tag, pair)
        };
        if let (TypeKind::Arrow(..), [from, to]) = (former.kind(), &parts[..]) {
            return Some(pair(self, "Arrow", [*from, *to]));
        }
        let name = self
            .drafts
            .closed(Literal::text(&*former_name(&former)).into());
        let base = tagged(self, "Base", name);
        Some(
            parts
                .into_iter()
                .fold(base, |function, part| pair(self, "Apply", [function, part])),
        )
    }

    fn no_instance(&mut self, wanted: &Wanted) -> super::super::LanguageError {
        let predicate = self.shown(&[wanted.predicate]).remove(0);
        let notation = Notation {
            outdated: self.core.scope.outdated.clone(),
            ..Notation::default()
        };
        SourceProblem::NoInstance(predicate_text(
            &predicate,
            &notation.unambiguous().limited(400),
        ))
        .at(wanted.span)
    }

    /// Only the variables of annotations outlive the outermost `let`.
    pub fn require_all_solved(&mut self) -> Translated<()> {
        self.types.level = 0;
        self.settle_comparisons(0)?;
        self.simplify(0, &[])?
            .first()
            .map_or(Ok(()), |wanted| Err(self.no_instance(wanted)))
    }
}
