//! Between the core's data and those of call by name, whose fields and payloads are computations.

use super::lets::{Lets, Operand};
use super::order::Order::ByName;
use crate::calculus::{Arm, Binds, Kind, Term, Type, TypeKind, Written};
use crate::support::{Halt, Meter, Name, deep};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// From `A*` to `T A`: every part is run, from left to right.
    Force,
    /// From `A` to `T A*`.
    Delay,
}

struct Conversion<'a> {
    direction: Direction,
    /// What the variables of the type stand for. Their values are left as they are.
    arguments: &'a [Type],
    fix: &'a Term,
    meter: &'a Meter,
    lets: Lets,
    /// The `mu` types that are being converted, each with the function that does it.
    recursive: Vec<(Type, Operand)>,
}

/// A closed function that converts values of `ty`, whose loose indices stand for the `arguments`.
pub fn converter(
    direction: Direction,
    ty: &Type,
    arguments: &[Type],
    fix: &Term,
    meter: &Meter,
) -> Result<Term, Halt> {
    let variables: Vec<_> = (0..arguments.len() as u32)
        .map(|level| Type::variable(&"X".into(), level, Type::top()))
        .collect();
    let mut conversion = Conversion {
        direction,
        arguments,
        fix,
        meter,
        lets: Lets::default(),
        recursive: Vec::new(),
    };
    let ty = ty.instantiate(&variables);
    let (from, _) = conversion.ends(&ty);
    Ok(Term::lambda(
        "x",
        from,
        conversion.under(|conversion, x| conversion.convert(&ty, x))?,
    ))
}

impl Conversion<'_> {
    /// The types before and after.
    fn ends(&self, ty: &Type) -> (Type, Type) {
        let written = |ty: &Type| {
            ty.close(0..self.arguments.len() as u32)
                .instantiate(self.arguments)
        };
        let strict = written(ty);
        let lazy = written(&ByName.ty(ty));
        if self.direction == Direction::Force {
            (lazy, strict)
        } else {
            (strict, lazy)
        }
    }

    /// What stands under one more binder, given its variable.
    fn under(
        &mut self,
        body: impl FnOnce(&mut Self, Term) -> Result<Term, Halt>,
    ) -> Result<Term, Halt> {
        self.lets.enter();
        let body = body(self, Term::var(0));
        self.lets.leave();
        body
    }

    /// A computation of the converted `value`.
    fn convert(&mut self, ty: &Type, value: Term) -> Result<Term, Halt> {
        self.meter.tick()?;
        deep(|| match ty.shape() {
            _ if ByName.keeps(ty) => Ok(value.returned()),
            TypeKind::Mu { .. } => Ok(self.recursively(ty)?.apply(value)),
            TypeKind::Record(fields) => {
                let parts = fields
                    .iter()
                    .map(|(label, ty)| (ty, value.clone().project(label.clone())));
                self.assemble(parts.collect(), |parts| {
                    Term::new(Kind::Record(fields.holding(parts)))
                })
            }
            TypeKind::Variant(tags) => {
                let arm = |(tag, ty): (&Name, &Type)| {
                    let body = self.under(|inner, y| {
                        inner.assemble(vec![(ty, y)], |mut parts| {
                            parts.remove(0).tagged(tag.clone())
                        })
                    })?;
                    Ok(Arm::tagged(tag.clone(), "y".into(), body))
                };
                Ok(Term::new(Kind::Case(
                    value,
                    tags.iter().map(arm).collect::<Result<_, Halt>>()?,
                )))
            }
            _ => Ok(value.returned()),
        })
    }

    /// A computation of the record or tag that `build` makes from the converted `parts`.
    fn assemble(
        &mut self,
        parts: Vec<(&Type, Term)>,
        build: impl FnOnce(Vec<Term>) -> Term,
    ) -> Result<Term, Halt> {
        if self.direction == Direction::Delay {
            let parts = parts.into_iter().map(|(ty, part)| self.convert(ty, part));
            return Ok(build(parts.collect::<Result<_, _>>()?).returned());
        }
        let mark = self.lets.mark();
        let mut values = Vec::new();
        for (done, (ty, part)) in parts.into_iter().enumerate() {
            let converted = self.under(|inner, y| inner.convert(ty, y))?;
            let part = part.shifted(Binds::terms(done as u32));
            values.push(self.lets.run("v", Term::bind("y", part, converted)));
        }
        let whole = build(values.iter().map(|value| self.lets.refer(value)).collect());
        Ok(self.lets.finish(mark, whole.returned()))
    }

    /// fix (\f. \x. let y <= (convert (unfold x)) in [fold y])
    fn recursively(&mut self, ty: &Type) -> Result<Term, Halt> {
        if let Some((_, known)) = self
            .recursive
            .iter()
            .find(|(converted, _)| converted.unaliased() == ty.unaliased())
        {
            return Ok(self.lets.refer(known));
        }
        let (from, to) = self.ends(ty);
        let unfolding = ty.unfolding().unwrap_or_else(Type::bot);
        self.recursive.push((ty.clone(), self.lets.enter()));
        let inside =
            self.under(|inner, x| inner.convert(&unfolding, Term::new(Kind::Unfold(x))))?;
        self.recursive.pop();
        self.lets.leave();
        let function = Type::arrow(from.clone(), Type::monad(to.clone()));
        let body = Term::lambda(
            "x",
            from,
            Term::bind("y", inside, Term::var(0).folded(to).returned()),
        );
        Ok(self
            .fix
            .clone()
            .instance(function.clone(), Written::Implied)
            .apply(Term::lambda("f", function, body)))
    }
}
