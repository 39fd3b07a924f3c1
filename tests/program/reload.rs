//! `:reload`, with a file that changes while the session goes on.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use crate::{Folder, MOGGI};

/// Drives the program as the manual says: each entry ends in `;;`, and each answer is a line of JSON.
struct Driver {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Driver {
    fn new(folder: &Folder, files: &[&str]) -> Driver {
        let mut command = folder.command(MOGGI);
        command.arg("--json").args(files);
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = piped.spawn().unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        Driver { child, answers }
    }

    /// Gives the entry's own answer, after those of the entries that it loaded.
    fn ask(&mut self, entry: &str) -> String {
        writeln!(self.child.stdin.as_mut().unwrap(), "{entry};;").unwrap();
        let mut lines = (&mut self.answers).lines().map(Result::unwrap);
        let is_answer = |line: &String| line.contains(r#""format":1,"file":"<stdin>""#);
        lines.find(is_answer).unwrap()
    }

    #[track_caller]
    fn answers(&mut self, entry: &str, expected: &str) {
        let answer = self.ask(entry);
        assert!(answer.contains(expected), "{entry}: {answer}");
    }

    #[track_caller]
    fn has_value(&mut self, entry: &str, value: &str) {
        self.answers(entry, &format!(r#""value":"{value}""#));
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        // Waiting closes its input.
        let _ = self.child.wait();
    }
}

#[test]
fn it_forgets_what_the_file_no_longer_defines() {
    let folder = Folder::new();
    folder.write("lib.mog", "def helper = 5");
    folder.write(
        "a.mog",
        ":load lib.mog\ndef gone = 1\ndef kept = 2\ndef abs = 3\ndef mine = 4\ndef taken = 5\ntype Gone = Int",
    );
    let mut driver = Driver::new(&folder, &[]);
    driver.ask("def mine = 40");
    driver.ask(":load a.mog");
    driver.ask("def user = gone + kept");
    driver.ask("def taken = 50");
    folder.write("a.mog", "def kept = 20\ndef stale = gone");
    driver.ask(":r");
    for name in ["gone", "helper", "stale", "1 as Gone"] {
        driver.answers(name, "unbound");
    }
    driver.has_value("(kept, mine, taken, user, abs 7)", "(20, 40, 50, 3, 7)");
    driver.has_value("(kept'old1, gone'old1)", "(2, 1)");

    // A saved session has the prelude's `abs` again too.
    driver.ask("def seven = abs 7");
    driver.ask(":save saved.mog");
    let replayed = folder.run(&["saved.mog", "-e", "seven"]).ok();
    assert!(replayed.ends_with("7 : Int\n"));
}

#[test]
fn it_forgets_every_earlier_load_of_the_file_and_no_other() {
    let folder = Folder::new();
    folder.write("a.mog", "def one = 1");
    folder.write("b.mog", "def other = 9");
    let mut driver = Driver::new(&folder, &["b.mog", "a.mog"]);
    driver.ask(":load ./a.mog");
    folder.write("a.mog", "def two = 2");
    driver.ask(":reload");
    driver.answers("one", "unbound");
    driver.has_value("(two, other)", "(2, 9)");

    std::fs::remove_file(folder.path("a.mog")).unwrap();
    driver.answers(":reload", r#""ok":false"#);
    driver.has_value("two", "2");
}

#[test]
fn an_instance_does_not_overlap_its_earlier_self() {
    let folder = Folder::new();
    folder.write("a.mog", "instance Sized Int { sized = \\n. 1 }");
    let mut driver = Driver::new(&folder, &[]);
    driver.ask(":lang ml");
    driver.answers("class Sized a { sized : a -> Int }", r#""ok":true"#);
    driver.ask(":load a.mog");
    folder.write("a.mog", "instance Sized Int { sized = \\n. 2 }");
    driver.ask(":reload");
    driver.has_value("sized 0", "2");
}
