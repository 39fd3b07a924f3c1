//! Grading.

use crate::measure::{command, measure, run_once};
use crate::{Bench, MOGGI};

/// A solution of the lab `monads`. Its text is the student's own, and its programs are those of the variant.
fn submission(solution: &str, student: usize, variant: usize) -> String {
    let mut text = solution.replace("rest", &format!("rest{student}"));
    let mut change = |old: &str, new: &str| {
        assert!(text.contains(old), "{old}");
        text = text.replace(old, new);
    };
    if student.is_multiple_of(10) {
        change("power b (n - 1)", "power b n");
    }
    for start in ["let x <= a in", "let inner <=", "let y <= f x", "if n == 0"] {
        change(start, &format!("let unused = {variant} in {start}"));
    }
    text
}

pub fn rows(bench: &Bench) {
    for variants in [47, 500] {
        let work = format!(
            "grading 500 submissions with {variants} programs for each exercise, each tenth with an endless loop"
        );
        bench.row(&work, || {
            let solution = run_once(&command(&[&MOGGI, "lab", "solution", "monads"])).output;
            let class = bench.folder.path().join(format!("class{variants}"));
            std::fs::create_dir(&class).unwrap();
            for student in 0..500 {
                let text = submission(&solution, student, student % variants);
                std::fs::write(class.join(format!("{student}.mog")), text).unwrap();
            }
            let grading = command(&[&MOGGI, "lab", "grade", "monads", class.to_str().unwrap()]);
            format!("{:.1} s", measure(&[grading])[0].seconds)
        });
    }
}
