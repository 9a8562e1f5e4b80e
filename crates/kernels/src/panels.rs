//! A float matrix laid out once for many products, however few rows each has.

use crate::processor::SUMMED_AT_ONCE;
use crate::{Float, Matrix};
use core::array::from_fn;
use fearless_simd::{Level, dispatch, f32x16, prelude::*};

const LANES: usize = 16;

/// The right-hand side of a product, as panels of sixteen columns that are each read in one sweep.
#[derive(Clone)]
pub struct Panels<F = f32> {
    values: Vec<[F; LANES]>,
    rows: usize,
    columns: usize,
}

impl Panels {
    pub fn new(matrix: Matrix) -> Self {
        Self::rounded(matrix)
    }
}

impl<F: Float> Panels<F> {
    pub fn rounded(matrix: Matrix) -> Self {
        let Matrix { rows, columns, row_stride, column_stride, .. } = matrix;
        let mut values = vec![[F::default(); LANES]; rows * columns.div_ceil(LANES)];
        for (panel, first) in values.chunks_exact_mut(rows.max(1)).zip((0..).step_by(LANES)) {
            for (row, lanes) in panel.iter_mut().enumerate() {
                let from = &matrix.values[row * row_stride + first * column_stride..];
                match from.first_chunk() {
                    Some(whole) if column_stride == 1 && first + LANES <= columns => {
                        *lanes = whole.map(F::narrow);
                    }
                    _ => (0..LANES.min(columns - first))
                        .for_each(|lane| lanes[lane] = F::narrow(from[lane * column_stride])),
                }
            }
        }
        Self { values, rows, columns }
    }

    /// `left × self`.
    pub fn product(&self, left: Matrix) -> Vec<f32> {
        let mut sums = vec![0.0; left.rows * self.columns];
        self.add_product(&mut sums, left);
        sums
    }

    /// Adds `left × self` to `sums`. A row's result does not depend on the rows beside it.
    ///
    /// # Panics
    /// If the shapes do not fit.
    pub fn add_product(&self, sums: &mut [f32], left: Matrix) {
        assert!(left.columns == self.rows && sums.len() == left.rows * self.columns);
        if left.column_stride != 1 {
            return self.add_product(sums, Matrix::new(&left.to_vec(), self.rows));
        }
        if !self.values.is_empty() {
            dispatch!(Level::new(), simd => self.add_tiles(simd, sums, left));
        }
    }

    #[inline(always)]
    fn add_tiles<S: Simd>(&self, simd: S, sums: &mut [f32], left: Matrix) {
        // Eight running sums hide the latency of an addition, and fit in any processor's registers.
        let tallest = S::f32s::LEN / 2;
        let mut row = 0;
        while row < left.rows {
            let (sums, from) = (&mut sums[row * self.columns..], left.rows(row..left.rows));
            row += match from.rows.min(tallest) {
                8.. => self.add_tile::<S, 8>(simd, sums, from),
                4.. => self.add_tile::<S, 4>(simd, sums, from),
                2.. => self.add_tile::<S, 2>(simd, sums, from),
                _ => self.add_tile::<S, 1>(simd, sums, from),
            };
        }
    }

    /// Multiplies the first `ROWS` rows of `left`, and returns that number.
    #[inline(always)]
    fn add_tile<S: Simd, const ROWS: usize>(
        &self,
        simd: S,
        sums: &mut [f32],
        left: Matrix,
    ) -> usize {
        for (panel, column) in self.values.chunks_exact(self.rows).zip((0..).step_by(LANES)) {
            for (block, first) in panel.chunks(SUMMED_AT_ONCE).zip((0..).step_by(SUMMED_AT_ONCE)) {
                let rows: [&[f32]; ROWS] =
                    from_fn(|row| &left.values[row * left.row_stride + first..][..block.len()]);
                let mut tile = [f32x16::splat(simd, 0.0); ROWS];
                for k in 0..block.len() {
                    let weights =
                        f32x16::load_array_ref(simd, &from_fn(|lane| block[k][lane].widen()));
                    for row in 0..ROWS {
                        tile[row] = weights.mul_add(rows[row][k], tile[row]);
                    }
                }
                for (row, products) in tile.into_iter().enumerate() {
                    let sums = &mut sums[row * self.columns..][column..self.columns];
                    match sums.first_chunk_mut() {
                        Some(sums) => {
                            (f32x16::load_array_ref(simd, sums) + products).store_array(sums);
                        }
                        None => crate::add(sums, products.as_slice()),
                    }
                }
            }
        }
        ROWS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_matches_the_definition() {
        let values = |count: usize| Vec::from_iter((0..count).map(|i| (i as f32 * 0.7).sin()));
        for (rows, depth, columns) in [(1, 3, 1), (3, 9, 16), (15, 300, 19), (40, 5, 33)] {
            let (left, right) = (values(rows * depth), values(columns * depth));
            let views = |values, rows, columns| {
                [Matrix::new(values, columns), Matrix::new(values, rows).transposed()]
            };
            for left in views(&left, rows, depth) {
                for right in views(&right, depth, columns) {
                    let mut sums = vec![1.0; rows * columns];
                    Panels::new(right).add_product(&mut sums, left);
                    for (at, sum) in sums.iter().enumerate() {
                        let term = |k| left.at(at / columns, k) * right.at(k, at % columns);
                        assert!((sum - 1.0 - (0..depth).map(term).sum::<f32>()).abs() < 1e-3);
                    }
                }
            }
        }
    }
}
