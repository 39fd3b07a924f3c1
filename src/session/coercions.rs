//! The commands that show what subsumption does: Schwinghammer's conversions, and Brandt's coercions.

use super::turn::Done;
use super::{Error, Reply, TraceStep, Turn};
use crate::calculus::Type;
use crate::calculus::print::{Notation, Text};
use crate::coercions::brandt::{Coercions, TypeEquality, type_equality};

use crate::coercions::schwinghammer::{Coherence, Converter, Rewrite, Simplification, coherence};
use crate::languages::{Core, Purpose};
use crate::reasoning::Verdict;
use crate::support::Limit;
use crate::syntax::{CoercionQuery, CoercionVerb, Detail, Expr, TypeExpr};
use crate::typing::{Subsumption, Typed};

fn simplification(detail: Detail) -> Simplification {
    if detail == Detail::Full {
        Simplification::None
    } else {
        Simplification::Full
    }
}

impl Turn<'_> {
    /// Runs `action` on the core with subsumption on, whatever the setting: that is what there is to explain.
    pub(super) fn subsuming(&mut self, action: impl FnOnce(&mut Self, Core) -> Done) -> Done {
        let state = self.state().clone();
        let meter = self.meter.clone();
        let mut core = state.core(&meter);
        core.rules.subsumption = Subsumption::On;

        action(self, core)
    }

    /// The two types, if the first is below the second.
    pub(super) fn subtyping(
        &self,
        core: Core,
        sub: &TypeExpr,
        sup: &TypeExpr,
    ) -> Result<[Type; 2], Error> {
        let types = [self.ty(sub)?, self.ty(sup)?];
        core.checker()
            .require_subtype(&types[0], &types[1], sub.span)?;
        Ok(types)
    }

    pub(super) fn typed_in(
        &mut self,
        core: Core,
        written: &Expr,
        ty: Option<&Type>,
    ) -> Result<Typed, Error> {
        let resolved = self.resolve(written, Purpose::Run)?.without_warnings();
        let tree = core.checker().tree(&resolved.term, ty);
        self.accept(resolved, tree)
    }

    pub(super) fn convert_types(&mut self, sub: &TypeExpr, sup: &TypeExpr, detail: Detail) -> Done {
        self.subsuming(|turn, core| {
            let [sub, sup] = turn.subtyping(core, sub, sup)?;
            let conversion = Converter::new(core, simplification(detail))
                .convert(&*core.subtyping().derive(&sub, &sup)?)?;
            turn.reply(Reply::Term(turn.notation.term(&conversion.term)))
        })
    }

    pub(super) fn convert_term(&mut self, written: &Expr, detail: Detail) -> Done {
        self.subsuming(|turn, core| {
            let Typed { term, ty, .. } = turn.typed_in(core, written, None)?;
            let translation = Converter::new(core, simplification(detail)).translate(&term, &ty)?;
            turn.reply(Reply::Term(turn.notation.term(&translation.term)))
        })
    }

    pub(super) fn coherence(
        &mut self,
        written: &Expr,
        target: Option<&TypeExpr>,
        detail: Detail,
    ) -> Done {
        self.subsuming(|turn, core| {
            let target = turn.target(target)?;
            let typed = turn.typed_in(core, written, target.as_ref())?;
            let found = coherence(core, &typed.term, &target.unwrap_or(typed.ty))?;
            turn.reply(coherence_verdict(&found, &turn.notation))?;
            if detail != Detail::Full {
                return Ok(());
            }
            for (variation, number) in found.derivations.iter().zip(1..) {
                turn.lines([format!("-- {number}. {}", variation.name)])?;
                for rewrite in &variation.rewrites {
                    turn.reply(rewrite_line(rewrite, &turn.notation))?;
                }
                turn.meter.within(Limit::Steps, variation.length)?;
            }
            Ok(())
        })
    }

    pub(super) fn optimal_coercion(
        &mut self,
        sub: &TypeExpr,
        sup: &TypeExpr,
        detail: Detail,
    ) -> Done {
        self.subsuming(|turn, core| {
            let [sub, sup] = turn.subtyping(core, sub, sup)?;
            let mut coercions = Coercions::new(core);
            let optimal = coercions.optimal(&sub, &sup)?;
            turn.reply(Reply::Term(coercions.text(
                optimal,
                detail == Detail::Full,
                &turn.notation,
            )))
        })
    }

    pub(super) fn written_coercion(&mut self, verb: CoercionVerb, query: &CoercionQuery) -> Done {
        self.subsuming(|turn, core| {
            let sub = turn.ty(&query.sub)?;
            let sup = turn.ty(&query.sup)?;
            let mut coercions = Coercions::new(core);
            let given = query
                .coercions
                .iter()
                .map(|written| coercions.check(written, &sub, &sup))
                .collect::<Result<Vec<_>, _>>()?;
            match verb {
                CoercionVerb::Check if coercions.is_minimal(given[0])? => {
                    turn.verdict("ok, and optimal", Vec::new())
                }
                CoercionVerb::Check => {
                    let optimal = coercions.optimal(&sub, &sup)?;
                    let optimal = coercions.text(optimal, false, &turn.notation);
                    turn.verdict("ok, but this is the optimal one:", vec![optimal])
                }
                CoercionVerb::Normal => {
                    let normal = coercions.normal_form(given[0])?;
                    turn.reply(Reply::Term(coercions.text(normal, false, &turn.notation)))
                }
                CoercionVerb::Equal => {
                    let are_equal = coercions.are_equal(given[0], given[1])?;
                    turn.verdict(if are_equal { "equal" } else { "not equal" }, Vec::new())
                }
                CoercionVerb::Term | CoercionVerb::Run => {
                    let derivation = coercions.derivation(given[0])?;
                    let function = Converter::new(core, Simplification::Beta)
                        .convert(&derivation)?
                        .term;
                    let Some(argument) = &query.argument else {
                        return turn.reply(Reply::Term(turn.notation.term(&function)));
                    };
                    let argument = turn.typed_in(core, argument, Some(&sub))?;
                    let argument = Converter::new(core, Simplification::Full)
                        .translate(&argument.term, &sub)?;
                    turn.run(core.checker().type_of(&function.apply(argument.term))?)
                }
            }
        })
    }

    /// `:why A === B`
    pub(super) fn equal_types(&mut self, left: &TypeExpr, right: &TypeExpr) -> Done {
        let equation = [self.ty(left)?, self.ty(right)?];
        let notation = self.notation.clone();
        let TypeEquality {
            derivation,
            difference,
        } = type_equality(equation, self.core(), &notation)?;
        self.reply(Reply::Proof(derivation.into()))?;
        let Some(difference) = difference else {
            return Ok(());
        };
        let [left, right] = difference.map(|part| notation.ty(&part));
        self.verdict(&format!("no: {left} is not equal to {right}"), Vec::new())
    }
}

