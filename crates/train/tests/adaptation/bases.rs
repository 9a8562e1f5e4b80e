//! Random speaker bases for a [`World`], and the same bases written out in full.

use crate::world::{DIM, GAUSSIANS, STATES, World};
use attune_core::adapt::learning::*;
use attune_core::features::CEPSTRA;
use nalgebra::DMatrix;

pub const RANK: usize = 4;
pub const VOICES: usize = 3;
pub const SPEAKERS: usize = 10;
pub const MAPLR_VARIANCE: f32 = 0.01;
pub const PPCA_NOISE: f32 = 0.05;
pub const STEP_VARIANCE: f32 = 0.005;
const AFFINE: usize = (DIM + 1) * DIM;

/// Everything as the methods read it back, after rounding.
pub struct Bases {
    pub content: DMatrix<f32>,
    /// The mixture mode's vectors over the Gaussians.
    pub mixture: DMatrix<f32>,
    pub dims: DMatrix<f32>,
    /// The weights of each speaker or style.
    pub speakers: Vec<DMatrix<f32>>,
    /// The offsets of each voice.
    pub voices: Vec<DMatrix<f32>>,
    pub state_regressors: DMatrix<f32>,
    pub weight_loadings: DMatrix<f32>,
}

fn rounded(matrix: &DMatrix<f32>) -> (Rounded, DMatrix<f32>) {
    let stored = Rounded::finely(matrix);
    let read = stored.with_columns(matrix.ncols()).unwrap();
    (stored, read)
}

fn isotropic(rank: usize, variance: f32) -> StoredPrior {
    let covariances = vec![DMatrix::identity(rank, rank) * f64::from(variance); DIM];
    StoredPrior::new(&DMatrix::zeros(rank, DIM), &covariances, &DMatrix::zeros(rank * DIM, 0))
}

/// A world with every part that the methods need.
pub fn equip(mut world: World) -> (World, Bases) {
    let (stored_content, content) = rounded(&world.noise(RANK + 2, GAUSSIANS));
    let turn = world.noise(RANK + 2, RANK).qr().q().transpose();
    let dims = world.noise(DIM, DIM).qr().q();
    let (stored_speakers, speakers) = rounded(&(world.noise(SPEAKERS, RANK * DIM) * 0.2));
    let factors = |dims: &DMatrix<f32>| Factors {
        content_rank: RANK + 2,
        mixture: Exact::new(&turn),
        dims: Exact::new(dims),
        speakers: stored_speakers.clone(),
    };
    let (stored_voices, transforms) = rounded(&(world.noise(VOICES, 2 * AFFINE) * 0.1));
    let voice_set = || VoiceTransforms {
        classes: (0..STATES).map(|state| state as u8 % 2).collect(),
        voices: stored_voices.clone(),
        variances: vec![0.07; VOICES],
        total_variance: 0.07 * VOICES as f32 + PPCA_NOISE,
    };
    let (stored_regressors, state_regressors) = rounded(&world.noise(RANK, STATES));
    let (stored_loadings, weight_loadings) =
        rounded(&(world.noise(WEIGHT_FACTORS, GAUSSIANS) * 0.3));
    let canonical = CanonicalFile {
        gaussians: CanonicalFile::differences(world.gmm(), world.gmm()),
        channel: ChannelSpread { words: [200.0; CEPSTRA], sessions: [0.01; CEPSTRA] },
        transform: isotropic(DIM + 1, 0.1),
        weight_loadings: stored_loadings,
        state_regressors: stored_regressors,
        state_prior: isotropic(RANK, 0.05),
        step_variances: Exact::new(&DMatrix::repeat(DIM, LEVELS, STEP_VARIANCE)),
    };
    let parts = &world.parts;
    let files = [
        (ContentBasis::PART, ContentBasis(stored_content).into_file(parts)),
        (Factors::TUCKER, factors(&dims).into_file(parts)),
        (Factors::TWO_MODE, factors(&dims).into_file(parts)),
        (Factors::SYMMETRIC, factors(&DMatrix::identity(DIM, DIM)).into_file(parts)),
        (VoiceTransforms::EIGENVOICES, voice_set().into_file(parts)),
        (VoiceTransforms::REFERENCES, voice_set().into_file(parts)),
        (StoredPrior::MAPLR, isotropic(DIM + 1, MAPLR_VARIANCE).into_file(parts)),
        (TransformPrior::PART, TransformPrior(isotropic(DIM + 1, 0.1)).into_file(parts)),
        (CanonicalFile::PART, canonical.into_file(parts)),
    ];
    for (name, file) in files {
        world.parts.insert(name, file).unwrap();
    }
    let voice = |v: usize| {
        DMatrix::from_fn(DIM, GAUSSIANS, |d, g| {
            let first = g / 2 % 2 * AFFINE + d * (DIM + 1);
            (0..=DIM).map(|k| transforms[(v, first + k)] * world.space.extended_means[(k, g)]).sum()
        })
    };
    let speaker = |s: usize| DMatrix::from_fn(RANK, DIM, |k, j| speakers[(s, j * RANK + k)]);
    let bases = Bases {
        mixture: &turn * &content,
        content,
        dims,
        speakers: (0..SPEAKERS).map(speaker).collect(),
        voices: (0..VOICES).map(voice).collect(),
        state_regressors,
        weight_loadings,
    };
    (world, bases)
}
