//! From a trie of n-grams to the automaton that the search walks.

use super::{NGrams, ROOT};
use crate::{LanguageModel, Successor};

impl NGrams {
    pub fn into_model(mut self) -> LanguageModel {
        let sorted = self.breadth_first();
        let suffixes = self.link_suffixes(&sorted);
        let nodes = &self.nodes;
        let opening = self.child(ROOT, Self::SENTENCE_START);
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
            let words = children.iter().filter(|&&at| nodes[at].word < Self::SENTENCE_START);
            let successors = words.filter_map(|&at| {
                let (next, weight) = folded[at];
                Some(Successor {
                    word: nodes[at].word,
                    log_prob: nodes[at].log_prob? + weight,
                    next,
                })
            });
            let end = children.iter().find(|&&at| nodes[at].word == Self::SENTENCE_END);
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
}
