//! Rejects what the search found but the sound does not bear out.

use super::stages::{Recognised, RecognisedWord};
use super::{Expected, Pipeline};
use crate::acoustic::Analysis;
use crate::family::{Family, Fit};
use crate::goodness::{Contest, Evidence, Path};
use attune_hmm::features::detector::Detector;
use attune_hmm::search::{Emissions, Scaled, align};
use attune_hmm::topology::SILENCE;
use std::ops::Range;

/// Words with no pause of this many frames between them are judged together by the detector.
const PARTING_PAUSE: usize = 30;
/// The detector's least log odds of speech. A false command does more harm than a false word.
const LEAST_FOR_WORDS: f32 = -1.5;
const LEAST_FOR_COMMANDS: f32 = 0.0;
/// Two passes never agree on this many words in a noise.
const SURELY_SPEECH: usize = 4;
/// A gap between words is reported if this many of its frames sound like phones. Fewer may be an "um".
const LEAST_UNWRITTEN: usize = 100;

impl Pipeline<'_> {
    /// Returns `None` if the vocabulary does not allow what was said.
    pub(super) fn verify(
        &self,
        clip: &Analysis,
        mut recognised: Recognised,
        evidence: Option<&Evidence>,
        fit: &Fit,
        emissions: &mut dyn Emissions,
    ) -> Option<Recognised> {
        let family = Family::of(self.voice, clip);
        let thresholds = family.thresholds;
        let allowance = self.listener.allowance.map_or(0.0, |allowance| allowance.on(thresholds));
        let (is_said, least_log_odds) = match self.listener.expected {
            Expected::Anything => (true, LEAST_FOR_WORDS),
            Expected::Digits => (evidence?.says_digits(thresholds, allowance), LEAST_FOR_COMMANDS),
            Expected::Phrases(_) => {
                let evidence = evidence.filter(|it| it.says_phrase(thresholds, allowance))?;
                let words = Vec::from_iter(recognised.words.iter().map(|word| word.word.clone()));
                let is_held = self.rival(family, emissions).is_none_or(|(heard, its_fit)| {
                    let (phrase, rival) = (Path::new(&words, fit), Path::new(&heard, &its_fit));
                    Contest { phrase, rival, evidence, thresholds }.is_held(allowance)
                });
                (is_held, LEAST_FOR_COMMANDS)
            }
        };
        is_said.then_some(())?;
        let runs = recognised.words.chunk_by(|word, next| {
            recognised.phrase.is_some()
                || word.is_written_with(next)
                || next.frames.start - word.frames.end < PARTING_PAUSE
        });
        let mut verdicts = Vec::new();
        for run in runs {
            let frames = run[0].frames.start..run[run.len() - 1].frames.end;
            // Music under speech misleads the detector, so it cannot overrule two passes that agree.
            let is_kept = is_agreed(run) || self.is_speech(clip, frames.clone(), least_log_odds);
            verdicts.extend(std::iter::repeat_n(is_kept, run.len()));
            recognised.left_out.extend((!is_kept).then_some(frames));
        }
        let mut verdicts = verdicts.into_iter();
        recognised.words.retain(|_| verdicts.next() == Some(true));
        recognised.left_out.sort_by_key(|frames| frames.start);
        Some(recognised)
    }

    /// The stretches of speech that an alignment has passed over as pauses.
    pub(super) fn unwritten(
        &self,
        clip: &Analysis,
        fit: &Fit,
        best_states: &[u16],
    ) -> Vec<Range<usize>> {
        let phones = self.recogniser.parts().acoustic().hmm.phones_of_states();
        let is_phone = |&frame: &usize| {
            best_states.get(frame).is_some_and(|&state| phones[usize::from(state)].0 != SILENCE)
        };
        let words = &fit.alignment.words;
        let starts = std::iter::once(0).chain(words.iter().map(|word| word.end));
        let ends = words.iter().map(|word| word.start).chain([best_states.len()]);
        let speech = starts.zip(ends).filter_map(|(start, end)| {
            let frames = Vec::from_iter((start..end).filter(is_phone));
            (frames.len() >= LEAST_UNWRITTEN).then(|| frames[0]..frames[frames.len() - 1] + 1)
        });
        speech.filter(|frames| self.is_speech(clip, frames.clone(), LEAST_FOR_WORDS)).collect()
    }

    /// The words that free recognition hears, if there is an English model for it.
    fn rival(&self, family: &Family, emissions: &mut dyn Emissions) -> Option<(Vec<String>, Fit)> {
        let hmm = Some(&self.recogniser.parts().acoustic().hmm).filter(|hmm| hmm.is_english())?;
        let mut scaled = Scaled(emissions, family.acoustic_scale);
        let words =
            self.recogniser.with_free_search(family, |search| search.decode(&mut scaled))?.words;
        let transcript = self.recogniser.pronouncer().transcript(words).ok()?;
        let alignment = align(hmm, &transcript, emissions).ok()?;
        Some((transcript.words, Fit::along(alignment, emissions)))
    }

    /// The detector was trained on English, so it does not overrule a model of any other sounds.
    fn is_speech(&self, clip: &Analysis, frames: Range<usize>, least_log_odds: f32) -> bool {
        !self.recogniser.parts().acoustic().hmm.is_english()
            || Detector::built_in().log_odds(clip.cepstra(), frames) >= least_log_odds
    }
}

fn is_agreed(run: &[RecognisedWord]) -> bool {
    let agreed = run.iter().filter(|word| word.written.as_ref().is_some_and(|word| word.is_agreed));
    agreed.count() >= SURELY_SPEECH.min(run.len() / 2 + 1)
}
