//! Definitions, and groups of recursive functions at the top level and in a `let rec`.

use std::ops::Deref;
use std::rc::Rc;

use super::{Kind, Term, Type, TypeKind};
use crate::support::Name;

/// When a recursive function unfolds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    /// As `fix` does: in an evaluation context. Its type is pointed.
    Fix,
    /// Wherever it has this many arguments of either sort, and the last of them is a tag.
    Structural { arguments: u32 },
}

impl Recursion {
    /// Whether the function unfolds when it has this many arguments, all of them values.
    pub fn unfolds(self, given: usize, is_in_evaluation_context: bool) -> bool {
        match self {
            Recursion::Fix => is_in_evaluation_context,
            Recursion::Structural { arguments } => given >= arguments as usize,
        }
    }
}

/// `let rec f : A = t and g : B = u in v`. A single function of a pointed type is a `fix` instead.
///
/// Where `v` is just one of the names, the whole is a value, which stands for that function.
#[derive(Clone)]
pub struct Group {
    pub names: Rc<[Name]>,
    /// One for each function, once the checker has found them.
    pub recursions: Option<Rc<[Recursion]>>,
    /// A tuple of the functions' types.
    pub types: Type,
    /// The functions, and then the body. All the names are bound in each, and the last has index 0.
    pub parts: Vec<Term>,
}

impl Group {
    pub fn new(names: Vec<Name>, types: Vec<Type>, mut functions: Vec<Term>, body: Term) -> Group {
        functions.push(body);
        Group {
            names: names.into(),
            recursions: None,
            types: Type::tuple(types),
            parts: functions,
        }
    }

    pub fn functions(&self) -> &[Term] {
        &self.parts[..self.names.len()]
    }

    pub fn body(&self) -> &Term {
        &self.parts[self.names.len()]
    }

    pub fn function_types(&self) -> &[Type] {
        match self.types.kind() {
            TypeKind::Record(types) => &types.items,
            _ => unreachable!("it is built as a tuple"),
        }
    }

    /// The variable for the function with this number.
    pub fn variable(&self, number: usize) -> Term {
        Term::level(number as u32, self.names.len() as u32)
    }

    /// If the body is just one of the functions: its number, and when it unfolds.
    pub fn selected(&self) -> Option<(usize, Recursion)> {
        let Kind::Var(index) = self.body().kind() else {
            return None;
        };
        let number = self.names.len().checked_sub(*index as usize + 1)?;
        Some((number, self.recursions.as_ref()?[number]))
    }

    /// For each function, the term that stands for it outside the group.
    pub fn members(&self) -> Vec<Term> {
        let member = |number| {
            let mut group = self.clone();
            group.parts[self.names.len()] = self.variable(number);
            Term::from(group)
        };
        (0..self.names.len()).map(member).collect()
    }

    /// For a group that is closed and checked: a global name for each function.
    pub fn definitions(&self) -> Vec<Term> {
        let definition = |number: usize| Definition {
            name: self.names[number].clone(),
            ty: self.function_types()[number].clone(),
            body: self.parts[number].clone(),
            recursion: self
                .recursions
                .as_ref()
                .map(|recursions| recursions[number]),
        };
        Defined::all((0..self.names.len()).map(definition).collect())
    }
}

impl From<Group> for Term {
    fn from(group: Group) -> Term {
        Term::new(Kind::Rec(Box::new(group)))
    }
}

/// What a `def` names.
pub struct Definition {
    pub name: Name,
    pub ty: Type,
    /// In a recursive one, the loose indices are the definitions of its group.
    pub body: Term,
    pub recursion: Option<Recursion>,
}

/// A definition, with those that were made together with it. A term points at the definition itself, so
/// defining the name again does not change the term.
#[derive(Clone)]
pub struct Defined {
    group: Rc<[Definition]>,
    number: usize,
}

impl Defined {
    /// A name for each of the definitions.
    pub fn all(group: Rc<[Definition]>) -> Vec<Term> {
        let name = |number| {
            Term::new(Kind::Defined(Defined {
                group: group.clone(),
                number,
            }))
        };
        (0..group.len()).map(name).collect()
    }

    pub fn group(&self) -> &[Definition] {
        &self.group
    }

    /// Identifies the definition for as long as it lives.
    pub fn address(&self) -> usize {
        std::ptr::from_ref::<Definition>(self).addr()
    }

    /// Its body, in which the names of its group stand for their definitions.
    pub fn unfolding(&self) -> Term {
        match self.recursion {
            Some(_) => self.body.open_all(&Defined::all(self.group.clone())),
            None => self.body.clone(),
        }
    }

    /// A recursive definition as a `let rec`.
    pub fn as_group(&self) -> Group {
        let mut names = Vec::new();
        let mut types = Vec::new();
        let mut functions = Vec::new();
        for definition in self.group() {
            names.push(definition.name.clone());
            types.push(definition.ty.clone());
            functions.push(definition.body.clone());
        }
        let body = Term::level(self.number as u32, self.group.len() as u32);
        Group::new(names, types, functions, body)
    }

    /// The same with the way in which each function unfolds, so that it runs without being checked again.
    pub fn as_checked_group(&self) -> Group {
        let recursions = self
            .group
            .iter()
            .map(|definition| definition.recursion)
            .collect();
        Group {
            recursions,
            ..self.as_group()
        }
    }
}

impl Deref for Defined {
    type Target = Definition;

    fn deref(&self) -> &Definition {
        &self.group[self.number]
    }
}

impl Term {
    /// Gives the closed term `self` a name. In a recursive definition the name takes the place of the `fix`, or
    /// of the `let rec`, that the term begins with.
    pub fn defined(self, name: Name, ty: Type, is_recursive: bool) -> Term {
        let mut definition = Definition {
            name,
            ty,
            body: self.clone(),
            recursion: None,
        };
        if is_recursive {
            if let Kind::Rec(group) = self.kind()
                && let Some((number, _)) = group.selected()
            {
                return group.definitions().swap_remove(number);
            }
            if let Some((_, function)) = self.as_fix()
                && let Kind::Lambda { body, .. } = function.kind()
            {
                definition.body = body.clone();
                definition.recursion = Some(Recursion::Fix);
            }
        }
        Defined::all(Rc::new([definition])).remove(0)
    }

    /// If it stands for a recursive function, global or local: when that unfolds.
    pub fn recursion(&self) -> Option<Recursion> {
        match self.kind() {
            Kind::Defined(definition) => definition.recursion,
            Kind::Rec(group) => Some(group.selected()?.1),
            _ => None,
        }
    }

    /// What a definition, or a function of a `let rec`, unfolds to.
    pub fn unfolding(&self) -> Option<Term> {
        match self.kind() {
            Kind::Defined(definition) => Some(definition.unfolding()),
            Kind::Rec(group) => {
                let (number, _) = group.selected()?;
                Some(group.parts[number].open_all(&group.members()))
            }
            _ => None,
        }
    }
}
