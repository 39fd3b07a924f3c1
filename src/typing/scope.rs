//! The names in force. Copying a scope is cheap, so a session can try an entry and throw it away.

use std::cell::LazyCell;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::Bases;
use crate::calculus::print::Outdated;
use crate::calculus::{Alias, Builtin, Constant, Kind, Literal, Meaning, Primitive, Term, Type};
use crate::support::{Name, Span};

/// What a global name stands for, and where it was declared.
#[derive(Clone)]
pub struct Declared<T> {
    item: Item<T>,
    /// The name in its declaration; unknown for what is built in.
    pub origin: Span,
}

#[derive(Clone)]
enum Item<T> {
    Ready(T),
    OnDemand(Rc<LazyCell<T, Box<dyn FnOnce() -> T>>>),
}

impl<T> Declared<T> {
    pub fn new(item: T, origin: Span) -> Self {
        Declared {
            item: Item::Ready(item),
            origin,
        }
    }

    /// For a meaning that is worked out when it is first asked for.
    pub fn on_demand(work_out: Box<dyn FnOnce() -> T>, origin: Span) -> Self {
        Declared {
            item: Item::OnDemand(Rc::new(LazyCell::new(work_out))),
            origin,
        }
    }

    pub fn item(&self) -> &T {
        match &self.item {
            Item::Ready(item) => item,
            Item::OnDemand(item) => item,
        }
    }
}

/// What the name of a type can stand for.
#[derive(Clone)]
pub enum TypeName {
    Plain(Type),
    Alias(Rc<Alias>),
    Monad,
    Ref,
}

impl TypeName {
    /// The type that it gives when each argument is `Top`.
    fn former(&self) -> Type {
        match self {
            TypeName::Plain(ty) => ty.clone(),
            TypeName::Alias(alias) => {
                Type::applied_alias(alias.clone(), vec![Type::top(); self.arity()])
            }
            TypeName::Monad => Type::monad(Type::top()),
            TypeName::Ref => Type::reference(Type::top()),
        }
    }

    pub fn arity(&self) -> usize {
        match self {
            TypeName::Plain(_) => 0,
            TypeName::Alias(alias) => alias.parameters.len(),
            TypeName::Monad | TypeName::Ref => 1,
        }
    }
}

type Table<T> = imbl::GenericHashMap<Name, Declared<T>, FxBuildHasher, imbl::shared_ptr::RcK>;

/// The global names of terms and types.
#[derive(Clone, Default)]
pub struct Scope {
    /// Stand-ins for the declarations that have failed in the file being loaded. They hide earlier meanings.
    failed_terms: Table<Term>,
    failed_types: Table<TypeName>,
    pub terms: Table<Term>,
    pub types: Table<TypeName>,
    pub bases: Bases,
    /// What sugar refers to, whatever the user has defined since.
    built_in: Table<Term>,
    pub outdated: Outdated,
    /// What has been declared again, under the spellings that `outdated` has for it.
    earlier_terms: Table<Term>,
    earlier_types: Table<TypeName>,
    /// Those spellings count from the start of the session, so an entry that may be saved cannot use them.
    pub admits_outdated: bool,
}

impl Scope {
    /// The built-in types, and no terms.
    pub fn of_types() -> Scope {
        let mut scope = Scope::default();
        let unit = Alias {
            name: "Unit".into(),
            parameters: Vec::new(),
            body: Type::unit(),
        };
        let primitives =
            Primitive::ALL.map(|primitive| (primitive.name(), TypeName::Plain(primitive.into())));
        let others = [
            ("Top", TypeName::Plain(Type::top())),
            ("Bot", TypeName::Plain(Type::bot())),
            ("Unit", TypeName::Alias(Rc::new(unit))),
            ("T", TypeName::Monad),
            ("Ref", TypeName::Ref),
        ];
        for (name, meaning) in primitives.into_iter().chain(others) {
            scope.declare_type(name.into(), meaning, Span::NONE);
        }
        scope
    }

    /// The types of this scope, and no terms.
    pub fn without_terms(&self) -> Scope {
        Scope {
            types: self.types.clone(),
            failed_types: self.failed_types.clone(),
            ..Scope::default()
        }
    }

