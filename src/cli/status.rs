//! How a call of the program ends.

use crate::session::Summary;

/// The exit status. The worse of two is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    EntryFailed = 1,
    WrongCall = 2,
    Interrupted = 130,
}

/// An error is the reason why the call is refused.
pub type Called<T = Status> = Result<T, String>;

impl Status {
    pub fn failed_if(has_failed: bool) -> Status {
        if has_failed {
            Status::EntryFailed
        } else {
            Status::Success
        }
    }
}

impl From<Summary> for Status {
    fn from(summary: Summary) -> Status {
        if summary.was_interrupted {
            Status::Interrupted
        } else {
            Status::failed_if(summary.errors > 0)
        }
    }
}
