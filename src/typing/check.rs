//! Strong typing: Brunotte's Figure 9, one arm for each rule. The checker gives the term back with
//! the types that it inferred stored in it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::recorder::{NoteId, Recorder};
use super::subtyping::{NAMES_AVOIDED, variable_name};
use super::{Assumption, Demand, Derivation, Hint, Problem, Sequenced, Subsumption, Subtyping};
use super::{TypeError, Unreachable, Warning};
use crate::calculus::{Arm, EffectSet, Kind, Meaning, Operator, Primitive, Term, Type, TypeKind, Written};
use crate::support::{Name, Span, deep, nearest};

#[derive(Clone)]
pub struct Typed {
    pub term: Term,
    pub ty: Type,
    pub(super) note: NoteId,
}

pub(super) type Checked<T = Typed> = Result<T, TypeError>;

struct Local {
    name: Name,
    ty: Type,
    /// The bound term, for a variable of `let x =`.
    named: Option<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Monadic,
    /// For `cbv` and `cbn`, where any term may have effects: `let <=` needs no `T`, nor `fix` a pointed type.
    Direct,
}

pub struct Checker<'a> {
    pub subtyping: Subtyping<'a>,
    pub effects: EffectSet,
    pub style: Style,
    pub warnings: Vec<Warning>,
    locals: Vec<Local>,
    /// Opened, so that the variable at level n is the nth.
    pub(super) type_variables: Vec<Type>,
    pub(super) recorder: Option<Recorder>,
    /// Reduction shares closed subterms. Holding each keeps its address from being used again.
    shared: FxHashMap<usize, (Term, Typed)>,
}

impl<'a> Checker<'a> {
    pub fn new(subtyping: Subtyping<'a>, effects: EffectSet) -> Self {
        let (warnings, locals, type_variables, recorder, shared) = Default::default();
        Checker {
            subtyping,
            effects,
            style: Style::Monadic,
            warnings,
            locals,
            type_variables,
            recorder,
            shared,
        }
    }

    /// The strong derivation, or with `target` the weak one. If checking fails it is partial.
    pub fn derive(&mut self, term: &Term, target: Option<&Type>) -> (Option<Rc<Derivation>>, Checked) {
        self.recorder = Some(Recorder::default());
        let checked = self.infer(term).and_then(|typed| {
            target.into_iter().try_for_each(|target| self.require(&typed, target, Demand::Query))?;
            Ok(typed)
        });
        (self.recorder.take().and_then(|recorder| recorder.derivation(target.is_some())), checked)
    }

    pub fn infer(&mut self, term: &Term) -> Checked {
        self.subtyping.meter.tick()?;
        let is_shared = term.is_worth_remembering() && term.is_closed() && self.recorder.is_none();
        if is_shared && let Some((_, known)) = self.shared.get(&term.address()) {
            return Ok(known.clone());
        }
        let typed = deep(|| match term.kind() {
            // T-App and T-TApp, in `application.rs`
            Kind::Apply(..) | Kind::TypeApply(..) => self.application(term),
            _ => self.concluding(self.mark(), term, |checker| checker.rule(term)),
        })?;
        if is_shared {
            self.shared.insert(term.address(), (term.clone(), typed.clone()));
        }
        Ok(typed)
    }

