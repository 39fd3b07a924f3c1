//! Generating a term that looks at a variable, so that a generated function depends on its argument.

use super::generator::{Generator, Known};
use super::vocabulary::instance_below;
use crate::calculus::{
    Arm, Fields, Integer, Kind, Literal, Operator, Primitive, Term, Type, TypeKind, Written,
};
use crate::support::Name;
use crate::typing::RecursiveTypes;

pub fn operate(left: Term, operator: Operator, right: impl Into<Term>) -> Term {
    Term::new(Kind::Operate(operator, left, right.into()))
}

pub fn int(value: i64) -> Literal {
    Literal::Int(Integer::Small(value))
}

impl Generator<'_, '_> {
    /// A term of type `wanted`, made by taking `used` apart until something fits or can be branched on.
    pub fn using(&mut self, used: &Known, wanted: &Type) -> Option<Term> {
        if !self.has_room()
            || matches!(wanted.shape(), TypeKind::Top)
            || wanted.unaliased().is_unit()
        {
            return None;
        }
        if self.fits(&used.ty, wanted) {
            return self.varied(used, wanted);
        }
        let part = match used.ty.shape() {
            TypeKind::Primitive(primitive) => return self.depending_on(used, *primitive, wanted),
            TypeKind::Variant(tags) => return self.cases(used, tags, wanted),
            TypeKind::Monad(result) => return self.after(used.term.clone(), result, wanted),
            TypeKind::Ref(contents) => return self.with_cell(used, contents, wanted),
            TypeKind::Record(fields) if !fields.is_empty() => {
                let number = self.choices.index(fields.len());
                let term = used.term.clone().project(fields.names()[number].clone());
                Known {
                    term,
                    ty: fields.items[number].clone(),
                }
            }
            _ => self.eliminated(used)?,
        };
        self.using(&part, wanted)
    }

    /// A function with an argument, a polymorphic term with a type, or a recursive or abstract one seen through.
    pub fn eliminated(&mut self, used: &Known) -> Option<Known> {
        let term = used.term.clone();
        let (term, ty) = match used.ty.shape() {
            TypeKind::Arrow(from, to) => (term.apply(self.term(from)?), to.clone()),
            TypeKind::Forall { bound, body, .. } => {
                let argument = self.type_argument(bound);
                (
                    term.instance(argument.clone(), Written::Explicit),
                    body.open(&argument),
                )
            }
            TypeKind::Mu { .. } if self.subtyping.rules.recursion == RecursiveTypes::Iso => {
                (Term::new(Kind::Unfold(term)), used.ty.unfolding()?)
            }
            TypeKind::Mu { .. } => (term, used.ty.unfolding()?),
            TypeKind::Free(variable) => (term, variable.bound.clone()),
            _ => return None,
        };
        Some(Known { term, ty })
    }

    /// Below a record's type it may have a further field, which shows where a result has come from.
    fn type_argument(&mut self, bound: &Type) -> Type {
        match bound.shape() {
            TypeKind::Record(fields)
                if fields.get("other").is_none() && self.choices.odds(1, 1) =>
            {
                let fields = fields.iter().map(|(label, ty)| (label.clone(), ty.clone()));
                Type::new(TypeKind::Record(
                    fields
                        .chain([("other".into(), Primitive::Int.into())])
                        .collect(),
                ))
            }
            _ => instance_below(bound),
        }
    }

    /// `used` itself, or for a number or a text something computed from it.
    fn varied(&mut self, used: &Known, wanted: &Type) -> Option<Term> {
        let term = used.term.clone();
        let operators: &[Operator] = match (used.ty.shape(), wanted.shape()) {
            (TypeKind::Primitive(Primitive::Int), TypeKind::Primitive(Primitive::Int)) => {
                &[Operator::Add, Operator::Subtract, Operator::Multiply]
            }
            (_, TypeKind::Primitive(Primitive::Float)) => {
                &[Operator::AddFloat, Operator::MultiplyFloat]
            }
            (_, TypeKind::Primitive(Primitive::String)) => &[Operator::Concatenate],
            (_, TypeKind::Primitive(Primitive::Bool)) => {
                &[Operator::Equal, Operator::And, Operator::Or]
            }
            _ => &[],
        };
        if operators.is_empty() || !self.choices.odds(3, 2) {
            return Some(term);
        }
        let operator = operators[self.choices.index(operators.len())];
        Some(operate(term, operator, self.term(wanted)?))
    }

    /// A test of `used`, or a branch on one.
    fn depending_on(&mut self, used: &Known, primitive: Primitive, wanted: &Type) -> Option<Term> {
        let term = used.term.clone();
        let test = match (primitive, wanted.shape()) {
            (Primitive::Int, TypeKind::Primitive(Primitive::String)) => {
                return Some(self.vocabulary.constant("show")?.apply(term));
            }
            // The parts of these can use it better than a branch around them could.
            (_, TypeKind::Arrow(..) | TypeKind::Record(_)) => return None,
            (_, TypeKind::Monad(_) | TypeKind::Variant(_)) if self.choices.odds(2, 1) => {
                return None;
            }
            (Primitive::Bool, _) => term,
            (Primitive::Int, _) if self.choices.odds(1, 2) => operate(
                operate(term, Operator::Remainder, int(2)),
                Operator::Equal,
                int(0),
            ),
            (Primitive::Float, _) => Term::new(Kind::Compare(
                Operator::Less,
                primitive.into(),
                term,
                self.term(&used.ty)?,
            )),
            _ => {
                let operator = self.choices.weighted(&[
                    (2, Operator::Less),
                    (1, Operator::Equal),
                    (2, Operator::Greater),
                ]);
                operate(term, operator, self.term(&used.ty)?)
            }
        };
        if matches!(wanted.shape(), TypeKind::Primitive(Primitive::Bool)) {
            return Some(test);
        }
        Some(Term::new(Kind::If(
            test,
            self.term(wanted)?,
            self.term(wanted)?,
        )))
    }

    fn cases(&mut self, used: &Known, tags: &Fields<Type>, wanted: &Type) -> Option<Term> {
        let mut arms = Vec::new();
        for (tag, ty) in tags.iter() {
            let payload = self.fresh("xyzuvw", ty.clone());
            arms.push(arm(tag, &payload, &self.knowing(&payload, wanted)?));
        }
        (!arms.is_empty()).then(|| Term::new(Kind::Case(used.term.clone(), arms)))
    }

    /// Runs `first`, and goes on with a computation of type `wanted`.
    pub fn after(&mut self, first: Term, result: &Type, wanted: &Type) -> Option<Term> {
        wanted.result()?;
        let variable = self.fresh("xyzuvw", result.clone());
        Some(variable.bound_to(first, &self.knowing(&variable, wanted)?))
    }

    fn with_cell(&mut self, cell: &Known, contents: &Type, wanted: &Type) -> Option<Term> {
        wanted.result()?;
        if self.choices.odds(1, 1) {
            let update = self
                .on_cell("update", &cell.term, contents)?
                .apply(self.term(contents)?);
            return self.after(update, &Type::unit(), wanted);
        }
        self.after(
            self.on_cell("deref", &cell.term, contents)?,
            contents,
            wanted,
        )
    }
}

/// `tag payload => body`
pub fn arm(tag: &Name, payload: &Known, body: &Term) -> Arm {
    let body = body.abstracted(&payload.term);
    let name = if body.loose() == 0 {
        "_"
    } else {
        payload.name()
    };
    Arm::tagged(tag.clone(), name.into(), body)
}
