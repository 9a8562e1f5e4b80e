//! Diagonal Gaussian mixtures, one for each tied state.

use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The Gaussians of all states, numbered in state order. `means` and `variances` hold `dim` values
/// for each.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gmm {
    pub dim: usize,
    /// The first Gaussian of each state, then the total.
    pub starts: Vec<u32>,
    pub weights: Vec<f32>,
    pub means: Vec<f32>,
    pub variances: Vec<f32>,
}

impl Gmm {
    pub fn empty(dim: usize) -> Self {
        Self { dim, starts: vec![0], weights: Vec::new(), means: Vec::new(), variances: Vec::new() }
    }

    /// Adds a state made of `(weight, mean, variance)` components.
    pub fn push_state<V: AsRef<[f32]>>(
        &mut self,
        components: impl IntoIterator<Item = (f32, V, V)>,
    ) {
        for (weight, mean, variance) in components {
            self.weights.push(weight);
            self.means.extend(mean.as_ref());
            self.variances.extend(variance.as_ref());
        }
        self.starts.push(self.weights.len() as u32);
    }

    pub fn state_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn gaussian_count(&self) -> usize {
        self.weights.len()
    }

    pub fn gaussians_of(&self, state: usize) -> Range<usize> {
        self.starts[state] as usize..self.starts[state + 1] as usize
    }

    pub fn mean(&self, gaussian: usize) -> &[f32] {
        &self.means[gaussian * self.dim..][..self.dim]
    }

    pub fn variance(&self, gaussian: usize) -> &[f32] {
        &self.variances[gaussian * self.dim..][..self.dim]
    }

    /// Scales one weight for each Gaussian so that each state's sum to 1.
    pub(crate) fn normalise(&self, weights: &mut [f32]) {
        for state in 0..self.state_count() {
            let weights = &mut weights[self.gaussians_of(state)];
            let total: f32 = weights.iter().sum();
            weights.iter_mut().for_each(|weight| *weight /= total);
        }
    }

    /// The geometric mean over all Gaussians of each dimension's standard deviation.
    pub fn typical_deviations(&self) -> Vec<f32> {
        let deviation = |d: usize| {
            let logs = self.variances.iter().skip(d).step_by(self.dim).map(|v| f64::from(v.ln()));
            (0.5 * logs.sum::<f64>() / self.gaussian_count() as f64).exp() as f32
        };
        (0..self.dim).map(deviation).collect()
    }
}
