//! The imperative object calculus: Brunotte's Figure 12 and the translation of section 4.3, side by
//! side. An object type is kept as its translation, `{f: Ref A, m: T B}`, and printed as `[f: A, m(): B]`.

use rustc_hash::FxHashMap;

use super::lets::{Lets, Operand};
use super::{Core, Observation, Phrase, SourceProblem, Translated, find_part};
use crate::calculus::{
    Fields, Fingerprint, Kind, Operator, Primitive, Term, Type, TypeKind, Written,
};
use crate::support::{Binders, Name, Span, deep, nearest};
use crate::syntax::{Binding, Expr, Form, Member, TypeExpr, Word};
use crate::typing::{Demand, Problem, Subtyping, distinct};

/// A term of type `T A*`, and `A`.
type Computation = (Term, Type);

pub fn translate(written: &Expr, core: Core) -> Translated<Computation> {
    Objects::new(core).term(written, None)
}

pub fn define(binding: &Binding, core: Core) -> Translated {
    let (term, ty) = Objects::new(core).binding(binding)?;
    Ok(core.define(&binding.name.item, &term, Type::monad(ty), false)?)
}

/// Adds the types in a phrase. Its errors have been reported, and are passed over.
pub fn observe(phrase: Phrase, core: Core, observation: Observation) -> Observation {
    let mut objects = Objects::new(core);
    objects.observation = Some(observation);
    match phrase {
        Phrase::Term(_, written) => drop(objects.term(written, None)),
        Phrase::Binding(binding) => drop(objects.binding(binding)),
        Phrase::Monad(_) => {}
    }
    objects.observation.unwrap_or_default()
}

/// The type at which a name of the core can be used: it is a value or a computation of an object type.
pub fn imported(core_type: &Type) -> Option<&Type> {
    Some(core_type.result().unwrap_or(core_type)).filter(|ty| foreign_part(ty).is_none())
}

pub fn foreign_part(ty: &Type) -> Option<&'static str> {
    let found = find_part(ty, |part, inside| match part {
        TypeKind::Record(members) => members.items.iter().any(|member| match member.kind() {
            TypeKind::Ref(ty) | TypeKind::Monad(ty) => {
                inside.push(ty.clone());
                false
            }
            _ => true,
        }),
        other => !matches!(
            other,
            TypeKind::Primitive(_) | TypeKind::Base(_) | TypeKind::Top | TypeKind::Bound(_)
        ),
    });
    found.map(|_| "a type other than an object type, `Int`, `Float`, `Bool`, `String` or `Top`")
}

/// Members that do not agree join to `Top`, and are dropped. If they meet in `Bot`, so do the objects.
pub fn tidy(ty: &Type) -> Type {
    fn tidied(ty: &Type, done: &mut FxHashMap<Fingerprint, Type>) -> Type {
        let TypeKind::Record(members) = ty.kind() else {
            return ty.clone();
        };
        if let Some(known) = done.get(&ty.fingerprint()) {
            return known.clone();
        }
        let mut kept = Vec::new();
        for (label, member) in members.iter() {
            match member.kind() {
                TypeKind::Monad(result) => {
                    kept.push((label.clone(), Type::monad(deep(|| tidied(result, done)))))
                }
                TypeKind::Ref(_) => kept.push((label.clone(), member.clone())),
                TypeKind::Bot => return Type::bot(),
                _ => {}
            }
        }
        done.entry(ty.fingerprint())
            .or_insert(Type::new(TypeKind::Record(kept.into_iter().collect())))
            .clone()
    }
    tidied(ty, &mut FxHashMap::default())
}

struct Objects<'a> {
    core: Core<'a>,
    subtyping: Subtyping<'a>,
    /// The variables of the source, and for each its variable in the translation and its type.
    binders: Binders,
    variables: Vec<(Operand, Type)>,
    lets: Lets,
    /// Kept only for an editor.
    observation: Option<Observation>,
}

