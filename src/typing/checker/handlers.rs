//! T-Handle, and the choice of a handler's type.

use super::{Checker, Conclusion, Expected, Style};
use crate::calculus::{Arm, Clause, Handler, Kind, Site, Term, Type, TypeKind};
use crate::support::deep;
use crate::typing::tree::Finding;
use crate::typing::{Demand, EffectProblem, Hint, Typed};

impl Checker<'_> {
    /// Without a result clause, `A <: C`. In direct style there is no `T`.
    ///
    /// ```text
    /// Γ ⊢ t : T A    Γ, x: A ⊢ u <: T C
    /// op : forall X. B -> T R    Γ, X, y: B, k: R -> T C ⊢ v <: T C      for each clause
    /// ────────────────────────────────────────────────────────────────────────────────── T-Handle
    ///               Γ ⊢ try t catch {[x] => u, op @X y k => v, ...} : T C
    /// ```
    pub(super) fn handler(&mut self, handler: &Handler, expected: &Expected) -> Conclusion {
        let is_stored = !handler.result.is_omitted();
        let given = if is_stored {
            Some(self.open(&handler.result))
        } else if self.style == Style::Direct {
            expected.known()
        } else {
            expected.computed().known()
        };
        let passes_result_on = handler.clause(None).is_none();
        let wanted = match &given {
            Some(c) if passes_result_on => c.clone(),
            _ => Type::omitted(),
        };
        let mut t = self.check(&handler.body, &self.expecting(&self.computation(wanted)));
        let a = self.result_type(&mut t, Demand::Tried);

        // If `C` is not given, it is the join of the results of the clauses that do not use their `k`.
        let mut premises: Vec<Option<Typed>> = vec![None; handler.clauses.len()];
        let mut results = Vec::from_iter(passes_result_on.then(|| a.clone()));
        for (clause, premise) in handler.clauses.iter().zip(&mut premises) {
            if given.is_none() && !clause.resumes() {
                let mut typed = self.clause(clause, &a, &Type::omitted());
                results.push(self.clause_result(&mut typed));
                *premise = Some(typed);
            }
        }
        let is_inferred = given.is_none();
        let c = given.unwrap_or_else(|| {
            results
                .into_iter()
                .reduce(|left, right| self.join(&left, &right))
                .unwrap_or_else(Type::bot)
        });

        let ty = self.computation(c.clone());
        if passes_result_on {
            self.expect_subtype(&mut t, &ty, Demand::Tried);
        }
        let mut typings = vec![t];
        for (clause, premise) in handler.clauses.iter().zip(premises) {
            // A whole tree shows the type of `k` in every context, so for one the clause is checked again.
            let earlier = premise.filter(|typed| {
                self.context.is_none() || clause.operation.is_none() || !typed.is_valid()
            });
            let mut typed = earlier.unwrap_or_else(|| self.clause(clause, &a, &c));
            let findings = self.findings.len();
            self.expect_subtype(&mut typed, &ty, Demand::Clause);
            if is_inferred && self.findings.len() > findings {
                self.suggest_wider(&c, &typed);
            }
            typings.push(typed);
        }
        let form = (!is_stored).then(|| {
            Kind::Handle(Box::new(Handler {
                result: self.close(&c),
                ..handler.clone()
            }))
        });
        Conclusion::new(ty, typings).storing(form)
    }

    /// `T result`, or in direct style just `result`.
    fn computation(&self, result: Type) -> Type {
        if self.style == Style::Direct {
            result
        } else {
            Type::monad(result)
        }
    }

    /// The other way round: `A`, for a term of type `T A`.
    fn result_type(&mut self, computation: &mut Typed, demand: Demand) -> Type {
        if self.style == Style::Direct {
            return computation.ty.clone();
        }
        let exposed = self.exposed(computation, || Type::monad(Type::bot()));
        if let Some(result) = exposed.result() {
            return result.clone();
        }
        // This fails, and reports that a `T A` was expected.
        let any_result = Type::variable(&"A".into(), self.level(), Type::top());
        self.expect_subtype(computation, &Type::monad(any_result), demand);
        if let Some(Finding::Error(error)) = self.findings.last_mut() {
            error.hint.get_or_insert(Hint::MissingReturn);
        }
        computation.ty = Type::invalid();
        Type::invalid()
    }

    /// The type of a clause's result. It must not mention the clause's own type variables.
    fn clause_result(&mut self, typed: &mut Typed) -> Type {
        let result = self.result_type(typed, Demand::Clause);
        if result.levels() > self.level() {
            self.report(EffectProblem::Escapes(result.clone()).at(typed.term.span()));
        }
        if result.levels() > self.level() || result.has_gap() {
            typed.ty = Type::invalid();
            return Type::invalid();
        }
        result
    }

    /// The typing of a clause's body, for a handler of type `T c` around a computation of type `T a`.
    fn clause(&mut self, clause: &Clause, a: &Type, c: &Type) -> Typed {
        let ty = clause.operation.as_ref().and_then(Term::global_type);
        self.under_clause_types(clause, 0, ty.as_ref(), a, c)
    }

    /// `rest` is the type of the operation, given the first `opened` of the clause's type variables.
    fn under_clause_types(
        &mut self,
        clause: &Clause,
        opened: usize,
        rest: Option<&Type>,
        a: &Type,
        c: &Type,
    ) -> Typed {
        if let (Some(name), Some(TypeKind::Forall { bound, body, .. })) =
            (clause.type_names.get(opened), rest.map(Type::shape))
        {
            return self.assuming_type(name, bound, &clause.body, |checker, variable| {
                deep(|| {
                    checker.under_clause_types(clause, opened + 1, Some(&body.open(variable)), a, c)
                })
            });
        }
        let ty = self.computation(c.clone());
        let types = match rest {
            Some(rest) => parameter_types(rest, clause.parameters.len() - 1, &ty, self.style),
            None => vec![a.clone()],
        };
        let mut assumptions = Vec::new();
        for (pattern, ty) in clause.parameters.iter().zip(types) {
            match pattern.as_variable() {
                Some(name) => assumptions.push((name.clone(), ty)),
                None => {
                    let arm = Arm {
                        pattern: pattern.clone(),
                        body: Term::unit(),
                        site: Site::Parameter,
                    };
                    let mut argument = Typed::assumed(Term::unit().spanning(pattern.span()), ty);
                    assumptions.extend(self.patterns(&mut argument, &[arm]).concat());
                }
            }
        }
        let expected = self.expecting(&ty);
        self.assuming_all(&assumptions, |checker| {
            checker.check_once(&clause.body, &expected)
        })
    }

    /// Adds to the error that has just been reported the type that would take this clause in too.
    fn suggest_wider(&mut self, c: &Type, clause: &Typed) {
        let result = if self.style == Style::Direct {
            Some(&clause.ty)
        } else {
            clause.ty.result()
        };
        let Some(result) = result.filter(|result| result.levels() <= self.level()) else {
            return;
        };
        let wider = self
            .subtyping
            .join(c, result)
            .map(|join| self.computation(join));
        if let (Ok(wider), Some(Finding::Error(error))) = (wider, self.findings.last_mut()) {
            error.hint = Some(Hint::WiderHandler(wider));
        }
    }
}

/// The types of an operation's first `count` parameters, and then that of its resumption in a handler of type `ty`.
fn parameter_types(mut rest: &Type, count: usize, ty: &Type, style: Style) -> Vec<Type> {
    let mut types = Vec::new();
    while let TypeKind::Arrow(parameter, result) = rest.shape()
        && types.len() < count
    {
        types.push(parameter.clone());
        rest = result;
    }
    let answer = match rest.result() {
        Some(result) if style == Style::Monadic => result,
        _ => rest,
    };
    types.push(Type::arrow(answer.clone(), ty.clone()));
    types
}
