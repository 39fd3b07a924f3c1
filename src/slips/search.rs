//! The search for a cure: a text near the user's that has no error.
//!
//! A move rewrites the text at its first complaint. The texts are checked cheapest first, and one that is still
//! wrong is rewritten further. Habits and repairs come in a first phase, and blind changes of a token in a second.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::habits::{self, pieces::Pieces};
use super::repairs;
use super::site::{Move, Site, Trust};
use super::verdict::{Complaint, Verdict};
use crate::syntax::Language;

/// How many texts are checked before blind moves are tried, and how many after that.
const CHECKS: [usize; 2] = [360, 240];

/// How many blind moves a cure may have.
const MOST_BLIND: usize = 2;

/// How many guesses a cure may have that bring it no nearer.
const MOST_FRUITLESS: usize = 2;

/// A guess of this cost changes what the entry means, and must help at once.
const BOLD: usize = 5;

/// What was wrong with an entry.
#[derive(Default)]
pub struct Advice {
    /// In the order in which they were mended.
    pub causes: Vec<String>,
    /// The whole entry, mended. It has been checked.
    pub cure: Option<String>,
    /// Whether the cure shows that all the entry's errors have one source.
    pub is_one_slip: bool,
}

/// How far a text is from being fine. Less is nearer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    is_syntax: bool,
    /// The sum of the weights of all the complaints.
    weight: usize,
    /// How many pieces follow the first complaint.
    rest: usize,
}

impl Distance {
    fn of(site: &Site) -> Distance {
        let is_syntax = site.is_syntax();
        Distance {
            is_syntax,
            weight: site.verdict.complaints.iter().map(Complaint::weight).sum(),
            rest: (site.pieces.len() + 1).saturating_sub(site.focus().end),
        }
    }
}

/// The way to a text.
#[derive(Clone, Default)]
struct Path {
    causes: Vec<String>,
    cost: usize,
    moves: usize,
    blind_moves: usize,
    fruitless_moves: usize,
    has_habit: bool,
    has_guess: bool,
    /// Whether a guess has left the types as wrong as they were.
    is_doubtful: bool,
    /// Whether a repair, and not a habit, has done so where the types were far from right.
    is_astray: bool,
}

/// A text that is not checked yet.
struct Candidate {
    text: String,
    path: Path,
    /// The trust and the cost of the last move, and whether it came from the table of habits.
    trust: Trust,
    cost: usize,
    is_habit: bool,
    /// The distance of the text that it was made from.
    before: Distance,
}

impl Candidate {
    fn is_one_insertion(&self, original: &str) -> bool {
        self.trust == Trust::Blind
            && self.path.moves == 1
            && self.cost < BOLD
            && self.text.len() >= original.len()
    }
}

struct Search {
    language: Language,
    /// By phase, by estimated cost, and by age.
    waiting: BTreeMap<(usize, usize, usize), Candidate>,
    /// How many candidates there have been.
    count: usize,
    /// What to tell if there is no cure: the habits whose mending got furthest.
    furthest: Option<(Distance, Vec<String>)>,
    /// What a rule without a template has said. It knows the habit, and that no rewriting cures it.
    advice: Option<Vec<String>>,
    /// The cause of the first habit that surely fits the original text.
    likeliest: Option<String>,
}

/// `verdict` is that of `text`. `check` gives that of another text, or `None` once its budget is spent.
pub fn advise(
    text: &str,
    verdict: &Verdict,
    language: Language,
    check: &mut dyn FnMut(&str) -> Option<Verdict>,
) -> Advice {
    let mut search = Search {
        language,
        waiting: BTreeMap::new(),
        count: 0,
        furthest: None,
        advice: None,
        likeliest: None,
    };
    if let Some(site) = search.site(text, verdict) {
        search.furthest = Some((Distance::of(&site), Vec::new()));
        search.expand(&site, &Path::default());
    }
    let mut checks_left = CHECKS;
    let mut checked = FxHashSet::from_iter([text.to_owned()]);
    while let Some(((phase, ..), candidate)) = search.waiting.pop_first() {
        let is_ruled_out =
            phase == 1 && search.advice.is_some() && !candidate.is_one_insertion(text);
        if checks_left[phase] == 0 || is_ruled_out || !checked.insert(candidate.text.clone()) {
            continue;
        }
        checks_left[phase] -= 1;
        let Some(verdict) = check(&candidate.text) else {
            break;
        };
        match search.site(&candidate.text, &verdict) {
            Some(site) => search.go_on(&site, &candidate),
            None => {
                let Candidate { text, path, .. } = search
                    .simpler(text, &candidate.path, check)
                    .unwrap_or(candidate);
                let is_one_slip = path.has_habit || path.causes.len() == 1;
                return Advice {
                    causes: path.causes,
                    cure: Some(text),
                    is_one_slip,
                };
            }
        }
    }
    let furthest = search
        .furthest
        .map(|(_, causes)| causes)
        .filter(|causes| !causes.is_empty());
    let causes = search
        .advice
        .or(furthest)
        .unwrap_or(Vec::from_iter(search.likeliest));
    Advice {
        causes,
        ..Advice::default()
    }
}

impl Search {
    /// Where the text is to be mended next. It is `None` if the text is fine.
    fn site<'a>(&self, text: &'a str, verdict: &'a Verdict) -> Option<Site<'a>> {
        Some(Site {
            complaint: verdict.first()?,
            pieces: Pieces::of(text),
            language: self.language,
            verdict,
        })
    }

