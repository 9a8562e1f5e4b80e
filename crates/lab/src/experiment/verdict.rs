//! How sure a difference in word error is, and what it says of a claim.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

const RESAMPLES: usize = 10_000;
/// Two systems within this per cent of each other's errors count as alike. It is under half of the
/// gains that the papers call significant, and was fixed before any run.
pub const MARGIN: f64 = 5.0;

/// The share of another system's errors that one system saves, in per cent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Gain {
    pub fewer_errors_percent: f64,
    /// The 95 % percentile interval of a bootstrap over speakers (Bisani and Ney, 2004). One speaker
    /// gives none.
    pub interval: Option<[f64; 2]>,
}

#[derive(Clone, Copy)]
pub enum Expected {
    /// The first system makes fewer errors than the second.
    Better,
    /// It saves less than the margin, if anything.
    NoBetter,
    /// It is within the margin either way.
    Alike,
}

impl Gain {
    /// Compares two systems by each speaker's errors under them.
    pub fn of(first: &[usize], second: &[usize]) -> Self {
        let speakers = first.len();
        let saved = |chosen: &mut dyn Iterator<Item = usize>| {
            let (a, b) = chosen.fold((0, 0), |(a, b), s| (a + first[s], b + second[s]));
            100.0 * (b as f64 - a as f64) / b.max(1) as f64
        };
        let interval = (speakers > 1).then(|| {
            let rng = &mut ChaCha8Rng::seed_from_u64(0);
            let resample = |_| saved(&mut (0..speakers).map(|_| rng.random_range(0..speakers)));
            let mut gains = Vec::from_iter((0..RESAMPLES).map(resample));
            gains.sort_by(f64::total_cmp);
            [gains[RESAMPLES / 40], gains[RESAMPLES - 1 - RESAMPLES / 40]]
        });
        Self { fewer_errors_percent: saved(&mut (0..speakers)), interval }
    }

    pub const HEADINGS: [&str; 2] = ["Fewer errors %", "95 % interval"];

    pub fn cells(&self) -> [String; 2] {
        let interval = self.interval.map(|[low, high]| format!("[{low:.1}, {high:.1}]"));
        [format!("{:.1}", self.fewer_errors_percent), interval.unwrap_or_default()]
    }

    /// A claim holds or fails only if it does so over the whole interval.
    pub fn verdict(&self, expected: Expected) -> &'static str {
        let Some([low, high]) = self.interval else { return "undecided" };
        match expected {
            Expected::Better if low > 0.0 => "holds",
            Expected::Better if high < 0.0 => "reversed",
            Expected::Better if high < MARGIN => "too small to matter",
            Expected::NoBetter if high < MARGIN => "holds",
            Expected::Alike if -MARGIN < low && high < MARGIN => "holds",
            Expected::NoBetter | Expected::Alike if low > MARGIN => "does not hold",
            Expected::Alike if high < -MARGIN => "does not hold",
            _ => "undecided",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Expected::{Alike, Better, NoBetter};
    use super::*;

    #[test]
    fn the_interval_is_the_normal_one_for_many_like_speakers() {
        // Gains of 0 and 20 % by turns: a mean of 10 and a standard error of 10 / √100.
        let first = Vec::from_iter((0..100).map(|s| 100 - 20 * (s % 2)));
        let gain = Gain::of(&first, &[100; 100]);
        let [low, high] = gain.interval.unwrap();
        assert_eq!(gain.fewer_errors_percent, 10.0);
        assert!((low - 8.04).abs() < 0.25 && (high - 11.96).abs() < 0.25, "{gain:?}");
    }

    #[test]
    fn one_speakers_gain_proves_nothing_however_large() {
        assert_eq!(
            Gain::of(&[0, 101, 99, 100], &[900, 100, 100, 100]).verdict(Better),
            "undecided"
        );
        assert_eq!(Gain::of(&[0], &[900]).verdict(Better), "undecided");
    }

    #[test]
    fn no_difference_holds_only_within_the_margin() {
        let verdicts = |interval| {
            let gain = Gain { fewer_errors_percent: 0.0, interval: Some(interval) };
            [Better, NoBetter, Alike].map(|expected| gain.verdict(expected))
        };
        assert_eq!(verdicts([-9.0, 9.0]), ["undecided"; 3]);
        assert_eq!(verdicts([-2.0, 3.0]), ["too small to matter", "holds", "holds"]);
        assert_eq!(verdicts([6.0, 9.0]), ["holds", "does not hold", "does not hold"]);
        assert_eq!(verdicts([-9.0, -6.0]), ["reversed", "holds", "does not hold"]);
    }
}
