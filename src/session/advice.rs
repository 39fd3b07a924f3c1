//! Finding the cure of an entry that has failed, and the surprises of one that has not.
//!
//! Texts are tried in a copy of the session that evaluates nothing and has a budget of its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use super::{Error, Origin, Session, SilentHost, Turn};
use crate::calculus::Written;
use crate::calculus::print::Notation;
use crate::languages::{LanguageError, SourceProblem};
use crate::slips::{
    Advice, Blame, Complaint, Construct, Objection, Surprise, Types, Verdict, advise, blame,
    construct_at, surprises,
};
use crate::support::{Budget, Meter, SourceId, Span};
use crate::syntax::{
    Command, Entries, Entry, Language, Lexer, RawEntry, Syntax, SyntaxProblem, Token,
};
use crate::typing::{Problem, TypeError, TypeName};

/// A longer entry, in bytes, is not looked into.
const LONGEST: usize = 8_000;

/// How many short texts may be checked for all the entries of one file or pipe.
pub(super) const CHECKS_FOR_A_RUN: usize = 20_000;

/// The steps of parsing and checking that one search may take.
const STEPS: usize = 1_000_000;

/// What is known about an error or a surprise beyond itself.
pub struct Explanation {
    pub advice: Advice,
    pub blame: Option<Blame>,
    /// For a syntax error.
    pub construct: Option<Construct>,
}

/// A copy of a session, in which texts are tried.
struct Trials {
    session: Session,
    source: SourceId,
    aliases: Vec<String>,
}

impl Trials {
    fn new(original: &Session, source: SourceId) -> Trials {
        let watcher = Rc::new(Budget::in_all(STEPS));
        let mut session =
            Session::starting_from(original.state.clone(), original.sources.clone(), watcher);
        session.evaluates = false;
        let is_users = |origin: Span| session.sources.get(origin.source).is_users();
        let declared = session
            .state
            .scope
            .types
            .iter()
            .filter(|(_, declared)| is_users(declared.origin));
        let mut aliases: Vec<_> = declared
            .filter(|(_, declared)| declared.item.arity() == 0)
            .collect();
        aliases.retain(|(_, declared)| {
            matches!(declared.item, TypeName::Alias(_) | TypeName::Plain(_))
        });
        aliases.sort_by_key(|(_, declared)| std::cmp::Reverse(declared.origin.source.0));
        let aliases = aliases
            .iter()
            .take(4)
            .map(|(name, _)| name.to_string())
            .collect();
        Trials {
            session,
            source,
            aliases,
        }
    }

    /// `None` once the budget is spent.
    fn verdict(&mut self, text: &str) -> Option<Verdict> {
        let raw = RawEntry {
            text: text.to_owned(),
            lexemes: Lexer::all(text),
            ..RawEntry::default()
        };
        let count = Entries::of(text).count();
        // A comment is fine, and so is a command that was taken for a name.
        if count == 0 && !text.is_empty() || matches!(text, ":quit" | ":help") {
            return Some(Verdict::default());
        }
        if count != 1 || raw.lexemes.is_empty() || !only_checks(&raw) {
            return Some(Verdict {
                complaints: vec![other(0..0)],
                ..Verdict::default()
            });
        }
        self.session.state = self.session.initial.clone();
        let mut host = SilentHost;
        let mut turn = Turn::new(&mut self.session, &mut host, self.source);
        let verdict = turn.try_entry(&raw)?;
        Some(Verdict {
            aliases: self.aliases.clone(),
            ..verdict
        })
    }
}

/// Whether the entry does nothing but check where nothing is evaluated.
fn only_checks(raw: &RawEntry) -> bool {
    !matches!(
        raw.command(),
        Some(Syntax::Words(_) | Syntax::Answer | Syntax::Proof | Syntax::Coercion(_))
    )
}

/// Almost anything checks at `Top`, so a text that needs it is no cure.
fn without_top(mut verdict: Verdict, text: &str) -> Verdict {
    let ty = verdict
        .types
        .of_whole()
        .map(|ty| Notation::default().limited(400).ty(ty));
    if verdict.complaints.is_empty()
        && ty.is_some_and(|ty| ty.as_str().contains("Top"))
        && !text.contains("Top")
    {
        verdict.complaints.push(other(0..0));
    }
    verdict
}

