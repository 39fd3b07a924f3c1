//! The names in terms, patterns and bindings.

use super::Walk;
use crate::analysis::names::{Binder, Matching, Role, Sort};
use crate::calculus::{Pattern, PatternKind};
use crate::languages::Phrase;
use crate::support::Span;
use crate::syntax::{Binding, Expr, Form, Member, Parameter};

impl<'a> Walk<'a> {
    /// A term that is checked on its own.
    pub(super) fn phrase(&mut self, term: &'a Expr) {
        self.phrases.push(Phrase::Term(self.context, term));
        self.term(term);
    }

    pub(super) fn term(&mut self, term: &Expr) {
        self.scoped(|walk| walk.form(term));
    }

    fn terms<const N: usize>(&mut self, terms: [&Expr; N]) {
        terms.into_iter().for_each(|term| self.term(term));
    }

    fn form(&mut self, term: &Expr) {
        match term.form() {
            Form::Name(name) => self.refer(name, name.span(), Sort::Term),
            Form::Literal(_) | Form::Location(_) | Form::Hole | Form::Skipped => {}
            Form::Lambda(parameters, body) => {
                self.parameters(parameters, body.span);
                self.term(body);
            }
            Form::Apply(left, right)
            | Form::Cons(left, right)
            | Form::Operate(_, left, right)
            | Form::Assign(left, right) => self.terms([left, right]),
            Form::TypeApply(inner, ty) | Form::Ascribe(inner, ty) => {
                self.term(inner);
                self.ty(ty);
            }
            Form::Return(result) => self.term(result),
            Form::List(elements) => elements.iter().for_each(|element| self.term(element)),
            Form::Bind { name, first, rest } => {
                self.term(first);
                self.bind(&name.item, Sort::Term, Binder::Result, rest.span);
                self.term(rest);
            }
            Form::Let(binding, body) => {
                self.scoped(|walk| walk.binding(binding, Role::Binder(Binder::Definition)));
                for member in binding.group() {
                    let start = body.span.bytes().start;
                    self.enter(&member.name.item, Sort::Term, true, start, body.span);
                }
                self.term(body);
            }
            Form::Try {
                body,
                name,
                handler,
            } => {
                self.term(body);
                self.bind(&name.item, Sort::Term, Binder::Other, handler.span);
                self.term(handler);
            }
            Form::Handle {
                body,
                result,
                clauses,
            } => {
                self.term(body);
                result.iter().for_each(|ty| self.ty(ty));
                for clause in clauses {
                    self.scoped(|walk| walk.clause(clause));
                }
            }
            Form::InMonad(monad, inner) => {
                self.refer(&monad.item, monad.span, Sort::Type);
                self.term(inner);
            }
            Form::Project(record, label) if let Form::Tag(monad, None) = record.form() => {
                self.definition_of_monad(monad, label)
            }
            Form::If(test, yes, no) => self.terms([test, yes, no]),
            Form::Record(fields) => {
                for (label, field) in fields {
                    self.member(label, Sort::Label, Role::PartOf(term.span));
                    self.term(field);
                }
            }
            Form::Project(record, label) => {
                self.term(record);
                self.member(label, Sort::Label, Role::PartOf(record.span));
            }
            Form::Tag(tag, payload) => {
                self.note(tag, tag.span(), Sort::Tag, Role::PartOf(term.span));
                payload.iter().for_each(|payload| self.term(payload));
            }
            Form::Case(subject, arms) => {
                self.names.matchings.push(Matching {
                    span: term.span,
                    subject: subject.span,
                    last_body: arms.last().map(|arm| arm.body.span),
                    patterns: arms.iter().map(|arm| arm.pattern.clone()).collect(),
                });
                self.term(subject);
                for arm in arms {
                    self.scoped(|walk| walk.arm(&arm.pattern, &arm.body));
                }
            }
            Form::Unpack {
                pattern,
                value,
                body,
                ..
            } => {
                self.names.matchings.push(Matching {
                    span: term.span,
                    subject: value.span,
                    last_body: None,
                    patterns: vec![pattern.clone()],
                });
                self.term(value);
                self.arm(pattern, body);
            }
            Form::Object(members) => {
                for (label, member) in members {
                    self.member(label, Sort::Label, Role::PartOf(term.span));
                    self.scoped(|walk| walk.object_member(member));
                }
            }
        }
    }

