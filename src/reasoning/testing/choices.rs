//! The choices that make one test. A test is built from a list of numbers, in which 0 is always the simplest
//! option. So any test can be shrunk by shrinking that list, and the generators need know nothing of it.

use fastrand::Rng;

use crate::support::Halt;

/// A source of choices: random ones, or a list that is replayed.
pub struct Choices {
    random: Option<Rng>,
    replayed: Vec<u64>,
    /// Those that have been made so far.
    pub made: Vec<u64>,
}

impl Choices {
    pub fn random(seed: u64) -> Choices {
        Choices {
            random: Some(Rng::with_seed(seed)),
            replayed: Vec::new(),
            made: Vec::new(),
        }
    }

    /// After the end of the list, every choice is 0.
    pub fn replaying(replayed: &[u64]) -> Choices {
        Choices {
            random: None,
            replayed: replayed.to_vec(),
            made: Vec::new(),
        }
    }

    /// A number up to `most`. `draw` says how likely each is.
    pub fn up_to(&mut self, most: u64, draw: impl FnOnce(&mut Rng) -> u64) -> u64 {
        let choice = match &mut self.random {
            Some(random) => draw(random),
            None => self.replayed.get(self.made.len()).copied().unwrap_or(0),
        };
        self.made.push(choice.min(most));
        choice.min(most)
    }

    /// One of the `options`, each as likely as its weight says. There must be at least one.
    pub fn weighted<T: Clone>(&mut self, options: &[(u64, T)]) -> T {
        let draw = |random: &mut Rng| {
            let total: u64 = options.iter().map(|(weight, _)| weight).sum();
            let mut left = random.u64(..total.max(1));
            for (position, (weight, _)) in options.iter().enumerate() {
                if left < *weight {
                    return position as u64;
                }
                left -= weight;
            }
            0
        };
        let position = self.up_to(options.len() as u64 - 1, draw);
        let (_, option) = &options[position as usize];
        option.clone()
    }

    /// A number below `count`, which must not be 0.
    pub fn index(&mut self, count: usize) -> usize {
        self.up_to(count as u64 - 1, |random| random.u64(..count as u64)) as usize
    }

    /// True with these odds.
    pub fn odds(&mut self, yes: u64, no: u64) -> bool {
        self.weighted(&[(no, false), (yes, true)])
    }
}

/// No more candidates than this are tried.
const MOST_ATTEMPTS: usize = 1200;

/// A simpler list of choices that still fails. `fails` replays a list, and if that fails gives the choices that it made.
pub fn shrink(
    mut best: Vec<u64>,
    mut fails: impl FnMut(&[u64]) -> Result<Option<Vec<u64>>, Halt>,
) -> Result<Vec<u64>, Halt> {
    let mut attempts = 0;
    loop {
        let before = best.clone();
        let mut position = 0;
        while position < best.len() {
            let mut simpler = None;
            for candidate in simplifications(&best, position) {
                attempts += 1;
                if attempts > MOST_ATTEMPTS {
                    return Ok(best);
                }
                if let Some(made) = fails(&candidate)?
                    && is_simpler(&made, &best)
                {
                    simpler = Some(made);
                    break;
                }
            }
            match simpler {
                Some(simpler) => best = simpler,
                None => position += 1,
            }
        }
        if best == before {
            return Ok(best);
        }
    }
}

/// Lists that leave out a few choices from `position` on, or have a smaller one there.
fn simplifications(choices: &[u64], position: usize) -> Vec<Vec<u64>> {
    let choice = choices[position];
    let mut smaller = vec![0, 1, choice / 2, choice.saturating_sub(1)];
    smaller.retain(|other| *other < choice);
    smaller.dedup();
    let with = |other: u64| [&choices[..position], &[other], &choices[position + 1..]].concat();
    let without =
        |count: usize| Some([&choices[..position], choices.get(position + count..)?].concat());
    let left_out = [8, 6, 5, 4, 3, 2, 1].into_iter().filter_map(without);
    smaller.into_iter().map(with).chain(left_out).collect()
}

/// A shorter list is simpler, and of two that are equally long the one that is smaller first.
fn is_simpler(choices: &[u64], other: &[u64]) -> bool {
    (choices.len(), choices) < (other.len(), other)
}
