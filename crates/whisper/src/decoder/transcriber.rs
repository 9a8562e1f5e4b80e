//! The decoder at work on one clip: what it thinks of any text, and of the clip as a whole.

use super::tree::Tree;
use super::{Control, Decoder, Memory};
use crate::{Adapter, Token};
use attune_kernels::{Rounded, softmax};
use std::ops::Range;

/// Tokens are computed this many at a time, which bounds the memory that their logits take.
pub(super) const TOKENS_AT_ONCE: usize = 32;

/// It keeps all that it computes, so scoring a text costs only the tokens from the first that no
/// earlier search or text shared.
pub struct Transcriber<'a> {
    pub(super) decoder: &'a Decoder,
    adapter: &'a Adapter,
    memory: Memory,
    pub(super) tree: Tree,
    /// The number of the tree's nodes that have their states.
    computed: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TextScore {
    pub tokens: Vec<TokenScore>,
    /// The log probability that the text ends where it does.
    pub end: f32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TokenScore {
    /// Its place in the text, with any space before it. It may hold only part of a character.
    pub bytes: Range<usize>,
    pub log_probability: f32,
}

impl TextScore {
    /// Of the whole text, with its end.
    pub fn log_probability(&self) -> f32 {
        self.tokens.iter().map(|token| token.log_probability).sum::<f32>() + self.end
    }
}

impl<'a> Transcriber<'a> {
    pub(super) fn new(decoder: &'a Decoder, adapter: &'a Adapter, memory: Memory) -> Self {
        Self { decoder, adapter, memory, tree: Tree::default(), computed: 0 }
    }

    /// The probability that the language is English, given that there is speech. It is 1 for an
    /// English-only model.
    pub fn english(&mut self) -> f32 {
        let languages = &mut self.first_logits()[Control::English as usize..];
        softmax(languages);
        languages[0]
    }

    /// The probability that the clip holds no speech.
    pub fn no_speech(&mut self) -> f32 {
        // An English-only model names no language, and goes straight on to the timestamps.
        let is_multilingual = self.decoder.vocabulary.is_multilingual();
        let first = if is_multilingual { Control::NoSpeech } else { Control::NoTimestamps };
        let mut logits = self.first_logits();
        softmax(&mut logits[first as usize..]);
        logits[Control::NoSpeech as usize]
    }

    /// The logits of the control tokens, as the first that the decoder writes.
    fn first_logits(&mut self) -> Vec<f32> {
        let (vocabulary, width) = (&self.decoder.vocabulary, self.decoder.width);
        let start = self.tree.child(None, vocabulary.control(Control::Start));
        self.compute_states();
        vocabulary.controls.logits(&Rounded::new(&self.tree.nodes[start].state, width))
    }

    /// The log probability of each token of each text, as a transcript of the clip.
    pub fn score(&mut self, texts: &[impl AsRef<str>]) -> Vec<TextScore> {
        let (vocabulary, root) = (&self.decoder.vocabulary, self.root());
        let mut path_of = |text: &str| {
            let mut path = vec![root];
            for token in vocabulary.tokens_of(text) {
                path.push(self.tree.child(path.last().copied(), token));
            }
            path
        };
        let paths = Vec::from_iter(texts.iter().map(|text| path_of(text.as_ref())));
        let mut unknown = paths.concat();
        unknown.retain(|&node| self.tree.nodes[node].log_normaliser.is_none());
        unknown.sort_unstable();
        unknown.dedup();
        for nodes in unknown.chunks(TOKENS_AT_ONCE) {
            self.predict(nodes);
        }
        paths.iter().map(|path| self.score_path(path)).collect()
    }

    fn score_path(&self, path: &[usize]) -> TextScore {
        let vocabulary = &self.decoder.vocabulary;
        // Offsets count the space that was put before the text.
        let mut end = 0usize;
        let tokens = path.windows(2).map(|pair| {
            let (token, start) = (self.tree.nodes[pair[1]].token, end);
            end += vocabulary.tokeniser.bytes(token).len();
            let bytes = start.saturating_sub(1)..end.saturating_sub(1);
            TokenScore { bytes, log_probability: self.log_probability(pair[0], token) }
        });
        let tokens = tokens.collect();
        TextScore { tokens, end: self.log_probability(path[path.len() - 1], vocabulary.end()) }
    }

    /// The node that a transcript's first token follows.
    pub(super) fn root(&mut self) -> usize {
        let task = self.decoder.vocabulary.task();
        let last = task.iter().fold(None, |parent, &token| Some(self.tree.child(parent, token)));
        last.expect("the task has tokens")
    }

    /// The probabilities of all tokens after each of `nodes`.
    pub(super) fn predict(&mut self, nodes: &[usize]) -> Vec<Vec<f32>> {
        self.compute_states();
        let states = Vec::from_iter(nodes.iter().map(|&node| &self.tree.nodes[node].state[..]));
        let mut rows = self.decoder.vocabulary.logits(&states.concat());
        for (row, &node) in rows.iter_mut().zip(nodes) {
            self.tree.nodes[node].log_normaliser = Some(softmax(row));
        }
        rows
    }

    /// Of `token` after a node that has been through [`Transcriber::predict`].
    pub(super) fn log_probability(&self, node: usize, token: Token) -> f32 {
        let node = &self.tree.nodes[node];
        let log_normaliser = node.log_normaliser.expect("the node has made its prediction");
        self.decoder.vocabulary.logit(&node.state, token) - log_normaliser
    }

    /// Runs the network on the nodes that were added since it last ran.
    fn compute_states(&mut self) {
        let Self { decoder, adapter, memory, tree, computed, .. } = self;
        for first in (*computed..tree.nodes.len()).step_by(TOKENS_AT_ONCE) {
            let new = tree.nodes[first..].iter().take(TOKENS_AT_ONCE);
            let mut hidden = decoder.embed(new.map(|node| (node.token, node.position)));
            decoder.forward(&mut hidden, memory, adapter, |block, projected| {
                tree.attend(first, block, projected, (decoder.width, decoder.heads))
            });
            let states = decoder.final_norm.forward(&hidden);
            let pairs = tree.nodes[first..].iter_mut().zip(states.chunks_exact(decoder.width));
            pairs.for_each(|(node, state)| node.state = state.to_vec());
        }
        *computed = tree.nodes.len();
    }
}
