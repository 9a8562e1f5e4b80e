//! The key and value cache: a tree of every prefix that has been tried, so that texts which begin
//! alike are computed once.

use crate::Token;
use attune_kernels::{Bfloat, add_scaled, dot, narrowed, softmax};
use std::collections::BTreeMap;
use std::iter::successors;

/// A sequence of tokens, named by the node of its last. `None` is the empty one.
pub(super) type Prefix = Option<usize>;

pub(super) struct Node {
    parent: Prefix,
    pub token: Token,
    pub position: usize,
    /// For each block so far, the token's key and then its value.
    keys_and_values: Vec<Box<[Bfloat]>>,
    /// The decoder's output, which predicts the next token. It is empty until computed.
    pub state: Vec<f32>,
    /// What the state says of the next token, once that has been needed.
    pub prediction: Option<Prediction>,
}

pub(super) struct Prediction {
    /// The log of the softmax's denominator.
    pub log_normaliser: f32,
    /// The few likeliest tokens that can be speech, the likeliest first.
    pub likeliest: Vec<Token>,
}

#[derive(Default)]
pub(super) struct Tree {
    /// Parents come before their children.
    pub nodes: Vec<Node>,
    children: BTreeMap<(Prefix, Token), usize>,
}

impl Tree {
    /// The node of `parent` followed by `token`, which is added if it is new.
    pub fn child(&mut self, parent: Prefix, token: Token) -> usize {
        *self.children.entry((parent, token)).or_insert_with(|| {
            self.nodes.push(Node {
                parent,
                token,
                position: parent.map_or(0, |parent| self.nodes[parent].position + 1),
                keys_and_values: Vec::new(),
                state: Vec::new(),
                prediction: None,
            });
            self.nodes.len() - 1
        })
    }

    pub fn find(&self, parent: Prefix, token: Token) -> Option<usize> {
        self.children.get(&(parent, token)).copied()
    }

    /// Causal self-attention in one block, for the nodes from `first` on: each attends to itself
    /// and its ancestors. Each row of `projected` holds a node's query, key and value.
    pub fn attend(
        &mut self,
        first: usize,
        block: usize,
        projected: &[f32],
        (width, heads): (usize, usize),
    ) -> Vec<f32> {
        let (size, mut attended) = (width / heads, vec![0.0; projected.len() / 3]);
        let scale = (size as f32).sqrt().recip();
        let rows = projected.chunks_exact(3 * width).zip(attended.chunks_exact_mut(width));
        let mut weights = Vec::new();
        for (node, (projected, attended)) in (first..).zip(rows) {
            let (query, key_and_value) = projected.split_at(width);
            self.nodes[node].keys_and_values.push(narrowed(key_and_value));
            let path = successors(Some(&self.nodes[node]), |node| Some(&self.nodes[node.parent?]));
            let path = Vec::from_iter(path.map(|node| node.keys_and_values[block].split_at(width)));
            for head in (0..width).step_by(size).map(|start| start..start + size) {
                let (query, mixed) = (&query[head.clone()], &mut attended[head.clone()]);
                weights.clear();
                weights.extend(path.iter().map(|(key, _)| scale * dot(query, &key[head.clone()])));
                softmax(&mut weights);
                for (&weight, (_, value)) in weights.iter().zip(&path) {
                    add_scaled(mixed, weight, &value[head.clone()]);
                }
            }
        }
        attended
    }
}
