//! What the thesis's calculus lacks, and programs need: operators, `print` and `show`.

use super::{Computation, Objects};
use crate::calculus::{Kind, Operator, Primitive, Term, Type, TypeKind};
use crate::languages::Translated;
use crate::syntax::{Expr, Form};
use crate::typing::{Demand, Problem};

impl Objects<'_> {
    pub(super) fn operation(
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
        self.require(&found, &ty, Demand::Operand(operator), left)?;
        let (second, other) = self.operand(right, Some(&ty))?;
        self.require(&other, &ty, Demand::Operand(operator), right)?;
        if operator.is_comparison() && found.unaliased() == other.unaliased() {
            self.typings.raise(left, &found);
            self.typings.raise(right, &found);
        }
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
    pub(super) fn primitive(
        &mut self,
        function: &Expr,
        argument: &Expr,
    ) -> Translated<Computation> {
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
        Ok(match to.result() {
            Some(result) => (call, result.clone()),
            None => (call.returned(), to),
        })
    }
}
