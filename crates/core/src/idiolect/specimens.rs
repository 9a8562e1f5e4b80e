//! A few of the speaker's sentences, which show how well their right words fit.

use crate::acoustic::Parts;
use crate::family::{Example, Family, Fit};
use crate::goodness::{self, Allowance, Evidence};
use attune_hmm::search::align_widely;
use std::sync::OnceLock;

/// More speech would hardly change the allowance, and would delay the first phrase.
const MOST_FRAMES: usize = 3000;

/// Only phrases and digits need the allowance, so it is measured when they first ask.
pub(super) struct Specimens {
    family: &'static Family,
    sentences: Vec<Example>,
    allowance: OnceLock<Option<Allowance>>,
}

impl Specimens {
    pub fn new(family: &'static Family, mut sentences: Vec<Example>) -> Self {
        let mut frames = 0;
        sentences.retain(|sentence| {
            let has_room = frames < MOST_FRAMES;
            frames += sentence.clip.cepstra().frames.len();
            has_room
        });
        Self { family, sentences, allowance: OnceLock::new() }
    }

    pub fn allowance(&self, parts: &Parts) -> Option<Allowance> {
        *self.allowance.get_or_init(|| self.measure(parts))
    }

    /// Uses the unadapted voice, since the adapted one has learnt these very sentences.
    fn measure(&self, parts: &Parts) -> Option<Allowance> {
        let (voice, hmm) = (self.family.unadapted(parts).ok()?, &parts.acoustic().hmm);
        let scale_of = |sentence: &Example| Family::of(&*voice, &sentence.clip).thresholds;
        let thresholds = scale_of(self.sentences.first()?);
        let words = |Example { clip, transcript, .. }: &Example| {
            let mut emissions = voice.clip_emissions(parts, clip);
            let fit =
                Fit::along(align_widely(hmm, transcript, &mut *emissions).ok()?, &mut *emissions);
            Some(Evidence::new(&fit, &goodness::best_scores(hmm, &mut *emissions)).words)
        };
        let alike = self.sentences.iter().filter(|sentence| scale_of(sentence) == thresholds);
        Allowance::of(&Vec::from_iter(alike.filter_map(words).flatten()), thresholds)
    }
}

impl std::fmt::Debug for Specimens {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} sentences", self.sentences.len())
    }
}
