//! Fits each state's mixture by expectation-maximisation, growing it by splitting.

use super::{moments::Moments, pools::Pools};
use attune_core::features::Frames;
use attune_core::model::{Gmm, GmmScorer};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// No variance falls below this share of the variance of all frames.
const VARIANCE_FLOOR: f64 = 0.02;
/// Variances are smoothed towards the state's with this many frames, to steady rare Gaussians.
const VARIANCE_PRIOR_FRAMES: f64 = 8.0;
const LEAST_FRAMES: f64 = 8.0;
const NEGLIGIBLE_POSTERIOR: f32 = 0.02;
/// The halves of a split Gaussian start this many standard deviations from its mean.
const SPLIT_OFFSET: f32 = 0.2;
const ITERATIONS_PER_SPLIT: usize = 3;

/// Weight, mean and variance.
type Component = (f32, Vec<f32>, Vec<f32>);

/// Grows `start`, or one Gaussian a state, towards `gaussians` in all, then iterates on it.
pub(super) fn fit(pools: &Pools, start: Option<&Gmm>, gaussians: usize, iterations: usize) -> Gmm {
    let moments = pools.moments();
    let overall = Moments::total(pools.dim(), &moments);
    let floor: Vec<f64> = overall.variance().map(|variance| VARIANCE_FLOOR * variance).collect();
    let fit_state = |(state, own): (usize, &Moments)| {
        // A state with no frames gets the global mean and variance.
        let mut smoothed = own.clone();
        smoothed.add_scaled(&overall, 1.0 / overall.count);
        let state_fit = StateFit {
            frames: &pools.frames[state],
            variance: smoothed.variance().collect(),
            floor: &floor,
        };
        let single = vec![state_fit.component(&smoothed, smoothed.count)];
        if own.count < 2.0 * LEAST_FRAMES {
            return single;
        }
        let inherited = |gmm: &Gmm| {
            gmm.gaussians_of(state)
                .map(|g| (gmm.weights[g], gmm.mean(g).to_vec(), gmm.variance(g).to_vec()))
                .collect()
        };
        let mixture = start.map_or(single, inherited);
        state_fit.grow(
            mixture,
            pools.mixture_size(state, gaussians),
            iterations,
            &mut ChaCha8Rng::seed_from_u64(state as u64),
        )
    };
    let mixtures: Vec<Vec<Component>> = moments.par_iter().enumerate().map(fit_state).collect();
    let mut gmm = Gmm::empty(pools.dim());
    mixtures.into_iter().for_each(|mixture| gmm.push_state(mixture));
    gmm
}

struct StateFit<'a> {
    frames: &'a Frames,
    variance: Vec<f64>,
    floor: &'a [f64],
}

impl StateFit<'_> {
    fn grow(
        &self,
        mut mixture: Vec<Component>,
        size: usize,
        iterations: usize,
        rng: &mut ChaCha8Rng,
    ) -> Vec<Component> {
        // The loop counts planned Gaussians, so it ends even if new ones keep being pruned.
        let mut planned = mixture.len();
        while planned < size {
            planned = (planned + planned.div_ceil(2)).min(size);
            while mixture.len() < planned {
                split_heaviest(&mut mixture, rng);
            }
            mixture = (0..ITERATIONS_PER_SPLIT).fold(mixture, |mixture, _| self.iterate(mixture));
        }
        (0..iterations).fold(mixture, |mixture, _| self.iterate(mixture))
    }

    fn iterate(&self, mixture: Vec<Component>) -> Vec<Component> {
        let mut gmm = Gmm::empty(self.frames.dim());
        gmm.push_state(mixture);
        let mut moments = vec![Moments::new(gmm.dim); gmm.gaussian_count()];
        GmmScorer::new(&gmm).posteriors(self.frames, std::iter::repeat(0), |t, _, posteriors| {
            let likely = moments
                .iter_mut()
                .zip(posteriors)
                .filter(|(_, posterior)| **posterior > NEGLIGIBLE_POSTERIOR);
            likely
                .for_each(|(moments, &posterior)| moments.add_frame(self.frames.row(t), posterior));
        });
        let least =
            moments.iter().map(|moments| moments.count).fold(0.0, f64::max).min(LEAST_FRAMES);
        moments.retain(|moments| moments.count >= least);
        let total = moments.iter().map(|moments| moments.count).sum();
        moments.iter().map(|moments| self.component(moments, total)).collect()
    }

    fn component(&self, moments: &Moments, total: f64) -> Component {
        let reliability = moments.count / (moments.count + VARIANCE_PRIOR_FRAMES);
        let variances = moments.variance().zip(&self.variance).zip(self.floor);
        let variance = variances.map(|((own, state), floor)| {
            (reliability * own + (1.0 - reliability) * state).max(*floor) as f32
        });
        (
            (moments.count / total) as f32,
            moments.mean().map(|mean| mean as f32).collect(),
            variance.collect(),
        )
    }
}

fn split_heaviest(mixture: &mut Vec<Component>, rng: &mut ChaCha8Rng) {
    let Some(heaviest) = mixture.iter_mut().max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
    heaviest.0 /= 2.0;
    let mut twin = heaviest.clone();
    for ((mean, twin_mean), variance) in heaviest.1.iter_mut().zip(&mut twin.1).zip(&twin.2) {
        let offset = variance.sqrt() * if rng.random() { SPLIT_OFFSET } else { -SPLIT_OFFSET };
        (*mean, *twin_mean) = (*mean + offset, *twin_mean - offset);
    }
    mixture.push(twin);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_mixture_is_recovered_and_an_unseen_state_stays_usable() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let centres = [[-3.0, 2.0], [3.0, 0.0], [3.0, 0.0], [3.0, 0.0]];
        let values = (0..4000)
            .flat_map(|t| centres[t % 4])
            .map(|centre: f32| centre + rng.random_range(-1.5..1.5));
        let pools = Pools::of(vec![Frames::new(2, values.collect()), Frames::zeros(0, 2)]);
        let gmm = fit(&pools, None, 4, 40);
        assert_eq!(gmm.starts, [0, 2, 3]);
        for g in 0..2 {
            let (weight, centre) =
                if gmm.mean(g)[0] < 0.0 { (0.25, centres[0]) } else { (0.75, centres[1]) };
            assert!((gmm.weights[g] - weight).abs() < 0.01);
            assert!(
                gmm.mean(g).iter().zip(centre).all(|(mean, centre)| (mean - centre).abs() < 0.1)
            );
            assert!(gmm.variance(g).iter().all(|variance| (variance - 0.75).abs() < 0.1));
        }
        assert!((gmm.mean(2)[0] - 1.5).abs() < 0.1 && gmm.variance(2)[0] > 5.0);
    }
}