    /// One missing token that cures is likelier than a long way with guesses in it.
    fn simpler(
        &mut self,
        text: &str,
        found: &Path,
        check: &mut dyn FnMut(&str) -> Option<Verdict>,
    ) -> Option<Candidate> {
        if found.moves < 2 || !found.has_guess || found.blind_moves > 0 {
            return None;
        }
        let waiting = std::mem::take(&mut self.waiting).into_values();
        let mut single = waiting.filter(|candidate| candidate.is_one_insertion(text));
        single.find(|candidate| {
            check(&candidate.text).is_some_and(|verdict| verdict.complaints.is_empty())
        })
    }

    /// For a candidate that is still wrong: drops it, or adjusts its cost by what its last move did, and expands it.
    fn go_on(&mut self, site: &Site, candidate: &Candidate) {
        let distance = Distance::of(site);
        let before = candidate.before;
        let mut path = candidate.path.clone();
        let is_nearer = distance < before;
        let is_type_guess =
            candidate.trust == Trust::Guess && !before.is_syntax && !distance.is_syntax;
        let is_in_vain = is_type_guess && distance.weight >= before.weight;
        path.is_doubtful |= is_in_vain;
        path.is_astray |= is_in_vain && !candidate.is_habit && before.weight >= 5;
        match candidate.trust {
            Trust::Sure => {}
            // An inserted token is itself read, so getting past it shows nothing.
            Trust::Blind if distance.is_syntax && distance.rest + 2 > before.rest => return,
            Trust::Blind if !distance.is_syntax => path.cost += 4,
            Trust::Blind => {}
            // A way that leads on is followed before its alternatives.
            Trust::Guess if is_nearer => path.cost -= candidate.cost.saturating_sub(1) * 2 / 3,
            Trust::Guess if distance.is_syntax && distance > before => return,
            // To run a computation first moves the lack of a `T` outwards, one step at a time.
            Trust::Guess
                if !distance.is_syntax
                    && distance.weight <= before.weight + 1
                    && site.complaint.weight() == 1
                    && candidate.cost < BOLD => {}
            Trust::Guess if is_type_guess && distance.weight >= before.weight + 5 => return,
            Trust::Guess
                if path.blind_moves > 0 || candidate.cost >= BOLD && !distance.is_syntax =>
            {
                return;
            }
            Trust::Guess if path.fruitless_moves == MOST_FRUITLESS => return,
            Trust::Guess => {
                path.fruitless_moves += 1;
                path.cost += 3;
            }
        }
        let is_furthest = self
            .furthest
            .as_ref()
            .is_none_or(|(furthest, _)| distance < *furthest);
        if is_nearer && is_furthest && !path.has_guess && (before.is_syntax || path.moves == 1) {
            self.furthest = Some((distance, path.causes.clone()));
        }
        self.expand(site, &path);
    }

    /// Queues the texts that are one move from this one.
    fn expand(&mut self, site: &Site, path: &Path) {
        // Another term that has the type would answer another question.
        if site.is_answer() {
            return;
        }
        let findings = habits::consult(site);
        if path.moves == 0 {
            self.likeliest = findings.likeliest;
        }
        if !path.has_guess
            && let Some(advice) = findings.advice
        {
            self.advice
                .get_or_insert_with(|| with_cause(&path.causes, advice));
        }
        let before = Distance::of(site);
        let estimate = before.weight.min(14);
        let habits = findings.moves.len();
        let moves = findings.moves.into_iter().chain(repairs::moves(site));
        for (number, next) in moves.enumerate() {
            let Move { cost, trust, .. } = next;
            if trust == Trust::Guess && path.blind_moves > 0 && path.moves > path.blind_moves {
                continue;
            }
            let is_habit = number < habits;
            // A text that a repair has led astray is our own making, and so shows no habit of the user's.
            if is_habit && trust == Trust::Guess && path.is_astray {
                continue;
            }
            // Guesses upon guesses find texts that check, and that nobody meant.
            let is_bold =
                trust == Trust::Blind || trust == Trust::Guess && cost >= BOLD && !before.is_syntax;
            if is_bold
                && (path.is_doubtful
                    || path.fruitless_moves > 0
                    || path.blind_moves > 0 && cost >= BOLD)
            {
                continue;
            }
            let path = Path {
                causes: with_cause(&path.causes, next.cause),
                cost: path.cost + cost,
                moves: path.moves + 1,
                blind_moves: path.blind_moves + usize::from(trust == Trust::Blind),
                fruitless_moves: path.fruitless_moves,
                is_doubtful: path.is_doubtful,
                is_astray: path.is_astray,
                has_habit: path.has_habit || is_habit,
                has_guess: path.has_guess || trust != Trust::Sure,
            };
            if path.blind_moves <= MOST_BLIND {
                self.count += 1;
                let key = (path.blind_moves.min(1), path.cost + estimate, self.count);
                let candidate = Candidate {
                    text: next.text,
                    path,
                    trust,
                    cost,
                    is_habit,
                    before,
                };
                self.waiting.insert(key, candidate);
            }
        }
    }
}

fn with_cause(causes: &[String], cause: String) -> Vec<String> {
    let mut causes = causes.to_vec();
    if !causes.contains(&cause) {
        causes.push(cause);
    }
    causes
}
