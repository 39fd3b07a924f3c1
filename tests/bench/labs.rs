//! Grading.

use crate::measure::{command, measure, run_once};
use crate::{Bench, MOGGI};

pub fn rows(bench: &Bench) {
    bench.row(
        "grading 500 submissions, each tenth with an endless loop",
        || {
            let solution = run_once(&command(&[&MOGGI, "lab", "solution", "monads"])).output;
            let endless = solution.replace("power b (n - 1)", "power b n");
            assert_ne!(endless, solution);
            let class = bench.folder.path().join("class");
            std::fs::create_dir(&class).unwrap();
            for number in 0..500 {
                let text = if number % 10 == 0 {
                    &endless
                } else {
                    &solution
                };
                std::fs::write(class.join(format!("{number}.mog")), text).unwrap();
            }
            let grading = command(&[&MOGGI, "lab", "grade", "monads", class.to_str().unwrap()]);
            format!("{:.1} s", measure(&[grading])[0].seconds)
        },
    );
}
