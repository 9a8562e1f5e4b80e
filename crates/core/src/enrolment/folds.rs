//! Splits of the takes into those to learn from and those to test on.
//!
//! Takes of one text stay together, since learning from the tested text would inflate the gain.

use std::collections::BTreeMap;

/// The folds of all texts but the newest. More would cost time and add little to each profile.
const EARLIER_FOLDS: usize = 5;

pub struct Fold<Id> {
    pub learn_from: Vec<Id>,
    pub test_on: Vec<Id>,
}

/// Takes by their text. Their ids sort into the order in which they were made.
pub struct Texts<Id> {
    /// The takes of each text that is not a guess. The newest take's come last.
    pub tested: Vec<Vec<Id>>,
    /// The guessed takes that teach every fold, since no tested take has their text.
    pub guesses: Vec<Id>,
}

impl<Id: Copy + Ord> Texts<Id> {
    /// Takes each take's id, its text, and whether that is a guess.
    pub fn of<Text: Ord>(takes: impl Iterator<Item = (Id, Text, bool)>) -> Self {
        let mut groups = BTreeMap::<Text, [Vec<Id>; 2]>::new();
        for (id, text, is_guess) in takes {
            groups.entry(text).or_default()[usize::from(is_guess)].push(id);
        }
        let (mut tested, mut guesses) = (Vec::new(), Vec::new());
        for [given, guessed] in groups.into_values() {
            if given.is_empty() { guesses.extend(guessed) } else { tested.push(given) }
        }
        tested.sort_by_key(|group| group.last().copied());
        Self { tested, guesses }
    }

    /// Deals the texts into at most `count` folds, in turn.
    pub fn dealt(&self, count: usize) -> Vec<Fold<Id>> {
        let fold = |index| self.holding_out(|text| text % count == index);
        (0..count.min(self.tested.len())).map(fold).collect()
    }

    /// Leaves one out for up to six texts, and keeps to six folds from there on. The newest text has
    /// a fold of its own, whose profile was ready before it was spoken.
    pub fn newest_apart(&self) -> Vec<Fold<Id>> {
        let Some(newest) = self.tested.len().checked_sub(1) else { return Vec::new() };
        let earlier = (0..newest.min(EARLIER_FOLDS))
            .rev()
            .map(|index| self.holding_out(|text| text < newest && text % EARLIER_FOLDS == index));
        let all = std::iter::once(self.holding_out(|text| text == newest)).chain(earlier);
        all.filter(|fold| !fold.learn_from.is_empty()).collect()
    }

    fn holding_out(&self, is_tested: impl Fn(usize) -> bool) -> Fold<Id> {
        let (mut learn_from, mut test_on) = (self.guesses.clone(), Vec::new());
        for (text, takes) in self.tested.iter().enumerate() {
            if is_tested(text) { &mut test_on } else { &mut learn_from }.extend(takes);
        }
        learn_from.sort_unstable();
        test_on.sort_unstable();
        Fold { learn_from, test_on }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guess_is_never_tested_and_teaches_unless_its_text_is() {
        let takes = [(1, "a", false), (2, "b", false), (3, "c", true), (4, "a", true)];
        let first = &Texts::of(takes.into_iter()).dealt(2)[0];
        assert_eq!((&first.learn_from[..], &first.test_on[..]), (&[2, 3][..], &[1][..]));
    }

    #[test]
    fn every_take_is_tested_once_by_a_profile_that_never_heard_its_text() {
        assert!(
            Texts::of([(1, "a", false), (2, "a", false)].into_iter()).newest_apart().is_empty()
        );
        for count in [2, 3, 6, 7, 200] {
            // Each text was read twice, as takes `n` and `n + count`.
            let texts = Texts::of((0..2 * count).map(|id| (id, id % count, false)));
            let apart = texts.newest_apart();
            assert_eq!(apart.len(), count.min(6));
            assert_eq!(apart[0].test_on, [count - 1, 2 * count - 1]);
            for folds in [apart, texts.dealt(3)] {
                let mut tested = Vec::from_iter(folds.iter().flat_map(|f| f.test_on.clone()));
                tested.sort();
                assert_eq!(tested, Vec::from_iter(0..2 * count));
                for Fold { learn_from, test_on } in folds {
                    assert_eq!(learn_from.len() + test_on.len(), tested.len());
                    assert!(
                        test_on.iter().all(|a| learn_from.iter().all(|b| a % count != b % count))
                    );
                }
            }
        }
    }
}
