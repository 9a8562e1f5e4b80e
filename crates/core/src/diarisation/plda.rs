//! Probabilistic linear discriminant analysis (Ioffe, 2006, equation 2). It is the PPCA paper's
//! model, `x = y + e`, with a latent `y` for each speaker.
//!
//! The vectors' space is chosen so that every covariance is diagonal, and so that the noise `e` of
//! one second of speech has a variance of 1.

use super::model::Snippet;
use nalgebra::DVector;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Real speech is this much noisier than the training speakers', whom the discriminant has fitted.
const NOISE: f32 = 1.6;
/// The variance of one person's voice between parts of a recording, which no amount of speech
/// averages out.
const WANDERING: f32 = 0.04;
/// This much is added for parts that lie far apart in time, since people move.
const DRIFT: f32 = 0.1;
/// This much is added as their speech grows through this range of seconds. A person who talks for
/// long has several manners, such as asking and agreeing, and clustering finds them.
const MANNERS: f32 = 0.09;
const LONG_SPEECH: Range<f32> = 60.0..110.0;
/// In matching, a dimension counts for half if its variance between speakers is this, and its other
/// variances are at least the second figure.
const HALF_WEIGHT: f32 = 0.5;
const LEAST_SPREAD: f32 = 0.2;
/// The least cosine between two voiceprints of one person. About 2 in 100 strangers reach it.
const LEAST_LIKENESS: f32 = 0.52;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plda {
    /// Each dimension's variance between speakers.
    pub between: Vec<f32>,
    /// Its variance between one speaker's recordings, with other rooms and microphones.
    pub channel: Vec<f32>,
}

/// All that the model needs to know of some snippets that have one speaker.
#[derive(Clone, Debug)]
pub(super) struct Voiceprint {
    /// The sum of their vectors, each weighted by its seconds.
    pub sum: DVector<f32>,
    pub seconds: f32,
}

impl Voiceprint {
    pub fn empty(dim: usize) -> Self {
        Self { sum: DVector::zeros(dim), seconds: 0.0 }
    }

    /// One for each of the `labels`, which count from 0.
    pub fn of_each(snippets: &[Snippet], labels: &[usize]) -> Vec<Self> {
        let mut all = Vec::new();
        for (snippet, &label) in snippets.iter().zip(labels) {
            all.resize_with(all.len().max(label + 1), || Self::empty(snippet.vector.len()));
            all[label].add(&snippet.vector, snippet.seconds());
        }
        all
    }

    pub fn add(&mut self, vector: &DVector<f32>, seconds: f32) {
        self.sum.axpy(seconds, vector, 1.0);
        self.seconds += seconds;
    }

    pub fn absorb(&mut self, other: &Self) {
        self.sum += &other.sum;
        self.seconds += other.seconds;
    }

    /// The variance of its mean, in units of the noise of one second.
    fn uncertainty(&self) -> f32 {
        self.seconds.max(1e-6).recip()
    }

    /// For each dimension, the difference between the two means.
    fn differences(&self, other: &Self) -> impl Iterator<Item = f32> {
        let (own, others) = (self.uncertainty(), other.uncertainty());
        self.sum.iter().zip(&other.sum).map(move |(a, b)| a * own - b * others)
    }
}

impl Plda {
    pub const LEAST_VARIANCE: f32 = 1e-3;

    /// The log odds that two voiceprints from one recording are one person's. Only their difference
    /// is judged, so the room that they share does not count. `apart` is 0 if their speech is
    /// interleaved, and nears 1 if one ends long before the other begins.
    pub(super) fn log_odds(&self, a: &Voiceprint, b: &Voiceprint, apart: f32) -> f32 {
        let Range { start, end } = LONG_SPEECH;
        let length = ((a.seconds + b.seconds - start) / (end - start)).clamp(0.0, 1.0);
        let wandering = WANDERING + DRIFT * apart + MANNERS * length;
        let same = 2.0 * wandering + NOISE * (a.uncertainty() + b.uncertainty());
        let of_dimension = |(difference, between): (f32, &f32)| {
            let other = same + 2.0 * between;
            0.5 * ((other / same).ln() + difference.powi(2) * (other.recip() - same.recip()))
        };
        a.differences(b).zip(&self.between).map(of_dimension).sum()
    }

