//! Printing terms.

use super::names::{Captive, type_mentions};
use super::sugar::{Sugar, recognise};
use super::types::Level as TypeLevel;
use super::{Mark, Printed, Printer};
use crate::calculus::{Arm, Integer, Kind, Literal, Operator, Term, Type, TypeKind, Variable, Written};
use crate::support::{Name, deep};

/// The forms, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Sequence,
    /// `if`, and the forms that reach as far right as they can.
    Statement,
    Ascription,
    Operator(u8),
    /// `-3`, and a bare tag, which would take a following argument for its payload.
    Operand,
    Application,
    Atom,
}

/// What comes next in the text, which a form that reaches right must not swallow.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    Delimiter,
    Semicolon,
    Arm,
}

#[derive(Clone, Copy)]
struct Place(Level, Next);

const ANYWHERE: Place = Place(Level::Sequence, Next::Delimiter);
const ATOM: Place = Place(Level::Atom, Next::Delimiter);

fn is_sequence(name: &str, rest: &Term) -> bool {
    name == "_" && !rest.mentions(Variable::Term(0))
}

fn is_negative(literal: &Literal) -> bool {
    match literal {
        Literal::Int(Integer::Small(small)) => *small < 0,
        Literal::Int(Integer::Big(big)) => big.sign() == num_bigint::Sign::Minus,
        Literal::Float(float) => float.is_finite() && float.is_sign_negative(),
        Literal::Bool(_) | Literal::Text(_) => false,
    }
}

fn needs_parentheses(term: &Term, sugar: Option<&Sugar>, Place(place, next): Place) -> bool {
    let reaches_right = place > Level::Statement || next == Next::Semicolon;
    let level = match (sugar, term.kind()) {
        (Some(Sugar::List(_)), _) => Level::Atom,
        (Some(_), _) => return reaches_right,
        (_, Kind::Bind { name, rest, .. }) if is_sequence(name, rest) => Level::Sequence,
        (_, Kind::Lambda { .. } | Kind::TypeLambda { .. } | Kind::Bind { .. } | Kind::Let { .. }) => {
            return reaches_right;
        }
        (_, Kind::Case(..)) => return reaches_right || next == Next::Arm,
        (_, Kind::If(..)) => Level::Statement,
        (_, Kind::Ascribe(..)) => Level::Ascription,
        (_, Kind::Operate(operator, ..)) => Level::Operator(operator.precedence()),
        (_, Kind::Literal(literal)) if is_negative(literal) => Level::Operand,
        (_, Kind::Tag(_, payload)) if payload.is_unit() => return place == Level::Application,
        (_, Kind::Apply(..) | Kind::TypeApply(..) | Kind::Tag(..) | Kind::Fold(..) | Kind::Unfold(_)) => {
            Level::Application
        }
        _ => Level::Atom,
    };
    level < place
}

/// The name that a node's text uses, and that a binder could hide.
fn spelt_name(term: &Term) -> Option<&str> {
    match term.kind() {
        Kind::Fold(..) => Some("fold"),
        Kind::Unfold(_) => Some("unfold"),
        _ => term.global_name(),
    }
}

