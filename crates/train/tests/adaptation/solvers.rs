//! The solves against dense Gaussian algebra.

use crate::world::{DIM, GAUSSIANS, STATES, World, assert_near};
use attune_core::adapt::learning::*;
use attune_core::model::GmmScorer;
use nalgebra::{DMatrix, DVector};

pub fn speech_of(world: &World, drawn: &crate::world::Drawn) -> Speech {
    let clips = drawn.sentences.iter();
    let clips = clips.map(|s| (world.parts.acoustic().features(s.clip.cepstra()), &s.alignment));
    Speech::gather(DIM, clips, |_, state, _| {
        f32::from(!world.space.is_silent_state[usize::from(state)])
    })
}

/// The posterior mean and the log evidence of `x ~ N(mean, covariance)` under the log-likelihood
/// `xᵀ cross − ½ xᵀ gram x`.
fn condition(
    (mean, covariance): (&DVector<f64>, &DMatrix<f64>),
    (gram, cross): (&DMatrix<f64>, &DVector<f64>),
) -> (DVector<f64>, f64) {
    let spread = DMatrix::identity(mean.len(), mean.len()) + covariance * gram;
    let slope = cross - gram * mean;
    let step = spread.clone().try_inverse().unwrap() * covariance * &slope;
    let at_mean = mean.dot(cross) - 0.5 * mean.dot(&(gram * mean));
    (mean + &step, at_mean + 0.5 * (slope.dot(&step) - spread.determinant().ln()))
}

fn block_diagonal(blocks: &[DMatrix<f64>]) -> DMatrix<f64> {
    let size = blocks[0].nrows();
    DMatrix::from_fn(size * blocks.len(), size * blocks.len(), |i, j| {
        if i / size == j / size { blocks[i / size][(i % size, j % size)] } else { 0.0 }
    })
}

#[test]
fn a_prior_with_shared_factors_matches_its_dense_covariance() {
    let world = World::new();
    let noise = |rows, columns| world.noise(rows, columns).cast::<f64>();
    let squares = || Vec::from_iter((0..DIM).map(|_| noise(4, 6)).map(|x| &x * x.transpose()));
    let (mean, covariances, factors) = (noise(4, DIM), squares(), noise(4 * DIM, 3));
    let (grams, cross) = (squares(), noise(4, DIM));
    let prior = Prior::new(mean.clone(), &covariances, &factors);
    let flat = |matrix: &DMatrix<f64>| DVector::from_column_slice(matrix.as_slice());
    let covariance = block_diagonal(&covariances) + &factors * factors.transpose();
    for weight in [1.0, 0.2] {
        let (expected, evidence) = condition(
            (&flat(&mean), &(&covariance / weight)),
            (&block_diagonal(&grams), &flat(&cross)),
        );
        let posterior = prior.given(&grams, weight).unwrap();
        assert!((flat(&posterior.solve(&cross)) - expected).amax() < 1e-6);
        assert_near(posterior.evidence(&cross), evidence, 1e-6);
    }
    let away = flat(&(&cross - &mean));
    assert_near(
        prior.penalty(&cross),
        0.5 * away.dot(&(covariance.try_inverse().unwrap() * &away)),
        1e-6,
    );
}

#[test]
fn inference_on_the_phonetic_tree_matches_its_dense_covariance() {
    let world = World::new();
    let (space, hmm) = (&world.space, &world.parts.acoustic().hmm);
    let drawn = world.draw(&world.moved(&world.noise(DIM, GAUSSIANS)), 2);
    let heard =
        Statistics::gather(world.gmm(), space, &speech_of(&world, &drawn), world.parts.scorer());
    let (variances, start) =
        (world.noise(DIM, LEVELS).map(|x| 0.02 + 0.1 * x.abs()), world.noise(DIM, STATES));
    let refinement = Hierarchy::new(hmm, variances.clone()).refine(space, &heard, &start);
    let places = hmm.phones_of_states();
    let Observations { precision, pull } = &heard.observations;
    let count = heard.gaussians.len();
    for d in 0..DIM {
        let covariance = DMatrix::from_fn(count, count, |i, j| {
            let (a, b) = (heard.gaussians[i] / 2, heard.gaussians[j] / 2);
            let is_below_a_question = places[a] == (1, 0);
            let shared = [
                places[a].0 == places[b].0,
                places[a] == places[b],
                false,
                a == b && is_below_a_question,
                i == j,
            ];
            (0..LEVELS)
                .filter(|&level| shared[level])
                .map(|level| f64::from(variances[(d, level)]))
                .sum()
        });
        let mean = DVector::from_fn(count, |i, _| f64::from(start[(d, heard.gaussians[i] / 2)]));
        let gram = DMatrix::from_diagonal(&precision.row(d).transpose().cast());
        let (expected, _) =
            condition((&mean, &covariance), (&gram, &pull.row(d).transpose().cast()));
        for (i, g) in heard.gaussians.iter().enumerate() {
            let offset = refinement.states[(d, g / 2)] + refinement.gaussians[(d, i)];
            assert_near(offset.into(), expected[i], 1e-3);
        }
    }
}

#[test]
fn rounds_of_statistics_and_solves_never_lower_the_likelihood() {
    let world = World::with_spread(1.0);
    let drawn = world.draw(&world.moved(&world.noise(DIM, GAUSSIANS)), 3);
    let (speech, regressors) = (speech_of(&world, &drawn), &world.space.extended_means);
    let mut gmm = world.gmm().clone();
    let mut scores = vec![world.score_gmm(&gmm, &drawn)];
    for _ in 0..5 {
        let heard = Statistics::gather(world.gmm(), &world.space, &speech, &GmmScorer::new(&gmm));
        let weights = heard.systems(regressors).solve().unwrap().cast::<f32>();
        gmm = world.moved(&(weights.transpose() * regressors));
        scores.push(world.score_gmm(&gmm, &drawn));
    }
    assert!(scores.windows(2).all(|pair| pair[1] > pair[0] - 1e-4), "{scores:?}");
    assert!(scores[5] > scores[1], "{scores:?}");
}

#[test]
fn mixture_weight_factors_are_recovered_from_their_counts() {
    let world = World::new();
    let blend = || WeightFactors::from_column_slice(world.noise(WEIGHT_FACTORS, 1).as_slice());
    let basis = WeightBasis { loadings: (0..GAUSSIANS).map(|_| blend() * 0.3).collect() };
    let truth = blend();
    let raised = |g: usize| world.gmm().weights[g] * basis.loadings[g].dot(&truth).exp();
    let counts =
        Vec::from_iter((0..GAUSSIANS).map(|g| 1e4 * raised(g) / (raised(g) + raised(g ^ 1))));
    assert!(
        (basis.improve(world.gmm(), &counts, WeightFactors::zeros(), 10) - truth).amax() < 0.01
    );
    assert_eq!(
        basis.improve(world.gmm(), &[0.0; GAUSSIANS], WeightFactors::zeros(), 1),
        WeightFactors::zeros()
    );
}
