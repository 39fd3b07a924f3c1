//! Abstracting a translation over its types and its evidence: `Gen` in Jones's rule for `let`, and signatures.

use super::draft::{Draft, DraftKind};
use super::entailment::Given;
use super::inference::{Inference, Inferred, Wanted};
use super::scheme::{Parameter, Scheme};
use super::unify::{Mono, Shape};
use super::variation::Variation;
use crate::languages::Translated;
use crate::support::Span;

impl Inference<'_> {
    /// `Gen(A, P => t)`. All of `P` goes into the scheme, even what is about the variables of `A`, so a
    /// name that is never used constrains nothing.
    pub fn generalised(
        &mut self,
        span: Span,
        infer: impl FnOnce(&mut Self) -> Translated<Inferred>,
    ) -> Translated<(Draft, Scheme)> {
        if self.types.is_outermost() {
            return self.whole(span, |_, _| true, infer);
        }
        let number = self.let_count;
        self.let_count += 1;
        let first = self.wanted.len();
        let (draft, body) = self.inside(infer)?;
        let mut givens = match &self.variation {
            Variation::Monomorphic(lets) if lets.contains(&number) => {
                self.types.keep_monomorphic(body);
                for wanted in &self.wanted[first..] {
                    self.types.keep_monomorphic(wanted.predicate);
                }
                return Ok((draft, body.into()));
            }
            Variation::Unsimplified => {
                let as_parameter = |wanted: Wanted| (wanted.predicate, wanted.hole);
                self.wanted.drain(first..).map(as_parameter).collect()
            }
            Variation::OuterEvidence => {
                let left = self.unsolved(first, &[])?;
                let local = self.defer_outer(left);
                self.assume(&local)
            }
            _ => {
                let left = self.unsolved(first, &[])?;
                self.abstracts_outer_evidence |= left.iter().any(|wanted| self.is_outer(wanted));
                self.assume(&left)
            }
        };
        let mut variables = self.quantifiable(body, &givens);
        if self.variation == Variation::Reversed {
            variables.reverse();
            givens.reverse();
        }
        let scheme = scheme_of(&variables, &givens, body);
        Ok((self.abstracted(&scheme, &givens, draft), scheme))
    }

    /// The same for a whole entry, where `generalises` says so of the type. Nothing outside can supply
    /// evidence or settle a type, so here the scheme must be satisfiable and unambiguous.
    pub fn whole(
        &mut self,
        span: Span,
        generalises: impl FnOnce(&mut Self, Mono) -> bool,
        infer: impl FnOnce(&mut Self) -> Translated<Inferred>,
    ) -> Translated<(Draft, Scheme)> {
        let first = self.wanted.len();
        let (draft, body) = self.inside(infer)?;
        self.default_ambiguous(first, body)?;
        let left = self.unsolved(first, &[])?;
        self.require_satisfiable(&left)?;
        let givens = self.assume(&left);
        let scheme = scheme_of(&self.quantifiable(body, &givens), &givens, body);
        self.require_unambiguous(&scheme, span)?;
        if generalises(self, body) {
            return Ok((self.abstracted(&scheme, &givens, draft), scheme));
        }
        match self.types.variables(&scheme.predicates(), 0).first() {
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
        let first = self.wanted.len();
        let (draft, _) = self.inside(|inference| {
            let (draft, ty) = infer(inference)?;
            inference.require(ty, scheme.body, span)?;
            Ok((draft, ty))
        })?;
        let left = self.unsolved(first, &givens)?;
        if self.types.is_outermost() {
            self.require_satisfiable(&left)?;
        }
        let local = self.defer_outer(left);
        self.require_satisfiable(&local)?;
        let Some(wanted) = local.first() else {
            return Ok(self.abstracted(scheme, &givens, draft));
        };
        let variables = self.types.variables(&[wanted.predicate], self.types.level);
        let undetermined = variables
            .into_iter()
            .find(|variable| matches!(self.types.shape(*variable), Shape::Flexible));
        let Some(variable) = undetermined else {
            return Err(self.no_instance(wanted));
        };
        let ambiguous = scheme_of(&[variable], &[(wanted.predicate, wanted.hole)], scheme.body);
        Err(self.ambiguity(&ambiguous, variable).at(wanted.span))
    }

    /// Infers one level further in.
    fn inside(
        &mut self,
        infer: impl FnOnce(&mut Self) -> Translated<Inferred>,
    ) -> Translated<Inferred> {
        let first = self.compared.len();
        self.types.level += 1;
        let inferred = infer(self)?;
        self.types.level -= 1;
        self.settle_comparisons(first)?;
        Ok(inferred)
    }

    /// Takes the predicates from `first` on, and gives those that neither `givens` nor an instance entails.
    fn unsolved(&mut self, first: usize, givens: &[Given]) -> Translated<Vec<Wanted>> {
        // The variables of an instance must not draw those of the predicate out of their level.
        self.types.level += 1;
        let left = self.simplify(first, givens)?;
        self.types.level -= 1;
        Ok(left)
    }

    /// Whether a predicate is only about the variables of the context.
    fn is_outer(&mut self, wanted: &Wanted) -> bool {
        self.types
            .variables(&[wanted.predicate], self.types.level)
            .is_empty()
    }

    /// Leaves those predicates to the context, and gives the others.
    fn defer_outer(&mut self, predicates: Vec<Wanted>) -> Vec<Wanted> {
        let (outer, local): (Vec<_>, _) = predicates
            .into_iter()
            .partition(|wanted| self.is_outer(wanted));
        self.wanted.extend(outer);
        local
    }

    /// Gives the fewest predicates that entail all of these, each with a new variable as its evidence.
    fn assume(&mut self, predicates: &[Wanted]) -> Vec<Given> {
        let mut kept: Vec<Given> = Vec::new();
        for wanted in predicates {
            if self.find(&kept, wanted.predicate).is_none() {
                let given = (wanted.predicate, self.drafts.add(DraftKind::Variable));
                kept.retain(|(weaker, _)| self.find(&[given], *weaker).is_none());
                kept.push(given);
            }
        }
        for wanted in predicates {
            let evidence = self
                .find(&kept, wanted.predicate)
                .expect("what was dropped follows from what was kept");
            self.drafts.fill(wanted.hole, evidence);
        }
        kept
    }

    /// `TV(P => t) \ TV(A)`
    fn quantifiable(&mut self, body: Mono, givens: &[Given]) -> Vec<Mono> {
        let mut types = vec![body];
        types.extend(givens.iter().map(|(predicate, _)| *predicate));
        self.types.variables(&types, self.types.level)
    }

    fn default_ambiguous(&mut self, first: usize, body: Mono) -> Translated<()> {
        let Variation::Defaulted(primitive) = self.variation else {
            return Ok(());
        };
        let determined = self.types.variables(&[body], 0);
        for position in first..self.wanted.len() {
            let wanted = self.wanted[position];
            for variable in self.types.variables(&[wanted.predicate], 0) {
                if !determined.contains(&variable) {
                    let chosen = self.primitive(primitive);
                    self.require(variable, chosen, wanted.span)?;
                }
            }
        }
        Ok(())
    }

    /// `/\a. \v. body`, with the variables of `givens` for the scheme's predicates.
    fn abstracted(&mut self, scheme: &Scheme, givens: &[Given], mut body: Draft) -> Draft {
        self.types.generalise(scheme.body);
        let mut givens = givens.iter().rev();
        for parameter in scheme.parameters.iter().rev() {
            let abstraction = match *parameter {
                Parameter::Type(variable) => {
                    self.types.generalise(variable);
                    DraftKind::TypeLambda(variable, body)
                }
                Parameter::Evidence(predicate) => {
                    self.types.generalise(predicate);
                    let (_, variable) = givens.next().expect("each predicate has its variable");
                    DraftKind::Lambda {
                        name: "v".into(),
                        variable: *variable,
                        annotation: predicate,
                        body,
                    }
                }
            };
            body = self.drafts.add(abstraction);
        }
        body
    }
}

fn scheme_of(variables: &[Mono], givens: &[Given], body: Mono) -> Scheme {
    let types = variables.iter().copied().map(Parameter::Type);
    let evidence = givens
        .iter()
        .map(|(predicate, _)| Parameter::Evidence(*predicate));
    Scheme {
        parameters: types.chain(evidence).collect(),
        body,
    }
}
