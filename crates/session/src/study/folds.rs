//! Splits of the takes into those to learn from and those to test on.

use attune_messages::TakeId;

/// More would cost time, and add few sentences to each profile.
const EARLIER_FOLDS: usize = 5;

pub struct Fold {
    pub learn_from: Vec<TakeId>,
    pub test_on: Vec<TakeId>,
}

/// Deals the takes into at most `count` folds, in turn.
pub fn dealt(ids: &[TakeId], count: usize) -> Vec<Fold> {
    let fold = |index| holding_out(ids, ids.iter().copied().skip(index).step_by(count).collect());
    (0..count.min(ids.len())).map(fold).collect()
}

/// Leaves one out for up to six takes, and keeps to six folds from there on. The newest take has a
/// fold of its own, whose profile was ready before the take was spoken.
pub fn newest_apart(ids: &[TakeId]) -> Vec<Fold> {
    let Some((&newest, earlier @ [_, ..])) = ids.split_last() else { return Vec::new() };
    let earlier = dealt(earlier, EARLIER_FOLDS).into_iter().rev().map(|fold| fold.test_on);
    std::iter::once(vec![newest]).chain(earlier).map(|tests| holding_out(ids, tests)).collect()
}

fn holding_out(ids: &[TakeId], test_on: Vec<TakeId>) -> Fold {
    let is_left = |id: &TakeId| test_on.binary_search(id).is_err();
    Fold { learn_from: ids.iter().copied().filter(is_left).collect(), test_on }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_take_is_tested_once_by_a_profile_that_never_heard_it() {
        assert!(newest_apart(&[1]).is_empty());
        for count in [2, 3, 6, 7, 200] {
            let ids: Vec<TakeId> = (0..count).collect();
            let folds = newest_apart(&ids);
            assert_eq!(folds.len(), ids.len().min(6));
            assert_eq!(folds[0].test_on, [count - 1]);
            let mut tested: Vec<TakeId> = folds.iter().flat_map(|f| f.test_on.clone()).collect();
            tested.sort();
            assert_eq!(tested, ids);
            for Fold { learn_from, test_on } in folds {
                assert_eq!(learn_from.len() + test_on.len(), ids.len());
                assert!(test_on.iter().all(|id| !learn_from.contains(id)));
            }
        }
    }
}
