//! The names in the arguments of commands.

use super::Walk;
use crate::analysis::names::{Binder, Role, Sort};
use crate::support::{Name, Span};
use crate::syntax::{Answer, Claim, CoercionExpr, CoercionForm, Command, Inference, WordsVerb};

impl<'a> Walk<'a> {
    pub(super) fn command(&mut self, command: &'a Command) {
        match command {
            Command::Term(_, term) => self.phrase(term),
            Command::Types(_, left, right) => {
                self.ty(left);
                self.ty(right);
            }
            Command::Judgement(_, term, ty) => {
                self.phrase(term);
                ty.iter().for_each(|ty| self.ty(ty));
            }
            Command::Coercion(_, query) => {
                query.coercions.iter().for_each(|each| self.coercion(each));
                self.ty(&query.sub);
                self.ty(&query.sup);
                query.argument.iter().for_each(|term| self.phrase(term));
            }
            Command::Proof(lines) => self.proof(lines),
            Command::Answer => self.answer(),
            Command::Equation(_, equation) => {
                self.phrase(&equation.left);
                self.phrase(&equation.right);
                equation.ty.iter().for_each(|ty| self.ty(ty));
            }
            Command::Assuming(context, command) => {
                let whole = Span::new(self.entry.source, 0..self.entry.raw.text.len());
                self.parameters(context, whole);
                self.context = context;
                self.command(command);
            }
            Command::Check(start, steps) => {
                self.phrase(start);
                steps.iter().for_each(|(_, term)| self.phrase(term));
            }
            Command::Export { command, .. } => self.command(command),
            Command::Words(WordsVerb::Info | WordsVerb::Laws, words) => {
                let name = Name::from(words.bare());
                let start = words.span.bytes().start;
                let span = Span::new(words.span.source, start..start + name.len());
                let is_type = name.starts_with(char::is_uppercase);
                self.refer(&name, span, if is_type { Sort::Type } else { Sort::Term });
            }
            Command::Words(..) => {}
        }
    }

    /// Only the lab knows which phrase it is, so each is tried.
    fn answer(&mut self) {
        let entry = self.entry;
        let answer = Answer::new(&entry.raw, entry.source, entry.state.language, self.meter);
        if let Ok(ty) = answer.ty() {
            self.ty(&ty);
        } else if let Ok((start, steps)) = answer.reduction() {
            self.term(&start);
            steps.iter().for_each(|(_, term)| self.term(term));
        } else if let Ok(lines) = answer.proof() {
            self.proof(&lines);
        }
    }

    fn proof(&mut self, lines: &[Inference]) {
        for line in lines {
            self.scoped(|walk| match &line.claim {
                Claim::Typing { context, term, ty } => {
                    walk.parameters(context, term.span.to(ty.span));
                    walk.term(term);
                    walk.ty(ty);
                }
                Claim::Subtyping(sub, sup) => {
                    walk.ty(sub);
                    walk.ty(sup);
                }
            });
        }
    }

    /// The variables of coercions are of a sort of their own, and are left out.
    fn coercion(&mut self, coercion: &CoercionExpr) {
        self.scoped(|walk| match coercion.form() {
            CoercionForm::Name(_, ty) => ty.iter().for_each(|ty| walk.ty(ty)),
            CoercionForm::Then(parts) => parts.iter().for_each(|part| walk.coercion(part)),
            CoercionForm::Fix(_, body) | CoercionForm::Monad(body) => walk.coercion(body),
            CoercionForm::Let(equations, body) => {
                equations.iter().for_each(|(_, part)| walk.coercion(part));
                walk.coercion(body);
            }
            CoercionForm::Arrow(left, right) | CoercionForm::Ref(left, right) => {
                walk.coercion(left);
                walk.coercion(right);
            }
            CoercionForm::Record(parts) | CoercionForm::Variant(parts) => {
                let is_record = matches!(coercion.form(), CoercionForm::Record(_));
                for (label, part) in parts {
                    let sort = if is_record { Sort::Label } else { Sort::Tag };
                    walk.member(label, sort, Role::Use);
                    walk.coercion(part);
                }
            }
            CoercionForm::Forall { name, bound, body } => {
                bound.iter().for_each(|bound| walk.coercion(bound));
                walk.bind(&name.item, Sort::Type, Binder::Other, body.span);
                walk.coercion(body);
            }
        });
    }
}
