//! Feature-space MLLR (Gales, 1998, "Maximum likelihood linear transformations for HMM-based speech
//! recognition") under a Gaussian prior.
//!
//! A frame `x` becomes `x + deviations ∘ weightsᵀ × whitener × [x; 1]`. The usual update needs a
//! third-order statistic of every frame. This one takes the exact gradient and only an approximate
//! curvature, so it has the same optimum, and a pass costs little more than scoring the frames.

use super::{Space, Speech};
use crate::acoustic::{Gmm, GmmScorer, Parts};
use crate::estimation::{Learnt, Prior, StoredPrior};
use attune_hmm::features::Frames;
use attune_hmm::search::{BLOCK, Emissions};
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

/// Steps on the fixed curvature between passes over the frames.
const INNER_STEPS: usize = 3;
/// Mixture posteriors follow the frames, so the likelihood is this much flatter than its EM bound.
const FLATTENING: f64 = 0.8;

/// The prior of the `fmllr` method: how speakers' frames are best turned towards the model.
#[derive(Serialize, Deserialize)]
pub struct TransformPrior(pub StoredPrior);

impl TransformPrior {
    pub const PART: &str = "fmllr";
}

impl Learnt for TransformPrior {
    const KIND: &'static str = "prior on feature transforms";
    type Ready = Prior;

    fn unpack(self, parts: &Parts) -> Option<Prior> {
        self.0.unpack(parts)
    }
}

/// The model that frames are turned towards.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub space: &'a Space,
    pub gmm: &'a Gmm,
    pub scorer: &'a GmmScorer,
    /// Additions to the Gaussians' log weights, or nothing.
    pub log_weight_offsets: &'a [f32],
    /// A shift of each state's means, in the units of the [`Space`].
    pub offsets: Option<&'a DMatrix<f32>>,
}

/// The objective around one transform.
struct Point {
    weights: DMatrix<f64>,
    objective: f64,
    /// The statistics of the log-likelihood without its Jacobian.
    gradient: DMatrix<f64>,
    /// The total precision of the frames' Gaussians, in each dimension.
    precision: Vec<f32>,
}

impl<'a> Target<'a> {
    pub fn unadapted(parts: &'a Parts, space: &'a Space) -> Self {
        let (gmm, scorer) = (&parts.acoustic().gmm, parts.scorer());
        Self { space, gmm, scorer, log_weight_offsets: &[], offsets: None }
    }

    /// The frames after the transform, each less its state's offset.
    pub fn normalise(&self, speech: &Speech, weights: &DMatrix<f64>) -> Frames {
        let mut frames = speech.frames.transformed(&affine(self.space, weights).cast());
        if let Some(offsets) = self.offsets {
            for (frame, &state) in frames.rows_mut().zip(&speech.states) {
                let offset = &offsets.as_slice()[usize::from(state) * frame.len()..];
                let steps = offset.iter().zip(self.space.deviations.as_slice());
                frame.iter_mut().zip(steps).for_each(|(x, (offset, unit))| *x -= offset * unit);
            }
        }
        frames
    }

    /// Climbs the log posterior from `start` in `passes` steps, none of which lowers it. Gives
    /// nothing if speech and prior together leave the transform open.
    pub fn fit(
        &self,
        speech: &Speech,
        (prior, prior_weight): (&Prior, f64),
        start: &DMatrix<f64>,
        passes: usize,
    ) -> Option<DMatrix<f64>> {
        let (space, dim) = (self.space, self.space.dim());
        let count: f64 = speech.weights.iter().copied().map(f64::from).sum();
        let extended = speech.frames.columns().transpose().insert_column(dim, 1.0);
        let at = |weights: DMatrix<f64>| {
            let mut point = self.point(speech, &extended, weights);
            point.objective += count * log_jacobian(&affine(space, &point.weights))?;
            point.objective -= prior_weight * prior.penalty(&point.weights);
            point.objective.is_finite().then_some(point)
        };
        let mut best = at(start.clone())?;

        let mut weighted = extended.transpose();
        weighted.column_iter_mut().zip(&speech.weights).for_each(|(mut x, &weight)| x *= weight);
        let scatter = (weighted * &extended).cast::<f64>() / count;
        let scatter = &space.whitener * scatter * space.whitener.transpose();
        let precision = DVector::from_column_slice(&best.precision).cast::<f64>() * FLATTENING;
        // This bounds the curvature of the log Jacobian, which would couple the dimensions.
        let cofactors = jacobian_gradient(space, start)?;
        let damping = &cofactors * cofactors.transpose() * count;
        let grams: Vec<_> = precision.iter().map(|&total| &scatter * total + &damping).collect();
        let posterior = prior.given(&grams, prior_weight)?;

        let mut stride = 1.0;
        for _ in 0..passes {
            let anchor = &scatter * &best.weights * DMatrix::from_diagonal(&precision);
            let mut goal = best.weights.clone();
            for _ in 0..INNER_STEPS {
                let jacobian = jacobian_gradient(space, &goal)? * count;
                goal = posterior.solve(&(&best.gradient + &anchor + jacobian + &damping * &goal));
            }
            let step = (goal - &best.weights) * stride;
            match at(&best.weights + step).filter(|next| next.objective >= best.objective) {
                Some(next) => best = next,
                None => stride /= 2.0,
            }
        }
        Some(best.weights)
    }

