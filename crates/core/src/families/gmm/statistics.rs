//! The occupancies and first-order sums that every method of moving means starts from.

use super::{Space, Speech};
use crate::acoustic::{Gmm, GmmScorer};
use crate::estimation::{Observations, RowSystems};
use attune_hmm::features::Frames;
use nalgebra::DMatrix;

/// Only the Gaussians that were heard are held, so the size is bounded by the model's.
#[derive(Clone, Debug)]
pub struct Statistics {
    pub gaussians: Vec<usize>,
    pub counts: Vec<f32>,
    /// The sums are of offsets from the model's means, in the units of its [`Space`].
    pub observations: Observations,
}

impl Statistics {
    /// `scorer` shares out the frames among the Gaussians of `gmm`, and may be an adapted copy.
    pub fn gather(gmm: &Gmm, space: &Space, speech: &Speech, scorer: &GmmScorer) -> Self {
        let mut sums = Sums::new(gmm);
        speech.posteriors(&speech.frames, scorer, &[], |t, g, share| {
            sums.add(&speech.frames, t, g, share);
        });
        sums.finish(gmm, space)
    }

    pub fn frames(&self) -> f64 {
        self.counts.iter().copied().map(f64::from).sum()
    }

    /// The count of every Gaussian of the model, heard or not.
    pub fn all_counts(&self, gmm: &Gmm) -> Vec<f32> {
        let mut counts = vec![0.0; gmm.gaussian_count()];
        self.gaussians.iter().zip(&self.counts).for_each(|(&g, &count)| counts[g] = count);
        counts
    }

    /// `regressors` has a column for every Gaussian of the model.
    pub fn systems(&self, regressors: &DMatrix<f32>) -> RowSystems {
        RowSystems::new(&regressors.select_columns(&self.gaussians), &self.observations)
    }

    /// The frames and MLLR's systems of each class of states, one class at a time.
    pub fn systems_by_class<'a>(
        &'a self,
        space: &'a Space,
        classes: &[u8],
    ) -> impl Iterator<Item = (f64, RowSystems)> + use<'a> {
        space.group(self.gaussians.iter().copied(), classes).into_iter().map(|members| {
            let gaussians = Vec::from_iter(members.iter().map(|&at| self.gaussians[at]));
            let regressors = space.extended_means.select_columns(&gaussians);
            let frames = members.iter().map(|&at| f64::from(self.counts[at])).sum();
            (frames, RowSystems::new(&regressors, &self.observations.select(&members)))
        })
    }

    /// Adds a column for each Gaussian that was heard to that Gaussian's column of `offsets`.
    pub fn add_to(&self, offsets: &mut DMatrix<f32>, own: &DMatrix<f32>) {
        for (&g, own) in self.gaussians.iter().zip(own.column_iter()) {
            offsets.column_mut(g).axpy(1.0, &own, 1.0);
        }
    }
}

/// Statistics on their way in.
pub struct Sums {
    /// Each Gaussian's position in the other fields, once it has been heard.
    places: Vec<Option<u32>>,
    gaussians: Vec<usize>,
    counts: Vec<f32>,
    sums: Vec<f32>,
}

impl Sums {
    pub fn new(gmm: &Gmm) -> Self {
        let places = vec![None; gmm.gaussian_count()];
        Self { places, gaussians: Vec::new(), counts: Vec::new(), sums: Vec::new() }
    }

    pub fn add(&mut self, frames: &Frames, frame: usize, gaussian: usize, share: f32) {
        let place = *self.places[gaussian].get_or_insert_with(|| {
            self.gaussians.push(gaussian);
            self.counts.push(0.0);
            self.sums.resize(self.sums.len() + frames.dim(), 0.0);
            self.counts.len() as u32 - 1
        }) as usize;
        self.counts[place] += share;
        let sums = self.sums[place * frames.dim()..].iter_mut();
        sums.zip(frames.row(frame)).for_each(|(sum, x)| *sum += share * x);
    }

    pub fn finish(self, gmm: &Gmm, space: &Space) -> Statistics {
        let mut precision = Vec::with_capacity(self.sums.len());
        let mut pull = self.sums;
        let heard = self.gaussians.iter().zip(&self.counts);
        for ((&g, count), pull) in heard.zip(pull.chunks_exact_mut(gmm.dim)) {
            let scales = || space.deviations.as_slice().iter().zip(gmm.variance(g));
            precision.extend(scales().map(|(unit, variance)| count * unit * unit / variance));
            for ((sum, mean), (unit, variance)) in pull.iter_mut().zip(gmm.mean(g)).zip(scales()) {
                *sum = (*sum - count * mean) * unit / variance;
            }
        }
        let matrix = |values| DMatrix::from_vec(gmm.dim, self.counts.len(), values);
        let observations = Observations { precision: matrix(precision), pull: matrix(pull) };
        Statistics { gaussians: self.gaussians, counts: self.counts, observations }
    }
}
