//! Back-propagation through the network.

use super::objective::Objective;
use super::stretch::Stretch;
use attune_core::features::network::{self, Layer};
use attune_core::features::{CEPSTRA, Frames};
use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut, Dyn};

/// The features are `linear` × the first layer's own input, plus `readout` × the last layer.
#[derive(Clone)]
pub(super) struct Weights {
    pub scales: [f32; CEPSTRA],
    pub layers: Vec<Layer>,
    pub linear: DMatrix<f32>,
    pub readout: DMatrix<f32>,
}

impl Weights {
    /// All that is learnt, in the order of [`Weights::gradient`].
    pub fn matrices(&mut self) -> Vec<&mut DMatrix<f32>> {
        let layers = self.layers.iter_mut().rev().map(|layer| &mut layer.weights);
        [&mut self.linear, &mut self.readout].into_iter().chain(layers).collect()
    }

    /// The loss over the stretches, and its gradient for each matrix.
    pub fn gradient(
        &self,
        stretches: &[Stretch],
        objective: &Objective,
    ) -> (f32, Vec<DMatrix<f32>>) {
        // The stretches are heard as one clip, and the frames that straddle two are ignored.
        let (before, after) = network::reach(&self.layers);
        let (mut input, mut truths) = (Vec::new(), Vec::new());
        for stretch in stretches {
            input.extend(stretch.input(&self.layers, &self.scales).values());
            truths.extend(stretch.truths().map(Some).chain((0..before + after).map(|_| None)));
        }
        let mut units = Frames::new(CEPSTRA, input);
        let mut passes = Vec::new();
        for layer in &self.layers {
            let stacked = layer.stack(&units);
            let sums = stacked.transformed(&layer.weights);
            units = layer.activate(sums.clone(), &units);
            passes.push((stacked, sums));
        }
        let first = before - self.layers[0].reach().0;
        let spliced = passes[0].0.slice(first..first + units.len());
        let mut features = spliced.transformed(&self.linear);
        add(features.values_mut(), units.transformed(&self.readout).values());

        let (loss, errors) = objective.gradient(&features, &truths);
        let mut gradients = vec![outer(&errors, &spliced, 0), outer(&errors, &units, 0)];
        let mut errors = errors.transformed(&self.readout.transpose());
        for (depth, (stacked, mut sums)) in passes.into_iter().enumerate().rev() {
            let pairs = sums.values_mut().iter_mut().zip(errors.values());
            pairs.for_each(|(sum, &error)| *sum = if *sum > 0.0 { error } else { 0.0 });
            gradients.push(outer(&sums, &stacked, 1));
            if depth > 0 {
                errors = pass_down(&self.layers[depth], &sums, &errors);
            }
        }
        (loss, gradients)
    }
}

/// The errors of a layer's input, from those of its weighted sums and of its output.
fn pass_down(layer: &Layer, of_sums: &Frames, of_output: &Frames) -> Frames {
    let ((before, after), dim) = (layer.reach(), (layer.weights.ncols() - 1) / layer.taps.len());
    let mut below = Frames::zeros(of_sums.len() + before + after, dim);
    if layer.is_residual() {
        add(&mut below.values_mut()[before * dim..], of_output.values());
    }
    let units = layer.weights.nrows();
    for (offset, weights) in layer.offsets().zip(layer.weights.as_slice().chunks(units * dim)) {
        let shifted = &mut below.values_mut()[offset * dim..];
        let mut shifted = DMatrixViewMut::from_slice(shifted, dim, of_sums.len());
        shifted.gemm(1.0, &transposed(weights, units), &of_sums.columns(), 1.0);
    }
    below
}

/// The sum over frames of `errors × inputsᵀ`, with `biases` more columns for a constant input.
fn outer(errors: &Frames, inputs: &Frames, biases: usize) -> DMatrix<f32> {
    let mut product = DMatrix::zeros(errors.dim(), inputs.dim() + biases);
    let inputs_by_row = transposed(inputs.values(), inputs.dim());
    product.columns_mut(0, inputs.dim()).gemm(1.0, &errors.columns(), &inputs_by_row, 0.0);
    let bias = &mut product.as_mut_slice()[errors.dim() * inputs.dim()..];
    errors.rows().for_each(|errors| add(bias, errors));
    product
}

/// The transpose of a matrix with columns of this length, without a copy.
pub(super) fn transposed(values: &[f32], length: usize) -> DMatrixView<'_, f32, Dyn, Dyn> {
    DMatrixView::from_slice_with_strides(values, values.len() / length, length, length, 1)
}

fn add(sums: &mut [f32], values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}
