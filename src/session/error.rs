//! All that can end an entry. The wording is in `render`.

use std::any::Any;
use std::path::PathBuf;

use super::{Explanation, FileError, Setting};
use crate::calculus::Type;
use crate::coercions::CoercionError;
use crate::effects::{Fault, Outcome, StackError};
use crate::languages::LanguageError;
use crate::reasoning::{NoNormalForm, ProofError, ProofFault, WrongStep};
use crate::slips::Surprise;
use crate::support::{Halt, Name, Sorting, Span, Spanned, nearest};
use crate::syntax::{Expr, Language, SyntaxError, SyntaxProblem, WrittenStep};
use crate::typing::{Problem, Stop, TypeError, Warning};

/// Why an entry failed, or what it is warned of.
pub enum Error {
    /// From left to right.
    Several(Vec<Error>),
    /// The entry has no error of its own, but uses this name, whose declaration failed earlier in the file.
    NotRun(Name),
    Syntax(Vec<SyntaxError>),
    Type(TypeError),
    /// From the checker of a language other than the core, so types are shown as it writes them.
    Source(LanguageError),
    /// Only a warning: it is reported, and the entry goes on.
    Unreachable(Warning),
    /// Also only a warning.
    Surprise(Surprise),
    /// With its causes and its cure.
    Explained(Box<Error>, Box<Explanation>),
    Fault(Fault),
    /// A `let x <= t` entry, and the last outcome that `t` had instead of a result.
    NoResult(Name, Option<Outcome>),
    WrongStep {
        wrong: Box<WrongStep>,
        written: WrittenStep,
        arrow: Span,
        target: Span,
    },
    /// The two sides of an equation are equal at their join, but neither type is below the other.
    UnrelatedSides {
        types: [Type; 2],
        join: Type,
    },
    WrongInference {
        span: Span,
        rule: Name,
        fault: Box<ProofFault>,
    },
    Coercion(CoercionError),
    NoNormalForm,
    File {
        path: PathBuf,
        error: FileError,
        is_writing: bool,
    },
    Misuse(Misuse),
    Bug(String),
}

/// A command that cannot be carried out as it was given.
pub enum Misuse {
    Unknown {
        what: &'static str,
        word: String,
        nearest: Option<Name>,
        known: Vec<&'static str>,
    },
    WrongValue {
        setting: Setting,
        value: String,
        nearest: Option<Name>,
    },
    RepeatedEffect(String),
    MissingArgument(&'static str),
    NeedlessArgument,
    OnlyIn(Language),
    NothingLoaded,
    LoadsItself(Vec<PathBuf>),
    WouldOverwrite {
        path: PathBuf,
        is_save: bool,
    },
    NewerFormat(PathBuf),
    NotExportable,
    Lab(String),
}

impl Misuse {
    pub fn unknown(
        what: &'static str,
        word: &str,
        known: impl IntoIterator<Item = &'static str>,
    ) -> Misuse {
        let known: Vec<_> = known.into_iter().collect();
        Misuse::Unknown {
            what,
            word: word.into(),
            nearest: nearest(word, known.iter().copied()),
            known,
        }
    }

