//! Entries from a pipe. Each is answered as soon as it is known to have ended.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Read, StdinLock, Take};

use super::interrupt;
use super::status::Status;
use super::streams::Streams;
use crate::frontend::Console;
use crate::session::{Error, FileError, Origin, Session};
use crate::support::Limit;
use crate::syntax::{Entries, Undecodable, decode, lines};

const NAME: &str = "<stdin>";

struct Pipe<'a> {
    input: BufReader<Take<StdinLock<'static>>>,
    bound: usize,
    lines_read: usize,
    streams: &'a Streams,
}

impl Pipe<'_> {
    /// The next line, or all that is left if it is not in an encoding that can be read by lines.
    fn next_lines(&mut self) -> Result<Option<Vec<String>>, FileError> {
        if !self.input.buffer().contains(&b'\n') {
            self.streams.flush();
        }
        let mut bytes = Vec::new();
        interrupt::fatal_during(|| {
            let is_wide = |start: &[u8]| {
                start.contains(&0) || matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
            };
            if self.lines_read == 0 && is_wide(self.input.fill_buf()?) {
                self.input.read_to_end(&mut bytes)
            } else {
                self.input.read_until(b'\n', &mut bytes)
            }
        })?;
        if self.input.get_ref().limit() == 0 {
            return Err(FileError::TooLarge(self.bound));
        }
        let text = decode(&bytes).map_err(|error| match error {
            Undecodable::Damaged { encoding, line } => {
                FileError::Undecodable(Undecodable::Damaged {
                    encoding,
                    line: line + self.lines_read,
                })
            }
            other => FileError::Undecodable(other),
        })?;
        let found: Vec<_> = lines(&text).map(str::to_owned).collect();
        self.lines_read += found.len();
        Ok((!bytes.is_empty()).then_some(found))
    }
}

pub fn read(session: &mut Session, console: &mut Console, streams: &Streams) -> Status {
    interrupt::catch();
    let bound = session.state.settings.limits.get(Limit::Input);
    let failure = RefCell::new(None);
    let input = BufReader::with_capacity(1 << 16, std::io::stdin().lock().take(bound as u64 + 1));
    let mut pipe = Pipe {
        input,
        bound,
        lines_read: 0,
        streams,
    };
    let chunks = std::iter::from_fn(|| match pipe.next_lines() {
        Ok(lines) => lines,
        Err(error) => {
            failure.replace(Some(error));
            None
        }
    });
    let mut entries = Entries::new(chunks.flatten());
    let mut status = Status::Success;
    loop {
        let summary = session.run(&mut entries, &Origin::Stream(NAME), console);
        status = status.max(Status::failed_if(summary.errors > 0));
        if !summary.was_interrupted {
            break;
        }
    }
    let Some(error) = failure.take() else {
        return status;
    };
    session.complain(
        Error::File {
            path: NAME.into(),
            error,
            is_writing: false,
        },
        console,
    );
    Status::WrongCall
}
