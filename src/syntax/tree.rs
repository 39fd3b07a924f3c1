//! The surface tree of all the languages: names as written, and a span on everything.

use super::Command;
use crate::calculus::{Literal, Operator, Pattern};
use crate::support::{Name, Span, Spanned, deep};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    Core,
    Objects,
    ByValue,
    ByName,
    Ml,
}

impl Language {
    pub const ALL: [(&str, Language); 5] = [
        ("core", Language::Core),
        ("objects", Language::Objects),
        ("cbv", Language::ByValue),
        ("cbn", Language::ByName),
        ("ml", Language::Ml),
    ];

    pub fn name(self) -> &'static str {
        Language::ALL[self as usize].0
    }
}

pub type Word = Spanned<Name>;

pub enum Entry {
    Term(Expr),
    Def(Binding),
    /// `let name <= computation`, with no `in`.
    Let {
        name: Word,
        computation: Expr,
    },
    /// `let pattern <= t`, with no `in`. The computation gives a tuple that begins with a value for each of the names.
    Unpack {
        names: Vec<Name>,
        computation: Expr,
    },
    Alias {
        name: Word,
        parameters: Vec<Word>,
        body: TypeExpr,
    },
    Base {
        name: Word,
        parents: Vec<Word>,
    },
    Const {
        name: Word,
        ty: TypeExpr,
    },
    /// `class Same a => Ordered a { less : a -> a -> Bool }`; the head is a scheme.
    Class {
        head: TypeExpr,
        methods: Vec<(Word, TypeExpr)>,
    },
    Instance {
        head: TypeExpr,
        methods: Vec<Binding>,
    },
    /// `effect Name { op : A -> T R, ... }`
    Effect {
        name: Word,
        operations: Vec<(Word, TypeExpr)>,
    },
    Monad(Box<MonadDeclaration>),
    Command(Command),
}

/// `monad Name S A = body where { unit a = ..., bind m f = ... }`
pub struct MonadDeclaration {
    pub name: Word,
    pub parameters: Vec<Word>,
    pub body: TypeExpr,
    pub definitions: Vec<Binding>,
}

/// `f (x: A) : B = t`, after `def` or `let`.
pub struct Binding {
    pub name: Word,
    pub recursive: bool,
    pub parameters: Vec<Parameter>,
    pub result: Option<TypeExpr>,
    pub value: Expr,
    /// The further functions of a `rec`, each after an `and`.
    pub others: Vec<Binding>,
}

impl Binding {
    /// This one and the others.
    pub fn group(&self) -> impl Iterator<Item = &Binding> + Clone {
        std::iter::once(self).chain(&self.others)
    }
}

pub enum Parameter {
    Term {
        name: Word,
        annotation: Option<TypeExpr>,
    },
    Type {
        name: Word,
        bound: Option<TypeExpr>,
    },
    /// Any pattern but a name.
    Pattern {
        pattern: Pattern,
        annotation: Option<TypeExpr>,
    },
}

/// A tree that is dropped without overflowing the stack.
pub struct Tree<Form> {
    pub span: Span,
    form: Option<Box<Form>>,
}

impl<Form> Tree<Form> {
    pub fn new(span: Span, form: Form) -> Self {
        Tree {
            span,
            form: Some(Box::new(form)),
        }
    }

    pub fn form(&self) -> &Form {
        self.form
            .as_deref()
            .expect("a tree is emptied only as it is dropped")
    }

    pub fn spanning(mut self, span: Span) -> Self {
        self.span = span;
        self
    }
}

impl<Form> Drop for Tree<Form> {
    fn drop(&mut self) {
        deep(|| self.form = None);
    }
}

pub type Expr = Tree<Form>;

