//! Derivations, under the papers' rule names.

use std::rc::Rc;

use crate::calculus::print::Surroundings;
use crate::calculus::{Kind, Term, Type, TypeKind};
use crate::support::{List, Name, deep};

/// A conclusion, the rule that gives it, and the derivations of its premises.
#[derive(Clone)]
pub struct Derivation {
    pub rule: Rule,
    pub conclusion: Judgement,
    pub premises: Vec<Rc<Derivation>>,
    /// Brandt's `/Fix`: the premises may use the conclusion as a hypothesis.
    pub is_assumed: bool,
}

/// `Γ ⊢ t : A`, or `A <: B`.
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

/// `x: A`, or `X <: A`.
#[derive(Clone)]
pub enum Assumption {
    Term(Name, Type),
    /// An opened variable, which knows its name and bound.
    Type(Type),
}

/// `Γ`, with the newest assumption on top.
#[derive(Clone, Default)]
pub struct Context(pub List<Assumption>);

impl Context {
    /// The type variable that has just been assumed. Panics if that was a term variable.
    pub fn newest_variable(&self) -> &Type {
        let Some(Assumption::Type(variable)) = self.0.top() else {
            unreachable!("T-TAbs assumes one")
        };
        variable
    }

    /// The variable at level n is the nth.
    pub fn type_variables(&self) -> Vec<Type> {
        let variable = |assumption: &Assumption| match assumption {
            Assumption::Type(variable) => Some(variable.clone()),
            Assumption::Term(..) => None,
        };
        self.0
            .oldest_first()
            .into_iter()
            .filter_map(variable)
            .collect()
    }

    /// A type from a term in this context, with its loose indices replaced by their variables.
    pub fn open(&self, ty: &Type) -> Type {
        if ty.loose() == 0 {
            ty.clone()
        } else {
            ty.instantiate(&self.type_variables())
        }
    }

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

impl Rule {
    /// The rule that relates two types of this form by their parts.
    pub fn for_former(ty: &Type) -> Option<Rule> {
        Some(match ty.shape() {
            TypeKind::Arrow(..) => Rule::Arrow,
            TypeKind::Monad(_) => Rule::Monad,
            TypeKind::Record(_) => Rule::Record,
            TypeKind::Variant(_) => Rule::Variant,
            TypeKind::Ref(_) => Rule::Ref,
            TypeKind::Forall { .. } => Rule::Forall,
            TypeKind::Mu { .. } => Rule::Amber,
            _ => return None,
        })
    }

    /// The rules that conclude a subtyping, with their names.
    pub const SUBTYPING: [(&str, Rule); 19] = [
        ("S-Refl", Rule::Refl),
        ("S-Trans", Rule::Trans),
        ("S-Top", Rule::Top),
        ("S-Bot", Rule::Bot),
        ("S-Base", Rule::Base),
        ("S-TVar", Rule::Variable),
        ("S-Arrow", Rule::Arrow),
        ("S-Mon", Rule::Monad),
        ("S-RcdWidth", Rule::RecordWidth),
        ("S-RcdDepth", Rule::RecordDepth),
        ("S-RcdPerm", Rule::RecordPermutation),
        ("S-Rcd", Rule::Record),
        ("S-Variant", Rule::Variant),
        ("S-Ref", Rule::Ref),
        ("S-All", Rule::Forall),
        ("S-Amber", Rule::Amber),
        ("Unfold", Rule::Unfold),
        ("Fold", Rule::Fold),
        ("Hyp", Rule::Hypothesis),
    ];
}

impl Derivation {
    pub fn new(rule: Rule, conclusion: Judgement, premises: Vec<Rc<Derivation>>) -> Rc<Derivation> {
        Rc::new(Derivation {
            rule,
            conclusion,
            premises,
            is_assumed: false,
        })
    }

    pub fn subtyping(
        rule: Rule,
        sub: &Type,
        sup: &Type,
        premises: Vec<Rc<Derivation>>,
    ) -> Rc<Derivation> {
        Derivation::new(
            rule,
            Judgement::Subtyping {
                sub: sub.clone(),
                sup: sup.clone(),
            },
            premises,
        )
    }

    /// S-Trans.
    pub fn then(self: Rc<Self>, next: Rc<Derivation>) -> Rc<Derivation> {
        Derivation::subtyping(
            Rule::Trans,
            &self.source(),
            &next.target(),
            vec![self, next],
        )
    }

    /// T-Sub.
    pub fn subsumed(self: Rc<Self>, by: Rc<Derivation>) -> Rc<Derivation> {
        let mut conclusion = self.conclusion.clone();
        if let Judgement::Typing { ty, .. } = &mut conclusion {
            *ty = Some(by.target());
        }
        Derivation::new(Rule::Subsumption, conclusion, vec![self, by])
    }

    /// The context and the term of a typing. Panics on a subtyping.
    pub fn subject(&self) -> (&Context, &Term) {
        match &self.conclusion {
            Judgement::Typing { context, term, .. } => (context, term),
            Judgement::Subtyping { .. } => unreachable!("a subtyping has no subject"),
        }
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
            (Rule::Failed, _) => "fails",
            (rule, _) => Rule::SUBTYPING
                .iter()
                .find(|(_, named)| *named == rule)
                .map_or("not reached", |(name, _)| name),
        };
        if self.is_assumed {
            format!("{}/Fix", name.trim_start_matches("S-"))
        } else {
            name.to_owned()
        }
    }
}

/// The name of the typing rule for a term of this form.
pub fn typing_rule(form: &Kind) -> &'static str {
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
        Kind::Operate(..) | Kind::Compare(..) => "T-Prim",
        Kind::Rec(_) => "T-Rec",
        Kind::Hole(_) => "hole",
        Kind::If(..) => "T-If",
        Kind::Let { .. } => "T-PureLet",
        Kind::Ascribe(..) => "T-As",
        Kind::TypeLambda { .. } => "T-TAbs",
        Kind::TypeApply(..) => "T-TApp",
        Kind::Tag(..) => "T-Tag",
        Kind::Case(..) => "T-Case",
        Kind::Fold(..) => "T-Fold",
        Kind::Unfold(_) => "T-Unfold",
        Kind::Handle(_) => "T-Handle",
        Kind::InMonad(form) if form.rest.is_some() => "T-Bind",
        Kind::InMonad(_) => "T-Unit",
    }
}

impl Drop for Derivation {
    fn drop(&mut self) {
        deep(|| self.premises.clear());
    }
}
