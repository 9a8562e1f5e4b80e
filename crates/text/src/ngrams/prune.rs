//! Entropy-based pruning (Stolcke 1998, "Entropy-based pruning of backoff language models").

use super::{NGrams, Node, ROOT};

/// Keeps the mass left for backing off positive when rounding has used it all.
const LEAST_MASS: f64 = 1e-6;

impl NGrams {
    /// Keeps every word, and about `count` longer n-grams: those whose loss would change the model
    /// most. The result is normalised, so words may have been left out beforehand.
    #[must_use]
    pub fn pruned(mut self, count: usize) -> Self {
        let sorted = self.breadth_first();
        let suffixes = self.link_suffixes(&sorted);
        self.normalise(&sorted, &suffixes);
        let kept = self.most_useful(&sorted, &suffixes, count);
        self.only(&sorted, &kept)
    }

    /// A normalised copy with only the `kept` nodes, which must include each one's context.
    pub(super) fn only(self, sorted: &[usize], kept: &[bool]) -> Self {
        let mut smaller = Self::new(self.words);
        let mut moved = vec![ROOT; self.nodes.len()];
        for &at in sorted.iter().filter(|&&at| kept[at]) {
            let Node { parent, word, log_prob, .. } = self.nodes[at];
            moved[at] = smaller.child_or_new(moved[parent as usize], word);
            smaller.nodes[moved[at]].log_prob = log_prob;
        }
        let sorted = smaller.breadth_first();
        let suffixes = smaller.link_suffixes(&sorted);
        smaller.normalise(&sorted, &suffixes);
        smaller
    }

    /// Scales the unigrams to sum to one, and sets each back-off weight so that its context does.
    pub(super) fn normalise(&mut self, sorted: &[usize], suffixes: &[usize]) {
        self.nodes.iter_mut().for_each(|node| node.backoff = 0.0);
        for (context, family) in self.families(sorted) {
            if context == ROOT {
                let total = family.iter().map(|&at| self.prob(at)).sum::<f64>().ln() as f32;
                for &at in family {
                    self.nodes[at].log_prob = self.nodes[at].log_prob.map(|p| p - total);
                }
            } else {
                let (left, lower_left) = self.left_over(family, suffixes);
                self.nodes[context].backoff = (left / lower_left).ln() as f32;
            }
        }
    }

    /// Marks the nodes to keep. An n-gram brings its context and its suffix with it.
    pub(super) fn most_useful(
        &self,
        sorted: &[usize],
        suffixes: &[usize],
        count: usize,
    ) -> Vec<bool> {
        let mut loss = vec![f64::INFINITY; self.nodes.len()];
        let mut reach = vec![1.0; self.nodes.len()];
        for (context, family) in self.families(sorted) {
            for &at in family {
                // Sentences start as often as they end.
                let is_start = self.nodes[at].word == Self::SENTENCE_START;
                let end = is_start.then(|| self.child(ROOT, Self::SENTENCE_END)).flatten();
                reach[at] = reach[context] * self.prob(end.unwrap_or(at));
            }
            if context == ROOT {
                continue;
            }
            let (left, lower_left) = self.left_over(family, suffixes);
            for &at in family {
                let (p, lower) = (self.prob(at), self.lower_prob(at, suffixes));
                let (old, new) = (left / lower_left, (left + p) / (lower_left + lower));
                // The relative entropy: the word itself, then every word that already backs off.
                loss[at] =
                    reach[context] * (p * (p / (new * lower)).ln() + left * (old / new).ln());
            }
        }
        for &at in sorted.iter().rev() {
            for needed in [self.nodes[at].parent as usize, suffixes[at]] {
                loss[needed] = loss[needed].max(loss[at]);
            }
        }
        let mut longer: Vec<f64> = loss.iter().copied().filter(|loss| loss.is_finite()).collect();
        if longer.len() <= count {
            return vec![true; loss.len()];
        }
        let threshold = *longer.select_nth_unstable_by(count, |a, b| b.total_cmp(a)).1;
        loss.iter().map(|&loss| loss > threshold).collect()
    }

    /// The probability that a context leaves to other words, and that its back-off gives them.
    fn left_over(&self, family: &[usize], suffixes: &[usize]) -> (f64, f64) {
        let used: f64 = family.iter().map(|&at| self.prob(at)).sum();
        let lower_used: f64 = family.iter().map(|&at| self.lower_prob(at, suffixes)).sum();
        ((1.0 - used).max(LEAST_MASS), (1.0 - lower_used).max(LEAST_MASS))
    }

    /// The probability of a node's word after its context without the oldest word.
    fn lower_prob(&self, at: usize, suffixes: &[usize]) -> f64 {
        let found_in = self.nodes[suffixes[at]].parent as usize;
        let (mut context, mut weight) = (suffixes[self.nodes[at].parent as usize], 0.0);
        while context != found_in {
            weight += self.nodes[context].backoff;
            context = suffixes[context];
        }
        f64::from(weight).exp() * self.prob(suffixes[at])
    }

    pub(super) fn prob(&self, at: usize) -> f64 {
        self.nodes[at].log_prob.map_or(0.0, |log_prob| f64::from(log_prob).exp())
    }
}
