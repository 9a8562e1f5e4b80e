//! The joint score of a text is a weighted sum of its terms, and the weights depend on the passage.
//!
//! The HMM was trained on read speech. It should have its say where the decoder is lost, as in a
//! strong accent or an echoing room, and give way in a conversation that the decoder follows well.

use crate::family::RescoringVector;
use attune_hmm::features::FRAMES_PER_SECOND;
use nalgebra::{SMatrix, SVector};

/// These bring the acoustic and the n-gram's log-likelihoods to about the decoder's scale.
const ACOUSTIC_UNIT: f32 = 55.0;
const NGRAM_UNIT: f32 = 9.0;
/// However odd the passage, no model's opinion counts against a text that it prefers.
const LEAST_WEIGHT: f32 = 0.3;
/// A short passage tells little, so its rates are averaged with the usual ones over this many words.
const USUAL_WORDS: f32 = 5.0;
const USUAL_SURPRISE: f32 = 0.4;
const USUAL_DISAGREEMENT: f32 = 0.25;
const USUAL_SECONDS: f32 = 8.0;

const OF_WHOLE_TEXTS: [f32; 5] = [1.0, 1.0, 1.0, 0.2, 0.0];

/// For a Whisper that has not been calibrated. These lean on its decoder in every passage.
pub const UNCALIBRATED: RescoringVector = {
    let mut all = [0.0; 20];
    (all[0], all[1], all[2], all[3], all[4]) = (2.6, 1.0, 1.5, 0.6, 1.0);
    all
};

/// What is measured of a text, or the difference between two texts' measures.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Terms {
    /// Each model's log probability.
    pub decoder: f32,
    pub acoustic: f32,
    pub ngram: f32,
    pub words: f32,
    /// The phrases that are said again at once. Whisper tends to write them only once.
    pub repeats: f32,
}

impl Terms {
    fn vector(self) -> SVector<f32, 5> {
        let Self { decoder, acoustic, ngram, words, repeats } = self;
        [decoder, acoustic / ACOUSTIC_UNIT, ngram / NGRAM_UNIT, words, repeats].into()
    }

    /// The score by which whole texts and silence compete. The calibrated weights are fitted on
    /// small edits, and would rather drop a hard sentence than pay the n-gram for it.
    pub fn of_whole_text(self) -> f32 {
        self.vector().dot(&SVector::from(OF_WHOLE_TEXTS))
    }
}

/// What the two passes' own texts say of a passage.
pub(super) struct Passage {
    pub frames: usize,
    pub words: usize,
    /// The negative log probability of the decoder's text.
    pub surprise: f32,
    /// The number of words in which the HMM's text differs from it.
    pub disagreements: usize,
}

pub(super) struct Weights {
    /// A constant, and then how far the passage is from the usual in each of three ways.
    conditions: SVector<f32, 4>,
    of_terms: SVector<f32, 5>,
}

impl Weights {
    pub fn new(calibrated: &RescoringVector, passage: &Passage) -> Self {
        let words = passage.words as f32;
        let excess =
            |total: f32, usual: f32| ((total - usual * words) / (words + USUAL_WORDS)).min(1.0);
        let conditions = SVector::from([
            1.0,
            (passage.frames as f32 / FRAMES_PER_SECOND as f32 / USUAL_SECONDS).ln().max(-1.5),
            excess(passage.surprise, USUAL_SURPRISE),
            excess(passage.disagreements as f32, USUAL_DISAGREEMENT),
        ]);
        let mut of_terms = SMatrix::<f32, 5, 4>::from_column_slice(calibrated) * conditions;
        of_terms.rows_mut(0, 3).apply(|weight| *weight = weight.max(LEAST_WEIGHT));
        Self { conditions, of_terms }
    }

    /// In log odds: a text that scores 1 more than another is about e times as likely to be better.
    pub fn score(&self, terms: Terms) -> f32 {
        self.of_terms.dot(&terms.vector())
    }

    /// What the calibrated weights multiply, for fitting them.
    pub fn predictors(&self, terms: Terms) -> RescoringVector {
        let products = terms.vector() * self.conditions.transpose();
        std::array::from_fn(|at| products[at])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_score_is_the_calibrated_weights_times_the_predictors() {
        let calibrated = std::array::from_fn(|at| 3.0 / (1 + at) as f32);
        let passage = Passage { frames: 2000, words: 40, surprise: 30.0, disagreements: 4 };
        let weights = Weights::new(&calibrated, &passage);
        let terms = Terms { decoder: -2.0, acoustic: 90.0, ngram: 4.0, words: 1.0, repeats: 1.0 };
        let products = weights.predictors(terms).into_iter().zip(calibrated).map(|(x, w)| x * w);
        assert!((weights.score(terms) - products.sum::<f32>()).abs() < 1e-4);
    }
}
