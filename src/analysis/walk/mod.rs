//! Finding the names of an entry in its surface tree, which all the languages share. Scope is the resolver's.

mod commands;
mod effects;
mod terms;

use rustc_hash::FxHashMap;

use super::entry::CheckedEntry;
use super::names::{Binder, Local, Names, Occurrence, Role, Sort};
use crate::languages::Phrase;
use crate::support::{Meter, Name, Sorting, Span, deep};
use crate::syntax::{Entry, Form, Parameter, Token, TypeExpr, TypeForm, Word, heads, spelling};

pub struct Walk<'a> {
    entry: &'a CheckedEntry,
    meter: &'a Meter,
    pub names: Names,
    /// The parts of the entry that have types.
    pub phrases: Vec<Phrase<'a>>,
    /// What a command assumes before its `|-`.
    context: &'a [Parameter],
    /// For each name: the binders around the present place, innermost last, and whether each is local.
    bound: FxHashMap<(Name, Sort), Vec<(Span, bool)>>,
    /// The keys of `bound`, innermost last.
    stack: Vec<(Name, Sort)>,
    /// ML's type variables that nothing binds stand for one type throughout the entry.
    implicit: FxHashMap<Name, Span>,
}

impl<'a> Walk<'a> {
    pub fn of(entry: &'a CheckedEntry, tree: Option<&'a Entry>, meter: &'a Meter) -> Walk<'a> {
        let mut walk = Walk {
            entry,
            meter,
            names: Names::default(),
            phrases: Vec::new(),
            context: &[],
            bound: FxHashMap::default(),
            stack: Vec::new(),
            implicit: FxHashMap::default(),
        };
        match tree {
            Some(tree) => walk.entry(tree),
            None => walk.guess(),
        }
        let occurrences = &mut walk.names.occurrences;
        occurrences.order_by_key(|occurrence| occurrence.span.bytes().start);
        walk
    }

    /// Sugar makes up names, and gives them the places of other text. Those are left out.
    fn note(&mut self, name: &Name, span: Span, sort: Sort, role: Role) -> Option<&mut Occurrence> {
        let written = self.entry.raw.text.get(span.bytes())?;
        let is_word = !name.is_empty() && !name.starts_with(|c: char| c.is_ascii_digit());
        if !span.is_known() || !is_word || name.is_wildcard() || spelling(written) != name.as_str()
        {
            return None;
        }
        let is_local = matches!(role, Role::Binder(_));
        self.names.occurrences.push(Occurrence {
            name: name.clone(),
            span,
            sort,
            role,
            origin: (is_local || role == Role::Declaration).then_some(span),
            is_local,
            is_pun: false,
        });
        self.names.occurrences.last_mut()
    }

    fn declare(&mut self, word: &Word, sort: Sort) {
        self.note(&word.item, word.span, sort, Role::Declaration);
    }

    fn member(&mut self, word: &Word, sort: Sort, role: Role) {
        self.note(&word.item, word.span, sort, role);
    }

    fn refer(&mut self, name: &Name, span: Span, sort: Sort) {
        let key = (name.clone(), sort);
        let (origin, is_local) = match self.bound.get(&key).and_then(|binders| binders.last()) {
            Some((binder, is_local)) => (Some(*binder), *is_local),
            None if sort == Sort::Type && !name.starts_with(char::is_uppercase) => (
                Some(*self.implicit.entry(name.clone()).or_insert(span)),
                true,
            ),
            None => (self.entry.state.origin_of(name), false),
        };
        if let Some(occurrence) = self.note(name, span, sort, Role::Use) {
            occurrence.origin = origin;
            occurrence.is_local = is_local;
        }
    }

    /// Brings a name into scope from `start` to the end of `body`, until the walk leaves the enclosing `scoped`.
    fn enter(&mut self, name: &Name, sort: Sort, is_local: bool, start: usize, body: Span) {
        if name.is_wildcard() || name.is_empty() {
            return;
        }
        let key = (name.clone(), sort);
        let binders = self.bound.entry(key.clone()).or_default();
        binders.push((name.span(), is_local));
        self.stack.push(key);
        self.names.locals.push(Local {
            name: name.clone(),
            sort,
            scope: start..body.bytes().end,
        });
    }

    /// Notes a binder whose scope is `body`.
    fn bind(&mut self, name: &Name, sort: Sort, binder: Binder, body: Span) {
        self.note(name, name.span(), sort, Role::Binder(binder));
        self.enter(name, sort, true, body.bytes().start, body);
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Self)) {
        let outer = self.stack.len();
        deep(|| inside(self));
        for key in self.stack.drain(outer..) {
            self.bound.entry(key).or_default().pop();
        }
    }

