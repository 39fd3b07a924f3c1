//! The state of one inference, with its context. `infer.rs` has the rules.

use rustc_hash::FxHashMap;

use super::class_table::Classes;
use super::draft::{Draft, DraftKind, Drafts};
use super::scheme::{Parameter, Scheme, variable_name};
use super::unify::{Failure, Mono, Shape, Types};
use super::variation::Variation;
use crate::calculus::{Operator, Primitive, Type};
use crate::languages::{Core, SourceProblem, Translated};
use crate::support::{Binders, Name, Span};
use crate::syntax::Word;

pub struct Inference<'a> {
    pub classes: &'a Classes,
    pub core: Core<'a>,
    pub types: Types<'a>,
    pub drafts: Drafts,
    /// Figure 7's `P`: the predicates that evidence is still wanted for.
    pub wanted: Vec<Wanted>,
    /// The types that are not known yet and are compared, with the operator, or displayed, with none.
    pub compared: Vec<(Mono, Option<Operator>, Span)>,
    /// The type variables of annotations.
    pub annotated: Vec<(Word, Mono)>,
    pub binders: Binders,
    pub locals: Vec<(Draft, Scheme)>,
    /// The types at which `fix` is used.
    pub recursive: Vec<(Mono, Span)>,
    pub holes: Vec<Hole>,
    /// Which derivation is being built, and how many local `let`s it has passed.
    pub variation: Variation,
    pub let_count: usize,
    /// Whether one of them takes evidence that is only about the variables of its context.
    pub abstracts_outer_evidence: bool,
    /// Kept only for an editor.
    pub log: Option<Log>,
}

/// What an inference has met. The types go on being refined after they are logged.
#[derive(Default)]
pub struct Log {
    pub terms: Vec<(Span, Mono)>,
    pub variables: Vec<(Span, Scheme)>,
    /// The type arguments of each use of a name.
    pub instances: Vec<(Span, Vec<Mono>)>,
}

/// A predicate, and the place in the translation for its evidence.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub predicate: Mono,
    pub hole: Draft,
    pub span: Span,
}

/// A `???`, with the local names around it.
pub struct Hole {
    pub span: Span,
    pub ty: Mono,
    pub locals: Vec<(Name, Mono)>,
}

/// A translation and its type.
pub type Inferred = (Draft, Mono);

/// The same, with the place of its source.
pub type Located = (Inferred, Span);

/// A `let` whose variable is in scope, and whose body is not translated yet.
pub struct Open {
    name: Name,
    variable: Draft,
    value: Draft,
    is_monadic: bool,
}

impl<'a> Inference<'a> {
    pub fn new(classes: &'a Classes, core: Core<'a>) -> Self {
        Inference::varied(classes, core, Variation::Principal)
    }

    pub fn varied(classes: &'a Classes, core: Core<'a>, variation: Variation) -> Self {
        Inference {
            classes,
            core,
            types: Types::new(core.meter),
            drafts: Drafts::default(),
            wanted: Vec::new(),
            compared: Vec::new(),
            annotated: Vec::new(),
            binders: Binders::default(),
            locals: Vec::new(),
            recursive: Vec::new(),
            holes: Vec::new(),
            variation,
            let_count: 0,
            abstracts_outer_evidence: false,
            log: None,
        }
    }

    /// Begins a `let`, and brings its variable into scope.
    pub fn open(&mut self, name: &Name, value: Draft, scheme: Scheme, is_monadic: bool) -> Open {
        Open {
            name: name.clone(),
            variable: self.enter(name, scheme),
            value,
            is_monadic,
        }
    }

    /// Puts the `let`s around a body, and takes their variables out of scope.
    pub fn close(&mut self, opened: impl Into<Vec<Open>>, (mut body, ty): Inferred) -> Inferred {
        for open in opened.into().into_iter().rev() {
            self.leave();
            body = self.drafts.add(DraftKind::Let {
                name: open.name,
                variable: open.variable,
                value: open.value,
                body,
                is_monadic: open.is_monadic,
            });
        }
        (body, ty)
    }

    /// Brings a name into scope, and gives its variable.
    pub fn enter(&mut self, name: &Name, scheme: Scheme) -> Draft {
        let variable = self.drafts.add(DraftKind::Variable);
        if let Some(log) = &mut self.log {
            log.variables.push((name.span(), scheme.clone()));
        }
        self.binders.push(name);
        self.locals.push((variable, scheme));
        variable
    }