    fn object_member(&mut self, member: &Member) {
        match member {
            Member::Field(value) => self.term(value),
            Member::Method {
                this,
                this_type,
                body,
            } => {
                self.ty(this_type);
                self.bind(&this.item, Sort::Term, Binder::Parameter, body.span);
                self.term(body);
            }
        }
    }

    fn arm(&mut self, pattern: &Pattern, body: &Expr) {
        self.bind_pattern(pattern, body.span);
        self.term(body);
    }

    pub(super) fn bind_pattern(&mut self, pattern: &Pattern, body: Span) {
        self.pattern(pattern, Role::Binder(Binder::Other));
        for name in pattern.variables() {
            self.enter(name, Sort::Term, true, body.bytes().start, body);
        }
    }

    /// Notes the names of a pattern. `role` is that of its variables.
    pub(super) fn pattern(&mut self, pattern: &Pattern, role: Role) {
        for part in pattern.subpatterns() {
            match part.kind() {
                PatternKind::Variable(name) => {
                    if let Some(occurrence) = self.note(name, name.span(), Sort::Term, role) {
                        occurrence.is_pun = part.is_short();
                    }
                }
                PatternKind::Record(fields) => {
                    for (label, field) in fields.iter() {
                        let is_pun = field.span() == label.span();
                        if let Some(noted) = self.note(label, label.span(), Sort::Label, Role::Use)
                        {
                            noted.is_pun = is_pun;
                        }
                    }
                }
                PatternKind::Tag(tag, _) => {
                    self.note(tag, tag.span(), Sort::Tag, Role::Use);
                }
                PatternKind::Literal(_) | PatternKind::Unfold(_) => {}
            }
        }
    }

    pub(super) fn parameters(&mut self, parameters: &[Parameter], body: Span) {
        for parameter in parameters {
            match parameter {
                Parameter::Term { name, annotation } => {
                    annotation.iter().for_each(|ty| self.ty(ty));
                    self.bind(&name.item, Sort::Term, Binder::Parameter, body);
                }
                Parameter::Type { name, bound } => {
                    bound.iter().for_each(|ty| self.ty(ty));
                    // The types of later parameters can use it.
                    let scope = name.span.to(body);
                    self.bind(&name.item, Sort::Type, Binder::Parameter, scope);
                }
                Parameter::Pattern {
                    pattern,
                    annotation,
                } => {
                    annotation.iter().for_each(|ty| self.ty(ty));
                    self.bind_pattern(pattern, body);
                }
            }
        }
    }

    /// `role` is that of the names that it defines. The method of an instance is a use of the class's.
    pub(super) fn binding(&mut self, binding: &Binding, role: Role) {
        let last = binding.others.last().unwrap_or(binding);
        for member in binding.group() {
            let name = &member.name;
            if role == Role::Use {
                self.refer(&name.item, name.span, Sort::Term);
                continue;
            }
            self.member(name, Sort::Term, role);
            if binding.recursive {
                let start = binding.name.span.bytes().end;
                let is_local = role != Role::Declaration;
                self.enter(&name.item, Sort::Term, is_local, start, last.value.span);
            }
        }
        binding.group().for_each(|member| self.function(member));
    }

    /// All of one definition but its name.
    pub(super) fn function(&mut self, definition: &Binding) {
        self.scoped(|walk| {
            walk.parameters(&definition.parameters, definition.value.span);
            match &definition.result {
                Some(result) => walk.ty(result),
                None => walk.names.untyped_values.push(definition.value.span),
            }
            walk.term(&definition.value);
        });
    }
}
