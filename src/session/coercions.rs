//! The commands that show what subsumption does.

use super::turn::Done;
use super::{Error, Reply, TraceStep, Turn};
use crate::calculus::Type;
use crate::calculus::print::{Notation, Text};
use crate::coercions::brandt::{Coercions, TypeEquality, type_equality};
use crate::coercions::crary::{Compiler, Progress, Reduction};
use crate::coercions::schwinghammer::{Coherence, Converter, Rewrite, Simplification, coherence};
use crate::languages::Core;
use crate::reasoning::Verdict;
use crate::support::Limit;
use crate::syntax::{CoercionQuery, CoercionVerb, Detail, Expr, TermVerb, TypeExpr};
use crate::typing::{Problem, Subsumption, Typed};

fn simplification(detail: Detail) -> Simplification {
    if detail == Detail::Full {
        Simplification::None
    } else {
        Simplification::Full
    }
}

impl Turn<'_> {
    /// Runs `action` on the core with subsumption on, whatever the setting: that is what there is to explain.
    fn subsuming(&mut self, action: impl FnOnce(&mut Self, Core) -> Done) -> Done {
        let state = self.state().clone();
        let meter = self.meter.clone();
        let mut core = state.core(&meter);
        core.rules.subsumption = Subsumption::On;

        action(self, core)
    }

    /// The two types, if the first is below the second.
    fn subtyping(&self, core: Core, sub: &TypeExpr, sup: &TypeExpr) -> Result<[Type; 2], Error> {
        let types = [self.ty(sub)?, self.ty(sup)?];
        core.checker()
            .require_subtype(&types[0], &types[1], sub.span)?;
        Ok(types)
    }

    fn typed_in(&mut self, core: Core, written: &Expr, ty: Option<&Type>) -> Result<Typed, Error> {
        let resolved = self
            .resolve(written, crate::languages::Purpose::Run)?
            .without_warnings();
        let tree = core.checker().tree(&resolved.term, ty);
        self.judge(resolved, &tree)?;
        if tree.term.has_gap() {
            Err(Problem::UsesFailed.unplaced().into())
        } else {
            Ok(tree)
        }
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
            for (variation, number) in found
                .derivations
                .iter()
                .zip(1..)
                .filter(|_| detail == Detail::Full)
            {
                turn.lines([format!("-- {number}. {}", variation.name)])?;
                variation
                    .rewrites
                    .iter()
                    .try_for_each(|rewrite| turn.reply(rewrite_line(rewrite, &turn.notation)))?;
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
            let verdict = |answer: &str, details| Reply::Verdict {
                answer: answer.into(),
                details,
            };
            let mut converter = Converter::new(core, Simplification::Beta);
            let reply = match verb {
                CoercionVerb::Check if coercions.is_minimal(given[0])? => {
                    verdict("ok, and optimal", Vec::new())
                }
                CoercionVerb::Check => {
                    let optimal = coercions.optimal(&sub, &sup)?;
                    verdict(
                        "ok, but this is the optimal one:",
                        vec![coercions.text(optimal, false, &turn.notation)],
                    )
                }
                CoercionVerb::Normal => {
                    let normal = coercions.normal_form(given[0])?;
                    Reply::Term(coercions.text(normal, false, &turn.notation))
                }
                CoercionVerb::Equal => verdict(
                    if coercions.are_equal(given[0], given[1])? {
                        "equal"
                    } else {
                        "not equal"
                    },
                    Vec::new(),
                ),
                CoercionVerb::Term | CoercionVerb::Run => {
                    let function = converter.convert(&*coercions.derivation(given[0])?)?.term;
                    let Some(argument) = &query.argument else {
                        return turn.reply(Reply::Term(turn.notation.term(&function)));
                    };
                    let argument = Converter::new(core, Simplification::Full)
                        .translate(&turn.typed_in(core, argument, Some(&sub))?.term, &sub)?;
                    return turn.run(core.checker().type_of(&function.apply(argument.term))?);
                }
            };
            turn.reply(reply)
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
        self.reply(Reply::Verdict {
            answer: format!("no: {left} is not equal to {right}"),
            details: Vec::new(),
        })
    }

    /// `:compile A <: B`. The first translation keeps subtyping, so it gives one between the images.
    pub(super) fn compile_types(&mut self, sub: &TypeExpr, sup: &TypeExpr, detail: Detail) -> Done {
        self.subsuming(|turn, core| {
            let [sub, sup] = turn.subtyping(core, sub, sup)?;
            let mut compiler = Compiler::new(core);
            let from = turn.notation.ty(&compiler.image(&sub)?);
            let to = turn.notation.ty(&compiler.image(&sup)?);
            if detail == Detail::Full {
                return turn.lines([from.then_hanging(Text::from("<: ").then(to))]);
            }
            let coercion = compiler.compile_subtyping(&*core.subtyping().derive(&sub, &sup)?)?;
            let arrow = turn.notation.pick("=> ", "⇒ ");
            turn.reply(Reply::Typed {
                term: coercion.text(&turn.notation),
                ty: from.then_hanging(Text::from(arrow).then(to)),
            })
        })
    }

    pub(super) fn compile(&mut self, verb: TermVerb, written: &Expr) -> Done {
        self.subsuming(|turn, core| {
            let Typed { term, ty, .. } = turn.typed_in(core, written, None)?;
            let mut compiler = Compiler::new(core);
            let notation = turn.notation.clone();
            if verb == TermVerb::CompileFirst {
                let (term, ty) = compiler.compile_bounds(&term, &ty)?;
                return turn.reply(Reply::Typed {
                    term: notation.result(&term),
                    ty: notation.ty(&ty),
                });
            }
            let (mut target, ty) = compiler.compile(&term, &ty)?;
            match verb {
                TermVerb::Compile => {
                    return turn.reply(Reply::Typed {
                        term: notation.result(&target.printable(&notation)),
                        ty: notation.ty(&ty),
                    });
                }
                TermVerb::Erase => {
                    return turn.reply(Reply::Term(
                        Notation {
                            erased: true,
                            ..notation
                        }
                        .term(&target.erasure()),
                    ));
                }
                _ => turn.reply(Reply::Step(TraceStep {
                    term: target.text(&notation),
                    ..TraceStep::default()
                }))?,
            }
            for count in 1.. {
                match compiler.progress(&target, &ty)? {
                    Progress::Done => break,
                    Progress::Waiting => {
                        return turn.lines([
                            "-- it stops here: the coercion calculus has no rule for an \
                                            effect or a declared constant",
                        ]);
                    }
                    Progress::Step(Reduction { rule, result }) => {
                        turn.meter.within(Limit::Steps, count)?;
                        turn.reply(Reply::Step(TraceStep {
                            rule: Some(rule.into()),
                            term: result.text(&notation),
                            ..TraceStep::default()
                        }))?;
                        target = result;
                    }
                }
            }
            Ok(())
        })
    }
}

fn coherence_verdict(
    Coherence {
        derivations,
        has_one_normal_form,
        translations,
        translation,
    }: &Coherence,
    notation: &Notation,
) -> Reply {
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
    let each = derivations
        .iter()
        .zip(1..)
        .map(|(variation, number): (_, usize)| {
            line(
                format!(
                    "{number}. {}, {} {}:",
                    variation.name,
                    variation.length,
                    if variation.length == 1 {
                        "rewrite"
                    } else {
                        "rewrites"
                    }
                ),
                variation.rewrites[0].term(),
            )
        });
    let results = [
        line("normal form:".into(), derivations[0].normal_form.clone()),
        line("translation:".into(), translation.clone()),
    ];
    Reply::Verdict {
        answer,
        details: each.chain(results).collect(),
    }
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
