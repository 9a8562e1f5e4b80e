//! Logistic regression of whether a recognised word is right.

use super::{dot, minimise_near};

const PRIOR_PRECISION: f32 = 1.0;

pub(super) struct JudgedWord {
    pub predictors: [f32; 9],
    pub is_right: bool,
}

pub(super) fn fit(words: &[JudgedWord], usual: &[f32; 9]) -> [f32; 9] {
    minimise_near(usual, PRIOR_PRECISION, |weights| loss(words, weights))
}

/// The summed cross-entropy and its gradient.
pub(super) fn loss(words: &[JudgedWord], weights: &[f32; 9]) -> (f64, [f32; 9]) {
    let (mut total, mut gradient) = (0.0, [0.0; 9]);
    for JudgedWord { predictors, is_right } in words {
        let confidence = 1.0 / (1.0 + (-dot(weights, predictors).clamp(-30.0, 30.0)).exp());
        total -= if *is_right { confidence.ln() } else { (1.0 - confidence).ln() };
        let error = confidence as f32 - f32::from(*is_right);
        gradient.iter_mut().zip(predictors).for_each(|(sum, x)| *sum += error * x);
    }
    (total, gradient)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn it_recovers_the_weights_that_made_the_words() {
        let (truth, mut rng) = (
            [1.0, -2.0, 0.5, 0.0, 0.0, 1.5, 0.0, -1.0, 0.3],
            rand_chacha::ChaCha8Rng::seed_from_u64(0),
        );
        let words = Vec::from_iter((0..5000).map(|_| {
            let predictors = std::array::from_fn(|_| rng.random_range(-1.5..1.5));
            JudgedWord {
                predictors,
                is_right: rng.random_bool(1.0 / (1.0 + (-dot(&truth, &predictors)).exp())),
            }
        }));
        let found = fit(&words, &[0.0; 9]);
        assert!(
            found.iter().zip(truth).all(|(found, truth)| (found - truth).abs() < 0.2),
            "{found:?}"
        );
    }
}
