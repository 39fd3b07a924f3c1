//! Reading a lab's file. `docs/lab-format.md` describes the format.

use super::header::Header;
use super::monads::Alias;
use super::{Block, Check, Comparison, Exercise, Format, Lab, LabError, Sample, Score, Task};
use crate::machine::Strategy;
use crate::session::{Fence, fences, with_line_feeds};
use crate::support::nearest;
use crate::syntax::{Lexer, Token};

const DEFAULT_BUDGET: usize = 1_000_000;
const DEFAULT_TESTS: usize = 150;
const VISIBILITIES: [&str; 4] = ["visible", "hidden", "after_due_date", "after_published"];
const KINDS: [&str; 10] = [
    "term",
    "monad",
    "type",
    "join",
    "meet",
    "subtyping",
    "outcomes",
    "stack",
    "reduction",
    "derivation",
];

impl Format {
    /// The labels of the blocks that students never get.
    pub(super) fn secret_labels(self) -> &'static [&'static str] {
        match self {
            Format::First => &["solution", "hidden"],
            Format::Second => &["solution", "hidden", "wrong", "right"],
        }
    }
}

impl Lab {
    pub fn parse(name: &str, text: &str) -> Result<Lab, LabError> {
        let markdown = without_comments(&with_line_feeds(text));
        let title = markdown.lines().find_map(|line| line.strip_prefix("# "));
        let all = fences(&markdown);
        let mut lab = Lab {
            name: name.into(),
            title: title.unwrap_or(name).trim().to_owned(),
            markdown,
            blocks: Vec::new(),
            format: Format::First,
            budget: DEFAULT_BUDGET,
            visibility: VISIBILITIES[0],
            compares: false,
            is_exam: false,
            exercises: Vec::new(),
            slips: Vec::new(),
        };
        // A students' copy has nothing left to hold back.
        let has_secrets = all.iter().any(|fence| fence.info == "solution");
        for fence in &all {
            let block = match lab.block(fence)? {
                None if has_secrets => lab.mislabelled_secret(fence)?,
                block => block,
            };
            if let Some(block) = block {
                lab.blocks.push((fence.bytes.clone(), block));
            }
        }
        if lab.exercises.is_empty() {
            return Err(LabError::at(
                1,
                "this is no lab: it has no `exercise` block",
            ));
        }
        lab.refuse_leaks()?;
        Ok(lab)
    }

    /// What a fenced block means. It is prose if it means nothing.
    fn block(&mut self, fence: &Fence) -> Result<Option<Block>, LabError> {
        let error = |message: &str| Err(LabError::at(fence.line - 1, message));
        let has_samples = self.format > Format::First;
        let is_first = self.blocks.is_empty();
        let block = match (fence.info.as_str(), self.exercises.last_mut()) {
            ("lab", _) if is_first => self.opening(fence)?,
            (label @ ("lab" | "given" | "exercise"), _) if is_first || label == "lab" => {
                return error("a lab begins with one `lab` block, which says `format: 2`");
            }
            ("given", _) => Block::Given(fence.text.clone(), fence.line),
            ("exercise", _) => self.exercise(fence)?,
            ("solution", Some(exercise)) if exercise.solution.is_none() => {
                exercise.solution = Some(fence.text.trim_end().to_owned());
                Block::Secret
            }
            ("solution", _) => return error("a solution follows its exercise, which has only one"),
            ("check" | "hidden", Some(exercise)) if exercise.is_term() => {
                let check = check(fence, self.format, &mut self.slips)?;
                let block = if check.is_hidden {
                    Block::Secret
                } else {
                    Block::Check
                };
                exercise.checks.push(check);
                block
            }
            ("check" | "hidden", _) => return error("a check follows an exercise of kind `term`"),
            ("wrong" | "right", Some(exercise)) if has_samples => {
                exercise.samples.push(sample(fence)?);
                Block::Secret
            }
            ("wrong" | "right", None) if has_samples => {
                return error("a wrong or right answer follows its exercise");
            }
            // Taken for prose, a misspelt `solution` would be handed out.
            (other, _) => {
                let secret = self.format.secret_labels().iter().copied();
                return match nearest(other, secret.chain(["given", "exercise", "check"])) {
                    Some(meant) => error(&format!("there is no block `{other}`; is it `{meant}`?")),
                    None => Ok(None),
                };
            }
        };
        Ok(Some(block))
    }

