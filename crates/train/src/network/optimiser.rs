//! Momentum with orthogonalised steps (Muon: Jordan and others, 2024), at a falling step size.

use nalgebra::DMatrix;
use rayon::prelude::*;

const WARM_UP_STEPS: f32 = 50.0;
const MOMENTUM: f32 = 0.9;
/// Weight decay, as a share of each weight for each unit of step size.
const DECAY: f32 = 0.2;
/// The coefficients of a quintic whose iteration takes every singular value to about 1.
const QUINTIC: [f32; 3] = [3.4445, -4.775, 2.0315];
const ITERATIONS: usize = 5;

pub(crate) struct Optimiser {
    momenta: Vec<DMatrix<f32>>,
    taken: usize,
    steps: usize,
    peak_step: f32,
}

impl Optimiser {
    /// `peak_step` is the root mean square of a step at its largest.
    pub fn new(matrices: &[&mut DMatrix<f32>], steps: usize, peak_step: f32) -> Self {
        Self {
            momenta: matrices.iter().map(|m| m.map(|_| 0.0)).collect(),
            taken: 0,
            steps,
            peak_step,
        }
    }

    /// Moves each matrix against the sum of its gradients in all the `shards`.
    pub fn step(&mut self, matrices: Vec<&mut DMatrix<f32>>, shards: &[Vec<DMatrix<f32>>]) {
        let remaining = 1.0 - self.taken as f32 / self.steps as f32;
        self.taken += 1;
        let size = self.peak_step * (self.taken as f32 / WARM_UP_STEPS).min(remaining);
        let pairs = matrices.into_par_iter().zip(&mut self.momenta).enumerate();
        pairs.for_each(|(at, (matrix, momentum))| {
            let gradient: DMatrix<f32> = shards.iter().map(|shard| &shard[at]).sum();
            *momentum *= MOMENTUM;
            *momentum += &gradient;
            let direction = orthogonalised(gradient + &*momentum * MOMENTUM);
            let unit = (matrix.nrows().max(matrix.ncols()) as f32).sqrt();
            *matrix *= 1.0 - DECAY * size;
            *matrix -= direction * (size * unit);
        });
    }
}

/// About `U Vᵀ` for the matrix `U Σ Vᵀ`, by Newton–Schulz iteration.
fn orthogonalised(mut matrix: DMatrix<f32>) -> DMatrix<f32> {
    if matrix.nrows() > matrix.ncols() {
        return orthogonalised(matrix.transpose()).transpose();
    }
    let [a, b, c] = QUINTIC;
    matrix /= matrix.norm().max(f32::MIN_POSITIVE);
    for _ in 0..ITERATIONS {
        let gram = &matrix * matrix.transpose();
        let mut polynomial =
            DMatrix::from_diagonal_element(gram.nrows(), gram.nrows(), a) + &gram * b;
        polynomial.gemm(c, &gram, &gram, 1.0);
        matrix = polynomial * matrix;
    }
    matrix
}
