//! From recognised words to a timed segment of written text.

use super::confidence::confidences;
use super::stages::{Effort, Recognised, RecognisedWord};
use super::{Expected, Pipeline, sentences, time_of};
use crate::acoustic::Analysis;
use crate::family::Family;
use attune_audio::segmenter::Utterance;
use attune_text::inverse_normalisation::{Token, digit_string, tokens};
use attune_transcript::{Segment, SpokenWord, Word};

/// A strong accent often halves the probability of English, so only a far lower one raises doubt.
const LEAST_ENGLISH: f32 = 0.05;
/// The confidence of fewer words says little about their language.
const LEAST_TO_JUDGE: usize = 6;

impl Pipeline<'_> {
    pub(super) fn segment(&mut self, utterance: &Utterance, effort: Effort) -> Option<Segment> {
        let clip = Analysis::new(utterance.samples.clone());
        if self.is_too_long(&clip) {
            let pieces = self.listener.segmenter().cut(&utterance.samples);
            let segments = pieces.filter_map(|mut piece| {
                piece.first_sample += utterance.first_sample;
                self.segment(&piece, effort)
            });
            return segments.reduce(Segment::joined_with);
        }
        let Recognised { words, phrase, english } = self.run(&clip, effort)?;
        let family = Family::of(self.voice, &clip);
        let mut confidences = confidences(&words, family).into_iter();
        let spoken = Vec::from_iter(words.iter().map(|word| {
            let [start, end] =
                [word.frames.start, word.frames.end].map(|t| time_of(utterance, &clip, t));
            SpokenWord::new(word.word.clone(), start, end, confidences.next().unwrap_or(0.0))
        }));
        let said = Vec::from_iter(spoken.iter().map(|word| word.word.as_str()));
        match &self.listener.expected {
            Expected::Anything => {
                let (decoder, own_forms) = (&self.listener.decoder, &self.listener.written_forms);
                let numbers = Vec::from_iter(said.iter().map(|word| decoder.number(word)));
                let mut segment = match written_words(&words, &spoken) {
                    Some(written) => sentences::finish(written, decoder.language(), &numbers),
                    None => {
                        let tokens = listed_tokens(&words, tokens(&said, own_forms));
                        sentences::write(&spoken, tokens, decoder.language(), &numbers)
                    }
                }?;
                if let (Some(_), Some(written)) = (&words[0].listed_as, &words[0].written) {
                    segment.uncapitalised = Some(written.text.clone());
                }
                segment.may_be_foreign = english.map_or_else(
                    || is_doubtful(&spoken, family),
                    |english| english < LEAST_ENGLISH,
                );
                Some(segment)
            }
            Expected::Digits => Segment::new(vec![Word::new(digit_string(&said), &spoken)]),
            Expected::Phrases(phrases) => {
                let text = &phrases.iter().find(|listed| Some(listed.index) == phrase)?.text;
                let mut segment = Segment::new(self.phrase_words(text, &spoken))?;
                segment.phrase = phrase;
                Some(segment)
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

/// Whether the words are as unsure as those that are invented for another language.
fn is_doubtful(words: &[SpokenWord], family: &Family) -> bool {
    let total: f32 = words.iter().map(|word| word.confidence).sum();
    words.len() >= LEAST_TO_JUDGE
        && total < family.thresholds.least_for_english * words.len() as f32
}

/// The tokens, with the single words that were found to be listed ones written as listed.
fn listed_tokens(words: &[RecognisedWord], mut tokens: Vec<Token>) -> Vec<Token> {
    for token in tokens.iter_mut().filter(|token| token.spoken.len() == 1) {
        words[token.spoken.start].listed_as.iter().for_each(|text| token.text.clone_from(text));
    }
    tokens
}

/// The second pass's written words with their times, if it wrote any.
fn written_words(words: &[RecognisedWord], mut spoken: &[SpokenWord]) -> Option<Vec<Word>> {
    let timed = words.chunk_by(RecognisedWord::is_written_with).map(|parts| {
        Some(Word::new(parts[0].written.as_ref()?.text.clone(), spoken.split_off(..parts.len())?))
    });
    timed.collect()
}
