//! The joint score of a text: a weighted sum of the HMM's, the decoder's and the n-gram's.

use super::edits::{self, Edit};
use super::words::{spoken_of, text_of};
use crate::family::{Rescoring, WrittenWord};
use attune_hmm::search::{Transcript, align};
use attune_whisper::Transcriber;
use rustc_hash::FxHashMap;

/// The weights are in units of the HMM's scaled log-likelihood, and were chosen on `tune`.
const DECODER_WEIGHT: f32 = 55.0;
const NGRAM_WEIGHT: f32 = 6.0;
const WORD_BONUS: f32 = 10.0;
/// The n-gram's log probability of a word outside its vocabulary.
const UNKNOWN_WORD: f32 = -15.0;
/// An edit hardly changes the decoder's opinion of words further on than this.
const WORDS_AFFECTED: usize = 3;

/// A text, with the decoder's log probability in each of its words.
#[derive(Clone)]
pub(super) struct Candidate {
    pub words: Vec<WrittenWord>,
    /// The decoder's log probability that the text ends where it does.
    end: f32,
    /// It is −∞ if the words cannot be aligned with the sound.
    pub score: f64,
}

pub(super) struct Scorer<'a, 'b> {
    transcriber: Transcriber<'a>,
    first_pass: Rescoring<'b>,
    /// The decoder's log odds that the clip holds no speech, which is how it scores an empty text.
    no_speech: f32,
    pronunciations: FxHashMap<String, Vec<Vec<u8>>>,
}

impl<'a, 'b> Scorer<'a, 'b> {
    pub fn new(mut transcriber: Transcriber<'a>, first_pass: Rescoring<'b>) -> Self {
        let probability = transcriber.no_speech().clamp(1e-9, 1.0 - 1e-6);
        let no_speech = (probability / (1.0 - probability)).ln();
        Self { transcriber, first_pass, no_speech, pronunciations: FxHashMap::default() }
    }

    pub fn score(&mut self, mut texts: Vec<Vec<WrittenWord>>) -> Vec<Candidate> {
        let ends = self.ask_decoder(texts.iter_mut().map(Vec::as_mut_slice).collect());
        texts.into_iter().zip(ends).map(|(words, end)| self.candidate(words, end)).collect()
    }

    /// The score of `leader` with each edit alone. The decoder reads only a few words past the
    /// edit, and the rest keep the log probabilities that they have in `leader`.
    pub fn score_edits(&mut self, leader: &Candidate, edits: &[Edit]) -> Vec<f64> {
        let edited = |edit| edits::apply(&leader.words, std::iter::once(edit));
        let mut texts = Vec::from_iter(edits.iter().map(edited));
        let reach = |edit: &Edit| edit.replaced.start + edit.words.len() + WORDS_AFFECTED;
        let affected = texts.iter_mut().zip(edits).map(|(words, edit)| {
            let count = reach(edit).min(words.len());
            &mut words[..count]
        });
        let ends = self.ask_decoder(affected.collect());
        let score = |((words, edit), end): ((Vec<_>, _), _)| {
            let end = if reach(edit) >= words.len() { end } else { leader.end };
            self.candidate(words, end).score
        };
        texts.into_iter().zip(edits).zip(ends).map(score).collect()
    }

    /// Gives each word its log probability, and returns that of each text's ending there.
    fn ask_decoder(&mut self, texts: Vec<&mut [WrittenWord]>) -> Vec<f32> {
        let scores = self.transcriber.score(&Vec::from_iter(texts.iter().map(|one| text_of(one))));
        let ends = texts.into_iter().zip(scores).map(|(words, score)| {
            let (mut tokens, mut reached) = (score.tokens.iter().peekable(), 0);
            for word in words {
                reached += word.text.len();
                let own = std::iter::from_fn(|| tokens.next_if(|token| token.bytes.end <= reached));
                let total = own.map(|token| token.log_probability).sum();
                // The decoder knows nothing of a person's list, so it has no say in a listed word.
                word.log_probability = if word.is_listed { 0.0 } else { total };
                reached += ' '.len_utf8();
            }
            score.end
        });
        ends.collect()
    }

    fn candidate(&mut self, words: Vec<WrittenWord>, end: f32) -> Candidate {
        let spoken = spoken_of(&words);
        let decoder = match &words[..] {
            [] => self.no_speech,
            _ => words.iter().map(|word| word.log_probability).sum::<f32>() + end,
        };
        let language = DECODER_WEIGHT * decoder
            + NGRAM_WEIGHT * self.ngram(&spoken)
            + WORD_BONUS * spoken.len() as f32;
        let score =
            self.acoustic(spoken).map_or(f64::NEG_INFINITY, |sum| sum + f64::from(language));
        Candidate { words, end, score }
    }

    fn ngram(&self, words: &[String]) -> f32 {
        let (decoder, language) = (self.first_pass.decoder, self.first_pass.decoder.language());
        let (history, total) =
            words.iter().fold((language.start(), 0.0), |(history, total), word| {
                match decoder.number(word).and_then(|number| language.advance(history, number)) {
                    Some(step) => (step.next, total + step.log_prob),
                    None => (history, total + UNKNOWN_WORD),
                }
            });
        total + language.end_log_prob(history).max(UNKNOWN_WORD)
    }

    /// The log-likelihood of the words' forced alignment.
    fn acoustic(&mut self, words: Vec<String>) -> Option<f64> {
        let Rescoring { parts, decoder, pronouncer, emissions, .. } = &mut self.first_pass;
        let variants = |word: &String| {
            let known = self.pronunciations.entry(word.clone());
            let variants = known.or_insert_with(|| decoder.pronunciations(word, pronouncer));
            (!variants.is_empty()).then(|| variants.clone())
        };
        let pronunciations = words.iter().map(variants).collect::<Option<_>>()?;
        let transcript = Transcript { words, pronunciations };
        Some(align(&parts.acoustic().hmm, &transcript, *emissions).ok()?.score)
    }
}