impl<'a> Objects<'a> {
    fn new(core: Core<'a>) -> Self {
        Objects {
            core,
            subtyping: core.subtyping(),
            binders: Binders::default(),
            variables: Vec::new(),
            lets: Lets::default(),
            observation: None,
        }
    }

    fn observe(&mut self, note: impl FnOnce(&mut Observation)) {
        if let Some(observation) = &mut self.observation {
            note(observation);
        }
    }

    /// `wanted` is a type that the term will have to have. It decides the types of a new object's fields.
    fn term(&mut self, written: &Expr, wanted: Option<&Type>) -> Translated<Computation> {
        self.core.meter.tick()?;
        let mark = self.lets.mark();
        let (last, ty) = match deep(|| self.rule(written, wanted)) {
            Err(_) if self.observation.is_some() => {
                (Term::unit(), wanted.cloned().unwrap_or_else(Type::invalid))
            }
            result => result?,
        };
        self.observe(|seen| seen.note_term(written.span, &ty));
        Ok((self.lets.finish(mark, last).spanning(written.span), ty))
    }

    fn rule(&mut self, written: &Expr, wanted: Option<&Type>) -> Translated<Computation> {
        let span = written.span;
        if let Some((operand, ty)) = self.atom(written)? {
            // O-Var: x* = [x]
            return Ok((self.lets.refer(&operand).returned(), ty));
        }
        Ok(match written.form() {
            Form::Name(name) => self.global(name, span)?,
            Form::Project(object, label) => {
                let (object, ty) = self.operand(object, None)?;
                let member = self.lets.refer(&object).project(label.item.clone());
                match self.member(&ty, label)?.kind() {
                    // O-F-Proj: x.f* = deref x.f
                    TypeKind::Ref(contents) => (
                        self.effect("deref", contents, span)?.apply(member),
                        contents.clone(),
                    ),
                    // O-M-Proj: x.m* = x.m
                    method => (
                        member,
                        Type::new(method.clone())
                            .result()
                            .cloned()
                            .unwrap_or_else(Type::top),
                    ),
                }
            }
            // O-F-Upd: (x.f := y)* = let _ <= update x.f y in [x]
            Form::Assign(target, value) => {
                let Form::Project(object, label) = target.form() else {
                    return Err(SourceProblem::NotAField(None).at(target.span));
                };
                let (object, ty) = self.operand(object, None)?;
                let TypeKind::Ref(contents) = self.member(&ty, label)?.kind().clone() else {
                    return Err(SourceProblem::NotAField(Some(label.item.clone())).at(target.span));
                };
                let value = self.operand_of_type(value, &contents, Demand::Member)?;
                let field = self.lets.refer(&object).project(label.item.clone());
                let update = self
                    .effect("update", &contents, span)?
                    .apply(field)
                    .apply(self.lets.refer(&value));
                self.lets.run("_", update);
                (self.lets.refer(&object).returned(), ty)
            }
            // O-Obj
            Form::Object(members) => self.object(members, wanted, span)?,
            // O-Let: (let x = o in b)* = let x <= o* in b*
            Form::Let(binding, body) => {
                let (value, ty) = self.binding(binding)?;
                let variable = self.lets.run(binding.name.item.clone(), value);
                self.naming(&binding.name.item, variable, ty, |objects| {
                    objects.term(body, wanted)
                })?
            }
            Form::Bind { name, first, rest } if &*name.item == "_" => {
                let first = self.term(first, None)?.0;
                self.lets.run("_", first);
                self.term(rest, wanted)?
            }
            // O-Sub
            Form::Ascribe(inner, ty) => self.ascribed(inner, ty, Demand::Ascription)?,
            Form::If(test, yes, no) => {
                let test =
                    self.operand_of_type(test, &Primitive::Bool.into(), Demand::Condition)?;
                let ((yes, left), (no, right)) = (self.term(yes, wanted)?, self.term(no, wanted)?);
                (
                    Term::new(Kind::If(self.lets.refer(&test), yes, no)),
                    tidy(&self.subtyping.join(&left, &right)?),
                )
            }
            Form::Operate(operator, left, right) => self.operation(*operator, left, right)?,
            Form::Apply(function, argument) => self.primitive(function, argument)?,
            Form::Hole => {
                let locals = self
                    .binders
                    .names()
                    .iter()
                    .cloned()
                    .zip(self.variables.iter().map(|(_, ty)| ty.clone()));
                return Err(Problem::Hole {
                    expected: wanted.cloned(),
                    locals: locals.collect(),
                }
                .at(span)
                .into());
            }
            Form::Lambda(..) => return Err(self.core.foreign("a function", span).into()),
            Form::Record(_) => return Err(self.core.foreign("a record", span).into()),
            _ => return Err(self.core.foreign("this form", span).into()),
        })
    }

