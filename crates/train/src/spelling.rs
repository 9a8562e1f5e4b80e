//! Measures letter-to-sound on words that it was not learnt from.

use attune_core::text::{GraphemeToPhoneme, Lexicon};
use attune_core::{Result, store::Stored};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

const HELD_OUT_EVERY: usize = 20;

#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    pub words: usize,
    /// The words given exactly one of their pronunciations in the lexicon.
    pub correct: usize,
}

/// Learns without every twentieth word, stores and reloads the model, and tests it on those words.
pub fn held_out_accuracy(lexicon: &Lexicon) -> Result<Accuracy> {
    let held_out: FxHashSet<&str> = lexicon.words().step_by(HELD_OUT_EVERY).collect();
    let learnt = GraphemeToPhoneme::learn(&lexicon.filtered(|word| !held_out.contains(word)));
    let spelling = GraphemeToPhoneme::from_bytes(&learnt.to_bytes())?;
    let is_right = |word: &str| {
        spelling.pronounce(word).is_some_and(|guess| lexicon.pronunciations(word).contains(&guess))
    };
    let correct = held_out.par_iter().filter(|word| is_right(word)).count();
    Ok(Accuracy { words: held_out.len(), correct })
}
