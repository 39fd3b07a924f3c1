//! What the stepper shows on a terminal, and not in a pipe.

use super::Terminal;
use crate::Folder;

fn small_terminal() -> Terminal {
    Terminal::open(&Folder::new(), "export NO_COLOR=1; stty rows 24 cols 80")
}

#[test]
fn the_store_stays_in_view() {
    let mut terminal = small_terminal();
    terminal.enter(":step let r <= new 7 in print \"a\"; [1 + 2 + 3]");
    for _ in 0..3 {
        terminal.answers("", "state: #0 = 7 : Int");
    }
    terminal.answers("", "output: \"a\"");
    terminal.enter("state off");
    assert!(!terminal.enter("").contains("#0 = 7"));
    terminal.enter("q");

    // Of many cells, those that the term mentions are not left out.
    terminal.enter(":step let r <= new 7 in repeat 30 (new 0); print \"a\"; deref r");
    let printed = terminal.enter("call print");
    assert!(printed.contains("#0 = 7") && printed.contains("more in `state`"));
    terminal.answers("state", "#15 = 0 : Int");
    terminal.enter("q");
    terminal.leave();
}

#[test]
fn waiting_branches_that_begin_alike_are_told_apart() {
    let mut terminal = small_terminal();
    terminal.enter(
        "def rec nest (n: Int) : T Int = choose (if n == 0 then [0] else nest (n - 1)) \
         (print \"a long text that every one of the alternatives begins with\"; [n * 111])",
    );
    terminal.enter(":step nest 3");
    terminal.enter("e");
    let printed = terminal.enter("e");
    let branch = |name: &str| printed.lines().find(|line| line.contains(name)).unwrap();
    assert!(branch("branch 1 waiting").contains("3 * 111"), "{printed}");
    assert!(branch("branch 2 waiting").contains("2 * 111"), "{printed}");
    terminal.answers("end", "all outcomes: [0], [0], [111], [222], [333]");
    terminal.enter("q");
    terminal.leave();
}

#[test]
fn commands_work_inside_the_stepper() {
    let mut terminal = small_terminal();
    terminal.enter(":step let r <= new 1 in update r 2; deref r");
    terminal.enter("3");
    terminal.answers(":store", "\n#0 = 2 : Int");
    terminal.answers(":t", "\nT Int");
    terminal.answers(":type #0", "\nRef Int");
    terminal.answers(":type nothing", "[unbound]");
    terminal.answers(":reset", "cannot be done in the stepper");
    terminal.answers(":help stepper", "hide prelude");
    terminal.answers("end", "outcome: [2]");
    terminal.enter(":quit");
    terminal.answers("#0", "there is no cell #0");
    terminal.leave();
}
