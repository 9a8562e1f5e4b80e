//! Splits of the takes into those to learn from and those to test on.
//!
//! Takes of one text stay together, since learning from the tested text would inflate the gain.

use attune_messages::TakeId;

/// The folds of all texts but the newest. More would cost time and add little to each profile.
const EARLIER_FOLDS: usize = 5;

pub struct Fold {
    pub learn_from: Vec<TakeId>,
    pub test_on: Vec<TakeId>,
}

impl Fold {
    pub fn also_learning(mut self, takes: &[TakeId]) -> Self {
        self.learn_from.extend(takes);
        self.learn_from.sort_unstable();
        self
    }
}

/// Deals the texts into at most `count` folds, in turn.
pub fn dealt(texts: &[Vec<TakeId>], count: usize) -> Vec<Fold> {
    let fold = |index| holding_out(texts, |text| text % count == index);
    (0..count.min(texts.len())).map(fold).collect()
}

/// Leaves one out for up to six texts, and keeps to six folds from there on. The newest text has a
/// fold of its own, whose profile was ready before it was spoken. Every fold also learns from the
/// `guesses`.
pub fn newest_apart(texts: &[Vec<TakeId>], guesses: &[TakeId]) -> Vec<Fold> {
    let Some(newest) = texts.len().checked_sub(1) else { return Vec::new() };
    let earlier = (0..newest.min(EARLIER_FOLDS))
        .rev()
        .map(|index| holding_out(texts, |text| text < newest && text % EARLIER_FOLDS == index));
    let all = std::iter::once(holding_out(texts, |text| text == newest)).chain(earlier);
    all.map(|fold| fold.also_learning(guesses)).filter(|fold| !fold.learn_from.is_empty()).collect()
}

fn holding_out(texts: &[Vec<TakeId>], is_tested: impl Fn(usize) -> bool) -> Fold {
    let side = |tested: bool| {
        let chosen = texts.iter().enumerate().filter(|&(text, _)| is_tested(text) == tested);
        let mut ids = Vec::from_iter(chosen.flat_map(|(_, takes)| takes).copied());
        ids.sort_unstable();
        ids
    };
    Fold { learn_from: side(false), test_on: side(true) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_take_is_tested_once_by_a_profile_that_never_heard_its_text() {
        assert!(newest_apart(&[vec![1, 2]], &[]).is_empty());
        for count in [2, 3, 6, 7, 200] {
            // Each text was read twice, as takes `n` and `n + count`.
            let texts = Vec::from_iter((0..count).map(|id| vec![id, id + count]));
            let apart = newest_apart(&texts, &[]);
            assert_eq!(apart.len(), texts.len().min(6));
            assert_eq!(apart[0].test_on, texts[texts.len() - 1]);
            for folds in [apart, dealt(&texts, 3)] {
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
