//! A call with all its arguments: the order in which they are checked, and the type arguments that the
//! function is given on the way. The rules themselves are T-App and T-TApp.

use super::arguments::Argument;
use super::blame::argument_demand;
use super::{Checker, Conclusion, Expected};
use crate::calculus::{Kind, Term, Type, TypeKind, Written};
use crate::typing::{Problem, Typed};

/// `mu X. forall A. X` would take type arguments for ever.
const MOST_INSTANTIATIONS: usize = 64;

impl Checker<'_> {
    pub(super) fn call(&mut self, term: &Term, expected: &Expected) -> Typed {
        let (mut head, mut spine) = term.spine();
        // A function whose type is given is not taken apart.
        if let Some(last) = spine.iter().rposition(|call| self.is_given(call)) {
            head = spine[last];
            spine.drain(..=last);
        }
        let is_call = |node: &&Term| matches!(node.kind(), Kind::Apply(..));
        // Each type argument stands alone, and the term arguments between them stay together.
        let runs: Vec<_> = spine.chunk_by(|a, b| is_call(a) && is_call(b)).collect();
        let mut function = self.head(head, runs[0]);
        let declared = function.ty.clone();
        for (number, run) in runs.iter().enumerate() {
            function = match run[0].kind() {
                Kind::TypeApply(_, argument, written) => self.conclude(run[0], |checker| {
                    checker.type_application(function, argument, *written)
                }),
                _ if number + 1 == runs.len() => {
                    self.apply_to_all(function, &declared, run, expected)
                }
                _ => self.apply_to_all(function, &declared, run, &Expected::NOTHING),
            };
        }
        function
    }

    /// The tree of what a call begins with. `first` is the first run of applications around it.
    fn head(&mut self, head: &Term, first: &[&Term]) -> Typed {
        if head.is_restricted() {
            return self.conclude(head, |checker| checker.constant(head));
        }
        if !self.awaits_type(head) {
            return self.infer(head);
        }
        // `(\x. t) u` gives `x` the type of `u`, as `let x = u in t` would.
        let mut function = Type::omitted();
        for argument in first.iter().rev().filter_map(|call| call.kind().argument()) {
            let ty = if self.awaits_type(argument) {
                Type::omitted()
            } else {
                self.check_once(argument, &Expected::NOTHING).ty
            };
            function = Type::arrow(ty, function);
        }
        self.check(head, &self.expecting(&function))
    }

    /// `declared` is the type of the call's head, and `expected` is for the last of the `calls`.
    fn apply_to_all(
        &mut self,
        mut function: Typed,
        declared: &Type,
        calls: &[&Term],
        expected: &Expected,
    ) -> Typed {
        let arguments = calls.iter().filter_map(|call| call.kind().argument());
        let mut arguments: Vec<_> = arguments
            .map(|term| Argument { term, typed: None })
            .collect();
        for (position, call) in calls.iter().enumerate() {
            function = self.instantiate(function, &mut arguments[position..], expected);
            let parameter = self.expecting_function(&function).parameter();
            let argument = self.argument(&mut arguments[position], &parameter);
            let head = function.term.clone();
            function = self.conclude(call, |checker| {
                let earlier = checker.findings.len();
                let conclusion =
                    checker.application(function, argument, argument_demand(&head, call));
                if checker.findings.len() > earlier {
                    checker.name_open_parameter(declared, &head);
                }
                conclusion
            });
        }
        function
    }

    /// The type of `function`, as an expectation. If it is not a function, that is the error, and its arguments
    /// are expected to have an invalid type so that they cause no other.
    fn expecting_function(&mut self, function: &Typed) -> Expected {
        if !self.uses_expectations {
            return Expected::NOTHING;
        }
        let exposed = self.expose(&function.ty);
        let is_function = matches!(exposed.shape(), TypeKind::Arrow(..) | TypeKind::Bot);
        self.expecting(&if is_function {
            exposed
        } else {
            Type::invalid()
        })
    }

    /// The tree of an argument, which may have been checked already, before its parameter was known.
    fn argument(&mut self, argument: &mut Argument, parameter: &Expected) -> Typed {
        if let (Some(_), Some(ty)) = (&argument.typed, parameter.known()) {
            self.make_fit(argument, &ty);
        }
        argument
            .typed
            .take()
            .unwrap_or_else(|| self.check_once(argument.term, parameter))
    }

    /// Supplies the type arguments that `function` needs before it can take `arguments`.
    fn instantiate(
        &mut self,
        mut function: Typed,
        arguments: &mut [Argument],
        expected: &Expected,
    ) -> Typed {
        for _ in 0..MOST_INSTANTIATIONS {
            let (inferred, error) = match self.infer_type_arguments(&function, arguments, expected)
            {
                Ok(inferred) => (inferred, None),
                Err(error) => (vec![Type::invalid()], Some(error)),
            };
            if inferred.is_empty() {
                break;
            }
            for argument in inferred {
                let argument = self.close(&argument);
                let instance = Term::at(
                    function.term.span(),
                    Kind::TypeApply(function.term.clone(), argument.clone(), Written::Implied),
                );
                function = self.conclude(&instance, |checker| match error.clone() {
                    Some(error) => Conclusion {
                        premises: vec![function],
                        ..checker.failed(error)
                    },
                    None => checker.type_application(function, &argument, Written::Implied),
                });
            }
        }
        function
    }

    /// A polymorphic term in a place that wants one of its instances is given its type arguments.
    pub(super) fn instantiate_as_expected(&mut self, typed: Typed, expected: &Expected) -> Typed {
        let Some(wanted) = expected.partly_known() else {
            return typed;
        };
        if !typed.is_valid() || !is_polymorphic_where_not_wanted(&typed.ty, &wanted) {
            return typed;
        }
        let instance = self.instantiate(typed.clone(), &mut [], expected);
        let is_restricted = typed.term.is_restricted();
        if is_restricted || instance.is_valid() && self.holds(&instance.ty, &wanted) {
            instance
        } else {
            typed
        }
    }

    /// `fix` or `display` without an argument. Only its place can give it its type argument.
    pub(super) fn restricted_constant(&mut self, constant: &Term, expected: &Expected) -> Typed {
        let wanted = expected
            .partly_known()
            .filter(|ty| matches!(ty.shape(), TypeKind::Arrow(..)));
        self.conclude(constant, |checker| match wanted {
            Some(_) => checker.constant(constant),
            None => checker.failed(
                Problem::BareConstant(constant.global_name().unwrap_or_default().into()).unplaced(),
            ),
        })
    }
}

/// Whether `found` is a `forall` type, and `wanted` is of a form that no such type is below.
pub fn is_polymorphic_where_not_wanted(found: &Type, wanted: &Type) -> bool {
    let takes_any = matches!(
        wanted.shape(),
        TypeKind::Forall { .. } | TypeKind::Top | TypeKind::Free(_) | TypeKind::Gap(_)
    );
    let is_folded = wanted
        .unfolding()
        .is_some_and(|ty| matches!(ty.shape(), TypeKind::Forall { .. } | TypeKind::Mu { .. }));
    matches!(found.shape(), TypeKind::Forall { .. }) && !takes_any && !is_folded
}
