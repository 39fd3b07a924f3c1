//! Reading a lab's file. `docs/teaching.md` describes the format.

use super::{Block, Check, Exercise, Lab, LabError, Task};
use crate::machine::Strategy;
use crate::session::{Fence, fences};
use crate::support::nearest;
use crate::syntax::{Lexer, Token, lines};

const FORMAT: usize = 1;
const DEFAULT_BUDGET: usize = 1_000_000;
const VISIBILITIES: [&str; 4] = ["visible", "hidden", "after_due_date", "after_published"];
const KINDS: [&str; 9] = [
    "term",
    "type",
    "join",
    "meet",
    "subtyping",
    "outcomes",
    "stack",
    "reduction",
    "derivation",
];

/// The `key: value` lines of a block. An indented line continues the value above it.
struct Header {
    pairs: Vec<(String, String, usize)>,
    line: usize,
}

impl Header {
    fn read(fence: &Fence) -> Result<Header, LabError> {
        let mut pairs: Vec<(String, String, usize)> = Vec::new();
        for (text, line) in fence
            .text
            .lines()
            .zip(fence.line..)
            .filter(|(text, _)| !text.trim().is_empty())
        {
            match (
                text.starts_with(char::is_whitespace),
                pairs.last_mut(),
                text.split_once(':'),
            ) {
                (true, Some((_, value, _)), _) => value.extend(["\n", text]),
                (false, _, Some((key, value))) => {
                    pairs.push((key.trim().into(), value.trim().into(), line))
                }
                _ => {
                    return Err(LabError {
                        line,
                        message: "this line is not of the form `key: value`".into(),
                    });
                }
            }
        }
        Ok(Header {
            pairs,
            line: fence.line,
        })
    }

    fn error<T>(&self, message: String) -> Result<T, LabError> {
        Err(LabError {
            line: self.line,
            message,
        })
    }

    fn take(&mut self, key: &str) -> Option<String> {
        let position = self
            .pairs
            .iter()
            .position(|(known_key, ..)| known_key == key)?;
        Some(self.pairs.remove(position).1)
    }

    fn all(&mut self, key: &str) -> Vec<String> {
        std::iter::from_fn(|| self.take(key)).collect()
    }

    fn required(&mut self, key: &str) -> Result<String, LabError> {
        self.take(key)
            .filter(|value| !value.is_empty())
            .map_or_else(
                || self.error(format!("this block needs a line `{key}: ...`")),
                Ok,
            )
    }

    fn number(&mut self, key: &str, default: usize, most: usize) -> Result<usize, LabError> {
        let number = self.take(key).map_or(Some(default), |text| {
            text.replace([',', '_'], "").parse().ok()
        });
        number
            .filter(|number| (1..=most).contains(number))
            .map_or_else(
                || self.error(format!("`{key}` is a whole number from 1 to {most}")),
                Ok,
            )
    }

    fn finish(self) -> Result<(), LabError> {
        self.pairs.first().map_or(Ok(()), |(key, _, line)| {
            Err(LabError {
                line: *line,
                message: format!("`{key}` is given twice, or has no meaning in this block"),
            })
        })
    }
}

impl Lab {
    pub fn parse(name: &str, text: &str) -> Result<Lab, LabError> {
        let markdown = without_comments(
            &lines(text)
                .flat_map(|line| [line, "\n"])
                .collect::<String>(),
        );
        let title = markdown
            .lines()
            .find_map(|line| line.strip_prefix("# "))
            .unwrap_or(name)
            .trim()
            .to_owned();
        let all = fences(&markdown);
        let blocks = Vec::new();
        let exercises = Vec::new();
        let mut lab = Lab {
            name: name.into(),
            title,
            markdown,
            blocks,
            budget: DEFAULT_BUDGET,
            visibility: VISIBILITIES[0],
            exercises,
        };
        for fence in &all {
            let error = |message: String| LabError {
                line: fence.line - 1,
                message,
            };
            let block = match (
                fence.info.as_str(),
                lab.blocks.is_empty(),
                lab.exercises.last_mut(),
            ) {
                ("lab", true, _) => lab.opening(fence)?,
                ("given" | "exercise", true, _) | ("lab", ..) => {
                    return Err(error(
                        "a lab begins with one `lab` block, which says `format: 1`".into(),
                    ));
                }
                ("given", ..) => Block::Given(fence.text.clone(), fence.line),
                ("exercise", ..) => lab.exercise(fence)?,
                ("solution", _, Some(exercise)) if exercise.solution.is_none() => {
                    exercise.solution = Some(fence.text.trim_end().to_owned());
                    Block::Secret
                }
                (info @ ("check" | "hidden"), _, Some(exercise))
                    if matches!(exercise.task, Task::Term { .. }) =>
                {
                    let exchanges = fence.exchanges();
                    let is_hidden = info == "hidden";
                    if exchanges
                        .iter()
                        .all(|exchange| exchange.expected.is_empty())
                    {
                        return Err(error(
                            "a check needs an entry after `> `, and below it what that must print"
                                .into(),
                        ));
                    }
                    exercise.checks.push(Check {
                        exchanges,
                        is_hidden,
                    });
                    if is_hidden {
                        Block::Secret
                    } else {
                        Block::Check
                    }
                }
                ("solution", ..) => {
                    return Err(error(
                        "a solution follows its exercise, which has only one".into(),
                    ));
                }
                ("check" | "hidden", ..) => {
                    return Err(error("a check follows an exercise of kind `term`".into()));
                }
                // Taken for prose, a misspelt `solution` would be handed out.
                (other, ..) => {
                    match nearest(other, ["given", "exercise", "solution", "check", "hidden"]) {
                        Some(meant) => {
                            return Err(error(format!(
                                "there is no block `{other}`; is it `{meant}`?"
                            )));
                        }
                        None => continue,
                    }
                }
            };
            lab.blocks.push((fence.bytes.clone(), block));
        }
        if lab.exercises.is_empty() {
            return Err(LabError {
                line: 1,
                message: "this is no lab: it has no `exercise` block".into(),
            });
        }
        lab.refuse_leaks().map(|()| lab)
    }

