//! The words of an aligned text, and the subtitles that are made of them.

use super::retiming::retimed;
use attune_text::subtitles::{Dialect, Subtitles};
use attune_transcript::{Format, Segment, Span, Word, ends_sentence};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Subtitles do not span a longer pause, in seconds.
const LONGEST_PAUSE: f64 = 1.0;
/// So few words within a sentence are more likely mumbled than left out, and it needs them.
const MOST_KEPT: usize = 3;
/// A warning quotes this many of the unsaid passages, and this many characters of each.
const MOST_QUOTED: usize = 5;
const LONGEST_QUOTE: usize = 60;

/// A word of the text as it is written.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AlignedWord {
    pub text: String,
    /// Empty if it was not said.
    pub spoken: Vec<Span>,
    pub phones: Vec<Span>,
    /// The number of its paragraph or cue.
    #[serde(skip)]
    pub(super) passage: usize,
}

impl AlignedWord {
    /// When it was said, if it was.
    pub fn time(&self) -> Option<Range<f64>> {
        Some(self.spoken.first()?.start..self.spoken.last()?.end)
    }

    pub(super) fn ends_sentence_before(&self, next: Option<&Self>) -> bool {
        ends_sentence(&self.text) || next.is_none_or(|next| next.passage != self.passage)
    }

    /// The words that were said, cut at long pauses and blank lines. Up to three words in a row
    /// that were not said stay in their sentence, and take no time.
    pub fn segments(words: &[AlignedWord]) -> Vec<Segment> {
        let passages = passages(words);
        let is_prompt = |word: &Word, next: &Word| next.start - word.end <= LONGEST_PAUSE;
        let runs = passages.iter().flat_map(|words| words.chunk_by(is_prompt));
        runs.filter_map(|run| Segment::new(run.to_vec())).collect()
    }

    /// Each run of words that were not said, at the moment when it was due.
    #[doc(hidden)]
    pub fn unsaid(words: &[AlignedWord]) -> Vec<Span> {
        let (mut runs, mut reached) = (Vec::new(), 0.0);
        for run in words.chunk_by(|a, b| a.time().is_some() == b.time().is_some()) {
            match run[run.len() - 1].time() {
                Some(time) => reached = time.end,
                None => {
                    let text = Vec::from_iter(run.iter().map(|word| &*word.text)).join(" ");
                    runs.push(Span::new(text, reached, reached));
                }
            }
        }
        runs
    }

    /// Quotes the words that were not said, if there are any.
    #[doc(hidden)]
    pub fn warning(words: &[AlignedWord]) -> Option<String> {
        let quote = |Span { label, start, .. }: &Span| {
            let opening = String::from_iter(label.chars().take(LONGEST_QUOTE));
            let more = if opening.len() < label.len() { "…" } else { "" };
            format!("\"{opening}{more}\" at {start:.1} s")
        };
        let unsaid = Self::unsaid(words);
        let count = words.iter().filter(|word| word.time().is_none()).count();
        let quotes = Vec::from_iter(unsaid.iter().take(MOST_QUOTED).map(quote)).join(", ");
        let more = if unsaid.len() > MOST_QUOTED { ", and more" } else { "" };
        (count > 0).then(|| format!("not said, {count} of {} words: {quotes}{more}", words.len()))
    }

    /// Subtitles of the `words` of `text`, in [`Format::Srt`] or [`Format::Vtt`]. A text that was
    /// subtitles already keeps its cues.
    pub fn subtitles(words: &[AlignedWord], text: &str, format: Format) -> String {
        match (Subtitles::parse(text), format) {
            (Ok(Some(own)), Format::Srt) => retimed(own, words).write(Dialect::SubRip),
            (Ok(Some(own)), Format::Vtt) => retimed(own, words).write(Dialect::WebVtt),
            (_, Format::Srt | Format::Vtt) => format.subtitles(&passages(words)),
            _ => format.write("", &Self::segments(words)),
        }
    }
}

/// The words that subtitles show, by paragraph.
fn passages(words: &[AlignedWord]) -> Vec<Vec<Word>> {
    let of_passage = |words: &[AlignedWord]| {
        words
            .chunk_by(|word, next| !word.ends_sentence_before(Some(next)))
            .flat_map(shown)
            .collect()
    };
    words.chunk_by(|word, next| word.passage == next.passage).map(of_passage).collect()
}

/// The words of one sentence that its subtitles show.
fn shown(sentence: &[AlignedWord]) -> Vec<Word> {
    let first_said = sentence.iter().find_map(AlignedWord::time);
    let Some(mut reached) = first_said.map(|time| time.start) else { return Vec::new() };
    let runs = sentence.chunk_by(|word, next| word.spoken.is_empty() == next.spoken.is_empty());
    let kept = runs.filter(|run| !run[0].spoken.is_empty() || run.len() <= MOST_KEPT).flatten();
    let timed = |word: &AlignedWord| {
        let Range { start, end } = word.time().unwrap_or(reached..reached);
        reached = end;
        Word::typed(word.text.clone(), start, end)
    };
    kept.map(timed).collect()
}
