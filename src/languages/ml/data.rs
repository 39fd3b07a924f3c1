//! Tuples, lists and operators, once their parts are inferred.

use super::draft::{Draft, DraftKind};
use super::inference::{Inference, Inferred, Located};
use super::unify::{Mono, Shape};
use crate::calculus::{Operator, Term, TypeKind};
use crate::languages::{SourceProblem, Translated};
use crate::support::Span;
use crate::syntax::Word;
use crate::typing::Problem;

impl Inference<'_> {
    pub fn tuple_of(&mut self, parts: Vec<Inferred>) -> Inferred {
        let (drafts, types): (Vec<_>, _) = parts.into_iter().unzip();
        let form = Term::tuple(drafts.iter().map(|_| Term::var(0)));
        (
            self.drafts.add(DraftKind::Form(form, drafts)),
            self.tuple(types),
        )
    }

    /// `t.1`, at `span`. The length of the tuple must be known by now.
    pub fn projection(
        &mut self,
        ((tuple, ty), tuple_span): Located,
        label: &Word,
        span: Span,
    ) -> Translated<Inferred> {
        let Shape::Formed(former, parts) = self.types.shape(ty) else {
            return Err(SourceProblem::UnknownTuple.at(span));
        };
        let label = label.item.clone();
        let TypeKind::Record(fields) = former.kind() else {
            let found = self.shown_alone(ty);
            return Err(Problem::NotARecord(found, label).at(tuple_span).into());
        };
        let Some(position) = fields.labels.position(&label) else {
            let problem = Problem::NoField {
                record: self.shown_alone(ty),
                label,
                nearest: None,
            };
            return Err(problem.at(span).into());
        };
        Ok((self.drafts.project(tuple, label), parts[position]))
    }

    /// `[a, b]`, where `list` is the type of the whole.
    pub fn list(&mut self, elements: Vec<Draft>, list: Mono) -> Draft {
        let mut cell = self.drafts.closed(Term::unit().tagged("Nil"));
        for head in elements.into_iter().rev() {
            let tail = self.drafts.add(DraftKind::Fold(list, cell));
            cell = self.tagged_cons(head, tail);
        }
        self.drafts.add(DraftKind::Fold(list, cell))
    }

    /// `head :: tail`, where `list` is the type of the tail.
    pub fn cons(&mut self, head: Draft, tail: Draft, list: Mono) -> Draft {
        let cell = self.tagged_cons(head, tail);
        self.drafts.add(DraftKind::ListCell(list, cell))
    }

    fn tagged_cons(&mut self, head: Draft, tail: Draft) -> Draft {
        let pair = self.drafts.form([head, tail], Term::tuple);
        self.drafts.form([pair], |[pair]| pair.tagged("Cons"))
    }

    /// The type that both operands must have. That of a comparison is settled at the next `let`.
    pub fn operand_type(&mut self, operator: Operator, span: Span) -> Mono {
        if let [only] = operator.signature().operands {
            return self.primitive(*only);
        }
        let ty = self.types.fresh();
        self.compared.push((ty, Some(operator), span));
        ty
    }
}