    fn rule(&mut self, term: &Term) -> Checked<(Term, Type)> {
        let same = |ty| (term.clone(), ty);
        Ok(match term.kind() {
            // T-Var
            Kind::Var(index) => same(self.local(*index).ty.clone()),
            // T-Const
            Kind::Constant(constant) if matches!(constant.meaning, Meaning::Fix) => {
                return Err(Problem::BareFix.at(term.span()));
            }
            Kind::Constant(constant) => same(self.enabled(term, &constant.ty)?),
            Kind::Literal(literal) => same(literal.primitive().into()),
            Kind::Defined(definition) => same(self.enabled(term, &definition.ty)?),
            Kind::Location(location) => same(Type::reference(location.contents.clone())),
            // T-Abs
            Kind::Lambda { name, annotation, body } => {
                let from = self.open(annotation);
                let body = self.under(name, &from, None, body)?;
                (term.with_children([body.term]), Type::arrow(from, body.ty))
            }
            Kind::Apply(..) | Kind::TypeApply(..) => {
                unreachable!("`infer` takes a call with all its arguments")
            }
            // T-Mon
            Kind::Return(result) => {
                let result = self.infer(result)?;
                (term.with_children([result.term]), Type::monad(result.ty))
            }
            // T-Let
            Kind::Bind { name, first, rest } => {
                let [left, right] = Sequenced::of(name);
                let first = self.infer(first)?;
                if self.style == Style::Direct {
                    let rest = self.under(name, &first.ty, None, rest)?;
                    return Ok((term.with_children([first.term, rest.term]), rest.ty));
                }
                let bound = self.result_of(&first, left)?;
                let rest = self.under(name, &bound, None, rest)?;
                let result = self.result_of(&rest, right)?;
                let ty =
                    if matches!(rest.ty.shape(), TypeKind::Monad(_)) { rest.ty } else { Type::monad(result) };
                (term.with_children([first.term, rest.term]), ty)
            }
            // T-Rcd
            Kind::Record(fields) => {
                let fields = fields.try_map(|field| self.infer(field))?;
                let ty = Type::new(TypeKind::Record(fields.map(|field| field.ty.clone())));
                (term.with_children(fields.items.into_iter().map(|field| field.term)), ty)
            }
            // T-Proj
            Kind::Project(record, label) => {
                let record = self.infer(record)?;
                let ty = self.field_of(&record, label, term.span())?;
                (term.with_children([record.term]), ty)
            }
            // T-Prim
            Kind::Operate(operator, left, right) => {
                let (left, right) = (self.infer(left)?, self.infer(right)?);
                let operand = self.operand_type(*operator, &left, &right)?;
                self.require(&left, &operand, Demand::Operand(*operator))?;
                self.require(&right, &operand, Demand::Operand(*operator))?;
                (term.with_children([left.term, right.term]), operator.signature().result.into())
            }
            // T-If
            Kind::If(test, yes, no) => {
                let test = self.infer(test)?;
                self.require(&test, &Primitive::Bool.into(), Demand::Condition)?;
                let branches = [self.infer(yes)?, self.infer(no)?];
                let ty = self.join_of(&branches)?;
                (term.with_children([test].into_iter().chain(branches).map(|part| part.term)), ty)
            }
            // T-PureLet
            Kind::Let { name, value, body } => {
                let value = self.infer(value)?;
                let body = self.under(name, &value.ty, Some(value.term.span()), body)?;
                (term.with_children([value.term, body.term]), body.ty)
            }
            // T-As
            Kind::Ascribe(inner, target, written) => {
                let (inner, target) = (self.infer(inner)?, self.open(target));
                let is_explicit = *written == Written::Explicit;
                let demand = if is_explicit { Demand::Ascription } else { Demand::ResultType };
                if !self.is_introduction(&inner, &target)? {
                    self.require(&inner, &target, demand)?;
                }
                (
                    if is_explicit || self.recorder.is_some() {
                        term.with_children([inner.term])
                    } else {
                        inner.term
                    },
                    target,
                )
            }
            // T-TAbs
            Kind::TypeLambda { name, bound, body } => {
                let (level, bound) = (self.type_variables.len() as u32, self.open(bound));
                let outer = self.type_variables.iter().rev().take(NAMES_AVOIDED);
                let taken: Vec<_> = outer
                    .filter_map(|own| {
                        if let TypeKind::Free(own) = own.kind() { Some(own.name.clone()) } else { None }
                    })
                    .collect();
                let variable = Type::variable(&variable_name(name, level, &taken), level, bound.clone());
                self.type_variables.push(variable.clone());
                let body = self.assuming(|| Assumption::Type(variable), body);
                self.type_variables.pop();
                let Typed { term: body, ty, .. } = body?;
                let ty = TypeKind::Forall { name: name.clone(), bound, body: ty.close(level..level + 1) };
                (term.with_children([body]), Type::new(ty))
            }
            // T-Tag
            Kind::Tag(tag, payload) => {
                let payload = self.infer(payload)?;
                let tags = std::iter::once((tag.clone(), payload.ty)).collect();
                (term.with_children([payload.term]), Type::new(TypeKind::Variant(tags)))
            }
            // T-Case
            Kind::Case(subject, arms) => {
                let subject = self.infer(subject)?;
                let payloads = self.payloads(&subject, arms, term.span())?;
                let body = |(arm, payload): (&Arm, &Type)| self.under(&arm.name, payload, None, &arm.body);
                let bodies = arms.iter().zip(&payloads).map(body).collect::<Checked<Vec<_>>>()?;
                let ty = self.join_of(&bodies)?;
                (term.with_children([subject].into_iter().chain(bodies).map(|part| part.term)), ty)
            }
            // T-Fold
            Kind::Fold(target, inner) => {
                let inner = self.infer(inner)?;
                let target =
                    target.as_ref().map_or_else(|| self.list_type(&inner.ty), |ty| Ok(ty.clone()))?;
                let opened = self.open(&target);
                let unfolded = opened
                    .unfolding()
                    .ok_or_else(|| Problem::NotRecursive(opened.clone()).at(term.span()))?;
                self.require(&inner, &unfolded, Demand::Fold)?;
                (Term::at(term.span(), Kind::Fold(Some(target), inner.term)), opened)
            }
            // T-Unfold
            Kind::Unfold(inner) => {
                let inner = self.infer(inner)?;
                let ty = self.unfolding_of(&inner)?;
                (term.with_children([inner.term]), ty)
            }
        })
    }