fn coherence_verdict(found: &Coherence, notation: &Notation) -> Reply {
    let Coherence {
        derivations,
        has_one_normal_form,
        translations,
        translation,
    } = found;
    let count = derivations.len();
    let answer = match (translations, has_one_normal_form) {
        (Verdict::NotEqual, _) => {
            format!("not coherent: {count} derivations do not all have equal translations")
        }
        (Verdict::Equal, true) => {
            format!("coherent: {count} derivations have one normal form, and equal translations")
        }
        (Verdict::Equal, false) => format!("coherent: {count} derivations have equal translations"),
        (Verdict::Undecided, true) => {
            format!(
                "coherent: {count} derivations have one normal form, so their translations are equal"
            )
        }
        (Verdict::Undecided, false) => {
            format!("undecided: {count} derivations have different normal forms")
        }
    };
    let line = |heading: String, term| Text::from(heading).then_hanging(notation.term(&term));
    let mut details = Vec::new();
    for (variation, number) in derivations.iter().zip(1..) {
        let length = variation.length;
        let noun = if length == 1 { "rewrite" } else { "rewrites" };
        let heading = format!("{number}. {}, {length} {noun}:", variation.name);
        details.push(line(heading, variation.rewrites[0].term()));
    }
    details.push(line(
        "normal form:".into(),
        derivations[0].normal_form.clone(),
    ));
    details.push(line("translation:".into(), translation.clone()));
    Reply::Verdict { answer, details }
}

fn rewrite_line(rewrite: &Rewrite, notation: &Notation) -> Reply {
    let label = Some(format!("measure {}", rewrite.measure()).into());
    Reply::Step(TraceStep {
        rule: rewrite.rule.map(Into::into),
        term: notation.term(&rewrite.term()),
        label,
        ..TraceStep::default()
    })
}
