//! Random types, and terms that have them weakly: a term is built for a subtype of what is asked for.
//!
//! A new form of term is a function of the type `Form`, and a row in a table of `eliminations.rs` or
//! `computations.rs`.

mod annotations;
mod computations;
mod eliminations;
mod handlers;
mod inhabitation;
mod introductions;
mod library;
mod monads;
mod patterns;
mod primitives;
mod recursion;
mod types;

use fastrand::Rng;

use super::pick;
use crate::calculus::{Type, TypeKind};
use crate::languages::Core;
use crate::typing::Quantifiers;
pub use annotations::Annotations;
use annotations::Place;

/// What the terms need.
pub const DECLARATIONS: [&str; 4] = [
    TYPES,
    handlers::DECLARATIONS,
    library::DECLARATIONS,
    monads::DECLARATIONS,
];

const TYPES: &str = "type Animal
type Pet <: Animal
type Wild <: Animal
type Cat <: Pet, Wild
const tom : Cat
type Stream A = mu S. {head: A, tail: T S}";

/// What the terms may use.
#[derive(Clone, Copy)]
pub struct Features {
    pub effects: bool,
    pub continuations: bool,
    /// Declared operations and their handlers. Their clauses use the built-in effects too.
    pub handlers: bool,
    /// Nested patterns, groups, structural recursion, declared monads, the prelude, and operations on data.
    pub programs: bool,
    pub annotations: Annotations,
}

impl Features {
    pub const PURE: Features = Features {
        effects: false,
        continuations: false,
        handlers: false,
        programs: true,
        annotations: Annotations::Needed,
    };
    pub const EFFECTS: Features = Features {
        effects: true,
        handlers: true,
        ..Features::PURE
    };
    pub const ALL: Features = Features {
        continuations: true,
        ..Features::EFFECTS
    };
}

/// One way to write a term for a type, with fuel for its parts. It gives none where it does not apply.
type Form = fn(&mut Generator, &Type, u32) -> Option<String>;

/// Forms, each with its weight.
type Table = &'static [(u32, Form)];

type Variable = (String, Type);

pub struct Generator<'a> {
    rng: Rng,
    /// Decides only which annotations are left out, so that the rest of a term does not depend on that.
    omissions: Rng,
    features: Features,
    core: Core<'a>,
    variables: Vec<Variable>,
    /// Those that a new type may mention.
    type_variables: Vec<Type>,
    type_depth: u32,
    /// The `mu` types whose smallest value is being built. That value cannot hold another.
    folding: Vec<Type>,
    /// The operations that the handlers around this place have.
    handled: Vec<&'static str>,
    names: u32,
}

impl<'a> Generator<'a> {
    pub fn new(seed: u64, features: Features, core: Core<'a>) -> Self {
        Generator {
            rng: Rng::with_seed(seed),
            omissions: Rng::with_seed(!seed),
            features,
            core,
            variables: Vec::new(),
            type_variables: Vec::new(),
            type_depth: 0,
            folding: Vec::new(),
            handled: Vec::new(),
            names: 0,
        }
    }

    /// In parentheses, unless it is an atom. The type must have terms here, as those from `ty` do.
    pub fn term(&mut self, ty: &Type, fuel: u32) -> String {
        let text = self.unascribed(ty, fuel);
        // Under the full rule a join need not be least, so none is left to be found.
        let is_risky = self.core.rules.quantifiers == Quantifiers::Full
            && mentions(ty, |part| matches!(part, TypeKind::Forall { .. }));
        if is_risky {
            format!("({text} as {ty})")
        } else {
            text
        }
    }

    fn unascribed(&mut self, ty: &Type, fuel: u32) -> String {
        let needs_variable = !self.can_introduce(ty);
        if let Some((name, _)) = self.variable_below(ty) {
            let odds = if needs_variable { 2 } else { 4 };
            if fuel == 0 || needs_variable && fuel == 1 || self.one_in(odds) {
                return name;
            }
        }
        let odds = if ty.result().is_some() { 4 } else { 2 };
        if fuel > 0 && (needs_variable || self.one_in(odds)) {
            return self.elimination(ty, fuel - 1);
        }
        assert!(!needs_variable, "{ty} has no term here");
        let mut narrower = ty.clone();
        if self.folding.is_empty() {
            narrower = self.related(ty, false);
        }
        if !self.can_introduce(&narrower) {
            narrower = ty.clone();
        }
        self.introduction(&narrower, fuel.saturating_sub(1), Place::Unknown)
    }

    /// A term by one of the forms that apply.
    fn by_one_of(&mut self, tables: &[Table], ty: &Type, fuel: u32) -> String {
        let weighted = |&(weight, form): &(u32, Form)| (0..weight).map(move |_| form);
        let forms: Vec<_> = tables
            .iter()
            .copied()
            .flatten()
            .flat_map(weighted)
            .collect();
        loop {
            let form = pick(&mut self.rng, &forms);
            if let Some(text) = form(self, ty, fuel) {
                return text;
            }
        }
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn is_below(&self, sub: &Type, sup: &Type) -> bool {
        self.core.subtyping().holds(sub, sup).unwrap_or(false)
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn variable_of(&mut self, fits: impl Fn(&Self, &Type) -> bool) -> Option<Variable> {
        let mut fitting = self.variables.clone();
        fitting.retain(|(_, ty)| fits(self, ty));
        (!fitting.is_empty()).then(|| pick(&mut self.rng, &fitting))
    }

    fn variable_below(&mut self, wanted: &Type) -> Option<Variable> {
        self.variable_of(|generator, ty| generator.is_below(ty, wanted))
    }

    fn assuming<T>(&mut self, variables: &[Variable], body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.variables.clone();
        self.variables.extend_from_slice(variables);
        let body = body(self);
        self.variables = outer;
        body
    }

    /// With one more variable. Now and then its name hides an earlier one, so that substitution must rename.
    fn under<T>(&mut self, ty: &Type, body: impl FnOnce(&mut Self, &str) -> T) -> T {
        let outer = self.variables.clone();
        let mut name = self.fresh("x");
        if !outer.is_empty() && self.one_in(6) {
            let position = self.rng.usize(..outer.len());
            let is_scarce = |part: &TypeKind| {
                matches!(
                    part,
                    TypeKind::Free(_) | TypeKind::Ref(_) | TypeKind::Mu { .. }
                )
            };
            // Some type may have a term only through a variable of such a type.
            if !mentions(&outer[position].1, is_scarce) {
                name = self.variables.remove(position).0;
            }
        }
        self.variables.push((name.clone(), ty.clone()));
        let body = body(self, &name);
        self.variables = outer;
        body
    }

    /// With one more type variable, which new types do not mention.
    fn opening<T>(&mut self, bound: &Type, body: impl FnOnce(&mut Self, &Type) -> T) -> T {
        let name = format!("X{}", self.type_depth).into();
        let variable = Type::variable(&name, self.type_depth, bound.clone());
        self.type_depth += 1;
        let body = body(self, &variable);
        self.type_depth -= 1;
        body
    }

    /// With one more type variable, which new types may mention.
    fn under_type<T>(&mut self, bound: &Type, body: impl FnOnce(&mut Self, &Type) -> T) -> T {
        self.opening(bound, |generator, variable| {
            generator.type_variables.push(variable.clone());
            let body = body(generator, variable);
            generator.type_variables.pop();
            body
        })
    }
}

/// Whether a part of the type as it is written passes the test.
fn mentions(ty: &Type, test: fn(&TypeKind) -> bool) -> bool {
    let mut found = false;
    ty.walk(|part, _| {
        found |= test(part.kind());
        !found
    });
    found
}
