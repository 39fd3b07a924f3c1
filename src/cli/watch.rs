//! The clock, the keyboard and the heap, as a running entry meets them.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::streams::Streams;
use super::{heap, interrupt};
use crate::support::{Halt, Watcher, memory_in_use};

const FLUSH_EVERY: Duration = Duration::from_millis(50);
const PATIENCE: Duration = Duration::from_millis(700);

pub struct Watch {
    streams: Rc<Streams>,
    timeout: Option<Duration>,
    began: Cell<Instant>,
    flushed: Cell<Instant>,
    available: usize,
}

impl Watch {
    pub fn new(streams: Rc<Streams>, timeout: Option<Duration>) -> Watch {
        let now = Cell::new(Instant::now());
        Watch {
            streams,
            timeout,
            began: now.clone(),
            flushed: now,
            // A vector that grows needs thrice its size for a moment.
            available: heap::address_space().map_or(usize::MAX, |cap| cap / 4),
        }
    }
}

impl Watcher for Watch {
    fn begin(&self) {
        self.began.set(Instant::now());
    }

    fn poll(&self, _work: usize) -> Result<(), Halt> {
        if interrupt::take() {
            self.streams.note_echo();
            return Err(Halt::Interrupted);
        }
        let now = Instant::now();
        let elapsed = now - self.began.get();
        if now - self.flushed.get() > FLUSH_EVERY {
            self.flushed.set(now);
            self.streams.flush();
            if elapsed > PATIENCE {
                self.streams.show_progress(&format!(
                    "working... {} s (Ctrl-C stops it)",
                    elapsed.as_secs_f32().round()
                ));
            }
        }
        if self.timeout.is_some_and(|timeout| elapsed > timeout) {
            Err(Halt::TimedOut)
        } else {
            Ok(())
        }
    }

    fn heap_in_use(&self) -> usize {
        memory_in_use()
    }

    fn heap_available(&self) -> usize {
        self.available
    }
}
