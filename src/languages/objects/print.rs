//! Terms of the object calculus as text that parses back.

use crate::calculus::print::Notation;
use crate::languages::Core;
use crate::support::deep;
use crate::syntax::{Expr, Form, Member, TypeExpr, Word};

/// The forms, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Sequence,
    Statement,
    Ascription,
    /// With the operator's precedence.
    Operation(u8),
    Call,
    Atom,
}

fn level(term: &Expr) -> Level {
    match term.form() {
        Form::Let(..) | Form::Bind { .. } => Level::Sequence,
        Form::If(..) | Form::Assign(..) => Level::Statement,
        Form::Ascribe(..) => Level::Ascription,
        Form::Literal(literal) if literal.to_string().starts_with('-') => Level::Ascription,
        Form::Operate(operator, ..) => Level::Operation(operator.precedence()),
        Form::Apply(..) => Level::Call,
        _ => Level::Atom,
    }
}

/// `None` if the term has a form or a type that the calculus lacks.
pub fn term_text(term: &Expr, core: Core, notation: &Notation) -> Option<String> {
    let mut printer = Printer {
        core,
        notation,
        text: String::new(),
    };
    printer.term(term, Level::Sequence)?;
    Some(printer.text)
}

struct Printer<'a> {
    core: Core<'a>,
    notation: &'a Notation,
    text: String,
}

impl Printer<'_> {
    /// Once the text is over the `print` limit, it ends in dots.
    fn put(&mut self, piece: &str) {
        if self.text.len() > self.notation.limit {
            return;
        }
        self.text.push_str(piece);
        if self.text.len() > self.notation.limit {
            self.text.push_str("...");
        }
    }

    /// `before`, and then the term.
    fn after(&mut self, before: &str, term: &Expr, place: Level) -> Option<()> {
        self.put(before);
        self.term(term, place)
    }

    fn term(&mut self, term: &Expr, place: Level) -> Option<()> {
        self.core.meter.tick().ok()?;
        if level(term) >= place {
            return deep(|| self.form(term.form()));
        }
        self.after("(", term, Level::Sequence)?;
        self.put(")");
        Some(())
    }

    fn ty(&mut self, before: &str, written: &TypeExpr) -> Option<()> {
        let ty = self.core.ty(&[], written).ok()?;
        self.put(before);
        self.put(self.notation.ty(&ty).as_str());
        Some(())
    }

    fn form(&mut self, form: &Form) -> Option<()> {
        match form {
            Form::Name(name) => self.put(name),
            Form::Literal(literal) => self.put(&literal.to_string()),
            Form::Record(fields) if fields.is_empty() => self.put("[]"),
            Form::Object(members) => self.object(members)?,
            Form::Project(object, label) => {
                self.term(object, Level::Atom)?;
                self.put(&format!(".{}", label.item));
            }
            Form::Assign(field, value) => {
                self.term(field, Level::Ascription)?;
                self.after(" := ", value, Level::Statement)?;
            }
            Form::Let(binding, body) if binding.parameters.is_empty() && !binding.recursive => {
                self.put(&format!("let {}", binding.name.item));
                if let Some(ty) = &binding.result {
                    self.ty(" : ", ty)?;
                }
                self.after(" = ", &binding.value, Level::Sequence)?;
                self.after(" in ", body, Level::Sequence)?;
            }
            Form::Bind { name, first, rest } if &*name.item == "_" => {
                self.term(first, Level::Statement)?;
                self.after("; ", rest, Level::Sequence)?;
            }
            Form::Ascribe(inner, ty) => {
                self.term(inner, Level::Ascription)?;
                self.ty(" as ", ty)?;
            }
            Form::If(test, yes, no) => {
                self.after("if ", test, Level::Sequence)?;
                self.after(" then ", yes, Level::Sequence)?;
                self.after(" else ", no, Level::Statement)?;
            }
            Form::Operate(operator, left, right) => {
                // Comparisons do not associate, and the others do so to the left.
                let precedence = operator.precedence();
                self.term(
                    left,
                    Level::Operation(precedence + u8::from(operator.is_comparison())),
                )?;
                let sign = format!(" {} ", operator.symbol());
                self.after(&sign, right, Level::Operation(precedence + 1))?;
            }
            Form::Apply(function, argument) => {
                self.term(function, Level::Call)?;
                self.after(" ", argument, Level::Atom)?;
            }
            _ => return None,
        }
        Some(())
    }

    fn object(&mut self, members: &[(Word, Member)]) -> Option<()> {
        self.put("[");
        for (position, (label, member)) in members.iter().enumerate() {
            let separator = if position == 0 { "" } else { ", " };
            self.put(&format!("{separator}{} = ", label.item));
            match member {
                Member::Field(value) => self.term(value, Level::Sequence)?,
                Member::Method {
                    this,
                    this_type,
                    body,
                } => {
                    let sigma = self.notation.pick("sigma", "ς");
                    self.ty(&format!("{sigma}({}: ", this.item), this_type)?;
                    self.after(") ", body, Level::Sequence)?;
                }
            }
        }
        self.put("]");
        Some(())
    }
}
