//! `:reload`. What the files declared is taken back before they are read again, so a name that they no longer
//! define is gone, or has the meaning that it had without them.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::turn::Done;
use super::{Misuse, State, Turn};
use crate::calculus::{Term, Type};
use crate::languages::Languages;
use crate::support::{Name, Sorting, Span};
use crate::syntax::Language;
use crate::typing::{Declared, Scope, TypeName};

/// What loading a file did to the names, together with the files that it loaded in turn.
pub(super) struct Load {
    path: PathBuf,
    identity: PathBuf,
    before: Scope,
    languages_before: Languages,
    after: Scope,
}

impl Load {
    pub fn new(path: &Path, identity: PathBuf, before: State, after: &State) -> Load {
        Load {
            path: path.into(),
            identity,
            before: before.scope,
            languages_before: before.languages,
            after: after.scope.clone(),
        }
    }

    fn has_made<M: Meaning>(&self, name: &Name, declared: &Declared<M>) -> bool {
        let is_in = |scope| M::get(scope, name).is_some_and(|found| M::is_same(found, declared));
        is_in(&self.after) && !is_in(&self.before)
    }
}

/// What a name can stand for: a term or a type.
trait Meaning: Clone {
    fn get<'a>(scope: &'a Scope, name: &Name) -> Option<&'a Declared<Self>>;

    /// Changes the table alone, so that nothing becomes outdated.
    fn put(scope: &mut Scope, name: &Name, declared: Option<Declared<Self>>);

    /// Outdates the present meaning. Without a new one, a stand-in takes its place.
    fn declare(scope: &mut Scope, name: &Name, declared: Option<Declared<Self>>);

    fn is_same(left: &Declared<Self>, right: &Declared<Self>) -> bool;
}

impl Meaning for Term {
    fn get<'a>(scope: &'a Scope, name: &Name) -> Option<&'a Declared<Term>> {
        scope.terms.get(name)
    }

    fn put(scope: &mut Scope, name: &Name, declared: Option<Declared<Term>>) {
        match declared {
            Some(declared) => scope.terms.insert(name.clone(), declared),
            None => scope.terms.remove(name),
        };
    }

    fn declare(scope: &mut Scope, name: &Name, declared: Option<Declared<Term>>) {
        let declared = declared.unwrap_or_else(|| {
            Declared::new(Term::opaque(name.clone(), Type::invalid()), Span::NONE)
        });
        scope.declare(name.clone(), declared.item().clone(), declared.origin);
    }

    fn is_same(left: &Declared<Term>, right: &Declared<Term>) -> bool {
        left.item().address() == right.item().address()
    }
}

impl Meaning for TypeName {
    fn get<'a>(scope: &'a Scope, name: &Name) -> Option<&'a Declared<TypeName>> {
        scope.types.get(name)
    }

    fn put(scope: &mut Scope, name: &Name, declared: Option<Declared<TypeName>>) {
        match declared {
            Some(declared) => scope.types.insert(name.clone(), declared),
            None => scope.types.remove(name),
        };
    }

    fn declare(scope: &mut Scope, name: &Name, declared: Option<Declared<TypeName>>) {
        let declared =
            declared.unwrap_or_else(|| Declared::new(TypeName::Plain(Type::invalid()), Span::NONE));
        scope.declare_type(name.clone(), declared.item().clone(), declared.origin);
    }

    fn is_same(left: &Declared<TypeName>, right: &Declared<TypeName>) -> bool {
        left.origin == right.origin
    }
}

/// Declarations that have been taken back.
type Withdrawn<M> = Vec<(Name, Declared<M>)>;

/// Gives each of `names` that one of `loads` declared the meaning that it had before them, or none.
fn withdraw<M: Meaning>(names: Vec<Name>, loads: &[&Load], state: &mut State) -> Withdrawn<M> {
    let mut withdrawn = Vec::new();
    for name in names {
        let Some(present) = M::get(&state.scope, &name).cloned() else {
            continue;
        };
        let mut meaning = Some(&present);
        let mut first_load = None;
        for load in loads.iter().rev() {
            if meaning.is_some_and(|declared| load.has_made(&name, declared)) {
                meaning = M::get(&load.before, &name);
                first_load = Some(load);
            }
        }
        if let Some(load) = first_load {
            M::put(&mut state.scope, &name, meaning.cloned());
            state.languages.adopt(&name, &load.languages_before);
            withdrawn.push((name, present));
        }
    }
    withdrawn
}

/// Other definitions may still use what was withdrawn, so it gets a spelling such as `f'old1`.
fn outdate<M: Meaning>(withdrawn: Withdrawn<M>, scope: &mut Scope) {
    for (name, old) in withdrawn {
        let new = M::get(scope, &name).cloned();
        M::put(scope, &name, Some(old));
        M::declare(scope, &name, new.clone());
        M::put(scope, &name, new);
    }
}

impl Turn<'_> {
    pub(super) fn reload(&mut self) -> Done {
        let paths = self.session.last_loaded.clone();
        if paths.is_empty() {
            return Err(Misuse::NothingLoaded.into());
        }
        let all = &self.session.loads;
        let identities: FxHashSet<_> = all
            .iter()
            .filter(|load| paths.contains(&load.path))
            .map(|load| &load.identity)
            .collect();
        let loads: Vec<_> = all
            .iter()
            .filter(|load| identities.contains(&load.identity))
            .collect();

        let state = &mut self.session.state;
        let terms = withdraw::<Term>(state.scope.terms.keys().cloned().collect(), &loads, state);
        let types =
            withdraw::<TypeName>(state.scope.types.keys().cloned().collect(), &loads, state);
        let gone: FxHashSet<_> = terms.iter().map(|(_, old)| old.item().address()).collect();
        let classes = &mut state.languages.classes;
        classes.forget_instances(|dictionary| gone.contains(&dictionary.address()));
        self.remember_uncovered(&terms);

        for path in &paths {
            self.load_file(path)?;
        }
        outdate(terms, &mut self.session.state.scope);
        outdate(types, &mut self.session.state.scope);
        Ok(())
    }

    /// A saved session replays the earlier load too, so it must repeat each `def` that this one had hidden.
    fn remember_uncovered(&mut self, withdrawn: &Withdrawn<Term>) {
        let state = &mut self.session.state;
        if state.language != Language::Core {
            return;
        }
        let mut sources: Vec<_> = withdrawn
            .iter()
            .filter_map(|(name, _)| state.scope.terms.get(name))
            .map(|declared| declared.origin.source)
            .collect();
        sources.order_by_key(|source| source.0);
        sources.dedup();
        for source in sources {
            let source = self.session.sources.get(source);
            if source.text.starts_with("def") {
                state.journal.push(source.clone());
            }
        }
    }
}
