//! Printing the coercion calculus. A coercion is printed where the core would have a function.

use super::coercion::{Coercion, Form};
use super::names::Names;
use super::target::{Shape, Target};
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Fields, Kind, Term, Type, TypeKind};
use crate::support::deep;

/// The forms, loosest first. An arrow and a composition are each parenthesised inside the other.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Binder,
    Infix,
    Composition,
    Applied,
    Atom,
}

struct Printer<'a> {
    notation: &'a Notation,
    names: Names,
    /// Coercions share their parts, so their text is counted against the `print` limit as it is made.
    bytes: usize,
}

impl Target {
    /// The term as it is printed.
    pub fn text(&self, notation: &Notation) -> Text {
        notation.term(&self.printable(notation))
    }

    /// A core term that prints as this one.
    pub fn printable(&self, notation: &Notation) -> Term {
        Printer::print(notation, |printer| printer.term(self))
    }
}

impl Coercion {
    /// The coercion alone, as it is printed.
    pub fn text(&self, notation: &Notation) -> Text {
        Printer::print(notation, |printer| printer.at(Level::Binder, self)).into()
    }
}

impl<'a> Printer<'a> {
    /// Prints twice. The first time finds the user's names, which the binders then keep clear of.
    fn print<T>(notation: &'a Notation, whole: impl Fn(&mut Self) -> T) -> T {
        let mut printer = Printer {
            notation,
            names: Names::default(),
            bytes: 0,
        };
        whole(&mut printer);
        printer.bytes = 0;
        whole(&mut printer)
    }

    fn term(&mut self, term: &Target) -> Term {
        deep(|| match term.shape() {
            _ if self.is_full() => Term::opaque("...".into(), Type::top()),
            Shape::Coerced(by, inner) => {
                Term::opaque(self.at(Level::Atom, by).into(), Type::top()).apply(self.term(inner))
            }
            Shape::Core(model, parts) => match model.kind() {
                Kind::TypeLambda { name, .. } => {
                    let name = self.names.bind_type(name);
                    let body = self.term(&parts[0]);
                    self.names.types.pop();
                    Term::type_lambda(name, Type::top(), body)
                }
                _ => {
                    self.names.note_form(model);
                    model.with_children(parts.iter().map(|part| self.term(part)))
                }
            },
        })
    }

    fn is_full(&mut self) -> bool {
        self.bytes += 1;
        self.bytes > self.notation.limit
    }

    fn at(&mut self, place: Level, coercion: &Coercion) -> String {
        if self.is_full() {
            return "...".into();
        }
        let outer_types = self.names.types.len();
        let outer_coercions = self.names.coercions.len();
        let (level, text) = deep(|| self.form(coercion.form()));
        self.names.types.truncate(outer_types);
        self.names.coercions.truncate(outer_coercions);
        if level < place {
            format!("({text})")
        } else {
            text
        }
    }

    fn ty(&mut self, ty: &Type) -> Text {
        self.names.note_type(ty);
        let text = self.notation.open_type(ty, &self.names.types);
        self.bytes += text.as_str().len();
        text
    }

    /// The types that keep checking syntax-directed are shown only with `:set explicit on`.
    fn annotated(&mut self, name: &str, types: &[&Type]) -> String {
        if !self.notation.explicit {
            return name.to_owned();
        }
        let types: Vec<_> = types.iter().map(|ty| self.ty(ty).to_string()).collect();
        format!("{name}[{}]", types.join(self.notation.pick(" => ", " ⇒ ")))
    }

    fn labelled(
        &mut self,
        parts: &Fields<Coercion>,
        [open, separator, close]: [&str; 3],
    ) -> String {
        let parts = parts
            .iter()
            .map(|(label, part)| format!("{label}: {}", self.at(Level::Binder, part)));
        format!("{open}{}{close}", parts.collect::<Vec<_>>().join(separator))
    }

    fn infix(&mut self, c: &Coercion, sign: &str, d: &Coercion, place: Level) -> String {
        format!("{} {sign} {}", self.at(place, c), self.at(place, d))
    }

    fn form(&mut self, form: &Form) -> (Level, String) {
        let notation = self.notation;
        let atom = match form {
            Form::Compose(c, d) => {
                return (
                    Level::Composition,
                    self.infix(c, notation.pick("o", "∘"), d, Level::Composition),
                );
            }
            Form::Arrow(c, d) => {
                return (
                    Level::Infix,
                    self.infix(c, notation.pick("->", "→"), d, Level::Applied),
                );
            }
            Form::Both(c, d) => return (Level::Infix, self.infix(c, "&", d, Level::Applied)),
            Form::Forall(name, c) => {
                let name = self.names.bind_type(name);
                return (
                    Level::Binder,
                    format!(
                        "{}{name}. {}",
                        notation.pick("forall ", "∀"),
                        self.at(Level::Binder, c)
                    ),
                );
            }
            Form::App(forall, argument) => {
                self.names.note_type(argument);
                return (
                    Level::Applied,
                    format!(
                        "{} {}",
                        self.annotated("app", &[forall]),
                        notation.open_atom(argument, &self.names.types)
                    ),
                );
            }
            Form::Monad(c) => return (Level::Applied, format!("T {}", self.at(Level::Atom, c))),
            Form::Ref(c, d) => {
                return (
                    Level::Applied,
                    format!(
                        "Ref {} {}",
                        self.at(Level::Atom, c),
                        self.at(Level::Atom, d)
                    ),
                );
            }
            Form::Id => "id".into(),
            Form::Gen => "gen".into(),
            Form::Variable(index) => {
                self.names.coercions[self.names.coercions.len() - 1 - *index as usize].to_string()
            }
            Form::Pair(c, d) => format!(
                "<{}, {}>",
                self.at(Level::Binder, c),
                self.at(Level::Binder, d)
            ),
            Form::Record(fields) => self.labelled(fields, ["{", ", ", "}"]),
            Form::Variant(tags) => self.labelled(tags, ["<", " | ", ">"]),
            Form::Project(side, both) => self.annotated(
                &format!("{}{}", notation.pick("pi", "π"), side + 1),
                &[both],
            ),
            Form::Top(from) => self.annotated("top", &[from]),
            Form::Fold(mu) => self.annotated("fold", &[mu]),
            Form::Unfold(mu) => self.annotated("unfold", &[mu]),
            Form::Include(from, to) => {
                let name = match from.shape() {
                    TypeKind::Bot => "bot",
                    TypeKind::Record(_) => "width",
                    TypeKind::Variant(_) => "widen",
                    _ => "base",
                };
                self.annotated(name, &[from, to])
            }
            Form::Rec(name, forth) | Form::IsoRec(name, forth, _) => {
                let from = self.names.bind_type(name);
                let to = self.names.bind_type(name);
                let arrow = notation.pick("=>", "⇒");
                let first = format!("{}: {from} {arrow} {to}", self.names.bind_coercion());
                match form {
                    Form::IsoRec(_, _, back) => {
                        let second = self.names.bind_coercion();
                        format!(
                            "isorec({first}, {second}: {to} {arrow} {from}. {}, {})",
                            self.at(Level::Binder, forth),
                            self.at(Level::Binder, back)
                        )
                    }
                    _ => format!("rec({first}. {})", self.at(Level::Binder, forth)),
                }
            }
        };
        (Level::Atom, atom)
    }
}
