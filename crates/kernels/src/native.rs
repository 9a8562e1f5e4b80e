//! x86 and ARM, through libraries that choose their instructions at run time.

use crate::Matrix;
use nalgebra::{DMatrixView, DMatrixViewMut, Dyn};
use rten_gemm::{GemmExecutor, GemmInputA, GemmInputB, GemmOptions, PackedBMatrix};
use rten_tensor::NdTensorView;

/// Long float sums are split into runs of this many terms, as the library behind [`add_product`]
/// splits them, so that all products round alike.
pub const SUMMED_AT_ONCE: usize = 256;

/// An integer product takes about as long for this many rows as for one.
pub const ROWS_AT_ONCE: usize = 6;

pub fn add_product(sums: &mut [f32], left: Matrix, right: Matrix) {
    // nalgebra keeps columns together, so it computes the transpose.
    fn transposed(m: Matrix<'_>) -> DMatrixView<'_, f32, Dyn, Dyn> {
        let (rows, columns) = (m.columns, m.rows);
        DMatrixView::from_slice_with_strides(m.values, rows, columns, m.column_stride, m.row_stride)
    }
    // Its own loop for small matrices takes no account of strides.
    if left.rows.min(left.columns).min(right.columns) <= 5 {
        for (row, sums) in sums.chunks_exact_mut(right.columns).enumerate() {
            for k in 0..left.columns {
                let x = left.at(row, k);
                sums.iter_mut().enumerate().for_each(|(c, sum)| *sum += x * right.at(k, c));
            }
        }
        return;
    }
    let mut sums = DMatrixViewMut::from_slice(sums, right.columns, left.rows);
    sums.gemm(1.0, &transposed(right), &transposed(left), 1.0);
}

/// Integer weights, laid out for the processor.
pub struct Packed {
    weights: PackedBMatrix<i8>,
    /// The sum of each output's weights.
    totals: Vec<i32>,
}

impl Packed {
    /// `codes` has a row of `inputs` for each output.
    pub fn new(codes: &[i8], inputs: usize) -> Self {
        let weights = NdTensorView::from_data([codes.len() / inputs, inputs], codes);
        let total = |row: &[i8]| row.iter().copied().map(i32::from).sum();
        Self {
            weights: GemmExecutor::<u8, i8, i32>::new().prepack_b(weights.transposed()),
            totals: codes.chunks_exact(inputs).map(total).collect(),
        }
    }

    /// Writes each row of `codes`, less its zero point, times the weights.
    pub fn multiply(&self, codes: &[u8], zero_points: &[u8], out: &mut [i32]) {
        let rows = NdTensorView::from_data([zero_points.len(), self.weights.rows()], codes);
        let (rows, weights) = (GemmInputA::Unpacked(rows), GemmInputB::Packed(&self.weights));
        GemmExecutor::<u8, i8, i32>::new()
            .gemm(out, rows, weights, GemmOptions::default())
            .expect("the caller made the shapes");
        // Given zero points, rten-gemm 0.27 applies those of the first few rows to all.
        for (sums, &zero) in out.chunks_exact_mut(self.totals.len()).zip(zero_points) {
            let pairs = sums.iter_mut().zip(&self.totals);
            pairs.for_each(|(sum, total)| *sum -= i32::from(zero) * total);
        }
    }
}

/// Integer weights whose rows can also be read. The library hides its layout, so they are kept twice.
pub struct Table {
    packed: Packed,
    codes: Vec<i8>,
}

impl Table {
    pub fn new(codes: Vec<i8>, inputs: usize) -> Self {
        Self { packed: Packed::new(&codes, inputs), codes }
    }

    pub fn packed(&self) -> &Packed {
        &self.packed
    }

    pub fn row(&self, output: usize) -> impl Iterator<Item = i8> {
        let inputs = self.packed.weights.rows();
        self.codes[output * inputs..][..inputs].iter().copied()
    }
}