    fn object(
        &mut self,
        members: &[(Word, Member)],
        wanted: Option<&Type>,
        span: Span,
    ) -> Translated<Computation> {
        distinct(members.iter().map(|(label, _)| label))?;
        let own_type = self.self_type(members, span)?;
        let declared = |label: &Word| match own_type.as_ref().or(wanted)?.shape() {
            TypeKind::Record(declared) => declared.get(&label.item).cloned(),
            _ => None,
        };
        let mut fields = Vec::new();
        for (label, member) in members {
            let Member::Field(value) = member else {
                continue;
            };
            fields.push(match declared(label).as_ref().map(Type::kind) {
                Some(TypeKind::Ref(ty)) => {
                    (self.operand_of_type(value, ty, Demand::Member)?, ty.clone())
                }
                _ => self.operand(value, None)?,
            });
        }
        // let z <= new x in ..., where the cell has the field's declared type
        let mut cells = Vec::new();
        for (value, ty) in &fields {
            let new = self.effect("new", ty, span)?.apply(self.lets.refer(value));
            cells.push(self.lets.run("z", new));
        }
        let ty = own_type.clone().unwrap_or_else(|| {
            let labels = members.iter().map(|(label, _)| label.item.clone());
            Type::new(TypeKind::Record(
                labels
                    .zip(fields.into_iter().map(|(_, ty)| Type::reference(ty)))
                    .collect(),
            ))
        });

        // fix (\self: T A*. [{f = z, m = let y <= self in b*}])
        let itself = self.lets.enter();
        let mut cells = cells.into_iter();
        let record = members.iter().map(|(label, member)| {
            let translated = match (member, declared(label)) {
                (Member::Method { this, body, .. }, Some(method)) => {
                    let first = self.lets.refer(&itself);
                    let variable = self.lets.enter();
                    let result = method.result().unwrap_or(&method);
                    let body = self.naming(&this.item, variable, ty.clone(), |objects| {
                        objects.term_of_type(body, result, Demand::Member)
                    })?;
                    self.lets.leave();
                    Term::bind(this.item.clone(), first, body)
                }
                _ => cells
                    .next()
                    .map_or_else(Term::unit, |cell| self.lets.refer(&cell)),
            };
            Ok((label.item.clone(), translated))
        });
        let record = Term::new(Kind::Record(record.collect::<Translated<Fields<_>>>()?));
        self.lets.leave();
        let fix = self
            .core
            .built_in("fix", span)?
            .instance(Type::monad(ty.clone()), Written::Implied);
        Ok((
            fix.apply(Term::lambda(
                "self",
                Type::monad(ty.clone()),
                record.returned(),
            )),
            ty,
        ))
    }

