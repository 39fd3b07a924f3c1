//! Types. A binder's variable is an index; the checker opens it to a variable that carries its bound.

use std::cell::OnceCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use siphasher::sip128::{Hasher128, SipHasher13};

use super::Fields;
use crate::support::{Name, Span, deep};

/// The forms of a type: those of Brunotte's Figure 5, and of its extensions.
#[derive(Clone)]
pub enum TypeKind {
    Top,
    Bot,
    Primitive(Primitive),
    Base(Rc<BaseType>),
    Arrow(Type, Type),
    /// `T A`
    Monad(Type),
    Ref(Type),
    Record(Fields<Type>),
    Variant(Fields<Type>),
    /// A de Bruijn index, which counts `forall`, `mu` and `/\`.
    Bound(u32),
    Free(Rc<TypeVariable>),
    Forall {
        name: Name,
        bound: Type,
        body: Type,
    },
    Mu {
        name: Name,
        body: Type,
    },
    /// `A & B`. Only the target of Crary's compilation has it.
    Both(Type, Type),
    /// Kept folded, so that it prints as it was written.
    Alias {
        alias: Rc<Alias>,
        arguments: Vec<Type>,
    },
    /// A type that is not known. It fits everywhere, and no term that is run has one.
    Gap(Gap),
}

/// Why a type is not known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Gap {
    /// It was left out, or its place does not say.
    Omitted,
    /// It belongs to something that failed. That has been reported, so it causes no further error.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Int,
    Float,
    Bool,
    String,
}

impl Primitive {
    pub const ALL: [Primitive; 4] = [
        Primitive::Int,
        Primitive::Float,
        Primitive::Bool,
        Primitive::String,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Primitive::Int => "Int",
            Primitive::Float => "Float",
            Primitive::Bool => "Bool",
            Primitive::String => "String",
        }
    }
}

/// A type declared by `type N <: M, K`.
pub struct BaseType {
    pub name: Name,
    /// Its place among the declarations; a parent's is lower.
    pub serial: usize,
    pub parents: Vec<Type>,
}

/// An opened variable. Its level is above those of all variables that its bound mentions.
pub struct TypeVariable {
    pub name: Name,
    pub level: u32,
    pub bound: Type,
}

/// `type Name A B = body`
pub struct Alias {
    pub name: Name,
    pub parameters: Vec<Name>,
    /// The last parameter is index 0.
    pub body: Type,
}

/// A 128-bit hash of a type's structure, up to renaming. It stands in for interning: types are
/// compared and remembered in constant time, with no table to pass around.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64, u64);

impl Fingerprint {
    pub fn of(feed: impl FnOnce(&mut SipHasher13)) -> Fingerprint {
        let mut hasher = SipHasher13::new();
        feed(&mut hasher);
        let hash = hasher.finish128();
        Fingerprint(hash.h1, hash.h2)
    }
}

/// A type. It is immutable, and cheap to copy and to compare.
#[derive(Clone)]
pub struct Type(Rc<TypeNode>);

struct TypeNode {
    kind: TypeKind,
    span: Span,
    // Gathered as the type is built. The methods of the same names say what they are.
    fingerprint: Fingerprint,
    loose: u32,
    loose_set: Option<u32>,
    levels: u32,
    size: u32,
    has_gap: bool,
    is_invalid: bool,
    // For an alias, once `unaliased` and `shortcut` have been asked.
    expansion: OnceCell<Type>,
    shortcut: OnceCell<Type>,
}

impl Type {
    pub fn new(kind: TypeKind) -> Type {
        Type::at(Span::NONE, kind)
    }

    pub fn at(span: Span, kind: TypeKind) -> Type {
        let mut loose = 0;
        let mut loose_set = Some(0);
        let mut levels = 0;
        let mut size = 1u32;
        let mut has_gap = false;
        let mut is_invalid = false;
        let fingerprint = Fingerprint::of(|hasher| {
            std::mem::discriminant(&kind).hash(hasher);
            match &kind {
                TypeKind::Primitive(primitive) => primitive.hash(hasher),
                TypeKind::Base(base) => base.serial.hash(hasher),
                TypeKind::Record(fields) | TypeKind::Variant(fields) => fields.names().hash(hasher),
                TypeKind::Alias { alias, .. } => {
                    (&alias.name, &alias.body).hash(hasher);
                    has_gap = alias.body.has_gap();
                    is_invalid = alias.body.is_invalid();
                }
                TypeKind::Gap(gap) => {
                    gap.hash(hasher);
                    has_gap = true;
                    is_invalid = *gap == Gap::Invalid;
                }
                TypeKind::Bound(index) => {
                    index.hash(hasher);
                    loose = index + 1;
                    loose_set = 1u32.checked_shl(*index);
                }
                TypeKind::Free(variable) => {
                    (variable.level, &variable.bound).hash(hasher);
                    levels = variable.level + 1;
                }
                _ => {}
            }
            kind.for_each_child(|child, binders| {
                child.hash(hasher);
                loose = loose.max(child.loose().saturating_sub(binders));
                loose_set = loose_set
                    .zip(child.loose_set())
                    .map(|(ours, theirs)| ours | theirs >> binders);
                levels = levels.max(child.levels());
                size = size.saturating_add(child.size());
                has_gap |= child.has_gap();
                is_invalid |= child.is_invalid();
            });
        });
        Type(Rc::new(TypeNode {
            has_gap,
            is_invalid,
            kind,
            span,
            fingerprint,
            loose,
            loose_set,
            levels,
            size,
            expansion: OnceCell::new(),
            shortcut: OnceCell::new(),
        }))
    }