    fn opening(&mut self, fence: &Fence) -> Result<Block, LabError> {
        let mut header = Header::read(&fence.text, fence.line)?;
        self.format = match header.required("format")?.parse::<usize>() {
            Ok(1) => Format::First,
            Ok(2) => Format::Second,
            Ok(newer @ 3..) => return header.error(format!("format {newer} needs a newer moggi")),
            _ => return header.error("the format is 1 or 2"),
        };
        header.require_format(self.format)?;
        self.budget = header.number("budget", DEFAULT_BUDGET, 1_000_000_000)?;
        self.visibility = header
            .choice("visibility", &VISIBILITIES)?
            .unwrap_or(VISIBILITIES[0]);
        let compare = header.choice("compare", &["on", "off"])?;
        self.compares = self.format > Format::First && compare != Some("off");
        self.is_exam = is_exam(&mut header)?.unwrap_or(false);
        let mut commands = String::new();
        for key in ["lang", "effects", "set"] {
            for value in header.all(key) {
                commands += &format!(":{key} {value}\n");
            }
        }
        self.slips.extend(header.finish()?);
        Ok(Block::Given(commands, fence.line))
    }

    fn exercise(&mut self, fence: &Fence) -> Result<Block, LabError> {
        let mut header = Header::read(&fence.text, fence.line)?;
        header.require_format(self.format)?;
        let name = header.required("name")?;
        let task = task(&mut header, &name)?;
        let initial = match task {
            Task::Monad(_) if self.format == Format::First => {
                return header.error("the kind `monad` needs `format: 2`");
            }
            Task::Monad(_) => Token::Upper,
            _ => Token::Lower,
        };
        let is_name = matches!(
            Lexer::all(&name)[..],
            [only] if only.token == initial && only.bytes().len() == name.len()
        );
        if !is_name || self.find(&name).is_ok() {
            return header.error(format!(
                "`{name}` must be a name such as a term could have, and no other exercise's"
            ));
        }
        let points = match self.format {
            Format::First => Score::whole(header.number("points", 1, 1000)?),
            Format::Second => header.score("points")?.unwrap_or(Score::whole(1)),
        };
        if points == Score::ZERO {
            return header.error("an exercise has at least half a point");
        }
        let comparison = match task {
            Task::Term { .. } | Task::Monad(_) => comparison(&mut header, self.compares)?,
            _ => None,
        };
        self.exercises.push(Exercise {
            name,
            points,
            task,
            hints: header.all("hint"),
            effects: header.take("effects"),
            is_exam: is_exam(&mut header)?.unwrap_or(self.is_exam),
            solution: None,
            checks: Vec::new(),
            comparison,
            samples: Vec::new(),
            line: fence.line,
        });
        self.slips.extend(header.finish()?);
        Ok(Block::Exercise(self.exercises.len() - 1))
    }
}

fn is_exam(header: &mut Header) -> Result<Option<bool>, LabError> {
    let feedback = header.choice("feedback", &["full", "exam"])?;
    Ok(feedback.map(|word| word == "exam"))
}

fn comparison(header: &mut Header, is_usual: bool) -> Result<Option<Comparison>, LabError> {
    let term = match header.take("compare") {
        None if !is_usual => return Ok(None),
        Some(word) if word == "off" => return Ok(None),
        Some(word) if word == "on" => None,
        term => term,
    };
    Ok(Some(Comparison {
        term,
        assumption: header.take("assume"),
        tests: header.number("tests", DEFAULT_TESTS, 10_000)?,
    }))
}

