//! One voice on one take, and sums over takes.

use crate::lab::Heard;
use attune_core::model::SILENCE;
use attune_core::score::matched_pairs_p_value;
use attune_core::search::Alignment;
use attune_messages::{Comparison, TakeId, Tally};
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub struct Trial<'a> {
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

fn tally(trials: &[Trial]) -> Tally {
    let words = trials.iter().map(|trial| trial.heard.words_said()).sum();
    let errors = trials.iter().map(|trial| trial.heard.errors()).sum();
    Tally {
        words,
        errors,
        percent: 100.0 * errors as f32 / usize::max(words, 1) as f32,
        fit: per_frame(trials.iter().map(|trial| trial.log_likelihoods)),
    }
}

pub type Trials<'a> = BTreeMap<TakeId, Trial<'a>>;

pub fn pooled(trials: &Trials) -> Tally {
    tally(&Vec::from_iter(trials.values().copied()))
}

/// Compares two voices on the takes that both have been tested on.
pub fn compare(before: &Trials, after: &Trials) -> Option<Comparison> {
    let (before, after): (Vec<Trial>, Vec<Trial>) =
        before.iter().filter_map(|(id, &trial)| Some((trial, *after.get(id)?))).unzip();
    // Takes of one text make much the same mistakes, so together they are one observation.
    let mut errors = BTreeMap::<u64, (usize, usize)>::new();
    for (first, second) in before.iter().zip(&after) {
        let pair = errors.entry(first.text_key).or_default();
        *pair = (pair.0 + first.heard.errors(), pair.1 + second.heard.errors());
    }
    (!before.is_empty()).then(|| Comparison {
        before: tally(&before),
        after: tally(&after),
        p_value: matched_pairs_p_value(errors.into_values()) as f32,
    })
}

/// The gain within each phone of the alignment, which is 0 for a pause.
pub fn phone_gains(alignment: &Alignment, before: &Trial, after: &Trial) -> Vec<f32> {
    let mut spoken = 0..0;
    let gain = |(phone, frames): (u8, std::ops::Range<usize>)| {
        spoken = spoken.end..spoken.end + if phone == SILENCE { 0 } else { frames.len() };
        let fit = |trial: &Trial| per_frame(trial.log_likelihoods.get(spoken.clone()));
        fit(after) - fit(before)
    };
    alignment.phones().map(gain).collect()
}
