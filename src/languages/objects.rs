//! The imperative object calculus: Brunotte's Figure 12 and the translation of section 4.3, side by
//! side. An object type is kept as its translation, `{f: Ref A, m: T B}`, and printed as `[f: A, m(): B]`.

use rustc_hash::FxHashMap;

use super::{Core, SourceProblem, Translated, find_part};
use crate::calculus::{Fields, Fingerprint, Kind, Operator, Primitive, Term, Type, TypeKind, Written};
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
        other => {
            !matches!(other, TypeKind::Primitive(_) | TypeKind::Base(_) | TypeKind::Top | TypeKind::Bound(_))
        }
    });
    found.map(|_| "a type other than an object type, `Int`, `Float`, `Bool`, `String` or `Top`")
}

/// Members that do not agree join to `Top`, and are dropped. If they meet in `Bot`, so do the objects.
pub fn tidy(ty: &Type) -> Type {
    fn tidied(ty: &Type, done: &mut FxHashMap<Fingerprint, Type>) -> Type {
        let TypeKind::Record(members) = ty.kind() else { return ty.clone() };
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
    /// The binders of the translation. Those that it makes up are `_` here, so nothing can name them.
    binders: Binders,
    types: Vec<Type>,
}

/// What stands where the thesis wants a variable.
#[derive(Clone)]
enum Operand {
    Closed(Term),
    Level(u32),
}

/// The `let`s that have been put around the term being built, outermost first.
type Lets = Vec<(Name, Term)>;

impl<'a> Objects<'a> {
    fn new(core: Core<'a>) -> Self {
        Objects { core, subtyping: core.subtyping(), binders: Binders::default(), types: Vec::new() }
    }

    /// `wanted` is a type that the term will have to have. It decides the types of a new object's fields.
    fn term(&mut self, written: &Expr, wanted: Option<&Type>) -> Translated<Computation> {
        self.core.meter.tick()?;
        let mut lets = Lets::new();
        let (last, ty) = deep(|| self.rule(written, wanted, &mut lets))?;
        let term = lets.into_iter().rev().fold(last, |rest, (name, first)| {
            self.leave();
            Term::bind(name, first, rest)
        });
        Ok((term.spanning(written.span), ty))
    }

    fn rule(&mut self, written: &Expr, wanted: Option<&Type>, lets: &mut Lets) -> Translated<Computation> {
        let span = written.span;
        if let Some((operand, ty)) = self.atom(written)? {
            // O-Var: x* = [x]
            return Ok((self.refer(&operand).returned(), ty));
        }
        Ok(match written.form() {
            Form::Name(name) => self.global(name, span)?,
            Form::Project(object, label) => {
                let (object, ty) = self.operand(object, None, lets)?;
                let member = self.refer(&object).project(label.item.clone());
                match self.member(&ty, label)?.kind() {
                    // O-F-Proj: x.f* = deref x.f
                    TypeKind::Ref(contents) => {
                        (self.effect("deref", contents, span)?.apply(member), contents.clone())
                    }
                    // O-M-Proj: x.m* = x.m
                    method => (member, Type::new(method.clone()).result().cloned().unwrap_or_else(Type::top)),
                }
            }
            // O-F-Upd: (x.f := y)* = let _ <= update x.f y in [x]
            Form::Assign(target, value) => {
                let Form::Project(object, label) = target.form() else {
                    return Err(SourceProblem::NotAField(None).at(target.span));
                };
                let (object, ty) = self.operand(object, None, lets)?;
                let TypeKind::Ref(contents) = self.member(&ty, label)?.kind().clone() else {
                    return Err(SourceProblem::NotAField(Some(label.item.clone())).at(target.span));
                };
                let value = self.operand_of_type(value, &contents, Demand::Member, lets)?;
                let field = self.refer(&object).project(label.item.clone());
                let update = self.effect("update", &contents, span)?.apply(field).apply(self.refer(&value));
                self.run("_", update, lets);
                (self.refer(&object).returned(), ty)
            }
            // O-Obj
            Form::Object(members) => self.object(members, wanted, span, lets)?,
            // O-Let: (let x = o in b)* = let x <= o* in b*
            Form::Let(binding, body) => {
                let (value, ty) = self.binding(binding)?;
                lets.push((binding.name.item.clone(), value));
                self.enter(&binding.name.item, ty);
                self.term(body, wanted)?
            }
            Form::Bind { name, first, rest } if &*name.item == "_" => {
                let first = self.term(first, None)?.0;
                self.run("_", first, lets);
                self.term(rest, wanted)?
            }
            // O-Sub
            Form::Ascribe(inner, ty) => self.ascribed(inner, ty, Demand::Ascription)?,
            Form::If(test, yes, no) => {
                let test = self.operand_of_type(test, &Primitive::Bool.into(), Demand::Condition, lets)?;
                let ((yes, left), (no, right)) = (self.term(yes, wanted)?, self.term(no, wanted)?);
                (Term::new(Kind::If(self.refer(&test), yes, no)), tidy(&self.subtyping.join(&left, &right)?))
            }
            Form::Operate(operator, left, right) => self.operation(*operator, left, right, lets)?,
            Form::Apply(function, argument) => self.primitive(function, argument, lets)?,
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
        lets: &mut Lets,
    ) -> Translated<Computation> {
        distinct(members.iter().map(|(label, _)| label))?;
        let own_type = self.self_type(members, span)?;
        let declared = |label: &Word| match own_type.as_ref().or(wanted)?.shape() {
            TypeKind::Record(declared) => declared.get(&label.item).cloned(),
            _ => None,
        };
        let mut fields = Vec::new();
        for (label, member) in members {
            let Member::Field(value) = member else { continue };
            fields.push(match declared(label).as_ref().map(Type::kind) {
                Some(TypeKind::Ref(ty)) => {
                    (self.operand_of_type(value, ty, Demand::Member, lets)?, ty.clone())
                }
                _ => self.operand(value, None, lets)?,
            });
        }
        // let z <= new x in ..., where the cell has the field's declared type
        let mut cells = Vec::new();
        for (value, ty) in &fields {
            let new = self.effect("new", ty, span)?.apply(self.refer(value));
            cells.push(self.run("z", new, lets));
        }
        let ty = own_type.clone().unwrap_or_else(|| {
            let labels = members.iter().map(|(label, _)| label.item.clone());
            Type::new(TypeKind::Record(
                labels.zip(fields.into_iter().map(|(_, ty)| Type::reference(ty))).collect(),
            ))
        });

        // fix (\self: T A*. [{f = z, m = let y <= self in b*}])
        let (itself, mut cells) = (self.enter(&"_".into(), Type::top()), cells.into_iter());
        let record = members.iter().map(|(label, member)| {
            let translated = match (member, declared(label)) {
                (Member::Method { this, body, .. }, Some(method)) => {
                    let first = self.refer(&itself);
                    self.enter(&this.item, ty.clone());
                    let body = self.term_of_type(body, method.result().unwrap_or(&method), Demand::Member)?;
                    self.leave();
                    Term::bind(this.item.clone(), first, body)
                }
                _ => cells.next().map_or_else(Term::unit, |cell| self.refer(&cell)),
            };
            Ok((label.item.clone(), translated))
        });
        let record = Term::new(Kind::Record(record.collect::<Translated<Fields<_>>>()?));
        self.leave();
        let fix = self.core.built_in("fix", span)?.instance(Type::monad(ty.clone()), Written::Implied);
        Ok((fix.apply(Term::lambda("self", Type::monad(ty.clone()), record.returned())), ty))
    }

    /// The type that the methods give to self. It must list exactly the object's members.
    fn self_type(&mut self, members: &[(Word, Member)], span: Span) -> Translated<Option<Type>> {
        let mut annotations = members.iter().filter_map(|(_, member)| match member {
            Member::Method { this_type, .. } => Some(this_type),
            Member::Field(_) => None,
        });
        let Some(first) = annotations.next() else { return Ok(None) };
        let owner = self.core.ty(&[], first)?;
        for other in annotations {
            if !self.subtyping.is_equivalent(&owner, &self.core.ty(&[], other)?)? {
                return Err(SourceProblem::SelfTypesDiffer { first: first.span }.at(other.span));
            }
        }
        let TypeKind::Record(declared) = owner.shape() else {
            return Err(SourceProblem::NotAnObject(owner).at(first.span));
        };
        for (word, member) in members {
            let (label, owner) = (word.item.clone(), owner.clone());
            match declared.get(&label).map(|ty| ty.result().is_some()) {
                None => return Err(SourceProblem::ExtraMember { label, owner }.at(word.span)),
                Some(is_method) if is_method == matches!(member, Member::Field(_)) => {
                    return Err(SourceProblem::OtherSortOfMember { label, owner, is_method }.at(word.span));
                }
                Some(_) => {}
            }
        }
        let is_missing = |label: &&Name| {
            declared.len() > members.len() && members.iter().all(|(own, _)| own.item != **label)
        };
        match declared.names().iter().find(is_missing) {
            Some(label) => {
                Err(SourceProblem::MissingMember { label: label.clone(), owner: owner.clone() }.at(span))
            }
            None => Ok(Some(owner.clone())),
        }
    }

    fn member(&self, object: &Type, label: &Word) -> Translated<Type> {
        let TypeKind::Record(members) = object.shape() else {
            return Err(SourceProblem::NotAnObject(object.clone()).at(label.span));
        };
        members.get(&label.item).cloned().ok_or_else(|| {
            let nearest = nearest(&label.item, members.names().iter().map(|name| &**name));
            SourceProblem::NoSuchMember { object: object.clone(), label: label.item.clone(), nearest }
                .at(label.span)
        })
    }

    fn operation(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        lets: &mut Lets,
    ) -> Translated<Computation> {
        let (signature, (first, found)) = (operator.signature(), self.operand(left, None, lets)?);
        let ty: Type = match (signature.operands, found.shape()) {
            ([only], _) => (*only).into(),
            (several, TypeKind::Primitive(own)) if several.contains(own) => (*own).into(),
            _ => return Err(Problem::NotComparable(operator, found).at(left.span).into()),
        };
        self.require(&found, &ty, Demand::Operand(operator), left.span)?;
        let second = self.operand_of_type(right, &ty, Demand::Operand(operator), lets)?;
        Ok((
            Term::new(Kind::Operate(operator, self.refer(&first), self.refer(&second))).returned(),
            signature.result.into(),
        ))
    }

    /// The calculus has no functions, but `print` and `show` let a program be watched.
    fn primitive(&mut self, function: &Expr, argument: &Expr, lets: &mut Lets) -> Translated<Computation> {
        let constant = match function.form() {
            Form::Name(name)
                if matches!(&**name, "print" | "show" | "showFloat")
                    && self.binders.index_of(name).is_none() =>
            {
                self.core.built_in(name, function.span)?
            }
            _ => return Err(self.core.foreign("a function call", function.span.to(argument.span)).into()),
        };
        let Some(TypeKind::Arrow(from, to)) = constant.global_type().map(|ty| ty.kind().clone()) else {
            unreachable!("all three are functions")
        };
        let argument =
            self.operand_of_type(argument, &from, Demand::Argument { function: function.span }, lets)?;
        let call = constant.apply(self.refer(&argument));
        Ok(to
            .result()
            .map_or_else(|| (call.clone().returned(), to.clone()), |result| (call.clone(), result.clone())))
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

    fn ascribed(&mut self, written: &Expr, ty: &TypeExpr, demand: Demand) -> Translated<Computation> {
        let ty = self.core.ty(&[], ty)?;
        Ok((self.term_of_type(written, &ty, demand)?.ascribed(Type::monad(ty.clone())), ty))
    }

    fn term_of_type(&mut self, written: &Expr, expected: &Type, demand: Demand) -> Translated {
        let (term, found) = self.term(written, Some(expected))?;
        self.require(&found, expected, demand, written.span).map(|()| term)
    }

    fn require(&mut self, found: &Type, expected: &Type, demand: Demand, span: Span) -> Translated<()> {
        let Some(refutation) = self.subtyping.refute(found, expected)? else { return Ok(()) };
        Err(Problem::Mismatch { found: found.clone(), expected: expected.clone(), demand, refutation }
            .at(span)
            .into())
    }

    /// A variable, a literal or a named value.
    fn atom(&self, written: &Expr) -> Translated<Option<(Operand, Type)>> {
        Ok(match written.form() {
            Form::Literal(literal) => {
                Some((Operand::Closed(literal.clone().into()), literal.primitive().into()))
            }
            Form::Record(fields) if fields.is_empty() => Some((Operand::Closed(Term::unit()), Type::unit())),
            Form::Name(name) => {
                match self.binders.index_of(name).map(|index| self.types.len() as u32 - 1 - index) {
                    Some(level) => Some((Operand::Level(level), self.types[level as usize].clone())),
                    None => match self.global(name, written.span)? {
                        (term, ty) if term.global_type().is_some_and(|own| own.result().is_none()) => {
                            Some((Operand::Closed(term), ty))
                        }
                        _ => None,
                    },
                }
            }
            _ => None,
        })
    }

    fn global(&self, name: &Name, span: Span) -> Translated<(Term, Type)> {
        let term = self.core.resolver().global(name, self.binders.names(), span)?;
        let core_type = term.global_type().unwrap_or_else(Type::bot);
        match imported(&core_type) {
            Some(ty) => Ok((term, ty.clone())),
            None => {
                Err(SourceProblem::NotImportable { name: name.clone(), ty: core_type.to_string().into() }
                    .at(span))
            }
        }
    }

    /// Any term may stand where the thesis wants a variable: it gets a `let`.
    fn operand(
        &mut self,
        written: &Expr,
        wanted: Option<&Type>,
        lets: &mut Lets,
    ) -> Translated<(Operand, Type)> {
        if let Some(atom) = self.atom(written)? {
            return Ok(atom);
        }
        let (term, ty) = self.term(written, wanted)?;
        Ok((self.run("x", term, lets), ty))
    }

    fn operand_of_type(
        &mut self,
        written: &Expr,
        expected: &Type,
        demand: Demand,
        lets: &mut Lets,
    ) -> Translated<Operand> {
        let (operand, found) = self.operand(written, Some(expected), lets)?;
        self.require(&found, expected, demand, written.span).map(|()| operand)
    }

    /// Adds `let name <= computation in`.
    fn run(&mut self, name: &str, computation: Term, lets: &mut Lets) -> Operand {
        lets.push((name.into(), computation));
        self.enter(&"_".into(), Type::top())
    }

    fn enter(&mut self, name: &Name, ty: Type) -> Operand {
        self.binders.push(name);
        self.types.push(ty);
        Operand::Level(self.types.len() as u32 - 1)
    }

    fn leave(&mut self) {
        self.binders.pop();
        self.types.pop();
    }

    fn refer(&self, operand: &Operand) -> Term {
        match operand {
            Operand::Closed(term) => term.clone(),
            Operand::Level(level) => Term::level(*level, self.types.len() as u32),
        }
    }

    fn effect(&self, name: &str, contents: &Type, span: Span) -> Translated {
        Ok(self.core.built_in(name, span)?.instance(contents.clone(), Written::Implied))
    }
}
