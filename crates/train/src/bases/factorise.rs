//! The Tucker, probabilistic 2-mode and symmetric bilinear factorisations of the speakers' offsets.

use super::content::Content;
use super::linear::{flatten, inverse, leading, sum_over};
use attune_core::adapt::learning::{Exact, Factors, Rounded};
use nalgebra::DMatrix;

const MIXTURE_RANK: usize = 50;
const SPEAKER_RANK: usize = 100;
const STYLES: usize = 64;
const SYMMETRIC_CONTENTS: usize = 40;
const ALTERNATIONS: usize = 6;
const EM_STEPS: usize = 10;
/// Speakers' weights are stored to this fraction of their root mean square.
const WEIGHT_STEP: f32 = 0.05;

/// The mode matrices, with a vector in each column.
pub(super) struct Modes {
    mixture: DMatrix<f32>,
    dims: DMatrix<f32>,
}

impl Modes {
    fn core(&self, speaker: &DMatrix<f32>) -> DMatrix<f32> {
        self.mixture.transpose() * speaker * &self.dims
    }

    pub fn stored(&self, speakers: &[DMatrix<f32>]) -> Factors {
        let weights = flatten(speakers).transpose();
        let step = WEIGHT_STEP * weights.norm() / (weights.len().max(1) as f32).sqrt();
        Factors {
            content_rank: self.mixture.nrows(),
            mixture: Exact::new(&self.mixture.transpose()),
            dims: Exact::new(&self.dims.transpose()),
            speakers: Rounded::new(&weights, step),
        }
    }
}

fn mixture_scatter(speakers: &[DMatrix<f32>], dims: &DMatrix<f32>) -> DMatrix<f32> {
    sum_over(speakers, |speaker| {
        let projected = speaker * dims;
        &projected * projected.transpose()
    })
}

fn dim_scatter(speakers: &[DMatrix<f32>], mixture: &DMatrix<f32>) -> DMatrix<f32> {
    sum_over(speakers, |speaker| {
        let projected = speaker.transpose() * mixture;
        &projected * projected.transpose()
    })
}

/// The leading mixes of the speakers within `modes`, each as a matrix like a speaker's.
fn speaker_mode(speakers: &[DMatrix<f32>], modes: &Modes, most: usize) -> Vec<DMatrix<f32>> {
    let cores = flatten(&Vec::from_iter(speakers.iter().map(|speaker| modes.core(speaker))));
    let mixed = flatten(speakers) * leading(&(cores.transpose() * cores), most).1;
    let (rows, columns) = speakers[0].shape();
    mixed
        .column_iter()
        .map(|mix| DMatrix::from_column_slice(rows, columns, mix.as_slice()))
        .collect()
}

/// Alternating least squares over all three modes (Jeong, 2013, equations 9 and 11).
pub(super) fn tucker(content: &Content) -> Modes {
    let dim = content.covariance.nrows();
    let dim_rank = (dim - 1).max(1);
    let mut modes = Modes {
        mixture: DMatrix::identity(content.rank(), content.rank().min(MIXTURE_RANK)),
        dims: leading(&content.covariance, dim_rank).1,
    };
    for _ in 0..ALTERNATIONS {
        let mixes = speaker_mode(&content.speakers, &modes, SPEAKER_RANK);
        modes.mixture = leading(&mixture_scatter(&mixes, &modes.dims), MIXTURE_RANK).1;
        modes.dims = leading(&dim_scatter(&mixes, &modes.mixture), dim_rank).1;
    }
    modes
}

/// One mode's probabilistic PCA.
struct Ppca {
    loadings: DMatrix<f32>,
    noise: f32,
}

impl Ppca {
    /// EM from the directions `start` (equations 38 to 40), for data of `size` dimensions that have
    /// this `covariance` in a subspace, and `outside` more variance beyond it.
    fn fit(start: &DMatrix<f32>, covariance: &DMatrix<f32>, outside: f32, size: usize) -> Self {
        let (total, rank) = (covariance.trace() + outside, start.ncols());
        let least = 1e-7 * total + 1e-20;
        let along = (start.transpose() * covariance * start).diagonal();
        let mut noise =
            ((total - along.sum()) / size.saturating_sub(rank).max(1) as f32).max(least);
        let scales = along.map(|variance| (variance - noise).max(least).sqrt());
        let mut loadings = start * DMatrix::from_diagonal(&scales);
        for _ in 0..EM_STEPS {
            let h_inverse = inverse(
                &(loadings.transpose() * &loadings + DMatrix::identity(rank, rank) * noise),
            );
            let cross = covariance * &loadings * &h_inverse;
            let latent = &h_inverse * noise + &h_inverse * loadings.transpose() * &cross;
            loadings = &cross * inverse(&latent);
            noise = ((total - cross.dot(&loadings)) / size as f32).max(least);
        }
        Self { loadings, noise }
    }

    /// Orthonormal axes of the loadings, and how much of a projection on each survives `H⁻¹ Uᵀ`.
    fn axes(&self) -> (DMatrix<f32>, DMatrix<f32>) {
        let spanned = &self.loadings * self.loadings.transpose();
        let (variances, axes) = leading(&spanned, self.loadings.ncols());
        (axes, DMatrix::from_diagonal(&variances.map(|v| v / (v + self.noise))))
    }

    /// The loadings with unit total square, since alternation would otherwise drift in scale.
    fn projector(&self) -> DMatrix<f32> {
        &self.loadings / self.loadings.norm().max(1e-20)
    }
}

/// Probabilistic 2-mode analysis from Tucker's start (Jeong, 2013, sections 2.4 and 2.5).
pub(super) fn two_mode(content: &Content, start: &Modes) -> Factors {
    let (speakers, count) = (&content.speakers, content.speakers.len() as f32);
    let dim = content.covariance.nrows();
    let mut mixture = Ppca { loadings: start.mixture.clone(), noise: 0.0 };
    let mut dims = Ppca { loadings: start.dims.clone(), noise: 0.0 };
    for _ in 0..ALTERNATIONS {
        let across = dims.projector();
        let covariance = mixture_scatter(speakers, &across) / count;
        let outside = ((&content.covariance * &across).dot(&across) - covariance.trace()).max(0.0);
        mixture = Ppca::fit(&mixture.axes().0, &covariance, outside, content.gaussian_count());
        let covariance = dim_scatter(speakers, &mixture.projector()) / count;
        dims = Ppca::fit(&dims.axes().0, &covariance, 0.0, dim);
    }
    // Equation 41, with the loadings' scales moved into the weights.
    let ((mixture, left), (dims, right)) = (mixture.axes(), dims.axes());
    let modes = Modes { mixture, dims };
    modes.stored(&Vec::from_iter(speakers.iter().map(|s| &left * modes.core(s) * &right)))
}

/// Alternates the SVDs for style and for content (Song and others, 2009, section 2.3.2).
pub(super) fn symmetric(content: &Content) -> Factors {
    let dim = content.covariance.nrows();
    let mut modes = Modes {
        mixture: DMatrix::identity(content.rank(), content.rank().min(SYMMETRIC_CONTENTS)),
        dims: DMatrix::identity(dim, dim),
    };
    for _ in 0..ALTERNATIONS {
        let styles = speaker_mode(&content.speakers, &modes, STYLES);
        modes.mixture = leading(&mixture_scatter(&styles, &modes.dims), SYMMETRIC_CONTENTS).1;
    }
    let styles = speaker_mode(&content.speakers, &modes, STYLES);
    let scale = (content.speakers.len() as f32).sqrt();
    modes.stored(&Vec::from_iter(styles.iter().map(|style| modes.core(style) / scale)))
}
