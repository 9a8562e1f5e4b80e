//! Products of a fixed matrix with a few vectors at a time, where a general routine would spend
//! longer rearranging the matrix than multiplying by it.

use attune_kernels::exp;
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use nalgebra::DMatrix;

pub(super) const LANES: usize = 16;
/// Vectors multiplied at once: as many running sums as fit in registers.
const GROUP: usize = if cfg!(target_arch = "wasm32") { 2 } else { 4 };

pub(super) type Lanes = [f32; LANES];

/// One column of a panel, which is [`LANES`] rows of a matrix. It fills a cache line exactly.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Column(pub Lanes);

/// A matrix cut into panels, the last padded with zeros.
pub(super) struct Panels {
    width: usize,
    columns: Vec<Column>,
}

impl Panels {
    pub fn new(matrix: &DMatrix<f32>) -> Self {
        let width = matrix.ncols();
        let mut columns = vec![Column::default(); matrix.nrows().div_ceil(LANES) * width];
        for (c, column) in matrix.as_slice().chunks_exact(matrix.nrows()).enumerate() {
            for (panel, values) in column.chunks(LANES).enumerate() {
                columns[panel * width + c].0[..values.len()].copy_from_slice(values);
            }
        }
        Self { width, columns }
    }

    /// The length of a product, padding included.
    pub fn height(&self) -> usize {
        self.columns.len() / self.width * LANES
    }

    /// The product with each of the vectors in `inputs`, one after another.
    pub fn times<'a>(&self, level: Level, inputs: &[f32], out: &'a mut Vec<Lanes>) -> &'a [f32] {
        let panels = self.height() / LANES;
        out.resize(inputs.len() / self.width * panels, [0.0; LANES]);
        dispatch!(level, simd => {
            for (at, panel) in self.columns.chunks_exact(self.width).enumerate().take(out.len()) {
                multiply(simd, panel, inputs, &mut out[at..], panels);
            }
        });
        out.as_flattened()
    }
}

/// Writes the product of `panel` with the n-th vector of `inputs` to `out[n × stride]`.
#[inline(always)]
pub(super) fn multiply<S: Simd>(
    simd: S,
    panel: &[Column],
    mut inputs: &[f32],
    out: &mut [Lanes],
    stride: usize,
) {
    let (width, zero) = (panel.len(), f32x16::splat(simd, 0.0));
    let mut at = 0;
    while let Some((group, rest)) = inputs.split_at_checked(GROUP * width) {
        let vectors: [&[f32]; GROUP] = std::array::from_fn(|n| &group[n * width..][..width]);
        let mut sums = [zero; GROUP];
        for (c, column) in panel.iter().enumerate() {
            let column = f32x16::load_array_ref(simd, &column.0);
            for n in 0..GROUP {
                sums[n] = column.mul_add(vectors[n][c], sums[n]);
            }
        }
        for sum in sums {
            out[at] = sum.to_array();
            at += stride;
        }
        inputs = rest;
    }
    while let Some((vector, rest)) = inputs.split_at_checked(width) {
        // Several running sums shorten the chain of dependent additions.
        let mut sums = [zero; GROUP];
        let (columns, last_columns) = panel.as_chunks::<GROUP>();
        let (values, last_values) = vector.as_chunks::<GROUP>();
        for (columns, values) in columns.iter().zip(values) {
            for n in 0..GROUP {
                sums[n] = f32x16::load_array_ref(simd, &columns[n].0).mul_add(values[n], sums[n]);
            }
        }
        let mut total = zero;
        for (column, &value) in last_columns.iter().zip(last_values) {
            total = f32x16::load_array_ref(simd, &column.0).mul_add(value, total);
        }
        for sum in sums {
            total += sum;
        }
        out[at] = total.to_array();
        (at, inputs) = (at + stride, rest);
    }
}

/// Replaces each logarithm by its value relative to the greatest, and returns the log of their sum.
#[inline(always)]
pub(super) fn log_sum_exp<S: Simd>(simd: S, logs: &mut [Lanes]) -> f32 {
    let mut best = f32x16::splat(simd, f32::MIN);
    for lanes in logs.iter() {
        best = best.max(f32x16::load_array_ref(simd, lanes));
    }
    let best = best.reduce_max();
    let mut sum = f32x16::splat(simd, 0.0);
    for lanes in logs {
        let ratios = exp(simd, f32x16::load_array_ref(simd, lanes) - best);
        sum += ratios;
        *lanes = ratios.to_array();
    }
    best + sum.reduce_sum().ln()
}
