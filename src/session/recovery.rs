//! Going on in a file after a declaration has failed.
//!
//! Its names get stand-ins, at the types that it declared. Later entries are checked against those, so they
//! cause no "not defined", and show their own errors. An entry that uses one is not run. When the file ends,
//! the stand-ins are forgotten.

use super::{Error, Turn};
use crate::calculus::{Type, Written};
use crate::languages::Purpose;
use crate::support::{Name, Span};
use crate::syntax::{Binding, Entry, Language, Lexeme, RawEntry, Token, heads, pattern_variables};
use crate::typing::Sequenced;

impl Turn<'_> {
    fn name_at(&self, raw: &RawEntry, lexeme: &Lexeme) -> Name {
        Name::at(&raw.word(lexeme), Span::new(self.source, lexeme.bytes()))
    }

    /// The first name in an entry that has only a stand-in, as it is written in the declaration that failed.
    pub(super) fn failed_name_in(&self, raw: &RawEntry) -> Option<Name> {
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
        let tokens = &raw.lexemes[..];
        let is_class = self.state().language == Language::Ml && raw.word(&tokens[0]) == "class";
        let terms = match tokens {
            [first, ..]
                if first.token == Token::Def || first.token == Token::Let && raw.lacks_in() =>
            {
                self.defined_names(raw)
            }
            [first, name, ..] if first.token == Token::Const && name.token == Token::Lower => {
                vec![(self.name_at(raw, name), Type::invalid())]
            }
            [_, name, ..] if raw.declares_monad() => {
                let qualified = |method| {
                    Name::at(
                        &format!("{}.{method}", raw.word(name)),
                        Span::new(self.source, name.bytes()),
                    )
                };
                ["unit", "bind"]
                    .map(|method| (qualified(method), Type::invalid()))
                    .to_vec()
            }
            _ if raw.declares_effect() => raw
                .members()
                .into_iter()
                .map(|operation| (self.name_at(raw, operation), Type::invalid()))
                .collect(),
            _ if is_class => {
                let methods = tokens
                    .windows(2)
                    .filter(|pair| pair[0].token == Token::Lower && pair[1].token == Token::Colon);
                methods
                    .map(|pair| (self.name_at(raw, &pair[0]), Type::invalid()))
                    .collect()
            }
            _ => Vec::new(),
        };
        let declared_type = match tokens {
            [first, name, ..]
                if first.token == Token::Type && name.token == Token::Upper
                    || raw.declares_monad() =>
            {
                Some(name)
            }
            _ if is_class => tokens
                .iter()
                .take_while(|lexeme| lexeme.token != Token::OpenBrace)
                .filter(|lexeme| lexeme.token == Token::Upper)
                .last(),
            _ => None,
        };
        let declared_type = declared_type.map(|name| self.name_at(raw, name));
        let scope = &mut self.session.state.scope;
        declared_type
            .into_iter()
            .for_each(|name| scope.declare_failed_type(name));
        terms
            .into_iter()
            .for_each(|(name, ty)| scope.declare_failed(name, ty));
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
        let typed = |(number, head): (usize, &[Lexeme])| {
            let inferred = inferred
                .get(number)
                .filter(|ty| !matches!(ty.kind(), crate::calculus::TypeKind::Gap(_)))
                .cloned();
            (
                self.name_at(raw, &head[0]),
                inferred
                    .or_else(|| self.type_of_head(raw, head))
                    .unwrap_or_else(Type::invalid),
            )
        };
        heads.into_iter().enumerate().map(typed).collect()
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

    fn result_type(&self, computation: &crate::syntax::Expr) -> Option<Type> {
        let mut checker = self.core().checker();
        let tree = checker.tree(&self.resolve(computation, Purpose::Run).ok()?.term, None);
        checker.result_of(&tree, Sequenced::Bound).ok()
    }
}
