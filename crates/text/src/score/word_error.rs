//! The cheapest way to turn what was said into what was heard.

use serde::{Deserialize, Serialize};

/// One step through both word sequences. A deletion uses up only a word said, and an insertion only
/// a word heard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Edit {
    Correct,
    Substitution,
    Deletion,
    Insertion,
}

/// An alignment with the fewest errors, and among those the most correct words.
pub fn align_words<W: PartialEq>(said: &[W], heard: &[W]) -> Vec<Edit> {
    let width = heard.len() + 1;
    let mut steps = vec![Edit::Insertion; (said.len() + 1) * width];
    // Costs are (errors, substitutions).
    let mut row: Vec<(usize, usize)> = (0..width).map(|errors| (errors, 0)).collect();
    for (i, word) in said.iter().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], (i + 1, 0));
        steps[(i + 1) * width] = Edit::Deletion;
        for (j, other) in heard.iter().enumerate() {
            let paired = if word == other {
                (diagonal, Edit::Correct)
            } else {
                ((diagonal.0 + 1, diagonal.1 + 1), Edit::Substitution)
            };
            let deleted = ((row[j + 1].0 + 1, row[j + 1].1), Edit::Deletion);
            let inserted = ((row[j].0 + 1, row[j].1), Edit::Insertion);
            let best =
                [deleted, inserted].into_iter().fold(paired, |a, b| if b.0 < a.0 { b } else { a });
            diagonal = std::mem::replace(&mut row[j + 1], best.0);
            steps[(i + 1) * width + j + 1] = best.1;
        }
    }
    let (mut i, mut j) = (said.len(), heard.len());
    let mut edits = Vec::new();
    while i + j > 0 {
        let edit = steps[i * width + j];
        i -= usize::from(edit != Edit::Insertion);
        j -= usize::from(edit != Edit::Deletion);
        edits.push(edit);
    }
    edits.reverse();
    edits
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct WordErrors {
    /// Words said.
    pub words: usize,
    pub substitutions: usize,
    pub deletions: usize,
    pub insertions: usize,
}

impl WordErrors {
    pub fn between<W: PartialEq>(said: &[W], heard: &[W]) -> Self {
        let edits = align_words(said, heard);
        let count = |kind| edits.iter().filter(|&&edit| edit == kind).count();
        Self {
            words: said.len(),
            substitutions: count(Edit::Substitution),
            deletions: count(Edit::Deletion),
            insertions: count(Edit::Insertion),
        }
    }

    pub fn errors(&self) -> usize {
        self.substitutions + self.deletions + self.insertions
    }

    /// Errors per hundred words said.
    pub fn percent(&self) -> f64 {
        100.0 * self.errors() as f64 / self.words.max(1) as f64
    }
}

impl std::iter::Sum for WordErrors {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |a, b| Self {
            words: a.words + b.words,
            substitutions: a.substitutions + b.substitutions,
            deletions: a.deletions + b.deletions,
            insertions: a.insertions + b.insertions,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Edit::*, *};

    fn distance(a: &[u8], b: &[u8]) -> usize {
        match (a, b) {
            ([x, a_rest @ ..], [y, b_rest @ ..]) => (distance(a_rest, b_rest)
                + usize::from(x != y))
            .min(1 + distance(a_rest, b).min(distance(a, b_rest))),
            _ => a.len() + b.len(),
        }
    }

    #[test]
    fn errors_equal_the_recursive_edit_distance() {
        let text = |n: usize| format!("{n:b}").into_bytes().split_off(1);
        for (a, b) in (1..40).flat_map(|a| (1..40).map(move |b| (text(a), text(b)))) {
            assert_eq!(WordErrors::between(&a, &b).errors(), distance(&a, &b));
        }
    }

    #[test]
    fn a_shifted_word_is_still_marked_correct() {
        assert_eq!(align_words(b"ab", b"bc"), [Deletion, Correct, Insertion]);
        assert_eq!(align_words(b"abc", b"axc"), [Correct, Substitution, Correct]);
    }
}
