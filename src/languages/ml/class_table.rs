//! The classes and instances that have been declared.

use std::collections::VecDeque;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::calculus::{Term, Type, TypeKind};
use crate::support::{List, Name, Span};

/// The prelude's alias for the evidence of a type as a predicate.
pub const REPRESENTATION: &str = "Rep";

/// Whether it is an instance of that alias, and not of another with its name.
pub fn is_representation(ty: &Type) -> bool {
    let TypeKind::Alias { alias, arguments } = ty.kind() else {
        return false;
    };
    let stands_for_representation = matches!(alias.body.kind(), TypeKind::Alias { alias, .. } if alias.name.as_str() == "TypeRep");
    alias.name.as_str() == REPRESENTATION && arguments.len() == 1 && stands_for_representation
}

/// The classes of ML, each by its alias applied to `Top`.
#[derive(Clone, Default)]
pub struct Classes(
    pub(super) imbl::GenericHashMap<Type, Class, FxBuildHasher, imbl::shared_ptr::RcK>,
);

#[derive(Clone)]
pub struct Class {
    /// Each with the label of its evidence.
    pub superclasses: Vec<(Name, Type)>,
    pub instances: List<Instance>,
}

#[derive(Clone)]
pub struct Instance {
    /// The predicate, with indices for its variables.
    pub head: Type,
    pub dictionary: Term,
    pub span: Span,
}

impl Classes {
    /// Drops each instance whose dictionary `is_gone`.
    pub fn forget_instances(&mut self, is_gone: impl Fn(&Term) -> bool) {
        for (_, class) in self.0.iter_mut() {
            let instances = std::mem::take(&mut class.instances);
            for instance in instances.oldest_first() {
                if !is_gone(&instance.dictionary) {
                    class.instances.push(instance.clone());
                }
            }
        }
    }

    pub(super) fn is_predicate(&self, ty: &Type) -> bool {
        is_representation(ty)
            || matches!(ty.kind(), TypeKind::Alias { .. }) && self.0.contains_key(&ty.former())
    }

    pub(super) fn instances(&self, class: &Type) -> impl Iterator<Item = &Instance> + use<'_> {
        self.0
            .get(class)
            .into_iter()
            .flat_map(|class| class.instances.iter())
    }

    /// The projections from evidence for `class` to evidence for `superclass`.
    pub(super) fn path(&self, class: &Type, superclass: &Type) -> Option<Vec<Name>> {
        let mut waiting = VecDeque::from([(class, List::default())]);
        let mut seen = FxHashSet::default();
        while let Some((reached, path)) = waiting.pop_front() {
            if reached == superclass {
                return Some(path.oldest_first().into_iter().cloned().collect());
            }
            for (label, next) in self
                .0
                .get(reached)
                .into_iter()
                .flat_map(|class| &class.superclasses)
            {
                if seen.insert(next) {
                    waiting.push_back((next, path.with(label.clone())));
                }
            }
        }
        None
    }
}

/// What a type former is called in the name of an instance, and in a type's representation.
pub fn former_name(former: &Type) -> Name {
    match former.kind() {
        TypeKind::Arrow(..) => "Function".into(),
        TypeKind::Monad(_) => "T".into(),
        TypeKind::Ref(_) => "Ref".into(),
        TypeKind::Record(parts) if parts.is_empty() => "Unit".into(),
        TypeKind::Record(parts) if parts.len() == 2 => "Pair".into(),
        TypeKind::Record(parts) => format!("Tuple{}", parts.len()).into(),
        TypeKind::Alias { alias, .. } => alias.name.clone(),
        TypeKind::Bound(_) => "Any".into(),
        _ => former.to_string().into(),
    }
}
