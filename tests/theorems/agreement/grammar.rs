//! Random programs from a grammar.
//!
//! A line `Sort: text` is a rule, and indented lines continue it. In the text, `$Sort` stands for any text of that
//! sort. Every program is well typed, since each variable that a rule leaves free is defined in `declarations.mog`,
//! and is only ever bound again at the same type.

use fastrand::Rng;

use crate::theorems::pick;

struct Rule {
    sort: String,
    text: String,
    /// Whether it is one of those that the test is about, and not a common one.
    is_own: bool,
    is_used: bool,
}

pub struct Grammar(Vec<Rule>);

fn rules(source: &str, is_own: bool) -> Vec<Rule> {
    let source = source.replace("\r\n", "\n").replace("\n  ", " ");
    let mut rules = Vec::new();
    for line in source.lines() {
        if line.is_empty() || line.starts_with("--") {
            continue;
        }
        let (sort, text) = line.split_once(':').expect("a rule begins with its sort");
        rules.push(Rule {
            sort: sort.to_owned(),
            text: text.trim().to_owned(),
            is_own,
            is_used: false,
        });
    }
    rules
}

impl Grammar {
    pub fn new(common: &str, own: &str) -> Grammar {
        let mut all = rules(common, false);
        all.extend(rules(own, true));
        Grammar(all)
    }

    pub fn has(&self, sort: &str) -> bool {
        self.0.iter().any(|rule| rule.sort == sort)
    }

    /// Those of its own rules that no text has come from.
    pub fn unused(&self) -> Vec<&str> {
        let unused = self.0.iter().filter(|rule| rule.is_own && !rule.is_used);
        unused.map(|rule| rule.text.as_str()).collect()
    }

    /// A text of the sort. Below `depth` rules it is ended as soon as it can be.
    pub fn text(&mut self, sort: &str, depth: u32, rng: &mut Rng) -> String {
        let number = self.choose(sort, depth, rng);
        self.0[number].is_used = true;
        let rule = self.0[number].text.clone();
        let mut pieces = rule.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let rest = piece.trim_start_matches(char::is_alphabetic);
            let sort = &piece[..piece.len() - rest.len()];
            text += &self.text(sort, depth.saturating_sub(1), rng);
            text += rest;
        }
        text
    }

    /// The number of a rule for the sort. Its own rules are together as likely as the common ones.
    fn choose(&self, sort: &str, depth: u32, rng: &mut Rng) -> usize {
        let wants_own = rng.bool();
        let is_preferred = |rule: &Rule| match depth {
            0 => !rule.text.contains('$'),
            _ => rule.is_own == wants_own,
        };
        let of_sort = (0..self.0.len()).filter(|number| self.0[*number].sort == sort);
        let (preferred, others): (Vec<_>, Vec<_>) =
            of_sort.partition(|number| is_preferred(&self.0[*number]));
        if preferred.is_empty() {
            pick(rng, &others)
        } else {
            pick(rng, &preferred)
        }
    }
}