impl Printer<'_> {
    pub(super) fn whole(&mut self, term: &Term, before_type: bool) -> Printed {
        let outdated = &self.notation.outdated;
        term.walk(|part, _| {
            if let Some(name) = spelt_name(part) {
                self.terms.note_global(name, outdated.of_term(part));
            }
            if let Some(ty) = part.kind().annotation() {
                self.types.note_globals_of(ty, outdated);
            }
            true
        });
        let is_binder = matches!(
            term.kind(),
            Kind::Lambda { .. } | Kind::TypeLambda { .. } | Kind::Bind { .. } | Kind::Let { .. }
        );
        self.parenthesised(before_type && is_binder, |p| p.group(|p| p.term(term, ANYWHERE)))
    }

    fn term(&mut self, term: &Term, place: Place) -> Printed {
        if self.focus == Some(term.address()) {
            self.focus = None;
            return self.marked(Mark::FocusStart, Mark::FocusEnd, |p| p.term(term, place));
        }
        deep(|| match term.kind() {
            Kind::TypeApply(function, _, Written::Implied) if !self.shows_type_argument(function) => {
                self.term(function, place)
            }
            _ => {
                let sugar = if self.notation.explicit { None } else { recognise(term) };
                let enclosed = needs_parentheses(term, sugar.as_ref(), place);
                let next = if enclosed { Next::Delimiter } else { place.1 };
                let body = |p: &mut Self| match sugar {
                    Some(sugar) => p.sugar(sugar, next),
                    None => p.form(term, next),
                };
                if enclosed { self.parenthesised(true, |p| p.group(body)) } else { body(self) }
            }
        })
    }

    fn shows_type_argument(&self, function: &Term) -> bool {
        self.notation.explicit
            || function.as_operation().is_some_and(|(_, operation, _)| operation.shows_type_arguments)
    }

    fn form(&mut self, term: &Term, next: Next) -> Printed {
        let tail = Place(Level::Sequence, next);
        let head = Place(Level::Application, Next::Delimiter);
        match term.kind() {
            Kind::Var(index) => self.put(self.terms.at(*index)),
            Kind::Constant(_) | Kind::Defined(_) => {
                let (notation, written) = (self.notation, term.global_name().unwrap_or_default());
                let marked = notation
                    .outdated
                    .of_term(term)
                    .filter(|_| notation.marks_outdated || self.terms.is_ambiguous(written));
                self.put(marked.map_or(written, |spelling| spelling))
            }
            Kind::Location(location) => self.put(format_args!("#{}", location.number)),
            Kind::Literal(literal) => self.put(literal),
            Kind::Lambda { name, annotation, body } => {
                let name = self.binder_name(name, &[body]);
                self.symbol("\\", "λ")?;
                self.annotated(&name, annotation)?;
                self.put('.')?;
                self.under(name, |p| p.hanging(|p| p.term(body, tail)))
            }
            Kind::TypeLambda { name, bound, body } => {
                let name = self.types.choose(name, |captive| match captive {
                    Captive::Index(index) => body.mentions(Variable::Type(index)),
                    global => {
                        body.any(|t| t.kind().annotation().is_some_and(|ty| type_mentions(ty, &global)))
                    }
                });
                self.type_binder(["/\\", "Λ"], name, Some(bound), |p| p.term(body, tail))
            }
            Kind::Apply(function, argument) => {
                self.term(function, head)?;
                self.argument(argument)
            }
            Kind::TypeApply(function, argument, _) => {
                self.term(function, head)?;
                self.type_argument(argument)
            }
            Kind::Return(result) => {
                self.separated(["[", "", "]"], [result], |p, item| p.term(item, ANYWHERE))
            }
            Kind::Bind { name, first, rest } if is_sequence(name, rest) => {
                self.group(|p| p.term(first, Place(Level::Statement, Next::Semicolon)))?;
                self.put(';')?;
                self.gap()?;
                self.under(name.clone(), |p| p.term(rest, tail))
            }
            Kind::Bind { name, first, rest } => {
                self.binding(name, self.notation.pick("<=", "⇐"), first, rest, tail)
            }
            Kind::Let { name, value, body } => self.binding(name, "=", value, body, tail),
            Kind::Record(fields) if fields.is_tuple() => {
                self.separated(["(", ",", ")"], &fields.items, |p, item| p.term(item, ANYWHERE))
            }
            Kind::Record(fields) => self.separated(["{", ",", "}"], fields.iter(), |p, (label, field)| {
                p.put(format_args!("{label} ="))?;
                p.hanging(|p| p.term(field, ANYWHERE))
            }),
            Kind::Project(record, label) => {
                // `1.2` would be a float, and so would `None.1.2` after the tag.
                let is_ambiguous = matches!(record.kind(), Kind::Literal(_) | Kind::Tag(..));
                self.parenthesised(is_ambiguous, |p| {
                    p.term(record, if is_ambiguous { ANYWHERE } else { ATOM })
                })?;
                self.put(format_args!(".{label}"))
            }
            Kind::Operate(operator, left, right) => self.operation(*operator, left, right),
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
                if payload.is_unit() { Ok(()) } else { self.argument(payload) }
            }
            Kind::Case(subject, arms) => self.group(|p| p.case(subject, arms, next)),
            Kind::Fold(ty, inner) => {
                self.put("fold")?;
                ty.iter().try_for_each(|ty| self.type_argument(ty))?;
                self.argument(inner)
            }
            Kind::Unfold(inner) => {
                self.put("unfold")?;
                self.argument(inner)
            }
        }
    }

    fn sugar(&mut self, sugar: Sugar, next: Next) -> Printed {
        let tail = Place(Level::Sequence, next);
        match sugar {
            Sugar::List(elements) => {
                let close = if elements.len() == 1 { ",]" } else { "]" };
                self.separated(["[", ",", close], elements, |p, element| p.term(element, ANYWHERE))
            }
            Sugar::Try { body, name, handler } => self.group(|p| {
                p.put("try")?;
                p.hanging(|p| p.term(body, ANYWHERE))?;
                p.gap()?;
                let name = p.binder_name(name, &[handler]);
                p.put(format_args!("catch {name} {}", p.notation.pick("=>", "⇒")))?;
                p.under(name, |p| p.hanging(|p| p.term(handler, tail)))
            }),
            Sugar::LetRec { name, ty, value, body } => {
                let name = self.binder_name(name, &[value, body]);
                self.put(format_args!("let rec {name}"))?;
                self.under(name, |p| {
                    p.recursive_value(ty, value)?;
                    p.put(" in")?;
                    p.gap()?;
                    p.term(body, tail)
                })
            }
        }
    }

    /// ` (x: A) : B = t`, with as many parameters as the type and the value agree on.
    fn recursive_value(&mut self, ty: &Type, value: &Term) -> Printed {
        if let (TypeKind::Arrow(from, to), Kind::Lambda { name, annotation, body }) =
            (ty.kind(), value.kind())
            && from == annotation
        {
            let name = self.binder_name(name, &[body]);
            self.put(' ')?;
            self.parenthesised(true, |p| p.annotated(&name, annotation))?;
            return self.under(name, |p| deep(|| p.recursive_value(to, body)));
        }
        self.put(" : ")?;
        self.ty(ty, TypeLevel::Any)?;
        self.put(" =")?;
        self.hanging(|p| p.term(value, ANYWHERE))
    }

    fn binding(&mut self, name: &Name, sign: &str, value: &Term, body: &Term, tail: Place) -> Printed {
        let name = self.binder_name(name, &[body]);
        self.put(format_args!("let {name} {sign}"))?;
        self.hanging(|p| p.term(value, ANYWHERE))?;
        self.put(" in")?;
        self.gap()?;
        self.under(name, |p| p.term(body, tail))
    }

    fn operation(&mut self, operator: Operator, left: &Term, right: &Term) -> Printed {
        let at = |precedence| Place(Level::Operator(precedence), Next::Delimiter);
        self.term(left, at(operator.precedence() + u8::from(operator.is_comparison())))?;
        self.put(format_args!(" {}", operator.symbol()))?;
        self.hanging(|p| p.term(right, at(operator.precedence() + 1)))
    }

    fn case(&mut self, subject: &Term, arms: &[Arm], next: Next) -> Printed {
        self.put("case ")?;
        self.indented(|p| p.group(|p| p.term(subject, ANYWHERE)))?;
        self.put(" of")?;
        self.indented(|p| {
            arms.iter().enumerate().try_for_each(|(position, arm)| {
                p.gap()?;
                p.put(if position > 0 { "| " } else { "" })?;
                p.put(arm.tag.as_deref().unwrap_or("_"))?;
                let name = p.binder_name(&arm.name, &[&arm.body]);
                if arm.tag.is_some() && &*name != "_" {
                    p.put(format_args!(" {name}"))?;
                }
                p.symbol(" =>", " ⇒")?;
                let next = if position + 1 < arms.len() { Next::Arm } else { next };
                p.under(name, |p| p.hanging(|p| p.term(&arm.body, Place(Level::Sequence, next))))
            })
        })
    }

    fn argument(&mut self, argument: &Term) -> Printed {
        self.hanging(|p| p.term(argument, ATOM))
    }

    fn type_argument(&mut self, argument: &Type) -> Printed {
        self.put(" @")?;
        self.ty(argument, TypeLevel::Atom)
    }

    fn annotated(&mut self, name: &str, annotation: &Type) -> Printed {
        if self.notation.erased {
            return self.put(name);
        }
        self.put(format_args!("{name}: "))?;
        self.ty(annotation, TypeLevel::Any)
    }

    fn binder_name(&self, written: &Name, bodies: &[&Term]) -> Name {
        if &**written == "_" {
            return written.clone();
        }
        self.terms.choose(written, |captive| {
            bodies.iter().any(|body| match captive {
                Captive::Index(index) => body.mentions(Variable::Term(index)),
                Captive::Global(name) => body.any(|part| spelt_name(part) == Some(name)),
            })
        })
    }

    fn under(&mut self, name: Name, body: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.terms.push(name);
        body(self)?;
        self.terms.pop();
        Ok(())
    }
}
