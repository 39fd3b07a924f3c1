//! Schemes as text.

use super::class_table::is_representation;
use super::inference::Inference;
use super::scheme::Scheme;
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Type, TypeKind};

impl Inference<'_> {
    pub fn describe(&mut self, scheme: &Scheme, notation: &Notation) -> Text {
        // What stood for `Bot` is quantified too, though no type argument is passed for it.
        let parts = [vec![scheme.body], scheme.predicates()].concat();
        let variables = self.types.variables(&parts, 0);
        let shown = self.shown(&[parts.clone(), variables].concat());
        let (predicates, variables) = shown[1..].split_at(parts.len() - 1);
        scheme_prefix(variables, predicates, notation).then(notation.ty(&shown[0]))
    }
}

/// `forall a b. P => `
pub fn scheme_prefix(variables: &[Type], predicates: &[Type], notation: &Notation) -> Text {
    let names: Vec<_> = variables.iter().map(Type::to_string).collect();
    let mut text = Text::from(if names.is_empty() {
        String::new()
    } else {
        format!("{}{}. ", notation.pick("forall ", "∀"), names.join(" "))
    });
    let context: Vec<_> = predicates
        .iter()
        .map(|predicate| predicate_text(predicate, notation).to_string())
        .collect();
    match &context[..] {
        [] => {}
        [only] => text.push(&format!("{only} {} ", notation.pick("=>", "⇒"))),
        several => text.push(&format!(
            "({}) {} ",
            several.join(", "),
            notation.pick("=>", "⇒")
        )),
    }
    text
}

pub fn predicate_text(predicate: &Type, notation: &Notation) -> Text {
    match predicate.kind() {
        TypeKind::Alias { arguments, .. } if is_representation(predicate) => {
            notation.ty(&arguments[0])
        }
        _ => notation.ty(predicate),
    }
}
