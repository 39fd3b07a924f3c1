//! Naming the variables that a compiled term binds, so that none hides a name of the user's.

use rustc_hash::FxHashSet;

use crate::calculus::print::global_name;
use crate::calculus::{Term, Type};
use crate::support::{Name, unused_name};

/// The binders around the place that is being printed, and the names that they must keep clear of.
#[derive(Default)]
pub struct Names {
    /// Outermost first.
    pub types: Vec<Name>,
    pub coercions: Vec<Name>,
    declared_types: FxHashSet<Name>,
    /// The names of terms, without their primes, since the core's printer may add more.
    term_stems: FxHashSet<Name>,
}

impl Names {
    pub fn note_type(&mut self, ty: &Type) {
        ty.walk(|part, _| {
            self.declared_types
                .extend(global_name(part).map(Name::from));
            true
        });
    }

    /// Notes the names that one form of the core uses or binds, but not those in its subterms.
    pub fn note_form(&mut self, model: &Term) {
        let form = model.kind();
        if let Some(annotation) = form.annotation() {
            self.note_type(annotation);
        }
        let mut names = Vec::from_iter(model.global_name().map(Name::from));
        for position in 0..form.children().count() {
            names.extend(form.bound_names(position));
        }
        for name in names {
            let stem = name.split('\'').next().unwrap_or_default();
            self.term_stems.insert(stem.into());
        }
    }

    /// Goes under the binder of a type variable, and gives its name.
    pub fn bind_type(&mut self, written: &Name) -> Name {
        let is_taken =
            |name: &Name| self.types.contains(name) || self.declared_types.contains(name);
        let name = primed(written, self.types.len(), is_taken);
        self.types.push(name.clone());
        name
    }

    /// Goes under the binder of a coercion variable. It is a `k`, or if a term has that name a `k1`, and so on.
    pub fn bind_coercion(&mut self) -> Name {
        let mut stem = Name::from("k");
        let mut number = 0;
        while self.term_stems.contains(&stem) {
            number += 1;
            stem = format!("k{number}").into();
        }
        let name = primed(&stem, self.coercions.len(), |name| {
            self.coercions.contains(name)
        });
        self.coercions.push(name.clone());
        name
    }
}

/// `name`, with a suffix if it needs one so as not to be taken.
fn primed(name: &Name, depth: usize, is_taken: impl Fn(&Name) -> bool) -> Name {
    (depth..)
        .map(|number| unused_name(name, number, &is_taken))
        .find(|candidate| !is_taken(candidate))
        .expect("only finitely many names are taken")
}
