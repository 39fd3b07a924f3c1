//! Printing terms.

use super::names::{spelt_name, term_mentions_type};
use super::places::{
    ANYWHERE, ATOM, Level, Next, Place, is_binder, is_sequence, needs_parentheses,
};
use super::sugar::{Sugar, recognise};
use super::types::Level as TypeLevel;
use super::{Mark, Printed, Printer};
use crate::calculus::{Kind, Operator, Pattern, Site, Term, Type, Written};
use crate::support::{Name, deep};

impl Printer<'_> {
    /// A name for a type variable that is bound in `body`: the written one, primed where it would capture.
    pub(super) fn choose_type_name(&mut self, written: &Name, body: &Term) -> Name {
        self.types
            .choose(written, |used| term_mentions_type(body, &used))
    }

    /// Prints a term from its root. `before_type` says that ` : type` will follow it.
    pub(super) fn whole(&mut self, term: &Term, before_type: bool) -> Printed {
        let mut stores_types = false;
        term.walk(|part, _| {
            stores_types |= matches!(part.kind(), Kind::Compare(..) | Kind::Handle(_))
                || part.as_display().is_some();
            if let Some(name) = spelt_name(part) {
                self.terms.note_global(name);
            }
            if let Some(ty) = part.kind().annotation() {
                self.types.note_globals_of(ty);
            }
            true
        });
        if stores_types && let Some(find) = &self.notation.narrowed {
            self.narrowed = find(term);
        }
        self.parenthesised(before_type && is_binder(term), |p| {
            p.group(|p| p.term(term, ANYWHERE))
        })
    }

    pub(super) fn term(&mut self, term: &Term, place: Place) -> Printed {
        if self.focus == Some(term.address()) {
            self.focus = None;
            return self.marked(Mark::FocusStart, Mark::FocusEnd, |p| p.term(term, place));
        }
        deep(|| {
            if let Some(monad) = self.other_monad(term) {
                return self.in_monad(monad, term);
            }
            if let Kind::TypeApply(function, _, Written::Implied) = term.kind()
                && !self.shows_type_argument(function)
            {
                return self.term(function, place);
            }
            let sugar = if self.notation.explicit {
                None
            } else {
                recognise(term)
            };
            let enclosed = needs_parentheses(term, sugar.as_ref(), place);
            let next = if enclosed { Next::Delimiter } else { place.1 };
            let body = |p: &mut Self| match sugar {
                Some(sugar) => p.sugar(sugar, next),
                None => p.form(term, next),
            };
            if enclosed {
                self.parenthesised(true, |p| p.group(body))
            } else {
                body(self)
            }
        })
    }

    pub(super) fn shows_type_argument(&self, function: &Term) -> bool {
        self.notation.explicit
            || function
                .as_operation()
                .is_some_and(|(_, operation, _)| operation.shows_type_arguments)
    }

    fn form(&mut self, term: &Term, next: Next) -> Printed {
        let tail = Place(Level::Sequence, next);
        let head = Place(Level::Application, Next::Delimiter);
        match term.kind() {
            Kind::Var(index) => self.put(self.terms.at(*index)),
            Kind::Constant(_) | Kind::Defined(_) => {
                let notation = self.notation;
                let written = term.global_name().unwrap_or_default();
                let marked = notation.outdated.of_term(term);
                self.put(marked.map_or(written, |spelling| spelling))
            }
            Kind::Location(location) => self.put(format_args!("#{}", location.number)),
            Kind::Literal(literal) => self.put(literal),
            Kind::Hole(_) => self.put("???"),
            Kind::Lambda {
                name,
                annotation,
                body,
            } => self.lambda(name, annotation, body, tail),
            Kind::Rec(group) => self.let_rec(
                &group.names,
                group.function_types(),
                &Vec::from_iter(&group.parts),
                true,
                tail,
            ),
            Kind::TypeLambda { name, bound, body } => {
                let name = self.choose_type_name(name, body);
                self.type_binder(["/\\", "Λ"], name, Some(bound), |p| p.term(body, tail))
            }
            Kind::Apply(function, argument) => {
                self.term(function, head)?;
                match term.as_display() {
                    Some((ty, _)) if !self.notation.explicit => {
                        self.argument(&self.showing_type(term, argument, ty))
                    }
                    _ => self.argument(argument),
                }
            }
            Kind::TypeApply(function, argument, _) => {
                self.term(function, head)?;
                self.type_argument(argument)
            }
            Kind::Return(result) => self.returned(result),
            Kind::Bind { name, first, rest } => self.sequence(name, first, rest, tail),
            Kind::InMonad(form) => match &form.rest {
                None => self.returned(&form.first),
                Some((name, rest)) => self.sequence(name, &form.first, rest, tail),
            },
            Kind::Handle(handler) => self.group(|p| p.handler(term, handler)),
            Kind::Let { name, value, body } => {
                self.pure_let(&Pattern::variable(name.clone()), value, body, tail)
            }
            Kind::Record(fields) if fields.is_tuple() => {
                self.separated(["(", ",", ")"], &fields.items, |p, item| {
                    p.term(item, ANYWHERE)
                })
            }
            Kind::Record(fields) => {
                self.separated(["{", ",", "}"], fields.iter(), |p, (label, field)| {
                    p.put(format_args!("{label} ="))?;
                    p.hanging(|p| p.term(field, ANYWHERE))
                })
            }
            Kind::Project(record, label) => {
                // `1.2` would be a float, and so would `None.1.2` after the tag.
                let is_ambiguous = matches!(record.kind(), Kind::Literal(_) | Kind::Tag(..));
                self.parenthesised(is_ambiguous, |p| {
                    p.term(record, if is_ambiguous { ANYWHERE } else { ATOM })
                })?;
                self.put(format_args!(".{label}"))
            }
            Kind::Operate(operator, left, right) => self.operation(*operator, left, right),
            Kind::Compare(operator, ty, left, right) => {
                self.operation(*operator, &self.showing_type(term, left, ty), right)
            }
            Kind::If(test, yes, no) => self.group(|p| {
                p.put("if ")?;
                p.indented(|p| p.group(|p| p.term(test, ANYWHERE)))?;
                p.put(" then")?;
                p.hanging(|p| p.term(yes, ANYWHERE))?;
                p.gap()?;
                p.put("else")?;
                p.hanging(|p| p.term(no, Place(Level::Statement, next)))
            }),
            Kind::Ascribe(inner, ty, _) => {
                self.term(inner, Place(Level::Ascription, Next::Delimiter))?;
                self.put(" as ")?;
                self.ty(ty, TypeLevel::Any)
            }
            Kind::Tag(tag, payload) => {
                self.put(tag)?;
                if payload.is_unit() {
                    Ok(())
                } else {
                    self.argument(payload)
                }
            }
            Kind::Case(subject, arms) => match &arms[..] {
                [arm] if arm.site != Site::Case => {
                    self.pure_let(&arm.pattern, subject, &arm.body, tail)
                }
                _ => self.group(|p| p.case(subject, arms, next)),
            },
            Kind::Fold(ty, inner, _) => {
                self.put("fold")?;
                if let Some(ty) = ty {
                    self.type_argument(ty)?;
                }
                self.argument(inner)
            }
            Kind::Unfold(inner) => {
                self.put("unfold")?;
                self.argument(inner)
            }
        }
    }

    fn returned(&mut self, result: &Term) -> Printed {
        self.separated(["[", "", "]"], [result], |p, item| p.term(item, ANYWHERE))
    }

    /// `first; rest`, or if the result is used, `let name <= first in rest`.
    fn sequence(&mut self, name: &Name, first: &Term, rest: &Term, tail: Place) -> Printed {
        if !is_sequence(name, rest) {
            return self.bind(name, first, rest, tail);
        }
        self.group(|p| p.term(first, Place(Level::Statement, Next::Semicolon)))?;
        self.put(';')?;
        self.gap()?;
        self.under(std::slice::from_ref(name), |p| p.term(rest, tail))
    }

    fn sugar(&mut self, sugar: Sugar, next: Next) -> Printed {
        let tail = Place(Level::Sequence, next);
        match sugar {
            Sugar::List(elements) => {
                self.bracketed_list(elements, |p, element| p.term(element, ANYWHERE))
            }
            Sugar::Cons(heads, rest) => {
                let operand = Place(
                    Level::Operator(Operator::CONS_PRECEDENCE + 1),
                    Next::Delimiter,
                );
                self.separated(
                    ["", " ::", ""],
                    heads.into_iter().chain([rest]),
                    |p, part| p.term(part, operand),
                )
            }
            Sugar::Try {
                body,
                name,
                handler,
            } => self.group(|p| p.try_catch(body, name, handler, tail)),
            Sugar::LetRec {
                name,
                ty,
                value,
                body,
            } => self.let_rec(
                std::slice::from_ref(name),
                std::slice::from_ref(ty),
                &[value, body],
                false,
                tail,
            ),
        }
    }

    /// An operand of `holder`, with an `as` if the stored type `ty` would otherwise be lost in reading it back.
    fn showing_type(&self, holder: &Term, operand: &Term, ty: &Type) -> Term {
        if self.narrowed.contains(&holder.address()) {
            operand.clone().ascribed(ty.clone())
        } else {
            operand.clone()
        }
    }

    fn operation(&mut self, operator: Operator, left: &Term, right: &Term) -> Printed {
        let at = |precedence| Place(Level::Operator(precedence), Next::Delimiter);
        // Comparisons do not chain, and the other operators associate to the left.
        let on_left = if operator.is_comparison() {
            operator.precedence() + 1
        } else {
            operator.precedence()
        };
        self.term(left, at(on_left))?;
        self.put(format_args!(" {}", operator.symbol()))?;
        self.hanging(|p| p.term(right, at(operator.precedence() + 1)))
    }

    fn argument(&mut self, argument: &Term) -> Printed {
        self.hanging(|p| p.term(argument, ATOM))
    }

    fn type_argument(&mut self, argument: &Type) -> Printed {
        self.put(" @")?;
        self.ty(argument, TypeLevel::Atom)
    }
}
