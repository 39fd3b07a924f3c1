//! Exercises whose answer is a `monad` declaration.

use super::attempt::{Attempt, Finding, Judged};
use super::behaviour::TRIAL_STEPS;
use super::handout::indented;
use crate::calculus::{Monad, Term};
use crate::session::Standing;
use crate::syntax::{Lexer, Token};

/// `State S A = S -> A * S`
pub(super) struct Alias {
    pub text: String,
    name: String,
    parameters: Vec<String>,
    body: String,
}

impl Alias {
    /// There is none unless the text defines `name`, with at least one parameter.
    pub fn read(text: &str, name: &str) -> Option<Alias> {
        let (head, body) = text.split_once('=')?;
        let lexemes = Lexer::all(head);
        let is_word = |token| matches!(token, Token::Upper | Token::Lower);
        if !lexemes.iter().all(|lexeme| is_word(lexeme.token)) {
            return None;
        }
        let mut words = lexemes.iter().map(|lexeme| head[lexeme.bytes()].to_owned());
        let alias = Alias {
            text: text.into(),
            name: words.next()?,
            parameters: words.collect(),
            body: body.trim().into(),
        };
        (alias.name == name && !alias.parameters.is_empty()).then_some(alias)
    }

    /// A subtyping that holds just if the session's alias of this name is equivalent to this one.
    fn equivalence(&self) -> String {
        let Alias { name, body, .. } = self;
        let binders: String = self
            .parameters
            .iter()
            .flat_map(|parameter| ["forall ", parameter, ". "])
            .collect();
        let theirs = format!("{name} {}", self.parameters.join(" "));
        format!("({binders}{theirs} -> {theirs}) <: ({binders}({body}) -> ({body}))")
    }
}

impl Attempt<'_> {
    /// The laws come first. A monad that keeps them is then judged as a term is, by its `bind`.
    /// One that does not gets half the points if it passes every check.
    pub fn monad(&mut self, alias: &Alias) -> Judged {
        let monad = self.declare_monad(alias)?;
        let broken = self.broken_laws(&monad)?;
        if broken.is_empty() {
            return self.run_program(&monad.bind);
        }
        let tally = self.run_checks(false);
        let remarks = self.reason(broken);
        Ok(if tally.total > 0 && tally.passed == tally.total {
            Finding::partly(1, 2, remarks)
        } else {
            Finding::wrong(remarks)
        })
    }

    /// Runs the answer. The session then has the lab's names, and the answer's alias, `unit` and `bind`.
    pub fn declare_monad(&mut self, alias: &Alias) -> Judged<Monad> {
        let name = &alias.name;
        let wanted = || Finding::wrong(format!("expected `monad {} where {{...}}`", alias.text));
        if !self.answer.entry.declares_monad() {
            return Err(wanted());
        }
        let given = self.session.state.clone();
        self.examine(|turn, entry| turn.entry(entry))?;
        let theirs = std::mem::replace(&mut self.session.state, given).scope;
        let scope = &mut self.session.state.scope;
        let declared = theirs.types.get(name.as_str()).ok_or_else(wanted)?;
        scope.declare_type(
            name.as_str().into(),
            declared.item().clone(),
            declared.origin,
        );
        let mut adopt = |method: &str| -> Option<Term> {
            let qualified = format!("{name}.{method}");
            let declared = theirs.terms.get(qualified.as_str())?;
            scope.declare(qualified.into(), declared.item().clone(), declared.origin);
            Some(declared.item().clone())
        };
        let definitions = adopt("unit").zip(adopt("bind"));
        let monad = definitions.and_then(|(unit, bind)| Monad::of(&unit, &bind));
        match self.ask(&format!(":sub {}", alias.equivalence())) {
            Ok(lines) if lines == ["yes"] => monad.ok_or_else(wanted),
            _ => Err(wanted()),
        }
    }

    /// Each law that does not hold, with a counterexample.
    fn broken_laws(&mut self, monad: &Monad) -> Judged<String> {
        self.compute(TRIAL_STEPS, |turn| {
            let mut remarks = String::new();
            for (law, standing) in turn.laws(monad)? {
                match standing {
                    Standing::Proved | Standing::Tested(1..) => {}
                    Standing::Tested(0) => {
                        remarks += &format!("{law} cannot be tested, since no run ends\n");
                    }
                    Standing::Fails(difference) => {
                        remarks += &format!("this breaks the law of {law}:\n");
                        for line in turn.difference_lines(&difference) {
                            remarks += &indented(line.as_str(), "  ");
                        }
                    }
                }
            }
            Ok(remarks)
        })
    }
}
