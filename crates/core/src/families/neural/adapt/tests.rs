use super::{Modes, SampledSoftmax};
use crate::estimation::minimise;
use crate::families::neural::HeadWeights;
use attune_hmm::features::Frames;
use attune_hmm::topology::{Hmm, Tree};
use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const STATES: usize = 12;
const SIZE: usize = 6;

fn random(rows: usize, columns: usize, rng: &mut ChaCha8Rng) -> DMatrix<f32> {
    DMatrix::from_fn(rows, columns, |_, _| rng.random_range(-1.0..1.0))
}

fn world(rng: &mut ChaCha8Rng) -> (Hmm, HeadWeights) {
    let names = ["SIL", "A", "B", "C"].map(String::from).into();
    let head = HeadWeights::of_output(random(STATES, SIZE + 1, rng));
    (Hmm::new(names, Tree::monophones(4), vec![0.5; STATES]), head)
}

/// Frames whose states are drawn from the posteriors of `head`.
fn speech(head: &HeadWeights, frames: usize, rng: &mut ChaCha8Rng) -> (Frames, Vec<u16>) {
    let embeddings = Frames::new(SIZE, (random(SIZE, frames, rng) * 2.0).as_slice().into());
    let draw = |scores: &[f32]| {
        let mut left: f32 = rng.random();
        let is_drawn = |score: &f32| {
            left -= score.exp() / STATES as f32;
            left <= 0.0
        };
        scores.iter().position(is_drawn).unwrap_or(0) as u16
    };
    let states = head.log_likelihoods(&embeddings).rows().map(draw).collect();
    (embeddings, states)
}

#[test]
fn the_minimiser_finds_the_solution_of_a_linear_system() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let (root, right) = (random(8, 8, rng) * 3.0, random(8, 1, rng));
    let matrix = &root * root.transpose() + DMatrix::identity(8, 8);
    let found = minimise(DMatrix::zeros(8, 1), 25, |x| {
        let image = &matrix * x;
        ((0.5 * x.dot(&image) - x.dot(&right)).into(), image - &right)
    });
    assert!((found - matrix.lu().solve(&right).unwrap()).amax() < 2e-3);
}

#[test]
fn the_gradient_is_the_slope_of_the_cross_entropy() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let (hmm, head) = world(rng);
    let ((embeddings, states), mut objective) =
        (speech(&head, 80, rng), SampledSoftmax::new(&head, &hmm));
    objective.add(&head, &embeddings, &states);
    let modes = Modes::of_head(&head, &hmm, &embeddings);
    let inputs = objective.embeddings().transformed(&modes.dimensions);
    let at = |weights: &DMatrix<f32>| objective.cross_entropy(&modes.states, &inputs, weights);
    let [weights, aside] = [(); 2].map(|()| random(SIZE + 1, modes.states.dim(), rng));
    // A wholly random step changes so little that rounding would hide it.
    let step = (at(&weights).1.normalize() + aside.normalize()) * 0.05;
    let slope = (at(&(&weights + &step)).0 - at(&(&weights - &step)).0) / 2.0;
    assert!((slope / f64::from(at(&weights).1.dot(&step)) - 1.0).abs() < 0.01);
}

#[test]
fn a_known_change_is_mostly_recovered_and_a_firm_prior_allows_none() {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    let (hmm, head) = world(rng);
    let speaker =
        HeadWeights { output: &head.output + random(STATES, SIZE + 1, rng) * 0.6, ..head.clone() };
    let ((embeddings, states), mut objective) =
        (speech(&speaker, 12_000, rng), SampledSoftmax::new(&head, &hmm));
    objective.add(&head, &embeddings, &states);
    let modes = Modes::of_head(&head, &hmm, &objective.embeddings());
    let change = |prior_weight| modes.change(&objective.likeliest(&modes, prior_weight));
    // Pauses are thinned out, and a change to all states alike makes no difference.
    let distance = |output: &DMatrix<f32>| {
        (output - &speaker.output).view((3, 0), (STATES - 3, SIZE)).row_variance().sum()
    };
    assert!(distance(&(&head.output + change(1.0))) < 0.2 * distance(&head.output));
    assert!(change(1e9).amax() < 1e-3);
}
