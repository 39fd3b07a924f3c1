//! One moment of a reduction, as the page draws it.

use serde_json::{Value, json};

use super::timeline::{MOST_REDEXES, Moment, Timeline};
use crate::calculus::print::Notation;
use crate::effects::Piece;
use crate::machine::{Cursor, Note, Redex, Rule};
use crate::reasoning::{Excerpt, explain};
use crate::render::{Laid, excerpt_text, outcome_text};
use crate::session::{Error, Turn};
use crate::web::utf16_offset;

/// Of a larger term, only the part around the redex is shown.
const SHOWN_NODES: usize = 600;
const SHOWN_BYTES: usize = 20_000;
const BRIEF_BYTES: usize = 300;
/// Of longer lists, the newest.
const SHOWN_LINES: usize = 60;
const SHOWN_BRANCHES: usize = 200;
const SHOWN_OUTPUT: usize = 4000;
const SHOWN_MARKS: usize = 2000;

/// Lays out terms for one view.
struct Typesetter {
    notation: Notation,
    width: usize,
}

impl Typesetter {
    fn text(&self, excerpt: &Excerpt) -> Laid {
        let text = excerpt_text(excerpt, &self.notation);
        Laid::out(&text, Some(self.width), 0)
    }
}

fn focus(laid: &Laid) -> Option<[usize; 2]> {
    let bytes = laid.focus.as_ref()?;
    Some([bytes.start, bytes.end].map(|byte| utf16_offset(&laid.text, byte)))
}

pub fn view(timeline: &Timeline, at: usize, width: usize, turn: &Turn) -> Result<Value, Error> {
    let at = at.min(timeline.moments.len() - 1);
    let moment = &timeline.moments[at];
    let typesetter = Typesetter {
        notation: turn.notation.limited(SHOWN_BYTES),
        width: width.max(20),
    };
    let brief = turn.notation.limited(BRIEF_BYTES);

    let following = timeline.moments.get(at + 1);
    let step = following.and_then(|next| next.step.as_ref());
    let whole = Cursor::new(moment.machine.cursor.whole(), true);
    let redex = match step {
        Some((before, step)) if step.rule != Rule::Backtrack => Some(before),
        _ => None,
    };
    let excerpt = Excerpt::near(redex.unwrap_or(&whole), SHOWN_NODES);
    let term = typesetter.text(&excerpt);

    let checked = turn.state().checker(&turn.meter).type_of(&whole.focus);
    let ty = checked.map_or_else(|_| timeline.ty.clone(), |typed| typed.ty);
    let outcomes = timeline.outcomes.iter().filter(|(ended, _)| *ended <= at);
    let outcomes: Vec<_> = outcomes
        .rev()
        .take(SHOWN_LINES)
        .map(|(_, outcome)| outcome_text(Some(outcome), &brief).to_string())
        .collect();
    let output = &timeline.output[..moment.printed];
    let output = &output[output.ceil_char_boundary(output.len().saturating_sub(SHOWN_OUTPUT))..];
    let branches = &timeline.branches.all;
    let opened = branches.partition_point(|branch| branch.opened <= at);
    let first_branch = opened.saturating_sub(SHOWN_BRANCHES);
    Ok(json!({
        "at": at,
        "steps": timeline.moments.len() - 1,
        "hasEnded": timeline.has_ended,
        "term": term.text,
        "redex": redex.and(focus(&term)),
        "redexes": redexes(timeline, at, &excerpt, &term, &typesetter, turn)?,
        "next": following.map(|next| next_step(next, &typesetter, turn)).transpose()?,
        "type": brief.ty(&ty).as_str(),
        "firstType": brief.ty(&timeline.ty).as_str(),
        "state": state(moment, turn)?,
        "output": output,
        "outcomes": outcomes.iter().rev().collect::<Vec<_>>(),
        "firstBranch": first_branch,
        "branches": branches[first_branch..opened],
        "marks": marks(timeline),
    }))
}

/// Every redex, with its place if that is in the part of the term that is shown.
fn redexes(
    timeline: &Timeline,
    at: usize,
    shown: &Excerpt,
    term: &Laid,
    typesetter: &Typesetter,
    turn: &Turn,
) -> Result<Vec<Value>, Error> {
    let machine = &timeline.moments[at].machine;
    let moves = machine.moves(MOST_REDEXES, &turn.meter)?;
    let numbered = moves.into_iter().enumerate();
    let mut moves: Vec<_> = numbered
        .map(|(number, each)| (Some(number), each))
        .collect();
    // The strategy's own is listed once, without a number, even if there are too many before it.
    if let Some(next) = timeline.next_move(at, &turn.meter)? {
        let path = next.cursor.path();
        moves.retain(|(_, other)| other.rule() != next.rule() || other.cursor.path() != path);
        moves.insert(0, (None, next));
    }
    let mut listed = Vec::new();
    for (number, redex) in moves {
        if matches!(redex.redex, Redex::Failure(_)) {
            continue;
        }
        let laid = typesetter.text(&Excerpt::near(&redex.cursor, shown.term.size() as usize));
        let brief = Excerpt::near(&redex.cursor, 0).text(&turn.notation.limited(60));
        listed.push(json!({
            "number": number,
            "rule": redex.rule().name(),
            "text": brief.as_str(),
            "place": if laid.text == term.text { focus(&laid) } else { None },
            "isChoice": redex.preferring(1).is_some(),
        }));
    }
    Ok(listed)
}

fn next_step(next: &Moment, typesetter: &Typesetter, turn: &Turn) -> Result<Value, Error> {
    let Some((before, step)) = &next.step else {
        return Ok(Value::Null);
    };
    let cursor = &next.machine.cursor;
    let explanation = match &step.label {
        Some(label) => Note::of(label, &turn.meter)?
            .text(&turn.notation.limited(80))
            .to_string(),
        None => explain(&step.rule, before, &cursor.focus, &turn.notation),
    };
    let term = typesetter.text(&Excerpt::near(cursor, SHOWN_NODES));
    Ok(json!({
        "rule": step.rule.name(),
        "explanation": explanation,
        "term": term.text,
        "result": focus(&term),
    }))
}

/// The lines of each effect's state. The waiting alternatives are in the tree of branches.
fn state(moment: &Moment, turn: &Turn) -> Result<Vec<Value>, Error> {
    let notation = turn.notation.limited(BRIEF_BYTES);
    let mut effects = Vec::new();
    for (effect, mut lines) in moment.machine.world.view() {
        lines.retain(|line| !line.0.iter().any(|piece| matches!(piece, Piece::Branch(_))));
        let hidden = lines.len().saturating_sub(SHOWN_LINES);
        let mut texts = Vec::new();
        for line in &lines[hidden..] {
            texts.push(Note::of(line, &turn.meter)?.text(&notation).to_string());
        }
        effects.push(json!({"effect": effect, "lines": texts, "hidden": hidden}));
    }
    Ok(effects)
}

/// The steps that are effects, each by the number of the moment after it.
fn marks(timeline: &Timeline) -> Vec<Value> {
    let mut marks = Vec::new();
    for (at, moment) in timeline.moments.iter().enumerate() {
        if let Some((_, step)) = &moment.step
            && matches!(step.rule, Rule::Effect(_) | Rule::Handle | Rule::Backtrack)
            && marks.len() < SHOWN_MARKS
        {
            marks.push(json!({"at": at, "rule": step.rule.name()}));
        }
    }
    marks
}