    /// Without subsumption, `as` still injects a tag into its variant, and eliminates an empty type.
    fn is_introduction(&mut self, inner: &Typed, target: &Type) -> Checked<bool> {
        Ok(match (inner.term.kind(), inner.ty.shape(), target.shape()) {
            _ if self.subsumes() => false,
            (Kind::Tag(tag, _), TypeKind::Variant(own), TypeKind::Variant(tags)) => match tags.get(tag) {
                Some(payload) => self.subtyping.holds(&own.items[0], payload)?,
                None => false,
            },
            (_, TypeKind::Variant(tags), _) => tags.is_empty(),
            (_, shape, _) => matches!(shape, TypeKind::Bot),
        })
    }

    fn subsumes(&self) -> bool {
        self.subtyping.rules.subsumption == Subsumption::On
    }

    fn local(&self, index: u32) -> &Local {
        &self.locals[self.locals.len() - 1 - index as usize]
    }

    /// A type in the term, with its loose indices replaced by the variables that they stand for.
    pub(super) fn open(&self, ty: &Type) -> Type {
        ty.instantiate(&self.type_variables)
    }

    /// The other way round, for storing an inferred type in the term.
    pub(super) fn close(&self, ty: &Type) -> Type {
        ty.close(0..self.type_variables.len() as u32)
    }

    fn under(&mut self, name: &Name, ty: &Type, named: Option<Span>, body: &Term) -> Checked {
        self.locals.push(Local { name: name.clone(), ty: ty.clone(), named });
        let body = self.assuming(|| Assumption::Term(name.clone(), ty.clone()), body);
        self.locals.pop();
        body
    }

    fn assuming(&mut self, assumption: impl FnOnce() -> Assumption, body: &Term) -> Checked {
        if let Some(recorder) = &mut self.recorder {
            recorder.context.0.push(assumption());
        }
        let body = self.infer(body);
        if let Some(recorder) = &mut self.recorder {
            recorder.context.0.pop();
        }
        body
    }

    pub(super) fn mark(&self) -> usize {
        self.recorder.as_ref().map_or(0, Recorder::mark)
    }

    /// Applies a rule to `term`. Its premises are all that has been checked since `mark`.
    pub(super) fn concluding(
        &mut self,
        mark: usize,
        term: &Term,
        rule: impl FnOnce(&mut Self) -> Checked<(Term, Type)>,
    ) -> Checked {
        let (term, ty) = rule(self).map_err(|error| self.failing(mark, term, error))?;
        let note = self.recorder.as_mut().map(|recorder| recorder.conclude(mark, &term, Some(&ty)));
        Ok(Typed { term, ty, note: note.unwrap_or_default() })
    }

