//! The order in which the examples are trained on.
//!
//! Steps come in pairs whose gradients are taken at the same values, so that two cores can compute
//! them at once. Adam's momentum already delays each gradient by far more than this one step.

use rand::Rng;
use rand::seq::SliceRandom;

const EPOCHS: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub example: usize,
    pub is_second_of_pair: bool,
}

/// Each epoch has every example after the `known` ones. It also has as many of those, so that they
/// are not forgotten. Examples of about one length are paired, so that neither core waits long.
pub(super) fn schedule(known: usize, lengths: &[usize], random: &mut impl Rng) -> Vec<Step> {
    let epoch = |_| {
        let mut examples = Vec::from_iter(0..known);
        examples.shuffle(random);
        examples.truncate(lengths.len() - known);
        examples.extend(known..lengths.len());
        examples.sort_by_key(|&example| lengths[example]);
        let mut pairs = Vec::from_iter(examples.rchunks(2));
        pairs.shuffle(random);
        let step = |(place, &example)| Step { example, is_second_of_pair: place == 1 };
        Vec::from_iter(pairs.into_iter().flat_map(|pair| pair.iter().rev().enumerate().map(step)))
    };
    (0..EPOCHS).flat_map(epoch).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    #[test]
    fn going_on_costs_twice_the_new_examples_however_many_are_known() {
        let steps = schedule(500, &[1; 504], &mut ChaCha8Rng::seed_from_u64(0));
        let count = |example| steps.iter().filter(|step| step.example == example).count();
        assert_eq!(steps.len(), 8 * EPOCHS);
        assert!((500..504).all(|new| count(new) == EPOCHS));
    }

    #[test]
    fn each_example_is_paired_with_the_nearest_in_length_and_the_shortest_goes_alone() {
        let lengths = [50, 90, 1, 51, 91];
        let steps = schedule(0, &lengths, &mut ChaCha8Rng::seed_from_u64(0));
        let pairs = Vec::from_iter(steps.windows(2).filter(|two| two[1].is_second_of_pair));
        assert_eq!(pairs.len(), 2 * EPOCHS);
        assert!(pairs.iter().all(|two| lengths[two[0].example] == lengths[two[1].example] + 1));
    }
}