    fn point(&self, speech: &Speech, extended: &DMatrix<f32>, weights: DMatrix<f64>) -> Point {
        let (frames, dim) = (self.normalise(speech, &weights), self.space.dim());
        let mut pulls = DMatrix::<f32>::zeros(dim, speech.len());
        let mut precision = vec![0.0; dim];
        let objective =
            speech.posteriors(&frames, self.scorer, self.log_weight_offsets, |t, g, share| {
                let pull = &mut pulls.as_mut_slice()[t * dim..][..dim];
                let gaussian = self.gmm.mean(g).iter().zip(self.gmm.variance(g));
                let sums = pull.iter_mut().zip(&mut precision);
                for ((pull, total), ((mean, variance), x)) in sums.zip(gaussian.zip(frames.row(t)))
                {
                    let own = share / variance;
                    *pull += own * (mean - x);
                    *total += own;
                }
            });
        let units = &self.space.deviations;
        precision.iter_mut().zip(units).for_each(|(total, unit)| *total *= unit * unit);
        let cross = (DMatrix::from_diagonal(units) * (pulls * extended)).transpose().cast::<f64>();
        Point { weights, objective, gradient: &self.space.whitener * cross, precision }
    }
}

/// The transform as the matrix `[A b]`.
fn affine(space: &Space, weights: &DMatrix<f64>) -> DMatrix<f64> {
    let units = DMatrix::from_diagonal(&space.deviations.map(f64::from));
    units * weights.transpose() * &space.whitener + DMatrix::identity(space.dim(), space.dim() + 1)
}

/// `log det A`, unless `A` collapses or mirrors the space.
fn log_jacobian(affine: &DMatrix<f64>) -> Option<f64> {
    let determinant = affine.columns(0, affine.nrows()).determinant();
    (determinant > 0.0).then(|| determinant.ln())
}

fn jacobian_gradient(space: &Space, weights: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let inverse = affine(space, weights).remove_column(space.dim()).try_inverse()?;
    let units = DMatrix::from_diagonal(&space.deviations.map(f64::from));
    Some(space.whitener.columns(0, space.dim()) * inverse * units)
}

/// A fitted transform, ready to score with.
#[derive(Clone)]
pub(super) struct Transform {
    affine: DMatrix<f32>,
    log_jacobian: f32,
}

impl Transform {
    pub fn new(space: &Space, weights: &DMatrix<f64>) -> Self {
        let affine = affine(space, weights);
        Self { log_jacobian: log_jacobian(&affine).unwrap_or(0.0) as f32, affine: affine.cast() }
    }

    /// The frames that it would turn into the means of the scorer's states.
    pub fn state_means(&self, scorer: &GmmScorer) -> Option<Frames> {
        let dim = self.affine.nrows();
        let inverse = self.affine.columns(0, dim).into_owned().try_inverse()?;
        let shift = -&inverse * self.affine.column(dim);
        let mut undo = inverse.insert_column(dim, 0.0);
        undo.set_column(dim, &shift);
        Some(scorer.state_means(dim).transformed(&undo))
    }

    /// The density of `features` themselves, which includes the Jacobian.
    pub fn emissions<'a>(
        &self,
        scorer: &'a GmmScorer,
        features: &Frames,
    ) -> Box<dyn Emissions + 'a> {
        let emissions = scorer.emissions(&self.apply(features));
        Box::new(Raised { emissions, by: self.log_jacobian })
    }

    pub fn apply(&self, features: &Frames) -> Frames {
        features.transformed(&self.affine)
    }
}

struct Raised<E> {
    emissions: E,
    by: f32,
}

impl<E: Emissions> Emissions for Raised<E> {
    fn frames(&self) -> usize {
        self.emissions.frames()
    }

    fn score(&mut self, state: usize, frame: usize, out: &mut [f32; BLOCK]) -> usize {
        let written = self.emissions.score(state, frame, out);
        out.iter_mut().for_each(|score| *score += self.by);
        written
    }
}
