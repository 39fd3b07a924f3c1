//! The names in handlers and in declared monads.

use super::Walk;
use crate::analysis::names::{Binder, Role, Sort};
use crate::languages::Phrase;
use crate::support::{Name, Span};
use crate::syntax::{HandlerClause, MonadDeclaration, Word};

impl<'a> Walk<'a> {
    pub(super) fn clause(&mut self, clause: &HandlerClause) {
        // A local variable does not hide an operation.
        if let Some(operation) = &clause.operation {
            let origin = self.entry.state.origin_of(&operation.item);
            if let Some(noted) = self.note(&operation.item, operation.span, Sort::Term, Role::Use) {
                noted.origin = origin;
            }
        }
        for name in &clause.type_names {
            self.bind(&name.item, Sort::Type, Binder::Parameter, clause.body.span);
        }
        for pattern in &clause.parameters {
            self.bind_pattern(pattern, clause.body.span);
        }
        self.term(&clause.body);
    }

    pub(super) fn monad(&mut self, declaration: &'a MonadDeclaration) {
        let MonadDeclaration {
            name,
            parameters,
            body,
            definitions,
        } = declaration;
        let whole = Span::new(name.span.source, 0..self.entry.raw.text.len());
        self.phrases.push(Phrase::Monad(declaration));
        self.declare(name, Sort::Type);
        for parameter in parameters {
            self.bind(&parameter.item, Sort::Type, Binder::Parameter, whole);
        }
        self.ty(body);
        self.enter(&name.item, Sort::Type, false, body.span.bytes().end, whole);
        let definitions = definitions.iter().flat_map(|each| each.group());
        for Word { item, span } in definitions.clone().map(|each| &each.name) {
            if let Some(noted) = self.note(item, *span, Sort::Term, Role::Declaration) {
                noted.name = qualified(&name.item, item);
            }
            self.enter(item, Sort::Term, false, body.span.bytes().end, whole);
        }
        definitions.for_each(|definition| self.function(definition));
    }

    /// `M.bind`. A bare tag has no fields, so that is all that it can be.
    pub(super) fn definition_of_monad(&mut self, monad: &Name, label: &Word) {
        self.refer(monad, monad.span(), Sort::Type);
        let name = qualified(monad, &label.item);
        let origin = self.entry.state.origin_of(&name);
        if let Some(noted) = self.note(&label.item, label.span, Sort::Term, Role::Use) {
            noted.name = name;
            noted.origin = origin;
        }
    }
}

/// The name that the scope has for a monad's definition.
fn qualified(monad: &Name, definition: &Name) -> Name {
    format!("{monad}.{definition}").into()
}
