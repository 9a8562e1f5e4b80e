//! A transcript's parts. Times are in seconds from the start of the stream.

use super::Doubt;
use serde::{Deserialize, Serialize};

/// A word with less confidence is more often wrong than right.
pub const DOUBTFUL: f32 = 0.5;
/// After a longer pause, in seconds, a sentence begins whether the last one ended or not.
const LONGEST_HESITATION: f64 = 2.0;
/// A name follows the full stop of each of these.
const TITLES: [&str; 5] = ["Mr.", "Mrs.", "Ms.", "Dr.", "Prof."];

/// A sentence or so, with no long pause in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Segment {
    pub start: f64,
    pub end: f64,
    /// The words' texts, with spaces between.
    pub text: String,
    pub words: Vec<Word>,
    /// Which of the phrases it was, with a phrase list.
    pub phrase: Option<usize>,
    /// Why its words may be invented, if there is a reason to think so.
    #[serde(default)]
    pub doubt: Option<Doubt>,
    /// The line breaks that were dictated before it: 1 for a new line, and 2 for a new paragraph.
    #[serde(default)]
    pub breaks: u8,
    /// Who said it, if the speakers were asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub speaker: Option<String>,
    /// The first word as it is written within a sentence, if that differs.
    #[serde(skip)]
    #[doc(hidden)]
    pub uncapitalised: Option<String>,
}

/// A word as it is written, such as `London.` or `$12.50`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Word {
    pub text: String,
    pub start: f64,
    pub end: f64,
    /// The confidence of the least sure of its spoken words.
    pub confidence: f32,
    pub spoken: Vec<SpokenWord>,
}

/// A word of the lexicon.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SpokenWord {
    pub word: String,
    pub start: f64,
    pub end: f64,
    /// The probability that it is right.
    pub confidence: f32,
}

impl SpokenWord {
    #[doc(hidden)]
    pub fn new(word: String, start: f64, end: f64, confidence: f32) -> Self {
        Self { word, start, end, confidence }
    }
}

impl Word {
    /// A word that someone wrote, and that was not recognised.
    #[doc(hidden)]
    pub fn typed(text: String, start: f64, end: f64) -> Self {
        Self { text, start, end, confidence: 1.0, spoken: Vec::new() }
    }

    /// `spoken` is not empty.
    #[doc(hidden)]
    pub fn new(text: String, spoken: &[SpokenWord]) -> Self {
        Self {
            text,
            start: spoken[0].start,
            end: spoken[spoken.len() - 1].end,
            confidence: spoken.iter().map(|word| word.confidence).fold(1.0, f32::min),
            spoken: spoken.to_vec(),
        }
    }
}

impl Segment {
    #[doc(hidden)]
    pub fn new(words: Vec<Word>) -> Option<Self> {
        let (start, end) = (words.first()?.start, words.last()?.end);
        Some(Self::spanning(start, end, words))
    }

    fn spanning(start: f64, end: f64, words: Vec<Word>) -> Self {
        let text = joined(&words);
        let (phrase, doubt, speaker, uncapitalised) = Default::default();
        Self { start, end, text, words, phrase, doubt, breaks: 0, speaker, uncapitalised }
    }

    /// The speaker's name on one line, unless it is blank.
    pub(crate) fn speaker_name(&self) -> Option<String> {
        let words = Vec::from_iter(self.speaker.as_ref()?.split_whitespace());
        (!words.is_empty()).then(|| words.join(" "))
    }

    /// The same segment with other words, or `None` if there are none.
    #[doc(hidden)]
    pub fn with_words(self, words: Vec<Word>) -> Option<Self> {
        let Self { start, end, text, words, .. } = Self::new(words)?;
        Some(Self { start, end, text, words, ..self })
    }

    /// A text that someone has written or corrected. Its words share the time by their lengths.
    pub fn from_text(start: f64, end: f64, text: &str) -> Self {
        let letters = |word: &str| word.chars().count() as f64;
        let pace = (end - start) / text.split_whitespace().map(letters).sum::<f64>();
        let mut reached = start;
        let word = |text: &str| {
            let start = reached;
            reached += pace * letters(text);
            Word::typed(text.into(), start, reached)
        };
        Self::spanning(start, end, text.split_whitespace().map(word).collect())
    }

    /// Whether it sounded like another language than English. Very unclear English may too.
    pub fn may_be_foreign(&self) -> bool {
        self.doubt == Some(Doubt::Foreign)
    }

    pub(crate) fn joined_with(mut self, mut next: Self) -> Self {
        next.follow(&self);
        self.words.extend(next.words);
        let doubt = if self.doubt == next.doubt { self.doubt } else { Some(Doubt::Unclear) };
        Self { end: next.end, text: joined(&self.words), doubt, ..self }
    }

    pub fn spoken(&self) -> impl Iterator<Item = &SpokenWord> {
        self.words.iter().flat_map(|word| &word.spoken)
    }

    /// Drops the opening capital if the segment before left its sentence unfinished.
    pub fn follow(&mut self, previous: &Segment) {
        if ends_sentence(&previous.text) || self.start - previous.end > LONGEST_HESITATION {
            return;
        }
        if let (Some(text), Some(first)) = (self.uncapitalised.take(), self.words.first_mut()) {
            first.text = text;
            self.text = joined(&self.words);
        }
    }
}

/// Whether a text ends with the mark of a sentence's end, within any closing quotes.
pub fn ends_sentence(text: &str) -> bool {
    let is_title = text.rsplit(' ').next().is_some_and(|last| TITLES.contains(&last));
    !is_title && text.trim_end_matches(['"', '\'', '”', '’', ')']).ends_with(['.', '?', '!'])
}

pub(crate) fn joined(words: &[Word]) -> String {
    Vec::from_iter(words.iter().map(|word| word.text.as_str())).join(" ")
}
