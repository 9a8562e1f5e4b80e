//! The layers that the encoder and the decoder are both made of. Values are slices of rows, and
//! their *errors* are the gradient of a loss with respect to them.

mod attention;
mod attention_backward;
mod sublayer;

pub use attention::{KeysAndValues, self_attention};
pub use attention_backward::{Keys, attention_backward, self_attention_backward};
pub use sublayer::{Sublayer, Traces};

use crate::adapter::{Adapter, Gradient, Place};
use crate::{LinearFile, Norm};
use attune_kernels::{Linear, Matrix, multiply, normalise, normalise_backward};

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
