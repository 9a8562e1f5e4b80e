//! The HMM's opinion of a text: the likelihood of its forced alignment.
//!
//! People hesitate, break off words and cough. An alignment that had to explain each such sound
//! with a word would reward made-up words, so a pause may stand for any sound, at a cost.

use super::edits::Edit;
use super::words::spoken_of;
use crate::family::{Rescoring, WrittenWord};
use attune_hmm::search::{
    Alignment, Emissions, Excerpt, GarbageModel, Transcript, align, align_exhaustively,
};
use attune_hmm::topology::Hmm;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The most that a frame of a pause scores below the frame's best state. It is less if that state
/// is of a phone that filled pauses are made of.
const OTHER_SOUND: f32 = 14.0;
const FILLED_PAUSE: f32 = 7.0;
const HESITANT_PHONES: [&str; 4] = ["AH", "AA", "ER", "M"];
/// An edit hardly moves the words that are further from it than this.
const WORDS_REALIGNED: usize = 2;
/// Silences have been shortened, so a gap of more frames than this holds some other sound.
const LONGEST_GAP: usize = 150;

type Aligner = fn(&Hmm, &Transcript, &mut dyn Emissions) -> crate::Result<Alignment>;

pub(super) struct Acoustics<'a> {
    first_pass: Rescoring<'a>,
    /// The least score of a pause in each frame.
    garbage: Vec<f32>,
    pronunciations: FxHashMap<String, Vec<Vec<u8>>>,
}

impl<'a> Acoustics<'a> {
    pub fn new(first_pass: Rescoring<'a>) -> Self {
        let (hmm, posteriors) = (&first_pass.parts.acoustic().hmm, first_pass.posteriors);
        let phones = hmm.phones_of_states();
        let cost = |state: u16| {
            let phone = &hmm.phones()[usize::from(phones[usize::from(state)].0)];
            if HESITANT_PHONES.contains(&phone.as_str()) { FILLED_PAUSE } else { OTHER_SOUND }
        };
        let best = posteriors.best_scores(first_pass.emissions).into_iter();
        let mut garbage = Vec::from_iter(
            best.zip(&posteriors.best_states).map(|(best, &state)| best - cost(state)),
        );
        garbage.resize(first_pass.emissions.frames(), f32::MIN);
        Self { first_pass, garbage, pronunciations: FxHashMap::default() }
    }

    /// Returns `None` if the words cannot be said within the clip.
    pub fn align(&mut self, words: &[WrittenWord]) -> Option<Alignment> {
        let all = 0..self.garbage.len();
        let quick = self.align_within(words, all.clone(), align)?;
        let starts = quick.words.iter().map(|word| word.start).chain([all.end]);
        let ends = std::iter::once(0).chain(quick.words.iter().map(|word| word.end));
        // A beam spends the next words on speech that the text lacks, and leaves the gap after them.
        let has_gap = starts.zip(ends).any(|(start, end)| start - end > LONGEST_GAP);
        has_gap.then(|| self.align_within(words, all, align_exhaustively)).flatten().or(Some(quick))
    }

    /// What an edit adds to the score of the `alignment` of `words`. Only its neighbours are
    /// aligned again, so its cost does not grow with the clip.
    pub fn gain(
        &mut self,
        words: &[WrittenWord],
        alignment: &Alignment,
        edit: &Edit,
    ) -> Option<f32> {
        let first = edit.replaced.start.saturating_sub(WORDS_REALIGNED);
        let end = words.len().min(edit.replaced.end + WORDS_REALIGNED);
        let spoken =
            |count: usize| words[..count].iter().map(|word| word.spoken.len()).sum::<usize>();
        let from = spoken(first).checked_sub(1).map_or(0, |before| alignment.words[before].end);
        let until =
            alignment.words.get(spoken(end)).map_or(self.garbage.len(), |after| after.start);
        let edited =
            [&words[first..edit.replaced.start], &edit.words, &words[edit.replaced.end..end]]
                .concat();
        let after = self.align_within(&edited, from..until, align)?.score;
        Some((after - self.align_within(&words[first..end], from..until, align)?.score) as f32)
    }

    fn align_within(
        &mut self,
        words: &[WrittenWord],
        frames: Range<usize>,
        align: Aligner,
    ) -> Option<Alignment> {
        let Rescoring { parts, search, pronouncer, emissions, .. } = &mut self.first_pass;
        let (hmm, words) = (&parts.acoustic().hmm, spoken_of(words));
        let variants = |word: &String| {
            let known = self.pronunciations.entry(word.clone());
            let variants = known.or_insert_with(|| search.pronunciations(word, pronouncer));
            (!variants.is_empty()).then(|| variants.clone())
        };
        let pronunciations = words.iter().map(variants).collect::<Option<_>>()?;
        let mut emissions = GarbageModel::new(hmm, *emissions, &self.garbage);
        align(hmm, &Transcript { words, pronunciations }, &mut Excerpt(&mut emissions, frames)).ok()
    }
}