    /// Whether some part of it is not known, for either reason.
    pub fn has_gap(&self) -> bool {
        self.0.has_gap
    }

    /// Whether some part of it belongs to something that failed.
    pub fn is_invalid(&self) -> bool {
        self.0.is_invalid
    }

    /// Whether nothing in it is left to infer. An invalid type counts, since its error has been reported.
    pub fn is_determined(&self) -> bool {
        !self.has_gap() || self.is_invalid()
    }

    /// Whether the whole type was left out.
    pub fn is_omitted(&self) -> bool {
        matches!(self.kind(), TypeKind::Gap(Gap::Omitted))
    }

    /// The type as written, which may be an alias.
    pub fn kind(&self) -> &TypeKind {
        &self.0.kind
    }

    /// The outermost type former, behind any aliases.
    pub fn shape(&self) -> &TypeKind {
        self.unaliased().kind()
    }

    /// The same type, with no alias at its root.
    pub fn unaliased(&self) -> &Type {
        let TypeKind::Alias { alias, arguments } = self.kind() else {
            return self;
        };
        if arguments.is_empty() {
            return self
                .0
                .expansion
                .get_or_init(|| deep(|| alias.body.unaliased().clone()));
        }
        self.0.expansion.get_or_init(|| {
            // From the outside in: expanding each alias of a chain by itself would copy the next one's expansion.
            let mut ty = self.clone();
            while let Some(next) = ty.expanded_once() {
                ty = next;
            }
            ty
        })
    }

    fn expanded_once(&self) -> Option<Type> {
        if let Some(known) = self.0.expansion.get() {
            return Some(known.clone());
        }
        match self.kind() {
            TypeKind::Alias { arguments, .. } if arguments.is_empty() => {
                Some(self.unaliased().clone())
            }
            TypeKind::Alias { alias, arguments } => {
                Some(alias.body.shortcut().instantiate(arguments))
            }
            _ => None,
        }
    }

    /// The body of an alias, expanded as far as that makes it no larger. So an alias that only gives back an
    /// argument takes one step, however many others it is defined through.
    fn shortcut(&self) -> &Type {
        if !matches!(self.kind(), TypeKind::Alias { .. }) {
            return self;
        }
        self.0.shortcut.get_or_init(|| {
            // A copy, since a node that held itself would never be dropped.
            let mut ty = Type::at(self.span(), self.kind().clone());
            while let Some(next) = deep(|| ty.expanded_once())
                && next.size() <= ty.size()
            {
                ty = next;
            }
            ty
        })
    }

    pub fn is_unit(&self) -> bool {
        matches!(self.kind(), TypeKind::Record(fields) if fields.is_empty())
    }

    /// `A`, if this is `T A`.
    pub fn result(&self) -> Option<&Type> {
        match self.shape() {
            TypeKind::Monad(result) => Some(result),
            _ => None,
        }
    }

    /// Where the user wrote this type, if they did.
    pub fn span(&self) -> Span {
        self.0.span
    }

    pub fn fingerprint(&self) -> Fingerprint {
        self.0.fingerprint
    }

    /// One more than the highest index that points out of this type.
    pub fn loose(&self) -> u32 {
        self.0.loose
    }

    /// The indices that point out of this type, a bit for each. There is no set if an index in it is 32 or more.
    pub(super) fn loose_set(&self) -> Option<u32> {
        self.0.loose_set
    }

    /// One more than the highest level of an opened variable in this type.
    pub fn levels(&self) -> u32 {
        self.0.levels
    }

    /// The number of nodes as written, saturating.
    pub fn size(&self) -> u32 {
        self.0.size
    }
}

impl From<Primitive> for Type {
    fn from(primitive: Primitive) -> Type {
        Type::new(TypeKind::Primitive(primitive))
    }
}

/// The same as written, up to the names of bound variables.
impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        self.fingerprint() == other.fingerprint()
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.fingerprint().hash(hasher);
    }
}

impl Drop for TypeNode {
    fn drop(&mut self) {
        let parts = (
            std::mem::replace(&mut self.kind, TypeKind::Top),
            self.expansion.take(),
            self.shortcut.take(),
        );
        deep(|| drop(parts));
    }
}