fn other(bytes: std::ops::Range<usize>) -> Complaint {
    Complaint {
        bytes,
        objection: Objection::Other,
    }
}

/// A hole is no slip, and a cure may keep it.
fn complaints(error: &Error, raw: &RawEntry, source: SourceId) -> Vec<Complaint> {
    let place = |span: Span| {
        let is_here = span.source == source && raw.text.get(span.bytes()).is_some();
        if is_here {
            span.bytes()
        } else {
            0..raw.text.len()
        }
    };
    match error {
        Error::Several(errors) => errors
            .iter()
            .flat_map(|error| complaints(error, raw, source))
            .collect(),
        Error::Syntax(errors) => Vec::from_iter(errors.first().map(|error| {
            let bytes = match error.problem {
                SyntaxProblem::Unexpected { found: None, .. } => raw.text.len()..raw.text.len(),
                _ => place(error.span),
            };
            Complaint {
                bytes,
                objection: Objection::Syntax(error.wanted.clone()),
            }
        })),
        Error::Type(TypeError { span, problem, .. })
        | Error::Source(LanguageError::Type(TypeError { span, problem, .. })) => match **problem {
            Problem::Hole { .. } | Problem::UsesFailed => Vec::new(),
            _ => vec![Complaint {
                bytes: place(*span),
                objection: Objection::Type((**problem).clone()),
            }],
        },
        Error::Source(LanguageError::Source(span, problem)) => match &**problem {
            SourceProblem::Clash {
                found, expected, ..
            } => {
                let objection = Objection::Clash {
                    found: found.clone(),
                    expected: expected.clone(),
                };
                vec![Complaint {
                    bytes: place(*span),
                    objection,
                }]
            }
            _ => vec![other(place(*span))],
        },
        _ => vec![other(0..raw.text.len())],
    }
}

fn complaint(surprise: Surprise) -> Complaint {
    Complaint {
        bytes: surprise.span.bytes(),
        objection: Objection::Surprise(surprise.kind),
    }
}

