//! Who speaks when, by an HMM with a state for each speaker: VBx (Landini and others, 2022).

use super::plda::{Plda, Voiceprint};
use nalgebra::DVector;

/// The paper's `F_A`. It scales the evidence down, since a speaker's snippets are not independent.
const EVIDENCE_SCALE: f32 = 0.3;
/// The probability that the speaker is not drawn anew, within a phrase and between two.
const STAYING_WITHIN: f64 = 0.97;
const STAYING_BETWEEN: f64 = 0.6;

/// One snippet.
pub(super) struct Observation {
    /// Its speaker vector, less the recording's mean.
    pub vector: DVector<f32>,
    pub seconds: f32,
    /// The seconds that it counts for in its speaker's voiceprint.
    pub weight: f32,
    pub starts_phrase: bool,
    pub channel: usize,
}

/// A speaker, or so far only a part of one.
#[derive(Clone)]
pub(super) struct Cluster {
    pub voiceprint: Voiceprint,
    /// It speaks on no other.
    pub channel: usize,
}

/// One iteration. It finds the `clusters` again from their snippets, and gives each snippet's
/// likeliest one.
pub(super) fn iterate(
    plda: &Plda,
    observations: &[Observation],
    clusters: &mut [Cluster],
) -> Vec<usize> {
    let total: f32 = clusters.iter().map(|cluster| cluster.voiceprint.seconds).sum();
    let share = |cluster: &Cluster| f64::from(cluster.voiceprint.seconds / total).max(1e-9);
    let priors = DVector::from_vec(clusters.iter().map(share).collect());
    let staying =
        |one: &Observation| if one.starts_phrase { STAYING_BETWEEN } else { STAYING_WITHIN };
    let staying = Vec::from_iter(observations.iter().map(staying));
    let posteriors =
        forward_backward(&likelihoods(plda, observations, clusters), &staying, &priors);

    clusters
        .iter_mut()
        .for_each(|cluster| cluster.voiceprint = Voiceprint::empty(plda.between.len()));
    for (one, posteriors) in observations.iter().zip(&posteriors) {
        for (cluster, &posterior) in clusters.iter_mut().zip(posteriors) {
            cluster.voiceprint.add(&one.vector, one.weight * posterior as f32);
        }
    }
    posteriors.iter().map(|posteriors| posteriors.argmax().0).collect()
}

/// Each observation's likelihood for each cluster, up to a factor that the clusters share.
fn likelihoods(
    plda: &Plda,
    observations: &[Observation],
    clusters: &[Cluster],
) -> Vec<DVector<f64>> {
    // The posterior of a speaker's latent vector (equations 16 and 17), and its expected square.
    let speaker = |Cluster { voiceprint: Voiceprint { sum, seconds }, .. }: &Cluster| {
        let variance = |between: &f32| (between.recip() + EVIDENCE_SCALE * seconds).recip();
        let variances = DVector::from_vec(plda.between.iter().map(variance).collect());
        let mean = EVIDENCE_SCALE * sum.component_mul(&variances);
        let square = mean.norm_squared() + variances.sum();
        (mean, square)
    };
    let speakers = Vec::from_iter(clusters.iter().map(speaker));
    let of_observation = |one: &Observation| {
        // Equation 23.
        let log = |(cluster, (mean, square)): (&Cluster, &(DVector<f32>, f32))| {
            let fit = EVIDENCE_SCALE * one.seconds * (one.vector.dot(mean) - 0.5 * square);
            if cluster.channel == one.channel { f64::from(fit) } else { f64::NEG_INFINITY }
        };
        let logs = DVector::from_vec(clusters.iter().zip(&speakers).map(log).collect());
        logs.add_scalar(-logs.max()).map(f64::exp)
    };
    observations.iter().map(of_observation).collect()
}

/// Each state's posterior at each step. Before step `t` the state is kept with the probability
/// `staying[t]`, and is otherwise drawn from the `priors` (equation 1).
fn forward_backward(
    likelihoods: &[DVector<f64>],
    staying: &[f64],
    priors: &DVector<f64>,
) -> Vec<DVector<f64>> {
    let normalised = |odds: DVector<f64>| &odds / odds.sum();
    let mut posteriors: Vec<DVector<f64>> = Vec::new();
    for (likelihoods, &stay) in likelihoods.iter().zip(staying) {
        let predicted = posteriors.last().unwrap_or(priors) * stay + priors * (1.0 - stay);
        posteriors.push(normalised(predicted.component_mul(likelihoods)));
    }
    let mut later = DVector::repeat(priors.len(), 1.0);
    for ((posterior, likelihoods), &stay) in
        posteriors.iter_mut().zip(likelihoods).zip(staying).rev()
    {
        *posterior = normalised(posterior.component_mul(&later));
        let from_here = later.component_mul(likelihoods);
        later = normalised((&from_here * stay).add_scalar((1.0 - stay) * priors.dot(&from_here)));
    }
    posteriors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_posteriors_match_a_sum_over_every_path() {
        let likelihoods = [[0.9, 0.2, 0.1], [0.3, 0.5, 0.0], [0.1, 0.1, 0.8], [0.6, 0.4, 0.5]];
        let (staying, priors) = ([0.6, 0.9, 0.5, 0.97], [0.5, 0.3, 0.2]);
        let mut expected = [[0.0; 3]; 4];
        for code in 0..81 {
            let path: [usize; 4] = [1, 3, 9, 27].map(|place| code / place % 3);
            let step = |t: usize| {
                let stay = if t == 0 { 0.0 } else { staying[t] };
                let kept = f64::from(t > 0 && path[t] == path[t - 1]);
                (stay * kept + (1.0 - stay) * priors[path[t]]) * likelihoods[t][path[t]]
            };
            let probability: f64 = (0..4).map(step).product();
            (0..4).for_each(|t| expected[t][path[t]] += probability);
        }
        let vector = |values: [f64; 3]| DVector::from_column_slice(&values);
        let found = forward_backward(&likelihoods.map(vector), &staying, &vector(priors));
        for (found, expected) in found.iter().zip(expected.map(vector)) {
            assert!((found - &expected / expected.sum()).norm() < 1e-12);
        }
    }
}
