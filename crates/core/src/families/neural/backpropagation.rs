//! Back-propagation through time-delay layers.

use attune_hmm::features::Frames;
use attune_hmm::features::network::Layer;
use attune_kernels::{Matrix, add, add_product};
use nalgebra::DMatrix;

/// A forward pass, with what the backward pass needs of it.
pub struct Pass {
    /// Each layer's stacked input and weighted sums.
    layers: Vec<(Frames, Frames)>,
    pub output: Frames,
}

impl Pass {
    pub fn forward(layers: &[Layer], input: Frames) -> Self {
        let mut pass = Self { layers: Vec::new(), output: input };
        for layer in layers {
            let stacked = layer.stack(&pass.output);
            let sums = stacked.transformed(&layer.weights);
            pass.output = layer.activate(sums.clone(), &pass.output);
            pass.layers.push((stacked, sums));
        }
        pass
    }

    /// The first layer's input, with its context frames stacked.
    pub fn stacked_input(&self) -> &Frames {
        &self.layers[0].0
    }

    /// The gradient of each layer's weights, the last layer first, given the output's errors.
    pub fn backward(self, layers: &[Layer], mut errors: Frames) -> Vec<DMatrix<f32>> {
        let mut gradients = Vec::new();
        for (depth, (stacked, sums)) in self.layers.into_iter().enumerate().rev() {
            let of_sums = errors_of_sums(sums, &errors);
            gradients.push(outer(&of_sums, &stacked, 1));
            if depth > 0 {
                errors = pass_down(&layers[depth], &of_sums, &errors);
            }
        }
        gradients
    }

    /// The errors of the input, given the output's.
    pub(super) fn input_errors(self, layers: &[Layer], errors: Frames) -> Frames {
        self.layers.into_iter().zip(layers).rfold(errors, |errors, ((_, sums), layer)| {
            pass_down(layer, &errors_of_sums(sums, &errors), &errors)
        })
    }
}

/// A rectifier passes errors back only where it was open.
fn errors_of_sums(mut sums: Frames, errors: &Frames) -> Frames {
    let pairs = sums.values_mut().iter_mut().zip(errors.values());
    pairs.for_each(|(sum, &error)| *sum = if *sum > 0.0 { error } else { 0.0 });
    sums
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
        let shifted = &mut below.values_mut()[offset * dim..][..of_sums.len() * dim];
        add_product(shifted, rows(of_sums), Matrix::new(weights, units).transposed());
    }
    below
}

/// The errors of the first `inputs` inputs of a linear or affine map.
pub fn input_errors(errors: &Frames, weights: &DMatrix<f32>, inputs: usize) -> Frames {
    let mut below = Frames::zeros(errors.len(), inputs);
    let weights = Matrix::new(&weights.as_slice()[..inputs * errors.dim()], errors.dim());
    add_product(below.values_mut(), rows(errors), weights.transposed());
    below
}

/// The sum over frames of `errors × inputsᵀ`, with `biases` more columns for a constant input.
pub fn outer(errors: &Frames, inputs: &Frames, biases: usize) -> DMatrix<f32> {
    let mut product = DMatrix::zeros(errors.dim(), inputs.dim() + biases);
    let (weights, bias) = product.as_mut_slice().split_at_mut(errors.dim() * inputs.dim());
    add_product(weights, rows(inputs).transposed(), rows(errors));
    errors.rows().for_each(|errors| add(bias, errors));
    product
}

fn rows(frames: &Frames) -> Matrix<'_> {
    Matrix::new(frames.values(), frames.dim())
}
