//! `moggi test`: replaying the transcripts in Markdown files.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use imara_diff::{Algorithm, Diff, InternedInput};

use super::disk::{self, Disk};
use super::status::Status;
use super::streams::Streams;
use crate::frontend::{Buffer, Console, Files, Screen};
use crate::render::{Ink, Style, defused};
use crate::session::{Error, Exchange, Origin, Session, transcripts};
use crate::support::{Limit, Sorting};
use crate::syntax::{Entries, lines};

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
}

pub fn test(
    session: &mut Session,
    places: &[PathBuf],
    update: bool,
    console: &mut Console,
    streams: &Streams,
) -> Status {
    let mut tally = Tally::default();
    let mut status = Status::Success;
    for path in places.iter().flat_map(|place| markdown_files(place)) {
        if let Err(error) = replay(session, &path, update, &mut tally, streams) {
            session.complain(error, console);
            status = Status::WrongCall;
        }
    }
    let Tally { passed, failed } = tally;
    let fate = if update && status == Status::Success {
        "updated"
    } else {
        "failed"
    };
    streams.print(&format!("{passed} passed, {failed} {fate}\n"));
    if passed + failed == 0 && status == Status::Success {
        streams.refuse(
            "no transcript was found: one is a fenced `moggi` block, with `> ` before each entry",
        );
        return Status::EntryFailed;
    }
    status.max(Status::failed_if(failed > 0 && !update))
}

fn markdown_files(place: &Path) -> Vec<PathBuf> {
    let Ok(inside) = std::fs::read_dir(place) else {
        return vec![place.into()];
    };
    let mut files: Vec<_> = inside
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .collect();
    files.order();
    files
}

fn replay(
    session: &Session,
    path: &Path,
    update: bool,
    tally: &mut Tally,
    streams: &Streams,
) -> Result<(), Error> {
    let failure = |is_writing| {
        move |error| Error::File {
            path: path.into(),
            error,
            is_writing,
        }
    };
    let text = Disk
        .read_text(path, session.state.settings.limits.get(Limit::Input))
        .map_err(failure(false))?;
    let mut corrections = Vec::new();
    let style = streams.result_style();
    for transcript in transcripts(&text) {
        let mut session = session.sibling(session.watcher.clone());
        let screen = Rc::new(Buffer::default());
        let mut captured = Console::new(screen.clone(), Rc::new(Disk), false);
        for exchange in transcript {
            let summary = session.run(
                &mut Entries::of(&exchange.entry),
                &Origin::Stream("<prompt>"),
                &mut captured,
            );
            let printed = screen.take();
            if exchange.is_met_by(&printed, summary.errors > 0) {
                tally.passed += 1;
                continue;
            }
            tally.failed += 1;
            streams.print(&difference(path, &exchange, &printed, style));
            corrections.push((exchange.expected_lines, printed));
        }
    }
    if !update || corrections.is_empty() {
        return Ok(());
    }
    let mut updated: Vec<_> = lines(&text).map(|line| format!("{line}\n")).collect();
    for (place, printed) in corrections.into_iter().rev() {
        updated.splice(place, [printed]);
    }
    let mut updated = updated.concat();
    if text.contains("\r\n") {
        updated = updated.replace('\n', "\r\n");
    }
    disk::write(path, &updated).map_err(failure(true))
}

fn difference(path: &Path, exchange: &Exchange, printed: &str, style: Style) -> String {
    let expected: String = exchange
        .expected
        .iter()
        .map(|line| format!("{line}\n"))
        .collect();
    let heading = format!(
        "{}:{}: > {}",
        path.display(),
        exchange.line,
        exchange.entry.replace('\n', "\n| ")
    );
    let changes = changes(&expected, printed)
        .into_iter()
        .take(200)
        .map(|(sign, line)| {
            let ink = match sign {
                '-' => Ink::Bad,
                '+' => Ink::Literal,
                _ => Ink::Plain,
            };
            style.paint(ink, &format!("{sign} {}", defused(line.trim_end()))) + "\n"
        });
    format!(
        "{}\n{}",
        style.paint(Ink::Strong, &defused(&heading)),
        changes.collect::<String>()
    )
}

/// The lines of both texts, each with a `-` if only the first has it, a `+` if only the second has, and else a space.
fn changes<'t>(before: &'t str, after: &'t str) -> Vec<(char, &'t str)> {
    let input = InternedInput::new(before, after);
    let mut lines = Vec::new();
    let mut add = |sign, tokens: &[_]| {
        lines.extend(tokens.iter().map(|token| (sign, input.interner[*token])))
    };
    let mut done = 0;
    for hunk in Diff::compute(Algorithm::Myers, &input).hunks() {
        let removed = hunk.before.start as usize..hunk.before.end as usize;
        add(' ', &input.before[done..removed.start]);
        done = removed.end;
        add('-', &input.before[removed]);
        add(
            '+',
            &input.after[hunk.after.start as usize..hunk.after.end as usize],
        );
    }
    add(' ', &input.before[done..]);
    lines
}
