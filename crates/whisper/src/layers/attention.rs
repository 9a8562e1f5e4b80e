//! Multi-head scaled dot-product attention (Vaswani and others, 2017, equation 1), in which each
//! key counts as `exp(log_weight)` keys.

use attune_kernels::{Float, Matrix, Panels, in_parallel, softmax};

/// Queries are taken this many at a time, so that their scores stay in the processor's cache.
const QUERIES_AT_ONCE: usize = 32;

/// What queries attend to, laid out for any number of them.
pub struct KeysAndValues<F> {
    /// Each head's keys, transposed, and its values.
    heads: Vec<[Panels<F>; 2]>,
    head_width: usize,
}

impl<F: Float> KeysAndValues<F> {
    /// Each row of `both` holds a key and then its value.
    pub fn new(both: Matrix, heads: usize) -> Self {
        let head_width = both.width() / (2 * heads);
        let of_head = |head: usize| both.columns(head * head_width, head_width);
        let pack = |head| [of_head(head).transposed(), of_head(heads + head)].map(Panels::rounded);
        // On this thread, so that the allocator can reuse the room of its earlier work.
        Self { heads: (0..heads).map(pack).collect(), head_width }
    }

    /// For each row of `queries`, the heads' mixtures of values side by side.
    pub fn attend(&self, queries: Matrix, log_weights: &[f32]) -> Vec<f32> {
        let batch = |number: usize| {
            let first = number * QUERIES_AT_ONCE;
            let rows = first..queries.height().min(first + QUERIES_AT_ONCE);
            self.attend_to_few(queries.rows(rows), log_weights)
        };
        in_parallel(queries.height().div_ceil(QUERIES_AT_ONCE), batch).concat()
    }

    fn attend_to_few(&self, queries: Matrix, log_weights: &[f32]) -> Vec<f32> {
        let (size, count) = (self.head_width, log_weights.len());
        let mut attended = vec![0.0; queries.height() * queries.width()];
        let mut scores = vec![0.0; queries.height() * count];
        for ([keys, values], first) in self.heads.iter().zip((0..).step_by(size)) {
            let mut own = queries.columns(first, size).to_vec();
            own.iter_mut().for_each(|query| *query *= (size as f32).sqrt().recip());
            scores.chunks_exact_mut(count).for_each(|row| row.copy_from_slice(log_weights));
            keys.add_product(&mut scores, Matrix::new(&own, size));
            for row in scores.chunks_exact_mut(count) {
                softmax(row);
            }
            let mixed = values.product(Matrix::new(&scores, count));
            let rows = attended.chunks_exact_mut(queries.width()).zip(mixed.chunks_exact(size));
            rows.for_each(|(row, mixed)| row[first..][..size].copy_from_slice(mixed));
        }
        attended
    }
}

/// Every row attends to every row. Each row of `projected` holds a query, a key and a value.
pub fn self_attention(projected: &[f32], heads: usize, log_weights: &[f32]) -> Vec<f32> {
    let width = projected.len() / (3 * log_weights.len());
    let projected = Matrix::new(projected, 3 * width);
    KeysAndValues::<f32>::new(projected.columns(width, 2 * width), heads)
        .attend(projected.columns(0, width), log_weights)
}
