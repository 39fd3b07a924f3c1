//! From a run-time value back to the term that the machine would have reached.

use rustc_hash::FxHashMap;

use super::{Datum, Object, Template};
use crate::calculus::{Kind, Term, Type, Variable};
use crate::support::{Halt, Meter, deep};

impl Datum {
    pub fn quote(&self, meter: &Meter) -> Result<Term, Halt> {
        Quoter { meter, shared: FxHashMap::default() }.datum(self)
    }
}

struct Quoter<'a> {
    meter: &'a Meter,
    shared: FxHashMap<usize, Term>,
}

impl Quoter<'_> {
    fn datum(&mut self, datum: &Datum) -> Result<Term, Halt> {
        let Some(object) = datum.object() else {
            let plain = |datum: &Datum| datum.literal().map_or_else(Term::unit, Term::from);
            return Ok(datum.returned().map_or_else(|| plain(datum), |result| plain(&result).returned()));
        };
        if let Some(known) = self.shared.get(&datum.identity()) {
            return Ok(known.clone());
        }
        self.meter.tick()?;
        let term = deep(|| self.object(object))?;
        if datum.references() > Some(1) {
            self.shared.insert(datum.identity(), term.clone());
        }
        Ok(term)
    }

    fn object(&mut self, object: &Object) -> Result<Term, Halt> {
        Ok(match object {
            Object::Literal(literal) => literal.clone().into(),
            Object::Location(location) => Term::new(Kind::Location(location.clone())),
            Object::Record(fields) => Term::new(Kind::Record(fields.try_map(|field| self.datum(field))?)),
            Object::Tagged(tag, payload) => Term::new(Kind::Tag(tag.clone(), self.datum(payload)?)),
            Object::Returned(result) => Term::new(Kind::Return(self.datum(result)?)),
            Object::Folded(ty, inner) => Term::new(Kind::Fold(ty.ty().cloned(), self.datum(inner)?)),
            Object::Closure(template, captured) => self.closure(template, captured)?,
            Object::Named(term, _) | Object::Term(term) => term.clone(),
            Object::Applied(head, arguments, _) => arguments
                .iter()
                .try_fold(self.datum(head)?, |function, argument| self.applied(function, argument))?,
            Object::Type(..) | Object::Projection(_) | Object::Unfolding | Object::Checkpoint(_) => {
                Term::unit()
            }
        })
    }

    fn closure(&mut self, template: &Template, captured: &[Datum]) -> Result<Term, Halt> {
        let terms = captured.iter().map(|datum| self.datum(datum)).collect::<Result<Vec<_>, _>>()?;
        let place =
            |variable| template.captured.binary_search(&variable).expect("a closure captures what is loose");
        let term = |index| terms[place(Variable::Term(index))].clone();
        let ty = |index| captured[place(Variable::Type(index))].ty().cloned().unwrap_or_else(Type::top);
        Ok(template.source.substitute(Some(&term), Some(&ty)))
    }

    fn applied(&mut self, function: Term, argument: &Datum) -> Result<Term, Halt> {
        self.meter.tick()?;
        Ok(match (function.kind(), argument.object()) {
            (Kind::TypeLambda { body, .. }, Some(Object::Type(ty, _))) => body.open_type(ty),
            (Kind::Lambda { body, .. }, _) => body.open(&self.datum(argument)?),
            (_, Some(Object::Type(ty, written))) => {
                Term::new(Kind::TypeApply(function, ty.clone(), *written))
            }
            (_, Some(Object::Projection(label))) => Term::new(Kind::Project(function, label.clone())),
            (_, Some(Object::Unfolding)) => Term::new(Kind::Unfold(function)),
            _ => Term::apply(function, self.datum(argument)?),
        })
    }
}
