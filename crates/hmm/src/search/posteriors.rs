//! Word posteriors (Wessel and others, 2001): how closely other words in the lattice competed with
//! each word of the best path.

use super::decode::ALTERNATIVES_BEAM;
use super::lattice::{Detour, Event};
use super::viterbi::Outcome;
use super::{BLOCK, Emissions};
use attune_text::score::{Edit, align_words};
use std::collections::BTreeMap;

/// The loss that makes a path e times less likely: about the language model's weight.
const TEMPERATURE: f32 = 15.0;

/// The evidence against one word, from the paths of the lattice that lack it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WordPosterior {
    /// How far the best of them trails, from 0 for a tie to 1 for none in the lattice.
    pub margin: f32,
    /// Their summed odds against the best path.
    pub odds: f32,
}

#[derive(Clone, Default)]
pub struct WordPosteriors {
    /// The words of the best path.
    words: Vec<(String, WordPosterior)>,
    /// The best of the states scored in each frame.
    pub best_states: Vec<u16>,
}

impl WordPosteriors {
    pub(super) fn of(outcome: &Outcome, vocabulary: &[String]) -> Self {
        let words =
            Vec::from_iter(outcome.lattice.path(outcome.end).iter().filter_map(Event::word));
        // One alternative merges again and again, as its boundaries shift.
        let mut distinct = BTreeMap::new();
        for Detour { mut replaced, words: other, loss } in outcome.lattice.detours(outcome.end) {
            let mut other = &other[..];
            while !replaced.is_empty() && other.first() == Some(&words[replaced.start]) {
                (replaced.start, other) = (replaced.start + 1, &other[1..]);
            }
            while !replaced.is_empty() && other.last() == Some(&words[replaced.end - 1]) {
                (replaced.end, other) = (replaced.end - 1, &other[..other.len() - 1]);
            }
            let least = distinct.entry((replaced.start, replaced.end, other.to_vec()));
            least.and_modify(|least| *least = loss.min(*least)).or_insert(loss);
        }
        let mut rivals = vec![WordPosterior { margin: 1.0, odds: 0.0 }; words.len()];
        for ((first, end, other), loss) in distinct {
            let edits = align_words(&words[first..end], &other).into_iter();
            let edits = edits.filter(|&edit| edit != Edit::Insertion).zip(&mut rivals[first..end]);
            for (_, rivals) in edits.filter(|(edit, _)| *edit != Edit::Correct) {
                rivals.margin = rivals.margin.min(loss / ALTERNATIVES_BEAM);
                rivals.odds += (-loss / TEMPERATURE).exp();
            }
        }
        let words = words.iter().map(|&word| vocabulary[word as usize].clone()).zip(rivals);
        Self { words: words.collect(), best_states: outcome.best_states.clone() }
    }

    /// Each frame's score in its best state.
    pub fn best_scores(&self, emissions: &mut dyn Emissions) -> Vec<f32> {
        let mut block = [0.0; BLOCK];
        let score = |(frame, &state): (usize, &u16)| {
            emissions.score(state.into(), frame, &mut block);
            block[frame % BLOCK]
        };
        self.best_states.iter().enumerate().map(score).collect()
    }

    /// The posteriors of the words that rescoring chose. A word that was not on the best path
    /// counts as a tie.
    pub fn of_words(&self, words: &[String]) -> Vec<WordPosterior> {
        const TIE: WordPosterior = WordPosterior { margin: 0.0, odds: 1.0 };
        let best_path = Vec::from_iter(self.words.iter().map(|(word, _)| word.clone()));
        let mut known = self.words.iter().map(|&(_, posterior)| posterior);
        let carried = |edit| {
            let posterior = if edit == Edit::Insertion { None } else { known.next() };
            let posterior = posterior.filter(|_| edit == Edit::Correct).unwrap_or(TIE);
            (edit != Edit::Deletion).then_some(posterior)
        };
        align_words(&best_path, words).into_iter().filter_map(carried).collect()
    }
}
