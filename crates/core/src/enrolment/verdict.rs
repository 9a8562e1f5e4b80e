//! Mistakes before and after learning, and whether their difference is more than chance.

use attune_text::score::{Edit, align_words, comparable, matched_pairs_p_value};
use std::collections::BTreeMap;

/// The words heard in a take, aligned with those said.
pub struct Heard {
    pub words: Vec<String>,
    pub edits: Vec<Edit>,
}

impl Heard {
    pub fn new(said: &[String], words: Vec<String>) -> Self {
        Self { edits: align_words(&comparable(said), &comparable(&words)), words }
    }

    pub fn errors(&self) -> usize {
        self.edits.iter().filter(|&&edit| edit != Edit::Correct).count()
    }

    pub fn words_said(&self) -> usize {
        self.edits.iter().filter(|&&edit| edit != Edit::Insertion).count()
    }
}

pub struct Verdict {
    pub words: usize,
    pub errors_before: usize,
    pub errors_after: usize,
    pub p_value: f64,
}

impl Verdict {
    /// Takes each take's text, and what was heard in it before and after. Takes of one text make
    /// much the same mistakes, so together they are one observation of the matched-pairs test.
    pub fn of<'a, Text: Ord>(takes: impl Iterator<Item = (Text, &'a Heard, &'a Heard)>) -> Self {
        let (mut words, mut errors) = (0, BTreeMap::<Text, (usize, usize)>::new());
        for (text, before, after) in takes {
            let pair = errors.entry(text).or_default();
            *pair = (pair.0 + before.errors(), pair.1 + after.errors());
            words += before.words_said();
        }
        Self {
            words,
            errors_before: errors.values().map(|pair| pair.0).sum(),
            errors_after: errors.values().map(|pair| pair.1).sum(),
            p_value: matched_pairs_p_value(errors.into_values()),
        }
    }

    /// The verdict on a `family`'s model, for the person to read.
    pub fn in_words(&self, family: &str) -> String {
        const CHANCE: &str = " That could be chance: more sentences would tell.";
        let Self { words, errors_before: before, errors_after: after, p_value } = self;
        let (opening, advice) = match *p_value < 0.05 {
            _ if after == before => ("It made no difference", ""),
            true if after < before => ("It helped", ""),
            true => {
                ("It did harm", " Check that the texts are right and the voice is one person's.")
            }
            false if after < before => ("It may have helped", CHANCE),
            false => ("It did not help", CHANCE),
        };
        format!(
            "{opening}. On sentences that it had not learnt from, the {family} model made {after} \
             mistakes in {words} words, against {before} without a profile.{advice}"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(texts: [u8; 4], after: [usize; 4]) -> String {
        let heard = |errors| {
            let edits = [vec![Edit::Substitution; errors], vec![Edit::Correct; 9 - errors]];
            Heard { words: Vec::new(), edits: edits.concat() }
        };
        let (before, after) = ([4, 5, 4, 5].map(heard), after.map(heard));
        Verdict::of((0..4).map(|at| (texts[at], &before[at], &after[at]))).in_words("gmm")
    }

    #[test]
    fn only_a_difference_beyond_chance_is_stated_as_a_fact() {
        let distinct = |after| verdict([0, 1, 2, 3], after);
        assert!(distinct([1, 1, 0, 2]).starts_with("It helped."));
        assert!(distinct([1, 1, 0, 2]).contains("4 mistakes in 36 words, against 18"));
        assert!(distinct([0, 6, 4, 5]).starts_with("It may have helped."));
        assert!(distinct([5, 4, 4, 5]).starts_with("It made no difference."));
        assert!(distinct([9, 4, 4, 5]).starts_with("It did not help."));
        assert!(distinct([8, 8, 7, 9]).starts_with("It did harm."));
        assert!(verdict([0; 4], [1, 1, 0, 2]).starts_with("It may have helped."));
    }
}
