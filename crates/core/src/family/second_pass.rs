//! Rescoring, once an utterance has ended.

use crate::acoustic::{Analysis, Parts};
use attune_hmm::search::{Decoder, Emissions, Hypothesis, Pronouncer};
use attune_text::inverse_normalisation::OwnForm;

/// A costlier model, which improves on the best hypotheses of the search.
pub trait SecondPass {
    /// How many hypotheses it wants.
    fn hypotheses(&self) -> usize;

    fn rescore(&self, rescoring: Rescoring) -> Rescored;
}

/// What a second pass has to go on.
pub struct Rescoring<'a> {
    pub parts: &'a Parts,
    /// The search of the first pass, with its language model and pronunciations.
    pub decoder: &'a Decoder,
    pub pronouncer: &'a Pronouncer<'a>,
    /// How the speaker writes the words that they have listed.
    pub own_forms: &'a [OwnForm],
    pub clip: &'a Analysis,
    /// The scores that the first pass searched, with their acoustic scale.
    pub emissions: &'a mut dyn Emissions,
    /// The first pass's, best first.
    pub hypotheses: Vec<Hypothesis>,
}

pub struct Rescored {
    pub hypothesis: Hypothesis,
    /// The hypothesis with capitals, punctuation and figures, if the second pass writes those.
    pub written: Vec<WrittenWord>,
    /// The probability that the speech is English, if the second pass can tell.
    pub english: Option<f32>,
}

impl From<Hypothesis> for Rescored {
    fn from(hypothesis: Hypothesis) -> Self {
        Self { hypothesis, written: Vec::new(), english: None }
    }
}

/// A word as it is written, such as `London,` or `$12.50`.
#[derive(Clone, Debug, PartialEq)]
pub struct WrittenWord {
    pub text: String,
    /// The words of the lexicon that are said for it. There is at least one.
    pub spoken: Vec<String>,
    /// Whether the speaker has listed it.
    pub is_listed: bool,
    /// Under the second pass's model, given the words before it.
    pub log_probability: f32,
    /// How far the best text without it trails, from 0 for a tie to 1 for no close rival.
    pub margin: f32,
}
