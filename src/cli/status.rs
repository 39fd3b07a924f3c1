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

impl From<Summary> for Status {
    fn from(summary: Summary) -> Status {
        match summary {
            Summary {
                was_interrupted: true,
                ..
            } => Status::Interrupted,
            Summary { errors: 0, .. } => Status::Success,
            _ => Status::EntryFailed,
        }
    }
}
