//! The definitions that every session begins with. Each is checked when it is first used, so the program starts as
//! quickly with a large prelude as with a small one.

use super::{Origin, Session, SilentHost, State};
use crate::calculus::{Term, Written};
use crate::support::{Meter, Name, SourceId, Span};
use crate::syntax::{Entries, Entry, RawEntry, Token, heads, parse};
use crate::typing::Declared;

const WELL_TYPED: &str = "the prelude is well typed";

macro_rules! files {
    ($($name:literal),*) => { [$((concat!("prelude/", $name, ".mog"), include_str!(concat!("../../prelude/", $name, ".mog")))),*] };
}

/// In the order in which they are loaded. `direct.mog` is for `cbv` and `cbn` alone, which read it themselves.
pub const FILES: [(&str, &str); 6] = files!["basics", "option", "list", "monad", "text", "ml"];

impl Session {
    pub(super) fn load_prelude(&mut self) {
        for (name, text) in FILES {
            let origin = Origin::Prelude(name);
            for raw in Entries::of(text) {
                if raw.lexemes[0].token == Token::Def {
                    self.define_on_demand(raw, &origin);
                } else {
                    let summary = self.run_entry(&raw, &origin, &mut SilentHost, |turn, entry| {
                        turn.entry(entry)
                    });
                    assert_eq!(summary.errors, 0, "{WELL_TYPED}");
                }
            }
        }
        self.state.languages.note_prelude(&self.state.scope);
    }

    fn define_on_demand(&mut self, raw: RawEntry, origin: &Origin) {
        let source = self.sources.add(&raw, origin);
        let word = heads(&raw.text, &raw.lexemes)[0][0];
        let name = Name::at(&raw.word(&word), Span::new(source, word.bytes()));
        let before = self.state.clone();
        let declared = Declared::on_demand(
            Box::new(move || definition(&raw, source, &before)),
            name.span(),
        );
        self.state.scope.terms.insert(name, declared);
    }
}

/// What a `def` of one name gives, in the state that it is made in. It is no part of the work of the entry that needs it.
fn definition(raw: &RawEntry, source: SourceId, state: &State) -> Term {
    let meter = Meter::default();
    let Ok(Entry::Def(binding)) = parse(raw, source, state.language, &meter) else {
        unreachable!("{WELL_TYPED}")
    };
    let resolved = state.resolver(&meter).binding(&binding, Written::Implied);
    let typed = resolved.and_then(|term| state.checker(&meter).type_of(&term));
    let Ok(typed) = typed else {
        unreachable!("{WELL_TYPED}")
    };
    typed
        .term
        .defined(binding.name.item.clone(), typed.ty, binding.recursive)
}

#[test]
fn every_definition_is_well_typed_under_the_name_that_it_was_declared_by() {
    let session = Session::new(
        Vec::new(),
        true,
        std::rc::Rc::new(crate::support::Unwatched),
    )
    .unwrap();
    let of_prelude = session
        .state
        .scope
        .terms
        .iter()
        .filter(|(_, declared)| declared.origin.is_known());
    let mut count = 0;
    for (name, declared) in of_prelude {
        assert_eq!(declared.item().global_name(), Some(name.as_str()));
        count += 1;
    }
    let written = FILES
        .iter()
        .flat_map(|(_, text)| text.lines())
        .filter(|line| line.starts_with("def ") || line.starts_with("and "));
    assert_eq!(count, written.count());
}
