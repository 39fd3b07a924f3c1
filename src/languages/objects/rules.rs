//! Brunotte's Figure 12 and the translation of section 4.3, side by side. `creation.rs` has O-Obj.

use super::{Computation, Objects, tidy};
use crate::calculus::{Kind, Primitive, Term, Type, TypeKind};
use crate::languages::{SourceProblem, Translated};
use crate::support::{Span, nearest};
use crate::syntax::{Binding, Expr, Form, Word};
use crate::typing::{Demand, Problem};

impl Objects<'_> {
    /// Gives the translation's last part and the type. The `let`s before that part are added to `self.lets`.
    pub(super) fn rule(
        &mut self,
        written: &Expr,
        wanted: Option<&Type>,
    ) -> Translated<Computation> {
        let span = written.span;
        // O-Var: x* = [x]
        if let Some((operand, ty)) = self.atom(written)? {
            return Ok((self.lets.refer(&operand).returned(), ty));
        }
        match written.form() {
            Form::Name(name) => self.global(name, span),
            Form::Object(members) => self.object(members, wanted, span),
            Form::Project(object, label) => self.projection(object, label, span),
            Form::Assign(field, value) => self.update(field, value, span),
            Form::Let(binding, body) => self.let_in(binding, body, wanted),
            Form::Ascribe(inner, ty) => self.ascribed(inner, ty, Demand::Ascription),
            // The other forms are beyond the figure.
            Form::Bind { name, first, rest } if &*name.item == "_" => {
                let (first, _) = self.term(first, None)?;
                self.lets.run("_", first);
                self.term(rest, wanted)
            }
            Form::If(test, yes, no) => self.conditional(test, yes, no, wanted),
            Form::Operate(operator, left, right) => self.operation(*operator, left, right),
            Form::Apply(function, argument) => self.primitive(function, argument),
            Form::Hole => Err(self.hole(wanted).at(span).into()),
            Form::Lambda(..) => Err(self.core.foreign("a function", span).into()),
            Form::Record(_) => Err(self.core.foreign("a record", span).into()),
            _ => Err(self.core.foreign("this form", span).into()),
        }
    }

    /// ```text
    /// Γ ⊢ x : [f: A, ...]              Γ ⊢ x : [m(): B, ...]
    /// ─────────────────── O-F-Proj     ───────────────────── O-M-Proj
    ///     Γ ⊢ x.f : A                       Γ ⊢ x.m : B
    ///
    /// (x.f)* = deref x.f               (x.m)* = x.m
    /// ```
    fn projection(&mut self, object: &Expr, label: &Word, span: Span) -> Translated<Computation> {
        let (object, ty) = self.operand(object, None)?;
        let selected = self.lets.refer(&object).project(label.item.clone());
        let member = self.member(&ty, label)?;
        if let TypeKind::Ref(contents) = member.kind() {
            let deref = self.effect("deref", contents, span)?;
            return Ok((deref.apply(selected), contents.clone()));
        }
        Ok((selected, member.result().cloned().unwrap_or_else(Type::top)))
    }

    /// ```text
    /// Γ ⊢ x : C    C = [f: A, ...]    Γ ⊢ y : A
    /// ───────────────────────────────────────── O-F-Upd
    ///             Γ ⊢ x.f := y : C
    ///
    /// (x.f := y)* = let _ <= update x.f y in [x]
    /// ```
    fn update(&mut self, field: &Expr, value: &Expr, span: Span) -> Translated<Computation> {
        let Form::Project(object, label) = field.form() else {
            return Err(SourceProblem::NotAField(None).at(field.span));
        };
        let (object, ty) = self.operand(object, None)?;
        let TypeKind::Ref(contents) = self.member(&ty, label)?.kind().clone() else {
            return Err(SourceProblem::NotAField(Some(label.item.clone())).at(field.span));
        };
        let value = self.operand_of_type(value, &contents, Demand::Member)?;
        let cell = self.lets.refer(&object).project(label.item.clone());
        let update = self.effect("update", &contents, span)?.apply(cell);
        self.lets.run("_", update.apply(self.lets.refer(&value)));
        Ok((self.lets.refer(&object).returned(), ty))
    }

    /// ```text
    /// Γ ⊢ o : A    Γ, x: A ⊢ b : B
    /// ──────────────────────────── O-Let
    ///    Γ ⊢ let x = o in b : B
    ///
    /// (let x = o in b)* = let x <= o* in b*
    /// ```
    fn let_in(
        &mut self,
        binding: &Binding,
        body: &Expr,
        wanted: Option<&Type>,
    ) -> Translated<Computation> {
        let name = &binding.name.item;
        let (value, ty) = self.binding(binding)?;
        let variable = self.lets.run(name.clone(), value);
        self.naming(name, variable, ty, |objects| objects.term(body, wanted))
    }

    /// An `if` has the join of the types of its branches.
    fn conditional(
        &mut self,
        test: &Expr,
        yes: &Expr,
        no: &Expr,
        wanted: Option<&Type>,
    ) -> Translated<Computation> {
        let test = self.operand_of_type(test, &Primitive::Bool.into(), Demand::Condition)?;
        let (if_true, left) = self.term(yes, wanted)?;
        let (if_false, right) = self.term(no, wanted)?;
        let join = tidy(&self.subtyping.join(&left, &right)?);
        self.typings.raise(yes, &join);
        self.typings.raise(no, &join);
        let test = self.lets.refer(&test);
        Ok((Term::new(Kind::If(test, if_true, if_false)), join))
    }

    fn hole(&self, wanted: Option<&Type>) -> Problem {
        let names = self.binders.names().iter().cloned();
        let types = self.variables.iter().map(|(_, ty)| ty.clone());
        Problem::Hole {
            expected: wanted.cloned(),
            locals: names.zip(types).collect(),
        }
    }

    fn member(&self, object: &Type, label: &Word) -> Translated<Type> {
        let TypeKind::Record(members) = object.shape() else {
            return Err(SourceProblem::NotAnObject(object.clone()).at(label.span));
        };
        members.get(&label.item).cloned().ok_or_else(|| {
            let nearest = nearest(&label.item, members.names().iter().map(|name| &**name));
            SourceProblem::NoSuchMember {
                object: object.clone(),
                label: label.item.clone(),
                nearest,
            }
            .at(label.span)
        })
    }
}
