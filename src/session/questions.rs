//! The commands about types.

use super::turn::Done;
use super::{Error, Proof, Reply, Turn};
use crate::calculus::Type;
use crate::languages::Purpose;
use crate::reasoning::ProofChecker;
use crate::syntax::{Expr, Inference, Language, TypeExpr, TypesVerb};
use crate::typing::{Judgement, Problem};

impl Turn<'_> {
    pub(super) fn type_of(&mut self, written: &Expr) -> Done {
        if self.state().language != Language::Core {
            let translation = self.state().languages.translate(
                written,
                Purpose::Show,
                self.core(),
                &self.notation,
            )?;
            // Only the core knows which effects a translation uses.
            let tree = self.core().checker().type_of(&translation.term)?;
            self.warn(translation.warnings.unwrap_or_else(|| tree.warnings()));
            return self.reply(Reply::Type(translation.ty));
        }
        let resolved = self.resolve(written, Purpose::Show)?;
        // `fix` and `display` are no terms without their type arguments, but each has a type to show.
        if resolved.term.is_restricted()
            && let Some(ty) = resolved.term.global_type()
        {
            return self.reply(Reply::Type(self.notation.ty(&ty)));
        }
        let tree = self.core().checker().tree(&resolved.term, None);
        self.judge(resolved, &tree)?;
        if tree.ty.has_gap() {
            return Err(Problem::UsesFailed.unplaced().into());
        }
        self.reply(Reply::Type(self.notation.ty(&tree.ty)))
    }

    pub(super) fn translate(&mut self, written: &Expr) -> Done {
        let typed = self.check(self.resolve(written, Purpose::Show)?, None)?;
        self.reply(Reply::Term(self.notation.term(&typed.term)))
    }

    /// `:sub`, `:why`, `:join` and `:meet`.
    pub(super) fn relate(&mut self, verb: TypesVerb, left: &TypeExpr, right: &TypeExpr) -> Done {
        let left = self.ty(left)?;
        let right = self.ty(right)?;

        let state = self.state().clone();
        let meter = self.meter.clone();
        let notation = self.core().notation(&self.notation);
        let mut subtyping = state.subtyping(&meter);
        let shown = |ty: Type| Reply::Type(notation.ty(&state.core(&meter).tidy(ty)));
        let reply = match verb {
            TypesVerb::Join => shown(subtyping.join(&left, &right)?),
            TypesVerb::Meet => shown(subtyping.meet(&left, &right)?),
            TypesVerb::Why => {
                let derivation = subtyping.derive(&left, &right)?;
                self.reply(Reply::Proof(Proof::of(&derivation, &self.notation)))?;
                let Some(refutation) = subtyping.refute(&left, &right)? else {
                    return Ok(());
                };
                Reply::Subtyping(Some(refutation))
            }
            _ => Reply::Subtyping(subtyping.refute(&left, &right)?),
        };
        self.reply_in(notation, reply)
    }

    /// A derivation that fails is shown as far as it goes, and then the error.
    pub(super) fn derive(&mut self, written: &Expr, target: Option<&TypeExpr>) -> Done {
        let resolved = self.resolve(written, Purpose::Show)?;
        let target = self.target(target)?;
        let mut checker = self.state().checker(&self.meter).in_detail();
        let tree = checker.tree(&resolved.term, target.as_ref());
        // A name that is not defined leaves nothing worth drawing.
        if resolved.errors.is_empty() {
            let derivation = tree.derivation(target.is_some(), &mut checker.subtyping)?;
            self.reply(Reply::Proof(Proof::of(&derivation, &self.notation)))?;
        }
        self.judge(resolved.without_warnings(), &tree)
    }

    /// Checks a written derivation, and gives its conclusion.
    pub fn check_proof(&self, lines: &[Inference]) -> Result<Judgement, Error> {
        self.with_proof_checker(|proof_checker| Ok(proof_checker.check(lines)?))
    }

    pub fn with_proof_checker<T>(
        &self,
        action: impl FnOnce(&mut ProofChecker) -> Result<T, Error>,
    ) -> Result<T, Error> {
        action(&mut ProofChecker {
            resolver: self.resolver(),
            checker: &|| self.state().checker(&self.meter),
        })
    }

    /// The core type that the translation of a term of the written type has.
    pub(super) fn target(&self, written: Option<&TypeExpr>) -> Result<Option<Type>, Error> {
        let translated = |ty| self.core().type_of_translation(&ty);
        written
            .map(|written| self.ty(written).map(translated))
            .transpose()
    }
}
