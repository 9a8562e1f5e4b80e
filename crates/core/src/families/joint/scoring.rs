//! Measures a text, or an edit of it, with the decoder, the HMM and the n-gram.

use super::acoustics::Acoustics;
use super::edits::{self, Edit};
use super::weights::{Terms, Weights};
use super::words::{fluent_words, text_of};
use crate::family::{Rescoring, WrittenWord};
use attune_hmm::search::{Alignment, Search};
use attune_whisper::Transcriber;

/// The n-gram's log probability of a word outside its vocabulary.
const UNKNOWN_WORD: f32 = -15.0;
/// An edit hardly changes the decoder's opinion of words further on than this.
const WORDS_RESCORED: usize = 3;
/// The most words in a phrase that counts as repeated.
const LONGEST_REPEAT: usize = 3;
/// The decoder is not asked about an edit that would lose this much even if it had no objection.
const HOPELESS: f32 = -1.5;

/// A text, with the decoder's log probability in each of its words.
pub(super) struct Candidate {
    pub words: Vec<WrittenWord>,
    pub alignment: Alignment,
    pub terms: Terms,
    /// The decoder's log probability that the text ends where it does.
    end: f32,
}

/// An edit, with what it changes in the terms of the text that it was tried on.
pub(super) struct ScoredEdit {
    pub edit: Edit,
    pub change: Terms,
    /// If not, the decoder's term is only an upper bound.
    pub is_exact: bool,
}

pub(super) struct Scorer<'a, 'b> {
    pub transcriber: Transcriber<'a>,
    pub acoustics: Acoustics<'b>,
    pub weights: Weights,
    search: &'b Search,
    /// The decoder's log odds that the clip holds no speech, which is how it scores an empty text.
    no_speech: f32,
}

impl<'a, 'b> Scorer<'a, 'b> {
    pub fn new(
        mut transcriber: Transcriber<'a>,
        first_pass: Rescoring<'b>,
        weights: Weights,
    ) -> Self {
        let probability = transcriber.no_speech().clamp(1e-9, 1.0 - 1e-6);
        let no_speech = (probability / (1.0 - probability)).ln();
        let search = first_pass.search;
        Self { transcriber, acoustics: Acoustics::new(first_pass), weights, search, no_speech }
    }

    /// Returns `None` if the words cannot be aligned with the sound.
    pub fn candidate(&mut self, mut words: Vec<WrittenWord>) -> Option<Candidate> {
        let alignment = self.acoustics.align(&words)?;
        let end = self.ask_decoder(vec![&mut words])[0];
        let (decoder, acoustic) = (self.decoder_term(&words, end), alignment.score as f32);
        let terms = Terms { decoder, acoustic, ..self.terms_of_text(&words) };
        Some(Candidate { words, alignment, terms, end })
    }

    /// Tries each edit alone. The decoder reads only a few words past the edit, and the rest keep
    /// the log probabilities that they have in `leader`.
    pub fn score_edits(&mut self, leader: &Candidate, edits: Vec<Edit>) -> Vec<ScoredEdit> {
        let (mut scored, mut texts) = (Vec::new(), Vec::new());
        for edit in edits {
            let Some(acoustic) = self.acoustics.gain(&leader.words, &leader.alignment, &edit)
            else {
                continue;
            };
            let words = edits::apply(&leader.words, std::iter::once(&edit));
            let reach = words.len().min(edit.replaced.start + edit.words.len() + WORDS_RESCORED);
            let (near, own) = (&words[..reach], self.terms_of_text(&words));
            let bound = self.transcriber.bound(&text_of(near)) + log_probability(&words[reach..]);
            let change = Terms {
                decoder: bound - leader.terms.decoder,
                acoustic,
                ngram: own.ngram - leader.terms.ngram,
                words: own.words - leader.terms.words,
                repeats: own.repeats - leader.terms.repeats,
            };
            // The bound does not hold for a listed word, in which the decoder has no say.
            let is_exact =
                self.weights.score(change) > HOPELESS || near.iter().any(|word| word.is_listed);
            texts.extend(is_exact.then_some((scored.len(), words, reach)));
            scored.push(ScoredEdit { edit, change, is_exact });
        }
        let near = texts.iter_mut().map(|(_, words, reach)| &mut words[..*reach]);
        let ends = self.ask_decoder(near.collect());
        for ((number, words, reach), end) in texts.into_iter().zip(ends) {
            let ScoredEdit { edit, change, .. } = &mut scored[number];
            let end = if reach == words.len() { end } else { leader.end };
            change.decoder = self.decoder_term(&words, end) - leader.terms.decoder;
            let pairs = edit.words.iter_mut().zip(&words[edit.replaced.start..]);
            pairs.for_each(|(word, in_place)| word.log_probability = in_place.log_probability);
        }
        scored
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

    fn decoder_term(&self, words: &[WrittenWord], end: f32) -> f32 {
        if words.is_empty() { self.no_speech } else { log_probability(words) + end }
    }

    /// The terms that need no sound. The n-gram was learnt from writing, so it skips filled pauses.
    fn terms_of_text(&self, words: &[WrittenWord]) -> Terms {
        let spoken = fluent_words(words);
        let repeats = repeats(&spoken) as f32;
        Terms {
            ngram: self.ngram(&spoken),
            words: spoken.len() as f32,
            repeats,
            ..Terms::default()
        }
    }

    fn ngram(&self, words: &[&str]) -> f32 {
        let language = self.search.language();
        let (history, total) =
            words.iter().fold((language.start(), 0.0), |(history, total), word| {
                match self.search.number(word).and_then(|number| language.advance(history, number))
                {
                    Some(step) => (step.next, total + step.log_prob),
                    None => (history, total + UNKNOWN_WORD),
                }
            });
        total + language.end_log_prob(history).max(UNKNOWN_WORD)
    }
}

fn log_probability(words: &[WrittenWord]) -> f32 {
    words.iter().map(|word| word.log_probability).sum()
}

/// The number of phrases that are said again at once. A loop counts as one, however long it is.
fn repeats(mut words: &[&str]) -> usize {
    let mut count = 0;
    while !words.is_empty() {
        let copies = |length: usize| {
            words.chunks_exact(length).take_while(|&copy| copy == &words[..length]).count()
        };
        let repeated = (1..=LONGEST_REPEAT).find(|&length| copies(length) > 1);
        count += usize::from(repeated.is_some());
        words = &words[repeated.map_or(1, |length| length * copies(length))..];
    }
    count
}

#[cfg(test)]
mod tests {
    use super::repeats;

    #[test]
    fn a_loop_earns_no_more_than_a_stammer() {
        let count = |text: &str| repeats(&Vec::from_iter(text.split(' ')));
        let texts = ["so it is", "so it is it is", "so it is it is it is it is", "so so it is is"];
        assert_eq!(texts.map(count), [0, 1, 1, 2]);
    }
}
