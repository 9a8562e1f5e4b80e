//! A trie of n-grams, and its conversion to a back-off automaton.

use super::{LanguageModel, Successor};
use rustc_hash::FxHashMap;

pub(super) const SENTENCE_START: u32 = u32::MAX - 1;
pub(super) const SENTENCE_END: u32 = u32::MAX;
const ROOT: usize = 0;

#[derive(Clone, Copy, Default)]
struct Node {
    parent: u32,
    word: u32,
    order: u8,
    has_children: bool,
    /// None for a context that the file uses without listing it, as some pruning tools leave.
    log_prob: Option<f32>,
    backoff: f32,
}

pub(super) struct NGrams {
    pub words: Vec<String>,
    nodes: Vec<Node>,
    children: FxHashMap<(u32, u32), u32>,
}

impl NGrams {
    pub fn new() -> Self {
        Self { words: Vec::new(), nodes: vec![Node::default()], children: FxHashMap::default() }
    }

    /// Adds an n-gram. Spellings that differ only in case arrive as the same n-gram: unigrams pool
    /// their probability, and otherwise the likelier one stands.
    pub fn insert(&mut self, words: &[u32], log_prob: f32, backoff: f32) {
        let mut at = 0;
        for (&word, order) in words.iter().zip(1..) {
            let parent = at;
            self.nodes[parent as usize].has_children = true;
            at = *self.children.entry((parent, word)).or_insert_with(|| {
                self.nodes.push(Node { parent, word, order, ..Node::default() });
                self.nodes.len() as u32 - 1
            });
        }
        let node = &mut self.nodes[at as usize];
        if node.log_prob.is_none_or(|known| log_prob > known) {
            node.backoff = backoff;
        }
        node.log_prob = Some(match node.log_prob {
            None => log_prob,
            Some(known) if words.len() > 1 => known.max(log_prob),
            Some(known) => known.max(log_prob) + (-(known - log_prob).abs()).exp().ln_1p(),
        });
    }

    pub fn into_model(mut self) -> LanguageModel {
        let sorted = self.breadth_first();
        let suffixes = self.link_suffixes(&sorted);
        let nodes = &self.nodes;
        let opening = self.child(ROOT, SENTENCE_START);
        let opening = opening.filter(|&at| nodes[at].has_children || nodes[at].backoff != 0.0);

        // Each node's history, and the weight paid on the way there if it has none of its own.
        let mut folded = vec![(0, 0.0); nodes.len()];
        let mut histories = vec![ROOT];
        for &at in &sorted {
            folded[at] = if nodes[at].has_children || Some(at) == opening {
                histories.push(at);
                (histories.len() as u32 - 1, 0.0)
            } else {
                let (history, weight) = folded[suffixes[at]];
                (history, weight + nodes[at].backoff)
            };
        }

        let mut model = LanguageModel::empty(self.words, opening.map_or(0, |at| folded[at].0));
        let mut rest = sorted.as_slice();
        for history in histories {
            let count = rest.iter().take_while(|&&at| nodes[at].parent as usize == history).count();
            let children;
            (children, rest) = rest.split_at(count);
            let words = children.iter().filter(|&&at| nodes[at].word < SENTENCE_START);
            let successors = words.filter_map(|&at| {
                let (next, weight) = folded[at];
                Some(Successor {
                    word: nodes[at].word,
                    log_prob: nodes[at].log_prob? + weight,
                    next,
                })
            });
            let end = children.iter().find(|&&at| nodes[at].word == SENTENCE_END);
            let end = end.and_then(|&at| nodes[at].log_prob);
            if history == ROOT {
                // A model without </s> has no opinion on where sentences end.
                model.push_history(successors, None, end.or(Some(0.0)));
            } else {
                let (shorter, weight) = folded[suffixes[history]];
                let backoff = (shorter, weight + nodes[history].backoff);
                model.push_history(successors, Some(backoff), end);
            }
        }
        model
    }

    fn child(&self, parent: usize, word: u32) -> Option<usize> {
        self.children.get(&(parent as u32, word)).map(|&at| at as usize)
    }

    /// Every node but the root, by order, then parent, then word, with `<s>` first.
    fn breadth_first(&self) -> Vec<usize> {
        let mut sorted: Vec<usize> = (1..self.nodes.len()).collect();
        sorted.sort_by_key(|&at| self.nodes[at].order);
        let mut rank = vec![0; self.nodes.len()];
        let mut ranked = 0;
        for level in sorted.chunk_by_mut(|&a, &b| self.nodes[a].order == self.nodes[b].order) {
            level.sort_by_cached_key(|&at| {
                let Node { parent, word, .. } = self.nodes[at];
                (rank[parent as usize], word != SENTENCE_START, word)
            });
            for &mut at in level {
                ranked += 1;
                rank[at] = ranked;
            }
        }
        sorted
    }

    /// Finds each node's longest proper suffix, and gives unlisted contexts the probability that
    /// backing off implies.
    fn link_suffixes(&mut self, sorted: &[usize]) -> Vec<usize> {
        let mut suffixes = vec![ROOT; self.nodes.len()];
        for &at in sorted {
            let Node { parent, word, log_prob, .. } = self.nodes[at];
            let (mut context, mut weight) = (parent as usize, 0.0);
            while context != ROOT {
                weight += self.nodes[context].backoff;
                context = suffixes[context];
                if let Some(suffix) = self.child(context, word) {
                    suffixes[at] = suffix;
                    let implied = self.nodes[suffix].log_prob.map(|lower| weight + lower);
                    self.nodes[at].log_prob = log_prob.or(implied);
                    break;
                }
            }
        }
        suffixes
    }
}
