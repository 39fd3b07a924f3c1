//! The prompt and the stepper, on a pseudo-terminal.

mod prompt;
mod stepper;

use rexpect::session::{Options, PtySession, spawn_with_options};

use crate::{Folder, MOGGI};

struct Terminal(PtySession);

impl Terminal {
    /// `before` is run by the shell first.
    fn open(folder: &Folder, before: &str) -> Terminal {
        let mut terminal = Terminal::start(folder, before);
        terminal.prompt();
        terminal
    }

    /// Does not wait for the line editor.
    fn start(folder: &Folder, before: &str) -> Terminal {
        let mut command = folder.command("bash");
        command.args([
            "-c",
            &format!("stty rows 40 cols 100; {before}\nexec \"$0\""),
            MOGGI,
        ]);
        Terminal(spawn_with_options(command, Options::new().timeout_ms(Some(60_000))).unwrap())
    }

    fn plain(folder: &Folder) -> Terminal {
        Terminal::open(folder, "export NO_COLOR=1")
    }

    /// Gives all that came before.
    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    /// The editor turns bracketed paste on as it begins to read a line.
    #[track_caller]
    fn prompt(&mut self) -> String {
        self.sees("\x1b[?2004h")
    }

    fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// Gives all that is printed up to the next prompt, with the echo.
    #[track_caller]
    fn enter(&mut self, keys: &str) -> String {
        self.press(&format!("{keys}\r"));
        self.prompt()
    }

    #[track_caller]
    fn answers(&mut self, keys: &str, expected: &str) {
        let printed = self.enter(keys);
        assert!(printed.contains(expected), "{keys:?} printed {printed:?}");
    }

    fn leave(mut self) {
        self.press("\x04");
        self.0.exp_eof().unwrap();
    }
}

#[test]
fn entries_continue_and_blocks_can_be_pasted() {
    let mut terminal = Terminal::plain(&Folder::new());
    terminal.enter("def f (x: Int) =");
    terminal.sees("| ");
    terminal.answers("x + 1", "f : Int -> Int");
    terminal.answers(
        "\x1b[200~def g (x: Int) =\r  f x\rg 1\r\x1b[201~",
        "g : Int -> Int\r\n2 : Int",
    );
    terminal.leave();
}

#[test]
fn tab_completes_commands_names_fields_paths_and_symbols() {
    let folder = Folder::new();
    let mut terminal = Terminal::plain(folder.write("lecture.mog", "def record = {alpha = 41}"));
    terminal.answers(":loa\t lec\t", "record : {alpha: Int}");
    terminal.answers("reco\t.al\t + 1", "42 : Int");
    terminal.answers("\\lambda\tx: Int. x", "(\\x: Int. x) : Int -> Int");
    terminal.leave();
}

#[test]
fn ctrl_c_drops_a_line_or_ends_an_evaluation_and_keeps_the_session() {
    let mut terminal = Terminal::plain(&Folder::new());
    terminal.enter("let r <= new 1");
    terminal.press("nonsense (\x03");
    terminal.prompt();
    terminal.press("update r 2; while [true] [{}]\r");
    terminal.sees("working...");
    terminal.press("\x03");
    assert!(
        terminal.prompt().contains(
            "[interrupted] Error: interrupted; the session is as it was before this entry"
        )
    );
    terminal.answers("deref r", "[1] : T Int");
    terminal.leave();
}

#[test]
fn history_lasts_is_shared_and_survives_damage() {
    let folder = Folder::new();
    let [mut first, mut second] = [(); 2].map(|()| Terminal::plain(&folder));
    first.enter("100 + 1");
    second.enter("200 + 2");
    first.enter("300 + 3");
    [first, second].into_iter().for_each(Terminal::leave);
    folder.write(
        "history",
        [folder.read("history").as_bytes(), b"\xff\xfe\n"].concat(),
    );
    let mut third = Terminal::plain(&folder);
    third.answers("\x1b[A\x1b[A\x1b[A", "202 : Int");
    third.leave();
    assert!(
        ["100 + 1", "300 + 3"]
            .iter()
            .all(|entry| folder.read("history").contains(entry))
            && folder.path("history.damaged1").exists()
    );
}

