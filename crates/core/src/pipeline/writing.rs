//! From recognised words to a timed segment of written text.

use super::confidence::confidences;
use super::stages::{Effort, Recognised};
use super::{Expected, Pipeline, time_of};
use crate::acoustic::Analysis;
use crate::transcript::{Segment, SpokenWord, Word, sentences};
use attune_audio::segmenter::Utterance;
use attune_text::inverse_normalisation::digit_string;

impl Pipeline<'_> {
    pub(super) fn segment(&mut self, utterance: &Utterance, effort: Effort) -> Option<Segment> {
        let clip = Analysis::new(utterance.samples.clone());
        let Recognised { words, phrase } = self.run(&clip, effort)?;
        let mut confidences = confidences(&words).into_iter();
        let spoken = Vec::from_iter(words.into_iter().map(|word| SpokenWord {
            start: time_of(utterance, &clip, word.frames.start),
            end: time_of(utterance, &clip, word.frames.end),
            confidence: confidences.next().unwrap_or(0.0),
            word: word.word,
        }));
        let words = Vec::from_iter(spoken.iter().map(|word| word.word.clone()));
        match &self.listener.expected {
            Expected::Anything => {
                let (decoder, own_forms) = (&self.listener.decoder, &self.listener.written_forms);
                sentences::write(&spoken, decoder.language(), &decoder.numbers(&words), own_forms)
            }
            Expected::Digits => {
                let digits = digit_string(&Vec::from_iter(words.iter().map(String::as_str)));
                Segment::new(vec![Word::new(digits, &spoken)])
            }
            Expected::Phrases(phrases) => {
                let text = &phrases.iter().find(|listed| Some(listed.index) == phrase)?.text;
                Some(Segment { phrase, ..Segment::new(self.phrase_words(text, &spoken))? })
            }
        }
    }

    /// A phrase is written as it was listed. Its words are timed apart only if they match the
    /// spoken ones one for one.
    fn phrase_words(&self, text: &str, spoken: &[SpokenWord]) -> Vec<Word> {
        let written = Vec::from_iter(text.split_whitespace());
        let pairs = || written.iter().zip(spoken.chunks(1));
        let is_plain = written.len() == spoken.len()
            && pairs().all(|(text, spoken)| self.recogniser.words(text) == [&*spoken[0].word]);
        if is_plain {
            pairs().map(|(&text, spoken)| Word::new(text.into(), spoken)).collect()
        } else {
            vec![Word::new(written.join(" "), spoken)]
        }
    }
}
