//! The probability that a recognised word is right: a logistic regression on what both passes saw.

use super::stages::RecognisedWord;
use crate::family::{ConfidenceVector, WrittenWord};
use crate::goodness::Goodness;
use attune_hmm::search::WordPosterior;

/// One for each word, or none if the words were recognised without their evidence.
pub(super) fn confidences(words: &[RecognisedWord], weights: &ConfidenceVector) -> Vec<f32> {
    let confidence = |predictors: ConfidenceVector| {
        let log_odds: f32 = predictors.iter().zip(weights).map(|(x, weight)| x * weight).sum();
        (1000.0 / (1.0 + (-log_odds).exp())).round() / 1000.0
    };
    all_predictors(words).into_iter().map(confidence).collect()
}

pub(super) fn all_predictors(words: &[RecognisedWord]) -> Vec<ConfidenceVector> {
    let evidence = Vec::from_iter(words.iter().filter_map(|word| word.evidence));
    (0..evidence.len()).map(|at| predictors(&evidence, at, words[at].written.as_deref())).collect()
}

fn predictors(
    words: &[(WordPosterior, Goodness)],
    at: usize,
    written: Option<&WrittenWord>,
) -> ConfidenceVector {
    let entropy = |at: usize| words[at].0.odds.ln_1p();
    let mean = |reach: usize, value: &dyn Fn(usize) -> f32| {
        let near = at.saturating_sub(reach)..words.len().min(at + reach + 1);
        near.clone().map(value).sum::<f32>() / near.len() as f32
    };
    let (posterior, goodness) = words[at];
    [
        1.0,
        posterior.margin,
        entropy(at),
        goodness.mean,
        (goodness.phones as f32).ln(),
        // Errors come in runs, and a hard voice makes more of them everywhere.
        mean(8, &entropy),
        mean(2, &|at| words[at].1.mean),
        written.map_or(0.0, |written| written.log_probability.exp()),
        written.map_or(0.0, |written| written.margin),
    ]
}
