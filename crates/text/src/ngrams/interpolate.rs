//! Linear interpolation with a model of some text, kept as one back-off model (Stolcke 2002,
//! "SRILM: an extensible language modeling toolkit").

use super::{NGrams, ROOT};

const ORDER: usize = 3;

impl NGrams {
    /// Gives `share` of the probability to a trigram learnt from sentences of word indices. The
    /// n-grams that either model lists are mixed exactly, and the rest back off.
    #[doc(hidden)]
    #[must_use]
    pub fn interpolated(mut self, sentences: impl Iterator<Item = Vec<u32>>, share: f64) -> Self {
        let own = Self::estimate(Vec::new(), sentences, ORDER, usize::MAX);
        for at in 1..own.nodes.len() {
            own.path(at).into_iter().fold(ROOT, |parent, word| self.child_or_new(parent, word));
        }
        let sorted = self.breadth_first();
        let suffixes = self.link_suffixes(&sorted);
        for &at in &sorted {
            let mixed = (1.0 - share) * self.prob(at) + share * own.prob_of(&self.path(at));
            self.nodes[at].log_prob = (mixed > 0.0).then(|| mixed.ln() as f32);
        }
        self.normalise(&sorted, &suffixes);
        self
    }

    /// The words of a node's n-gram.
    fn path(&self, mut at: usize) -> Vec<u32> {
        let mut words = vec![0; self.nodes[at].order.into()];
        for word in words.iter_mut().rev() {
            (*word, at) = (self.nodes[at].word, self.nodes[at].parent as usize);
        }
        words
    }

    /// The probability of the last word after the others.
    fn prob_of(&self, words: &[u32]) -> f64 {
        let Some((&word, history)) = words.split_last() else { return 0.0 };
        let context = history.iter().try_fold(ROOT, |at, &word| self.child(at, word));
        if let Some(at) = context.and_then(|context| self.child(context, word)) {
            return self.prob(at);
        }
        let backoff = context.map_or(0.0, |context| self.nodes[context].backoff);
        f64::from(backoff).exp() * self.prob_of(&words[1..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn listed_n_grams_get_the_weighted_mean_and_every_history_sums_to_one() {
        let learn = |text: &[&[u32]]| {
            NGrams::estimate(Vec::new(), text.iter().map(|words| words.to_vec()), ORDER, 1000)
        };
        let first: [&[u32]; 3] = [&[0, 1, 2, 3], &[0, 1, 1], &[3, 2, 0, 1]];
        let second: [&[u32]; 2] = [&[0, 1, 3, 3], &[1, 0, 1, 3]];
        let mixed = learn(&first).interpolated(second.iter().map(|words| words.to_vec()), 0.3);
        for ngram in [&[2][..], &[0, 1], &[3, 3], &[0, 1, 2], &[0, 1, 3]] {
            let expected = 0.7 * learn(&first).prob_of(ngram) + 0.3 * learn(&second).prob_of(ngram);
            assert!((mixed.prob_of(ngram) - expected).abs() < 1e-5, "{ngram:?}");
        }
        for [a, b] in [[0, 1], [1, 3], [2, 2], [NGrams::SENTENCE_START, 1]] {
            let next = [0, 1, 2, 3, NGrams::SENTENCE_END];
            let total: f64 = next.iter().map(|&word| mixed.prob_of(&[a, b, word])).sum();
            assert!((total - 1.0).abs() < 1e-4, "{a} {b}: {total}");
        }
    }
}
