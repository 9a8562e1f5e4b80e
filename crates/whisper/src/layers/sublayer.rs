//! The two kinds of sublayer in a transformer's block, forwards and backwards.

use super::Projection;
use crate::adapter::{Adapter, Gradient, Place, Role, Side};
use crate::{BlockFile, LinearFile, Norm};
use attune_kernels::{Bfloat, add, gelu, gelu_slope, multiply, narrowed, widened};

/// A feed-forward block takes this many rows at a time, which bounds the memory of its wide layer.
const ROWS_AT_ONCE: usize = 252;

/// `x + output(mix(input(norm(x))))`: a pre-norm residual sublayer. Its `mix` is attention, or in a
/// feed-forward block an activation.
pub struct Sublayer {
    norm: Norm,
    pub input: Projection,
    pub output: Projection,
}

/// What backward passes need of their forward passes. They take it in the reverse order. It is
/// most of the memory of training, and a gradient needs no more than 16 bits of it.
#[derive(Default)]
pub struct Traces(Vec<Box<[Bfloat]>>);

impl Traces {
    fn push(&mut self, values: &[f32]) {
        self.0.push(narrowed(values));
    }

    fn pop(&mut self) -> Vec<f32> {
        widened(&self.0.pop().expect("the backward pass mirrors the forward pass"))
    }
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

    pub fn attend(
        &self,
        hidden: &mut [f32],
        adapter: &Adapter,
        traces: Option<&mut Traces>,
        attention: impl FnOnce(&[f32]) -> Vec<f32>,
    ) {
        let projected = self.input.forward(&self.norm.forward(hidden), adapter);
        let mixed = attention(&projected);
        if let Some(traces) = traces {
            [&*hidden, &projected, &mixed].into_iter().for_each(|values| traces.push(values));
        }
        add(hidden, &self.output.forward(&mixed, adapter));
    }

    /// Turns the output's `errors` into the input's. `attention_backward` is given the attention's
    /// input and its output's errors, and returns its input's.
    pub fn attend_backward(
        &self,
        errors: &mut [f32],
        traces: &mut Traces,
        gradient: &mut Gradient,
        attention_backward: impl FnOnce(&[f32], &[f32]) -> Vec<f32>,
    ) {
        let of_mixed = self.output.backward(&traces.pop(), errors, gradient);
        let of_projected = attention_backward(&traces.pop(), &of_mixed);
        self.input_backward(&traces.pop(), &of_projected, errors, gradient);
    }

    pub fn feed_forward(
        &self,
        hidden: &mut [f32],
        adapter: &Adapter,
        mut traces: Option<&mut Traces>,
    ) {
        for hidden in hidden.chunks_mut(ROWS_AT_ONCE * self.width()) {
            let mut units = self.input.forward(&self.norm.forward(hidden), adapter);
            if let Some(traces) = &mut traces {
                traces.push(hidden);
                traces.push(&units);
            }
            gelu(&mut units);
            add(hidden, &self.output.forward(&units, adapter));
        }
    }

    /// Turns the output's `errors` into the input's.
    pub fn feed_backward(&self, errors: &mut [f32], traces: &mut Traces, gradient: &mut Gradient) {
        for errors in errors.chunks_mut(ROWS_AT_ONCE * self.width()).rev() {
            let mut units = traces.pop();
            let mut of_sums = units.clone();
            gelu(&mut units);
            gelu_slope(&mut of_sums);
            multiply(&mut of_sums, &self.output.backward(&units, errors, gradient));
            self.input_backward(&traces.pop(), &of_sums, errors, gradient);
        }
    }

    /// Adds to `errors` those that come back through the input's projection and the norm.
    fn input_backward(
        &self,
        input: &[f32],
        of_projected: &[f32],
        errors: &mut [f32],
        gradient: &mut Gradient,
    ) {
        let of_normalised = self.input.backward(&self.norm.forward(input), of_projected, gradient);
        add(errors, &self.norm.backward(input, of_normalised));
    }

    fn width(&self) -> usize {
        self.norm.gains.len()
    }
}
