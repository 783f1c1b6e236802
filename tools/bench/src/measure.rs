//! Interleaved repeats, with their median and spread.

use std::fmt;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::Bench;

/// Work to be timed. It returns a digest of its answers, and the seconds that it took.
pub type Job<'a> = Box<dyn FnMut() -> Result<(u64, f64)> + 'a>;

/// A job that is timed from outside.
pub fn job<'a>(mut work: impl FnMut() -> u64 + 'a) -> Job<'a> {
    Box::new(move || {
        let start = Instant::now();
        Ok((std::hint::black_box(work()), start.elapsed().as_secs_f64()))
    })
}

/// A digest that depends on each answer and on their order.
#[inline]
pub fn digest(answers: impl IntoIterator<Item = u64>) -> u64 {
    answers
        .into_iter()
        .fold(0, |digest, answer| digest.wrapping_mul(0x100_0000_01b3).wrapping_add(answer))
}

/// The median of some repeats, and half the distance between their quartiles as a share of it.
#[derive(Clone, Copy)]
pub struct Timing {
    pub median: f64,
    spread: f64,
}

impl Timing {
    pub fn of(mut samples: Vec<f64>) -> Self {
        samples.sort_by(f64::total_cmp);
        let (median, quarter) = (samples[samples.len() / 2], samples.len() / 4);
        Self {
            median,
            spread: (samples[samples.len() - 1 - quarter] - samples[quarter]) / 2.0 / median,
        }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { median: self.median * factor, ..self }
    }

    /// Nanoseconds for each of `count` operations.
    pub fn nanos_per(self, count: usize) -> Self {
        self.scaled(1e9 / count as f64)
    }

    /// The quickest of several ways to do one thing.
    pub fn best(timings: &[Self]) -> Self {
        *timings.iter().min_by(|a, b| a.median.total_cmp(&b.median)).expect("there is a way")
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = usize::from(self.median < 100.0) + usize::from(self.median < 10.0);
        write!(f, "{:.decimals$} ±{:.0}%", self.median, 100.0 * self.spread)
    }
}

/// Runs the jobs in turn, once to warm up and then `repeats` times. All must give the same digest.
pub fn race(repeats: usize, jobs: &mut [Job<'_>]) -> Result<Vec<Timing>> {
    let mut samples = vec![Vec::new(); jobs.len()];
    let mut expected = None;
    for round in 0..=repeats {
        for (number, (job, samples)) in jobs.iter_mut().zip(&mut samples).enumerate() {
            let (digest, seconds) = job()?;
            ensure!(
                digest == *expected.get_or_insert(digest),
                "the answers of contestant {number} differ"
            );
            samples.extend((round > 0).then_some(seconds));
        }
    }
    Ok(samples.into_iter().map(Timing::of).collect())
}

impl Bench {
    /// Races jobs that each answer `count` queries, and gives nanoseconds per query.
    pub fn race_queries(&self, count: usize, jobs: &mut [Job<'_>]) -> Result<Vec<Timing>> {
        Ok(race(self.repeats.into(), jobs)?
            .into_iter()
            .map(|timing| timing.nanos_per(count))
            .collect())
    }
}

/// How many times as fast we are, in each cell of a comparison.
#[derive(Default)]
pub struct Ratios(Vec<f64>);

impl Ratios {
    /// Records one ratio and formats it. A loss is in bold.
    pub fn add(&mut self, ours: Timing, theirs: Timing) -> String {
        let ratio = theirs.median / ours.median;
        self.0.push(ratio);
        if ratio < 1.0 { format!("**{ratio:.2}×**") } else { format!("{ratio:.2}×") }
    }
}

impl fmt::Display for Ratios {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str("not measured");
        }
        let mean = (self.0.iter().map(|ratio| ratio.ln()).sum::<f64>() / self.0.len() as f64).exp();
        let least = self.0.iter().copied().fold(f64::INFINITY, f64::min);
        write!(f, "{mean:.2}× in the geometric mean, {least:.2}× at worst")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_race_reports_medians_and_refuses_different_answers() {
        let timed = |digest| -> Job<'_> {
            let mut seconds = [9.0, 5.0, 1.0, 4.0, 2.0, 3.0].into_iter();
            Box::new(move || Ok((digest, seconds.next().unwrap())))
        };
        assert_eq!(race(5, &mut [timed(1), timed(1)]).unwrap()[1].to_string(), "3.00 ±33%");
        assert!(race(5, &mut [timed(1), timed(2)]).is_err());
    }
}
