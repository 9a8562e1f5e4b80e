//! Every method that moves means is least squares over some directions, with or without a standard
//! normal prior on their weights. Here each is written out as one dense problem over the frames.

use crate::bases::{Bases, MAPLR_VARIANCE, PPCA_NOISE, RANK, SPEAKERS, equip};
use crate::world::{DIM, Drawn, GAUSSIANS, World, assert_near};
use attune_core::adapt::Settings;
use attune_core::model::Unadapted;
use nalgebra::{DMatrix, DVector};

struct Dense {
    /// The offsets of all Gaussians for each weight.
    directions: Vec<DMatrix<f32>>,
    has_prior: bool,
}

fn in_dimension(d: usize, regressor: impl Fn(usize) -> f32) -> DMatrix<f32> {
    DMatrix::from_fn(DIM, GAUSSIANS, |row, g| if row == d { regressor(g) } else { 0.0 })
}

/// Each regressor in each dimension, where `is_used(regressor, dimension)`.
fn by_rows(regressors: &DMatrix<f32>, is_used: impl Fn(usize, usize) -> bool) -> Vec<DMatrix<f32>> {
    let pairs = (0..DIM).flat_map(|d| (0..regressors.nrows()).map(move |k| (k, d)));
    pairs
        .filter(|&(k, d)| is_used(k, d))
        .map(|(k, d)| in_dimension(d, |g| regressors[(k, g)]))
        .collect()
}

fn dense(method: &str, world: &World, bases: &Bases) -> Dense {
    let (means, units) = (&world.space.extended_means, &world.space.deviations);
    let all = |regressors: &DMatrix<f32>| by_rows(regressors, |_, _| true);
    let each_gaussian = DMatrix::identity(GAUSSIANS, GAUSSIANS);
    let (directions, has_prior) = match method {
        // τ frames at the old mean are a prior of the Gaussian's variance over τ.
        "map" => {
            let spread = DMatrix::from_fn(DIM, GAUSSIANS, |d, g| {
                (world.gmm().variance(g)[d] / 15.0).sqrt() / units[d]
            });
            (all(&each_gaussian).iter().map(|unit| unit.component_mul(&spread)).collect(), true)
        }
        "mllr" | "mllr-tree" => (all(means), false),
        "mllr-block" => (by_rows(means, |k, d| k == 0 || (k - 1) / 2 == d / 2), false),
        "maplr" => (all(&(means * MAPLR_VARIANCE.sqrt())), true),
        "eigenvoice" => (bases.voices.clone(), false),
        "ppca" => {
            ([bases.voices.clone(), all(&(each_gaussian * PPCA_NOISE.sqrt()))].concat(), true)
        }
        "bilinear" => (all(&bases.content), false),
        "bilinear-symmetric" => {
            (bases.speakers.iter().map(|style| style.transpose() * &bases.mixture).collect(), false)
        }
        "tucker" => (all(&bases.mixture), false),
        "two-mode" => (two_mode(bases), true),
        // The references' own means, and the unadapted ones, with weights that sum to anything.
        "rsw" => {
            let own = DMatrix::from_fn(DIM, GAUSSIANS, |d, g| world.gmm().mean(g)[d] / units[d]);
            let references = bases.voices.iter().map(|offsets| offsets + &own);
            (references.chain([own.clone()]).map(|means| means * 0.01).collect(), false)
        }
        _ => unreachable!("{method} does not move means"),
    };
    Dense { directions, has_prior }
}

/// A covariance of samples is a standard normal blend of them, and so is its diagonal.
fn two_mode(bases: &Bases) -> Vec<DMatrix<f32>> {
    let augmented: Vec<_> = bases.speakers.iter().map(|weights| weights * &bases.dims).collect();
    let total = (SPEAKERS + RANK) as f32;
    let mut directions = Vec::new();
    for d in 0..DIM {
        for weights in &augmented {
            let offset = |g| weights.column(d).dot(&bases.mixture.column(g)) / total.sqrt();
            directions.push(in_dimension(d, offset));
        }
        for k in 0..RANK {
            let variance =
                augmented.iter().map(|w| w[(k, d)].powi(2)).sum::<f32>() / SPEAKERS as f32;
            let spread = (variance * RANK as f32 / total).sqrt();
            directions.push(in_dimension(d, |g| spread * bases.mixture[(k, g)]));
        }
    }
    directions
}

impl Dense {
    fn design(&self) -> DMatrix<f64> {
        DMatrix::from_fn(DIM * GAUSSIANS, self.directions.len(), |at, p| {
            self.directions[p][at].into()
        })
    }

    /// A speaker of this very model, whose means move by half a deviation or so.
    fn draw(&self, world: &World) -> DMatrix<f32> {
        let offsets = self.design().cast::<f32>() * world.noise(self.directions.len(), 1);
        let scale = 0.5 * (offsets.len() as f32).sqrt() / offsets.norm();
        DMatrix::from_column_slice(DIM, GAUSSIANS, (offsets * scale).as_slice())
    }

