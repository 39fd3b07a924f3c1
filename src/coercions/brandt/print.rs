//! Coercions as text that the checker reads back: a tree with `fix`, or equations that share their parts.

use rustc_hash::FxHashMap;

use super::primitives::PRIMITIVES;
use super::{Coercion, CoercionNode, Coercions};
use crate::calculus::print::{Notation, Text};
use crate::coercions::labelled;
use crate::support::deep;
use crate::typing::{Rule, premise_variables};

/// A tree can be exponentially larger than its graph. One with more formers is printed as equations.
const LARGEST_TREE: usize = 400;
/// An equation goes no deeper than this.
const DEEPEST: usize = 12;

/// The forms, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Chain,
    Arrow,
    Applied,
    Atom,
}

struct Printer<'a> {
    coercions: &'a Coercions<'a>,
    notation: &'a Notation,
    /// The formers around the place being printed, each with its variable once that has been used.
    open: Vec<(Coercion, Option<String>)>,
    formers_left: usize,
    equations: Option<Equations>,
}

#[derive(Default)]
struct Equations {
    uses: FxHashMap<Coercion, usize>,
    numbers: FxHashMap<Coercion, usize>,
    named: Vec<Coercion>,
}

impl Coercions<'_> {
    /// The coercion as it can be typed in. If it `shares`, each repeated part is named once.
    pub fn text(&self, coercion: Coercion, shares: bool, notation: &Notation) -> Text {
        let mut printer = Printer {
            coercions: self,
            notation,
            open: Vec::new(),
            formers_left: LARGEST_TREE,
            equations: None,
        };
        if !shares {
            let tree = printer.at(Level::Chain, coercion);
            if printer.formers_left > 0 {
                return tree.into();
            }
        }
        let mut equations = Equations::default();
        let mut waiting = vec![coercion];
        while let Some(next) = waiting.pop() {
            let uses = equations.uses.entry(next).or_default();
            *uses += 1;
            if *uses == 1 {
                waiting.extend(&self.node(next).parts);
            }
        }
        printer.equations = Some(equations);
        printer.formers_left = usize::MAX;
        let body = printer.at(Level::Chain, coercion);
        let mut text = Text::from("let");
        let mut count = 0;
        while let Some(named) = printer
            .equations
            .as_ref()
            .and_then(|equations| equations.named.get(count).copied())
        {
            if text.as_str().len() > notation.limit {
                return text.then(" ...");
            }
            count += 1;
            let separator = if count > 1 { "," } else { "" };
            text = text
                .then(separator)
                .then_hanging(format!("f{count} = {}", printer.former(self.node(named)).1));
        }
        if count == 0 {
            body.into()
        } else {
            text.then_hanging(format!("in {body}"))
        }
    }
}

