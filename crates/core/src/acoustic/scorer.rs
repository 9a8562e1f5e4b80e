//! Likelihoods and posteriors under a [`Gmm`].

use super::Gmm;
use super::kernel::{LANES, Lanes, Mixture};
use attune_hmm::features::Frames;
use attune_hmm::search::{BLOCK, Emissions};
use fearless_simd::{Level, dispatch};
use std::f32::consts::TAU;
use std::f64::consts::PI;

/// A [`Gmm`] rearranged for scoring. Build it once and use it for many clips.
#[derive(Clone, Debug)]
pub struct GmmScorer {
    dim: usize,
    padded_dim: usize,
    starts: Vec<u32>,
    constants: Vec<f32>,
    rows: Vec<f32>,
    level: Level,
}

impl GmmScorer {
    pub fn new(gmm: &Gmm) -> Self {
        Self::changed(gmm, |_, _, _, _| {})
    }

    /// For `gmm` with `change(gaussian, weight, mean, variance)` applied, which saves copying it.
    pub(crate) fn changed(
        gmm: &Gmm,
        mut change: impl FnMut(usize, &mut f32, &mut [f32], &mut [f32]),
    ) -> Self {
        let padded_dim = gmm.dim.next_multiple_of(LANES);
        let mut rows = vec![0.0; gmm.gaussian_count() * 2 * padded_dim];
        let mut constants = Vec::with_capacity(gmm.gaussian_count());
        for (g, row) in rows.chunks_exact_mut(2 * padded_dim).enumerate() {
            // The variances turn into the scales where they lie, and the means into the shifts.
            let (variance, mean) = row.split_at_mut(padded_dim);
            let (variance, mean) = (&mut variance[..gmm.dim], &mut mean[..gmm.dim]);
            let mut weight = gmm.weights[g];
            variance.copy_from_slice(gmm.variance(g));
            mean.copy_from_slice(gmm.mean(g));
            change(g, &mut weight, mean, variance);
            // A logarithm per eight variances: far cheaper than one each, and no f64 overflows.
            let product =
                |variances: &[f32]| variances.iter().map(|v| f64::from(TAU * v)).product::<f64>();
            let log_determinant: f64 = variance.chunks(8).map(|v| product(v).ln()).sum();
            constants.push(weight.ln() - 0.5 * log_determinant as f32);
            for (variance, mean) in variance.iter_mut().zip(mean) {
                *variance = (0.5 / *variance).sqrt();
                *mean *= -*variance;
            }
        }
        Self {
            dim: gmm.dim,
            padded_dim,
            starts: gmm.starts.clone(),
            constants,
            rows,
            level: Level::new(),
        }
    }

    /// The mixtures that it scores, up to rounding.
    #[doc(hidden)]
    pub fn gmm(&self) -> Gmm {
        let mut gmm = Gmm { starts: self.starts.clone(), ..Gmm::empty(self.dim) };
        for (row, constant) in self.rows.chunks_exact(2 * self.padded_dim).zip(&self.constants) {
            let (scales, shifts) = (&row[..self.dim], &row[self.padded_dim..]);
            let variances = scales.iter().map(|scale| 0.5 / (scale * scale));
            let log_determinant: f32 = variances.clone().map(|v| (TAU * v).ln()).sum();
            gmm.weights.push((constant + 0.5 * log_determinant).exp());
            gmm.means.extend(shifts.iter().zip(scales).map(|(shift, scale)| -shift / scale));
            gmm.variances.extend(variances);
        }
        gmm
    }