    /// The scatter that merging two voiceprints would add (Ward, 1963), with each dimension
    /// weighted by the share of it that tells speakers apart.
    pub(super) fn merging_cost(&self, a: &Voiceprint, b: &Voiceprint) -> f32 {
        let term =
            |(difference, between): (f32, &f32)| difference.powi(2) * between / (between + 1.0);
        a.differences(b).zip(&self.between).map(term).sum::<f32>()
            / (a.uncertainty() + b.uncertainty())
    }

    /// For each of a recording's `speakers`, which of the `people` they are, if any. Nobody is two
    /// speakers, and the best matches are made first.
    pub(super) fn matches(
        &self,
        speakers: &[Voiceprint],
        people: &[&Voiceprint],
    ) -> Vec<Option<usize>> {
        let all =
            (0..speakers.len()).flat_map(|at| (0..people.len()).map(move |person| (at, person)));
        let scored =
            all.map(|(at, person)| (self.likeness(&speakers[at], people[person]), at, person));
        let mut pairs = Vec::from_iter(scored.filter(|&(likeness, ..)| likeness >= LEAST_LIKENESS));
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut matches = vec![None; speakers.len()];
        for (_, speaker, person) in pairs {
            if matches[speaker].is_none() && !matches.contains(&Some(person)) {
                matches[speaker] = Some(person);
            }
        }
        matches
    }

    /// The cosine between two voiceprints from different recordings. A room shrinks every vector, so
    /// their lengths are left out (Garcia-Romero and Espy-Wilson, 2011).
    fn likeness(&self, a: &Voiceprint, b: &Voiceprint) -> f32 {
        let weight = |(between, channel): (&f32, &f32)| {
            (between / (between + HALF_WEIGHT) / (between + channel + LEAST_SPREAD)).sqrt()
        };
        let weights =
            DVector::from_vec(self.between.iter().zip(&self.channel).map(weight).collect());
        let [a, b] = [a, b].map(|voiceprint| voiceprint.sum.component_mul(&weights).normalize());
        a.dot(&b)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn voiceprint(mean: &[f32], seconds: f32) -> Voiceprint {
        Voiceprint { sum: DVector::from_column_slice(mean) * seconds, seconds }
    }

    #[test]
    fn the_odds_match_an_integral_over_the_second_speaker() {
        let plda = Plda { between: vec![1.5], channel: vec![0.0] };
        let (a, b) = (voiceprint(&[0.3], 4.0), voiceprint(&[1.4], 2.0));
        let normal = |x: f32, variance: f32| (-x * x / (2.0 * variance)).exp() / variance.sqrt();
        let noise = 2.0 * WANDERING + NOISE * 0.75;
        let gaps = (-1000..=1000).map(|step| step as f32 / 100.0);
        let total: f32 = gaps.clone().map(|gap| normal(gap, 3.0)).sum();
        let other: f32 = gaps.map(|gap| normal(gap, 3.0) * normal(1.1 - gap, noise)).sum();
        let expected = (normal(1.1, noise) / (other / total)).ln();
        assert!((plda.log_odds(&a, &b, 0.0) - expected).abs() < 1e-3);
    }

    #[test]
    fn a_name_goes_to_the_likest_speaker_and_never_to_a_stranger() {
        let plda = Plda { between: vec![1.0; 3], channel: vec![0.1; 3] };
        let speakers =
            [[1.0, 0.6, 0.0], [0.0, 0.0, 1.0], [0.2, 0.0, 0.0]].map(|at| voiceprint(&at, 9.0));
        let people = [[0.0, -1.0, 0.1], [3.0, 0.1, 0.0]].map(|at| voiceprint(&at, 20.0));
        assert_eq!(plda.matches(&speakers, &[&people[0], &people[1]]), [None, None, Some(1)]);
    }
}