pub enum Form {
    Name(Name),
    Literal(Literal),
    Location(usize),
    /// `\` and `/\` alike.
    Lambda(Vec<Parameter>, Expr),
    Apply(Expr, Expr),
    TypeApply(Expr, TypeExpr),
    Return(Expr),
    List(Vec<Expr>),
    /// `head :: tail`
    Cons(Expr, Expr),
    /// `???`
    Hole,
    /// `first; rest` binds `_`, whose span is the semicolon's.
    Bind {
        name: Word,
        first: Expr,
        rest: Expr,
    },
    Let(Box<Binding>, Expr),
    Try {
        body: Expr,
        name: Word,
        handler: Expr,
    },
    /// `try body catch @result { clauses }`
    Handle {
        body: Expr,
        result: Option<TypeExpr>,
        clauses: Vec<HandlerClause>,
    },
    /// `M.(t)`
    InMonad(Word, Expr),
    If(Expr, Expr, Expr),
    Ascribe(Expr, TypeExpr),
    Operate(Operator, Expr, Expr),
    Record(Vec<(Word, Expr)>),
    Project(Expr, Word),
    Tag(Name, Option<Expr>),
    Case(Expr, Vec<CaseArm>),
    /// `let pattern = value in body`, or with `<=`.
    Unpack {
        pattern: Pattern,
        value: Expr,
        body: Expr,
        is_monadic: bool,
    },
    Object(Vec<(Word, Member)>),
    /// `target := value`, in the object calculus.
    Assign(Expr, Expr),
    /// Brackets whose contents were reported as an error and skipped.
    Skipped,
}

pub struct CaseArm {
    pub pattern: Pattern,
    pub body: Expr,
}

/// `op @X p k => body`, or without an operation `[p] => body`.
pub struct HandlerClause {
    pub operation: Option<Word>,
    pub type_names: Vec<Word>,
    pub parameters: Vec<Pattern>,
    pub body: Expr,
}

pub enum Member {
    Field(Expr),
    Method {
        this: Word,
        this_type: TypeExpr,
        body: Expr,
    },
}

pub type TypeExpr = Tree<TypeForm>;

pub enum TypeForm {
    /// A name with its arguments. Only ML allows a lower-case one.
    Named(Word, Vec<TypeExpr>),
    Arrow(TypeExpr, TypeExpr),
    Record(Vec<(Word, TypeExpr)>),
    Variant(Vec<(Word, TypeExpr)>),
    Forall {
        name: Word,
        bound: Option<TypeExpr>,
        body: TypeExpr,
    },
    Mu {
        name: Word,
        body: TypeExpr,
    },
    Object(Vec<(Word, MemberType)>),
    /// ML's `(P, Q) => body`.
    Qualified(Vec<TypeExpr>, TypeExpr),
}

pub struct MemberType {
    pub is_method: bool,
    pub ty: TypeExpr,
}

/// A coercion of Brandt's Figure 6.1.
pub type CoercionExpr = Tree<CoercionForm>;

pub enum CoercionForm {
    /// A primitive or a variable. The type is the figure's subscript.
    Name(Name, Option<TypeExpr>),
    Then(Vec<CoercionExpr>),
    Fix(Word, CoercionExpr),
    /// Equations that may all use each other.
    Let(Vec<(Word, CoercionExpr)>, CoercionExpr),
    Arrow(CoercionExpr, CoercionExpr),
    Monad(CoercionExpr),
    Ref(CoercionExpr, CoercionExpr),
    Record(Vec<(Word, CoercionExpr)>),
    Variant(Vec<(Word, CoercionExpr)>),
    Forall {
        name: Word,
        bound: Option<CoercionExpr>,
        body: CoercionExpr,
    },
}

/// One line of a written derivation.
pub struct Inference {
    pub indent: usize,
    pub rule: Word,
    pub claim: Claim,
    pub span: Span,
}

pub enum Claim {
    Typing {
        context: Vec<Parameter>,
        term: Expr,
        ty: TypeExpr,
    },
    Subtyping(TypeExpr, TypeExpr),
}