    /// The state likelihoods of a clip, computed as a search asks for them.
    pub fn emissions(&self, features: &Frames) -> GmmEmissions<'_> {
        let mut blocks = vec![Lanes::default(); features.len().div_ceil(BLOCK) * self.dim];
        for (t, frame) in features.rows().enumerate() {
            let block = &mut blocks[t / BLOCK * self.dim..][..self.dim];
            block.iter_mut().zip(frame).for_each(|(lanes, &x)| lanes.0[t % BLOCK] = x);
        }
        GmmEmissions { scorer: self, blocks, frames: features.len() }
    }

    /// Calls `visit(frame, first Gaussian of its state, posteriors of that state's Gaussians)` for
    /// each frame in its given state, and returns the total log-likelihood.
    pub fn posteriors(
        &self,
        features: &Frames,
        states: impl IntoIterator<Item = u16>,
        mut visit: impl FnMut(usize, usize, &[f32]),
    ) -> f64 {
        let mut total = 0.0;
        self.components(features, states, |t, first, scores| {
            let best = scores.iter().fold(f32::MIN, |best, &s| if s > best { s } else { best });
            // Below e⁻¹² a posterior is lost in rounding, so its exponential is not worth taking.
            scores
                .iter_mut()
                .for_each(|s| *s = if *s > best - 12.0 { (*s - best).exp() } else { 0.0 });
            let sum = scores.iter().sum::<f32>().max(1.0);
            scores.iter_mut().for_each(|s| *s /= sum);
            total += f64::from(best + sum.ln());
            visit(t, first, scores);
        });
        total
    }

    /// As [`GmmScorer::posteriors`], with each Gaussian's weighted log density for its posterior.
    pub(crate) fn components(
        &self,
        features: &Frames,
        states: impl IntoIterator<Item = u16>,
        mut visit: impl FnMut(usize, usize, &mut [f32]),
    ) {
        let mut padded = vec![0.0; self.padded_dim];
        let mut scores = Vec::new();
        for (t, (frame, state)) in features.rows().zip(states).enumerate() {
            let mixture = self.mixture(state.into());
            padded[..frame.len()].copy_from_slice(frame);
            scores.resize(mixture.constants.len(), 0.0);
            dispatch!(self.level, simd => mixture.score_components(simd, &padded, &mut scores));
            visit(t, self.starts[usize::from(state)] as usize, &mut scores);
        }
    }

    /// The log-likelihood of each frame in its given state, summed.
    pub fn log_likelihood(&self, features: &Frames, states: impl IntoIterator<Item = u16>) -> f64 {
        self.posteriors(features, states, |_, _, _| {})
    }

    /// The mean of each state's mixture, in the model's `dim` dimensions.
    pub(crate) fn state_means(&self, dim: usize) -> Frames {
        let mut means = Frames::zeros(self.starts.len() - 1, dim);
        for (state, mean) in means.rows_mut().enumerate() {
            let Mixture { constants, rows, .. } = self.mixture(state);
            let mut total = 0.0;
            for (&constant, row) in constants.iter().zip(rows.chunks_exact(2 * self.padded_dim)) {
                let (scales, shifts) = row.split_at(self.padded_dim);
                let volume: f64 = scales[..dim].iter().map(|&scale| f64::from(scale)).product();
                // Undoes the normalising constant, to leave the mixture weight.
                let weight =
                    (f64::from(constant).exp() * PI.powf(dim as f64 / 2.0) / volume) as f32;
                total += weight;
                let own = shifts.iter().zip(scales).map(|(shift, scale)| -shift / scale);
                mean.iter_mut().zip(own).for_each(|(mean, own)| *mean += weight * own);
            }
            mean.iter_mut().for_each(|mean| *mean /= total);
        }
        means
    }

    fn mixture(&self, state: usize) -> Mixture<'_> {
        let (first, end) = (self.starts[state] as usize, self.starts[state + 1] as usize);
        let width = 2 * self.padded_dim;
        Mixture {
            constants: &self.constants[first..end],
            rows: &self.rows[first * width..end * width],
            padded_dim: self.padded_dim,
        }
    }
}

pub struct GmmEmissions<'a> {
    scorer: &'a GmmScorer,
    /// For each block of frames, for each dimension, the frames side by side.
    blocks: Vec<Lanes>,
    frames: usize,
}

impl Emissions for GmmEmissions<'_> {
    fn frames(&self) -> usize {
        self.frames
    }

    fn score(&mut self, state: usize, frame: usize, out: &mut [f32; BLOCK]) -> usize {
        let dim = self.scorer.dim;
        let (mixture, block) =
            (self.scorer.mixture(state), &self.blocks[frame / BLOCK * dim..][..dim]);
        *out = dispatch!(self.scorer.level, simd => mixture.score_block(simd, block));
        BLOCK - frame % BLOCK
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn both_kernels_match_the_textbook_density() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut draw = |n: usize, low: f32, high: f32| -> Vec<f32> {
            (0..n).map(|_| rng.random_range(low..high)).collect()
        };
        let mut gmm = Gmm::empty(39);
        for size in [1, 7] {
            gmm.push_state(
                (0..size).map(|_| (1.0 / size as f32, draw(39, -0.5, 0.5), draw(39, 0.5, 2.0))),
            );
        }
        let features = Frames::new(39, draw(39 * 21, -2.0, 2.0));
        let scorer = GmmScorer::new(&gmm);
        for (state, t) in (0..2).flat_map(|state| (0..21).map(move |t| (state, t))) {
            let density = |g: usize| {
                let terms = features.row(t).iter().zip(gmm.mean(g)).zip(gmm.variance(g));
                let factors = terms.map(|((x, m), v)| {
                    f64::from((-(x - m).powi(2) / (2.0 * v)).exp() / (TAU * v).sqrt())
                });
                f64::from(gmm.weights[g]) * factors.product::<f64>()
            };
            let total: f64 = gmm.gaussians_of(state).map(density).sum();
            // The baseline has vectors as narrow as WebAssembly's.
            for level in [Level::new(), Level::baseline()] {
                let (scorer, mut block) = (GmmScorer { level, ..scorer.clone() }, [0.0; BLOCK]);
                scorer.emissions(&features).score(state, t, &mut block);
                assert!((f64::from(block[t % BLOCK]) - total.ln()).abs() < 1e-3);
            }
            let exact = scorer.posteriors(
                &features.slice(t..t + 1),
                [state as u16],
                |_, first, posteriors| {
                    for (g, &p) in (first..).zip(posteriors) {
                        assert!((f64::from(p) - density(g) / total).abs() < 1e-4);
                    }
                },
            );
            assert!((exact - total.ln()).abs() < 1e-4);
        }
    }
}
