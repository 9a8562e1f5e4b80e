//! The cross-entropy of the tied states under the head, and its gradients.

use super::{HeadWeights, Pass, SUBFRAMES, input_errors, outer};
use attune_hmm::features::{Frames, network};
use attune_kernels::{add, multiply, softmax};
use nalgebra::DMatrix;

/// The backward pass takes this many of the encoder's frames at a time, which bounds its memory.
const ROWS_AT_ONCE: usize = if cfg!(test) { 4 } else { 256 };

/// A pass through the head, and back as far as its time-delay layers.
pub struct CrossEntropy<'a> {
    pub loss: f32,
    head: &'a HeadWeights,
    layers: Pass,
    /// Those of the frames that have targets.
    embeddings: Frames,
    of_logits: Frames,
    /// The errors of all embeddings, with each row's subframes side by side.
    of_embeddings: Frames,
}

impl<'a> CrossEntropy<'a> {
    /// `input` is standardised. Each target is a 10 ms frame of the output, and its state.
    pub fn new(head: &'a HeadWeights, input: Frames, targets: &[(usize, u16)]) -> Self {
        let layers = Pass::forward(&head.layers, input);
        let joined = layers.output.transformed(&head.embedding);
        let size = joined.dim() / SUBFRAMES;
        let chosen = targets.iter().flat_map(|(frame, _)| &joined.values()[frame * size..][..size]);
        let embeddings = Frames::new(size, chosen.copied().collect());

        let (mut of_logits, mut loss) = (embeddings.transformed(&head.output), 0.0);
        for (logits, &(_, state)) in of_logits.rows_mut().zip(targets) {
            add(logits, &head.log_priors);
            let own = logits[usize::from(state)];
            loss += softmax(logits) - own;
            logits[usize::from(state)] -= 1.0;
        }
        let mut of_embeddings = Frames::zeros(joined.len(), joined.dim());
        for (errors, (frame, _)) in input_errors(&of_logits, &head.output, size).rows().zip(targets)
        {
            add(&mut of_embeddings.values_mut()[frame * size..], errors);
        }
        Self { loss, head, layers, embeddings, of_logits, of_embeddings }
    }

    /// The gradients of the output, the embedding, and the layers from last to first.
    pub fn weight_gradients(self) -> Vec<DMatrix<f32>> {
        let errors = self.errors_of_layers();
        let mut gradients = vec![
            outer(&self.of_logits, &self.embeddings, 1),
            outer(&self.of_embeddings, &self.layers.output, 1),
        ];
        gradients.extend(self.layers.backward(&self.head.layers, errors));
        gradients
    }

    fn errors_of_layers(&self) -> Frames {
        input_errors(&self.of_embeddings, &self.head.embedding, self.layers.output.dim())
    }
}

impl HeadWeights {
    /// The gradient of the cross-entropy of `states` with respect to the encoder's frames.
    pub(crate) fn backward(&self, encoded: &Frames, states: &[u16]) -> Frames {
        let (before, dim) = (network::reach(&self.layers).0, encoded.dim());
        let mut of_encoded = Frames::zeros(encoded.len(), dim);
        let batches = states.chunks(ROWS_AT_ONCE * SUBFRAMES).zip((0..).step_by(ROWS_AT_ONCE));
        for (states, first) in batches {
            let targets = Vec::from_iter(states.iter().copied().enumerate());
            let input = self.input(encoded, first..encoded.len().min(first + ROWS_AT_ONCE));
            let pass = CrossEntropy::new(self, input, &targets);
            let errors = pass.errors_of_layers();
            let mut of_input = pass.layers.input_errors(&self.layers, errors);
            for (t, errors) in (first..).zip(of_input.rows_mut()) {
                multiply(errors, &self.scales);
                let source = t.saturating_sub(before).min(encoded.len() - 1);
                add(&mut of_encoded.values_mut()[source * dim..], errors);
            }
        }
        of_encoded
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use attune_hmm::features::network::Layer;
    use rand::{RngExt, SeedableRng};

    const STATES: [u16; 12] = [1, 0, 3, 2, 1, 1, 0, 2, 3, 3, 0, 1];

    fn head_and_frames() -> (HeadWeights, Frames) {
        let mut generator = rand_chacha::ChaCha8Rng::seed_from_u64(3);
        let mut random = |rows, columns| {
            DMatrix::from_fn(rows, columns, |_, _| generator.random_range(-0.6..0.6f32))
        };
        let head = HeadWeights {
            tapped: Vec::new(),
            means: vec![0.1; 5],
            scales: vec![1.0, 2.0, 3.0, 4.0, 5.0],
            layers: vec![
                Layer { taps: vec![0], weights: random(7, 6) },
                Layer { taps: vec![-1, 0, 2], weights: random(7, 22) },
            ],
            embedding: random(3 * SUBFRAMES, 8),
            output: random(4, 4),
            log_priors: [0.1f32, 0.2, 0.3, 0.4].map(f32::ln).into(),
        };
        (head, Frames::new(5, random(5, STATES.len() / SUBFRAMES).as_slice().into()))
    }

    /// From the posteriors that recognition uses.
    fn loss(head: &HeadWeights, encoded: &Frames) -> f32 {
        let scores = head.log_likelihoods(&head.embed(encoded, 0..encoded.len()));
        let own = |(scores, state): (&[f32], usize)| scores[state] + head.log_priors[state];
        -scores.rows().zip(STATES.map(usize::from)).map(own).sum::<f32>()
    }

    #[test]
    fn the_gradients_of_the_weights_match_finite_differences() {
        let (head, encoded) = head_and_frames();
        let targets = Vec::from_iter(STATES.into_iter().enumerate());
        let pass = CrossEntropy::new(&head, head.input(&encoded, 0..encoded.len()), &targets);
        assert!((pass.loss - loss(&head, &encoded)).abs() < 1e-3);
        for (at, gradient) in pass.weight_gradients().iter().enumerate() {
            let [above, below] = [0.01, -0.01].map(|step| {
                let mut moved = head.clone();
                *moved.matrices()[at] += gradient.normalize() * step;
                loss(&moved, &encoded)
            });
            assert!(((above - below) / 0.02 / gradient.norm() - 1.0).abs() < 0.05, "matrix {at}");
        }
    }

    #[test]
    fn the_gradient_of_the_input_matches_finite_differences() {
        let (head, encoded) = head_and_frames();
        for (at, found) in head.backward(&encoded, &STATES).values().iter().enumerate() {
            let [above, below] = [0.003, -0.003].map(|step| {
                let mut moved = encoded.clone();
                moved.values_mut()[at] += step;
                loss(&head, &moved)
            });
            assert!(((above - below) / 0.006 - found).abs() < 0.05, "{at}: {found}");
        }
    }
}
