//! The decoder at work on one clip: what it thinks of any text, and of the clip as a whole.

use super::tree::{Prediction, Tree};
use super::{Control, Memory, TextDecoder};
use crate::{Adapter, Token};
use attune_kernels::{Rounded, softmax};
use std::ops::Range;

/// Tokens are computed this many at a time, which bounds the memory that their logits take.
pub(super) const TOKENS_AT_ONCE: usize = 36;
/// The number of next tokens that a search can choose from.
const RIVALS: usize = 4;

/// It keeps all that it computes, so scoring a text costs only the tokens from the first that no
/// earlier search or text shared.
pub struct Transcriber<'a> {
    pub(super) decoder: &'a TextDecoder,
    adapter: &'a Adapter,
    memory: Memory,
    pub(super) tree: Tree,
    /// The number of the tree's nodes that have their states.
    computed: usize,
    /// The node that a transcript's first token follows.
    root: usize,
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
    /// The log probability of the whole text, with the token that ends it.
    pub fn log_probability(&self) -> f32 {
        self.tokens.iter().map(|token| token.log_probability).sum::<f32>() + self.end
    }
}

impl<'a> Transcriber<'a> {
    pub(super) fn new(decoder: &'a TextDecoder, adapter: &'a Adapter, memory: Memory) -> Self {
        let mut new =
            Self { decoder, adapter, memory, tree: Tree::default(), computed: 0, root: 0 };
        new.set_prompt("");
        new
    }

    /// Later searches and scores take `text` to be what was said just before the clip.
    pub fn set_prompt(&mut self, text: &str) {
        let tokens = self.decoder.vocabulary.opening(text);
        let last = tokens.iter().fold(None, |parent, &token| Some(self.tree.child(parent, token)));
        self.root = last.expect("the task has tokens");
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
        let vocabulary = &self.decoder.vocabulary;
        let path_of = |text: &_| self.path_of(&vocabulary.tokens_of(AsRef::as_ref(text)));
        let paths = Vec::from_iter(texts.iter().map(path_of));
        self.predict(&paths.concat());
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

    /// An upper bound on the log probability of `text`, less its end, that runs no network: the
    /// sum over those of its tokens whose predictions are known already.
    pub fn bound(&self, text: &str) -> f32 {
        let mut node = self.root;
        let mut total = 0.0;
        for token in self.decoder.vocabulary.tokens_of(text) {
            if self.tree.nodes[node].prediction.is_none() {
                break;
            }
            total += self.log_probability(node, token);
            let Some(child) = self.tree.find(Some(node), token) else { break };
            node = child;
        }
        total
    }

    /// The root, and then the node of each of the tokens.
    pub(super) fn path_of(&mut self, tokens: &[Token]) -> Vec<usize> {
        let mut path = vec![self.root];
        for &token in tokens {
            path.push(self.tree.child(path.last().copied(), token));
        }
        path
    }

    /// Gives each of `nodes` its prediction of the next token.
    pub(super) fn predict(&mut self, nodes: &[usize]) {
        let vocabulary = &self.decoder.vocabulary;
        let mut unknown = nodes.to_vec();
        unknown.retain(|&node| self.tree.nodes[node].prediction.is_none());
        unknown.sort_unstable();
        unknown.dedup();
        for nodes in unknown.chunks(TOKENS_AT_ONCE) {
            self.compute_states();
            let states = Vec::from_iter(nodes.iter().map(|&node| &self.tree.nodes[node].state[..]));
            for (mut row, &node) in vocabulary.logits(&states.concat()).into_iter().zip(nodes) {
                let log_normaliser = softmax(&mut row);
                let likeliest = likeliest(&row, |token| vocabulary.is_speech(token));
                self.tree.nodes[node].prediction = Some(Prediction { log_normaliser, likeliest });
            }
        }
    }

    fn prediction(&self, node: usize) -> &Prediction {
        self.tree.nodes[node].prediction.as_ref().expect("the node has been through `predict`")
    }

    /// The likeliest tokens after a node, with their log probabilities.
    pub(super) fn likeliest(&self, node: usize) -> impl Iterator<Item = (Token, f32)> {
        let tokens = self.prediction(node).likeliest.iter();
        tokens.map(move |&token| (token, self.log_probability(node, token)))
    }

    pub(super) fn log_probability(&self, node: usize, token: Token) -> f32 {
        self.decoder.vocabulary.logit(&self.tree.nodes[node].state, token)
            - self.prediction(node).log_normaliser
    }

    /// Runs the network on the nodes that were added since it last ran.
    fn compute_states(&mut self) {
        let Self { decoder, adapter, memory, tree, computed, .. } = self;
        for first in (*computed..tree.nodes.len()).step_by(TOKENS_AT_ONCE) {
            let new = tree.nodes[first..].iter().take(TOKENS_AT_ONCE);
            let mut hidden = decoder.embed(new.map(|node| (node.token, node.position)));
            decoder.forward(&mut hidden, memory, adapter, None, |block, projected| {
                tree.attend(first, block, projected, (decoder.width, decoder.heads))
            });
            let states = decoder.final_norm.forward(&hidden);
            let pairs = tree.nodes[first..].iter_mut().zip(states.chunks_exact(decoder.width));
            pairs.for_each(|(node, state)| node.state = state.to_vec());
        }
        *computed = tree.nodes.len();
    }
}

/// The likeliest of the allowed tokens, the likeliest first.
fn likeliest(probabilities: &[f32], is_allowed: impl Fn(Token) -> bool) -> Vec<Token> {
    let (mut best, mut least): (Vec<Token>, _) = (Vec::new(), f32::MIN);
    for (token, &probability) in (0..).zip(probabilities) {
        if probability > least && is_allowed(token) {
            let place = best.partition_point(|&other| probabilities[other as usize] >= probability);
            best.insert(place, token);
            best.truncate(RIVALS);
            least = best.get(RIVALS - 1).map_or(least, |&last| probabilities[last as usize]);
        }
    }
    best
}