    /// Keeps the program from naming the innermost variable, which the translation has made up.
    pub fn hide_innermost(&mut self) {
        self.binders.pop();
        self.binders.push(&"_".into());
    }

    pub fn leave(&mut self) {
        self.binders.pop();
        self.locals.pop();
    }

    /// The types as they are printed. A rigid variable keeps its name, and the others are named as they occur.
    pub fn shown(&mut self, types: &[Mono]) -> Vec<Type> {
        let variables = self.types.variables(types, 0);
        let mut taken = Vec::new();
        for variable in &variables {
            if let Shape::Rigid(name) = self.types.shape(*variable) {
                taken.push(name);
            }
        }
        let mut unused = (0..)
            .map(|number| Name::from(variable_name(number)))
            .filter(|name| !taken.contains(name));
        let mut known = FxHashMap::default();
        for (variable, level) in variables.into_iter().zip(0..) {
            let name = match self.types.shape(variable) {
                Shape::Rigid(name) => name,
                _ => unused.next().expect("the names never run out"),
            };
            known.insert(variable, Type::variable(&name, level, Type::top()));
        }
        types
            .iter()
            .map(|ty| self.types.export(*ty, &mut known))
            .collect()
    }

    pub fn shown_alone(&mut self, ty: Mono) -> Type {
        self.shown(&[ty]).remove(0)
    }

    /// Adds a predicate to `P`, and gives the place for its evidence.
    pub fn want(&mut self, predicate: Mono, span: Span) -> Draft {
        let hole = self.drafts.add(DraftKind::Variable);
        self.wanted.push(Wanted {
            predicate,
            hole,
            span,
        });
        hole
    }

    /// Applies a term to the types of a scheme, and to evidence that is yet to be found.
    pub fn instance(&mut self, term: Draft, scheme: &Scheme, span: Span) -> Inferred {
        if let Some(log) = &mut self.log {
            log.instances.push((span, scheme.variables()));
        }
        let applied = scheme
            .parameters
            .iter()
            .fold(term, |function, parameter| match *parameter {
                Parameter::Type(ty) => self.drafts.add(DraftKind::TypeApply(function, ty)),
                Parameter::Evidence(predicate) => {
                    let evidence = self.want(predicate, span);
                    self.drafts.apply(function, evidence)
                }
            });
        (applied, scheme.body)
    }

    /// A use of the local variable at `level`.
    pub fn local(&mut self, level: usize, span: Span) -> Inferred {
        let (variable, scheme) = self.locals[level].clone();
        let mut copies = FxHashMap::default();
        let mut copy = |ty| self.types.instantiate(ty, &mut copies);
        let parameter = |parameter: &Parameter| match *parameter {
            Parameter::Type(variable) => Parameter::Type(copy(variable)),
            Parameter::Evidence(predicate) => Parameter::Evidence(copy(predicate)),
        };
        let scheme = Scheme {
            parameters: scheme.parameters.iter().map(parameter).collect(),
            body: copy(scheme.body),
        };
        self.instance(variable, &scheme, span)
    }

    pub fn primitive(&mut self, primitive: Primitive) -> Mono {
        self.types.formed(primitive.into(), Vec::new())
    }

    pub fn tuple(&mut self, parts: Vec<Mono>) -> Mono {
        self.types
            .formed(Type::tuple(parts.iter().map(|_| Type::top())), parts)
    }

    pub fn list_of(&mut self, element: Mono) -> Mono {
        self.types.formed(Type::list(Type::top()), vec![element])
    }

    /// Unifies the type of the term at `span` with the one that it must have.
    pub fn require(&mut self, found: Mono, expected: Mono, span: Span) -> Translated<()> {
        let Err(Failure(left, right, reason)) = self.types.unify(found, expected) else {
            return Ok(self.core.meter.status()?);
        };
        // An editor has the error already, and wants the types that come after it.
        if self.log.is_some() {
            return Ok(());
        }
        let Ok([found, expected, left, right]) =
            <[Type; 4]>::try_from(self.shown(&[found, expected, left, right]))
        else {
            unreachable!("there is one for each")
        };
        Err(SourceProblem::Clash {
            found,
            expected,
            parts: [left, right],
            reason,
        }
        .at(span))
    }
}
