//! What is run only on request: an entry, its trace, and the checks of a lab's exercises.

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use super::Analysis;
use super::budget::{RUNNING, ReadOnly, bounded};
use super::entry::CheckedEntry;
use crate::frontend::{Buffer, Console, lab_source, prepare_lab};
use crate::lab::{Lab, lab_of_handout};
use crate::render::Style;
use crate::syntax::{Command, Entries, Entry, Syntax, TermVerb, Token, heads};

/// The most bytes of what an entry prints.
const LONGEST_OUTPUT: usize = 64 << 10;

/// An entry that has something to show.
pub struct Runnable {
    pub range: Range<usize>,
    /// Whether it is a term, and so has a trace.
    pub has_trace: bool,
}

/// The answer to an exercise, in a lab's handout.
pub struct Answer {
    pub exercise: String,
    pub range: Range<usize>,
}

impl Analysis {
    /// The terms, the `let`s that run something, and the commands that ask about terms or types.
    pub fn runnables(&self, range: Range<usize>) -> Vec<Runnable> {
        let runnable = |entry: &CheckedEntry| {
            let first = entry.raw.lexemes.first()?.token;
            let has_trace = match entry.raw.command() {
                _ if matches!(first, Token::Def | Token::Type | Token::Const) => return None,
                Some(Syntax::Words(_) | Syntax::Answer | Syntax::Term(TermVerb::Step)) => {
                    return None;
                }
                _ => match self.reading(entry).tree()? {
                    Entry::Term(_) => true,
                    Entry::Command(Command::Export { .. }) => return None,
                    Entry::Let { .. } | Entry::Unpack { .. } | Entry::Command(_) => false,
                    _ => return None,
                },
            };
            let range = entry.range();
            Some(Runnable { range, has_trace })
        };
        self.entries_in(&range).filter_map(runnable).collect()
    }

    /// What the entry at a place prints, or its `:trace`, after the entries above it have run.
    /// Each has a budget of steps, and none can write a file.
    pub fn run(&self, offset: usize, is_traced: bool) -> Option<String> {
        let entry = self.entry_at(offset)?;
        let document = self.document();
        let watcher = bounded(RUNNING, &self.analyser.watcher);
        let mut session = self.analyser.session.sibling(watcher);
        let screen = Rc::new(Buffer::default());
        let files = ReadOnly::new(self.files.clone());
        let mut console = Console::new(screen.clone(), files, false);

        console.is_quiet = true;
        let mut earlier = Entries::of(&document.text()[..entry.range().start]);
        session.run_in_file(&mut earlier, &self.path, &document.path, &mut console);
        screen.take();

        console.is_quiet = false;
        let command = if is_traced { ":trace " } else { "" };
        // The empty lines keep the entry's line number, for its errors.
        let text = "\n".repeat(entry.raw.line - 1) + command + &entry.raw.text;
        session.run_in_file(
            &mut Entries::of(&text),
            &self.path,
            &document.path,
            &mut console,
        );
        Some(shortened(screen.take().trim_end()))
    }

    /// The name and the text of the lab that this is a handout of. The lab's file is looked for beside it.
    fn lab(&self) -> Option<(String, String)> {
        let named = lab_of_handout(self.document().text())?;
        let base = named.rsplit(['/', '\\']).next()?;
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let beside = |name| folder.join(name).to_string_lossy().into_owned();
        [named.into(), beside(named), beside(base)]
            .into_iter()
            .find_map(|name| Some((name.clone(), lab_source(&name, &*self.files).ok()?)))
    }

    /// The last answer to each exercise. There are none unless the text is a lab's handout.
    pub fn answers(&self) -> Vec<Answer> {
        let Some(lab) = self
            .lab()
            .and_then(|(name, text)| Lab::parse(&name, &text).ok())
        else {
            return Vec::new();
        };
        let answer = |name: &String| {
            let answering = self
                .outermost_entries()
                .filter(|entry| answers(entry, name));
            Some(Answer {
                exercise: name.clone(),
                range: answering.last()?.range(),
            })
        };
        let exercises = lab.exercises.iter();
        exercises
            .filter_map(|exercise| answer(&exercise.name))
            .collect()
    }

    /// For each exercise: its name, and its mark as `moggi lab check` shows it.
    pub fn marks(&self) -> Result<Vec<(String, String)>, String> {
        let (name, text) = self
            .lab()
            .ok_or("this is no handout of a lab that is here")?;
        let (lab, examiner) = prepare_lab(&name, &text)?;
        let file = self.path.file_name().unwrap_or_default().to_string_lossy();
        let report = examiner.grade(&lab, self.document().text(), &file, None);
        let marks = report.marks.iter();
        Ok(marks
            .map(|mark| (mark.name.clone(), mark.text(Style::default(), false)))
            .collect())
    }
}

fn answers(entry: &CheckedEntry, exercise: &str) -> bool {
    let raw = &entry.raw;
    match (&raw.lexemes[..], raw.command()) {
        ([_, name, ..], Some(Syntax::Answer)) => raw.word(name) == exercise,
        ([_, name, ..], _) if raw.declares_monad() => raw.word(name) == exercise,
        ([first, ..], _) if first.token == Token::Def => {
            let heads = heads(&raw.text, &raw.lexemes);
            heads.iter().any(|head| raw.word(&head[0]) == exercise)
        }
        _ => false,
    }
}

/// Leaves out the middle, since the end tells how the entry ended.
fn shortened(output: &str) -> String {
    if output.len() <= LONGEST_OUTPUT {
        return output.into();
    }
    let start = &output[..output.floor_char_boundary(LONGEST_OUTPUT / 2)];
    let end = &output[output.floor_char_boundary(output.len() - LONGEST_OUTPUT / 2)..];
    format!("{start}\n...\n{end}")
}