    /// Notes that `term` has no type. An error that has no place yet gets the term's.
    pub(super) fn failing(&mut self, mark: usize, term: &Term, error: TypeError) -> TypeError {
        if let Some(recorder) = &mut self.recorder {
            recorder.conclude(mark, term, None);
        }
        TypeError { span: if error.span.is_known() { error.span } else { term.span() }, ..error }
    }

    /// That a command's `sub <: sup` holds.
    pub fn require_subtype(&mut self, sub: &Type, sup: &Type, span: Span) -> Checked<()> {
        let stand_in = Term::opaque("_".into(), sub.clone()).spanning(span);
        let typed = self.infer(&stand_in)?;
        self.require(&typed, sup, Demand::Query).map_err(|error| TypeError { hint: None, ..error })
    }

    /// The premise `A <: B` of a rule, where `A` is the strong type of a subterm.
    pub fn require(&mut self, typed: &Typed, expected: &Type, demand: Demand) -> Checked<()> {
        self.note_raised(typed, expected)?;
        let Some(refutation) = self.subtyping.refute(&typed.ty, expected)? else { return Ok(()) };
        let problem =
            Problem::Mismatch { found: typed.ty.clone(), expected: expected.clone(), demand, refutation };
        Err(self.blame(typed, problem))
    }

    pub(super) fn note_raised(&mut self, typed: &Typed, to: &Type) -> Checked<()> {
        if let Some(recorder) = &mut self.recorder {
            recorder.raise(typed.note, self.subtyping.derive(&typed.ty, to)?);
        }
        Ok(())
    }

    /// The type of a term that is about to be taken apart. `Bot` counts as `for_bot`.
    pub(super) fn exposed(&mut self, typed: &Typed, for_bot: impl FnOnce() -> Type) -> Checked<Type> {
        let exposed = self.subtyping.expose(&typed.ty)?;
        let exposed =
            if matches!(exposed.shape(), TypeKind::Bot) && self.subsumes() { for_bot() } else { exposed };
        self.note_raised(typed, &exposed)?;
        Ok(exposed)
    }

    fn enabled(&self, term: &Term, ty: &Type) -> Checked<Type> {
        let Some(effect) = term.effects().first_outside(self.effects) else { return Ok(ty.clone()) };
        let (name, is_hidden) =
            (term.global_name().unwrap_or_default().into(), matches!(term.kind(), Kind::Defined(_)));
        Err(Problem::EffectOff { effect, name, is_hidden }.at(term.span()))
    }

    /// `A`, for a term of type `T A`.
    pub fn result_of(&mut self, computation: &Typed, place: Sequenced) -> Checked<Type> {
        match self.exposed(computation, || Type::monad(Type::bot()))?.shape() {
            TypeKind::Monad(result) => Ok(result.clone()),
            _ => {
                let problem = Problem::NotAComputation { found: computation.ty.clone(), place };
                Err(self.blame(computation, problem))
            }
        }
    }

    fn field_of(&mut self, record: &Typed, label: &Name, span: Span) -> Checked<Type> {
        let least = || Type::new(TypeKind::Record(std::iter::once((label.clone(), Type::bot())).collect()));
        let exposed = self.exposed(record, least)?;
        let TypeKind::Record(fields) = exposed.shape() else {
            return Err(self.blame(record, Problem::NotARecord(record.ty.clone(), label.clone())));
        };
        fields.get(label).cloned().ok_or_else(|| {
            let nearest = nearest(label, fields.names().iter().map(|name| &**name));
            Problem::NoField { record: record.ty.clone(), label: label.clone(), nearest }.at(span)
        })
    }

    /// The first operand that fits just one of the operator's types decides.
    fn operand_type(&mut self, operator: Operator, left: &Typed, right: &Typed) -> Checked<Type> {
        let candidates = operator.signature().operands;
        for operand in [left, right].into_iter().filter(|_| candidates.len() > 1) {
            match self.subtyping.expose(&operand.ty)?.shape() {
                TypeKind::Primitive(primitive) if candidates.contains(primitive) => {
                    return Ok((*primitive).into());
                }
                TypeKind::Bot => {}
                _ => return Err(self.blame(operand, Problem::NotComparable(operator, operand.ty.clone()))),
            }
        }
        Ok(candidates[0].into())
    }

