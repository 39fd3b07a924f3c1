//! From a derivation of `A <: B` to a function from `A*` to `B*`: one arm for each rule.

use std::rc::Rc;

use super::bases::base_conversion;
use super::{ConversionVariable, Converter, Simplification};
use crate::calculus::{Arm, BaseType, Binds, Kind, Term, Type, TypeKind, Written, same_type};
use crate::coercions::images::{has_marked_bound, takes_conversion};
use crate::coercions::{CoercionError, Construct, Translated, fixed_point, labelled};
use crate::support::{Name, Span, deep};
use crate::typing::{Bases, Derivation, Rule, premise_variables, unpointed_part};

fn outside(construct: Construct) -> CoercionError {
    CoercionError::Outside(construct, Span::NONE)
}

impl Converter<'_> {
    /// The conversion as a function.
    pub(super) fn conversion(&mut self, by: &Derivation) -> Translated<Term> {
        let from = self.images.of(&by.source())?;
        self.lambda("x", &from, |inner| inner.applied(by, Term::var(0)))
    }

    /// The conversion, applied to `argument`.
    pub(super) fn converted(&mut self, by: &Derivation, argument: Term) -> Translated<Term> {
        match self.simplification {
            Simplification::None => Ok(self.conversion(by)?.apply(argument)),
            _ => self.applied(by, argument),
        }
    }

    fn is_identity(&mut self, by: &Derivation) -> Translated<bool> {
        Ok(same_type(
            &self.images.of(&by.source())?,
            &self.images.of(&by.target())?,
            self.core.meter,
        )?)
    }

    /// The body of the conversion, with `argument` for its variable.
    fn applied(&mut self, by: &Derivation, argument: Term) -> Translated<Term> {
        self.core.meter.tick()?;
        if self.simplification == Simplification::Full && self.is_identity(by)? {
            return Ok(argument);
        }
        let ty = function_type(by);
        // Of a variant whose tag is known, only that tag's premise is used.
        let needed = match injected(&argument) {
            Some((tag, _)) if by.rule == Rule::Variant => std::slice::from_ref(arm_for(by, tag)),
            _ => &by.premises[..],
        };
        if !(by.is_assumed && assumes(needed, &ty)) {
            return deep(|| self.rule(by, argument));
        }
        let image = self.images.of(&ty)?;
        self.recursive(by, argument, |inner, itself| {
            inner.hypotheses.push(([ty, image], itself));
            let body = deep(|| inner.rule(by, Term::var(0)));
            inner.hypotheses.pop();
            body
        })
    }

    fn rule(&mut self, by: &Derivation, x: Term) -> Translated<Term> {
        let sub = by.source();
        let sup = by.target();
        let premises = &by.premises[..];
        Ok(match by.rule {
            Rule::Refl | Rule::Ref
                if (has_marked_bound(&sub) || has_marked_bound(&sup))
                    && !self.is_identity(by)? =>
            {
                return Err(outside(Construct::TopAsBound));
            }
            // (ref): id
            Rule::Refl | Rule::RecordPermutation => x,
            // (trans): c; d
            Rule::Trans => {
                let halfway = self.converted(&premises[0], x)?;
                self.converted(&premises[1], halfway)?
            }
            // (ax)
            Rule::Base => match (sub.shape(), sup.shape()) {
                (_, TypeKind::Base(top)) => self.upwards(sub.unaliased(), top, x)?,
                _ => self
                    .core
                    .scope
                    .built_in("toFloat")
                    .expect("every scope has it")
                    .clone()
                    .apply(x),
            },
            // (arrow): map_-> c d = \f. c; f; d
            Rule::Arrow => {
                let from = self.images.of(&premises[0].source())?;
                self.lambda("y", &from, |inner| {
                    let argument = inner.converted(&premises[0], Term::var(0))?;
                    inner.converted(&premises[1], call(x.shifted(Binds::TERM), argument))
                })?
            }
            // (monad): map_T c = \x. let y <= x in [c y]
            Rule::Monad => match x.kind() {
                Kind::Return(result) => self.converted(&premises[0], result.clone())?.returned(),
                _ => Term::bind(
                    "y",
                    x,
                    self.under(|inner| inner.converted(&premises[0], Term::var(0)))?
                        .returned(),
                ),
            },
            // Section 5.
            Rule::Top => Term::unit(),
            Rule::Bot => x.ascribed(self.images.written(&sup)?),
            Rule::Record | Rule::RecordWidth | Rule::RecordDepth => self.record(by, x)?,
            Rule::Variant => self.variant(by, x)?,
            Rule::Ref if self.is_identity(by)? => x,
            Rule::Ref => return Err(outside(Construct::CellConversion)),
            Rule::Variable => {
                let level = sub.unaliased().levels();
                match self
                    .to_bounds
                    .iter()
                    .rfind(|(variable, _)| variable.levels() == level)
                {
                    Some((_, Some(to_bound))) => self.refer(*to_bound).apply(x),
                    // The bound is `Top`.
                    _ => Term::unit(),
                }
            }
            Rule::Forall => self.polymorphic(by, x)?,
            Rule::Amber => self.amber(by, x)?,
            Rule::Unfold => unfolded(x),
            Rule::Fold => x.folded(self.images.written(&sup)?),
            Rule::Hypothesis => {
                let ty = function_type(by);
                let wanted = [ty.clone(), self.images.of(&ty)?];
                let known = self
                    .hypotheses
                    .iter()
                    .rfind(|(assumed, _)| *assumed == wanted);
                self.refer(known.ok_or(outside(Construct::PolymorphicRecursion))?.1)
                    .apply(x)
            }
            Rule::Typing | Rule::Subsumption | Rule::Failed | Rule::Unexamined => {
                unreachable!("the subtyping holds")
            }
        })
    }

    /// The conversion that a variable stands for, as a term at this place.
    fn refer(&self, conversion: ConversionVariable) -> Term {
        let variable = Term::level(conversion.level, self.depth);
        if conversion.takes_itself {
            unfolded(variable.clone()).apply(variable)
        } else {
            variable
        }
    }

    /// Along one path of declarations.
    fn upwards(&self, sub: &Type, top: &BaseType, mut x: Term) -> Translated<Term> {
        let mut ty = sub;
        while let TypeKind::Base(base) = ty.shape()
            && base.serial != top.serial
        {
            let leads_up = |parent: &&Type| {
                base.parents.len() == 1
                    || Bases::is_below(parent, top, self.core.meter).unwrap_or(true)
            };
            let parent = base
                .parents
                .iter()
                .find(leads_up)
                .expect("the subtyping holds");
            x = base_conversion(self.core.scope, ty, parent).apply(x);
            ty = parent;
        }
        Ok(x)
    }

    fn record(&mut self, by: &Derivation, x: Term) -> Translated<Term> {
        let sup = by.target();
        let mut fields = Vec::new();
        if labelled(&sup).len() > 1 && !is_cheap(&x) {
            return Ok(self.conversion(by)?.apply(x));
        }
        for (position, label) in labelled(&sup).names().iter().enumerate() {
            let field = match x.kind() {
                Kind::Record(written) => written.get(label).expect("the subtyping holds").clone(),
                _ => x.clone().project(label.clone()),
            };
            fields.push(match by.premises.get(position) {
                Some(premise) => self.converted(premise, field)?,
                None => field,
            });
        }
        Ok(Term::new(Kind::Record(labelled(&sup).holding(fields))))
    }

    /// Without subsumption, `as` injects a tag into its variant.
    fn variant(&mut self, by: &Derivation, x: Term) -> Translated<Term> {
        let sub = by.source();
        let image = self.images.written(&by.target())?;
        let inject = |converter: &mut Self, tag: &Name, payload: Term| {
            let tagged = converter
                .converted(arm_for(by, tag), payload)?
                .tagged(tag.clone());
            Ok(if labelled(&image).len() == 1 {
                tagged
            } else {
                tagged.ascribed(image.clone())
            })
        };
        if let Some((tag, payload)) = injected(&x) {
            return inject(self, tag, payload.clone());
        }
        let arm = |tag: &Name| {
            let body = self.under(|inner| inject(inner, tag, Term::var(0)))?;
            Ok(Arm::tagged(tag.clone(), "y".into(), body))
        };
        let arms = labelled(&sub)
            .names()
            .iter()
            .map(arm)
            .collect::<Translated<Vec<_>>>()?;
        Ok(if arms.is_empty() {
            x.ascribed(image)
        } else {
            Term::new(Kind::Case(x, arms))
        })
    }

    /// map_forall c = \z. /\X. \w: X -> A*. c (z @X w)
    fn polymorphic(&mut self, by: &Derivation, x: Term) -> Translated<Term> {
        let bounds = &by.premises[0];
        let bodies = &by.premises[by.premises.len() - 1];
        let [variable, _] = premise_variables(&by.source(), &by.target(), 0);
        let depth = self.depth;
        let promotion =
            Derivation::subtyping(Rule::Variable, &variable, &bounds.source(), Vec::new());
        // The variable may have the level of one that only the bounds mention, so these are converted outside it.
        let between_bounds = self.conversion(bounds)?;
        self.quantified(&variable, |inner, image| {
            let moved = Binds {
                terms: inner.depth - depth,
                types: 1,
            };
            let function = x.shifted(moved);
            let written = inner.images.close(&image);
            let mut instance = match function.kind() {
                Kind::TypeLambda { body, .. } => body.open_type(&written),
                _ => function.instance(written, Written::Explicit),
            };
            if takes_conversion(&bounds.target()) {
                let to_bound = inner.lambda("x", &image, |inner| {
                    let promoted = inner.rule(&promotion, Term::var(0))?;
                    let onward = between_bounds.shifted(moved + Binds::TERM);
                    Ok(match onward.kind() {
                        Kind::Lambda { body, .. }
                            if inner.simplification != Simplification::None
                                || matches!(body.kind(), Kind::Var(0)) =>
                        {
                            body.open(&promoted)
                        }
                        _ => onward.apply(promoted),
                    })
                })?;
                instance = call(instance, eta_short(to_bound));
            }
            inner.converted(bodies, instance)
        })
    }

    /// fix (\f. \x. fold (c (unfold x))), where `c` converts the variable by `f`.
    fn amber(&mut self, by: &Derivation, x: Term) -> Translated<Term> {
        let sub = by.source();
        let sup = by.target();
        let [lower, upper] = premise_variables(&sub, &sup, 0);
        let from = self.images.of(&sub)?;
        let to = self.images.of(&sup)?;
        self.recursive(by, x, |inner, itself| {
            let outer = inner.images.outer();
            inner.images.assign(&upper, to.clone());
            inner.images.assign(&lower, from);
            inner
                .to_bounds
                .extend([(upper, None), (lower, Some(itself))]);
            let body = inner.converted(&by.premises[0], unfolded(Term::var(0)))?;
            inner.to_bounds.truncate(inner.to_bounds.len() - 2);
            inner.images.leave(outer);
            Ok(body.folded(inner.images.close(&to)))
        })
    }

    /// `body` converts variable 0, and may use the conversion itself. `fix` needs a pointed type. At any
    /// other, such as that of lists, the function is passed to itself through a recursive type.
    fn recursive(
        &mut self,
        by: &Derivation,
        x: Term,
        body: impl FnOnce(&mut Self, ConversionVariable) -> Translated<Term>,
    ) -> Translated<Term> {
        let from = self.images.of(&by.source())?;
        let to = self.images.of(&by.target())?;
        let itself = ConversionVariable {
            level: self.depth,
            takes_itself: !self.always_uses_fix && unpointed_part(&to, self.core.meter)?.is_some(),
        };
        let ty = Type::arrow(from.clone(), to);
        let self_applicable = Type::mu("F", Type::arrow(Type::index(0), ty.clone()));
        let step = self.lambda(
            "f",
            if itself.takes_itself {
                &self_applicable
            } else {
                &ty
            },
            |inner| inner.lambda("x", &from, |inner| body(inner, itself)),
        )?;
        let ty = self.images.close(&ty);
        let self_applicable = self.images.close(&self_applicable);
        let function = if itself.takes_itself {
            // (\w. w (fold w)) step
            let body = Term::var(0).apply(Term::var(0).folded(self_applicable.clone()));
            Term::lambda("w", Type::arrow(self_applicable, ty), body).apply(step)
        } else {
            fixed_point(self.core, ty, step)
        };
        Ok(function.apply(x))
    }
}

