//! The layers that the encoder and the decoder are both made of. Values are slices of rows.

mod attention;

pub use attention::{KeysAndValues, self_attention};

use crate::adapter::{Adapter, Place, Role, Side};
use crate::{BlockFile, LinearFile, Norm};
use attune_kernels::{Linear, Matrix, add, gelu, normalise};

/// `x + output(mix(input(norm(x))))`: a pre-norm residual sublayer. It is an attention block or a
/// feed-forward block according to the `mix` that it is given.
pub struct Sublayer {
    norm: Norm,
    input: Projection,
    output: Projection,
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
        hidden: &mut [f32],
        adapter: &Adapter,
        mix: impl FnOnce(Vec<f32>) -> Vec<f32>,
    ) {
        let projected = self.input.forward(&self.norm.forward(hidden), adapter);
        add(hidden, &self.output.forward(&mix(projected), adapter));
    }
}

/// The mix of a feed-forward block.
pub fn activation(mut units: Vec<f32>) -> Vec<f32> {
    gelu(&mut units);
    units
}

/// A frozen linear layer, which an adapter may change.
pub struct Projection {
    place: Place,
    linear: Linear,
}

impl Projection {
    pub fn new(place: Place, file: LinearFile) -> Self {
        Self { place, linear: file.unpack() }
    }

    pub fn forward(&self, input: &[f32], adapter: &Adapter) -> Vec<f32> {
        let mut output = self.linear.forward(input);
        adapter.add_change(self.place, Matrix::new(input, self.linear.inputs()), &mut output);
        output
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
}
