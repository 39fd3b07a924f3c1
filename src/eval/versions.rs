//! Versions of a function's code, each for what is known of its variables at some calls.
//!
//! If a caller knows a type or a function that it passes, the version knows it too, and gets only what such a
//! function captures. So `map f` becomes a loop with the body of `f` in it, and passes no types. This is the step
//! `beta` made early, as inlining is, and so changes no value.

use std::cell::Cell;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::fault::Address;
use super::frames::Mode;
use super::operands::{Form, Operand};
use super::slots::Slot;
use crate::calculus::Written;

use crate::values::{Datum, Object, Template};

/// How many versions for known values one evaluation may make.
const BUDGET: usize = 1000;
/// How often a function may occur among the versions that led to another of it. Loops may be nested that deeply,
/// and a recursion that passes ever larger functions stops there.
const MOST_NESTED: usize = 4;
/// The most nodes of a function that gets such versions.
const LARGEST: u32 = 4000;
/// A closure that captures more values is cheaper to pass as one.
const MOST_CAPTURED: usize = 8;

pub struct Version {
    /// Its source is the body.
    pub template: Rc<Template>,
    pub mode: Mode,
    /// What each variable that the body uses stands for. The slots in them are the parameters.
    pub variables: Rc<[Operand]>,
    pub parameters: Slot,
    /// If it is for known values: its template, after those of the versions whose calls first led to it.
    lineage: Vec<Rc<Template>>,
    /// Where its code is, once it has been called.
    pub start: Cell<Option<Address>>,
}

/// The address of a source, its arity, and the position and the template of each known function that it captures.
type ClosureKey = (usize, usize, Vec<[usize; 2]>);

#[derive(Default)]
pub struct Versions {
    /// By the address of the template, and the key of what is known. A version holds all whose address is in its key.
    known: FxHashMap<(usize, Mode, Vec<usize>), Rc<Version>>,
    /// Templates for closures that capture known functions.
    closures: FxHashMap<ClosureKey, Rc<Template>>,
    made: usize,
}

impl Versions {
    pub fn renew_budget(&mut self) {
        self.made = 0;
    }

    /// The template for a closure that captures these. If one is a function that captures nothing, its code knows that.
    pub fn for_closure(&mut self, plain: &Rc<Template>, captured: &[Operand]) -> Rc<Template> {
        let mut key = Vec::new();
        let mut known = Vec::new();
        for (position, operand) in captured.iter().enumerate() {
            if let Some(function) = operand.constant()
                && let Some(Object::Closure(template, parts)) = function.object()
                && parts.is_empty()
            {
                key.push([position, Rc::as_ptr(template).addr()]);
                known.push((position, function));
            }
        }
        match self
            .closures
            .entry((plain.source.address(), plain.arity, key))
        {
            Entry::Occupied(made) => made.get().clone(),
            Entry::Vacant(place)
                if !known.is_empty() && self.made < BUDGET && plain.source.size() <= LARGEST =>
            {
                self.made += 1;
                place
                    .insert(Rc::new(Template {
                        known,
                        ..Template::new(&plain.source, plain.arity)
                    }))
                    .clone()
            }
            Entry::Vacant(_) => plain.clone(),
        }
    }

    /// The version for a call of the body `template` whose variables stand for these operands, and its arguments.
    pub fn for_call(
        &mut self,
        template: &Rc<Template>,
        mode: Mode,
        operands: &[Operand],
        caller: Option<&Version>,
    ) -> (Rc<Version>, Vec<Operand>) {
        let earlier = caller.map_or(&[][..], |caller| &caller.lineage);
        let nesting = earlier
            .iter()
            .filter(|other| Rc::ptr_eq(other, template))
            .count();
        let mut split = Split::by_knowledge(operands);
        let mut key = (
            Rc::as_ptr(template).addr(),
            mode,
            std::mem::take(&mut split.key),
        );
        let mut lineage = Vec::new();
        if !self.known.contains_key(&key) {
            let is_allowed =
                self.made < BUDGET && nesting < MOST_NESTED && template.source.size() <= LARGEST;
            if is_allowed && !key.2.is_empty() {
                self.made += 1;
                lineage = [earlier, std::slice::from_ref(template)].concat();
            } else {
                split = Split::knowing_nothing(operands);
                key.2.clear();
            }
        }
        let made = || {
            Rc::new(Version {
                template: template.clone(),
                mode,
                variables: split.variables.into(),
                parameters: split.arguments.len() as Slot,
                lineage,
                start: Cell::new(None),
            })
        };
        (
            self.known.entry(key).or_insert_with(made).clone(),
            split.arguments,
        )
    }
}

