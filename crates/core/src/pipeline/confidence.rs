//! The probability that a recognised word is right: a logistic regression on what the search saw.

use super::stages::RecognisedWord;
use crate::goodness::Goodness;
use attune_hmm::search::WordPosterior;

/// The weights of [`predictors`], fitted by maximum likelihood to the GMM on `tune-test`.
/// They suit the neural family too, because the margin carries most of the weight.
const WEIGHTS: [f32; 7] = [0.48, 2.79, 0.08, 0.14, -0.28, -1.11, 0.22];

/// One for each word, or none if the words were recognised without their evidence.
pub(super) fn confidences(words: &[RecognisedWord]) -> Vec<f32> {
    let evidence = Vec::from_iter(words.iter().filter_map(|word| word.evidence));
    let confidence = |at| {
        let terms = predictors(&evidence, at).into_iter().zip(WEIGHTS);
        let log_odds: f32 = terms.map(|(predictor, weight)| predictor * weight).sum();
        (1000.0 / (1.0 + (-log_odds).exp())).round() / 1000.0
    };
    (0..evidence.len()).map(confidence).collect()
}

fn predictors(words: &[(WordPosterior, Goodness)], at: usize) -> [f32; 7] {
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
    ]
}
