//! Aligns a text of any length with its recording, one utterance at a time.

use super::time_of;
use crate::acoustic::Analysis;
use crate::engine::Recogniser;
use crate::family::{Family, Fit, Voice};
use crate::goodness::{self, Evidence};
use crate::idiolect::Idiolect;
use crate::transcript::{Segment, Span, Word};
use crate::{Error, ErrorKind, Result};
use attune_audio::segmenter::Utterance;
use attune_hmm::search::{GarbageModel, LongText};
use attune_hmm::topology::SILENCE;
use attune_text::Slot;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Five hours of speech.
const MAX_WORDS: usize = 50_000;
/// A run of the text with fewer words or phones can be found by chance in any speech.
const LEAST_RUN_WORDS: usize = 4;
const LEAST_RUN_PHONES: usize = 8;
/// Subtitles do not span a longer pause, in seconds.
const LONGEST_PAUSE: f64 = 1.0;

/// A word of the text as it is written.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AlignedWord {
    pub text: String,
    /// Empty if it was not said.
    pub spoken: Vec<Span>,
    pub phones: Vec<Span>,
}

impl AlignedWord {
    /// When it was said, if it was.
    pub fn time(&self) -> Option<Range<f64>> {
        Some(self.spoken.first()?.start..self.spoken.last()?.end)
    }

    /// The words that were said, cut at long pauses, for [`Format::write`](crate::transcribe::Format::write).
    pub fn segments(words: &[AlignedWord]) -> Vec<Segment> {
        let timed = |word: &Self| {
            let Range { start, end } = word.time()?;
            Some(Word { text: word.text.clone(), start, end, confidence: 1.0, spoken: Vec::new() })
        };
        let words = Vec::from_iter(words.iter().filter_map(timed));
        let runs = words.chunk_by(|word, next| next.start - word.end <= LONGEST_PAUSE);
        runs.filter_map(|run| Segment::new(run.to_vec())).collect()
    }
}

/// Takes a recording's utterances in order. The speech may hold more than the text, or less.
pub struct Aligner<'a> {
    recogniser: &'a Recogniser,
    tokens: Vec<String>,
    /// Each word of each spoken form, with its token.
    words: Vec<(String, usize)>,
    text: LongText,
    /// The token that is expected next.
    next: usize,
    found: Vec<Found>,
}

struct Found {
    word: usize,
    span: Span,
    phones: Vec<Span>,
}

impl<'a> Aligner<'a> {
    pub fn new(recogniser: &'a Recogniser, text: &str, idiolect: &Idiolect) -> Result<Self> {
        let (tokens, forms): (Vec<String>, Vec<Vec<Vec<String>>>) =
            tokens(recogniser, text).into_iter().unzip();
        let words = Vec::from_iter(forms.iter().enumerate().flat_map(|(token, forms)| {
            forms.iter().flatten().map(move |word| (word.clone(), token))
        }));
        if words.is_empty() {
            let remedy = "Write down what was said";
            return Err(Error::new(ErrorKind::WrongText, "the text has no words", remedy));
        }
        if forms.iter().map(|all| all[0].len()).sum::<usize>() > MAX_WORDS {
            let cause = format!("the text has more words than the limit of {MAX_WORDS}");
            return Err(Error::new(
                ErrorKind::OverLimit,
                cause,
                "Split the recording and its text",
            ));
        }
        let lengths = Vec::from_iter(forms.iter().map(|all| all.iter().map(Vec::len).collect()));
        let pronouncer = recogniser.pronouncer().of_person(idiolect);
        let pronunciations = words.iter().map(|(word, _)| pronouncer.variants(word)).collect();
        let text = LongText::new(&lengths, pronunciations);
        Ok(Self { recogniser, tokens, words, text, next: 0, found: Vec::new() })
    }