#[test]
fn it_works_without_a_home_and_in_20_columns() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(
        &folder,
        "unset MOGGI_HISTORY XDG_STATE_HOME; export HOME=$PWD/gone NO_COLOR=1; stty cols 20",
    );
    terminal.answers(
        "{alpha = 1, beta = 2, gamma = 3}",
        "{alpha = 1,\r\n  beta = 2,",
    );
    terminal.answers("{alpha = 1, beta = 2}.gamma", "[no-field]");
    terminal.answers(":derive [{a = 1}] : T Top", "T-Sub");
    terminal.leave();
    assert!(!folder.path("gone").exists());
}

#[test]
fn the_line_and_each_redex_are_highlighted() {
    let mut terminal = Terminal::open(&Folder::new(), "");
    let printed = terminal.enter(":trace if true then (1 + 2) else 0");
    assert!(
        printed.contains("\x1b[35mif\x1b[0m")
            && printed.contains("\x1b[1;4;33m1 + 2\x1b[0m")
            && printed.contains("\x1b[1;4;33m(\x1b[0m"),
        "{printed:?}"
    );
    terminal.leave();
}

#[test]
fn the_stepper_goes_forth_and_back_and_copes_with_an_endless_term() {
    let mut terminal = Terminal::plain(&Folder::new());
    terminal.answers(
        ":step let r <= new 1 in choose (update r 2) (update r 3)",
        "type: T {}",
    );
    terminal.answers("", "state: #0 = 1 : Int");
    terminal.answers("right", "waiting: update #0 2");
    terminal.answers("e", "state: #0 = 3 : Int");
    terminal.answers("b", "state: #0 = 1 : Int");
    terminal.enter("q");
    terminal.enter(":step while [true] [{}]");
    terminal.answers("end", "the term may never end");
    terminal.answers("restart", "start");
    terminal.enter("q");
    terminal.answers(":store ;; 5", "5 : Int");
    terminal.leave();
}

#[test]
fn a_step_fits_the_screen() {
    let mut terminal = Terminal::open(&Folder::new(), "export NO_COLOR=1; stty rows 24 cols 80");
    terminal
        .enter("def rec total (n: Int) : T Int = if n == 0 then [0] else let r <= total (n - 1) in [n + r]");
    terminal.enter(
        ":step let a <= between 1 9 in let b <= between 1 9 in let c <= between 1 9 in let d <= between 1 9 \
         in total 200",
    );
    for request in ["500", "", "", "state"] {
        let printed = terminal.enter(request);
        assert!(
            printed.lines().count() < 24 && printed.contains('^'),
            "{printed}"
        );
    }
    terminal.enter(":q");
    terminal.answers("1 + 1", "2 : Int");
    terminal.leave();
}

#[test]
fn the_line_of_an_answer_is_filled_in_up_to_its_hole() {
    let mut terminal = Terminal::plain(&Folder::new());
    terminal.enter(":lab functions");
    terminal.answers("\\n. n + n", "double: 2/2 ok");
    terminal.enter(":lab next");
    terminal.answers(":lab hint", "for `curried`");
    terminal.leave();
}

#[test]
fn an_answer_can_be_typed_over_several_lines() {
    let mut terminal = Terminal::plain(&Folder::new());
    for line in [
        ":lab functions",
        ":answer steps",
        "(\\p: Point. p.x + 1) {x = 4, y = 9}",
        "~> {x = 4, y = 9}.x + 1",
        "~> 4 + 1",
        "~> 5",
    ] {
        terminal.enter(line);
    }
    terminal.answers("", "steps: 3/3 ok");
    terminal.leave();
}
