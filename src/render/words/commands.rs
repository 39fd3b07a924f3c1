//! Commands that cannot be carried out, and files that cannot be read or written.

use std::path::Path;

use super::reductions::exceeded;
use super::{Diagnostic, did_you_mean, listed, quoted};
use crate::session::{Code, FileError, Misuse, Setting};
use crate::support::Limit;
use crate::syntax::Undecodable;

fn named(path: &Path) -> String {
    format!("`{}`", super::clipped(&path.to_string_lossy(), 300))
}

pub fn file(path: &Path, error: &FileError, is_writing: bool) -> Diagnostic {
    let failure = |code, reason: &str| {
        Diagnostic::new(
            code,
            format!(
                "cannot {} {}: {reason}",
                if is_writing { "write" } else { "read" },
                named(path)
            ),
        )
    };
    let as_text = "save it as plain text, in UTF-8";
    match error {
        FileError::Missing if is_writing => failure(Code::Command, "its folder does not exist"),
        FileError::Missing => failure(Code::Command, "there is no such file"),
        FileError::Folder => failure(Code::Command, "it is a folder (a directory), not a file"),
        FileError::Forbidden => failure(Code::Command, "files are not available here"),
        FileError::System(reason) => failure(Code::Command, reason)
            .note(is_writing.then(|| "the file is as it was".to_owned())),
        FileError::TooLarge(bound) => {
            let diagnostic = exceeded(Limit::Input, *bound);
            Diagnostic {
                message: format!("{} is too large: {}", named(path), diagnostic.message),
                ..diagnostic
            }
        }
        FileError::Undecodable(Undecodable::Binary) => {
            failure(Code::Encoding, "it is a binary file, not text")
        }
        FileError::Undecodable(Undecodable::Document(kind)) => {
            failure(Code::Encoding, &format!("it is {kind}, not plain text")).help(as_text)
        }
        FileError::Undecodable(Undecodable::Damaged { encoding, line }) => failure(
            Code::Encoding,
            &format!(
                "it seems to be in {encoding}, but line {line} is damaged or in another encoding"
            ),
        )
        .help(as_text),
    }
}

pub fn misuse(misuse: &Misuse) -> Diagnostic {
    let error = |message: String| Diagnostic::new(Code::Command, message);
    let choices = |known: &[&str]| listed(known.iter().map(|word| quoted(word)), "or");
    match misuse {
        Misuse::Unknown {
            what,
            word,
            nearest,
            known,
        } => error(format!("there is no {what} {}", quoted(word)))
            .note(format!("it can be {}", choices(known)))
            .maybe_help(did_you_mean(nearest)),
        Misuse::WrongValue {
            setting,
            value,
            nearest,
        } => error(format!("`{}` cannot be {}", setting.name(), quoted(value)))
            .note(match setting {
                Setting::Limit(limit) if limit.counts_bytes() => {
                    "it is a positive size, such as `4096` or `64 MiB`".into()
                }
                Setting::Limit(_) => "it is a positive whole number".into(),
                _ => format!("it can be {}", choices(&setting.choices())),
            })
            .maybe_help(did_you_mean(nearest)),
        Misuse::RepeatedEffect(name) => {
            error(format!("the effect {} is listed twice", quoted(name)))
        }
        Misuse::MissingArgument(what) => error(format!("this command needs {what}")),
        Misuse::NeedlessArgument => error("this command does not take that argument".into())
            .help("`:help` lists the commands and their arguments"),
        Misuse::OnlyIn(language) => error(format!(
            "this command is for the language `{}`",
            language.name()
        ))
        .help(format!("switch with `:lang {}`", language.name())),
        Misuse::NothingLoaded => {
            error("no file has been loaded yet".into()).help("use `:load FILE` first")
        }
        Misuse::LoadsItself(chain) => Diagnostic::new(
            Code::Limit,
            "these files load each other without end, in a cycle",
        )
        .note(
            chain
                .iter()
                .map(|path| named(path))
                .collect::<Vec<_>>()
                .join(" loads "),
        ),
        Misuse::WouldOverwrite {
            path,
            is_save: true,
        } => error(format!(
            "{} exists, and holds work that this session does not",
            named(path)
        ))
        .help("choose another name, or replace it with `:save!`"),
        Misuse::WouldOverwrite {
            path,
            is_save: false,
        } => error(format!(
            "{} exists, and is not an earlier export",
            named(path)
        ))
        .help("choose another name, or delete the file"),
        Misuse::NewerFormat(path) => error(format!("{} was saved by a newer moggi", named(path))),
        Misuse::NotExportable => error("this command has no result to export".into())
            .help("try `:trace`, `:derive`, `:why` or `:graph`"),
        Misuse::Lab(message) => error(message.clone()),
    }
}
