//! A translation while its types and its evidence are still being inferred.

use rustc_hash::FxHashMap;

use super::scheme::{Parameter, Scheme, variable_name};
use super::unify::{Mono, Types};
use crate::calculus::{Arm, Group, Kind, Pattern, Site, Substitutions, Term, Type, Written};
use crate::support::{Halt, Meter, Name, Span, deep};
use crate::typing::unpointed_part;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Draft(usize);

#[derive(Clone)]
pub enum DraftKind {
    /// Its own place tells it from all other variables, and its binder points to it.
    Variable,
    /// Another draft. Evidence is wanted first, and filled in once it is known.
    Same(Draft),
    /// The form of this term, around other parts. It binds nothing.
    Form(Term, Vec<Draft>),
    Lambda {
        name: Name,
        variable: Draft,
        annotation: Mono,
        body: Draft,
    },
    Let {
        name: Name,
        variable: Draft,
        value: Draft,
        body: Draft,
        is_monadic: bool,
    },
    TypeLambda(Mono, Draft),
    TypeApply(Draft, Mono),
    Fold(Mono, Draft),
    /// The same for a cell that was written with `::`.
    ListCell(Mono, Draft),
    /// A tag, at the type of its variant.
    Inject(Mono, Draft),
    Case {
        subject: Draft,
        arms: Vec<DraftArm>,
        site: Site,
    },
    /// One function of a recursive group. A single one of a pointed type becomes this `fix`.
    Recursive {
        functions: Vec<DraftFunction>,
        selected: usize,
        fix: Term,
    },
}

#[derive(Clone)]
pub struct DraftArm {
    pub pattern: Pattern,
    pub variables: Vec<Draft>,
    pub body: Draft,
}

#[derive(Clone)]
pub struct DraftFunction {
    pub name: Name,
    pub variable: Draft,
    pub ty: Mono,
    pub body: Draft,
}

pub struct Drafts(Vec<(DraftKind, Span)>);

impl Default for Drafts {
    fn default() -> Self {
        Drafts(vec![(DraftKind::Variable, Span::NONE)])
    }
}

impl Drafts {
    pub fn add(&mut self, node: DraftKind) -> Draft {
        self.0.push((node, Span::NONE));
        Draft(self.0.len() - 1)
    }

    pub fn place(&mut self, draft: Draft, span: Span) -> Draft {
        self.0.push((DraftKind::Same(draft), span));
        Draft(self.0.len() - 1)
    }

    /// The variable of a binder just outside the whole draft.
    pub fn outer_variable(&self) -> Draft {
        Draft(0)
    }

    pub fn fill(&mut self, hole: Draft, draft: Draft) {
        self.0[hole.0].0 = DraftKind::Same(draft);
    }

    pub fn closed(&mut self, term: Term) -> Draft {
        self.add(DraftKind::Form(term, Vec::new()))
    }

    pub fn form<const N: usize>(
        &mut self,
        parts: [Draft; N],
        build: impl FnOnce([Term; N]) -> Term,
    ) -> Draft {
        self.add(DraftKind::Form(
            build(parts.map(|_| Term::var(0))),
            parts.into(),
        ))
    }

    pub fn apply(&mut self, function: Draft, argument: Draft) -> Draft {
        self.form([function, argument], |[function, argument]| {
            function.apply(argument)
        })
    }

    pub fn project(&mut self, record: Draft, label: Name) -> Draft {
        self.form([record], |[record]| record.project(label))
    }
}

/// Turns a draft into a term, once all is known.
pub struct Writer<'w, 'a> {
    drafts: &'w Drafts,
    types: &'w mut Types<'a>,
    meter: &'a Meter,
    levels: FxHashMap<Draft, u32>,
    exported: FxHashMap<Mono, Type>,
    substitutions: Substitutions,
    depth: u32,
    type_depth: u32,
}

impl<'w, 'a> Writer<'w, 'a> {
    pub fn new(drafts: &'w Drafts, types: &'w mut Types<'a>, meter: &'a Meter) -> Self {
        let levels = FxHashMap::from_iter([(drafts.outer_variable(), 0)]);
        Writer {
            drafts,
            types,
            meter,
            levels,
            exported: FxHashMap::default(),
            substitutions: Substitutions::default(),
            depth: 1,
            type_depth: 0,
        }
    }

