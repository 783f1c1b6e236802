//! Races: contestants take turns at the same work, and must give the same answers.

use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::Bench;

/// What one turn of one contestant gave.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub digest: u64,
    pub seconds: f64,
    pub bytes: u64,
}

impl Outcome {
    /// Times `work`, which searches `bytes` and returns the digest of its answers.
    pub fn of(bytes: usize, work: impl FnOnce() -> u64) -> Self {
        let start = Instant::now();
        let digest = std::hint::black_box(work());
        Self { digest, seconds: start.elapsed().as_secs_f64(), bytes: bytes as u64 }
    }
}

type Turn<'a, T> = Box<dyn FnMut(&T) -> Result<Outcome> + 'a>;

/// One side of a race, which is given a `T` for each turn.
pub struct Contestant<'a, T = ()> {
    name: String,
    pub turn: Turn<'a, T>,
}

impl<'a, T> Contestant<'a, T> {
    pub fn new(name: &str, turn: impl FnMut(&T) -> Result<Outcome> + 'a) -> Self {
        Self { name: name.into(), turn: Box::new(turn) }
    }
}

/// A digest that depends on each answer and on their order.
#[inline]
pub fn digest(answers: impl IntoIterator<Item = u64>) -> u64 {
    answers
        .into_iter()
        .fold(0, |sum, answer| sum.wrapping_mul(0x100_0000_01b3).wrapping_add(answer))
}

/// The median of a contestant's turns.
pub struct Timing {
    pub who: String,
    pub seconds: f64,
    pub spread: f64,
    pub bytes: u64,
}

impl Timing {
    /// The first turn only warms up, unless it is the only one.
    fn of(who: String, turns: &[Outcome]) -> Self {
        let timed = if turns.len() > 1 { &turns[1..] } else { turns };
        let mut seconds = Vec::from_iter(timed.iter().map(|turn| turn.seconds));
        seconds.sort_by(f64::total_cmp);
        let last = seconds.len() - 1;
        let median = seconds[last / 2].midpoint(seconds[last.div_ceil(2)]);
        let spread = (seconds[last - last / 4] - seconds[last / 4]) / 2.0 / median;
        let bytes = timed.iter().map(|turn| turn.bytes).max().unwrap_or(0);
        Self { who, seconds: median, spread, bytes }
    }
}

/// How long a race goes on.
#[derive(Clone, Copy)]
pub struct Race {
    /// The turns after the first.
    pub turns: usize,
    /// A contestant that has used this many seconds gets no more turns.
    pub allowance: f64,
}

impl Race {
    /// Runs the contestants on what `draw` gives for each turn.
    pub fn run_on<T>(
        self,
        mut draw: impl FnMut() -> Result<T>,
        mut contestants: Vec<Contestant<'_, T>>,
    ) -> Result<Vec<Timing>> {
        let mut outcomes = Vec::from_iter(contestants.iter().map(|_| Vec::<Outcome>::new()));
        for _ in 0..=self.turns {
            let (work, mut first) = (draw()?, None);
            for (Contestant { name, turn }, outcomes) in contestants.iter_mut().zip(&mut outcomes) {
                if outcomes.iter().map(|outcome| outcome.seconds).sum::<f64>() >= self.allowance {
                    continue;
                }
                let outcome = turn(&work).with_context(|| name.clone())?;
                let (other, digest) = *first.get_or_insert((&*name, outcome.digest));
                ensure!(outcome.digest == digest, "the answers of {name} and {other} differ");
                outcomes.push(outcome);
            }
        }
        let turns = contestants.into_iter().zip(outcomes);
        Ok(turns.map(|(contestant, turns)| Timing::of(contestant.name, &turns)).collect())
    }

    pub fn run(self, contestants: Vec<Contestant<'_>>) -> Result<Vec<Timing>> {
        self.run_on(|| Ok(()), contestants)
    }
}

impl Bench {
    pub fn queries(&self) -> Race {
        Race { turns: self.turns.into(), allowance: 2.0 }
    }

    pub fn commands(&self) -> Race {
        Race { turns: 3 * usize::from(self.turns), allowance: 0.6 }
    }

    pub fn builds(&self) -> Race {
        Race { turns: self.turns.into(), allowance: 3.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scripted(digest: u64) -> Contestant<'static> {
        let mut seconds = [9.0, 5.0, 1.0, 4.0, 2.0, 3.0].into_iter();
        Contestant::new("it", move |()| {
            Ok(Outcome { digest, seconds: seconds.next().unwrap(), bytes: 0 })
        })
    }

    #[test]
    fn a_race_gives_the_median_of_the_warm_turns_within_the_allowance() {
        for (allowance, median) in [(99.0, 3.0), (10.0, 5.0), (1.0, 9.0)] {
            let timings = Race { turns: 5, allowance }.run(vec![scripted(1), scripted(1)]).unwrap();
            assert_eq!(timings[1].seconds, median);
        }
    }

    #[test]
    fn a_race_refuses_different_answers() {
        assert!(Race { turns: 1, allowance: 1.0 }.run(vec![scripted(1), scripted(2)]).is_err());
    }
}
