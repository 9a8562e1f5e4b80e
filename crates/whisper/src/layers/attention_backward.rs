//! The backward pass of attention. It computes the weights again, a few queries at a time, so that
//! the whole square of them is never kept (Dao and others, 2022, appendix B.2).

use attune_kernels::{Matrix, Panels, dot, in_parallel, softmax};

const QUERIES_AT_ONCE: usize = 64;

/// How much each key counts for a query.
#[derive(Clone, Copy)]
pub enum Keys<'a> {
    /// Each has this log weight.
    Weighted(&'a [f32]),
    /// Those after the query do not count.
    Causal,
}

impl Keys<'_> {
    fn write_log_weights(self, query: usize, row: &mut [f32]) {
        match self {
            Self::Weighted(log_weights) => row.copy_from_slice(log_weights),
            Self::Causal => row[query + 1..].fill(f32::MIN),
        }
    }
}

/// The errors of the `queries` and of `both` the keys and the values, from those of the output.
pub fn attention_backward(
    queries: Matrix,
    both: Matrix,
    heads: usize,
    keys: Keys,
    errors: &[f32],
) -> [Vec<f32>; 2] {
    let [of_queries, of_keys, of_values] = by_head(queries, both, heads, keys, errors);
    let size = queries.width() / heads;
    [side_by_side(&of_queries, size), side_by_side(&[of_keys, of_values].concat(), size)]
}

/// As [`attention_backward`], where each row of `projected` holds a query, a key and a value.
pub fn self_attention_backward(
    projected: Matrix,
    heads: usize,
    keys: Keys,
    errors: &[f32],
) -> Vec<f32> {
    let width = projected.width() / 3;
    let (queries, both) = (projected.columns(0, width), projected.columns(width, 2 * width));
    side_by_side(&by_head(queries, both, heads, keys, errors).concat(), width / heads)
}

/// Each head's errors of the queries, of the keys and of the values.
fn by_head(
    queries: Matrix,
    both: Matrix,
    heads: usize,
    keys: Keys,
    errors: &[f32],
) -> [Vec<Vec<f32>>; 3] {
    let (size, errors) = (queries.width() / heads, Matrix::new(errors, queries.width()));
    let of_head = |head: usize| {
        let [queries, errors] = [queries, errors].map(|all| all.columns(head * size, size));
        let both = [head, heads + head].map(|at| both.columns(at * size, size));
        one_head(queries, both, keys, errors)
    };
    let mut results = in_parallel(heads, of_head);
    [0, 1, 2].map(|kind| results.iter_mut().map(|head| std::mem::take(&mut head[kind])).collect())
}

fn one_head(
    queries: Matrix,
    [keys, values]: [Matrix; 2],
    counted: Keys,
    errors: Matrix,
) -> [Vec<f32>; 3] {
    let (size, count) = (queries.width(), keys.height());
    let scale = (size as f32).sqrt().recip();
    let [keys, by_keys, by_values] =
        [keys, keys.transposed(), values.transposed()].map(Panels::new);
    let mut of_queries = Vec::new();
    // These two are summed transposed, since products are fastest along the longer side.
    let [mut of_keys, mut of_values] = [(); 2].map(|()| vec![0.0; size * count]);
    for first in (0..queries.height()).step_by(QUERIES_AT_ONCE) {
        let rows = first..queries.height().min(first + QUERIES_AT_ONCE);
        let scaled =
            Vec::from_iter(queries.rows(rows.clone()).to_vec().into_iter().map(|x| scale * x));
        let (scaled, errors) = (Matrix::new(&scaled, size), errors.rows(rows.clone()));

        let mut weights = vec![0.0; rows.len() * count];
        let own = rows.zip(weights.chunks_exact_mut(count));
        own.for_each(|(query, row)| counted.write_log_weights(query, row));
        by_keys.add_product(&mut weights, scaled);

        let mut of_scores = by_values.product(errors);
        for (weights, row) in weights.chunks_exact_mut(count).zip(of_scores.chunks_exact_mut(count))
        {
            softmax(weights);
            let mean = dot(weights, row);
            // Weights that vanish would make subnormal products, which are very slow.
            weights.iter_mut().for_each(|w| *w = if *w > 1e-9 { *w } else { 0.0 });
            row.iter_mut()
                .zip(weights)
                .for_each(|(error, weight)| *error = *weight * (*error - mean));
        }
        let [weights, of_scores] = [&weights, &of_scores].map(|rows| Matrix::new(rows, count));
        of_queries.extend(keys.product(of_scores).into_iter().map(|x| scale * x));
        Panels::new(of_scores).add_product(&mut of_keys, scaled.transposed());
        Panels::new(weights).add_product(&mut of_values, errors.transposed());
    }
    let [of_keys, of_values] =
        [of_keys, of_values].map(|sums| Matrix::new(&sums, count).transposed().to_vec());
    [of_queries, of_keys, of_values]
}

/// Joins matrices of one height, each `width` wide.
fn side_by_side(matrices: &[Vec<f32>], width: usize) -> Vec<f32> {
    let mut joined = Vec::with_capacity(matrices.len() * matrices[0].len());
    for first in (0..matrices[0].len()).step_by(width) {
        matrices.iter().for_each(|matrix| joined.extend_from_slice(&matrix[first..][..width]));
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::*;

    const WIDTH: usize = 6;
    const HEADS: usize = 2;

    /// `errors` times the output of self-attention, straight from its definition.
    fn loss(projected: &[f64], log_weight: impl Fn(usize, usize) -> f64, errors: &[f32]) -> f64 {
        let (rows, size) = (Vec::from_iter(projected.chunks(3 * WIDTH)), WIDTH / HEADS);
        let of_head = |query: usize, first: usize| {
            let (mut total, mut normaliser) = (0.0, 0.0);
            for (key, row) in rows.iter().enumerate() {
                let own = first..first + size;
                let score: f64 = own.clone().map(|i| rows[query][i] * row[WIDTH + i]).sum();
                let weight = (score / (size as f64).sqrt() + log_weight(query, key)).exp();
                let term = |i| f64::from(errors[query * WIDTH + i]) * row[2 * WIDTH + i];
                total += weight * own.map(term).sum::<f64>();
                normaliser += weight;
            }
            total / normaliser
        };
        (0..rows.len() * HEADS).map(|at| of_head(at / HEADS, at % HEADS * size)).sum()
    }

    #[test]
    fn it_matches_finite_differences() {
        let rows = QUERIES_AT_ONCE + 3;
        let wave = |count: usize| Vec::from_iter((0..count).map(|i| ((i * i) as f32 * 0.37).sin()));
        let (projected, errors, log_weights) =
            (wave(3 * WIDTH * rows), wave(WIDTH * rows), wave(rows));
        for keys in [Keys::Weighted(&log_weights), Keys::Causal] {
            let log_weight = |query: usize, key: usize| match keys {
                Keys::Weighted(log_weights) => log_weights[key].into(),
                Keys::Causal if key > query => f64::NEG_INFINITY,
                Keys::Causal => 0.0,
            };
            let found =
                self_attention_backward(Matrix::new(&projected, 3 * WIDTH), HEADS, keys, &errors);
            for (at, &found) in found.iter().enumerate().step_by(7) {
                let loss = |change: f64| {
                    let mut changed = Vec::from_iter(projected.iter().copied().map(f64::from));
                    changed[at] += change;
                    loss(&changed, log_weight, &errors)
                };
                let expected = (loss(1e-4) - loss(-1e-4)) / 2e-4;
                assert!((expected - f64::from(found)).abs() < 1e-3, "{at}: {found}, {expected}");
            }
        }
    }
}
