//! The state of one inference, with its context. `infer.rs` has the rules.

use super::super::{Core, SourceProblem, Translated};
use super::class_table::Classes;
use super::draft::{Draft, DraftKind, Drafts};
use super::observation::Log;
use super::scheme::Scheme;
use super::unify::{Failure, Mono, Types};
use crate::calculus::{Operator, Primitive, Type};
use crate::support::{Binders, Name, Span};
use crate::syntax::Word;

pub struct Inference<'a> {
    pub classes: &'a Classes,
    pub core: Core<'a>,
    pub types: Types<'a>,
    pub drafts: Drafts,
    /// Figure 7's `P`: the predicates that evidence is still wanted for.
    pub wanted: Vec<Wanted>,
    /// The types that are compared, or without an operator displayed, and are not known yet.
    pub compared: Vec<(Mono, Option<Operator>, Span)>,
    /// The type variables of annotations.
    pub annotated: Vec<(Word, Mono)>,
    pub binders: Binders,
    pub locals: Vec<(Draft, Scheme)>,
    /// The types at which `fix` is used.
    pub recursive: Vec<(Mono, Span)>,
    pub holes: Vec<Hole>,
    /// Kept only for an editor.
    pub log: Option<Log>,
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

/// A `let` whose variable is in scope, and whose body is not translated yet.
pub struct Open {
    name: Name,
    variable: Draft,
    value: Draft,
    is_monadic: bool,
}

impl<'a> Inference<'a> {
    pub fn new(classes: &'a Classes, core: Core<'a>) -> Self {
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
            log: None,
        }
    }

    pub fn open(&mut self, name: &Name, value: Draft, scheme: Scheme, is_monadic: bool) -> Open {
        Open {
            name: name.clone(),
            variable: self.enter(name, scheme),
            value,
            is_monadic,
        }
    }

    pub fn close(
        &mut self,
        opened: impl IntoIterator<Item = Open, IntoIter: DoubleEndedIterator>,
        (body, ty): Inferred,
    ) -> Inferred {
        let close = |body,
                     Open {
                         name,
                         variable,
                         value,
                         is_monadic,
                     }| {
            self.leave();
            self.drafts.add(DraftKind::Let {
                name,
                variable,
                value,
                body,
                is_monadic,
            })
        };
        (opened.into_iter().rev().fold(body, close), ty)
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

    /// For a variable that the translation has made up.
    pub fn hide_innermost(&mut self) {
        self.binders.pop();
        self.binders.push(&"_".into());
    }

    pub fn leave(&mut self) {
        self.binders.pop();
        self.locals.pop();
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