    fn entry(&mut self, entry: &'a Entry) {
        match entry {
            Entry::Term(term) => self.phrase(term),
            Entry::Def(binding) => {
                self.phrases.push(Phrase::Binding(binding));
                self.binding(binding, Role::Declaration);
            }
            Entry::Let { name, computation } => {
                self.declare(name, Sort::Term);
                self.phrase(computation);
            }
            Entry::Unpack { computation, .. } => {
                self.phrases.push(Phrase::Term(&[], computation));
                if let Form::Unpack { pattern, value, .. } = computation.form() {
                    self.pattern(pattern, Role::Declaration);
                    self.term(value);
                }
            }
            Entry::Alias {
                name,
                parameters,
                body,
            } => {
                self.declare(name, Sort::Type);
                for parameter in parameters {
                    self.bind(&parameter.item, Sort::Type, Binder::Parameter, body.span);
                }
                self.ty(body);
            }
            Entry::Base { name, parents } => {
                self.declare(name, Sort::Type);
                for parent in parents {
                    self.refer(&parent.item, parent.span, Sort::Type);
                }
            }
            Entry::Const { name, ty } => {
                self.declare(name, Sort::Term);
                self.ty(ty);
            }
            Entry::Class { head, methods } => {
                self.class_head(head);
                self.signatures(methods);
            }
            Entry::Instance { head, methods } => {
                self.ty(head);
                for method in methods {
                    self.phrases.push(Phrase::Binding(method));
                    self.scoped(|walk| walk.binding(method, Role::Use));
                }
            }
            Entry::Effect { operations, .. } => self.signatures(operations),
            Entry::Monad(declaration) => self.monad(declaration),
            Entry::Command(command) => self.command(command),
        }
    }

    fn signatures(&mut self, signatures: &[(Word, TypeExpr)]) {
        for (name, ty) in signatures {
            self.declare(name, Sort::Term);
            self.ty(ty);
        }
    }

    fn class_head(&mut self, head: &TypeExpr) {
        match head.form() {
            TypeForm::Qualified(context, class) => {
                context.iter().for_each(|predicate| self.ty(predicate));
                self.class_head(class);
            }
            TypeForm::Named(name, arguments) => {
                self.declare(name, Sort::Type);
                arguments.iter().for_each(|argument| self.ty(argument));
            }
            _ => self.ty(head),
        }
    }

    fn ty(&mut self, ty: &TypeExpr) {
        self.scoped(|walk| match ty.form() {
            TypeForm::Named(name, arguments) => {
                walk.refer(&name.item, name.span, Sort::Type);
                arguments.iter().for_each(|argument| walk.ty(argument));
            }
            TypeForm::Arrow(from, to) => {
                walk.ty(from);
                walk.ty(to);
            }
            TypeForm::Record(parts) | TypeForm::Variant(parts) => {
                let is_record = matches!(ty.form(), TypeForm::Record(_));
                for (label, part) in parts {
                    let sort = if is_record { Sort::Label } else { Sort::Tag };
                    walk.member(label, sort, Role::Use);
                    walk.ty(part);
                }
            }
            TypeForm::Forall { name, bound, body } => {
                bound.iter().for_each(|bound| walk.ty(bound));
                walk.bind(&name.item, Sort::Type, Binder::Other, body.span);
                walk.ty(body);
            }
            TypeForm::Mu { name, body } => {
                walk.bind(&name.item, Sort::Type, Binder::Other, body.span);
                walk.ty(body);
            }
            TypeForm::Object(members) => {
                for (label, member) in members {
                    walk.member(label, Sort::Label, Role::Use);
                    walk.ty(&member.ty);
                }
            }
            TypeForm::Qualified(predicates, body) => {
                predicates.iter().for_each(|predicate| walk.ty(predicate));
                walk.ty(body);
            }
        });
    }

    /// For an entry that has no tree: a word that is a global name is taken for it.
    fn guess(&mut self) {
        self.names.are_guessed = true;
        let raw = &self.entry.raw;
        let is_definition = raw
            .lexemes
            .first()
            .is_some_and(|first| first.token == Token::Def);
        let heads = heads(&raw.text, &raw.lexemes);
        for lexeme in &raw.lexemes {
            let sort = match lexeme.token {
                Token::Lower => Sort::Term,
                Token::Upper => Sort::Type,
                _ => continue,
            };
            let span = Span::new(self.entry.source, lexeme.bytes());
            let name = Name::at(&raw.word(lexeme), span);
            if is_definition && heads.iter().any(|head| head[0].start == lexeme.start) {
                self.note(&name, span, sort, Role::Declaration);
            } else {
                self.refer(&name, span, sort);
            }
        }
    }
}
