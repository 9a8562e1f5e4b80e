//! Rescoring, once an utterance has ended.

use super::{Context, RescoringVector};
use crate::acoustic::{Analysis, Parts};
use attune_hmm::search::{Alignment, Emissions, Hypothesis, Pronouncer, Search, WordPosteriors};
use attune_text::inverse_normalisation::OwnForm;
use std::ops::Range;

/// A costlier model, which improves on the best hypotheses of the search.
pub trait SecondPass {
    /// How many hypotheses it wants.
    fn hypotheses(&self) -> usize;

    /// The name of the pretrained network that it uses, if each such network has its own calibration.
    fn network(&self) -> Option<&str> {
        None
    }

    fn rescore(&self, rescoring: Rescoring) -> Rescored;
}

/// What a second pass has to go on.
pub struct Rescoring<'a> {
    pub parts: &'a Parts,
    /// The search of the first pass, with its language model and pronunciations.
    pub search: &'a Search,
    pub pronouncer: &'a Pronouncer<'a>,
    /// How the speaker writes the words that they have listed.
    pub own_forms: &'a [OwnForm],
    pub clip: &'a Analysis,
    /// The scores that the first pass searched, with their acoustic scale.
    pub emissions: &'a mut dyn Emissions,
    /// The first pass's, best first.
    pub hypotheses: Vec<Hypothesis>,
    pub posteriors: &'a WordPosteriors,
    /// The calibrated weights of its score, if the model has any.
    pub weights: Option<RescoringVector>,
    pub context: &'a Context,
    /// Whether filled pauses are wanted.
    pub is_verbatim: bool,
}

pub struct Rescored {
    pub hypothesis: Hypothesis,
    /// The hypothesis with capitals, punctuation and figures, if the second pass writes those.
    pub written: Vec<WrittenWord>,
    /// The hypothesis's alignment, if the second pass has made one in its own way.
    pub alignment: Option<Alignment>,
    /// The probability that the speech is English, if the second pass can tell.
    pub english: Option<f32>,
    pub choices: Vec<Choice>,
}

impl From<Hypothesis> for Rescored {
    fn from(hypothesis: Hypothesis) -> Self {
        Self {
            hypothesis,
            written: Vec::new(),
            alignment: None,
            english: None,
            choices: Vec::new(),
        }
    }
}

/// A text and the edits of it that a second pass weighed, which its weights are fitted on.
#[derive(Clone, Debug)]
pub struct Choice {
    pub leader: Vec<String>,
    pub rivals: Vec<Rival>,
}

/// Other spoken words in place of some of the leader's.
#[derive(Clone, Debug)]
pub struct Rival {
    pub replaced: Range<usize>,
    pub words: Vec<String>,
    pub predictors: RescoringVector,
}

/// A word as it is written, such as `London,` or `$12.50`.
#[derive(Clone, Debug, PartialEq)]
pub struct WrittenWord {
    pub text: String,
    /// The words of the lexicon that are said for it. There is at least one.
    pub spoken: Vec<String>,
    /// Whether the speaker has listed it.
    pub is_listed: bool,
    /// Whether each pass heard it by itself.
    pub is_agreed: bool,
    /// Under the second pass's model, given the words before it.
    pub log_probability: f32,
    /// How far the best text without it trails, from 0 for a tie to 1 for no close rival.
    pub margin: f32,
}
