//! The gradient of a text's cross-entropy.

use super::TextDecoder;
use super::transcriber::TOKENS_AT_ONCE;
use super::tree::Tree;
use crate::layers::{Keys, Traces, attention_backward, self_attention_backward};
use crate::{Encoded, Gradient, Token};
use attune_kernels::{Matrix, add, softmax};

/// Rarer tokens are left out of the gradient, which saves a product with the whole vocabulary.
const LEAST_PROBABILITY: f32 = 1e-4;

impl TextDecoder {
    /// Adds the gradient of `weight` times the negative log probability of `text` after `prompt`.
    /// Returns the errors of the encoder's output, for [`Encoder::backward`](crate::Encoder::backward).
    pub fn backward(
        &self,
        encoded: &Encoded,
        prompt: &str,
        text: &str,
        weight: f32,
        gradient: &mut Gradient,
    ) -> Vec<f32> {
        let (adapter, width) = (gradient.adapter, self.width);
        let heard = self.memory_norm.forward(&encoded.output);

        let mut targets = self.vocabulary.tokens_of(text);
        let mut tree = Tree::default();
        let task = self.vocabulary.opening(prompt);
        task.iter().chain(&targets).fold(None, |parent, &token| Some(tree.child(parent, token)));
        targets.push(self.vocabulary.end());
        let mut hidden = self.embed(tree.nodes.iter().map(|node| (node.token, node.position)));
        let (memory, mut traces) = (self.memory(encoded, &heard, adapter), Traces::default());
        self.forward(&mut hidden, &memory, adapter, Some(&mut traces), |block, all| {
            tree.attend(0, block, all, (width, self.heads))
        });
        drop(memory);

        // The task's last token predicts the text's first.
        let mut errors = vec![0.0; (task.len() - 1) * width];
        errors.extend(self.state_errors(
            &self.final_norm.forward(&hidden[errors.len()..]),
            &targets,
            weight,
        ));
        let mut errors = self.final_norm.backward(&hidden, errors);

        let (mut of_heard, keys) = (vec![0.0; heard.len()], Keys::Weighted(&encoded.log_weights));
        for block in self.blocks.iter().rev() {
            block.feed_forward.feed_backward(&mut errors, &mut traces, gradient);
            // Computing the keys and values again is cheap beside keeping every block's.
            let (both, mut of_both) = (block.memory.forward(&heard, adapter), Vec::new());
            let through_sound = |queries: &[f32], errors: &[f32]| {
                let (queries, both) = (Matrix::new(queries, width), Matrix::new(&both, 2 * width));
                let of_queries;
                [of_queries, of_both] = attention_backward(queries, both, self.heads, keys, errors);
                of_queries
            };
            block.cross_attention.attend_backward(
                &mut errors,
                &mut traces,
                gradient,
                through_sound,
            );
            add(&mut of_heard, &block.memory.backward(&heard, &of_both, gradient));
            block.attention.attend_backward(&mut errors, &mut traces, gradient, |all, errors| {
                self_attention_backward(
                    Matrix::new(all, 3 * width),
                    self.heads,
                    Keys::Causal,
                    errors,
                )
            });
        }
        self.memory_norm.backward(&encoded.output, of_heard)
    }

    /// A state's error is the vector of the token that it expected, less that of the one that came.
    fn state_errors(&self, states: &[f32], targets: &[Token], weight: f32) -> Vec<f32> {
        let mut errors = vec![0.0; states.len()];
        let batches = states.chunks(TOKENS_AT_ONCE * self.width);
        let logits = batches.flat_map(|states| self.vocabulary.logits(states));
        for ((errors, mut row), &target) in
            errors.chunks_exact_mut(self.width).zip(logits).zip(targets)
        {
            softmax(&mut row);
            let likely = Vec::from_iter((0..).zip(row).filter(|&(_, p)| p > LEAST_PROBABILITY));
            let total: f32 = likely.iter().map(|(_, probability)| probability).sum();
            for (token, probability) in likely {
                self.vocabulary.add_vector(errors, token, weight * probability / total);
            }
            self.vocabulary.add_vector(errors, target, -weight);
        }
        errors
    }
}
