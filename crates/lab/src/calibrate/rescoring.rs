//! Minimum risk training (Smith and Eisner, 2006) of the weights that choose among edits.
//!
//! An edit is taken with the probability that a softmax gives it, against leaving the text alone
//! and against the edits that overlap it. The risk is the expected change in the number of errors.

use super::{dot, minimise_near};
use crate::scored_form;
use attune_core::calibration::{Choice, Rival};
use attune_core::score::WordErrors;

const PRIOR_PRECISION: f32 = 4.0;

pub(super) struct JudgedChoice(Vec<JudgedRival>);

struct JudgedRival {
    predictors: [f32; 20],
    /// The errors that it adds, which is negative if it helps.
    errors: f64,
    /// The rivals that cannot be taken with it, itself among them.
    overlapping: Vec<usize>,
}

impl JudgedChoice {
    pub fn new(Choice { leader, rivals }: &Choice, said: &[String]) -> Self {
        let errors =
            |words: &[String]| WordErrors::between(said, &scored_form(words)).errors() as f64;
        let before = errors(leader);
        let judge = |Rival { replaced, words, predictors }: &Rival| {
            let overlaps = |&other: &usize| {
                rivals[other].replaced.start <= replaced.end
                    && replaced.start <= rivals[other].replaced.end
            };
            JudgedRival {
                predictors: *predictors,
                errors: errors(
                    &[&leader[..replaced.start], words, &leader[replaced.end..]].concat(),
                ) - before,
                overlapping: (0..rivals.len()).filter(overlaps).collect(),
            }
        };
        Self(rivals.iter().map(judge).collect())
    }
}

pub(super) fn fit(choices: &[JudgedChoice], usual: &[f32; 20]) -> [f32; 20] {
    minimise_near(usual, PRIOR_PRECISION, |weights| risk(choices, weights))
}

/// The risk and its gradient.
pub(super) fn risk(choices: &[JudgedChoice], weights: &[f32; 20]) -> (f64, [f32; 20]) {
    let (mut total, mut gradient) = (0.0, [0.0; 20]);
    for JudgedChoice(rivals) in choices {
        let odds = |rival: &JudgedRival| dot(weights, &rival.predictors).clamp(-50.0, 50.0).exp();
        let odds = Vec::from_iter(rivals.iter().map(odds));
        // These are the risk's derivatives with respect to each rival's score.
        let mut slopes = vec![0.0; rivals.len()];
        for (at, JudgedRival { errors, overlapping, .. }) in rivals.iter().enumerate() {
            let normaliser = 1.0 + overlapping.iter().map(|&other| odds[other]).sum::<f64>();
            let risk = errors * odds[at] / normaliser;
            total += risk;
            slopes[at] += risk;
            overlapping.iter().for_each(|&other| slopes[other] -= risk * odds[other] / normaliser);
        }
        for (rival, slope) in rivals.iter().zip(slopes) {
            gradient.iter_mut().zip(rival.predictors).for_each(|(sum, x)| *sum += slope as f32 * x);
        }
    }
    (total, gradient)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// "A B C" was said. The first predictor points to the right edit, and the second to wrong ones.
    fn choices(count: usize) -> Vec<JudgedChoice> {
        let words = |text: &str| Vec::from_iter(text.split(' ').map(String::from));
        let rival = |replaced, text, [first, second]: [f32; 2]| Rival {
            replaced,
            words: words(text),
            predictors: std::array::from_fn(|at| [first, second, 0.0][at.min(2)]),
        };
        let rivals = vec![
            rival(1..2, "B", [1.0, -0.5]),
            rival(1..2, "Y", [-0.2, 1.0]),
            rival(3..3, "Z", [-1.0, 0.5]),
        ];
        let choice = Choice { leader: words("A X C"), rivals };
        (0..count).map(|_| JudgedChoice::new(&choice, &words("A B C"))).collect()
    }

    #[test]
    fn the_gradient_matches_finite_differences() {
        let (choices, weights) = (choices(1), [0.3; 20]);
        let (before, gradient) = risk(&choices, &weights);
        for at in 0..2 {
            let mut moved = weights;
            moved[at] += 1e-3;
            let slope = (risk(&choices, &moved).0 - before) / 1e-3;
            assert!((slope - f64::from(gradient[at])).abs() < 1e-3);
        }
    }

    #[test]
    fn it_learns_to_take_only_the_edit_that_helps() {
        let choices = choices(500);
        let weights = fit(&choices, &[0.0; 20]);
        assert!(risk(&choices, &weights).0 < -0.9 * 500.0, "{weights:?}");
    }
}