/// `A -> B`, for a derivation of `A <: B`.
fn function_type(by: &Derivation) -> Type {
    Type::arrow(
        by.source().unaliased().clone(),
        by.target().unaliased().clone(),
    )
}

/// Whether a hypothesis for the function type `ty` is used.
fn assumes(derivations: &[Rc<Derivation>], ty: &Type) -> bool {
    derivations.iter().any(|by| {
        by.rule == Rule::Hypothesis && function_type(by) == *ty
            || deep(|| assumes(&by.premises, ty))
    })
}

fn arm_for<'d>(variant: &'d Derivation, tag: &str) -> &'d Rc<Derivation> {
    &variant.premises[labelled(&variant.source())
        .labels
        .position(tag)
        .expect("the term has the type")]
}

fn injected(term: &Term) -> Option<(&Name, &Term)> {
    match term.kind() {
        Kind::Tag(tag, payload) => Some((tag, payload)),
        Kind::Ascribe(inner, ..) if matches!(inner.kind(), Kind::Tag(..)) => injected(inner),
        _ => None,
    }
}

/// Whether taking several fields of it repeats no work.
fn is_cheap(mut term: &Term) -> bool {
    while let Kind::Project(inner, _) | Kind::Unfold(inner) = term.kind() {
        term = inner;
    }
    matches!(
        term.kind(),
        Kind::Var(_) | Kind::Record(_) | Kind::Constant(_) | Kind::Defined(_)
    )
}

/// An application, which is reduced at once if that only renames a variable.
fn call(function: Term, argument: Term) -> Term {
    match (function.kind(), argument.kind()) {
        (Kind::Lambda { body, .. }, Kind::Var(_)) => body.open(&argument),
        _ => function.apply(argument),
    }
}

fn unfolded(term: Term) -> Term {
    match term.kind() {
        Kind::Fold(_, inner, _) => inner.clone(),
        _ => Term::new(Kind::Unfold(term)),
    }
}

pub(super) fn eta_short(function: Term) -> Term {
    match function.kind().child(0).map(|(body, _)| body.kind()) {
        Some(Kind::Apply(head, argument)) if matches!(argument.kind(), Kind::Var(0)) => {
            head.without_binder().unwrap_or(function)
        }
        _ => function,
    }
}
