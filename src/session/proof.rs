//! A derivation with its judgements printed, for every form of output to lay out.

use crate::calculus::TypeKind;
use crate::calculus::print::{Notation, Text};
use crate::typing::{Assumption, Context, Derivation, Judgement, Rule};

/// Each conclusion comes before its premises, which are one level deeper.
pub struct Proof(pub Vec<ProofLine>);

pub struct ProofLine {
    pub depth: usize,
    pub rule: String,
    pub judgement: Text,
    pub fails: bool,
}

/// Of a longer context, only the newest are shown.
const SHOWN_ASSUMPTIONS: usize = 32;

impl Proof {
    /// A derivation may share its parts, so the `print` limit bounds the whole of it.
    pub fn of(root: &Derivation, notation: &Notation) -> Proof {
        // Premises spell out the type arguments, so their conclusions do too.
        let notation = Notation {
            explicit: true,
            ..notation.clone()
        };
        let mut lines = Vec::new();
        let mut waiting = vec![(root, 0)];
        let mut bytes = 0;
        while let Some((derivation, depth)) = waiting.pop() {
            if bytes > notation.limit {
                lines.push(ProofLine {
                    depth,
                    rule: "elided".into(),
                    judgement: "...".into(),
                    fails: false,
                });
                break;
            }
            let judgement = judgement_text(&derivation.conclusion, &notation);
            let is_untyped = matches!(derivation.conclusion, Judgement::Typing { ty: None, .. });
            bytes += judgement.as_str().len() + depth;
            lines.push(ProofLine {
                depth,
                rule: derivation.rule_name(),
                judgement,
                fails: is_untyped || derivation.rule == Rule::Failed,
            });
            waiting.extend(
                derivation
                    .premises
                    .iter()
                    .rev()
                    .map(|premise| (&**premise, depth + 1)),
            );
        }
        Proof(lines)
    }

    /// For each line, the numbers of its premises.
    pub fn premises(&self) -> Vec<Vec<usize>> {
        let mut premises = vec![Vec::new(); self.0.len()];
        let mut ancestors = Vec::<usize>::new();
        for (number, line) in self.0.iter().enumerate() {
            ancestors.truncate(line.depth);
            if let Some(parent) = ancestors.last() {
                premises[*parent].push(number);
            }
            ancestors.push(number);
        }
        premises
    }
}

pub fn judgement_text(judgement: &Judgement, notation: &Notation) -> Text {
    match judgement {
        Judgement::Subtyping { sub, sup } => notation
            .ty(sub)
            .then_hanging(Text::from("<: ").then(notation.ty(sup))),
        Judgement::Typing { context, term, ty } => {
            let ty = ty.as_ref().map_or_else(|| "?".into(), |ty| notation.ty(ty));
            let turnstile = Text::from(notation.pick("|- ", "⊢ "));
            let claim = turnstile.then(notation.open_term(term, &context.surroundings(), None));
            assumptions(context, notation)
                .then(claim)
                .then_hanging(Text::from(": ").then(ty))
        }
    }
}

fn assumptions(context: &Context, notation: &Notation) -> Text {
    let mut names = context.surroundings().distinct().terms;
    let mut shown = Vec::new();
    for assumption in context.0.iter().take(SHOWN_ASSUMPTIONS) {
        shown.push(match assumption {
            Assumption::Term(_, ty) => {
                Text::from(format!("{}: ", names.pop().unwrap_or_default())).then(notation.ty(ty))
            }
            Assumption::Type(variable) => match variable.kind() {
                TypeKind::Free(free) => notation
                    .ty(variable)
                    .then(" <: ")
                    .then(notation.ty(&free.bound)),
                _ => notation.ty(variable),
            },
        });
    }
    if context.0.len() > SHOWN_ASSUMPTIONS {
        shown.push("...".into());
    }
    let oldest_first = shown.into_iter().rev();
    match oldest_first.reduce(|text, next| text.then(",").then_hanging(next)) {
        Some(text) => text.then(" "),
        None => Text::default(),
    }
}
