//! The speaker subspace: factor analysis of how each training speaker's frames differ from the
//! finished model, with the uncertainty of their vectors carried along.

use super::shared::descending;
use crate::Progress;
use crate::corpus::Aligned;
use attune_core::sgmm::{
    Observations, Scorer, Selector, Sgmm, SpeakerSpace, SpeakerStatistics, Statistics,
    adaptation_frames, packed,
};
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// T, the size of the speaker subspace, if there are that many speakers.
const SIZE: usize = 40;
/// This many frames are sampled in all, evenly from the speakers.
const MOST_FRAMES: usize = 4_500_000;
const PASSES: usize = 3;
const ITERATIONS_PER_PASS: usize = 6;
/// Each Gaussian's speaker subspace is shrunk towards zero with this many frames.
const SHRINKAGE_FRAMES: f64 = 600.0;

pub(super) fn learn(model: &mut Sgmm, aligned: &[Aligned], progress: &dyn Progress) {
    let speakers: Vec<&[Aligned]> =
        aligned.chunk_by(|a, b| a.take.speaker == b.take.speaker).collect();
    if speakers.len() < 2 {
        return progress.note("With one speaker, the SGMM gets no speaker subspace");
    }
    progress.begin("Learning the speaker subspace", speakers.len() * (PASSES + 1));
    let (selector, scorer) = (Selector::new(&model.background), Scorer::new(model));
    let observe = |takes: &&[Aligned]| {
        let frames: usize = takes.iter().map(|a| a.take.cepstra.frames.len()).sum();
        let takes = takes.iter().step_by(frames.div_ceil((MOST_FRAMES / speakers.len()).max(1)));
        let clips = takes.map(|a| (a.features.clone(), &a.alignment));
        let (frames, states) = adaptation_frames(model.dim(), clips);
        progress.advance();
        (selector.observe(frames), states)
    };
    let speech: Vec<(Observations, Vec<usize>)> = speakers.par_iter().map(observe).collect();

    let size = SIZE.min(speakers.len() - 1);
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    model.speaker_subspace = DMatrix::from_fn(model.speaker_subspace.nrows(), size, |_, _| {
        rng.random_range(-0.05..0.05)
    });
    let mut vectors = DMatrix::zeros(size, speakers.len());
    for _ in 0..PASSES {
        let gather = |(s, (observations, states)): (usize, &(Observations, Vec<usize>))| {
            let offsets = model.speaker_offsets(&vectors.column(s).into());
            let mut statistics = Statistics::new(model, false);
            let visits = states.iter().copied().enumerate();
            scorer.accumulate(observations, visits, Some(&offsets), &mut statistics);
            progress.advance();
            SpeakerStatistics::new(model, &statistics)
        };
        let statistics: Vec<_> = speech.par_iter().enumerate().map(gather).collect();
        vectors = factorise(model, statistics).unwrap_or(vectors);
    }
}

/// Improves the subspace, and returns the speakers' vectors in it.
pub(super) fn factorise(
    model: &mut Sgmm,
    speakers: Vec<SpeakerStatistics>,
) -> Option<DMatrix<f32>> {
    let (counts, residuals): (Vec<_>, Vec<_>) =
        speakers.into_iter().map(|s| (s.counts, s.residuals)).unzip();
    let (residuals, dim) = (DMatrix::from_columns(&residuals), model.dim());
    let counts_by_speaker = DMatrix::from_columns(&counts).transpose();
    let size = model.speaker_subspace.ncols();
    for _ in 0..ITERATIONS_PER_PASS {
        let (vectors, moments) = posteriors(model, &counts, &residuals)?;
        // Standardising the vectors settles their scale, which EM alone would find only slowly.
        let average = moments.iter().sum::<DMatrix<f64>>() / moments.len() as f64;
        let standardise = average.cholesky()?.l().try_inverse()?;
        let standardised =
            |moment: DMatrix<f64>| (&standardise * moment * standardise.transpose()).cast::<f32>();
        let quadratics =
            packed::pack(size, moments.into_iter().map(standardised)) * &counts_by_speaker;
        let linears = &residuals * (standardise.cast::<f32>() * vectors).transpose();
        for (i, quadratic) in quadratics.column_iter().enumerate() {
            let shrinkage = DMatrix::identity(size, size) * SHRINKAGE_FRAMES;
            let quadratic = (packed::unpack(size, quadratic.as_slice()) + shrinkage).cholesky()?;
            let solved = quadratic.solve(&linears.rows(i * dim, dim).transpose().cast::<f64>());
            model.speaker_subspace.rows_mut(i * dim, dim).tr_copy_from(&solved.cast::<f32>());
        }
    }
    let information = SpeakerSpace::new(model).information(&counts.iter().sum(), size);
    model.speaker_subspace = &model.speaker_subspace * descending(information).cast::<f32>();
    Some(posteriors(model, &counts, &residuals)?.0)
}

/// Each speaker's expected vector, one to a column, and the expectation of its outer product.
fn posteriors(
    model: &Sgmm,
    counts: &[DVector<f32>],
    residuals: &DMatrix<f32>,
) -> Option<(DMatrix<f32>, Vec<DMatrix<f64>>)> {
    let (space, weight) = (SpeakerSpace::new(model), SpeakerSpace::PRIOR_WEIGHT);
    let projected = model.speaker_subspace.transpose() * residuals;
    let posterior = |(s, counts): (usize, &DVector<f32>)| {
        let (vector, precision) = space.posterior(counts, projected.column(s).into(), weight)?;
        let moment =
            precision.inverse() * f64::from(weight) + (&vector * vector.transpose()).cast::<f64>();
        Some((vector, moment))
    };
    let posteriors: Vec<_> = counts.par_iter().enumerate().map(posterior).collect::<Option<_>>()?;
    let (vectors, moments): (Vec<_>, Vec<_>) = posteriors.into_iter().unzip();
    Some((DMatrix::from_columns(&vectors), moments))
}
