//! How the class did: on each exercise, who solved it and what the others got wrong.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::Row;
use crate::lab::{Lab, Score, as_number, one_line};
use crate::render::{clipped, counted};
use crate::support::Sorting;

const MOST_FAILURES: usize = 3;

pub struct Summary {
    pub students: usize,
    pub mean: f64,
    pub median: f64,
    pub exercises: Vec<ExerciseSummary>,
}

pub struct ExerciseSummary {
    pub name: String,
    pub points: Score,
    pub solved: usize,
    /// Of all students, from 0 to 1.
    pub share: f64,
    /// Students whose file could not be read are among these.
    pub unanswered: usize,
    pub mean: f64,
    /// The commonest first, each with how many students had it.
    pub failures: Vec<(String, usize)>,
}

/// To two decimal places.
pub fn rounded(number: f64) -> f64 {
    (number * 100.0).round() / 100.0
}

/// The part of a remark that students with the same mistake share: its first line with those that
/// are indented or aligned below it, but no excerpt from their file.
fn gist(remarks: &str) -> String {
    let is_excerpt = |line: &&str| line.trim_start().starts_with([',', '╭']);
    let lines = remarks.lines().take_while(|line| !is_excerpt(line)).take(3);
    let words: Vec<_> = lines
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    clipped(&words.join("; "), 200).into_owned()
}

impl Summary {
    pub fn of(lab: &Lab, class: &[Row]) -> Summary {
        let mut scores: Vec<_> = class
            .iter()
            .map(|row| as_number(row.graded.score()))
            .collect();
        scores.sort_by(f64::total_cmp);
        let size = class.len().max(1);
        let middle = |index: usize| scores.get(index).copied().unwrap_or_default();
        Summary {
            students: class.len(),
            mean: rounded(scores.iter().sum::<f64>() / size as f64),
            median: (middle((size - 1) / 2) + middle(size / 2)) / 2.0,
            exercises: (0..lab.exercises.len())
                .map(|index| ExerciseSummary::of(lab, index, class))
                .collect(),
        }
    }

    pub fn json(&self) -> Value {
        let exercise = |exercise: &ExerciseSummary| {
            let failure =
                |(gist, count): &(String, usize)| json!({"feedback": gist, "students": count});
            json!({
                "name": exercise.name,
                "max_score": exercise.points.json(),
                "solved": exercise.solved,
                "share": exercise.share,
                "unanswered": exercise.unanswered,
                "mean": exercise.mean,
                "failures": exercise.failures.iter().map(failure).collect::<Vec<_>>(),
            })
        };
        json!({
            "students": self.students,
            "mean": self.mean,
            "median": self.median,
            "exercises": self.exercises.iter().map(exercise).collect::<Vec<_>>(),
        })
    }
}

impl ExerciseSummary {
    fn of(lab: &Lab, index: usize, class: &[Row]) -> ExerciseSummary {
        let marks = class.iter().filter_map(|row| row.graded.marks().get(index));
        let answers: Vec<_> = marks.filter(|mark| mark.is_answered()).collect();
        let mut counts = BTreeMap::new();
        for mark in answers.iter().filter(|mark| !mark.is_full()) {
            *counts.entry(gist(&mark.remarks)).or_insert(0) += 1;
        }
        let mut failures: Vec<_> = counts.into_iter().collect();
        failures.order_by_key(|(_, count)| Reverse(*count));
        failures.truncate(MOST_FAILURES);
        let solved = answers.iter().filter(|mark| mark.is_full()).count();
        let size = class.len().max(1) as f64;
        ExerciseSummary {
            name: lab.exercises[index].name.clone(),
            points: lab.exercises[index].points,
            solved,
            share: solved as f64 / size,
            unanswered: class.len() - answers.len(),
            mean: rounded(as_number(answers.iter().map(|mark| mark.score).sum()) / size),
            failures,
        }
    }
}

/// The summary for a terminal.
pub fn summary_text(lab: &Lab, class: &[Row]) -> String {
    let Summary {
        students,
        mean,
        median,
        exercises,
    } = Summary::of(lab, class);
    let students = counted(students, "student");
    let mut text = format!(
        "{students}: mean {mean}, median {median}, of {}\n",
        lab.points()
    );
    for (exercise, number) in exercises.iter().zip(1..) {
        let ExerciseSummary {
            name,
            solved,
            unanswered,
            mean,
            points,
            ..
        } = exercise;
        let percent = (exercise.share * 100.0).round();
        text += &format!(
            "{number}. {name}: solved by {solved} ({percent}%), unanswered by {unanswered}, mean {mean}/{points}\n"
        );
        for (gist, count) in &exercise.failures {
            text += &format!("    {count} x {}\n", one_line(gist));
        }
    }
    text
}
