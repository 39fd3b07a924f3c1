//! Reading the table of habits. `README.md` beside this file describes its format.

use std::sync::LazyLock;

use super::pattern::Pattern;
use crate::slips::site::Trust;
use crate::syntax::Language;

/// Of two rules that do equally well, the earlier is taken.
const TABLES: [&str; 6] = [
    include_str!("handlers.txt"),
    include_str!("definitions.txt"),
    include_str!("functions.txt"),
    include_str!("control.txt"),
    include_str!("data.txt"),
    include_str!("operators.txt"),
];

/// One thing to tell the user, and the notations that call for it.
#[derive(Default)]
pub struct Habit {
    /// Each with the languages that it is for. An empty list means all.
    causes: Vec<(Vec<&'static str>, &'static str)>,
    pub rules: Vec<Rule>,
}

pub struct Rule {
    pub pattern: Pattern,
    pub template: Option<&'static str>,
    pub trust: Trust,
}

pub static HABITS: LazyLock<Vec<Habit>> = LazyLock::new(|| parse(&TABLES));

/// These are for errors in a type alone, since many terms look like types.
pub static TYPE_HABITS: LazyLock<Vec<Habit>> =
    LazyLock::new(|| parse(&[include_str!("types.txt")]));

/// These are for an `effect` or a `monad` alone, and may look at its head.
pub static DECLARATION_HABITS: LazyLock<Vec<Habit>> =
    LazyLock::new(|| parse(&[include_str!("declarations.txt")]));

fn parse(tables: &[&'static str]) -> Vec<Habit> {
    let paragraphs = tables.iter().flat_map(|table| table.split("\n\n"));
    paragraphs.map(Habit::parse).collect()
}

impl Habit {
    fn parse(paragraph: &'static str) -> Habit {
        let mut habit = Habit::default();
        for line in paragraph.lines().filter(|line| !line.is_empty()) {
            if let Some(rule) = line.strip_prefix("  ") {
                habit.rules.push(Rule::parse(rule));
            } else if let Some((languages, cause)) = line
                .strip_prefix('[')
                .and_then(|line| line.split_once("] "))
            {
                habit.causes.push((languages.split(' ').collect(), cause));
            } else {
                habit.causes.push((Vec::new(), line));
            }
        }
        habit
    }

    pub fn cause(&self, language: Language) -> Option<&'static str> {
        let mut causes = self.causes.iter();
        let fitting = causes
            .find(|(languages, _)| languages.is_empty() || languages.contains(&language.name()));
        fitting.map(|(_, cause)| *cause)
    }
}

impl Rule {
    fn parse(line: &'static str) -> Rule {
        let (line, trust) = match line.strip_prefix("? ") {
            Some(guess) => (guess, Trust::Guess),
            None => (line, Trust::Sure),
        };
        let (pattern, template) = match line.split_once(" ~>") {
            Some((pattern, template)) => (pattern, Some(template.trim())),
            None => (line, None),
        };
        Rule {
            pattern: Pattern::parse(pattern),
            template,
            trust,
        }
    }
}
