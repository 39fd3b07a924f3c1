//! Declared operations in tests: arguments that perform them, and a handler that answers them.

use std::rc::Rc;

use super::generator::{Generator, Known};
use super::probes::has_behaviour;
use crate::calculus::{Binds, Clause, Handler, Kind, Pattern, Term, Type, TypeKind};
use crate::support::Name;
use crate::typing::RecursiveTypes;

/// The tags that end the record of a handled run.
const GAVE: &str = "Gave";
const STOPPED: &str = "Stopped";

/// An operation that a generated handler has a clause for.
struct Handled {
    operation: Term,
    /// Marks its calls in the record.
    tag: Name,
    parameters: Vec<Known>,
    answer: Type,
}

impl Handled {
    /// The arguments that can be compared.
    fn data(&self) -> impl Iterator<Item = &Known> {
        self.parameters
            .iter()
            .filter(|parameter| !has_behaviour(&parameter.ty))
    }
}

impl Generator<'_, '_> {
    /// Calls one of the operations that the terms mention, and goes on with a computation that gives a `result`.
    pub fn performing(&mut self, result: &Type) -> Option<Term> {
        let operations = &self.vocabulary.operations;
        let operation = &operations[self.choices.index(operations.len())];
        let mut call = Known {
            term: operation.clone(),
            ty: operation.global_type()?,
        };
        loop {
            if let TypeKind::Monad(answer) = call.ty.shape() {
                return self.after(call.term.clone(), answer, &Type::monad(result.clone()));
            }
            call = self.eliminated(&call)?;
        }
    }

    /// A handler around `body`, which gives a `result`, and the type of what that gives: a record of each call with
    /// its arguments, such as `Say ("a", Ask (Gave 1))`. Polymorphic operations are left unhandled.
    pub fn handling(&mut self, body: Term, result: &Type) -> Option<(Term, Type)> {
        let mut handled: Vec<Handled> = Vec::new();
        for operation in &self.vocabulary.operations {
            if let Some(next) = self.handled(operation)
                && handled.iter().all(|earlier| earlier.tag != next.tag)
            {
                handled.push(next);
            }
        }
        if handled.is_empty() {
            return None;
        }
        let record = record_type(&handled, result);
        let mut clauses = vec![Clause {
            operation: None,
            type_names: Rc::default(),
            parameters: [Pattern::variable("x".into())].into(),
            body: self.entry(GAVE.into(), Term::var(0), &record).returned(),
        }];
        for one in &handled {
            clauses.push(self.clause(one, &record));
        }
        let handler = Handler {
            result: record.clone(),
            is_result_written: false,
            body,
            clauses,
        };
        Some((Term::new(Kind::Handle(Box::new(handler))), record))
    }

    fn handled(&mut self, operation: &Term) -> Option<Handled> {
        let (initial, others) = operation.global_name()?.split_at_checked(1)?;
        let tag = initial.to_uppercase() + others;
        if initial == "_" || [GAVE, STOPPED].contains(&tag.as_str()) {
            return None;
        }
        let mut parameters = Vec::new();
        let mut rest = &operation.global_type()?;
        while let TypeKind::Arrow(from, to) = rest.shape() {
            parameters.push(self.fresh("xyzuvw", from.clone()));
            rest = to;
        }
        Some(Handled {
            operation: operation.clone(),
            tag: tag.into(),
            parameters,
            answer: rest.result()?.clone(),
        })
    }

    /// `op x k => let rest <= k answer in [Op (x, rest)]`. It does not resume if there is no answer.
    fn clause(&mut self, handled: &Handled, record: &Type) -> Clause {
        let outer = self.known.len();
        self.known.extend(handled.parameters.iter().cloned());
        let answer = self.term(&handled.answer);
        self.known.truncate(outer);
        let resumption = Type::arrow(handled.answer.clone(), Type::monad(record.clone()));
        let resumption = Known::variable("resume", resumption);
        let rest = Known::variable("rest", record.clone());
        let recorded = |rest: Term| {
            let arguments = handled.data().map(|parameter| parameter.term.clone());
            let payload = one_or_tuple(arguments.chain([rest]).collect(), Term::tuple);
            self.entry(handled.tag.clone(), payload, record).returned()
        };
        let mut body = match answer {
            Some(answer) => rest.bound_to(
                resumption.term.clone().apply(answer),
                &recorded(rest.term.clone()),
            ),
            None => recorded(self.entry(STOPPED.into(), Term::unit(), record)),
        };
        let mut patterns = Vec::new();
        for variable in handled.parameters.iter().chain([&resumption]) {
            body = body.shifted(Binds::TERM).abstracted(&variable.term);
            patterns.push(Pattern::variable(variable.name().into()));
        }
        Clause {
            operation: Some(handled.operation.clone()),
            type_names: Rc::default(),
            parameters: patterns.into(),
            body,
        }
    }

    fn entry(&self, tag: Name, payload: Term, record: &Type) -> Term {
        let entry = payload.tagged(tag);
        match self.subtyping.rules.recursion {
            RecursiveTypes::Iso => entry.folded(record.clone()),
            RecursiveTypes::Equi => entry,
        }
    }
}

/// `mu X. <Gave: result | Stopped | Op: argument * X | ...>`
fn record_type(handled: &[Handled], result: &Type) -> Type {
    let ends = [
        (GAVE.into(), result.clone()),
        (STOPPED.into(), Type::unit()),
    ];
    let calls = handled.iter().map(|one| {
        let arguments = one.data().map(|parameter| parameter.ty.clone());
        let parts = arguments.chain([Type::index(0)]).collect();
        (one.tag.clone(), one_or_tuple(parts, Type::tuple))
    });
    Type::new(TypeKind::Mu {
        name: "X".into(),
        body: Type::new(TypeKind::Variant(ends.into_iter().chain(calls).collect())),
    })
}

fn one_or_tuple<T>(mut parts: Vec<T>, tuple: fn(Vec<T>) -> T) -> T {
    match parts.len() {
        1 => parts.remove(0),
        _ => tuple(parts),
    }
}