    fn join_of(&mut self, branches: &[Typed]) -> Checked<Type> {
        if let [first, others @ ..] = branches
            && !self.subsumes()
        {
            others.iter().try_for_each(|other| self.require(other, &first.ty, Demand::Branch))?;
            return Ok(first.ty.clone());
        }
        let join = self.subtyping.join_all(branches.iter().map(|branch| &branch.ty))?;
        branches.iter().try_for_each(|branch| self.note_raised(branch, &join))?;
        Ok(join)
    }

    /// What each arm's variable is bound to. Checks that the arms cover the subject's type.
    fn payloads(&mut self, subject: &Typed, arms: &[Arm], span: Span) -> Checked<Vec<Type>> {
        let exposed = self.exposed(subject, || Type::new(TypeKind::Variant(Default::default())))?;
        let TypeKind::Variant(tags) = exposed.shape() else {
            return Err(self.blame(subject, Problem::NotAVariant(subject.ty.clone())));
        };
        let mut uncovered: FxHashSet<&Name> = tags.names().iter().collect();
        let payloads = arms.iter().map(|arm| {
            let before = uncovered.len();
            match &arm.tag {
                Some(tag) => drop(uncovered.remove(tag)),
                None => uncovered.clear(),
            }
            let payload = arm.tag.as_ref().map(|tag| tags.get(tag).ok_or(tag));
            if uncovered.len() == before {
                let reason = match payload {
                    Some(Err(tag)) => {
                        Unreachable::NoSuchTag { tag: tag.clone(), subject: subject.ty.clone() }
                    }
                    _ => Unreachable::AlreadyCovered,
                };
                self.warnings.push(Warning { span: arm.span, reason });
            }
            payload.map_or_else(Type::top, |found| found.map_or_else(|_| Type::bot(), Type::clone))
        });
        let payloads = payloads.collect();
        let missing: Vec<Name> = tags.names().iter().filter(|tag| uncovered.contains(tag)).cloned().collect();
        if missing.is_empty() {
            Ok(payloads)
        } else {
            Err(Problem::NotExhaustive { subject: subject.ty.clone(), missing }.at(span))
        }
    }

    /// For one cell of a list literal: a list of the join of its head and the rest's elements.
    fn list_type(&mut self, cell: &Type) -> Checked<Type> {
        let mut element = Type::bot();
        if let TypeKind::Variant(tags) = cell.kind()
            && let Some(TypeKind::Record(pair)) = tags.get("Cons").map(Type::kind)
            && let TypeKind::Alias { arguments, .. } = pair.items[1].kind()
        {
            element = self.subtyping.join(&pair.items[0], &arguments[0])?;
        }
        Ok(self.close(&Type::list(element)))
    }

    /// Where a `mu` type equals its unfolding, `unfold` changes no type, so it may be used at any:
    /// reduction can narrow a `mu` type to one that is not.
    fn unfolding_of(&mut self, folded: &Typed) -> Checked<Type> {
        if self.subtyping.rules.recursion == super::RecursiveTypes::Equi && self.subsumes() {
            return Ok(folded.ty.unfolding().unwrap_or_else(|| folded.ty.clone()));
        }
        let least = || Type::mu("X", Type::bot());
        let unfolded = self.exposed(folded, least)?.unfolding();
        unfolded.ok_or_else(|| self.blame(folded, Problem::NotRecursive(folded.ty.clone())))
    }

    /// An error about a term, with a guess at the slip behind it.
    pub(super) fn blame(&mut self, culprit: &Typed, problem: Problem) -> TypeError {
        let local = match culprit.term.kind() {
            Kind::Var(index) => self.locals.iter().rev().nth(*index as usize),
            _ => None,
        };
        let bound_at = local
            .filter(|local| local.ty == culprit.ty)
            .and_then(|local| Some((local.name.clone(), local.named?)));
        let hint = Hint::guess(&mut self.subtyping, &culprit.term, &culprit.ty, &problem, bound_at);
        TypeError { hint, ..problem.at(culprit.term.span()) }
    }
}
