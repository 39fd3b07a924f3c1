//! Finding the answers in a student's file. Nothing else in it is ever run.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Exercise, Lab, Task};
use crate::support::{Sorting, nearest};
use crate::syntax::{
    Entries, Lexeme, Lexer, RawEntry, Syntax, Token, begins_declaration, heads, lines,
};

pub struct Submission {
    entries: Vec<RawEntry>,
    /// For each name, the entries that define it as a term or an alias, and those that answer it.
    definitions: FxHashMap<String, Vec<usize>>,
    answers: FxHashMap<String, Vec<usize>>,
    /// What grading leaves out, and why.
    pub notices: Vec<String>,
}

/// The entry that answers an exercise.
pub struct Answer<'s> {
    /// The definitions that it needs, in their order.
    pub helpers: Vec<&'s RawEntry>,
    pub entry: &'s RawEntry,
}

impl Answer<'_> {
    /// Whether there is something to judge. A term with a hole inside it is told what the hole wants, and the steps
    /// of a reduction count up to its hole.
    pub fn is_begun(&self, exercise: &Exercise) -> bool {
        let lexemes = &self.entry.lexemes;
        match exercise.task {
            Task::Reduction { .. } => true,
            // The handout has two holes.
            Task::Monad(_) => {
                let holes = lexemes.iter().filter(|lexeme| lexeme.token == Token::Hole);
                holes.count() != 2
            }
            Task::Term { .. } => {
                let mut body = lexemes
                    .iter()
                    .skip_while(|lexeme| lexeme.token != Token::Equals);
                !has_hole(self.entry) || body.nth(2).is_some()
            }
            _ => !has_hole(self.entry),
        }
    }

    /// Its entries, as they can be run again.
    pub fn text(&self) -> String {
        let entries = self.helpers.iter().chain([&self.entry]);
        entries.flat_map(|entry| [&entry.text, "\n"]).collect()
    }
}

/// For an `:answer`: the name that follows.
pub fn answered_name(entry: &RawEntry) -> Option<Cow<'_, str>> {
    let name = entry.lexemes.get(1)?;
    (name.token == Token::Lower).then(|| entry.word(name))
}

pub fn words(entry: &RawEntry) -> Vec<Cow<'_, str>> {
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
        let lexemes = lexer.line(line);
        let begins_entry = begins_declaration(line, &lexemes)
            || lexemes.first().is_some_and(|first| {
                matches!(first.token, Token::Def | Token::Type | Token::Command)
            });
        let line = if begins_entry {
            line.trim_start()
        } else {
            line
        };
        let is_closed_later = last_closing.is_some_and(|(last, _)| number < last);
        if lexer.in_comment && !is_closed_later {
            lexer.in_comment = false;
            return format!("{line} */");
        }
        line.to_owned()
    })
}

