//! Low-rank changes to frozen weights (Hu and others, 2022, equation 3), and their gradient.

use crate::{Encoder, TextDecoder};
use attune_kernels::{Matrix, Panels};
use std::collections::BTreeMap;
use std::ops::Range;

/// The kinds of sublayer in the networks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    EncoderAttention,
    EncoderFeedForward,
    DecoderAttention,
    CrossAttention,
    DecoderFeedForward,
    /// These two belong to an encoder that serves the decoder alone.
    SecondEncoderAttention,
    SecondEncoderFeedForward,
}

/// A linear layer's position within its sublayer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Input,
    Output,
    /// The keys and values that cross-attention makes of the encoder's output.
    Memory,
}

/// Names one linear layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub role: Role,
    pub block: usize,
    pub side: Side,
}

/// One of the two thin matrices whose product is a layer's change. It has a row for each rank.
#[derive(Clone, Debug)]
pub struct Factor {
    /// Where it lies among an adapter's values.
    pub values: Range<usize>,
    /// The number of the layer's inputs for the first factor, and of its outputs for the second.
    pub width: usize,
}

impl Factor {
    fn of<'a>(&self, values: &'a [f32]) -> Matrix<'a> {
        Matrix::new(&values[self.values.clone()], self.width)
    }
}

/// The layers that are changed, and the order of their factors in one list of values. Stored voices
/// depend on that order.
#[derive(Clone, Default)]
pub struct Layout {
    rank: usize,
    layers: Vec<(Place, [Factor; 2])>,
}

impl Layout {
    pub fn new(encoders: &[&Encoder], decoder: &TextDecoder, rank: usize) -> Self {
        let mut end = 0;
        let mut factor = |width: usize| {
            let start = end;
            end += rank * width;
            Factor { values: start..end, width }
        };
        let layers = encoders.iter().flat_map(|encoder| encoder.adaptable_layers());
        let layers = layers.chain(decoder.adaptable_layers());
        let layers = layers.map(|layer| (layer.place, layer.shape().map(&mut factor)));
        Self { rank, layers: layers.collect() }
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The number of values.
    pub fn size(&self) -> usize {
        self.layers.last().map_or(0, |(_, [_, up])| up.values.end)
    }

    /// For each layer, the factor that projects its input down, and the one that projects that up.
    pub fn factors(&self) -> impl Iterator<Item = &[Factor; 2]> {
        self.layers.iter().map(|(_, factors)| factors)
    }
}

/// Changes to some of the linear layers. The default changes none.
#[derive(Default)]
pub struct Adapter {
    rank: usize,
    values: Vec<f32>,
    changes: BTreeMap<Place, Change>,
}

struct Change {
    factors: [Factor; 2],
    down: Panels,
    up: Panels,
}

impl Adapter {
    /// # Panics
    /// If the number of values is not the layout's.
    pub fn new(layout: &Layout, values: Vec<f32>) -> Self {
        assert_eq!(values.len(), layout.size());
        let change = |factors @ [down, up]: &[Factor; 2]| Change {
            factors: factors.clone(),
            down: Panels::new(down.of(&values).transposed()),
            up: Panels::new(up.of(&values)),
        };
        let changes = layout.layers.iter().map(|(place, factors)| (*place, change(factors)));
        Self { rank: layout.rank, changes: changes.collect(), values }
    }

    /// Adds what the change at `place` makes of `input` to that layer's `output`.
    pub(crate) fn add_change(&self, place: Place, input: Matrix, output: &mut [f32]) {
        if let Some(Change { down, up, .. }) = self.changes.get(&place) {
            up.add_product(output, Matrix::new(&down.product(input), self.rank));
        }
    }
}

/// The gradient of a loss with respect to an adapter's values, which backward passes add to.
pub struct Gradient<'a> {
    pub(crate) adapter: &'a Adapter,
    pub values: Vec<f32>,
}

impl<'a> Gradient<'a> {
    pub fn new(adapter: &'a Adapter) -> Self {
        Self { adapter, values: vec![0.0; adapter.values.len()] }
    }

    /// The backward pass of [`Adapter::add_change`]. It also adds to the errors of the input.
    pub(crate) fn add(
        &mut self,
        place: Place,
        input: Matrix,
        errors: Matrix,
        of_input: &mut [f32],
    ) {
        let Adapter { rank, values, changes } = self.adapter;
        let Some(change @ Change { factors: [down, up], .. }) = changes.get(&place) else { return };
        let narrow = change.down.product(input);
        let of_narrow = Panels::new(up.of(values).transposed()).product(errors);
        let [narrow, of_narrow] = [&narrow, &of_narrow].map(|rows| Matrix::new(rows, *rank));
        Panels::new(errors).add_product(&mut self.values[up.values.clone()], narrow.transposed());
        Panels::new(input)
            .add_product(&mut self.values[down.values.clone()], of_narrow.transposed());
        Panels::new(down.of(values)).add_product(of_input, of_narrow);
    }
}
