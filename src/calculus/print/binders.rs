//! Printing the forms that bind term variables.

use super::names::{Use, spelt_name};
use super::patterns::Level as PatternLevel;
use super::places::{ANYWHERE, Level, Next, Place};
use super::types::Level as TypeLevel;
use super::{Printed, Printer};
use crate::calculus::{Arm, Kind, Pattern, Term, Type, TypeKind, Variable, Written};
use crate::support::{Name, deep};

/// A binder as it is printed: one variable, or the pattern that was written in its place.
struct Binder<'t> {
    pattern: Pattern,
    /// With a pattern, the variable that it takes apart is bound too, and is not shown.
    hides_variable: bool,
    body: &'t Term,
}

impl<'t> Binder<'t> {
    fn of(name: &Name, body: &'t Term) -> Binder<'t> {
        if let Some(arm) = body.as_parameter_match()
            && !arm
                .body
                .mentions(Variable::Term(arm.pattern.variable_count()))
        {
            return Binder {
                hides_variable: true,
                ..Binder::of_arm(arm)
            };
        }
        Binder {
            pattern: Pattern::variable(name.clone()),
            hides_variable: false,
            body,
        }
    }

    fn of_arm(arm: &'t Arm) -> Binder<'t> {
        Binder {
            pattern: arm.pattern.clone(),
            hides_variable: false,
            body: &arm.body,
        }
    }
}

impl Printer<'_> {
    /// Names for variables that are bound together in `bodies`: the written ones, primed where they would capture.
    pub(super) fn choose_names(&mut self, written: &[Name], bodies: &[&Term]) -> Vec<Name> {
        let mut chosen = Vec::new();
        for (position, name) in written.iter().enumerate() {
            let later = (written.len() - 1 - position) as u32;
            let is_captured = |used: Use| match used {
                // An earlier variable of the same binder has this name.
                Use::Index(index) if index as usize <= position => true,
                Use::Index(index) => bodies
                    .iter()
                    .any(|body| body.mentions(Variable::Term(index + later))),
                Use::Global(name) => bodies
                    .iter()
                    .any(|body| body.any(|part| spelt_name(part) == Some(name))),
            };
            chosen.push(if name.is_wildcard() {
                name.clone()
            } else {
                self.terms.choose(name, is_captured)
            });
            self.terms.push(chosen[position].clone());
        }
        for _ in &chosen {
            self.terms.pop();
        }
        chosen
    }

    /// Prints a binder's pattern, and gives all the names that its body is under.
    fn binder(
        &mut self,
        binder: &Binder,
        place: PatternLevel,
    ) -> Result<Vec<Name>, std::fmt::Error> {
        let hidden = binder.hides_variable.then(|| Name::from("_"));
        let written: Vec<_> = hidden
            .iter()
            .chain(binder.pattern.variables())
            .cloned()
            .collect();
        let names = self.choose_names(&written, &[binder.body]);
        self.pattern(
            &binder.pattern,
            place,
            &mut names[usize::from(binder.hides_variable)..].iter(),
        )?;
        Ok(names)
    }

    pub(super) fn under(
        &mut self,
        names: &[Name],
        body: impl FnOnce(&mut Self) -> Printed,
    ) -> Printed {
        for name in names {
            self.terms.push(name.clone());
        }
        body(self)?;
        for _ in names {
            self.terms.pop();
        }
        Ok(())
    }

    /// `x: A`, or in parentheses `(x: A)`. A pattern with its type always has them.
    fn parameter(
        &mut self,
        binder: &Binder,
        annotation: &Type,
        is_enclosed: bool,
    ) -> Result<Vec<Name>, std::fmt::Error> {
        if self.notation.erased || annotation.is_omitted() {
            return self.binder(binder, PatternLevel::Atom);
        }
        let mut names = Vec::new();
        self.parenthesised(is_enclosed || binder.hides_variable, |p| {
            names = p.binder(binder, PatternLevel::Cons)?;
            p.put(": ")?;
            p.ty(annotation, TypeLevel::Any)
        })?;
        Ok(names)
    }

    pub(super) fn lambda(
        &mut self,
        name: &Name,
        annotation: &Type,
        body: &Term,
        tail: Place,
    ) -> Printed {
        let binder = Binder::of(name, body);
        self.symbol("\\", "λ")?;
        let names = self.parameter(&binder, annotation, false)?;
        self.put('.')?;
        self.under(&names, |p| p.hanging(|p| p.term(binder.body, tail)))
    }

    /// `let x <= first in rest`
    pub(super) fn bind(&mut self, name: &Name, first: &Term, rest: &Term, tail: Place) -> Printed {
        self.binding(
            &Binder::of(name, rest),
            self.notation.pick("<=", "⇐"),
            first,
            tail,
        )
    }

    /// `let x = value in body`
    pub(super) fn pure_let(
        &mut self,
        pattern: &Pattern,
        value: &Term,
        body: &Term,
        tail: Place,
    ) -> Printed {
        self.binding(
            &Binder {
                pattern: pattern.clone(),
                hides_variable: false,
                body,
            },
            "=",
            value,
            tail,
        )
    }

    fn binding(&mut self, binder: &Binder, sign: &str, value: &Term, tail: Place) -> Printed {
        self.put("let ")?;
        let names = self.binder(binder, PatternLevel::Cons)?;
        self.put(format_args!(" {sign}"))?;
        self.hanging(|p| p.term(value, ANYWHERE))?;
        self.put(" in")?;
        self.gap()?;
        self.under(&names, |p| p.term(binder.body, tail))
    }

    pub(super) fn try_catch(
        &mut self,
        body: &Term,
        name: &Name,
        handler: &Term,
        tail: Place,
    ) -> Printed {
        self.put("try")?;
        self.hanging(|p| p.term(body, ANYWHERE))?;
        self.gap()?;
        let names = self.choose_names(std::slice::from_ref(name), &[handler]);
        self.put(format_args!(
            "catch {} {}",
            names[0],
            self.notation.pick("=>", "⇒")
        ))?;
        self.under(&names, |p| p.hanging(|p| p.term(handler, tail)))
    }

    pub(super) fn case(&mut self, subject: &Term, arms: &[Arm], next: Next) -> Printed {
        self.put("case ")?;
        self.indented(|p| p.group(|p| p.term(subject, ANYWHERE)))?;
        self.put(" of")?;
        let is_simple = arms.iter().all(Arm::is_simple);
        self.indented(|p| {
            for (position, arm) in arms.iter().enumerate() {
                p.gap()?;
                p.put(if position > 0 { "| " } else { "" })?;
                let names = match (arm.tag(), arm.pattern.kind().parts()) {
                    // Among simple arms, a payload that is not used is not shown.
                    (Some(tag), [payload]) if is_simple && payload.is_wildcard() => {
                        p.put(tag)?;
                        vec!["_".into()]
                    }
                    _ => p.binder(&Binder::of_arm(arm), PatternLevel::Cons)?,
                };
                p.symbol(" =>", " ⇒")?;
                let next = if position + 1 < arms.len() {
                    Next::Arm
                } else {
                    next
                };
                p.under(&names, |p| {
                    p.hanging(|p| p.term(&arm.body, Place(Level::Sequence, next)))
                })?;
            }
            Ok(())
        })
    }

    /// `let rec f ... = t and g ... = u in body`. The body is the last of the `parts`. A group's heads
    /// show their type parameters, and those of a `fix` do not.
    pub(super) fn let_rec(
        &mut self,
        written: &[Name],
        types: &[Type],
        parts: &[&Term],
        is_group: bool,
        tail: Place,
    ) -> Printed {
        let names = self.choose_names(written, parts);
        self.under(&names, |p| {
            for (position, name) in names.iter().enumerate() {
                if position > 0 {
                    p.gap()?;
                }
                p.put(format_args!(
                    "{} {name}",
                    if position == 0 { "let rec" } else { "and" }
                ))?;
                p.recursive_function(&types[position], parts[position], is_group)?;
            }
            p.put(" in")?;
            p.gap()?;
            p.term(parts[names.len()], tail)
        })
    }

    /// ` (x: A) : B = t`, with as many parameters as the type and the function agree on.
    fn recursive_function(&mut self, ty: &Type, function: &Term, is_group: bool) -> Printed {
        if let TypeKind::Forall {
            bound: declared,
            body: result,
            ..
        } = ty.kind()
            && let Kind::TypeLambda { name, bound, body } = function.kind()
            && is_group
            && declared == bound
        {
            let name = self.choose_type_name(name, &body.clone().ascribed(result.clone()));
            if matches!(bound.kind(), TypeKind::Top) {
                self.put(format_args!(" @{name}"))?;
            } else {
                self.put(format_args!(" @({name} <: "))?;
                self.ty(bound, TypeLevel::Any)?;
                self.put(')')?;
            }
            self.types.push(name);
            deep(|| self.recursive_function(result, body, is_group))?;
            self.types.pop();
            return Ok(());
        }
        if let TypeKind::Arrow(from, to) = ty.kind()
            && let Kind::Lambda {
                name,
                annotation,
                body,
            } = function.kind()
            && from == annotation
        {
            let binder = Binder::of(name, body);
            self.put(' ')?;
            let names = self.parameter(&binder, annotation, true)?;
            return self.under(&names, |p| {
                deep(|| p.recursive_function(to, binder.body, is_group))
            });
        }
        self.put(" : ")?;
        self.ty(ty, TypeLevel::Any)?;
        self.put(" =")?;
        // A declared result type has just been printed.
        let function = match function.kind() {
            Kind::Ascribe(inner, declared, Written::Implied) if declared == ty => inner,
            _ => function,
        };
        self.hanging(|p| p.term(function, ANYWHERE))
    }
}
