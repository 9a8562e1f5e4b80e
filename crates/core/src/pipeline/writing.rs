//! From recognised words to timed segments of written text.

use super::confidence::confidences;
use super::stages::{Recognised, RecognisedWord, Request};
use super::{Expected, Pipeline, doubts, sentences, times_of};
use crate::acoustic::Analysis;
use crate::family::{Contexts, Family};
use attune_audio::segmenter::Utterance;
use attune_text::inverse_normalisation::{Token, digit_string, tokens};
use attune_transcript::{Heard, Segment, SpokenWord, Word, Wording};
use std::ops::Range;

impl Pipeline<'_> {
    pub(super) fn write(&mut self, utterance: &Utterance, request: Request) -> Heard {
        let clip = Analysis::new(utterance.condensed());
        if self.is_too_long(&clip) {
            return self.write_in_pieces(utterance, request);
        }
        let recognised = self.run(&clip, request);
        let Recognised { words, phrase, english, left_out, .. } = recognised.unwrap_or_default();
        let family = Family::of(self.voice, &clip);
        let mut confidences = confidences(&words, &self.calibration(&clip).confidence).into_iter();
        let spoken = Vec::from_iter(words.iter().map(|word| {
            let Range { start, end } = times_of(utterance, &clip, &word.frames);
            SpokenWord::new(word.word.clone(), start, end, confidences.next().unwrap_or(0.0))
        }));
        let segments = match &self.listener.expected {
            _ if words.is_empty() => Vec::new(),
            Expected::Anything => {
                let mut segments =
                    self.free_speech(&words, &spoken, request.wording).unwrap_or_default();
                doubts::mark(&mut segments, english, family);
                segments
            }
            Expected::Digits => {
                let said = Vec::from_iter(spoken.iter().map(|word| word.word.as_str()));
                Vec::from_iter(Segment::new(vec![Word::new(digit_string(&said), &spoken)]))
            }
            Expected::Phrases(phrases) => {
                let listed = phrases.iter().find(|listed| Some(listed.index) == phrase);
                let mut segment =
                    listed.and_then(|it| Segment::new(self.phrase_words(&it.text, &spoken)));
                segment.iter_mut().for_each(|segment| segment.phrase = phrase);
                Vec::from_iter(segment)
            }
        };
        let left_out = left_out.iter().map(|frames| times_of(utterance, &clip, frames)).collect();
        Heard { segments, left_out }
    }

    fn write_in_pieces(&mut self, utterance: &Utterance, request: Request) -> Heard {
        let (mut all, mut contexts) = (Heard::default(), Contexts::default());
        for mut piece in self.listener.segmenter().cut(&utterance.samples) {
            piece.first_sample += utterance.first_sample;
            let Heard { segments, left_out } =
                self.write(&piece, Request { context: &contexts.of_next_utterance(), ..request });
            all.segments.extend(segments);
            all.left_out.extend(left_out);
        }
        all
    }

    fn free_speech(
        &self,
        words: &[RecognisedWord],
        spoken: &[SpokenWord],
        wording: Wording,
    ) -> Option<Vec<Segment>> {
        let (search, own_forms) = (&self.listener.search, &self.listener.written_forms);
        let said = Vec::from_iter(spoken.iter().map(|word| word.word.as_str()));
        let numbers = Vec::from_iter(said.iter().map(|word| search.number(word)));
        let mut whole = match written_words(words, spoken) {
            Some(written) => sentences::finish(written, search.language(), &numbers),
            None => {
                let tokens = listed_tokens(words, tokens(&said, own_forms));
                sentences::write(spoken, tokens, search.language(), &numbers)
            }
        }?;
        if let (Some(_), Some(written)) = (&words[0].listed_as, &words[0].written) {
            whole.uncapitalised = Some(written.text.clone());
        }
        let is_english = self.recogniser.parts().acoustic().hmm.is_english();
        let whole = if is_english { whole.worded(wording)? } else { whole };
        // Only a second pass is given utterances that are joined from several.
        Some(if words[0].written.is_some() { whole.into_sentences() } else { vec![whole] })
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
