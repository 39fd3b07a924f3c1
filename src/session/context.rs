//! A command under a context, as the papers write it: `:type x: Int, X <: Int |- t`.

use super::turn::Done;
use super::{Proof, Reply, Turn};
use crate::calculus::{Kind, Term, Type, Written};
use crate::syntax::{Command, Expr, JudgementVerb, Language, Parameter, TypeExpr};
use crate::typing::{Resolver, TypeName};

impl Turn<'_> {
    /// Each assumption is declared for as long as the command runs.
    pub(super) fn assuming(&mut self, context: &[Parameter], command: &Command) -> Done {
        if let (Command::Judgement(JudgementVerb::Derive, term, ty), Language::Core) =
            (command, self.state().language)
        {
            return self.derive_under(context, term, ty.as_ref());
        }
        let before = self.session.state.clone();
        let done = self.assume_and_run(context, command);
        self.session.state.scope = before.scope;
        self.session.state.languages = before.languages;
        done
    }

    fn assume_and_run(&mut self, context: &[Parameter], command: &Command) -> Done {
        for assumption in context {
            self.assume(assumption)?;
        }
        self.notation.outdated = self.state().scope.outdated.clone();
        match (command, self.state().language) {
            (Command::Judgement(JudgementVerb::Derive, term, ty), Language::Objects) => {
                self.derive_object(context, term, ty.as_ref())
            }
            _ => self.command(command),
        }
    }

    fn assume(&mut self, assumption: &Parameter) -> Done {
        match assumption {
            Parameter::Term {
                name,
                annotation: Some(ty),
            } => self.declare_constant(name, ty)?,
            Parameter::Type { name, bound } => {
                let bound = match bound {
                    Some(bound) => self.ty(bound)?,
                    None => Type::top(),
                };
                let scope = &mut self.session.state.scope;
                let variable = Type::variable(&name.item, scope.bases.open_variables, bound);
                scope.bases.open_variables += 1;
                scope.declare_type(name.item.clone(), TypeName::Plain(variable), name.span);
            }
            _ => unreachable!("a context has only names with types, and type variables"),
        }
        Ok(())
    }

    /// A derivation shows its context, so here the assumptions are real variables: the tree is that of a
    /// function with one parameter for each, without the rules for those.
    fn derive_under(
        &mut self,
        context: &[Parameter],
        written: &Expr,
        target: Option<&TypeExpr>,
    ) -> Done {
        let body = |resolver: &mut Resolver| {
            let term = resolver.term(written)?;
            let Some(target) = target else {
                return Ok(term);
            };
            Ok(Term::at(
                written.span,
                Kind::Ascribe(term, resolver.ty(target)?, Written::Explicit),
            ))
        };
        let resolved =
            self.resolve_with(|resolver| resolver.function(context, written.span, &body));
        let mut checker = self.state().checker(&self.meter).in_detail();
        let tree = checker.tree(&resolved.term, None);
        let wrappers = context.len() + usize::from(target.is_some());
        let inner = (0..wrappers).try_fold(&tree, |tree, _| tree.premises().first());
        if let Some(inner) = inner
            && resolved.errors.is_empty()
        {
            let derivation = inner.derivation(target.is_some(), &mut checker.subtyping)?;
            self.reply(Reply::Proof(Proof::of(&derivation, &self.notation)))?;
        }
        self.judge(resolved.without_warnings(), &tree)
    }
}
