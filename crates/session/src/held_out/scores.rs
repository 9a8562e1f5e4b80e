//! One voice on one take, and sums over takes.

use attune_core::enrol::{Heard, Verdict};
use attune_core::model::SILENCE;
use attune_core::search::Alignment;
use attune_messages::{Comparison, TakeId, Tally};
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub struct Score<'a> {
    pub text_key: u64,
    pub heard: &'a Heard,
    pub log_likelihoods: &'a [f32],
}

/// The mean over all the frames of these takes.
pub fn per_frame<'a>(takes: impl IntoIterator<Item = &'a [f32]>) -> f32 {
    let add = |(sum, count): (f64, usize), &value: &f32| (sum + f64::from(value), count + 1);
    let (sum, count) = takes.into_iter().flatten().fold((0.0, 0), add);
    (sum / count.max(1) as f64) as f32
}

fn tally(scores: &[Score]) -> Tally {
    let words = scores.iter().map(|score| score.heard.words_said()).sum();
    let errors = scores.iter().map(|score| score.heard.errors()).sum();
    Tally {
        words,
        errors,
        percent: 100.0 * errors as f32 / usize::max(words, 1) as f32,
        fit: per_frame(scores.iter().map(|score| score.log_likelihoods)),
    }
}

pub type Scores<'a> = BTreeMap<TakeId, Score<'a>>;

pub fn pooled(scores: &Scores) -> Tally {
    tally(&Vec::from_iter(scores.values().copied()))
}

/// Compares two voices on the takes that both have been tested on.
pub fn compare(before: &Scores, after: &Scores) -> Option<Comparison> {
    let (before, after): (Vec<Score>, Vec<Score>) =
        before.iter().filter_map(|(id, &score)| Some((score, *after.get(id)?))).unzip();
    let pairs = before.iter().zip(&after).map(|(old, new)| (old.text_key, old.heard, new.heard));
    (!before.is_empty()).then(|| Comparison {
        before: tally(&before),
        after: tally(&after),
        p_value: Verdict::of(pairs).p_value as f32,
    })
}

/// The gain within each phone of the alignment, which is 0 for a pause.
pub fn phone_gains(alignment: &Alignment, before: &Score, after: &Score) -> Vec<f32> {
    let mut spoken = 0..0;
    let gain = |(phone, frames): (u8, std::ops::Range<usize>)| {
        spoken = spoken.end..spoken.end + if phone == SILENCE { 0 } else { frames.len() };
        let fit = |score: &Score| per_frame(score.log_likelihoods.get(spoken.clone()));
        fit(after) - fit(before)
    };
    alignment.phones().map(gain).collect()
}
