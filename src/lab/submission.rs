//! Finding the answers in a student's file. Nothing else in it is ever run.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Exercise, Lab, Task};
use crate::support::nearest;
use crate::syntax::{Entries, Lexer, RawEntry, Syntax, Token, heads, lines};

pub struct Submission {
    entries: Vec<RawEntry>,
    /// For each name, the entries that define it as a term or an alias, and those that answer it.
    definitions: FxHashMap<String, Vec<usize>>,
    answers: FxHashMap<String, Vec<usize>>,
    /// What grading leaves out, and why.
    pub notices: Vec<String>,
}

fn words(entry: &RawEntry) -> Vec<Cow<'_, str>> {
    entry
        .lexemes
        .iter()
        .map(|lexeme| entry.word(lexeme))
        .collect()
}

pub fn has_hole(entry: &RawEntry) -> bool {
    entry
        .lexemes
        .iter()
        .any(|lexeme| lexeme.token == Token::Hole)
}

/// So that a slip costs no other exercise, a comment that is never closed ends with its line, and an
/// answer that is indented still begins an entry.
fn mended(text: &str) -> impl Iterator<Item = String> {
    let mut lexer = Lexer::default();
    let last_closing = lines(text)
        .enumerate()
        .filter(|(_, line)| line.contains("*/"))
        .last();
    lines(text).enumerate().map(move |(number, line)| {
        let begins_entry = lexer
            .line(line)
            .first()
            .is_some_and(|first| matches!(first.token, Token::Def | Token::Type | Token::Command));
        let line = if begins_entry {
            line.trim_start()
        } else {
            line
        };
        let is_endless = last_closing.is_none_or(|(last, _)| number >= last)
            && std::mem::take(&mut lexer.in_comment);
        if is_endless {
            format!("{line} */")
        } else {
            line.to_owned()
        }
    })
}

impl Submission {
    pub fn read(text: &str, lab: &Lab) -> Submission {
        let given: FxHashSet<_> = lab
            .given()
            .flat_map(|(text, _)| Entries::of(text))
            .map(|entry| words(&entry).join(" "))
            .collect();
        let entries = Entries::new(mended(text))
            .filter(|entry| !given.contains(&words(entry).join(" ")))
            .collect();
        let mut submission = Submission {
            entries,
            definitions: FxHashMap::default(),
            answers: FxHashMap::default(),
            notices: Vec::new(),
        };
        for (position, entry) in submission.entries.iter().enumerate() {
            let token = |at: usize| {
                entry
                    .lexemes
                    .get(at)
                    .map_or(Token::End, |lexeme| lexeme.token)
            };
            let (table, name) = match [0, 1, 2].map(token) {
                [Token::Def, Token::Rec, Token::Lower] => {
                    for head in heads(&entry.text, &entry.lexemes) {
                        submission
                            .definitions
                            .entry(entry.word(&head[0]).into_owned())
                            .or_default()
                            .push(position);
                    }
                    continue;
                }
                [Token::Def, Token::Lower, _]
                | [
                    Token::Type,
                    Token::Upper,
                    Token::Equals | Token::Upper | Token::Lower,
                ] => (&mut submission.definitions, 1),
                [Token::Command, Token::Lower, _]
                    if matches!(entry.command(), Some(Syntax::Answer)) =>
                {
                    (&mut submission.answers, 1)
                }
                [first, ..] => {
                    let notice = || {
                        format!(
                            "line {} is left out: an answer may use only `def` and `type N = A`",
                            entry.line
                        )
                    };
                    submission.notices.extend(
                        matches!(first, Token::Const | Token::Type | Token::Def).then(notice),
                    );
                    continue;
                }
            };
            table
                .entry(entry.word(&entry.lexemes[name]).into_owned())
                .or_default()
                .push(position);
        }
        submission.note_strays(lab);
        submission
    }

    /// An answer to no exercise, or a definition that is nearly named like an exercise that has no answer.
    fn note_strays(&mut self, lab: &Lab) {
        let is_exercise = |name: &str| lab.exercises.iter().any(|exercise| exercise.name == name);
        let names = lab.exercises.iter().map(|exercise| exercise.name.as_str());
        let open: Vec<_> = lab
            .exercises
            .iter()
            .filter(|exercise| self.answer_to(exercise).is_none())
            .map(|exercise| exercise.name.as_str())
            .collect();
        let answers = self
            .answers
            .iter()
            .map(|(name, places)| (places[0], name, nearest(name, names.clone())));
        let definitions = self.definitions.iter().filter_map(|(name, places)| {
            Some((places[0], name, Some(nearest(name, open.iter().copied())?)))
        });
        let mut strays: Vec<_> = answers
            .chain(definitions)
            .filter(|(_, name, _)| !is_exercise(name))
            .collect();
        strays.sort();
        self.notices
            .extend(strays.into_iter().map(|(_, name, meant)| {
                format!(
                    "there is no exercise `{name}`{}",
                    meant
                        .map(|meant| format!("; did you mean `{meant}`?"))
                        .unwrap_or_default()
                )
            }));
    }

    /// The last answer to the exercise that is not just a hole, after all the definitions that it needs.
    pub fn answer_to(&self, exercise: &Exercise) -> Option<(Vec<&RawEntry>, &RawEntry)> {
        let candidates = if matches!(exercise.task, Task::Term { .. }) {
            &self.definitions
        } else {
            &self.answers
        }
        .get(&exercise.name)?;
        let answer = *candidates
            .iter()
            .rfind(|position| !has_hole(&self.entries[**position]))
            .or(candidates.last())?;
        let mut needed = BTreeSet::new();
        let mut waiting = vec![answer];
        while let Some(user) = waiting.pop() {
            let earlier = |word: &Cow<str>| {
                let places = self.definitions.get(&**word)?;
                places[..places.partition_point(|place| *place < user)]
                    .last()
                    .copied()
            };
            waiting.extend(
                words(&self.entries[user])
                    .iter()
                    .filter_map(earlier)
                    .filter(|place| needed.insert(*place)),
            );
        }
        Some((
            needed
                .into_iter()
                .map(|place| &self.entries[place])
                .collect(),
            &self.entries[answer],
        ))
    }
}
