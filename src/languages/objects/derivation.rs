//! Reading a derivation by Brunotte's Figure 12 off the types that the checker gave to the subterms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::print::term_text;
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Fields, Type, TypeKind, same_type};
use crate::languages::{Core, Outline, OutlineLine};
use crate::support::{List, Name, deep};
use crate::syntax::{Expr, Form, Member};
use crate::typing::{Subsumption, Subtyping};

/// Of a longer context, only the newest are shown.
const SHOWN_ASSUMPTIONS: usize = 32;

/// By the address of each subterm that the checker has reached. By default nothing is recorded.
#[derive(Default)]
pub struct Typings(Option<FxHashMap<*const Expr, Typing>>);

#[derive(Default)]
struct Typing {
    /// It is missing where checking failed.
    ty: Option<Type>,
    /// The type that its place needs.
    raised_to: Option<Type>,
}

impl Typings {
    pub fn recording() -> Typings {
        Typings(Some(FxHashMap::default()))
    }

    /// The checker has reached the term.
    pub fn begin(&mut self, term: &Expr) {
        self.update(term, |_| {});
    }

    pub fn conclude(&mut self, term: &Expr, ty: &Type) {
        self.update(term, |typing| typing.ty = Some(ty.clone()));
    }

    pub fn raise(&mut self, term: &Expr, ty: &Type) {
        self.update(term, |typing| typing.raised_to = Some(ty.clone()));
    }

    fn update(&mut self, term: &Expr, change: impl FnOnce(&mut Typing)) {
        if let Some(typings) = &mut self.0 {
            change(typings.entry(term).or_default());
        }
    }

    fn get(&self, term: &Expr) -> Option<&Typing> {
        self.0.as_ref()?.get(&std::ptr::from_ref(term))
    }

    /// The type at which a term is used.
    fn final_type(&self, term: &Expr) -> Option<&Type> {
        let typing = self.get(term)?;
        typing.raised_to.as_ref().or(typing.ty.as_ref())
    }

    /// `None` if there is nothing worth drawing, or a limit was reached.
    pub fn derivation(
        &self,
        context: &Context,
        root: &Expr,
        core: Core,
        notation: &Notation,
    ) -> Option<Outline> {
        let mut reading = Reading {
            typings: self,
            core,
            subtyping: core.subtyping(),
            notation: core.notation(notation),
            outline: Outline::new(notation),
        };
        reading.term(root, context, 0)?;
        Some(reading.outline)
    }
}

/// `Γ`, with the newest assumption on top.
pub type Context = List<(Name, Type)>;

struct Reading<'a> {
    typings: &'a Typings,
    core: Core<'a>,
    subtyping: Subtyping<'a>,
    notation: Notation,
    outline: Outline,
}

