//! The commands that `ml` and `objects` answer in their own terms.

use super::turn::Done;
use super::{Misuse, Proof, ProofLine, Reply, Turn};
use crate::calculus::print::Text;
use crate::languages::{Outline, Purpose, SchemeCoherence, derive_object};
use crate::reasoning::{Verdict, normal_form};
use crate::support::List;
use crate::syntax::{Detail, Expr, Language, Parameter, TypeExpr};

impl From<Outline> for Proof {
    fn from(outline: Outline) -> Proof {
        let lines = outline.lines.into_iter().map(|line| ProofLine {
            depth: line.depth,
            rule: line.rule.into(),
            judgement: line.judgement,
            fails: line.fails,
        });
        Proof(lines.collect())
    }
}

impl Turn<'_> {
    /// `:derive` in `objects`. A derivation that fails is shown as far as it goes, and then the error.
    /// The names of `context` have been declared.
    pub(super) fn derive_object(
        &mut self,
        context: &[Parameter],
        written: &Expr,
        target: Option<&TypeExpr>,
    ) -> Done {
        let mut assumed = List::default();
        for assumption in context {
            if let Parameter::Term {
                name,
                annotation: Some(ty),
            } = assumption
            {
                assumed.push((name.item.clone(), self.ty(ty)?));
            }
        }
        let target = target.map(|ty| self.ty(ty)).transpose()?;
        let notation = self.notation.clone();
        let (outline, translation) =
            derive_object(&assumed, written, target.as_ref(), self.core(), &notation);
        if let Some(outline) = outline {
            self.reply(Reply::Proof(outline.into()))?;
        }
        // Only the core knows which effects a translation uses.
        self.check(translation?, None)?;
        Ok(self.meter.status()?)
    }

    /// `:general`
    pub(super) fn generality(&mut self, general: &TypeExpr, specific: &TypeExpr) -> Done {
        if self.state().language != Language::Ml {
            return Err(Misuse::OnlyIn(Language::Ml).into());
        }
        let classes = &self.state().languages.classes;
        let Some(conversion) = classes.conversion(general, specific, self.core())? else {
            return self.verdict("no", Vec::new());
        };
        let typed = self.check(conversion, None)?;
        self.verdict("yes", vec![self.notation.term(&typed.term)])
    }

    /// `:coherence` in `ml`. An ambiguous term's translations are shown, and then the error.
    pub(super) fn scheme_coherence(
        &mut self,
        written: &Expr,
        target: Option<&TypeExpr>,
        detail: Detail,
    ) -> Done {
        let classes = &self.state().languages.classes;
        let found = match classes.coherence(written, target, self.core()) {
            Ok(found) => found,
            // A type that only subsumption reaches, such as `Top`, is a question for the core.
            Err(_) if self.has_core_type(written, target) => {
                return self.coherence(written, target, detail);
            }
            Err(error) => return Err(error.into()),
        };
        if self.session.evaluates {
            let reply = self.translations(&found, detail);
            self.reply(reply)?;
        }
        match found.ambiguity {
            Some(error) => Err(error.into()),
            None => Ok(()),
        }
    }

    /// Whether a type is given, and the core finds that the term's translation has it.
    fn has_core_type(&self, written: &Expr, target: Option<&TypeExpr>) -> bool {
        let Ok(Some(ty)) = self.target(target) else {
            return false;
        };
        let Ok(resolved) = self.resolve(written, Purpose::Run) else {
            return false;
        };
        let tree = self.core().checker().tree(&resolved.term, Some(&ty));
        tree.into_result().is_ok()
    }

    fn translations(&self, found: &SchemeCoherence, detail: Detail) -> Reply {
        let notation = self.notation.clone();
        let mut subtyping = self.core().subtyping();
        let line = |heading: &str, term: &_| Text::from(heading).then_hanging(notation.term(term));
        // A recursive term may have no normal form, and then none is shown.
        let mut normal_line = |heading: &str, term: &_| {
            let normal = normal_form(term, &found.ty, &mut subtyping).ok()?;
            Some(line(heading, &normal))
        };
        let shows_each = detail == Detail::Full || found.verdict != Verdict::Equal;
        let mut details = Vec::new();
        for (position, (name, term)) in found.translations.iter().enumerate() {
            details.push(line(&format!("{}. {name}:", position + 1), term));
            if shows_each {
                details.extend(normal_line("   normal form:", term));
            }
        }
        if !shows_each {
            let (_, principal) = &found.translations[0];
            details.extend(normal_line("normal form:", principal));
        }
        Reply::Verdict {
            answer: coherence_answer(found),
            details,
        }
    }
}

fn coherence_answer(found: &SchemeCoherence) -> String {
    let count = found.translations.len();
    match (found.verdict, found.ambiguity.is_some()) {
        (Verdict::NotEqual, _) => format!("not coherent: {count} translations are not all equal"),
        (Verdict::Undecided, true) => {
            format!(
                "undecided: the scheme is ambiguous, and {count} translations have different normal forms"
            )
        }
        (Verdict::Equal, true) => {
            format!(
                "undecided: the scheme is ambiguous, though these {count} translations are equal"
            )
        }
        (_, false) if count == 1 => "coherent: the derivations give one translation".into(),
        (Verdict::Equal, false) => format!("coherent: {count} translations are equal"),
        (Verdict::Undecided, false) => {
            format!(
                "coherent: the scheme is unambiguous, so {count} translations are equal by Theorem 8"
            )
        }
    }
}