/// What an entry does in a submission.
enum Purpose<'e> {
    Defines(Vec<&'e Lexeme>),
    Answers(&'e Lexeme),
    /// It looks like a part of an answer, but cannot be one, for this reason.
    LeftOut(&'static str),
    /// Such as a term that the student was trying out.
    Other,
}

/// It goes by the first tokens, since the entry may not parse.
fn purpose(entry: &RawEntry) -> Purpose<'_> {
    use Token::{Const, Def, End, Equals, Lower, Rec, Type, Upper};
    let lexemes = &entry.lexemes;
    let token = |at: usize| lexemes.get(at).map_or(End, |lexeme| lexeme.token);
    let is_answer = matches!(entry.command(), Some(Syntax::Answer));
    match [token(0), token(1), token(2)] {
        [Def, Rec, Lower] => {
            let heads = heads(&entry.text, lexemes);
            Purpose::Defines(heads.into_iter().map(|head| &head[0]).collect())
        }
        [Def, Lower, _] | [Type, Upper, Equals | Upper | Lower] => {
            Purpose::Defines(vec![&lexemes[1]])
        }
        _ if entry.declares_effect() => Purpose::Defines(entry.members()),
        _ if entry.declares_monad() => Purpose::Defines(vec![&lexemes[1]]),
        [_, Lower, _] if is_answer => Purpose::Answers(&lexemes[1]),
        _ if is_answer => Purpose::LeftOut("`:answer` needs the name of an exercise first"),
        [Const | Type | Def, ..] => {
            Purpose::LeftOut("an answer may use only `def`, `type N = A`, `effect` and `monad`")
        }
        _ => Purpose::Other,
    }
}

impl Submission {
    pub fn read(text: &str, lab: &Lab) -> Submission {
        Submission::of(Entries::new(mended(text)), lab)
    }

    pub fn of(entries: impl Iterator<Item = RawEntry>, lab: &Lab) -> Submission {
        let given: FxHashSet<_> = lab
            .given()
            .flat_map(|(text, _)| Entries::of(text))
            .map(|entry| words(&entry).join(" "))
            .collect();
        let entries = entries
            .filter(|entry| !given.contains(&words(entry).join(" ")))
            .collect();
        let mut submission = Submission {
            entries,
            definitions: FxHashMap::default(),
            answers: FxHashMap::default(),
            notices: Vec::new(),
        };
        for (position, entry) in submission.entries.iter().enumerate() {
            let (table, names) = match purpose(entry) {
                Purpose::Defines(names) => (&mut submission.definitions, names),
                Purpose::Answers(name) => (&mut submission.answers, vec![name]),
                Purpose::LeftOut(why) => {
                    submission
                        .notices
                        .push(format!("line {} is left out: {why}", entry.line));
                    continue;
                }
                Purpose::Other => continue,
            };
            for name in names {
                let name = entry.word(name).into_owned();
                table.entry(name).or_default().push(position);
            }
        }
        submission.note_strays(lab);
        submission
    }

    /// Notes an answer to no exercise, an answer of the wrong sort, and a definition that nothing uses and that is
    /// nearly named like an exercise without an answer.
    fn note_strays(&mut self, lab: &Lab) {
        let named = |name: &str| lab.exercises.iter().find(|exercise| exercise.name == name);
        let names = lab.exercises.iter().map(|exercise| exercise.name.as_str());
        let mut open = Vec::new();
        let mut used = FxHashSet::default();
        for exercise in &lab.exercises {
            match self.answer_to(exercise) {
                Some(answer) => {
                    let entries = answer.helpers.iter().chain([&answer.entry]);
                    used.extend(entries.flat_map(|entry| words(entry)));
                    if has_hole(answer.entry) {
                        open.push(exercise.name.as_str());
                    }
                }
                None => open.push(exercise.name.as_str()),
            }
        }
        let misnamed =
            |name: &str, meant| format!("there is no exercise `{name}`; did you mean `{meant}`?");
        let mut strays = Vec::new();
        for (name, places) in &self.answers {
            let notice = match (named(name), nearest(name, names.clone())) {
                (Some(exercise), _) if !exercise.is_term() || !open.contains(&name.as_str()) => {
                    continue;
                }
                (Some(_), _) => {
                    format!("`{name}` is answered by a definition: write `def {name} ...`")
                }
                (None, Some(meant)) => misnamed(name, meant),
                (None, None) => format!("there is no exercise `{name}`"),
            };
            strays.push((places[0], notice));
        }
        for (name, places) in &self.definitions {
            let notice = match (named(name), nearest(name, open.iter().copied())) {
                (Some(exercise), _)
                    if !exercise.is_term()
                        && open.contains(&name.as_str())
                        && !used.contains(name.as_str()) =>
                {
                    format!("`{name}` is a question: write `:answer {name} ...`")
                }
                (None, Some(meant)) if !used.contains(name.as_str()) => misnamed(name, meant),
                _ => continue,
            };
            strays.push((places[0], notice));
        }
        strays.order();
        self.notices
            .extend(strays.into_iter().map(|(_, notice)| notice));
    }

    /// The position of the entry that defines `name` for the entry at `user`.
    fn definition_before(&self, user: usize, name: &str) -> Option<usize> {
        let places = self.definitions.get(name)?;
        let earlier = places.partition_point(|place| *place < user);
        places[..earlier].last().copied()
    }

    /// The last answer to the exercise that is not just a hole, after all the definitions that it needs.
    pub fn answer_to(&self, exercise: &Exercise) -> Option<Answer<'_>> {
        let table = if exercise.is_term() {
            &self.definitions
        } else {
            &self.answers
        };
        let candidates = table.get(&exercise.name)?;
        let answer = *candidates
            .iter()
            .rfind(|position| !has_hole(&self.entries[**position]))
            .or(candidates.last())?;
        let mut needed = BTreeSet::new();
        let mut waiting = vec![answer];
        while let Some(user) = waiting.pop() {
            for word in words(&self.entries[user]) {
                if let Some(helper) = self.definition_before(user, &word)
                    && needed.insert(helper)
                {
                    waiting.push(helper);
                }
            }
        }
        Some(Answer {
            helpers: needed
                .into_iter()
                .map(|place| &self.entries[place])
                .collect(),
            entry: &self.entries[answer],
        })
    }
}
