//! LaTeX that pdflatex compiles as it stands: `bussproofs` trees and aligned traces.

use unicode_normalization::UnicodeNormalization;

use super::Part;
use crate::calculus::print::{Notation, Text};
use crate::reasoning::Graph;
use crate::render::clipped;
use crate::render::replies::{graph_summary, node_state};
use crate::session::{Document, Proof, TraceStep};
use crate::support::Sorting;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{amssymb,array,bussproofs,longtable}
\pagestyle{empty}
\setlength{\parindent}{0pt}
\newcommand{\mog}[1]{{\ttfamily\small\frenchspacing #1}}
\newcommand{\mogrule}[1]{{\scriptsize\textsc{#1}}}
\begin{document}
";

/// In characters: what fits on a page, and on a line.
const LONGEST_TEXT: usize = 3000;
const LINE: usize = 130;

/// Each character is followed by the name of its command.
const SYMBOLS: &str = "λ lambda Λ Lambda → to ⇐ Leftarrow ⇒ Rightarrow ∀ forall μ mu ⊤ top ⊥ bot × times ⊢ \
                       vdash … ldots ≤ le ∧ land ∘ circ α alpha β beta γ gamma δ delta ε varepsilon ζ zeta \
                       η eta θ theta ι iota κ kappa ν nu ξ xi π pi ρ rho σ sigma ς varsigma τ tau υ upsilon \
                       φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega";

const ACCENTS: [(char, char); 7] = [
    ('\u{300}', '`'),
    ('\u{301}', '\''),
    ('\u{302}', '^'),
    ('\u{303}', '~'),
    ('\u{308}', '"'),
    ('\u{30c}', 'v'),
    ('\u{327}', 'c'),
];

fn character(c: char) -> String {
    match c {
        ' ' => return "\\ ".into(),
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '`' | '"' => {
            return format!("\\symbol{{{}}}", c as u32);
        }
        _ if c.is_ascii_graphic() => return c.into(),
        'ß' => return "\\ss{}".into(),
        _ => {}
    }
    let symbol = SYMBOLS
        .split(' ')
        .skip_while(|word| !word.starts_with(c))
        .nth(1);
    if let Some(name) = symbol {
        return format!("$\\{name}$");
    }
    let parts: Vec<char> = std::iter::once(c).nfd().collect();
    if let [letter, mark] = parts[..]
        && letter.is_ascii_alphabetic()
        && let Some((_, command)) = ACCENTS.iter().find(|(known, _)| *known == mark)
    {
        return format!("\\{command}{{{letter}}}");
    }
    // pdflatex has no font for it.
    format!("$\\langle$U+{:04X}$\\rangle$", c as u32)
}

/// A long run without spaces gets places at which a line may be broken.
fn code(text: &str) -> String {
    const LONGEST_RUN: usize = 40;
    let mut escaped = String::new();
    let mut run = 0;
    for c in clipped(text, LONGEST_TEXT).chars() {
        escaped += &character(c);
        run = if c == ' ' { 0 } else { run + 1 };
        if run % LONGEST_RUN == LONGEST_RUN - 1 {
            escaped += "\\allowbreak{}";
        }
    }
    format!("\\mog{{{escaped}}}")
}

fn table(rows: impl Iterator<Item = [String; 3]>) -> String {
    let columns =
        r"r>{\raggedright}p{0.66\linewidth}>{\raggedright\arraybackslash}p{0.2\linewidth}";
    let rows: String = rows.map(|row| row.join(" & ") + " \\\\\n").collect();
    format!("\\begin{{longtable}}{{{columns}}}\n{rows}\\end{{longtable}}\n")
}

fn arrow(rule: &str) -> String {
    format!(
        "$\\longrightarrow_{{\\mbox{{\\scriptsize {}}}}}$",
        code(rule).replacen("\\mog", "\\texttt", 1)
    )
}

fn trace(steps: &[&TraceStep]) -> String {
    let label = |step: &TraceStep| {
        step.label
            .as_ref()
            .map(|label| code(&clipped(label.as_str(), 200)))
            .unwrap_or_default()
    };
    table(steps.iter().map(|step| {
        [
            step.rule.as_deref().map(arrow).unwrap_or_default(),
            code(step.term.as_str()),
            label(step),
        ]
    }))
}

fn graph(graph: &Graph, notation: &Notation) -> String {
    let rows = graph.0.iter().zip(1..).map(|(node, number): (_, usize)| {
        let state = node_state(node, notation)
            .into_iter()
            .fold(notation.term(&node.term), |text, line| {
                text.then("   | ").then(line)
            });
        let edges: Vec<_> = node
            .edges
            .iter()
            .map(|edge| format!("{}~{}", arrow(edge.rule.name()), edge.target + 1))
            .collect();
        [format!("{number}."), code(state.as_str()), edges.join(", ")]
    });
    format!("{}\n{}", graph_summary(graph), table(rows))
}

/// Of a tree, in characters and in inferences.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    width: usize,
    height: usize,
}

/// A derivation, cut into named trees that each fit the page.
struct Trees<'a> {
    proof: &'a Proof,
    premises: Vec<Vec<usize>>,
    /// For each line, whether it is the root of a tree of its own.
    is_cut: Vec<bool>,
    roots: Vec<usize>,
}

impl Trees<'_> {
    const MOST_PREMISES: usize = 5;
    const TALLEST: usize = 14;
    /// Between two premises.
    const GAP: usize = 4;
    /// Of the name that stands for a tree which is cut off.
    const NAME: Size = Size {
        width: 8,
        height: 0,
    };

    fn cut(proof: &Proof) -> Trees<'_> {
        let premises = proof.premises();
        let count = proof.0.len();
        let mut is_cut = vec![false; count];
        let mut sizes = vec![Size::default(); count];
        // Premises come after their conclusion, so going backwards they are measured first.
        for (number, line) in proof.0.iter().enumerate().rev() {
            let mut above = premises[number].clone();
            above.order_by_key(|premise| sizes[*premise]);
            let width_above = |sizes: &[Size]| {
                let widths = above
                    .iter()
                    .map(|premise| sizes[*premise].width + Self::GAP);
                widths.sum::<usize>() + line.rule.len()
            };
            // The widest premises are cut off first, until the others fit.
            for &premise in above.iter().rev() {
                if above.len() > Self::MOST_PREMISES
                    || sizes[premise].height >= Self::TALLEST
                    || width_above(&sizes) > LINE
                {
                    is_cut[premise] = true;
                    sizes[premise] = Self::NAME;
                }
            }
            let line_width = line.judgement.as_str().chars().count().min(LINE) + line.rule.len();
            let tallest = above.iter().map(|premise| sizes[*premise].height).max();
            sizes[number] = Size {
                width: line_width.max(width_above(&sizes)),
                height: 1 + tallest.unwrap_or(0),
            };
        }
        Trees {
            proof,
            premises,
            is_cut,
            roots: vec![0],
        }
    }

    fn name(&mut self, root: usize) -> String {
        self.roots.push(root);
        format!("\\mathcal{{D}}_{{{}}}", self.roots.len() - 1)
    }

    fn tree(&mut self, number: usize) -> String {
        let premises = self.premises[number].clone();
        let above: Vec<_> = match premises.len() {
            0 => vec!["\\AxiomC{}\n".into()],
            1..=Self::MOST_PREMISES => {
                let each = |premise: &usize| {
                    if self.is_cut[*premise] {
                        format!("\\AxiomC{{${}$}}\n", self.name(*premise))
                    } else {
                        self.tree(*premise)
                    }
                };
                premises.iter().map(each).collect()
            }
            more => {
                let names: Vec<_> = premises.iter().map(|premise| self.name(*premise)).collect();
                vec![format!(
                    "\\AxiomC{{${} \\quad\\cdots\\quad {}$}}\n",
                    names[0],
                    names[more - 1]
                )]
            }
        };
        let line = &self.proof.0[number];
        let inference = ["Unary", "Binary", "Trinary", "Quaternary", "Quinary"][above.len() - 1];
        format!(
            "{}\\RightLabel{{\\mogrule{{{}}}}}\n\\{inference}InfC{{{}}}\n",
            above.concat(),
            line.rule,
            boxed(&line.judgement)
        )
    }
}

fn boxed(judgement: &Text) -> String {
    let text = clipped(judgement.as_str(), LONGEST_TEXT / 10);
    if text.chars().count() > LINE {
        format!(
            "\\parbox{{0.85\\linewidth}}{{\\raggedright{}}}",
            code(&text)
        )
    } else {
        code(&text)
    }
}

fn derivation(proof: &Proof) -> String {
    let mut trees = Trees::cut(proof);
    let mut text = String::new();
    let mut next = 0;
    while let Some(&root) = trees.roots.get(next) {
        if next > 0 {
            text += &format!("$\\mathcal{{D}}_{{{next}}}$:\\nopagebreak\n");
        }
        text += &format!(
            "\\begin{{prooftree}}\n{}\\end{{prooftree}}\n",
            trees.tree(root)
        );
        next += 1;
    }
    text
}

pub fn document(parts: &[Part], document: &Document) -> String {
    let body = parts.iter().map(|part| match part {
        Part::Trace(steps) => trace(steps),
        Part::Proof(proof) => derivation(proof),
        Part::Graph(reductions) => graph(reductions, &document.notation),
        Part::Plain(text) => text
            .lines()
            .map(|line| format!("{{\\raggedright{}\\par}}\n", code(line)))
            .collect(),
    });
    format!(
        "% {}\n{PREAMBLE}\\mbox{{}}\n{}\\end{{document}}\n",
        Document::MARK,
        body.collect::<String>()
    )
}