impl Reading<'_> {
    /// The rule for the term's form, and below it O-Sub if its place needs another type.
    fn term(&mut self, term: &Expr, context: &Context, depth: usize) -> Option<()> {
        let typings = self.typings;
        let Some(typing) = typings.get(term) else {
            return Some(());
        };
        if self.outline.is_full() {
            return Some(());
        }
        if let (Some(ty), Some(needed)) = (&typing.ty, &typing.raised_to)
            && !same_type(ty, needed, self.core.meter).ok()?
        {
            self.typing("O-Sub", term, Some(needed), context, depth)?;
            deep(|| self.form(term, Some(ty), context, depth + 1))?;
            return self.below(ty, needed, depth + 1);
        }
        deep(|| self.form(term, typing.ty.as_ref(), context, depth))
    }

    fn form(
        &mut self,
        term: &Expr,
        ty: Option<&Type>,
        context: &Context,
        depth: usize,
    ) -> Option<()> {
        let here = |premise| (premise, context.clone());
        let (rule, premises): (_, Vec<(&Expr, Context)>) = match term.form() {
            Form::Name(_) if ty.is_none() => return None,
            Form::Name(name) if context.iter().any(|(bound, _)| bound == name) => ("O-Var", vec![]),
            Form::Project(object, label) if self.is_method(object, &label.item) => {
                ("O-M-Proj", vec![here(object)])
            }
            Form::Project(object, _) => ("O-F-Proj", vec![here(object)]),
            Form::Assign(field, value) => {
                let Form::Project(object, _) = field.form() else {
                    return None;
                };
                ("O-F-Upd", vec![here(object), here(value)])
            }
            Form::Record(_) => ("O-Obj", vec![]),
            Form::Object(members) => {
                let mut fields = Vec::new();
                let mut methods = Vec::new();
                for (_, member) in members {
                    match member {
                        Member::Field(value) => fields.push(here(value)),
                        Member::Method {
                            this,
                            this_type,
                            body,
                        } => {
                            let this_type = self.core.ty(&[], this_type).ok()?;
                            methods.push((body, context.with((this.item.clone(), this_type))));
                        }
                    }
                }
                ("O-Obj", [fields, methods].concat())
            }
            Form::Let(binding, body) => {
                let mut premises = vec![here(&binding.value)];
                if let Some(bound) = self.typings.final_type(&binding.value) {
                    premises.push((
                        body,
                        context.with((binding.name.item.clone(), bound.clone())),
                    ));
                }
                ("O-Let", premises)
            }
            Form::Bind { first, rest, .. } => ("O-Let", vec![here(first), here(rest)]),
            // Beyond the figure.
            Form::Name(_) => ("O-Def", vec![]),
            Form::Literal(_) => ("O-Const", vec![]),
            Form::Ascribe(inner, _) => ("O-As", vec![here(inner)]),
            Form::If(test, yes, no) => ("O-If", vec![here(test), here(yes), here(no)]),
            Form::Operate(_, left, right) => ("O-Prim", vec![here(left), here(right)]),
            Form::Apply(_, argument) => ("O-Prim", vec![here(argument)]),
            _ => return None,
        };
        self.typing(rule, term, ty, context, depth)?;
        for (premise, context) in premises {
            self.term(premise, &context, depth + 1)?;
        }
        Some(())
    }

    fn is_method(&self, object: &Expr, label: &str) -> bool {
        match self.typings.final_type(object).map(Type::shape) {
            Some(TypeKind::Record(members)) => members.get(label).and_then(Type::result).is_some(),
            _ => false,
        }
    }

    /// Adds the line `Γ ⊢ term : ty`.
    fn typing(
        &mut self,
        rule: &'static str,
        term: &Expr,
        ty: Option<&Type>,
        context: &Context,
        depth: usize,
    ) -> Option<()> {
        let shown = ty.map_or_else(|| "?".into(), |ty| self.notation.ty(ty));
        let judgement = self
            .assumptions(context)
            .then(self.notation.pick("|- ", "⊢ "))
            .then(term_text(term, self.core, &self.notation)?)
            .then_hanging(Text::from(": ").then(shown));
        self.outline.add(OutlineLine {
            depth,
            rule,
            judgement,
            fails: ty.is_none(),
        });
        Some(())
    }

    /// A name that is bound again is shown once, with its newer type.
    fn assumptions(&self, context: &Context) -> Text {
        let mut seen = FxHashSet::default();
        let mut visible = context.iter().filter(|(name, _)| seen.insert(name.clone()));
        let mut shown: Vec<_> = visible
            .by_ref()
            .take(SHOWN_ASSUMPTIONS)
            .map(|(name, ty)| Text::from(format!("{name}: ")).then(self.notation.ty(ty)))
            .collect();
        if visible.next().is_some() {
            shown.push("...".into());
        }
        let joined = shown
            .into_iter()
            .rev()
            .reduce(|text, next| text.then(",").then_hanging(next));
        joined.map_or_else(Text::default, |text| text.then(" "))
    }

    /// ```text
    ///                  Bj <: Bj' for each method of the right
    /// ──────────────────────────────────────────────────────────────────── S-Obj
    /// [fi: Ai, ..., mj(): Bj, ...] <: [fi: Ai, mj(): Bj']
    /// ```
    fn below(&mut self, sub: &Type, sup: &Type, depth: usize) -> Option<()> {
        if self.outline.is_full() {
            return Some(());
        }
        self.core.meter.tick().ok()?;
        let holds = self.subtyping.holds(sub, sup).ok()?;
        let subsumes = self.core.rules.subsumption == Subsumption::On;
        let (rule, premises) = match (sub.shape(), sup.shape()) {
            (TypeKind::Record(ours), TypeKind::Record(wanted)) if holds || subsumes => {
                match self.method_results(ours, wanted) {
                    Some(results) => ("S-Obj", results),
                    None => ("fails", Vec::new()),
                }
            }
            _ if !holds => ("fails", Vec::new()),
            _ if sub.unaliased() == sup.unaliased() => ("S-Refl", Vec::new()),
            (_, TypeKind::Top) => ("S-Top", Vec::new()),
            _ => ("S-Base", Vec::new()),
        };
        let judgement = self
            .notation
            .ty(sub)
            .then_hanging(Text::from("<: ").then(self.notation.ty(sup)));
        self.outline.add(OutlineLine {
            depth,
            rule,
            judgement,
            fails: rule == "fails",
        });
        for (result, wanted) in premises {
            deep(|| self.below(&result, &wanted, depth + 1))?;
        }
        Some(())
    }

    /// The premises of S-Obj. It does not apply if a member is missing, or a field has another type.
    fn method_results(
        &mut self,
        ours: &Fields<Type>,
        wanted: &Fields<Type>,
    ) -> Option<Vec<(Type, Type)>> {
        let mut results = Vec::new();
        for (label, member) in wanted.iter() {
            let our_member = ours.get(label)?;
            if let (Some(ours), Some(theirs)) = (our_member.result(), member.result()) {
                results.push((ours.clone(), theirs.clone()));
            } else if !self.subtyping.holds(our_member, member).ok()? {
                return None;
            }
        }
        Some(results)
    }
}
