//! The weight projections of equation (3). Their objective has no closed maximum, so it is climbed
//! by the safeguarded Newton steps of Povey et al. (2011).

use super::shared::second_moment;
use attune_core::sgmm::{Sgmm, Statistics, packed};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use std::ops::Range;

const STEPS: usize = 2;
pub(super) const HALVINGS: usize = 6;
const DAMPING_FRAMES: f64 = 5.0;
const SUBSTATES_PER_BLOCK: usize = 512;

/// γ_jmi, with a column for each sub-state.
pub(super) struct Occupancies {
    pub counts: DMatrix<f32>,
    /// The sum of each column.
    pub totals: Vec<f32>,
}

/// The weights' objective `Σ γ_jmi log w_jmi` near the present model, for some sub-states.
pub(super) struct Slope {
    /// The objective of each sub-state.
    pub objectives: Vec<f64>,
    /// `γ_jmi − γ_jm w_jmi`, the gradient in `w_iᵀ v_jm`.
    pub excess: DMatrix<f32>,
    /// `max(γ_jmi, γ_jm w_jmi)`, a cautious curvature.
    pub curvature: DMatrix<f32>,
}

impl Occupancies {
    pub fn new(model: &Sgmm, statistics: &Statistics) -> Self {
        let mut counts = DMatrix::zeros(model.gaussians.len(), model.states.weights.len());
        for (i, cells) in statistics.cells.iter().enumerate() {
            for (&substate, count) in cells.substates.iter().zip(&cells.counts) {
                counts[(i, substate as usize)] += count;
            }
        }
        Self { totals: counts.column_iter().map(|column| column.sum()).collect(), counts }
    }

    /// Runs of sub-states, long enough for fast matrix products.
    pub fn blocks(&self) -> impl IndexedParallelIterator<Item = Range<usize>> + use<> {
        let count = self.totals.len();
        let firsts = (0..count).into_par_iter().step_by(SUBSTATES_PER_BLOCK);
        firsts.map(move |first| first..count.min(first + SUBSTATES_PER_BLOCK))
    }

    /// Turns one sub-state's `w_iᵀ v` into weights, and returns its objective.
    pub fn objective(&self, substate: usize, logits: &mut [f32]) -> f64 {
        let terms = logits.iter().zip(self.counts.column(substate));
        let linear: f64 = terms.map(|(&logit, &count)| f64::from(logit * count)).sum();
        linear - f64::from(self.totals[substate]) * f64::from(softmax(logits))
    }

    pub fn slope(&self, model: &Sgmm, block: Range<usize>) -> Slope {
        let counts = self.counts.columns_range(block.clone());
        let mut expected =
            &model.weight_projections * model.states.vectors.columns_range(block.clone());
        let mut objectives = Vec::new();
        for (m, mut column) in block.zip(expected.column_iter_mut()) {
            objectives.push(self.objective(m, column.as_mut_slice()));
            column *= self.totals[m];
        }
        Slope {
            objectives,
            excess: counts - &expected,
            curvature: counts.zip_map(&expected, f32::max),
        }
    }

    fn total_objective(&self, model: &Sgmm) -> f64 {
        let of_block = |block| self.slope(model, block).objectives.iter().sum();
        self.blocks().map(of_block).collect::<Vec<f64>>().iter().sum()
    }
}

/// Turns logits into probabilities, and returns the log of their normaliser.
pub(super) fn softmax(logits: &mut [f32]) -> f32 {
    let best = logits.iter().copied().fold(f32::MIN, f32::max);
    // Stopping at e⁻³⁰ keeps subnormal numbers, which are slow, out of the products that follow.
    logits.iter_mut().for_each(|logit| *logit = (*logit - best).max(-30.0).exp());
    let total: f32 = logits.iter().sum();
    logits.iter_mut().for_each(|weight| *weight /= total);
    best + total.ln()
}

pub(super) fn update(model: &mut Sgmm, occupancies: &Occupancies) {
    for _ in 0..STEPS {
        let (before, mut step) = newton_step(model, occupancies);
        let start = model.weight_projections.clone();
        let improves = |_| {
            model.weight_projections = &start + &step;
            step /= 2.0;
            occupancies.total_objective(model) >= before
        };
        if !(0..HALVINGS).any(improves) {
            model.weight_projections = start;
            return;
        }
    }
}

/// The present objective, and the step that each projection would take if the others stood still.
fn newton_step(model: &Sgmm, occupancies: &Occupancies) -> (f64, DMatrix<f32>) {
    let size = model.subspace_size();
    let of_block = |block: Range<usize>| {
        let slope = occupancies.slope(model, block.clone());
        let products = packed::outer_products(size, model.states.vectors_of(block.clone()));
        let gradients = model.states.vectors.columns_range(block) * slope.excess.transpose();
        (slope.objectives.iter().sum::<f64>(), gradients, products * slope.curvature.transpose())
    };
    let blocks: Vec<_> = occupancies.blocks().map(of_block).collect();
    let sums = blocks.into_iter().reduce(|a, b| (a.0 + b.0, a.1 + b.1, a.2 + b.2));
    let (objective, gradients, curvatures) = sums.expect("a model has sub-states");
    let damping = second_moment(&model.states.vectors) * DAMPING_FRAMES;
    let mut steps = DMatrix::zeros(model.gaussians.len(), size);
    for (i, mut step) in steps.row_iter_mut().enumerate() {
        let curvature = packed::unpack(size, curvatures.column(i).as_slice()) + &damping;
        if let Some(curvature) = curvature.cholesky() {
            let gradient: DVector<f64> = gradients.column(i).map(f64::from);
            step.tr_copy_from(&curvature.solve(&gradient).cast::<f32>());
        }
    }
    (objective, steps)
}
