//! Rejects what the search found but the sound does not bear out.

use super::stages::{Recognised, RecognisedWord};
use super::{Expected, Pipeline};
use crate::acoustic::Analysis;
use crate::family::{Family, Fit};
use crate::goodness::{Contest, Evidence, Path};
use attune_hmm::features::detector::Detector;
use attune_hmm::search::{Emissions, Scaled, align};

/// Words with no pause of this many frames between them are judged together by the detector.
const PARTING_PAUSE: usize = 30;
/// The detector's least log odds of speech. A false command does more harm than a false word.
const LEAST_FOR_WORDS: f32 = -1.5;
const LEAST_FOR_COMMANDS: f32 = 0.0;

impl Pipeline<'_> {
    /// Returns `None` if no word is left.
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
        let verdicts =
            runs.flat_map(|run| vec![self.is_speech(clip, run, least_log_odds); run.len()]);
        let mut verdicts = Vec::from_iter(verdicts).into_iter();
        recognised.words.retain(|_| verdicts.next() == Some(true));
        (!recognised.words.is_empty()).then_some(recognised)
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
    fn is_speech(&self, clip: &Analysis, run: &[RecognisedWord], least_log_odds: f32) -> bool {
        let frames = run[0].frames.start..run[run.len() - 1].frames.end;
        !self.recogniser.parts().acoustic().hmm.is_english()
            || Detector::built_in().log_odds(clip.cepstra(), frames) >= least_log_odds
    }
}
