//! Feature-space MLLR.

use crate::bases::equip;
use crate::solvers::speech_of;
use crate::world::{DIM, Drawn, World, assert_near, weighted};
use attune_core::adapt::learning::{Prior, Speech, Target};
use attune_core::model::Unadapted;
use nalgebra::{DMatrix, DVector};

/// A distortion of the frames that spreads them by a tenth, and the log of its determinant.
pub fn distortion(world: &World) -> (impl Fn(&mut [f32]) + use<>, f64) {
    let linear = DMatrix::identity(DIM, DIM) * 1.1 + world.noise(DIM, DIM) * 0.02;
    let (shift, log_determinant) = (world.noise(DIM, 1) * 0.5, linear.determinant().ln());
    let distort = move |frame: &mut [f32]| {
        let moved = &linear * DVector::from_column_slice(frame) + &shift;
        frame.copy_from_slice(moved.as_slice());
    };
    (distort, log_determinant.into())
}

/// The log-likelihood per frame that a speaker's own model can expect.
pub fn expected_score(world: &World, speaker: &attune_core::model::Gmm) -> f64 {
    world.score_gmm(speaker, &world.draw(speaker, 60))
}

#[test]
fn a_known_transform_is_undone_and_its_jacobian_counted() {
    let (world, _) = equip(World::new());
    let (distort, log_determinant) = distortion(&world);
    let [heard, held_out] = [30, 60].map(|count| world.draw_through(world.gmm(), count, &distort));
    let truth = expected_score(&world, world.gmm()) - log_determinant;
    assert!(log_determinant > 0.4 && world.score(&Unadapted, &held_out) < truth - 1.0);
    for weight in [0.0, 1.0] {
        let voice = world.adapt("fmllr", &heard.sentences, weighted(weight)).voice;
        assert_near(world.score(&*voice, &held_out), truth, 0.08);
    }
}

/// The log posterior, from its definition, under independent weights of this precision.
fn objective(world: &World, speech: &Speech, weights: &DMatrix<f64>, precision: f64) -> f64 {
    let units = DMatrix::from_diagonal(&world.space.deviations.map(f64::from));
    let affine =
        DMatrix::identity(DIM, DIM + 1) + units * weights.transpose() * &world.space.whitener;
    let frames = speech.frames.transformed(&affine.clone().cast());
    world.parts.scorer().log_likelihood(&frames, speech.states.iter().copied())
        + speech.len() as f64 * affine.columns(0, DIM).determinant().ln()
        - 0.5 * precision * weights.norm_squared()
}

fn fitted(world: &World, drawn: &Drawn, precision: f64, passes: usize) -> DMatrix<f64> {
    let zero = DMatrix::zeros(DIM + 1, DIM);
    let prior = Prior::by_dimension(zero.clone(), &vec![DMatrix::identity(DIM + 1, DIM + 1); DIM]);
    let target = Target::unadapted(&world.parts, &world.space);
    target.fit(&speech_of(world, drawn), (&prior, precision), &zero, passes).unwrap()
}

#[test]
fn no_pass_lowers_the_objective_and_no_nudge_improves_the_last() {
    let world = World::with_spread(1.5);
    let drawn = world.draw_through(world.gmm(), 3, distortion(&world).0);
    let speech = speech_of(&world, &drawn);
    for precision in [0.0, 300.0] {
        let at = |weights: &DMatrix<f64>| objective(&world, &speech, weights, precision);
        let climb =
            Vec::from_iter((0..6).map(|passes| at(&fitted(&world, &drawn, precision, passes))));
        assert!(climb.windows(2).all(|pair| pair[1] >= pair[0] - 0.05), "{climb:?}");
        let best = fitted(&world, &drawn, precision, 30);
        for (entry, nudge) in (0..best.len()).flat_map(|entry| [(entry, 0.01), (entry, -0.01)]) {
            let mut nudged = best.clone();
            nudged[entry] += nudge;
            assert!(at(&nudged) < at(&best) + 0.01, "entry {entry}: {} {}", at(&nudged), at(&best));
        }
    }
}
