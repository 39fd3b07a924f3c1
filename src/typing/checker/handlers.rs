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
        let placed = if self.style == Style::Direct {
            expected.clone()
        } else {
            expected.computed()
        };
        let stored = !super::expected::is_omitted(&handler.result);
        let given = if stored {
            Some(self.open(&handler.result))
        } else {
            placed.known()
        };
        let passes_result_on = handler
            .clauses
            .iter()
            .all(|clause| clause.operation.is_some());
        let wanted = given
            .clone()
            .filter(|_| passes_result_on)
            .unwrap_or_else(Type::omitted);
        let mut t = self.check(&handler.body, &self.expecting(&self.computation(wanted)));
        let a = self.result_type(&mut t, Demand::Tried);

        // The clauses that cannot call their `k` need no `C`, and so can give it.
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
            // A whole tree shows the type of `k` in every context.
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
        let form = (!stored).then(|| {
            Kind::Handle(Box::new(Handler {
                result: self.close(&c),
                ..handler.clone()
            }))
        });
        Conclusion::new(ty, typings).storing(form)
    }

    fn computation(&self, result: Type) -> Type {
        if self.style == Style::Direct {
            result
        } else {
            Type::monad(result)
        }
    }

    fn result_type(&mut self, computation: &mut Typed, demand: Demand) -> Type {
        if self.style == Style::Direct {
            return computation.ty.clone();
        }
        let exposed = self.exposed(computation, || Type::monad(Type::bot()));
        exposed.result().cloned().unwrap_or_else(|| {
            self.expect_subtype(
                computation,
                &Type::monad(Type::variable(&"A".into(), self.level(), Type::top())),
                demand,
            );
            if let Some(Finding::Error(error)) = self.findings.last_mut() {
                error.hint.get_or_insert(Hint::MissingReturn);
            }
            computation.ty = Type::invalid();
            Type::invalid()
        })
    }

    /// What a clause gives, which must make sense outside it.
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

    /// For the whole tree of a checked handler: whether it would still check if its type were not stored.
    pub(super) fn can_infer_handler(&mut self, node: &Typed) -> bool {
        let Kind::Handle(handler) = node.term.kind() else {
            return true;
        };
        let context = node.context();
        let unstored = Handler {
            result: Type::omitted(),
            ..(**handler).clone()
        };
        self.within(&context, |checker| {
            checker
                .infer(&unstored.around(handler.body.clone()))
                .is_valid()
        })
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
    let answer = rest
        .result()
        .filter(|_| style == Style::Monadic)
        .unwrap_or(rest);
    types.push(Type::arrow(answer.clone(), ty.clone()));
    types
}
