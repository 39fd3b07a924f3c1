//! The coercions without parts. Each has a type as its subscript, as in `fold @A`, which gives its two ends.

use crate::calculus::{Type, TypeKind};
use crate::typing::Rule;

/// Each in ASCII and in Unicode, with the rule that it stands for.
pub const PRIMITIVES: [(&str, &str, Rule); 7] = [
    ("id", "ι", Rule::Refl),
    ("top", "⊤", Rule::Top),
    ("bot", "⊥", Rule::Bot),
    ("unfold", "unfold", Rule::Unfold),
    ("fold", "fold", Rule::Fold),
    ("base", "base", Rule::Base),
    ("bound", "bound", Rule::Variable),
];

pub fn named(name: &str) -> Option<Rule> {
    let (.., rule) = PRIMITIVES.iter().find(|(ascii, ..)| *ascii == name)?;
    Some(*rule)
}

/// The subscript of any other primitive is its source.
pub fn has_target_as_subscript(rule: Rule) -> bool {
    matches!(rule, Rule::Bot | Rule::Fold | Rule::Base)
}

/// The source and the target of a primitive with this subscript.
pub fn ends(rule: Rule, subscript: &Type) -> [Option<Type>; 2] {
    let subscript_type = Some(subscript.clone());
    match (rule, subscript.shape()) {
        (Rule::Refl, _) => [subscript_type.clone(), subscript_type],
        (Rule::Bot, _) => [Some(Type::bot()), subscript_type],
        (Rule::Top, _) => [subscript_type, Some(Type::top())],
        (Rule::Unfold, _) => [subscript_type, subscript.unfolding()],
        (Rule::Fold, _) => [subscript.unfolding(), subscript_type],
        (Rule::Variable, TypeKind::Free(variable)) => {
            [subscript_type, Some(variable.bound.clone())]
        }
        (Rule::Base, _) => [None, subscript_type],
        _ => [None, None],
    }
}
