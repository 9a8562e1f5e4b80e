//! Means and variances of the speaker-neutral model.

use attune_core::model::Gmm;

/// The weight in frames of a prior at the unadapted model, which saw more speech than this sample.
const MEAN_PRIOR_FRAMES: f32 = 4.0;
const VARIANCE_PRIOR_FRAMES: f32 = 30.0;

/// Sums of the frames' distances from their Gaussians' present means, which keeps them precise.
pub(super) struct Moments {
    counts: Vec<f32>,
    sums: Vec<f32>,
    squares: Vec<f32>,
}

impl Moments {
    pub fn new(gmm: &Gmm) -> Self {
        let zeros = vec![0.0; gmm.means.len()];
        Self { counts: vec![0.0; gmm.gaussian_count()], sums: zeros.clone(), squares: zeros }
    }

    pub fn add(&mut self, gmm: &Gmm, gaussian: usize, frame: &[f32], share: f32) {
        self.counts[gaussian] += share;
        let at = gaussian * gmm.dim;
        let moments = self.sums[at..].iter_mut().zip(&mut self.squares[at..]);
        for ((sum, square), (x, mean)) in moments.zip(frame.iter().zip(gmm.mean(gaussian))) {
            *sum += share * (x - mean);
            *square += share * (x - mean) * (x - mean);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        let add =
            |sums: &mut [f32], more: &[f32]| sums.iter_mut().zip(more).for_each(|(a, b)| *a += b);
        add(&mut self.counts, &other.counts);
        add(&mut self.sums, &other.sums);
        add(&mut self.squares, &other.squares);
    }

    pub fn update(&self, gmm: &mut Gmm, unadapted: &Gmm) {
        let dim = gmm.dim;
        let scatter = |at: usize| {
            (self.squares[at] - self.sums[at].powi(2) / self.counts[at / dim].max(1e-6)).max(0.0)
        };
        // A rare Gaussian's variance is expected to shrink as much as the others' do.
        let frames = self.counts.iter().copied().map(f64::from).sum::<f64>() + 1.0;
        let shrinkage = |d: usize| {
            let ratios =
                (d..gmm.means.len()).step_by(dim).map(|at| scatter(at) / unadapted.variances[at]);
            ((ratios.map(f64::from).sum::<f64>() + 1.0) / frames).max(0.1) as f32
        };
        let shrinkage: Vec<f32> = (0..dim).map(shrinkage).collect();
        for at in 0..gmm.means.len() {
            let count = self.counts[at / dim];
            let home = MEAN_PRIOR_FRAMES * (unadapted.means[at] - gmm.means[at]);
            gmm.means[at] += (self.sums[at] + home) / (count + MEAN_PRIOR_FRAMES);
            let expected = shrinkage[at % dim] * unadapted.variances[at];
            let variance =
                (scatter(at) + VARIANCE_PRIOR_FRAMES * expected) / (count + VARIANCE_PRIOR_FRAMES);
            gmm.variances[at] = variance.max(0.25 * expected);
        }
    }
}
