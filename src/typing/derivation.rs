//! Derivations, under the papers' rule names.

use std::rc::Rc;

use crate::calculus::print::Surroundings;
use crate::calculus::{Kind, Term, Type};
use crate::support::{List, Name, deep};

#[derive(Clone)]
pub struct Derivation {
    pub rule: Rule,
    pub conclusion: Judgement,
    pub premises: Vec<Rc<Derivation>>,
    /// Brandt's `/Fix`: the premises may use the conclusion as a hypothesis.
    pub is_assumed: bool,
}

#[derive(Clone)]
pub enum Judgement {
    /// The type is missing where checking failed. Its variables are opened; the term's are indices.
    Typing {
        context: Context,
        term: Term,
        ty: Option<Type>,
    },
    Subtyping {
        sub: Type,
        sup: Type,
    },
}

#[derive(Clone)]
pub enum Assumption {
    Term(Name, Type),
    /// An opened variable, which knows its name and bound.
    Type(Type),
}

#[derive(Clone, Default)]
pub struct Context(pub List<Assumption>);

impl Context {
    pub fn surroundings(&self) -> Surroundings {
        let mut names = Surroundings::default();
        for assumption in self.0.oldest_first() {
            match assumption {
                Assumption::Term(name, _) => names.terms.push(name.clone()),
                Assumption::Type(variable) => names.types.push(variable.to_string().into()),
            }
        }
        names
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// The rule for the form of the term.
    Typing,
    Subsumption,
    Refl,
    Trans,
    Top,
    Bot,
    Base,
    Variable,
    Arrow,
    Monad,
    RecordWidth,
    RecordDepth,
    RecordPermutation,
    /// All three at once, as a recursive derivation needs.
    Record,
    Variant,
    Ref,
    Forall,
    Amber,
    Unfold,
    Fold,
    Hypothesis,
    /// No rule concludes this.
    Failed,
    /// It was not looked at, since an earlier premise failed.
    Unexamined,
}

impl Derivation {
    pub fn new(rule: Rule, conclusion: Judgement, premises: Vec<Rc<Derivation>>) -> Rc<Derivation> {
        Rc::new(Derivation { rule, conclusion, premises, is_assumed: false })
    }

    pub fn subtyping(rule: Rule, sub: &Type, sup: &Type, premises: Vec<Rc<Derivation>>) -> Rc<Derivation> {
        Derivation::new(rule, Judgement::Subtyping { sub: sub.clone(), sup: sup.clone() }, premises)
    }

    /// S-Trans.
    pub fn then(self: Rc<Self>, next: Rc<Derivation>) -> Rc<Derivation> {
        Derivation::subtyping(Rule::Trans, &self.source(), &next.target(), vec![self, next])
    }

    /// T-Sub.
    pub fn subsumed(self: Rc<Self>, by: Rc<Derivation>) -> Rc<Derivation> {
        let mut conclusion = self.conclusion.clone();
        if let Judgement::Typing { ty, .. } = &mut conclusion {
            *ty = Some(by.target());
        }
        Derivation::new(Rule::Subsumption, conclusion, vec![self, by])
    }

    /// The left side of a subtyping, or the type of a typing.
    pub fn source(&self) -> Type {
        match &self.conclusion {
            Judgement::Subtyping { sub, .. } => sub.clone(),
            Judgement::Typing { .. } => self.target(),
        }
    }

    /// The right side of a subtyping, or the type of a typing.
    pub fn target(&self) -> Type {
        match &self.conclusion {
            Judgement::Subtyping { sup, .. } => sup.clone(),
            Judgement::Typing { ty, .. } => ty.clone().unwrap_or_else(Type::top),
        }
    }

    pub fn rule_name(&self) -> String {
        let name = match (self.rule, &self.conclusion) {
            (Rule::Typing, Judgement::Typing { term, .. }) => typing_rule(term.kind()),
            (Rule::Subsumption | Rule::Typing, _) => "T-Sub",
            (Rule::Refl, _) => "S-Refl",
            (Rule::Trans, _) => "S-Trans",
            (Rule::Top, _) => "S-Top",
            (Rule::Bot, _) => "S-Bot",
            (Rule::Base, _) => "S-Base",
            (Rule::Variable, _) => "S-TVar",
            (Rule::Arrow, _) => "S-Arrow",
            (Rule::Monad, _) => "S-Mon",
            (Rule::RecordWidth, _) => "S-RcdWidth",
            (Rule::RecordDepth, _) => "S-RcdDepth",
            (Rule::RecordPermutation, _) => "S-RcdPerm",
            (Rule::Record, _) => "S-Rcd",
            (Rule::Variant, _) => "S-Variant",
            (Rule::Ref, _) => "S-Ref",
            (Rule::Forall, _) => "S-All",
            (Rule::Amber, _) => "S-Amber",
            (Rule::Unfold, _) => "Unfold",
            (Rule::Fold, _) => "Fold",
            (Rule::Hypothesis, _) => "Hyp",
            (Rule::Failed, _) => "fails",
            (Rule::Unexamined, _) => "not reached",
        };
        if self.is_assumed { format!("{}/Fix", name.trim_start_matches("S-")) } else { name.to_owned() }
    }
}

fn typing_rule(form: &Kind) -> &'static str {
    match form {
        Kind::Var(_) => "T-Var",
        Kind::Constant(_) | Kind::Literal(_) => "T-Const",
        Kind::Lambda { .. } => "T-Abs",
        Kind::Apply(..) => "T-App",
        Kind::Return(_) => "T-Mon",
        Kind::Bind { .. } => "T-Let",
        Kind::Record(_) => "T-Rcd",
        Kind::Project(..) => "T-Proj",
        Kind::Location(_) => "T-Loc",
        Kind::Defined(_) => "T-Def",
        Kind::Operate(..) => "T-Prim",
        Kind::If(..) => "T-If",
        Kind::Let { .. } => "T-PureLet",
        Kind::Ascribe(..) => "T-As",
        Kind::TypeLambda { .. } => "T-TAbs",
        Kind::TypeApply(..) => "T-TApp",
        Kind::Tag(..) => "T-Tag",
        Kind::Case(..) => "T-Case",
        Kind::Fold(..) => "T-Fold",
        Kind::Unfold(_) => "T-Unfold",
    }
}

impl Drop for Derivation {
    fn drop(&mut self) {
        deep(|| self.premises.clear());
    }
}
