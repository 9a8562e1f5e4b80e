//! The visitor's place in a transcript: the word being played, or the last one chosen.

use super::Transcript;
use attune_transcript::{DOUBTFUL, Word};

/// Cursors sort into the order of the transcript, since the ids of lines rise.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cursor {
    pub line: u64,
    pub word: usize,
}

impl Transcript {
    /// Every word that can be played.
    fn words(&self) -> impl DoubleEndedIterator<Item = (Cursor, &Word)> {
        self.lines.iter().filter(|line| line.has_sound()).flat_map(|line| {
            let words = line.segment.words.iter().enumerate();
            words.map(|(word, it)| (Cursor { line: line.heard.id, word }, it))
        })
    }

    pub fn doubtful(&self) -> impl DoubleEndedIterator<Item = Cursor> {
        self.words().filter(|(_, word)| word.confidence < DOUBTFUL).map(|(cursor, _)| cursor)
    }

    /// The next doubtful word in one direction. After the last comes the first.
    pub fn next_doubtful(&self, is_forward: bool) -> Option<Cursor> {
        if is_forward {
            self.doubtful().find(|&it| Some(it) > self.cursor).or(self.doubtful().next())
        } else {
            self.doubtful().rfind(|&it| Some(it) < self.cursor).or(self.doubtful().next_back())
        }
    }

    /// The cursor, or the nearest word after it if a correction has removed its own.
    pub fn place(&self) -> Option<(Cursor, &Word)> {
        self.words().find(|&(it, _)| Some(it) >= self.cursor).or(self.words().next())
    }

    /// The word that was being said this many seconds before the cursor's.
    pub fn earlier(&self, seconds: f64) -> Option<Cursor> {
        let time = self.place()?.1.start - seconds;
        Some(self.words().rfind(|(_, word)| word.start <= time).or(self.words().next())?.0)
    }
}