    /// The pure calculus.
    pub fn new() -> Scope {
        let mut scope = Scope::of_types();
        let a = Type::index(0);
        let body = Type::arrow(Type::arrow(a.clone(), a.clone()), a);
        let ty = Type::forall("A", Type::top(), body);
        scope.build_in(Rc::new(Constant {
            name: "fix".into(),
            ty,
            meaning: Meaning::Fix,
        }));
        for (name, builtin) in Builtin::ALL {
            let constant = Rc::new(Constant {
                name: name.into(),
                ty: builtin.ty(),
                meaning: Meaning::Builtin(builtin),
            });
            // Translations write the conversions, so those must stay within reach. An effect may take any other name.
            if matches!(
                builtin,
                Builtin::Show | Builtin::ShowFloat | Builtin::ToFloat
            ) {
                scope.build_in(constant);
            } else {
                scope.declare(name.into(), Term::new(Kind::Constant(constant)), Span::NONE);
            }
        }
        for (name, float) in Literal::NAMED_FLOATS {
            scope.declare(name.into(), Literal::Float(float).into(), Span::NONE);
        }
        scope
    }

    /// Declares a constant, and keeps it within the reach of sugar even if its name is declared again.
    pub fn build_in(&mut self, constant: Rc<Constant>) {
        let name = constant.name.clone();
        let item = Term::new(Kind::Constant(constant));
        self.provide(name.clone(), item.clone());
        self.declare(name, item, Span::NONE);
    }

    /// For sugar alone: it does not declare the name.
    pub fn provide(&mut self, name: Name, item: Term) {
        self.built_in.insert(name, Declared::new(item, Span::NONE));
    }

    pub fn built_in(&self, name: &str) -> Option<&Term> {
        self.built_in.get(name).map(|declared| declared.item())
    }

    /// Declares a stand-in for a name whose definition has failed. It lasts until `forget_failures`.
    pub fn declare_failed(&mut self, name: Name, ty: Type) {
        let origin = name.span();
        let item = Term::new(Kind::Constant(Rc::new(Constant {
            name: name.clone(),
            ty,
            meaning: Meaning::Failed,
        })));
        self.failed_terms.insert(name, Declared::new(item, origin));
    }

    /// The same for the name of a type.
    pub fn declare_failed_type(&mut self, name: Name) {
        let origin = name.span();
        self.failed_types.insert(
            name,
            Declared::new(TypeName::Plain(Type::invalid()), origin),
        );
    }

    /// If `name` has a stand-in: the name as it stands in the declaration that failed.
    pub fn failed(&self, name: &str) -> Option<&Name> {
        let term = self.failed_terms.get_key_value(name).map(|(name, _)| name);
        term.or(self.failed_types.get_key_value(name).map(|(name, _)| name))
    }

    /// All that have stand-ins.
    pub fn failed_names(&self) -> impl Iterator<Item = &Name> {
        self.failed_terms.keys().chain(self.failed_types.keys())
    }

    pub fn forget_failures(&mut self) {
        self.failed_terms.clear();
        self.failed_types.clear();
    }

    /// What the name of a term stands for.
    pub fn term(&self, name: &str) -> Option<&Term> {
        self.look_up(name, &self.failed_terms, &self.terms, &self.earlier_terms)
    }

    pub fn type_name(&self, name: &str) -> Option<&TypeName> {
        self.look_up(name, &self.failed_types, &self.types, &self.earlier_types)
    }

    fn look_up<'t, T>(
        &self,
        name: &str,
        failed: &'t Table<T>,
        present: &'t Table<T>,
        earlier: &'t Table<T>,
    ) -> Option<&'t T> {
        let mut declared = failed.get(name).or_else(|| present.get(name));
        if declared.is_none() && self.admits_outdated {
            declared = earlier.get(name);
        }
        Some(declared?.item())
    }

    pub fn declare(&mut self, name: Name, item: Term, origin: Span) {
        self.failed_terms.remove(&name);
        let new = item.kind().outline();
        if let Some(old) = self.terms.insert(name.clone(), Declared::new(item, origin))
            && let Some(spelling) = self
                .outdated
                .replace(&name, old.item().kind().outline(), new)
        {
            self.earlier_terms.insert(spelling, old);
        }
    }

    pub fn declare_type(&mut self, name: Name, item: TypeName, origin: Span) {
        self.failed_types.remove(&name);
        let new = item.former().fingerprint();
        if let Some(old) = self.types.insert(name.clone(), Declared::new(item, origin))
            && let Some(spelling) =
                self.outdated
                    .replace(&name, old.item().former().fingerprint(), new)
        {
            self.earlier_types.insert(spelling, old);
        }
    }
}
