//! N-gram models in the form in which they are read, estimated and pruned.

mod automaton;
mod estimate;
mod interpolate;
mod prune;

use rustc_hash::FxHashMap;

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

/// A trie of n-grams with natural log probabilities and back-off weights.
pub struct NGrams {
    pub(super) words: Vec<String>,
    nodes: Vec<Node>,
    children: FxHashMap<(u32, u32), u32>,
}

impl NGrams {
    /// The index of `<s>`.
    pub const SENTENCE_START: u32 = u32::MAX - 1;
    /// The index of `</s>`.
    pub const SENTENCE_END: u32 = u32::MAX;

    /// An empty model over distinct upper-case `words`.
    pub fn new(words: Vec<String>) -> Self {
        Self { words, nodes: vec![Node::default()], children: FxHashMap::default() }
    }

    /// Adds an n-gram of word indices. Spellings that differ only in case arrive as the same
    /// n-gram: unigrams pool their probability, and otherwise the likelier one stands.
    pub fn insert(&mut self, words: &[u32], log_prob: f32, backoff: f32) {
        let at = words.iter().fold(ROOT, |at, &word| self.child_or_new(at, word));
        let node = &mut self.nodes[at];
        if node.log_prob.is_none_or(|known| log_prob > known) {
            node.backoff = backoff;
        }
        node.log_prob = Some(match node.log_prob {
            None => log_prob,
            Some(known) if words.len() > 1 => known.max(log_prob),
            Some(known) => known.max(log_prob) + (-(known - log_prob).abs()).exp().ln_1p(),
        });
    }

    fn child_or_new(&mut self, parent: usize, word: u32) -> usize {
        *self.children.entry((parent as u32, word)).or_insert_with(|| {
            self.nodes[parent].has_children = true;
            let order = self.nodes[parent].order + 1;
            self.nodes.push(Node { parent: parent as u32, word, order, ..Node::default() });
            self.nodes.len() as u32 - 1
        }) as usize
    }

    /// Splits a breadth-first list into the children of each context.
    fn families<'a>(&self, sorted: &'a [usize]) -> Vec<(usize, &'a [usize])> {
        let families = sorted.chunk_by(|&a, &b| self.nodes[a].parent == self.nodes[b].parent);
        families.map(|family| (self.nodes[family[0]].parent as usize, family)).collect()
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
                (rank[parent as usize], word != Self::SENTENCE_START, word)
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
