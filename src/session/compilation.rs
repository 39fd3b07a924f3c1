//! `:compile` and its variants: Crary's translation into a calculus of coercions.

use super::turn::Done;
use super::{Reply, TraceStep, Turn};
use crate::calculus::print::{Notation, Text};
use crate::coercions::crary::{Compiler, Progress, Reduction};
use crate::support::Limit;
use crate::syntax::{Detail, Expr, TypeExpr};
use crate::typing::Typed;

const NO_RULE: &str =
    "-- it stops here: the coercion calculus has no rule for an effect or a declared constant";

impl Turn<'_> {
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

    /// The first translation alone, which takes the bounds off the quantifiers.
    pub(super) fn compile_bounds(&mut self, written: &Expr) -> Done {
        self.subsuming(|turn, core| {
            let Typed { term, ty, .. } = turn.typed_in(core, written, None)?;
            let (term, ty) = Compiler::new(core).compile_bounds(&term, &ty)?;
            turn.reply(Reply::Typed {
                term: turn.notation.result(&term),
                ty: turn.notation.ty(&ty),
            })
        })
    }

    /// Both translations.
    pub(super) fn compile(&mut self, written: &Expr) -> Done {
        self.subsuming(|turn, core| {
            let Typed { term, ty, .. } = turn.typed_in(core, written, None)?;
            let (target, ty) = Compiler::new(core).compile(&term, &ty)?;
            let term = turn.notation.result(&target.printable(&turn.notation));
            turn.reply(Reply::Typed {
                term,
                ty: turn.notation.ty(&ty),
            })
        })
    }

    /// The compiled term without its types and coercions.
    pub(super) fn erase(&mut self, written: &Expr) -> Done {
        self.subsuming(|turn, core| {
            let Typed { term, ty, .. } = turn.typed_in(core, written, None)?;
            let (target, _) = Compiler::new(core).compile(&term, &ty)?;
            let notation = Notation {
                erased: true,
                ..turn.notation.clone()
            };
            turn.reply(Reply::Term(notation.term(&target.erasure())))
        })
    }

    /// The steps of the compiled term.
    pub(super) fn trace_target(&mut self, written: &Expr) -> Done {
        self.subsuming(|turn, core| {
            let Typed { term, ty, .. } = turn.typed_in(core, written, None)?;
            let mut compiler = Compiler::new(core);
            let (mut target, ty) = compiler.compile(&term, &ty)?;
            let mut last_rule = None;
            for count in 1.. {
                turn.reply(Reply::Step(TraceStep {
                    rule: last_rule,
                    term: target.text(&turn.notation),
                    ..TraceStep::default()
                }))?;
                match compiler.progress(&target, &ty)? {
                    Progress::Done => break,
                    Progress::Waiting => return turn.lines([NO_RULE]),
                    Progress::Step(Reduction { rule, result }) => {
                        turn.meter.within(Limit::Steps, count)?;
                        last_rule = Some(rule.into());
                        target = result;
                    }
                }
            }
            Ok(())
        })
    }
}
