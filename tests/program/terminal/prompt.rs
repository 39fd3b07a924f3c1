//! Editing, odd terminals, and wrapping.

use super::Terminal;
use crate::Folder;

const UP: &str = "\x1b[A";
const DOWN: &str = "\x1b[B";

#[test]
fn a_path_that_tab_completes_loads() {
    let folder = Folder::new();
    let cases = [
        ("hw (1).mog", "hw\t"),
        ("my dir/a's.mog", "my\t\t"),
        ("my dir/a's.mog", "\"my d\t\t"),
        ("notes -- old/x;;y.mog", "not\t\t"),
        ("--flag.mog", "-\t"),
        ("back\\slash $1 \"q\".mog", "back\t"),
        ("trailing.mog ", "trai\t"),
        ("~/tilde.mog", "~\t\t"),
        ("u\u{308}bung\u{a0}1.mog", "u\t"),
    ];
    let mut terminal = Terminal::plain(&folder);
    for (number, (path, keys)) in cases.into_iter().enumerate() {
        folder.write(path, format!("{number}00 + 1"));
        terminal.answers(
            &format!(":load {keys}"),
            &format!("\n{} : Int", number * 100 + 1),
        );
    }
    terminal.enter(":export my\tsteps.json\" :trac\t1 + 2");
    terminal.leave();
    assert!(folder.read("my dir/steps.json").contains("prim"));
}

#[test]
fn up_moves_within_an_unfinished_entry() {
    let mut terminal = Terminal::plain(&Folder::new());
    terminal.enter("1000");
    terminal.enter("(10 +");
    terminal.enter("2 +");
    terminal.press(UP);
    // The three rows are taken back, and drawn again as one text.
    assert!(terminal.prompt().contains("\x1b[3A\r\x1b[J"));
    terminal.answers(
        &format!("\x7f*{UP}{UP}{UP}\x01 {DOWN}{DOWN}4)"),
        "\n18 : Int",
    );
    terminal.answers(&format!("{UP} + 1"), "\n19 : Int");
    terminal.leave();
}

#[test]
fn ctrl_c_drops_an_unfinished_entry_on_a_dumb_terminal() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&folder, "export TERM=dumb");
    terminal.sees("> ");
    terminal.press("(1 +\n");
    terminal.sees("| ");
    terminal.press("\x03");
    terminal.sees("> ");
    terminal.press("20 + 1\n");
    assert!(!terminal.sees("21 : Int").contains('\x1b'));
    terminal.sees("> ");
    terminal.leave();
}

#[test]
fn redirected_output_is_plain_and_has_no_prompt() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, "exec > results");
    terminal.answers("if true then 1 else 2", "> ");
    terminal.answers("nothing", "[unbound]");
    terminal.leave();
    assert_eq!(folder.read("results"), "1 : Int\n");

    let mut terminal = Terminal::start(&folder, "export TERM=dumb; exec > results");
    terminal.sees("> ");
    terminal.press("2\n");
    terminal.sees("> ");
    terminal.leave();
    assert_eq!(folder.read("results"), "2 : Int\n");
}

#[test]
fn a_resize_after_ctrl_v_keeps_the_session_and_the_line() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, "export NO_COLOR=1; tty > device");
    terminal.press("40 + \x16");
    terminal.sees("+");
    // Nothing shows when the Ctrl-V has been read, so the resizes go on for a while.
    let resizes = "for n in $(seq 70 79); do sleep 0.1; stty cols $n < $(cat device); done";
    folder.shell(resizes).ok();
    terminal.prompt();
    terminal.answers("2", "42 : Int");
    terminal.leave();
}

#[test]
fn ctrl_c_stops_the_printing_of_a_huge_value() {
    use std::io::{BufReader, Read, Write};

    // A `Terminal` reads ahead. This one does not, so the printing waits for the key.
    let folder = Folder::new();
    let mut command = folder.command(crate::MOGGI);
    command.env("NO_COLOR", "1");
    let process = rexpect::process::PtyProcess::new(command).unwrap();
    let mut keyboard = process.get_file_handle().unwrap();
    let mut screen = BufReader::new(process.get_file_handle().unwrap()).bytes();
    let mut exchange = |keys: &str, awaited: &str| {
        keyboard.write_all(keys.as_bytes()).unwrap();
        let mut printed = Vec::new();
        while !printed.ends_with(awaited.as_bytes()) {
            printed.push(screen.next().unwrap().unwrap());
        }
        String::from_utf8_lossy(&printed).into_owned()
    };
    let prompt = "\x1b[?2004h";
    exchange("", prompt);
    exchange(":set print 64 MiB\r", prompt);
    exchange(
        "def rec grow (n: Int) (s: String) : T String = if n == 0 then [s] else grow (n - 1) (s ++ s)\r",
        prompt,
    );
    exchange(
        "let s <= grow 20 \"abcdefgh\" in [s ++ \"e\" ++ \"nd\"]\r",
        "abcdefghabcdefgh",
    );
    let printed = exchange("\x03", prompt);
    assert!(printed.contains("[interrupted]") && !printed.contains("hend"));
    assert!(exchange("1 + 1\r", prompt).contains("2 : Int"));
    exchange("\x04", "\x1b[?2004l");
}

#[test]
fn prose_wraps_between_words() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, "export NO_COLOR=1; stty cols 50");
    for entry in [
        ":help",
        ":help settings",
        ":help errors",
        ":info sortBy",
        ":sub {alpha: Int, beta: Int} -> Int <: {beta: Int} -> Int",
        "def rec f (n: Int) : Int = if n == 0 then 1 else n * f (n - 1)",
        "(\\x: {alpha: Int, beta: Int}. x) {alpha = 1, beta = true, gamma = 3}",
        ":lab functions",
    ] {
        let printed = terminal.enter(entry);
        let (_, answer) = printed.split_once("\x1b[?2004l").unwrap();
        // The terminal's text comes with a character for each byte.
        let answer = String::from_utf8(answer.chars().map(|c| c as u8).collect()).unwrap();
        let fits = |line: &str| line.chars().count() <= 50;
        assert!(answer.lines().all(fits), "{answer}");
        if entry.starts_with(":help") {
            let piped = folder.run(&["-e", entry]);
            assert!(answer.split_whitespace().eq(piped.out.split_whitespace()));
        }
    }
    // The lab has filled the line with the start of an answer.
    terminal.press("\x15");
    terminal.leave();
}
