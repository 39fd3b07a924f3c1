//! The built program, as its users meet it.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

mod calls;
mod class;
mod documents;
mod effect;
mod files;
mod labs;
mod limits;
mod lsp;
mod mutations;
mod recovery;
mod reload;
mod slips;
mod stepping;
#[cfg(unix)]
mod terminal;
#[cfg(windows)]
mod windows;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const MOGGI: &str = env!("CARGO_BIN_EXE_moggi");

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[derive(Debug, PartialEq)]
struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Ran {
    #[track_caller]
    fn ok(self) -> String {
        assert_eq!((self.status, self.err.as_str()), (0, ""), "{}", self.out);
        self.out
    }

    /// Gives what went to standard output all the same.
    #[track_caller]
    fn fails(self, status: i32, words: &str) -> String {
        assert!(
            self.status == status && self.err.contains(words),
            "expected {status} and {words:?}: {self:?}"
        );
        self.out
    }
}

/// An empty folder to run the program in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Folder {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env_remove("NO_COLOR")
            .env("MOGGI_HISTORY", self.path("history"))
            .env("TERM", "xterm");
        command
    }

    fn run(&self, arguments: &[&str]) -> Ran {
        self.feed(arguments, "")
    }

    fn feed(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
        finish(self.command(MOGGI).args(arguments), input.as_ref())
    }

    /// `$0` is the program.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Ran {
        finish(self.command("bash").args(["-c", script, MOGGI]), b"")
    }
}

fn finish(command: &mut Command, input: &[u8]) -> Ran {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The program may stop reading early.
        scope.spawn(move || drop(stdin.write_all(input)));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).expect("the program writes UTF-8");
    Ran {
        status: output.status.code().unwrap_or(-1),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

fn piped(entries: &str) -> Ran {
    Folder::new().feed(&[], entries)
}

/// All the files under a folder of the project.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    let inside = std::fs::read_dir(project().join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| !path.ends_with("node_modules"));
    let mut files: Vec<_> = inside
        .flat_map(|path| {
            if path.is_dir() {
                files_in(&path)
            } else {
                vec![path]
            }
        })
        .collect();
    files.sort();
    files
}