    pub fn push(&mut self, voice: &dyn Voice, utterance: &Utterance) {
        let (parts, clip) = (self.recogniser.parts(), Analysis::new(utterance.samples.clone()));
        let (hmm, thresholds) = (&parts.acoustic().hmm, Family::of(voice, &clip).thresholds);
        let mut emissions = voice.clip_emissions(parts, &clip);
        let best = goodness::best_scores(hmm, &mut *emissions);
        let other_speech = Vec::from_iter(best.iter().map(|best| best + thresholds.garbage));
        let mut garbage = GarbageModel::new(hmm, &mut *emissions, &other_speech);
        let Some((words, alignment)) = self.text.find(hmm, self.next, &mut garbage) else {
            return;
        };
        let span = |label: &str, frames: &Range<usize>| {
            let [start, end] = [frames.start, frames.end].map(|t| time_of(utterance, &clip, t));
            Span::new(label, start, end)
        };
        let fit = Fit::along(alignment, &mut *emissions);
        let supported = Evidence::new(&fit, &best).words_in_long_text(thresholds);
        let phones = Vec::from_iter(fit.alignment.phones().filter(|(phone, _)| *phone != SILENCE));
        for (at, frames) in fit.alignment.words.iter().enumerate() {
            let (label, _) = &self.words[words[at]];
            let own = phones.iter().filter(|(_, own)| frames.contains(&own.start));
            let phones = own.map(|(phone, own)| span(&hmm.phones()[usize::from(*phone)], own));
            let found =
                Found { word: words[at], span: span(label, frames), phones: phones.collect() };
            self.found.extend(supported[at].then_some(found));
        }
        // A stray match in other speech must not move the place in the text.
        let tokens = Vec::from_iter(words.iter().map(|&word| self.words[word].1));
        for run in tokens.chunk_by(|token, next| (*token..=token + 1).contains(next)) {
            if run[0] == self.next || run.len() >= LEAST_RUN_WORDS {
                self.next = run[run.len() - 1] + 1;
            }
        }
    }

    /// Every word of the text. Of a part that was read twice, the later reading counts.
    pub fn finish(self) -> Vec<AlignedWord> {
        let unsaid = |text| AlignedWord { text, spoken: Vec::new(), phones: Vec::new() };
        let mut aligned = Vec::from_iter(self.tokens.into_iter().map(unsaid));
        let numbers = Vec::from_iter(self.found.iter().map(|found| found.word));
        for found in longest_rise(&numbers).into_iter().map(|at| &self.found[at]) {
            let word = &mut aligned[self.words[found.word].1];
            word.spoken.push(found.span.clone());
            word.phones.extend_from_slice(&found.phones);
        }
        let count = aligned.len();
        let said_in = |words: &[AlignedWord]| words.iter().filter(|w| w.time().is_some()).count();
        let is_mostly_said = 2 * said_in(&aligned) > count;
        for run in aligned.chunk_by_mut(|a, b| a.spoken.is_empty() == b.spoken.is_empty()) {
            let phones: usize = run.iter().map(|word| word.phones.len()).sum();
            if phones < LEAST_RUN_PHONES && !is_mostly_said {
                run.iter_mut().for_each(|word| *word = unsaid(std::mem::take(&mut word.text)));
            }
        }
        aligned
    }
}

/// The written tokens, each with its spoken forms.
fn tokens(recogniser: &Recogniser, text: &str) -> Vec<(String, Vec<Vec<String>>)> {
    let token = |slot: &Slot| {
        let written = Vec::from_iter(text[slot.written.clone()].split_whitespace()).join(" ");
        (written, slot.forms.iter().filter(|form| !form.is_empty()).cloned().collect())
    };
    recogniser.readings(text).slots().iter().map(token).collect()
}

/// The places of a longest strictly rising subsequence, by patience sorting. Of equal values the
/// later is taken.
fn longest_rise(values: &[usize]) -> Vec<usize> {
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::new());
    for (at, value) in values.iter().enumerate() {
        let length = ends.partition_point(|&end| values[end] < *value);
        before.push(ends[..length].last().copied());
        ends.resize(ends.len().max(length + 1), at);
        ends[length] = at;
    }
    let mut rise = Vec::from_iter(std::iter::successors(ends.last().copied(), |&at| before[at]));
    rise.reverse();
    rise
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_stray_match_and_a_false_start_give_way() {
        assert_eq!(super::longest_rise(&[40, 0, 1, 0, 1, 2, 30, 3, 4]), [3, 4, 5, 7, 8]);
    }
}
