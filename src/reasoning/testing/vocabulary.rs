//! What tests are made of: the constants of the effects that are on, and what the terms under test mention.

use crate::calculus::{
    EffectSet, Integer, Kind, Literal, Meaning, PatternKind, Primitive, Term, Type, TypeKind,
};
use crate::support::deep;
use crate::typing::Scope;

/// No more literals of one type are taken from the terms.
const MOST_LITERALS: usize = 32;

pub struct Vocabulary<'a> {
    scope: &'a Scope,
    effects: EffectSet,
    /// The literals that the terms mention, since a special case in a program is most often at one of them.
    pub integers: Vec<i64>,
    pub strings: Vec<Literal>,
    /// Declared constants that a run could get stuck on. A test gives each a value.
    pub unknowns: Vec<Term>,
    /// The declared operations that the terms perform or handle.
    pub operations: Vec<Term>,
    /// Cells of the session, which anyone can read afterwards.
    pub cells: Vec<Term>,
}

impl<'a> Vocabulary<'a> {
    pub fn of(terms: &[Term], scope: &'a Scope, effects: EffectSet) -> Self {
        let mut vocabulary = Vocabulary {
            scope,
            effects,
            integers: Vec::new(),
            strings: Vec::new(),
            unknowns: Vec::new(),
            operations: Vec::new(),
            cells: Vec::new(),
        };
        for term in terms {
            term.walk_with_definitions(|part| {
                vocabulary.note(part);
                true
            });
        }
        vocabulary
    }

    fn note(&mut self, term: &Term) {
        let add = |found: &mut Vec<Term>| {
            if found
                .iter()
                .all(|other| other.kind().outline() != term.kind().outline())
            {
                found.push(term.clone());
            }
        };
        match term.kind() {
            Kind::Literal(literal) => self.note_literal(literal),
            Kind::Case(_, arms) => {
                for part in arms.iter().flat_map(|arm| arm.pattern.subpatterns()) {
                    if let PatternKind::Literal(literal) = part.kind() {
                        self.note_literal(literal);
                    }
                }
            }
            Kind::Constant(constant) if matches!(constant.meaning, Meaning::Operation(_)) => {
                // One that no program could name is private, as an answer's own is in a lab.
                let named = self.scope.term(&constant.name);
                if named.is_some_and(|named| named.kind().outline() == term.kind().outline()) {
                    add(&mut self.operations)
                }
            }
            Kind::Constant(_) if term.is_symbolic() => add(&mut self.unknowns),
            Kind::Location(_) => add(&mut self.cells),
            _ => {}
        }
    }

    fn note_literal(&mut self, literal: &Literal) {
        match literal {
            Literal::Int(Integer::Small(int))
                if self.integers.len() < MOST_LITERALS && !self.integers.contains(int) =>
            {
                self.integers.push(*int);
            }
            // A generated float is half of a generated integer.
            Literal::Float(float) if (float * 2.0).fract() == 0.0 && float.abs() < 1e15 => {
                self.note_literal(&Literal::Int(Integer::Small((float * 2.0) as i64)));
            }
            Literal::Text(_)
                if self.strings.len() < MOST_LITERALS && !self.strings.contains(literal) =>
            {
                self.strings.push(literal.clone());
            }
            _ => {}
        }
    }

    /// A built-in constant, unless its effect is off.
    pub fn constant(&self, name: &str) -> Option<Term> {
        let constant = self.scope.built_in(name)?;
        match constant.effects().first_outside(self.effects) {
            Some(_) => None,
            None => Some(constant.clone()),
        }
    }

    /// The declared constants that have a declared type, in the order of their names.
    pub fn base_constants(&self) -> Vec<Term> {
        let is_wanted = |term: &&Term| match term.kind() {
            Kind::Constant(constant) => {
                matches!(constant.meaning, Meaning::Declared)
                    && matches!(constant.ty.shape(), TypeKind::Base(_))
            }
            _ => false,
        };
        let declared = self.scope.terms.values().map(|declared| declared.item());
        let mut constants: Vec<_> = declared.filter(is_wanted).cloned().collect();
        constants.sort_by(|a, b| a.global_name().cmp(&b.global_name()));
        constants
    }
}

/// `term` with the body of each definition that mentions an unknown in place of its name, so that a `let` around
/// the term can give the unknown a value.
pub fn with_unknowns_in_sight(term: &Term) -> Term {
    term.replacing(&|part, _| match part.kind() {
        _ if !part.is_symbolic() => Some(part.clone()),
        Kind::InMonad(form) => Some(deep(|| with_unknowns_in_sight(&form.call()))),
        Kind::Defined(definition) => {
            let body = match definition.recursion {
                Some(_) => definition.as_checked_group().into(),
                None => definition.body.clone(),
            };
            Some(deep(|| with_unknowns_in_sight(&body)))
        }
        _ => None,
    })
}

/// The type that stands in for a variable with this bound. Under `Top` any would do, and numbers are easy to tell apart.
pub fn instance_below(bound: &Type) -> Type {
    match bound.shape() {
        TypeKind::Top => Primitive::Int.into(),
        _ => bound.clone(),
    }
}

/// With an instance for each variable of a command's context.
pub fn concrete(ty: &Type) -> Type {
    match ty.kind() {
        _ if ty.levels() == 0 => ty.clone(),
        TypeKind::Free(variable) => instance_below(&deep(|| concrete(&variable.bound))),
        form => Type::new(form.map_children(|part, _| deep(|| concrete(part)))),
    }
}