impl Printer<'_> {
    fn at(&mut self, place: Level, coercion: Coercion) -> String {
        let node = self.coercions.node(coercion);
        let (level, text) = match PRIMITIVES.iter().find(|(.., rule)| *rule == node.rule) {
            Some((ascii, unicode, _)) => {
                (Level::Atom, self.notation.pick(ascii, unicode).to_owned())
            }
            None if node.rule == Rule::Trans => (Level::Chain, self.chain(coercion)),
            None => deep(|| self.named_former(coercion)),
        };
        if level < place {
            format!("({text})")
        } else {
            text
        }
    }

    /// Where neither end of the chain determines the type between two links, `id @A` states it.
    fn chain(&mut self, coercion: Coercion) -> String {
        let links = self.coercions.chain(coercion);
        let coercions = self.coercions;
        let mut pieces = Vec::new();
        let has = |link: &&Coercion, rules: &[Rule]| rules.contains(&coercions.node(**link).rule);
        let first_unknown = 1 + links
            .iter()
            .take_while(|link| has(link, &[Rule::Refl, Rule::Unfold, Rule::Variable, Rule::Top]))
            .count();
        let known_again = links.len()
            - links
                .iter()
                .rev()
                .take_while(|link| has(link, &[Rule::Refl, Rule::Fold, Rule::Bot]))
                .count();
        for (junction, link) in links.iter().enumerate() {
            if (first_unknown..known_again).contains(&junction) {
                pieces.push(format!(
                    "{} @{}",
                    self.notation.pick("id", "ι"),
                    self.notation.open_atom(&coercions.node(*link).sub, &[])
                ));
            }
            pieces.push(self.at(Level::Applied, *link));
        }
        pieces.join("; ")
    }

    /// The variable of the `fix` around the open former with this number. It is chosen at its first use.
    fn variable_of(&mut self, binder: usize) -> String {
        let numbered = (1..).map(|number| format!("f{number}"));
        let mut names = ["f", "g", "h"]
            .map(String::from)
            .into_iter()
            .chain(numbered);
        let is_unused = |name: &String| {
            self.open
                .iter()
                .all(|(_, used)| used.as_ref() != Some(name))
        };
        let unused = names.find(is_unused).unwrap_or_default();
        let (_, variable) = &mut self.open[binder];
        variable.get_or_insert(unused).clone()
    }

    /// A former, or the name that stands for it: that of an equation, or the variable of a `fix` around it.
    fn named_former(&mut self, coercion: Coercion) -> (Level, String) {
        if let Some(Equations {
            uses,
            numbers,
            named,
        }) = &mut self.equations
            && (uses[&coercion] > 1 || self.open.len() >= DEEPEST)
        {
            let number = *numbers.entry(coercion).or_insert_with(|| {
                named.push(coercion);
                named.len()
            });
            return (Level::Atom, format!("f{number}"));
        }
        if let Some(binder) = self
            .open
            .iter()
            .position(|(enclosing, _)| *enclosing == coercion)
        {
            return (Level::Atom, self.variable_of(binder));
        }
        let Some(left) = self.formers_left.checked_sub(1) else {
            return (Level::Atom, String::new());
        };
        self.formers_left = left;
        self.open.push((coercion, None));
        let (level, text) = self.former(self.coercions.node(coercion));
        match self.open.pop() {
            Some((_, Some(name))) => (Level::Arrow, format!("fix {name}. {text}")),
            _ => (level, text),
        }
    }

    fn former(
        &mut self,
        CoercionNode {
            rule,
            sub,
            sup,
            parts,
        }: &CoercionNode,
    ) -> (Level, String) {
        let mut labelled = |ty, [open, separator, close]: [&str; 3]| {
            let parts = labelled(ty)
                .names()
                .iter()
                .zip(parts)
                .map(|(label, part)| format!("{label}: {}", self.at(Level::Chain, *part)));
            (
                Level::Atom,
                format!("{open}{}{close}", parts.collect::<Vec<_>>().join(separator)),
            )
        };
        match rule {
            Rule::Record => labelled(sup, ["{", ", ", "}"]),
            Rule::Variant => labelled(sub, ["<", " | ", ">"]),
            Rule::Monad => (
                Level::Applied,
                format!("T {}", self.at(Level::Atom, parts[0])),
            ),
            Rule::Ref => (
                Level::Applied,
                format!(
                    "Ref {} {}",
                    self.at(Level::Atom, parts[0]),
                    self.at(Level::Atom, parts[1])
                ),
            ),
            Rule::Arrow => {
                let arrow = self.notation.pick("->", "→");
                (
                    Level::Arrow,
                    format!(
                        "{} {arrow} {}",
                        self.at(Level::Applied, parts[0]),
                        self.at(Level::Arrow, parts[1])
                    ),
                )
            }
            _ => {
                let bound = match self.coercions.node(parts[0]).rule {
                    Rule::Refl => String::new(),
                    _ => format!(" <: {}", self.at(Level::Applied, parts[0])),
                };
                let word = self.notation.pick("forall ", "∀");
                let [variable, _] = premise_variables(sub, sup, 0);
                let body = self.at(Level::Arrow, parts[1]);
                (Level::Arrow, format!("{word}{variable}{bound}. {body}"))
            }
        }
    }
}
