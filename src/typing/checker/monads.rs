//! The rules for `[u]` and `let <=` in a declared monad, and finding the monad's parameters.
//!
//! A list of type arguments has a gap for each one that is not known yet.

use super::{Checker, Conclusion, Expected};
use crate::calculus::{InMonad, Kind, Monad, Term, Type, TypeKind};
use crate::support::{Name, Span};
use crate::typing::{Demand, EffectProblem, Polarity, Typed};

/// What the types seen so far say of one argument of the monad's alias.
#[derive(Clone, Default)]
struct Bounds {
    lower: Vec<Type>,
    upper: Vec<Type>,
    /// Whether the body of the alias has it at a positive place, and at a negative one.
    is_positive: bool,
    is_negative: bool,
}

/// Whether a type argument is still to be inferred.
fn is_open(ty: &Type) -> bool {
    !ty.is_determined()
}

impl Checker<'_> {
    pub(super) fn in_monad(&mut self, term: &Term, form: &InMonad, expected: &Expected) -> Typed {
        let mut typed = self.conclude(term, |checker| checker.monad_rule(form, expected));
        if self.expands_patterns
            && let Kind::InMonad(form) = typed.term.kind()
        {
            typed.term = form.call().spanning(term.span());
        }
        typed
    }

    /// Finds the type arguments `S A`, or for a `let` `S A B`, by T-Unit or T-Bind, and stores them.
    fn monad_rule(&mut self, form: &InMonad, expected: &Expected) -> Conclusion {
        let monad = &form.monad;
        let count = monad.parameter_count();
        let results = if form.rest.is_some() { 2 } else { 1 };
        let mut types: Vec<_> = form
            .type_arguments()
            .iter()
            .map(|ty| self.open(ty))
            .collect();
        types.resize(count + results, Type::omitted());
        let wanted = self.arguments_expected(monad, expected);
        for (ty, wanted) in types.iter_mut().zip(&wanted[..count]) {
            if is_open(ty) {
                *ty = wanted.clone();
            }
        }
        let premises = match &form.rest {
            None => self.monad_unit(monad, &form.first, &mut types, &wanted[count]),
            Some((x, rest)) => {
                self.monad_bind(monad, x, [&form.first, rest], &mut types, &wanted[count])
            }
        };
        let ty = monad.ty(&types[..count], &types[types.len() - 1]);
        let stored = InMonad {
            types: self.close(&Type::tuple(types)),
            ..form.clone()
        };
        Conclusion::new(ty, premises).storing(form.types.has_gap().then(|| stored.into()))
    }

    /// ```text
    ///     Γ ⊢ u <: A
    /// ─────────────────── T-Unit
    /// Γ ⊢ M.([u]) : M S A
    /// ```
    fn monad_unit(
        &mut self,
        monad: &Monad,
        u: &Term,
        types: &mut [Type],
        wanted: &Type,
    ) -> Vec<Typed> {
        let (s, [a]) = types.split_at_mut(monad.parameter_count()) else {
            unreachable!("`unit` has one more")
        };
        let mut u = self.check_once(u, &self.expecting(if is_open(a) { wanted } else { a }));
        let bounds = self.bounds_of(monad, &[]);
        if is_open(a) {
            // Where the result is not covariant, a smaller one would not fit the place.
            *a = if bounds[s.len()].is_negative && !is_open(wanted) {
                wanted.clone()
            } else {
                u.ty.clone()
            };
        }
        self.expect_subtype(&mut u, a, Demand::InMonad);
        self.settle(monad, s, &bounds);
        vec![u]
    }

    /// ```text
    /// Γ ⊢ t <: M S A    Γ, x: A ⊢ u <: M S B
    /// ────────────────────────────────────── T-Bind
    ///    Γ ⊢ M.(let x <= t in u) : M S B
    /// ```
    fn monad_bind(
        &mut self,
        monad: &Monad,
        x: &Name,
        [t, u]: [&Term; 2],
        types: &mut [Type],
        wanted: &Type,
    ) -> Vec<Typed> {
        let count = monad.parameter_count();
        let (s, [a, b]) = types.split_at_mut(count) else {
            unreachable!("`bind` has two more")
        };
        // A first `[v]` says nothing of the parameters, so it waits for the rest.
        let returned = match t.kind() {
            Kind::InMonad(form)
                if form.rest.is_none()
                    && form.monad.is_same(monad)
                    && s.iter().any(is_open)
                    && !self.is_given(t) =>
            {
                Some(&form.first)
            }
            _ => None,
        };
        let first = returned
            .is_none()
            .then(|| self.check(t, &self.expecting(&monad.ty(s, a))));
        let mut bounds = self.bounds_of(
            monad,
            &Vec::from_iter(first.as_ref().map(|first| &first.ty)),
        );
        if is_open(a) {
            *a = match returned {
                Some(v) => self.check_once(v, &self.expecting(a)).ty,
                None => self
                    .least_argument(&bounds[count])
                    .unwrap_or_else(Type::bot),
            };
        }
        // A parameter that is only covariant or only contravariant can still be widened to suit the rest.
        for (parameter, bounds) in s.iter_mut().zip(&bounds) {
            if is_open(parameter) && bounds.is_positive && bounds.is_negative {
                *parameter = self.least_argument(bounds).unwrap_or_else(Type::omitted);
            }
        }
        let expected = self.expecting(&monad.ty(s, if is_open(b) { wanted } else { b }));
        let mut rest = self.assuming(x, a, |checker| checker.check(u, &expected));
        let later = self.bounds_of(monad, &[&rest.ty]);
        if is_open(b) {
            *b = self.least_argument(&later[count]).unwrap_or_else(Type::bot);
        }
        for (bounds, later) in bounds.iter_mut().zip(later) {
            bounds.lower.extend(later.lower);
            bounds.upper.extend(later.upper);
        }
        let mut first = first.unwrap_or_else(|| {
            self.settle(monad, s, &bounds);
            self.check(t, &self.expecting(&monad.ty(s, a)))
        });
        // A part that is not of this monad is the error to report, rather than the parameters that it fails to give.
        let is_foreign = [&first, &rest]
            .iter()
            .any(|part| !self.may_be_of(monad, &part.ty));
        for (parameter, bounds) in s.iter_mut().zip(&bounds) {
            if is_foreign && is_open(parameter) {
                *parameter = self.least_argument(bounds).unwrap_or_else(Type::invalid);
            }
        }
        self.settle(monad, s, &bounds);
        self.expect_subtype(&mut first, &monad.ty(s, a), Demand::InMonad);
        self.expect_subtype(&mut rest, &monad.ty(s, b), Demand::InMonad);
        vec![first, rest]
    }

    /// Whether a type is below some instance of the monad, as far as its form shows.
    fn may_be_of(&mut self, monad: &Monad, ty: &Type) -> bool {
        let unknown = Type::invalid();
        self.holds(
            ty,
            &monad.ty(&vec![unknown.clone(); monad.parameter_count()], &unknown),
        )
    }

    /// The alias with a variable for each argument, and the levels of those.
    fn with_unknowns(&self, monad: &Monad) -> (Type, std::ops::Range<u32>) {
        let levels = self.level()..self.level() + monad.alias.parameters.len() as u32;
        let variable = |(name, level)| Type::variable(name, level, Type::top());
        let mut unknowns: Vec<_> = monad
            .alias
            .parameters
            .iter()
            .zip(levels.clone())
            .map(variable)
            .collect();
        let result = unknowns.pop().unwrap_or_else(Type::top);
        (monad.ty(&unknowns, &result), levels)
    }

    /// The arguments of a type that is written with the monad's alias.
    fn written_arguments<'t>(monad: &Monad, ty: &'t Type) -> Option<&'t [Type]> {
        match ty.kind() {
            TypeKind::Alias { alias, arguments }
                if alias.name == monad.alias.name && alias.body == monad.alias.body =>
            {
                Some(arguments)
            }
            _ => None,
        }
    }

    /// What it takes for each of the `types` to be below an instance of the monad.
    fn bounds_of(&mut self, monad: &Monad, types: &[&Type]) -> Vec<Bounds> {
        let (general, levels) = self.with_unknowns(monad);
        let mut all = vec![Bounds::default(); levels.len()];
        let occurrences = self.subtyping.occurrences(&general, levels.clone());
        for (level, side) in self.or_report(occurrences).unwrap_or_default() {
            let bounds = &mut all[(level - levels.start) as usize];
            bounds.is_positive |= side == Polarity::Positive;
            bounds.is_negative |= side == Polarity::Negative;
        }
        for ty in types {
            let both = |(level, argument): (u32, &Type)| {
                [Polarity::Positive, Polarity::Negative].map(|side| (level, side, argument.clone()))
            };
            let found = match Self::written_arguments(monad, ty) {
                Some(arguments) => Ok(levels.clone().zip(arguments).flat_map(both).collect()),
                None if ty.is_invalid() => Ok(levels
                    .clone()
                    .zip(std::iter::repeat(&Type::invalid()))
                    .flat_map(both)
                    .collect()),
                None => self.subtyping.bounds(ty, &general, levels.clone()),
            };
            for (level, side, bound) in self.or_report(found).unwrap_or_default() {
                let bounds = &mut all[(level - levels.start) as usize];
                match side {
                    Polarity::Positive => bounds.lower.push(bound),
                    Polarity::Negative => bounds.upper.push(bound),
                }
            }
        }
        all
    }

    /// The arguments of the monad that the place asks for.
    fn arguments_expected(&mut self, monad: &Monad, expected: &Expected) -> Vec<Type> {
        let (general, levels) = self.with_unknowns(monad);
        let mut arguments = vec![Type::omitted(); levels.len()];
        let Some(wanted) = expected.partly_known() else {
            return arguments;
        };
        if let Some(written) = Self::written_arguments(monad, &wanted) {
            return written.to_vec();
        }
        for (level, _, bound) in self
            .subtyping
            .bounds(&general, &wanted, levels.clone())
            .unwrap_or_default()
        {
            let argument = &mut arguments[(level - levels.start) as usize];
            if is_open(argument) {
                *argument = bound;
            }
        }
        arguments
    }

    /// The argument that makes the monad's type least. There is none if it is invariant, and nothing is known of it.
    fn least_argument(&mut self, bounds: &Bounds) -> Option<Type> {
        let chosen = match (bounds.is_positive, bounds.is_negative) {
            (true, true) if bounds.lower.is_empty() && bounds.upper.is_empty() => return None,
            (true, true) if bounds.lower.is_empty() => self.subtyping.meet_all(&bounds.upper),
            (false, true) => self.subtyping.meet_all(&bounds.upper),
            _ => self.subtyping.join_all(&bounds.lower),
        };
        Some(self.or_report(chosen).unwrap_or_else(Type::invalid))
    }

    /// Chooses each of the `parameters` that is still open.
    fn settle(&mut self, monad: &Monad, parameters: &mut [Type], bounds: &[Bounds]) {
        for ((parameter, bounds), name) in parameters
            .iter_mut()
            .zip(bounds)
            .zip(&monad.alias.parameters)
        {
            if is_open(parameter) {
                *parameter = self.least_argument(bounds).unwrap_or_else(|| {
                    self.report(
                        EffectProblem::UnknownParameter {
                            monad: monad.alias.name.clone(),
                            parameter: name.clone(),
                        }
                        .at(Span::NONE),
                    );
                    Type::invalid()
                });
            }
        }
    }
}
