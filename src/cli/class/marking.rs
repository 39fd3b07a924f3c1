//! Marking students side by side, each as if alone.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::download::{Download, Item};
use super::unpack::unpack;
use crate::class::{Handin, PassedOver, Platform, Row, Student, mark_student};
use crate::lab::{Examiner, Graded, Lab};
use crate::support::Sorting;

/// How often progress is told where no bar can be drawn.
const LOG_EVERY: Duration = Duration::from_secs(10);

/// Grades one student's file, folder or zip.
pub fn grade_one(lab: &Lab, examiner: &Examiner, place: &Path) -> Graded {
    let item = Item::on_disk(place);
    let student = Student {
        platform: Platform::Plain,
        label: item.name.clone(),
        id: None,
        name: None,
        is_late: None,
    };
    let judge = |text: &str, file: &str| examiner.grade(lab, text, file, None);
    mark_student(lab, student, unpack(None, &[&item]), Vec::new(), judge).graded
}

fn grade_handin(lab: &Lab, examiner: &Examiner, download: &Download, handin: &Handin) -> Row {
    let mark = || {
        let items: Vec<_> = handin
            .latest
            .iter()
            .map(|position| &download.items[*position])
            .collect();
        let left_out = handin.left_out.iter().map(|(position, reason)| PassedOver {
            file: download.items[*position].name.clone(),
            reason: (*reason).into(),
        });
        let judge = |text: &str, file: &str| examiner.grade(lab, text, file, None);
        mark_student(
            lab,
            handin.student.clone(),
            unpack(Some(download), &items),
            left_out.collect(),
            judge,
        )
    };
    catch_unwind(AssertUnwindSafe(mark)).unwrap_or_else(|_| {
        let report = Err("moggi failed on this submission, which is a bug in moggi".into());
        let graded = Graded {
            student: handin.student.label.clone(),
            report,
        };
        Row {
            student: handin.student.clone(),
            file: None,
            passed_over: Vec::new(),
            graded,
        }
    })
}

/// A row for each of `handins`, in their order. It uses all cores.
pub fn grade_all(lab: &Lab, download: &Download, handins: &[Handin]) -> Vec<Row> {
    let progress = Progress::new(handins.len());
    let next = AtomicUsize::new(0);
    let work = || {
        let examiner = Examiner::new(lab).expect("the lab has been opened before");
        let mut rows = Vec::new();
        loop {
            let index = next.fetch_add(1, Relaxed);
            let Some(handin) = handins.get(index) else {
                return rows;
            };
            rows.push((index, grade_handin(lab, &examiner, download, handin)));
            progress.advance();
        }
    };
    let threads = std::thread::available_parallelism()
        .map_or(1, usize::from)
        .min(handins.len());
    let mut rows = std::thread::scope(|scope| {
        let workers: Vec<_> = (1..threads)
            .filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok())
            .collect();
        let mut rows = work();
        for worker in workers {
            rows.extend(
                worker
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        rows
    });
    progress.bar.finish_and_clear();
    rows.order_by_key(|(index, _)| *index);
    rows.into_iter().map(|(_, row)| row).collect()
}

/// A bar on a terminal, and now and then a line in a log.
struct Progress {
    bar: ProgressBar,
    students: usize,
    periods_logged: AtomicUsize,
}

impl Progress {
    fn new(students: usize) -> Progress {
        let style = ProgressStyle::with_template("grading {wide_bar} {pos}/{len}, {eta} left")
            .expect("the template is valid");
        let bar = ProgressBar::new(students as u64).with_style(style);
        Progress {
            bar,
            students,
            periods_logged: AtomicUsize::new(0),
        }
    }

    fn advance(&self) {
        self.bar.inc(1);
        let periods = self.bar.elapsed().div_duration_f64(LOG_EVERY) as usize;
        if self.bar.is_hidden() && self.periods_logged.fetch_max(periods, Relaxed) < periods {
            let _ = writeln!(
                std::io::stderr(),
                "graded {} of {}",
                self.bar.position(),
                self.students
            );
        }
    }
}
