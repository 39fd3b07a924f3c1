//! From a draft to a term of the core, once all its types and its evidence are known.

use rustc_hash::FxHashMap;

use super::draft::{Draft, DraftArm, DraftFunction, DraftKind, Drafts};
use super::inference::Inference;
use super::scheme::{Parameter, Scheme, variable_name};
use super::unify::{Mono, Types};
use crate::calculus::{Arm, Group, Kind, Substitutions, Term, Type, Written};
use crate::support::{Halt, Meter, Name, deep};
use crate::typing::unpointed_part;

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
        let (node, span) = self.drafts.get(draft);
        deep(|| {
            Ok(match node {
                DraftKind::Variable => Term::level(self.levels[&draft], self.depth),
                DraftKind::Same(other) if span.is_known() => self.term(*other)?.spanning(*span),
                DraftKind::Same(other) => self.term(*other)?,
                DraftKind::Form(form, parts) => {
                    let parts: Result<Vec<_>, _> =
                        parts.iter().map(|part| self.term(*part)).collect();
                    form.with_children(parts?)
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

    /// Goes under the binder of a type variable, and gives its name.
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
        enum Prefix {
            Quantifier(Name),
            Evidence(Type),
        }
        let mut parameters = Vec::new();
        for parameter in &scheme.parameters {
            parameters.push(match *parameter {
                Parameter::Type(variable) => Prefix::Quantifier(self.open(variable)),
                Parameter::Evidence(predicate) => Prefix::Evidence(self.ty(predicate)),
            });
        }
        let mut ty = self.ty(scheme.body);
        for parameter in parameters.into_iter().rev() {
            ty = match parameter {
                Prefix::Quantifier(name) => Type::forall(name, Type::top(), ty),
                Prefix::Evidence(evidence) => Type::arrow(evidence, ty),
            };
        }
        ty
    }
}

impl Inference<'_> {
    /// The core's type for a scheme.
    pub fn core_type(&mut self, scheme: &Scheme) -> Type {
        Writer::new(&self.drafts, &mut self.types, self.core.meter).scheme(scheme)
    }
}
