//! What the user can set off: fixes, and the commands behind the lenses.
//!
//! Not every editor has lenses, so each command is a code action too.

use std::ops::Range;

use lsp_server::ErrorCode;
use lsp_types::request::CodeLensRefresh;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeLens, CodeLensParams,
    Command, ExecuteCommandParams, Location, Uri, WorkspaceEdit,
};
use serde_json::{Value, json};

use super::{Answer, Refusal, Server, convert, invalid, show};
use crate::analysis::{Analysis, Fix};
use crate::render::clipped;

const RUN: &str = "moggi.run";
const TRACE: &str = "moggi.trace";
const MARK: &str = "moggi.mark";
const TYPE: &str = "moggi.type";

/// Each takes one argument: a `Location`.
pub const COMMANDS: [&str; 4] = [RUN, TRACE, MARK, TYPE];

/// The most bytes of a result that a lens shows.
const LONGEST_TITLE: usize = 100;

/// A command, at the bytes that it is for.
struct Offer {
    name: &'static str,
    title: &'static str,
    range: Range<usize>,
}

fn touch(left: &Range<usize>, right: &Range<usize>) -> bool {
    left.start <= right.end && right.start <= left.end
}

/// The commands for the entries that touch a range.
fn offers(analysis: &Analysis, range: Range<usize>) -> Vec<Offer> {
    let mut offers = Vec::new();
    let mut offer = |name, title, range: &Range<usize>| {
        let range = range.clone();
        offers.push(Offer { name, title, range });
    };
    for entry in analysis.runnables(range.clone()) {
        offer(RUN, "Run", &entry.range);
        if entry.has_trace {
            offer(TRACE, "Trace", &entry.range);
        }
    }
    for answer in analysis.answers() {
        if touch(&answer.range, &range) {
            offer(MARK, "Check the exercise", &answer.range);
        }
    }
    offers
}

impl Offer {
    fn command(&self, title: String, analysis: &Analysis, uri: &Uri) -> Command {
        let location = Location::new(
            uri.clone(),
            convert::range(analysis.document(), &self.range),
        );
        Command::new(title, self.name.into(), Some(vec![json!(location)]))
    }
}

fn in_one_line(output: &str) -> String {
    let lines: Vec<_> = output.lines().map(str::trim).take(LONGEST_TITLE).collect();
    clipped(&lines.join(" · "), LONGEST_TITLE).into()
}

impl Server {
    pub(super) fn code_actions(
        &mut self,
        parameters: CodeActionParams,
    ) -> Answer<Option<Vec<CodeActionOrCommand>>> {
        let uri = &parameters.text_document.uri;
        let analysis = self.workspace.analysis(uri)?;
        let range = convert::bytes(analysis.document(), parameters.range);
        let only = parameters.context.only.filter(|kinds| !kinds.is_empty());
        let mut actions = Vec::new();
        if only
            .as_ref()
            .is_none_or(|kinds| kinds.contains(&CodeActionKind::QUICKFIX))
        {
            let fixes = analysis.fixes(range.clone()).into_iter();
            actions.extend(fixes.map(|fix| self.quick_fix(fix, &analysis, uri).into()));
        }
        if only.is_none() {
            let mut offers = offers(&analysis, range.clone());
            if !range.is_empty() && analysis.hover(range.clone()).is_some() {
                let title = "Show the type of the selection";
                offers.push(Offer {
                    name: TYPE,
                    title,
                    range,
                });
            }
            let command = |offer: &Offer| offer.command(offer.title.into(), &analysis, uri).into();
            actions.extend(offers.iter().map(command));
        }
        Ok(Some(actions))
    }

    fn quick_fix(&self, fix: Fix, analysis: &Analysis, uri: &Uri) -> CodeAction {
        let diagnostics = analysis.diagnostics().iter();
        let repaired = diagnostics.filter(|each| each.fix.as_ref() == Some(&fix));
        let edits = convert::edits(analysis.document(), &fix.edits);
        CodeAction {
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(
                repaired
                    .map(|each| self.diagnostic(analysis, each, uri))
                    .collect(),
            ),
            edit: Some(WorkspaceEdit::new([(uri.clone(), edits)].into())),
            title: fix.title,
            ..Default::default()
        }
    }

    pub(super) fn code_lenses(
        &mut self,
        parameters: CodeLensParams,
    ) -> Answer<Option<Vec<CodeLens>>> {
        let uri = &parameters.text_document.uri;
        let analysis = self.workspace.analysis(uri)?;
        let document = analysis.document();
        let results = &self.workspace.buffer(uri)?.results;
        let lens = |offer: &Offer| {
            let title = match results.get(&(offer.range.start, offer.name)) {
                Some(result) => result.clone(),
                None => offer.title.into(),
            };
            CodeLens {
                range: convert::range(document, &(offer.range.start..offer.range.start)),
                command: Some(offer.command(title, &analysis, uri)),
                data: None,
            }
        };
        let offers = offers(&analysis, 0..document.text().len());
        Ok(Some(offers.iter().map(lens).collect()))
    }

    /// The result is the text to show.
    pub(super) fn execute(&mut self, parameters: ExecuteCommandParams) -> Answer<Option<Value>> {
        let argument = parameters.arguments.into_iter().next().unwrap_or_default();
        let Location { uri, range } = serde_json::from_value(argument).map_err(invalid)?;
        let analysis = self.workspace.analysis(&uri)?;
        let range = convert::bytes(analysis.document(), range);
        let results = &mut self.workspace.buffer(&uri)?.results;
        let output = match parameters.command.as_str() {
            name @ (RUN | TRACE) => {
                let command = if name == RUN { RUN } else { TRACE };
                let entry = analysis.runnables(range).pop();
                let start = entry
                    .ok_or("there is nothing to run here".to_owned())?
                    .range
                    .start;
                let output = analysis.run(start, command == TRACE).unwrap_or_default();
                results.insert((start, command), in_one_line(&output));
                output
            }
            MARK => {
                let marks = analysis.marks()?;
                let mut wanted = String::new();
                for answer in analysis.answers() {
                    let mark = marks.iter().find(|(name, _)| *name == answer.exercise);
                    let mark = mark.map_or("", |(_, mark)| mark);
                    results.insert((answer.range.start, MARK), in_one_line(mark));
                    if touch(&answer.range, &range) {
                        wanted += mark;
                    }
                }
                wanted.trim_end().into()
            }
            TYPE => {
                let hover = analysis.hover(range).ok_or("this is no term".to_owned())?;
                let details = hover
                    .details
                    .iter()
                    .map(|(heading, code)| format!("\n{heading}: {code}"));
                hover.signature.clone() + &details.collect::<String>()
            }
            other => {
                let reason = format!("there is no command `{other}`");
                return Err(Refusal(ErrorCode::InvalidParams, reason));
            }
        };
        if !self.client.shows_results {
            show(&output);
        }
        if self.client.refreshes_lenses {
            self.ask::<CodeLensRefresh>(());
        }
        Ok(Some(output.into()))
    }
}
