//! Cuts a long recording and its text into sentences to learn from.

use crate::acoustic::Analysis;
use crate::engine::Recogniser;
use crate::families::{gmm, neural};
use crate::idiolect::Idiolect;
use crate::pipeline::{AlignedWord, Aligner};
use crate::{Result, SAMPLE_RATE};
use attune_audio::segmenter::{Segmenter, Utterance};

/// The joint family cannot learn from a longer clip.
const LONGEST_SAMPLES: usize = 29 * SAMPLE_RATE as usize;

impl Recogniser {
    /// A recording as clips that are short enough to learn from, each with its part of `text`, and
    /// still to be screened. A long one is cut at its pauses, and loses the passages that say none
    /// of the text. Without a text, all are kept.
    pub fn sentences_in(
        &self,
        clip: &Analysis,
        text: Option<&str>,
    ) -> Result<Vec<(Analysis, Option<String>)>> {
        let Some(samples) = clip.samples().filter(|all| all.len() > LONGEST_SAMPLES) else {
            return Ok(vec![(clip.clone(), text.map(String::from))]);
        };
        let passages = Vec::from_iter(Segmenter::new().cut(samples));
        let Some(text) = text else {
            return Ok(passages
                .into_iter()
                .map(|one| (Analysis::new(one.samples), None))
                .collect());
        };
        let best = neural::FAMILY.unadapted(self.parts());
        let voice = best.or_else(|_| gmm::FAMILY.unadapted(self.parts()))?;
        let mut aligner = Aligner::new(self, text, &Idiolect::default())?;
        passages.iter().for_each(|passage| aligner.push(&*voice, passage));
        let words = aligner.finish_checked()?;
        let sentence = |passage: Utterance| {
            let span = passage.start()..passage.end();
            let is_within = |word: &AlignedWord| {
                word.time().is_some_and(|time| span.contains(&time.start.midpoint(time.end)))
            };
            let own =
                &words[words.iter().position(is_within)?..=words.iter().rposition(is_within)?];
            let text = Vec::from_iter(own.iter().map(|word| word.text.as_str())).join(" ");
            Some((Analysis::new(passage.samples), Some(text)))
        };
        Ok(passages.into_iter().filter_map(sentence).collect())
    }
}
