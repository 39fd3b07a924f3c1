//! Labs at the prompt.

use crate::piped;

#[test]
fn a_second_lab_has_entries_of_its_own() {
    let ran = piped(
        "def mine = 1\n:lab state\ndef counter = 2\n:lab objects\n:lab check counter\n:lab close\n\
         mine + 10\ncounter\n:lab state\ncounter + 20",
    );
    let out = ran.fails(1, "`counter` is not defined");
    for line in ["counter: 0/3 not answered yet", "11 : Int", "22 : Int"] {
        assert!(out.contains(line), "{out}");
    }
}

#[test]
fn hints_and_solutions_are_for_the_exercise_just_tried() {
    let out = piped(":lab functions\ndef twice = oops\n:lab hint\n:lab solution").fails(1, "oops");
    assert!(
        out.contains("hint 1 of 1 for `twice`") && out.ends_with("= f (f x)\n"),
        "{out}"
    );
}

#[test]
fn full_marks_are_not_lost_silently() {
    let out = piped(":lab functions\ndef double (n: Int) = n + n\ndef double (n: Int) = n\n:lab restore\n:lab score").ok();
    assert!(
        out.contains("replaces an answer that had full marks") && out.ends_with("score: 2/18\n"),
        "{out}"
    );
}

#[test]
fn a_bad_answer_is_an_error_like_any_other() {
    piped(":lab functions\n:answer curied Int").fails(1, "did you mean `curried`?");
    piped(":lab functions\n:answer Int -> Int").fails(1, "needs the name of an exercise");
    piped(":lab functions\n:answer double 2").fails(1, "answered by a definition");
    piped(":lab functions\n:answer curried Itn").fails(0, "[ <stdin>:2:17 ]");
}

#[test]
fn closing_a_lab_puts_the_effects_back() {
    assert!(
        crate::piped(":effects output\n:lab state\n:lab objects\n:lab close\n:effects\n:lang")
            .ok()
            .ends_with("output\nT = WriterT String Identity\ncore\n")
    );
}