/// Operands, split into what is known now and what is passed at run time.
#[derive(Default)]
struct Split {
    variables: Vec<Operand>,
    arguments: Vec<Operand>,
    /// The parameter for each slot of the caller's that is passed.
    parameters: FxHashMap<Slot, Slot>,
    /// The same just for splits whose `variables` are alike. It is empty if nothing is known.
    key: Vec<usize>,
    /// A tag such as `[]` is not worth a version of its own, but one for a function may as well know it.
    knows_tags: bool,
}

impl Split {
    fn knowing_nothing(operands: &[Operand]) -> Split {
        Split {
            variables: (0..operands.len() as Slot).map(Operand::Slot).collect(),
            arguments: operands.to_vec(),
            ..Split::default()
        }
    }

    fn by_knowledge(operands: &[Operand]) -> Split {
        let mut split = Split {
            knows_tags: operands.iter().any(is_function),
            ..Split::default()
        };
        let variables: Vec<_> = operands
            .iter()
            .map(|operand| split.inside(operand, true))
            .collect();
        if variables
            .iter()
            .all(|variable| matches!(variable, Operand::Slot(_)))
        {
            return Split::knowing_nothing(operands);
        }
        Split { variables, ..split }
    }

    /// What an operand of the caller's is in the version.
    fn inside(&mut self, operand: &Operand, may_open: bool) -> Operand {
        match operand {
            // Each unrolling makes the constant anew, so it is known by its parts. Those may be any number more.
            Operand::Constant(datum)
                if may_open
                    && matches!(datum.object(), Some(Object::Fixed(_)))
                    && let opened @ Operand::Deferred(_) = operand.opened() =>
            {
                self.inside(&opened, false)
            }
            Operand::Constant(datum)
                if self.knows_tags && is_bare_tag(datum)
                    || datum.ty().is_some()
                    || has_code(datum) =>
            {
                self.key.extend(key_of_constant(datum));
                operand.clone()
            }
            Operand::Deferred(deferred) if let Some(key) = key_of_form(&deferred.form, operand) => {
                self.key.extend(key);
                self.key.push(deferred.parts.len());
                let parts = deferred
                    .parts
                    .iter()
                    .map(|part| self.inside(part, may_open))
                    .collect();
                Operand::deferred(deferred.form.clone(), parts)
            }
            _ => {
                let next = self.arguments.len() as Slot;
                let parameter = match operand {
                    Operand::Slot(slot) => *self.parameters.entry(*slot).or_insert(next),
                    _ => next,
                };
                if parameter == next {
                    self.arguments.push(operand.clone());
                }
                self.key
                    .extend([Known::Nothing as usize, parameter as usize]);
                Operand::Slot(parameter)
            }
        }
    }
}

/// What comes first in the key of an operand.
enum Known {
    Nothing,
    Constant,
    WrittenType,
    ImpliedType,
    Closure,
    Member,
    Named,
    Fix,
    Returned,
}

fn is_code(datum: &Datum) -> bool {
    matches!(
        datum.object(),
        Some(Object::Closure(..) | Object::Member(..) | Object::Named(..))
    )
}

/// Whether it is a function, a computation, or a record with one of those.
fn has_code(datum: &Datum) -> bool {
    is_code(datum)
        || matches!(datum.object(), Some(Object::Record(_, fields)) if fields.iter().any(is_code))
}

fn is_bare_tag(datum: &Datum) -> bool {
    datum.as_tagged().is_some_and(|(constructor, parts)| {
        constructor.layout.is_none() && parts[0].identity() == Datum::UNIT.identity()
    })
}

fn is_function(operand: &Operand) -> bool {
    match operand {
        Operand::Constant(datum) => has_code(datum),
        _ => matches!(operand.form(), Some(Form::Closure(_))),
    }
}

fn key_of_constant(datum: &Datum) -> [usize; 2] {
    let Some(Object::Type(ty, written)) = datum.object() else {
        return [Known::Constant as usize, datum.identity()];
    };
    let known = match written {
        Written::Explicit => Known::WrittenType,
        Written::Implied => Known::ImpliedType,
    };
    // Equal types may be printed differently, so it must be the very same.
    [known as usize, std::ptr::from_ref(ty.kind()).addr()]
}

fn key_of_form(form: &Form, operand: &Operand) -> Option<[usize; 2]> {
    let (known, address) = match form {
        Form::Closure(template) if operand.slot_count() <= MOST_CAPTURED => {
            (Known::Closure, Rc::as_ptr(template).addr())
        }
        Form::Member(template) => (Known::Member, Rc::as_ptr(template).addr()),
        Form::Named(name) => (Known::Named, name.address()),
        Form::Fix(template) => (Known::Fix, Rc::as_ptr(template).addr()),
        Form::Returned => (Known::Returned, 0),
        _ => return None,
    };
    Some([known as usize, address])
}
