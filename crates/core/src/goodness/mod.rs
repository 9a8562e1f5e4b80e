//! Goodness of pronunciation (Witt and Young, 2000): how well the sound supports each word of a text.
//!
//! The background is the voice's own best state in each frame, so that one threshold serves adapted
//! and unadapted voices.

mod phones;
mod rival;

pub(crate) use phones::{PhoneGoodness, mean_goodness, of_phones};
pub(crate) use rival::{Contest, Path};

use crate::family::{Fit, Thresholds};
use attune_hmm::search::{BLOCK, Emissions};
use attune_hmm::topology::{Hmm, STATES_PER_PHONE};

/// Tied states are so alike that one in three tells as much as all of them.
const STATE_STEP: usize = 3;

/// A short text has few other words to set a standard, so a usual voice is averaged in with this weight.
const USUAL_WEIGHT: f32 = 8.0;
/// A longer phrase earns no more allowance.
const LONGEST_PHRASE: usize = 16;
/// The search has chosen each digit for its fit, so it must have these log odds to spare.
const DIGIT_MARGIN: f32 = 1.5;
/// A speaker's allowance in log odds, for each unit of the spread and of the mean of their words'
/// goodness. It is halved with this many words, and kept within these bounds.
const FOR_SPREAD: f32 = 1.25;
const FOR_MEAN: f32 = -0.3;
const HALVING_WORDS: f32 = 8.0;
const ALLOWANCES: (f32, f32) = (-2.0, 4.0);

/// The evidence that one word was said.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goodness {
    /// The mean goodness of its phones.
    pub mean: f32,
    pub phones: usize,
    /// The sum of the roots of its phones' durations, which [`mean_goodness`] weighs them by.
    weight: f32,
    /// That weight, and the weighted goodness, of the phones or pauses on either side. They take up
    /// the sound that a wrong word cannot.
    edges: (f32, f32),
    /// The number of its states that last a single frame, as states do when they were never said.
    squeezed: usize,
}

/// The log odds that one speaker's words are granted: more if their right words often fit badly,
/// and less if they never do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance(&'static Thresholds, f32);

impl Allowance {
    /// Estimates it from words that were really said, scored by a voice that has not learnt from them.
    pub fn of(words: &[Goodness], thresholds: &'static Thresholds) -> Option<Self> {
        let count = words.len() as f32;
        let mean = words.iter().map(|word| word.mean).sum::<f32>() / count;
        let variance = words.iter().map(|w| (w.mean - mean).powi(2)).sum::<f32>() / count;
        let unevenness = FOR_SPREAD * variance.sqrt() + FOR_MEAN * mean;
        let full = (unevenness - thresholds.least_unevenness).clamp(ALLOWANCES.0, ALLOWANCES.1);
        full.is_finite().then_some(Self(thresholds, full * count / (count + HALVING_WORDS)))
    }

    /// It is zero for a voice whose scores are on another scale than those it was measured with.
    pub fn on(self, thresholds: &'static Thresholds) -> f32 {
        if self.0 == thresholds { self.1 } else { 0.0 }
    }
}

/// The best sampled state's score in each frame.
pub(crate) fn best_scores(hmm: &Hmm, emissions: &mut dyn Emissions) -> Vec<f32> {
    let mut best = vec![f32::MIN; emissions.frames()];
    for (number, block) in best.chunks_mut(BLOCK).enumerate() {
        for state in (0..hmm.state_count()).step_by(STATE_STEP) {
            let scores = block.iter_mut().zip(emissions.whole_block(state, number));
            scores.for_each(|(best, score)| *best = best.max(score));
        }
    }
    best
}

fn of_words(fit: &Fit, all: &[PhoneGoodness]) -> Vec<Goodness> {
    let goodness = |word: &std::ops::Range<usize>| {
        let from = |frame| all.partition_point(|phone| phone.frames.start < frame);
        let (first, end) = (from(word.start), from(word.end));
        let (own, edges) = (&all[first..end], all[..first].last().into_iter().chain(all.get(end)));
        let segments = &fit.alignment.segments[first * STATES_PER_PHONE..end * STATES_PER_PHONE];
        let root = |phone: &PhoneGoodness| (phone.frames.len() as f32).sqrt();
        Goodness {
            mean: mean_goodness(own.iter()),
            phones: own.len(),
            weight: own.iter().map(root).sum(),
            edges: (
                edges.clone().map(root).sum(),
                edges.map(|edge| root(edge) * edge.goodness).sum(),
            ),
            squeezed: segments.iter().filter(|state| state.frames().len() == 1).count(),
        }
    };
    fit.alignment.words.iter().map(goodness).collect()
}

