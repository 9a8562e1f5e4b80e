//! Who says what in a transcript.

use super::{Line, State, Transcript};
use attune_messages::Turn;
use attune_transcript::{Segment, Word};

/// The speaker of a word. The first turn also has whatever comes before it.
pub fn speaker_of<'a>(word: &Word, turns: &'a [Turn]) -> Option<&'a str> {
    let begun = turns.partition_point(|(start, _)| *start <= word.start.midpoint(word.end));
    turns.get(begun.saturating_sub(1)).map(|(_, name)| name.as_str())
}

impl Line {
    pub fn turns(&self) -> &[Turn] {
        &self.edits.revision.turns
    }

    /// The turns that fall within this line, out of a whole transcript's `turns`.
    pub fn share_of(&self, turns: &[Turn]) -> Vec<Turn> {
        let words = self.heard.passage.segment.words.iter();
        let named =
            words.filter_map(|word| Some((word.start, speaker_of(word, turns)?.to_owned())));
        let mut own = Vec::from_iter(named);
        own.dedup_by(|next, turn| next.1 == turn.1);
        own
    }

    /// Its speaker, if it has just one.
    pub fn speaker(&self) -> Option<&str> {
        let [(_, name)] = self.turns() else { return None };
        Some(name)
    }

    /// The passage as revised, with a segment for each of its turns.
    pub fn segments(&self) -> Vec<Segment> {
        if self.turns().is_empty() {
            return vec![self.segment.clone()];
        }
        let speaker = |word: &Word| speaker_of(word, self.turns());
        let piece = |words: &[Word]| {
            let mut piece = self.segment.clone().with_words(words.into())?;
            piece.speaker = speaker(&words[0]).map(String::from);
            Some(piece)
        };
        self.segment.words.chunk_by(|a, b| speaker(a) == speaker(b)).filter_map(piece).collect()
    }
}

impl Transcript {
    /// The speakers' names, in the order in which they first speak.
    pub fn speakers(&self) -> Vec<String> {
        let mut names = Vec::new();
        for (_, name) in self.lines.iter().flat_map(|line| line.turns()) {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        names
    }
}

impl State {
    /// Returns a test for the lines that the open profile may learn from and hear again. If a
    /// speaker has the profile's name, only their lines pass. Otherwise all do.
    pub fn own_lines(&self) -> impl Fn(&Line) -> bool + use<> {
        let name = self.profile.name.clone();
        let is_present = self.transcript.speakers().contains(&name);
        move |line| !is_present || line.speaker() == Some(&name)
    }
}
