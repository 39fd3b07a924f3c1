//! Brandt's coercions (Figure 6.1), as a graph: `fix f. c` is an edge back to `c`, and a coercion
//! that is needed twice is there once.

mod equality;
mod junctions;
mod optimal;
mod primitives;
mod print;
mod type_equality;
mod written;

pub use type_equality::{TypeEquality, type_equality};

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Translated;
use crate::calculus::{Fingerprint, Type, TypeKind};
use crate::languages::Core;
use crate::support::{Sorting, deep};
use crate::typing::{Derivation, Judgement, RecursiveTypes, Rule, Subtyping};

/// A node of a graph of [`Coercions`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Coercion(usize);

/// A coercion encodes a proof, so its form is a rule of subtyping.
#[derive(Clone)]
struct CoercionNode {
    rule: Rule,
    sub: Type,
    sup: Type,
    /// For `Trans` any number in a row, and for a quantifier the bound's and the body's.
    parts: Vec<Coercion>,
}

/// Coercions as one graph, in which each knows the two types that it leads between.
pub struct Coercions<'a> {
    core: Core<'a>,
    /// Coercions fold and unfold, whatever the setting.
    subtyping: Subtyping<'a>,
    nodes: Vec<CoercionNode>,
    canonical: FxHashMap<Fingerprint, Fingerprint>,
}

impl CoercionNode {
    /// Whether it acts inside a type former, as `c -> d` does.
    fn is_former(&self) -> bool {
        Rule::for_former(&self.sub) == Some(self.rule)
    }
}

impl<'a> Coercions<'a> {
    /// An empty graph, for types over the names of `core`.
    pub fn new(core: Core<'a>) -> Self {
        let subtyping = core.with_recursion(RecursiveTypes::Equi).subtyping();
        Coercions {
            core,
            subtyping,
            nodes: Vec::new(),
            canonical: FxHashMap::default(),
        }
    }

    fn node(&self, coercion: Coercion) -> &CoercionNode {
        &self.nodes[coercion.0]
    }

    fn add(&mut self, rule: Rule, sub: &Type, sup: &Type, parts: Vec<Coercion>) -> Coercion {
        self.nodes.push(CoercionNode {
            rule,
            sub: sub.clone(),
            sup: sup.clone(),
            parts,
        });
        Coercion(self.nodes.len() - 1)
    }

    fn sequence(&mut self, chain: Vec<Coercion>, sub: &Type, sup: &Type) -> Coercion {
        match chain[..] {
            [] => self.add(Rule::Refl, sub, sup, chain),
            [only] => only,
            _ => self.add(Rule::Trans, sub, sup, chain),
        }
    }

    /// The links of a composition, however it is bracketed.
    fn chain(&self, coercion: Coercion) -> Vec<Coercion> {
        let mut links = Vec::new();
        let mut waiting = vec![coercion];
        while let Some(next) = waiting.pop() {
            match self.node(next) {
                CoercionNode {
                    rule: Rule::Trans,
                    parts,
                    ..
                } => waiting.extend(parts.iter().rev()),
                _ => links.push(next),
            }
        }
        links
    }

    /// As `same_type`, in constant time once the parts have been seen. O asks this of every goal.
    fn is_same(&mut self, left: &Type, right: &Type) -> bool {
        self.canonical(left) == self.canonical(right)
    }

    /// A fingerprint that depends neither on aliases nor on the order of labels.
    fn canonical(&mut self, ty: &Type) -> Fingerprint {
        if let Some(known) = self.canonical.get(&ty.fingerprint()) {
            return *known;
        }
        let mut parts = Vec::new();
        let shape = ty.shape();
        deep(|| shape.for_each_child(|part, _| parts.push((None, self.canonical(part)))));
        if let TypeKind::Record(fields) | TypeKind::Variant(fields) = shape {
            for ((place, _), label) in parts.iter_mut().zip(fields.names()) {
                *place = Some(label);
            }
            parts.order_by_key(|(label, _)| *label);
        }
        let representative = match parts[..] {
            [] => ty.unaliased().fingerprint(),
            _ => Fingerprint::of(|hasher| (std::mem::discriminant(shape), parts).hash(hasher)),
        };
        *self
            .canonical
            .entry(ty.fingerprint())
            .or_insert(representative)
    }

    /// The proof that it encodes, from which section 6.2.2 reads a program.
    pub fn derivation(&self, coercion: Coercion) -> Translated<Rc<Derivation>> {
        self.unrolled(coercion, &mut FxHashSet::default())
    }

    fn unrolled(
        &self,
        coercion: Coercion,
        open: &mut FxHashSet<Coercion>,
    ) -> Translated<Rc<Derivation>> {
        self.core.meter.tick()?;
        let node @ CoercionNode {
            rule,
            sub,
            sup,
            parts,
        } = self.node(coercion);
        if node.is_former() && !open.insert(coercion) {
            return Ok(Derivation::subtyping(
                Rule::Hypothesis,
                sub,
                sup,
                Vec::new(),
            ));
        }
        let premises = parts
            .iter()
            .map(|part| deep(|| self.unrolled(*part, open)))
            .collect::<Translated<Vec<_>>>()?;
        open.remove(&coercion);
        let conclusion = Judgement::Subtyping {
            sub: sub.clone(),
            sup: sup.clone(),
        };
        Ok(match rule {
            Rule::Trans => premises
                .into_iter()
                .reduce(Derivation::then)
                .expect("a composition has parts"),
            _ => Rc::new(Derivation {
                rule: *rule,
                conclusion,
                premises,
                is_assumed: node.is_former(),
            }),
        })
    }
}