    fn solve(&self, world: &World, speech: &Drawn) -> DMatrix<f32> {
        let (design, gmm) = (self.design(), world.gmm());
        let mut precisions = DVector::zeros(design.nrows());
        let mut pulls = DVector::zeros(design.nrows());
        for (g, frame) in speech.frames.iter().filter(|(g, _)| !world.space.is_silent(*g)) {
            for (d, (x, unit)) in frame.iter().zip(&world.space.deviations).enumerate() {
                precisions[g * DIM + d] += f64::from(unit * unit / gmm.variance(*g)[d]);
                pulls[g * DIM + d] += f64::from((x - gmm.mean(*g)[d]) * unit / gmm.variance(*g)[d]);
            }
        }
        let prior = DMatrix::identity(design.ncols(), design.ncols()) * f64::from(self.has_prior);
        let normal = design.transpose() * DMatrix::from_diagonal(&precisions) * &design + prior;
        let weights = normal.cholesky().unwrap().solve(&(design.transpose() * pulls));
        DMatrix::from_column_slice(DIM, GAUSSIANS, (design * weights).cast().as_slice())
    }
}

fn recovers_a_speaker_of_its_own_model(method: &str) {
    let (world, bases) = equip(World::new());
    let speaker = world.moved(&dense(method, &world, &bases).draw(&world));
    let (heard, held_out) = (world.draw(&speaker, 60), world.draw(&speaker, 10));
    let voice = world.adapt(method, &heard.sentences, Settings::default()).voice;
    let truth = world.score_gmm(&speaker, &held_out);
    let (before, after) = (world.score(&Unadapted, &held_out), world.score(&*voice, &held_out));
    assert!(
        truth - before > 0.4 && truth - after < 0.07 * (truth - before),
        "{before} {after} {truth}"
    );
}

fn matches_the_dense_solve(method: &str) {
    let (world, bases) = equip(World::new());
    let speaker = world.moved(&(world.noise(DIM, GAUSSIANS) * 0.5));
    let (heard, held_out) = (world.draw(&speaker, 3), world.draw(&speaker, 3));
    let prior_weight = ["maplr", "ppca", "two-mode"].contains(&method).then_some(1.0);
    let settings = Settings { prior_weight, ..Settings::default() };
    let voice = world.adapt(method, &heard.sentences, settings).voice;
    let expected = world.moved(&dense(method, &world, &bases).solve(&world, &heard));
    for speech in [&heard, &held_out] {
        assert_near(world.score(&*voice, speech), world.score_gmm(&expected, speech), 1e-3);
    }
}

/// With overlapping Gaussians, where posteriors and alignments do change between rounds.
fn never_lowers_the_likelihood_of_its_own_speech(method: &str) {
    let (world, _) = equip(World::with_spread(1.0));
    for spread in [0.0, 0.3, 1.0] {
        let heard = world.draw(&world.moved(&(world.noise(DIM, GAUSSIANS) * spread)), 2);
        let voice = world.adapt(method, &heard.sentences, Settings::default()).voice;
        let path = |s: &attune_core::adapt::Example| {
            voice.fit_clip(&world.parts, &s.transcript, &s.clip).unwrap().alignment.score
                - s.alignment.score
        };
        assert!(heard.sentences.iter().map(path).sum::<f64>() > 0.0);
    }
}

macro_rules! for_each_method {
    ($($module:ident: $name:literal),*) => {$(
        mod $module {
            #[test]
            fn recovers_a_speaker_of_its_own_model() {
                super::recovers_a_speaker_of_its_own_model($name);
            }

            #[test]
            fn matches_the_dense_solve() {
                super::matches_the_dense_solve($name);
            }

            #[test]
            fn never_lowers_the_likelihood_of_its_own_speech() {
                super::never_lowers_the_likelihood_of_its_own_speech($name);
            }
        }
    )*};
}

for_each_method!(
    map: "map", mllr: "mllr", mllr_block: "mllr-block", mllr_tree: "mllr-tree", maplr: "maplr",
    eigenvoice: "eigenvoice", ppca: "ppca", bilinear: "bilinear", symmetric: "bilinear-symmetric",
    tucker: "tucker", two_mode: "two-mode", rsw: "rsw"
);

#[test]
fn the_tree_gives_each_branch_its_own_transform_once_it_has_the_speech() {
    let world = World::new();
    let halves = world.space.regression_tree(world.parts.acoustic(), 2).classes;
    let transforms = [0, 1].map(|_| world.noise(DIM + 1, DIM) * 0.25);
    let speaker = world.moved(&world.space.offsets_by_class(&halves, &transforms));
    let (heard, held_out) = (world.draw(&speaker, 60), world.draw(&speaker, 10));
    let loss = |method| {
        let voice = world.adapt(method, &heard.sentences, Settings::default()).voice;
        world.score_gmm(&speaker, &held_out) - world.score(&*voice, &held_out)
    };
    assert!(
        loss("mllr") > 0.2 && loss("mllr-tree") < 0.04,
        "{} {}",
        loss("mllr"),
        loss("mllr-tree")
    );
}

#[test]
fn a_lower_dimension_rank_keeps_only_the_leading_directions() {
    let (world, bases) = equip(World::new());
    let weights = world.noise(DIM, RANK) * 0.25;
    let within = |k| bases.dims.rows(0, k).transpose() * weights.rows(0, k) * &bases.mixture;
    let speaker = world.moved(&within(DIM));
    let (heard, held_out) = (world.draw(&speaker, 60), world.draw(&speaker, 10));
    for method in ["tucker", "two-mode"] {
        let settings = Settings { dim_rank: Some(2), ..Settings::default() };
        let adapted = world.adapt(method, &heard.sentences, settings);
        assert_eq!(adapted.report.free_parameters, RANK * 2);
        let expected = world.score_gmm(&world.moved(&within(2)), &held_out);
        assert_near(world.score(&*adapted.voice, &held_out), expected, 0.04);
    }
}