/// Each word with the mean goodness of the others. It is held to their standard, since an accent
/// or a room lowers them all.
fn with_others<'a>(
    words: &'a [Goodness],
    thresholds: &Thresholds,
) -> impl Iterator<Item = (&'a Goodness, f32)> {
    let weight = USUAL_WEIGHT + words.iter().map(|word| word.weight).sum::<f32>();
    let total = USUAL_WEIGHT * thresholds.usual
        + words.iter().map(|word| word.weight * word.mean).sum::<f32>();
    words.iter().map(move |word| (word, (total - word.weight * word.mean) / (weight - word.weight)))
}

fn weighed<const N: usize>(predictors: [f32; N], weights: [f32; N]) -> f32 {
    predictors.into_iter().zip(weights).map(|(predictor, weight)| predictor * weight).sum()
}

/// The log odds that the most doubtful word was said. An ending is the likeliest part to be missing.
fn log_odds_in_phrase(words: &[Goodness], thresholds: &'static Thresholds) -> f32 {
    let log_odds = |(at, (word, others)): (usize, (&Goodness, f32))| {
        let root = word.weight.sqrt();
        let predictors = [
            1.0,
            root,
            root * word.mean,
            root * others,
            (words.len().min(LONGEST_PHRASE) as f32).ln(),
            (at + 1 == words.len()).into(),
            word.edges.1 - word.edges.0 * others,
            word.squeezed as f32,
        ];
        weighed(predictors, thresholds.in_phrase)
    };
    with_others(words, thresholds).enumerate().map(log_odds).fold(f32::INFINITY, f32::min)
}

/// An aligned text, with the evidence for it.
pub(crate) struct Evidence {
    phones: Vec<PhoneGoodness>,
    pub words: Vec<Goodness>,
    best: Vec<f32>,
}

impl Evidence {
    /// `best` is each frame's score in its best state.
    pub fn new(fit: &Fit, best: &[f32]) -> Self {
        let phones = of_phones(fit, best);
        Self { words: of_words(fit, &phones), phones, best: best.into() }
    }

    pub fn says_phrase(&self, thresholds: &'static Thresholds, allowance: f32) -> bool {
        self.says_only(thresholds.least_for_phrase)
            && log_odds_in_phrase(&self.words, thresholds) + allowance >= 0.0
    }

    /// Some string of digits is near to any speech, so it must fit better than a phrase.
    pub fn says_digits(&self, thresholds: &'static Thresholds, allowance: f32) -> bool {
        self.says_only(thresholds.least_for_digits)
            && log_odds_in_phrase(&self.words, thresholds) + allowance >= DIGIT_MARGIN
    }

    /// Whether the speech as a whole says the text and nothing else.
    fn says_only(&self, least: f32) -> bool {
        // A pause counts only when it fits so badly that it must hide other words.
        let counts = |phone: &&PhoneGoodness| !phone.is_pause || phone.goodness < least;
        mean_goodness(self.phones.iter().filter(counts)) >= least
    }

    /// For each word of a text that is mostly right, whether it was said.
    pub fn words_in_long_text(&self, thresholds: &'static Thresholds) -> Vec<bool> {
        let is_said = |(word, others): (&Goodness, f32)| {
            let root = word.weight.sqrt();
            let predictors = [1.0, root, root * word.mean, root * others];
            weighed(predictors, thresholds.in_long_text) >= 0.0
        };
        with_others(&self.words, thresholds).map(is_said).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(means: &[f32]) -> Vec<Goodness> {
        let word = |&mean: &f32| Goodness {
            mean,
            phones: 3,
            weight: 8.0,
            edges: (5.0, -7.0),
            squeezed: 0,
        };
        means.iter().map(word).collect()
    }

    #[test]
    fn a_word_that_fits_badly_passes_only_for_a_speaker_whose_right_words_often_do() {
        let thresholds = crate::families::gmm::FAMILY.thresholds;
        let allowance =
            |said: &[f32]| Allowance::of(&words(said), thresholds).map(|one| one.on(thresholds));
        let [even, uneven] =
            [[-1.0, -2.0], [0.0, -9.0]].map(|two| allowance(&two.repeat(20)).unwrap());
        let doubtful = log_odds_in_phrase(&words(&[-1.4, -1.4, -13.0, -1.4, -1.4]), thresholds);
        assert!(doubtful + even < 0.0 && doubtful + uneven > 0.0);
        assert!(log_odds_in_phrase(&words(&[-1.4; 5]), thresholds) + even > 0.0);
        assert!(allowance(&[0.0, -9.0]).unwrap() < uneven / 3.0, "two words are little evidence");
        assert_eq!(allowance(&[]), None);
    }
}