    /// The item that `word` names in a table of names.
    pub(super) fn look_up<T: Copy>(
        what: &'static str,
        word: &str,
        table: &[(&'static str, T)],
    ) -> Result<T, Misuse> {
        match table.iter().find(|(name, _)| *name == word) {
            Some((_, item)) => Ok(*item),
            None => Err(Misuse::unknown(
                what,
                word,
                table.iter().map(|(name, _)| *name),
            )),
        }
    }
}

impl Error {
    /// Places a wrong step among the steps as they were written.
    pub fn wrong_step(wrong: WrongStep, steps: &[(Spanned<WrittenStep>, Expr)]) -> Error {
        let (arrow, target) = &steps[wrong.index];
        Error::WrongStep {
            wrong: Box::new(wrong),
            written: arrow.item.clone(),
            arrow: arrow.span,
            target: target.span,
        }
    }

    pub(super) fn bug(panic: &(dyn Any + Send)) -> Error {
        let message = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Error::Bug(message.unwrap_or_default().to_owned())
    }

    /// The errors of one entry, in the order of their places. There must be at least one.
    pub(super) fn several(mut errors: Vec<Error>) -> Error {
        const MOST: usize = 20;
        if let Some(halted) = errors.iter().position(|error| error.halt().is_some()) {
            return errors.swap_remove(halted);
        }
        let place = |error: &Error| match error {
            Error::Type(TypeError { span, .. })
            | Error::Source(
                LanguageError::Type(TypeError { span, .. }) | LanguageError::Source(span, _),
            ) => span.bytes().end,
            _ => 0,
        };
        errors.order_by_key(place);
        errors.truncate(MOST);
        if errors.len() == 1 {
            errors.remove(0)
        } else {
            Error::Several(errors)
        }
    }

    /// Whether it only tells the user something.
    pub fn is_warning(&self) -> bool {
        matches!(
            self.plain(),
            Error::Unreachable(_) | Error::NotRun(_) | Error::Surprise(_)
        )
    }

    /// The error without its explanation.
    pub fn plain(&self) -> &Error {
        match self {
            Error::Explained(error, _) => error,
            _ => self,
        }
    }

    pub(super) fn is_use_of_failed(&self) -> bool {
        match self {
            Error::Type(error) | Error::Source(LanguageError::Type(error)) => {
                matches!(*error.problem, Problem::UsesFailed)
            }
            _ => false,
        }
    }

    /// If the entry was ended from outside the calculus: why.
    pub fn halt(&self) -> Option<Halt> {
        match self {
            Error::Fault(Fault::Halt(halt)) => Some(*halt),
            Error::Syntax(errors) => match errors.first()?.problem {
                SyntaxProblem::Halt(halt) => Some(halt),
                _ => None,
            },
            Error::Type(error) | Error::Source(LanguageError::Type(error)) => {
                match *error.problem {
                    Problem::Stop(Stop::Halt(halt)) => Some(halt),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

impl From<TypeError> for Error {
    fn from(error: TypeError) -> Error {
        Error::Type(error)
    }
}

impl From<LanguageError> for Error {
    fn from(error: LanguageError) -> Error {
        match error {
            LanguageError::Several(errors) => {
                Error::several(errors.into_iter().map(Error::from).collect())
            }
            single => Error::Source(single),
        }
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        Error::Type(stop.into())
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Error {
        Error::Fault(fault)
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Error {
        Error::Fault(halt.into())
    }
}

impl From<NoNormalForm> for Error {
    fn from(reason: NoNormalForm) -> Error {
        match reason {
            NoNormalForm::Halt(halt) => halt.into(),
            NoNormalForm::Diverges => Error::NoNormalForm,
        }
    }
}

impl From<ProofError> for Error {
    fn from(error: ProofError) -> Error {
        match error {
            ProofError::Type(error) => Error::Type(error),
            ProofError::Wrong { span, rule, fault } => Error::WrongInference { span, rule, fault },
        }
    }
}

impl From<CoercionError> for Error {
    fn from(error: CoercionError) -> Error {
        match error {
            CoercionError::Type(error) => Error::Type(error),
            other => Error::Coercion(other),
        }
    }
}

impl From<Misuse> for Error {
    fn from(misuse: Misuse) -> Error {
        Error::Misuse(misuse)
    }
}

impl From<StackError> for Error {
    fn from(error: StackError) -> Error {
        Error::Misuse(match error {
            StackError::Unknown {
                name,
                nearest,
                known,
            } => Misuse::Unknown {
                what: "effect",
                word: name,
                nearest,
                known,
            },
            StackError::Repeated(name) => Misuse::RepeatedEffect(name),
        })
    }
}
