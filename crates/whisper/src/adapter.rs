//! Low-rank changes to frozen weights (Hu and others, 2022, equation 3).

use attune_kernels::{Matrix, Panels};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The three kinds of sublayer, in each of the two networks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Role {
    EncoderAttention,
    EncoderFeedForward,
    DecoderAttention,
    CrossAttention,
    DecoderFeedForward,
}

/// A linear layer's position within its sublayer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Side {
    Input,
    Output,
    /// The keys and values that cross-attention makes of the encoder's output.
    Memory,
}

/// Names one linear layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    pub role: Role,
    pub block: usize,
    pub side: Side,
}

/// Changes to some of the linear layers. The default changes none.
#[derive(Clone, Default)]
pub struct Adapter {
    changes: BTreeMap<Place, LowRank>,
}

#[derive(Clone)]
struct LowRank {
    rank: usize,
    down: Panels,
    up: Panels,
}

impl Adapter {
    /// Adds what the change at `place` makes of `input` to that layer's `output`.
    pub(crate) fn add_change(&self, place: Place, input: Matrix, output: &mut [f32]) {
        if let Some(LowRank { rank, down, up }) = self.changes.get(&place) {
            up.add_product(output, Matrix::new(&down.product(input), *rank));
        }
    }
}