    /// The type that the methods give to self. It must list exactly the object's members.
    fn self_type(&mut self, members: &[(Word, Member)], span: Span) -> Translated<Option<Type>> {
        let mut annotations = members.iter().filter_map(|(_, member)| match member {
            Member::Method { this_type, .. } => Some(this_type),
            Member::Field(_) => None,
        });
        let Some(first) = annotations.next() else {
            return Ok(None);
        };
        let owner = self.core.ty(&[], first)?;
        for other in annotations {
            if !self
                .subtyping
                .is_equivalent(&owner, &self.core.ty(&[], other)?)?
            {
                return Err(SourceProblem::SelfTypesDiffer { first: first.span }.at(other.span));
            }
        }
        let TypeKind::Record(declared) = owner.shape() else {
            return Err(SourceProblem::NotAnObject(owner).at(first.span));
        };
        for (word, member) in members {
            let label = word.item.clone();
            let owner = owner.clone();
            match declared.get(&label).map(|ty| ty.result().is_some()) {
                None => return Err(SourceProblem::ExtraMember { label, owner }.at(word.span)),
                Some(is_method) if is_method == matches!(member, Member::Field(_)) => {
                    return Err(SourceProblem::OtherSortOfMember {
                        label,
                        owner,
                        is_method,
                    }
                    .at(word.span));
                }
                Some(_) => {}
            }
        }
        let is_missing = |label: &&Name| {
            declared.len() > members.len()
                && members.iter().all(|(member, _)| member.item != **label)
        };
        match declared.names().iter().find(is_missing) {
            Some(label) => Err(SourceProblem::MissingMember {
                label: label.clone(),
                owner: owner.clone(),
            }
            .at(span)),
            None => Ok(Some(owner.clone())),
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

    fn operation(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
    ) -> Translated<Computation> {
        let signature = operator.signature();
        let (first, found) = self.operand(left, None)?;
        let is_numeric = |ty: &Type| {
            matches!(
                ty.shape(),
                TypeKind::Primitive(Primitive::Int | Primitive::Float)
            )
        };
        // Numbers of either kind are compared as floats, unless both are integers.
        let ty: Type = match (signature.operands, found.shape()) {
            ([only], _) => (*only).into(),
            _ if is_numeric(&found) => Primitive::Float.into(),
            (several, TypeKind::Primitive(primitive)) if several.contains(primitive) => {
                (*primitive).into()
            }
            _ => return Err(Problem::NotComparable(operator, found).at(left.span).into()),
        };
        self.require(&found, &ty, Demand::Operand(operator), left.span)?;
        let second = self.operand_of_type(right, &ty, Demand::Operand(operator))?;
        Ok((
            Term::new(Kind::Operate(
                operator,
                self.lets.refer(&first),
                self.lets.refer(&second),
            ))
            .returned(),
            signature.result.into(),
        ))
    }

    /// The calculus has no functions, but `print` and `show` let a program be watched.
    fn primitive(&mut self, function: &Expr, argument: &Expr) -> Translated<Computation> {
        let constant = match function.form() {
            Form::Name(name)
                if matches!(&**name, "print" | "show" | "showFloat")
                    && self.binders.index_of(name).is_none() =>
            {
                self.core.built_in(name, function.span)?
            }
            _ => {
                return Err(self
                    .core
                    .foreign("a function call", function.span.to(argument.span))
                    .into());
            }
        };
        let Some(TypeKind::Arrow(from, to)) = constant.global_type().map(|ty| ty.kind().clone())
        else {
            unreachable!("all three are functions")
        };
        let argument = self.operand_of_type(
            argument,
            &from,
            Demand::Argument {
                function: function.span,
            },
        )?;
        let call = constant.apply(self.lets.refer(&argument));
        Ok(to.result().map_or_else(
            || (call.clone().returned(), to.clone()),
            |result| (call.clone(), result.clone()),
        ))
    }

    fn binding(&mut self, binding: &Binding) -> Translated<Computation> {
        if binding.recursive || !binding.parameters.is_empty() {
            return Err(self.core.foreign("a function", binding.name.span).into());
        }
        match &binding.result {
            Some(ty) => self.ascribed(&binding.value, ty, Demand::ResultType),
            None => self.term(&binding.value, None),
        }
    }

    fn ascribed(
        &mut self,
        written: &Expr,
        ty: &TypeExpr,
        demand: Demand,
    ) -> Translated<Computation> {
        let ty = self.core.ty(&[], ty)?;
        Ok((
            self.term_of_type(written, &ty, demand)?
                .ascribed(Type::monad(ty.clone())),
            ty,
        ))
    }

    fn term_of_type(&mut self, written: &Expr, expected: &Type, demand: Demand) -> Translated {
        let (term, found) = self.term(written, Some(expected))?;
        self.require(&found, expected, demand, written.span)
            .map(|()| term)
    }

    fn require(
        &mut self,
        found: &Type,
        expected: &Type,
        demand: Demand,
        span: Span,
    ) -> Translated<()> {
        self.observe(|seen| seen.note_use(span, expected));
        if self.observation.is_some() {
            return Ok(());
        }
        let Some(refutation) = self.subtyping.refute(found, expected)? else {
            return Ok(());
        };
        Err(Problem::Mismatch {
            found: found.clone(),
            expected: expected.clone(),
            demand,
            refutation,
        }
        .at(span)
        .into())
    }

    /// A variable, a literal or a named value.
    fn atom(&self, written: &Expr) -> Translated<Option<(Operand, Type)>> {
        Ok(match written.form() {
            Form::Literal(literal) => Some((
                Operand::Closed(literal.clone().into()),
                literal.primitive().into(),
            )),
            Form::Record(fields) if fields.is_empty() => {
                Some((Operand::Closed(Term::unit()), Type::unit()))
            }
            Form::Name(name) => match self.binders.index_of(name) {
                Some(index) => self.variables.iter().rev().nth(index as usize).cloned(),
                None => match self.global(name, written.span)? {
                    (term, ty)
                        if term
                            .global_type()
                            .is_some_and(|declared| declared.result().is_none()) =>
                    {
                        Some((Operand::Closed(term), ty))
                    }
                    _ => None,
                },
            },
            _ => None,
        })
    }

    fn global(&self, name: &Name, span: Span) -> Translated<(Term, Type)> {
        let term = self
            .core
            .resolver()
            .global(name, self.binders.names(), span)?;
        let core_type = term.global_type().unwrap_or_else(Type::bot);
        match imported(&core_type) {
            Some(ty) => Ok((term, ty.clone())),
            None => Err(SourceProblem::NotImportable {
                name: name.clone(),
                ty: core_type.to_string().into(),
            }
            .at(span)),
        }
    }

    /// Any term may stand where the thesis wants a variable: it gets a `let`.
    fn operand(&mut self, written: &Expr, wanted: Option<&Type>) -> Translated<(Operand, Type)> {
        // `term` meets any error again.
        if let Ok(Some(atom)) = self.atom(written) {
            self.observe(|seen| seen.note_term(written.span, &atom.1));
            return Ok(atom);
        }
        let (term, ty) = self.term(written, wanted)?;
        Ok((self.lets.run("x", term), ty))
    }

    fn operand_of_type(
        &mut self,
        written: &Expr,
        expected: &Type,
        demand: Demand,
    ) -> Translated<Operand> {
        let (operand, found) = self.operand(written, Some(expected))?;
        self.require(&found, expected, demand, written.span)
            .map(|()| operand)
    }

    /// Translates what stands where the source's `name` is this variable.
    fn naming<T>(
        &mut self,
        name: &Name,
        variable: Operand,
        ty: Type,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.observe(|seen| seen.note_variable(name, &ty));
        self.binders.push(name);
        self.variables.push((variable, ty));
        let body = body(self);
        self.variables.pop();
        self.binders.pop();
        body
    }

    fn effect(&self, name: &str, contents: &Type, span: Span) -> Translated {
        Ok(self
            .core
            .built_in(name, span)?
            .instance(contents.clone(), Written::Implied))
    }
}