fn check(fence: &Fence, format: Format, slips: &mut Vec<LabError>) -> Result<Check, LabError> {
    let exchanges = fence.exchanges();
    if exchanges
        .iter()
        .all(|exchange| exchange.expected.is_empty())
    {
        let message = "a check needs an entry after `> `, and below it what that must print";
        return Err(LabError::at(fence.line - 1, message));
    }
    if let Some(last) = exchanges.last()
        && last.expected.is_empty()
    {
        let message = "this entry ends its block and expects nothing, so it checks nothing; write \
                       below it what it must print";
        slips.push(LabError::at(last.line, message));
    }
    let mut keys = String::new();
    if format > Format::First {
        let above = fence.text.split_inclusive('\n');
        keys.extend(above.take_while(|line| !line.starts_with("> ")));
    }
    let mut header = Header::read(&keys, fence.line)?;
    let check = Check {
        exchanges,
        is_hidden: fence.info == "hidden",
        weight: header.number("weight", 1, 1000)?,
        message: header.take("message"),
    };
    slips.extend(header.finish()?);
    Ok(check)
}

fn sample(fence: &Fence) -> Result<Sample, LabError> {
    let is_right = fence.info == "right";
    let (keys, text) = match fence.text.split_once('\n') {
        Some((first, rest)) if !is_right && first.starts_with("most:") => (first, rest),
        _ => ("", fence.text.as_str()),
    };
    Ok(Sample {
        text: text.trim_end().to_owned(),
        is_right,
        most: Header::read(keys, fence.line)?.score("most")?,
        line: fence.line,
    })
}

/// An HTML comment is for the author alone. Its lines stay, empty, so that errors have the right numbers.
fn without_comments(markdown: &str) -> String {
    let fenced = fences(markdown);
    let mut kept = String::new();
    let mut passed = 0;
    for (start, _) in markdown.match_indices("<!--") {
        let is_comment =
            start >= passed && fenced.iter().all(|fence| !fence.bytes.contains(&start));
        if is_comment && let Some(length) = markdown[start..].find("-->") {
            kept += &markdown[passed..start];
            kept.extend(markdown[start..start + length].matches('\n'));
            passed = start + length + "-->".len();
        }
    }
    kept + &markdown[passed..]
}

fn task(header: &mut Header, name: &str) -> Result<Task, LabError> {
    Ok(match header.required("kind")?.as_str() {
        "term" => Task::Term {
            ty: header.required("type")?,
            without: header.names("without"),
            using: header.names("using"),
        },
        "monad" => match Alias::read(&header.required("type")?, name) {
            Some(alias) => Task::Monad(alias),
            None => {
                return header.error(
                    "a monad's `type` is an alias with the exercise's name, such as `Maybe A = Option A`",
                );
            }
        },
        "type" => Task::Type {
            term: header.required("term")?,
        },
        "join" => Task::Join {
            types: header.required("types")?,
        },
        "meet" => Task::Meet {
            types: header.required("types")?,
        },
        "subtyping" => Task::Subtyping {
            claim: header.required("claim")?,
        },
        "outcomes" => Task::Outcomes {
            term: header.required("term")?,
        },
        "stack" => Task::Stack {
            term: header.required("term")?,
            outcomes: header.required("outcomes")?,
        },
        "reduction" => {
            let name = header.choice("strategy", &Strategy::ALL.map(|(name, _)| name))?;
            let named = Strategy::ALL
                .into_iter()
                .find(|(known, _)| Some(*known) == name);
            Task::Reduction {
                term: header.required("term")?,
                strategy: named.map(|(_, strategy)| strategy),
            }
        }
        "derivation" => Task::Derivation {
            judgement: header.required("judgement")?,
        },
        other => {
            return header.error(format!(
                "there is no kind `{other}`; the kinds are {}",
                KINDS.join(", ")
            ));
        }
    })
}
