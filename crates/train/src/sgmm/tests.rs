use super::growth::{Learn, grow, maximise};
use super::pool::Pool;
use super::{background, reduce, shared, speakers};
use crate::{Checkpoints, Quiet};
use attune_core::ErrorKind;
use attune_core::features::Frames;
use attune_core::sgmm::{Background, Observations, Sgmm, SpeakerStatistics, Whitener};
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const DIM: usize = 4;
const STATES: usize = 24;

/// Very nearly standard normal entries.
fn normal(rng: &mut ChaCha8Rng, rows: usize, columns: usize) -> DMatrix<f32> {
    DMatrix::from_fn(rows, columns, |_, _| (0..12).map(|_| rng.random::<f32>() - 0.5).sum())
}

fn corner(i: usize) -> DVector<f32> {
    DVector::from_fn(DIM, |d, _| if i >> d & 1 == 1 { 6.0 } else { -6.0 })
}

/// Frames from an SGMM with 16 distant, equally likely Gaussians of unit covariance. Its last state
/// is never seen.
fn speech(seed: u64, frames: usize) -> Pool {
    let mut rng = ChaCha8Rng::seed_from_u64(0);

    let (common, vectors) = (normal(&mut rng, DIM, 2) * 0.5, normal(&mut rng, 2, STATES));
    let subspaces: Vec<_> = (0..16).map(|_| &common + normal(&mut rng, DIM, 2) * 0.4).collect();
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let state = |j: usize| {
        let frame = |t: usize| {
            let i = (t / 16 + j) % 16;
            Vec::from(
                (corner(i) + &subspaces[i] * vectors.column(j) + normal(&mut rng, DIM, 1)).data,
            )
        };
        Frames::new(DIM, (0..if j + 1 < STATES { frames } else { 0 }).flat_map(frame).collect())
    };
    let of_states: Vec<Frames> = (0..STATES).map(state).collect();
    let counts = of_states.iter().map(|frames| frames.len() as f64).collect();
    Pool { of_states, counts, groups: vec![0; STATES] }
}

fn start(size: usize) -> (Sgmm, Pool<Observations>) {
    let background = Background {
        means: DMatrix::from_columns(&Vec::from_iter((0..16).map(corner))),
        whiteners: vec![Whitener::of(DMatrix::identity(DIM, DIM) * 1.5).unwrap(); 16],
    };
    let pool = speech(1, 512).observe(&background, &Quiet);
    (background::around(background, size, STATES).unwrap(), pool)
}

/// The states are equally common, so they can only all get the same number of sub-states.
fn trained(size: usize, checkpoints: &Checkpoints) -> Sgmm {
    let (model, pool) = start(size);
    grow(model, &pool, 2 * STATES, Learn::Everything, checkpoints, &Quiet).unwrap()
}

fn held_out(model: &Sgmm) -> f64 {
    let statistics =
        speech(2, 256).observe(&model.background, &Quiet).statistics(model, 1, 0, false);
    statistics.log_likelihood / statistics.frames as f64
}

#[test]
fn the_background_model_finds_known_gaussians() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let root = normal(&mut rng, DIM, DIM) * 0.2 + DMatrix::identity(DIM, DIM);
    let state = |i: usize| {
        let mut frames = &root * normal(&mut rng, DIM, 800);
        frames.column_iter_mut().for_each(|mut frame| frame += corner(i));
        Frames::new(DIM, frames.as_slice().to_vec())
    };
    let pool = Pool { of_states: (0..16).map(state).collect(), counts: vec![], groups: vec![] };
    let found = background::first_model(&pool, 16, 3, &Quiet).unwrap().background;
    let covariance = (&root * root.transpose()).cast::<f64>();
    for (i, whitener) in found.whiteners.iter().enumerate() {
        assert!((found.means.column(i) - corner(i)).amax() < 0.25);
        assert!((whitener.covariance() - &covariance).norm() < 0.2 * covariance.norm());
    }
}

#[test]
fn the_likelihood_never_falls() {
    let (mut model, pool) = start(3);
    let likelihoods = (0..12).map(|_| {
        let statistics = pool.statistics(&model, 1, 0, true);
        maximise(&mut model, &statistics, &pool.groups, Learn::Everything);
        statistics.log_likelihood / statistics.frames as f64
    });
    let likelihoods: Vec<f64> = likelihoods.collect();
    assert!(
        likelihoods.is_sorted_by(|a, b| *b > a - 1e-3) && likelihoods[11] > likelihoods[0] + 0.5,
        "{likelihoods:?}"
    );
}

#[test]
fn training_comes_close_to_the_model_that_made_the_speech() {
    let best = -0.5 * DIM as f64 * (1.0 + std::f64::consts::TAU.ln()) - 16_f64.ln();
    // The second size is more than the features have directions to start from.
    for size in [3, DIM + 2] {
        let mut model = trained(size, &Checkpoints::none());
        let reached = held_out(&model);
        assert!(reached > best - 0.2 && reached < best + 0.05, "{reached} against {best}");
        assert!(model.states.weights.len() > STATES && model.states.vectors.amax().is_finite());
        model.states.vectors *= 3.0;
        model.weight_projections /= 3.0;
        model.gaussians.iter_mut().for_each(|gaussian| gaussian.subspace /= 3.0);
        shared::normalise(&mut model);
        assert!((held_out(&model) - reached).abs() < 1e-3);
        assert!(shared::second_moment(&model.states.vectors).is_identity(1e-3));
    }
}

#[test]
fn a_resumed_run_gives_the_same_model() {
    let folder = tempfile::tempdir().unwrap();
    let checkpoints = Checkpoints::in_folder(folder.path()).unwrap();
    let unbroken = trained(3, &checkpoints);
    let mut files: Vec<_> =
        folder.path().read_dir().unwrap().map(|file| file.unwrap().path()).collect();
    files.sort();
    files[2..].iter().for_each(|file| std::fs::remove_file(file).unwrap());
    assert_eq!(trained(3, &checkpoints), unbroken);
}

#[test]
fn a_subspace_reduced_to_the_true_size_loses_nothing() {
    let model = trained(5, &Checkpoints::none());
    let [whole, enough, too_small] =
        [5, 3, 2].map(|size| held_out(&reduce::reduced(model.clone(), size)));
    assert!(enough > whole - 0.05 && too_small < whole - 0.1, "{whole} {enough} {too_small}");
}

#[test]
fn a_known_speaker_subspace_is_recovered() {
    let (mut model, mut rng) = (start(3).0, ChaCha8Rng::seed_from_u64(3));
    let rows = model.speaker_subspace.nrows();
    let known = normal(&mut rng, rows, 2) * 0.3;
    model.speaker_subspace = normal(&mut rng, rows, 2) * 0.03;
    let speaker = |_| {
        let sums = &known * normal(&mut rng, 2, 1) * 100.0 + normal(&mut rng, rows, 1) * 10.0;
        SpeakerStatistics {
            counts: DVector::repeat(rows / DIM, 100.0),
            residuals: sums.column(0).into(),
        }
    };
    speakers::factorise(&mut model, (0..1000).map(speaker).collect()).unwrap();
    let (found, known) =
        (&model.speaker_subspace * model.speaker_subspace.transpose(), &known * known.transpose());
    assert!((found - &known).norm() < 0.12 * known.norm());
}

#[test]
fn too_little_speech_is_refused() {
    let error = background::first_model(&speech(1, 4), 16, 3, &Quiet).unwrap_err();
    assert_eq!(error.kind, ErrorKind::NoSpeech);
}
