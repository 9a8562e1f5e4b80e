//! The layers that the encoder and the decoder are both made of. Values are slices of rows, and
//! their *errors* are the gradient of a loss with respect to them.

mod attention;
mod attention_backward;

pub use attention::{KeysAndValues, self_attention};
pub use attention_backward::{Keys, attention_backward, self_attention_backward};

use crate::adapter::{Adapter, Gradient, Place, Role, Side};
use crate::{BlockFile, LinearFile, Norm};
use attune_kernels::{
    Linear, Matrix, add, gelu, gelu_slope, multiply, normalise, normalise_backward,
};

/// `x + output(mix(input(norm(x))))`: a pre-norm residual sublayer. It is an attention block or a
/// feed-forward block according to the `mix` that it is given.
pub struct Sublayer {
    norm: Norm,
    pub input: Projection,
    pub output: Projection,
}

/// What a sublayer's backward pass needs of its forward pass.
pub struct Trace {
    input: Vec<f32>,
    projected: Vec<f32>,
    mixed: Vec<f32>,
}

impl Sublayer {
    pub fn new(role: Role, block: usize, norm: Norm, [input, output]: [LinearFile; 2]) -> Self {
        let projection = |side, file| Projection::new(Place { role, block, side }, file);
        Self {
            norm,
            input: projection(Side::Input, input),
            output: projection(Side::Output, output),
        }
    }

    /// A block's self-attention and its feed-forward block.
    pub fn pair(roles: [Role; 2], block: usize, file: BlockFile) -> [Self; 2] {
        let attention = [file.attention_in, file.attention_out];
        let feed_forward = [file.feed_forward_in, file.feed_forward_out];
        [
            Self::new(roles[0], block, file.attention_norm, attention),
            Self::new(roles[1], block, file.feed_forward_norm, feed_forward),
        ]
    }

    pub fn forward(
        &self,
        hidden: &mut Vec<f32>,
        adapter: &Adapter,
        mix: impl FnOnce(&[f32]) -> Vec<f32>,
    ) -> Trace {
        let projected = self.input.forward(&self.norm.forward(hidden), adapter);
        let mixed = mix(&projected);
        let mut output = self.output.forward(&mixed, adapter);
        add(&mut output, hidden);
        Trace { input: std::mem::replace(hidden, output), projected, mixed }
    }

    /// Turns the output's `errors` into the input's. `mix_backward` is given the mix's input and its
    /// output's errors, and returns its input's.
    pub fn backward(
        &self,
        Trace { input, projected, mixed }: Trace,
        errors: &mut [f32],
        gradient: &mut Gradient,
        mix_backward: impl FnOnce(Vec<f32>, &[f32]) -> Vec<f32>,
    ) {
        let of_projected = mix_backward(projected, &self.output.backward(&mixed, errors, gradient));
        let of_normalised =
            self.input.backward(&self.norm.forward(&input), &of_projected, gradient);
        add(errors, &self.norm.backward(&input, of_normalised));
    }
}

/// The mix of a feed-forward block.
pub fn activation(sums: &[f32]) -> Vec<f32> {
    let mut units = sums.to_vec();
    gelu(&mut units);
    units
}

pub fn activation_backward(mut sums: Vec<f32>, errors: &[f32]) -> Vec<f32> {
    gelu_slope(&mut sums);
    multiply(&mut sums, errors);
    sums
}

/// A frozen linear layer, which an adapter may change.
pub struct Projection {
    pub place: Place,
    linear: Linear,
}

impl Projection {
    pub fn new(place: Place, file: LinearFile) -> Self {
        Self { place, linear: file.unpack() }
    }

    /// The numbers of its inputs and of its outputs.
    pub fn shape(&self) -> [usize; 2] {
        [self.linear.inputs(), self.linear.outputs()]
    }

    pub fn forward(&self, input: &[f32], adapter: &Adapter) -> Vec<f32> {
        let mut output = self.linear.forward(input);
        adapter.add_change(self.place, Matrix::new(input, self.linear.inputs()), &mut output);
        output
    }

    /// The errors of the input, from those of the output.
    pub fn backward(&self, input: &[f32], errors: &[f32], gradient: &mut Gradient) -> Vec<f32> {
        let ([inputs, outputs], mut of_input) = (self.shape(), self.linear.backward(errors));
        gradient.add(
            self.place,
            Matrix::new(input, inputs),
            Matrix::new(errors, outputs),
            &mut of_input,
        );
        of_input
    }
}

impl Norm {
    pub(crate) fn forward(&self, input: &[f32]) -> Vec<f32> {
        let mut output = input.to_vec();
        for row in output.chunks_exact_mut(self.gains.len()) {
            normalise(row);
            let terms = row.iter_mut().zip(&self.gains).zip(&self.biases);
            terms.for_each(|((x, gain), bias)| *x = *x * gain + bias);
        }
        output
    }

    /// The errors of the input, from those of the output.
    pub(crate) fn backward(&self, input: &[f32], mut errors: Vec<f32>) -> Vec<f32> {
        let width = self.gains.len();
        for (input, errors) in input.chunks_exact(width).zip(errors.chunks_exact_mut(width)) {
            multiply(errors, &self.gains);
            normalise_backward(input, errors);
        }
        errors
    }
}