    /// A secret block that Markdown takes for something else would be handed out as prose.
    fn refuse_leaks(&self) -> Result<(), LabError> {
        let mut end = 0;
        for (text, line) in self.markdown.split_inclusive('\n').zip(1..) {
            end += text.len();
            let is_fence = ["```", "~~~"]
                .iter()
                .any(|fence| text.trim_start_matches([' ', '\t', '>']).starts_with(fence));
            let mut words = text
                .split(|c: char| !c.is_alphabetic())
                .map(str::to_lowercase);
            let is_known = || {
                self.blocks.iter().any(|(bytes, block)| {
                    matches!(block, Block::Secret) && (end - text.len()..end).contains(&bytes.start)
                })
            };
            if is_fence && words.any(|word| word == "solution" || word == "hidden") && !is_known() {
                let message = "this would be handed out: a secret block is fenced with just `solution` or \
                               `hidden`, in the first column, after an empty line, and outside any other \
                               block";
                return Err(LabError {
                    line,
                    message: message.into(),
                });
            }
        }
        Ok(())
    }

    fn opening(&mut self, fence: &Fence) -> Result<Block, LabError> {
        let mut header = Header::read(fence)?;
        match header.required("format")?.parse() {
            Ok(FORMAT) => {}
            Ok(newer) if newer > FORMAT => {
                return header.error(format!("format {newer} needs a newer moggi"));
            }
            _ => return header.error(format!("the format is {FORMAT}")),
        }
        self.budget = header.number("budget", DEFAULT_BUDGET, 1_000_000_000)?;
        if let Some(written) = header.take("visibility") {
            let known = VISIBILITIES
                .into_iter()
                .find(|visibility| *visibility == written);
            self.visibility = known.map_or_else(
                || header.error(format!("the visibilities are {}", VISIBILITIES.join(", "))),
                Ok,
            )?;
        }
        let commands = ["lang", "effects", "set"].map(|key| {
            header
                .all(key)
                .iter()
                .map(|value| format!(":{key} {value}\n"))
                .collect::<String>()
        });
        header
            .finish()
            .map(|()| Block::Given(commands.concat(), fence.line))
    }

    fn exercise(&mut self, fence: &Fence) -> Result<Block, LabError> {
        let mut header = Header::read(fence)?;
        let name = header.required("name")?;
        if !matches!(Lexer::all(&name)[..], [only] if only.token == Token::Lower && only.bytes().len() == name.len())
            || self.find(&name).is_ok()
        {
            return header.error(format!(
                "`{name}` must be a name such as a term could have, and no other exercise's"
            ));
        }
        let task = task(&mut header)?;
        let points = header.number("points", 1, 1000)?;
        let hints = header.all("hint");
        let effects = header.take("effects");
        header.finish()?;
        self.exercises.push(Exercise {
            name,
            points,
            task,
            hints,
            effects,
            solution: None,
            checks: Vec::new(),
            line: fence.line,
        });
        Ok(Block::Exercise(self.exercises.len() - 1))
    }
}

/// An HTML comment is for the author alone. Its lines stay, empty, so that errors have the right numbers.
fn without_comments(markdown: &str) -> String {
    let fenced = fences(markdown);
    let mut kept = String::new();
    let mut passed = 0;
    for (start, _) in markdown.match_indices("<!--") {
        let is_comment =
            start >= passed && fenced.iter().all(|fence| !fence.bytes.contains(&start));
        if let Some(length) = markdown[start..].find("-->").filter(|_| is_comment) {
            kept += &markdown[passed..start];
            kept.extend(markdown[start..start + length].matches('\n'));
            passed = start + length + "-->".len();
        }
    }
    kept + &markdown[passed..]
}

fn task(header: &mut Header) -> Result<Task, LabError> {
    Ok(match header.required("kind")?.as_str() {
        "term" => {
            let without = header.take("without").unwrap_or_default();
            let without = without
                .split(|c: char| c == ',' || c.is_whitespace())
                .filter(|name| !name.is_empty())
                .map(str::to_owned)
                .collect();
            Task::Term {
                ty: header.required("type")?,
                without,
            }
        }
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
            let strategy = match header.take("strategy").map(|name| {
                Strategy::ALL
                    .into_iter()
                    .find(|(known_name, _)| *known_name == name)
            }) {
                Some(None) => {
                    return header.error("a strategy is `value`, `name` or `full`".into());
                }
                named => named.flatten().map(|(_, strategy)| strategy),
            };
            Task::Reduction {
                term: header.required("term")?,
                strategy,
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