    pub fn term(&mut self, draft: Draft) -> Result<Term, Halt> {
        self.meter.tick()?;
        let (node, span) = &self.drafts.0[draft.0];
        deep(|| {
            Ok(match node {
                DraftKind::Variable => Term::level(self.levels[&draft], self.depth),
                DraftKind::Same(other) if span.is_known() => self.term(*other)?.spanning(*span),
                DraftKind::Same(other) => self.term(*other)?,
                DraftKind::Form(form, parts) => {
                    form.with_children(parts.iter().map(|part| self.term(*part)).collect::<Result<
                        Vec<_>,
                        _,
                    >>(
                    )?)
                }
                DraftKind::Lambda {
                    name,
                    variable,
                    annotation,
                    body,
                } => Term::lambda(
                    name.clone(),
                    self.ty(*annotation),
                    self.under(&[*variable], *body)?,
                ),
                DraftKind::Let {
                    name,
                    variable,
                    value,
                    body,
                    is_monadic,
                } => {
                    let name = name.clone();
                    let value = self.term(*value)?;
                    let body = self.under(&[*variable], *body)?;
                    if *is_monadic {
                        Term::bind(name, value, body)
                    } else {
                        Term::new(Kind::Let { name, value, body })
                    }
                }
                DraftKind::TypeLambda(variable, body) => {
                    let name = self.open(*variable);
                    let body = self.term(*body)?;
                    self.type_depth -= 1;
                    Term::type_lambda(name, Type::top(), body)
                }
                DraftKind::TypeApply(function, argument) => self
                    .term(*function)?
                    .instance(self.ty(*argument), Written::Explicit),
                DraftKind::Fold(ty, inner) => self.term(*inner)?.folded(self.ty(*ty)),
                DraftKind::ListCell(ty, cell) => {
                    Term::list_cell(Some(self.ty(*ty)), self.term(*cell)?)
                }
                DraftKind::Inject(ty, tagged) => Term::new(Kind::Ascribe(
                    self.term(*tagged)?,
                    self.ty(*ty),
                    Written::Implied,
                )),
                DraftKind::Case {
                    subject,
                    arms,
                    site,
                } => {
                    let subject = self.term(*subject)?;
                    let arm = |arm: &DraftArm| {
                        Ok(Arm {
                            pattern: arm.pattern.clone(),
                            body: self.under(&arm.variables, arm.body)?,
                            site: *site,
                        })
                    };
                    Term::new(Kind::Case(
                        subject,
                        arms.iter().map(arm).collect::<Result<_, Halt>>()?,
                    ))
                }
                DraftKind::Recursive {
                    functions,
                    selected,
                    fix,
                } => self.recursive(functions, *selected, fix)?,
            })
        })
    }

    fn recursive(
        &mut self,
        functions: &[DraftFunction],
        selected: usize,
        fix: &Term,
    ) -> Result<Term, Halt> {
        let variables: Vec<_> = functions.iter().map(|function| function.variable).collect();
        let names: Vec<_> = functions
            .iter()
            .map(|function| function.name.clone())
            .collect();
        let types: Vec<_> = functions
            .iter()
            .map(|function| self.ty(function.ty))
            .collect();
        let bodies = functions
            .iter()
            .map(|function| self.under(&variables, function.body))
            .collect::<Result<Vec<_>, _>>()?;
        if let ([name], [ty], [body]) = (&names[..], &types[..], &bodies[..])
            && unpointed_part(ty, self.meter)?.is_none()
        {
            let function = Term::lambda(name.clone(), ty.clone(), body.clone());
            return Ok(fix
                .clone()
                .instance(ty.clone(), Written::Explicit)
                .apply(function));
        }
        Ok(Group::new(
            names,
            types,
            bodies,
            Term::level(selected as u32, functions.len() as u32),
        )
        .into())
    }

    fn under(&mut self, variables: &[Draft], body: Draft) -> Result<Term, Halt> {
        self.levels
            .extend(variables.iter().copied().zip(self.depth..));
        self.depth += variables.len() as u32;
        let body = self.term(body);
        self.depth -= variables.len() as u32;
        body
    }

    fn open(&mut self, variable: Mono) -> Name {
        let name: Name = variable_name(self.type_depth as usize)
            .to_uppercase()
            .into();
        self.exported.insert(
            self.types.root(variable),
            Type::variable(&name, self.type_depth, Type::top()),
        );
        self.type_depth += 1;
        name
    }

    fn ty(&mut self, ty: Mono) -> Type {
        let exported = self.types.export(ty, &mut self.exported);
        self.substitutions.close(&exported, 0..self.type_depth, &[])
    }

    /// Quantifiers become quantifiers, and predicates become parameters.
    pub fn scheme(&mut self, scheme: &Scheme) -> Type {
        let opened: Vec<_> = (scheme.parameters.iter())
            .map(|parameter| match parameter {
                Parameter::Type(variable) => Ok(self.open(*variable)),
                Parameter::Evidence(predicate) => Err(self.ty(*predicate)),
            })
            .collect();
        opened
            .into_iter()
            .rev()
            .fold(self.ty(scheme.body), |body, parameter| match parameter {
                Ok(name) => Type::forall(name, Type::top(), body),
                Err(evidence) => Type::arrow(evidence, body),
            })
    }
}
