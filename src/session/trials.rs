//! Trying texts for `slips`, in a copy of the session that evaluates nothing and has a budget of its own.

use std::cmp::Reverse;
use std::ops::Range;
use std::rc::Rc;

use super::{Error, Session, SilentHost, Turn};
use crate::calculus::Written;
use crate::calculus::print::Notation;
use crate::languages::{LanguageError, SourceProblem};
use crate::slips::{Complaint, Objection, Surprise, Types, Verdict, surprises};
use crate::support::{Budget, Meter, Sorting, SourceId, Span};
use crate::syntax::{Command, Entries, Entry, Language, Lexer, RawEntry, Syntax, SyntaxProblem};
use crate::typing::{Problem, TypeError, TypeName};

/// The steps of parsing and checking that one search may take.
pub(super) const STEPS: usize = 1_000_000;

/// A copy of a session, in which texts are tried.
pub(super) struct Trials {
    session: Session,
    source: SourceId,
    /// Types that a cure may try where one is missing.
    aliases: Vec<String>,
}

impl Trials {
    pub fn new(original: &Session, source: SourceId) -> Trials {
        let watcher = Rc::new(Budget::in_all(STEPS));
        let mut session =
            Session::starting_from(original.state.clone(), original.sources.clone(), watcher);
        session.evaluates = false;
        Trials {
            aliases: newest_aliases(&session),
            session,
            source,
        }
    }

    /// `None` once the budget is spent.
    pub fn verdict(&mut self, text: &str) -> Option<Verdict> {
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
                complaints: vec![unspecific(0..0)],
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

    /// The same for a text that is offered as a cure. Almost anything checks at `Top`, so a text that
    /// checks only there is refused.
    pub fn verdict_on_cure(&mut self, text: &str) -> Option<Verdict> {
        let mut verdict = self.verdict(text)?;
        let mentions_top = |ty| {
            Notation::default()
                .limited(400)
                .ty(ty)
                .as_str()
                .contains("Top")
        };
        let needs_top = verdict.types.of_whole().is_some_and(mentions_top) && !text.contains("Top");
        if needs_top && verdict.complaints.is_empty() {
            verdict.complaints.push(unspecific(0..0));
        }
        Some(verdict)
    }
}

/// The last few types without parameters that the user has declared.
fn newest_aliases(session: &Session) -> Vec<String> {
    const MOST: usize = 4;
    let mut aliases = Vec::new();
    for (name, declared) in session.state.scope.types.iter() {
        let source = declared.origin.source;
        let is_alias = matches!(declared.item(), TypeName::Alias(_) | TypeName::Plain(_));
        if is_alias && declared.item().arity() == 0 && session.sources.get(source).is_users() {
            aliases.push((source, name));
        }
    }
    aliases.order_by_key(|(source, _)| Reverse(source.0));
    aliases.truncate(MOST);
    aliases.iter().map(|(_, name)| name.to_string()).collect()
}

/// Whether the entry is safe to try: in a session that evaluates nothing, it is only checked.
pub(super) fn only_checks(raw: &RawEntry) -> bool {
    !matches!(
        raw.command(),
        Some(Syntax::Words(_) | Syntax::Answer | Syntax::Proof | Syntax::Coercion(_))
    )
}

fn unspecific(bytes: Range<usize>) -> Complaint {
    Complaint {
        bytes,
        objection: Objection::Other,
    }
}

/// The error as `slips` reads it. A hole is no slip, so it gives no complaint, and a cure may keep it.
pub(super) fn complaints(error: &Error, raw: &RawEntry, source: SourceId) -> Vec<Complaint> {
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
            _ => vec![unspecific(place(*span))],
        },
        _ => vec![unspecific(0..raw.text.len())],
    }
}

fn complaint_of(surprise: Surprise) -> Complaint {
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
            Ok(surprises) => surprises.into_iter().map(complaint_of).collect(),
            Err(error) => complaints(&error, raw, self.source),
        };
        Some(verdict)
    }

    pub(super) fn types_in(&self, entry: &Entry, meter: &Meter) -> Types {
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

    pub(super) fn surprises_in(
        &self,
        entry: &Entry,
        raw: &RawEntry,
        types: &Types,
    ) -> Vec<Surprise> {
        surprises(
            entry,
            raw,
            self.source,
            types,
            &self.state().scope,
            self.state().language,
        )
    }
}