impl Turn<'_> {
    /// Checks an entry in a session that is thrown away.
    fn try_entry(&mut self, raw: &RawEntry) -> Option<Verdict> {
        let mut verdict = Verdict::default();
        let checked = self.parse(raw).and_then(|entry| {
            verdict.types = self.types_in(&entry, &self.meter);
            let surprises = self.surprises_in(&entry, raw, &verdict.types);
            let checked = self.entry(&entry);
            verdict.entry = Some(entry);
            checked.map(|()| surprises)
        });
        self.meter.status().ok()?;
        verdict.complaints = match checked {
            Ok(surprises) => surprises.into_iter().map(complaint).collect(),
            Err(error) => complaints(&error, raw, self.source),
        };
        Some(verdict)
    }

    fn types_in(&self, entry: &Entry, meter: &Meter) -> Types {
        if self.state().language != Language::Core {
            return Types::default();
        }
        let mut resolver = self.state().resolver(meter);
        let (term, _) = match entry {
            Entry::Def(binding) => {
                resolver.recovering(|resolver| resolver.binding(binding, Written::Implied))
            }
            Entry::Term(term)
            | Entry::Let {
                computation: term, ..
            }
            | Entry::Command(Command::Term(_, term) | Command::Judgement(_, term, _)) => {
                resolver.recovering(|resolver| resolver.term(term))
            }
            _ => return Types::default(),
        };
        Types::of(&self.state().checker(meter).in_detail().tree(&term, None))
    }

    fn surprises_in(&self, entry: &Entry, raw: &RawEntry, types: &Types) -> Vec<Surprise> {
        surprises(
            entry,
            raw,
            self.source,
            types,
            &self.state().scope,
            self.state().language,
        )
    }

    /// The surprises of an entry that is about to be checked, to be reported if it has no error.
    pub(super) fn find_surprises(&mut self, entry: &Entry, raw: &RawEntry) -> Vec<Error> {
        let is_prelude = matches!(
            self.session.sources.get(self.source).origin,
            Origin::Prelude(_)
        );
        if is_prelude || raw.text.len() > LONGEST {
            return Vec::new();
        }
        let meter = Meter::new(
            self.state().settings.limits,
            Rc::new(Budget::in_all(STEPS / 10)),
        );
        let has_branches = raw
            .lexemes
            .iter()
            .any(|lexeme| matches!(lexeme.token, Token::If | Token::Case));
        let types = if has_branches {
            self.types_in(entry, &meter)
        } else {
            Types::default()
        };
        let mut surprises = self
            .surprises_in(entry, raw, &types)
            .into_iter()
            .map(Error::Surprise);
        let Some(first) = surprises.next() else {
            return Vec::new();
        };
        // The cure of the first is that of all.
        match self.explained(first, raw) {
            Error::Explained(first, explanation) if explanation.advice.cure.is_some() => {
                vec![Error::Explained(first, explanation)]
            }
            first => [first].into_iter().chain(surprises).collect(),
        }
    }

    /// The error with its causes and its cure, as far as they can be found.
    pub(super) fn explained(&mut self, error: Error, raw: &RawEntry) -> Error {
        let is_slip = match &error {
            Error::Syntax(errors) => errors.first().is_some_and(|first| !first.wanted.is_empty()),
            Error::Several(_) | Error::Type(_) | Error::Source(_) | Error::Surprise(_) => true,
            _ => false,
        };
        if !is_slip
            || !self.session.seeks_cures
            || error.halt().is_some()
            || raw.text.len() > LONGEST
            || self.session.checks_left == 0
        {
            return error;
        }
        // A failure of the search must not take the place of the user's error.
        match catch_unwind(AssertUnwindSafe(|| self.explanation(&error, raw))) {
            Ok(Some(explanation)) => Error::Explained(Box::new(error), Box::new(explanation)),
            _ => error,
        }
    }

    fn explanation(&mut self, error: &Error, raw: &RawEntry) -> Option<Explanation> {
        let mut trials = Trials::new(self.session, self.source);
        let can_try = only_checks(raw);
        let mut verdict = match error {
            Error::Syntax(_) => Verdict::default(),
            _ if can_try => trials.verdict(&raw.text)?,
            _ => return None,
        };
        let is_surprise = verdict
            .complaints
            .iter()
            .any(|found| matches!(found.objection, Objection::Surprise(_)));
        match error {
            Error::Syntax(_) => verdict.complaints = complaints(error, raw, self.source),
            // Where nothing is evaluated, every cell exists.
            Error::Type(found)
                if matches!(*found.problem, Problem::NoSuchCell(_)) && raw.lexemes.len() > 1 =>
            {
                verdict.complaints = complaints(error, raw, self.source);
                verdict.entry = None;
            }
            Error::Surprise(_) if is_surprise => {}
            _ if is_surprise || matches!(error, Error::Surprise(_)) => return None,
            _ => {}
        }
        let place = verdict.complaints.first()?.bytes.start;
        let before = raw
            .lexemes
            .partition_point(|lexeme| (lexeme.start as usize) < place);
        let construct =
            construct_at(&raw.lexemes[..before]).filter(|_| matches!(error, Error::Syntax(_)));

        let meter = Meter::new(
            self.state().settings.limits,
            Rc::new(Budget::in_all(STEPS / 10)),
        );
        let blame = blame(
            &verdict,
            &self.state().scope,
            &mut self.state().subtyping(&meter),
        );
        // To run it first would check, and would make one more cell.
        if matches!(blame, Some(Blame::DefinedCell { .. })) {
            return Some(Explanation {
                advice: Advice::default(),
                blame,
                construct,
            });
        }
        let language = self.state().language;
        let checks_left = &mut self.session.checks_left;
        *checks_left = checks_left.saturating_sub(10);
        let advice = advise(&raw.text, &verdict, language, &mut |text| {
            *checks_left = checks_left.saturating_sub(1 + text.len() / 200);
            if *checks_left == 0 || !can_try {
                return None;
            }
            trials
                .verdict(text)
                .map(|verdict| without_top(verdict, text))
        });
        Some(Explanation {
            advice,
            blame,
            construct,
        })
    }
}
