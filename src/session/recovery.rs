//! Going on in a file after a declaration has failed.
//!
//! Its names get stand-ins, at the types that it declared. Later entries are checked against those, so they
//! cause no "not defined", and show their own errors. An entry that uses one is not run. When the file ends,
//! the stand-ins are forgotten.

use super::{Error, Turn};
use crate::calculus::{Type, TypeKind, Written};
use crate::languages::Purpose;
use crate::support::{Name, Span};
use crate::syntax::{
    Binding, Entry, Expr, Language, Lexeme, RawEntry, Token, heads, pattern_variables,
};
use crate::typing::Sequenced;

impl Turn<'_> {
    fn name_at(&self, raw: &RawEntry, lexeme: &Lexeme) -> Name {
        Name::at(&raw.word(lexeme), Span::new(self.source, lexeme.bytes()))
    }

    /// The first name in an entry that has only a stand-in, as it is written in the declaration that failed.
    fn failed_name_in(&self, raw: &RawEntry) -> Option<Name> {
        // A declaration's own name is no use of it.
        let declares = raw
            .lexemes
            .first()
            .is_some_and(|first| matches!(first.token, Token::Def | Token::Type | Token::Const));
        let names = raw
            .lexemes
            .iter()
            .filter(|lexeme| matches!(lexeme.token, Token::Lower | Token::Upper));
        names
            .skip(usize::from(declares))
            .find_map(|lexeme| self.state().scope.failed(&raw.word(lexeme)).cloned())
    }

    /// An entry that has failed only because an earlier one did is not run, and has no error of its own.
    pub(super) fn excused(&self, error: Error, raw: &RawEntry) -> Error {
        // The checker of `objects` stops at its first error, and cannot tell whose that is.
        let is_objects =
            self.state().language == Language::Objects && matches!(error, Error::Source(_));
        match self.failed_name_in(raw) {
            Some(name)
                if error.is_use_of_failed() || is_objects && self.has_unknown_type(&name) =>
            {
                Error::NotRun(name)
            }
            _ => error,
        }
    }

    fn has_unknown_type(&self, name: &Name) -> bool {
        self.state()
            .scope
            .term(name)
            .and_then(|term| term.global_type())
            .is_none_or(|ty| ty.has_gap())
    }

    /// For an entry that has just failed.
    pub(super) fn declare_stand_ins(&mut self, raw: &RawEntry) {
        let terms = self.declared_terms(raw);
        if let Some(lexeme) = self.declared_type(raw) {
            let name = self.name_at(raw, lexeme);
            self.session.state.scope.declare_failed_type(name);
        }
        for (name, ty) in terms {
            self.session.state.scope.declare_failed(name, ty);
        }
    }

    fn declares_class(&self, raw: &RawEntry) -> bool {
        self.state().language == Language::Ml && raw.word(&raw.lexemes[0]) == "class"
    }

    /// The entry may not parse, so its terms are found by their tokens.
    fn declared_terms(&self, raw: &RawEntry) -> Vec<(Name, Type)> {
        let untyped = |lexeme| (self.name_at(raw, lexeme), Type::invalid());
        match &raw.lexemes[..] {
            [first, ..] if first.token == Token::Def => self.defined_names(raw),
            [first, ..] if first.token == Token::Let && raw.lacks_in() => self.defined_names(raw),
            [first, name, ..] if first.token == Token::Const && name.token == Token::Lower => {
                vec![untyped(name)]
            }
            [_, monad, ..] if raw.declares_monad() => {
                let monad = self.name_at(raw, monad);
                let qualified = |method| Name::at(&format!("{monad}.{method}"), monad.span());
                vec![
                    (qualified("unit"), Type::invalid()),
                    (qualified("bind"), Type::invalid()),
                ]
            }
            _ if raw.declares_effect() => raw.members().into_iter().map(untyped).collect(),
            lexemes if self.declares_class(raw) => {
                let methods = lexemes
                    .windows(2)
                    .filter(|pair| pair[0].token == Token::Lower && pair[1].token == Token::Colon);
                methods.map(|pair| untyped(&pair[0])).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The name of the type, monad or class that the entry declares.
    fn declared_type<'r>(&self, raw: &'r RawEntry) -> Option<&'r Lexeme> {
        match &raw.lexemes[..] {
            [first, name, ..] if first.token == Token::Type && name.token == Token::Upper => {
                Some(name)
            }
            [_, name, ..] if raw.declares_monad() => Some(name),
            lexemes if self.declares_class(raw) => {
                let head = lexemes
                    .iter()
                    .take_while(|lexeme| lexeme.token != Token::OpenBrace);
                head.filter(|lexeme| lexeme.token == Token::Upper).last()
            }
            _ => None,
        }
    }

    /// The names of a `def` or a `let`, each with its type as far as that can be made out.
    fn defined_names(&self, raw: &RawEntry) -> Vec<(Name, Type)> {
        let heads = heads(&raw.text, &raw.lexemes);
        if heads.is_empty() {
            let unknown = |variable| (self.name_at(raw, variable), Type::invalid());
            return pattern_variables(&raw.lexemes)
                .into_iter()
                .map(unknown)
                .collect();
        }
        let is_core = self.state().language == Language::Core;
        let inferred = match self.parse(raw) {
            Ok(Entry::Def(binding)) => self.declared_types(&binding),
            Ok(Entry::Let { computation, .. }) if is_core => {
                Vec::from_iter(self.result_type(&computation))
            }
            _ => Vec::new(),
        };
        let mut names = Vec::new();
        for (number, head) in heads.into_iter().enumerate() {
            let ty = match inferred.get(number) {
                Some(ty) if !matches!(ty.kind(), TypeKind::Gap(_)) => ty.clone(),
                _ => self.type_of_head(raw, head).unwrap_or_else(Type::invalid),
            };
            names.push((self.name_at(raw, &head[0]), ty));
        }
        names
    }

    /// The type of `def head = ???`.
    fn type_of_head(&self, raw: &RawEntry, head: &[Lexeme]) -> Option<Type> {
        let added = |token| Lexeme { token, ..head[0] };
        let lexemes = [
            &[added(Token::Def)],
            head,
            &[added(Token::Equals), added(Token::Hole)],
        ]
        .concat();
        match self.parse(&RawEntry {
            lexemes,
            ..raw.clone()
        }) {
            Ok(Entry::Def(binding)) => self.declared_types(&binding).pop(),
            _ => None,
        }
    }

    fn declared_types(&self, binding: &Binding) -> Vec<Type> {
        if self.state().language != Language::Core {
            return self.state().languages.declared_types(binding, self.core());
        }
        let resolved = self.resolve_with(|resolver| resolver.binding(binding, Written::Implied));
        self.core()
            .checker()
            .tree(&resolved.term, None)
            .defined_types(binding.recursive)
    }

    fn result_type(&self, computation: &Expr) -> Option<Type> {
        let mut checker = self.core().checker();
        let tree = checker.tree(&self.resolve(computation, Purpose::Run).ok()?.term, None);
        checker.result_of(&tree, Sequenced::Bound).ok()
    }
}
