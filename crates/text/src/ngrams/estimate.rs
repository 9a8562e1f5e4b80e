//! A pruned n-gram model from examples, with Kneser–Ney smoothing fitted to what survives the
//! pruning (after Siivola, Hirsimäki and Virpioja 2007).

use super::{NGrams, ROOT};

/// Taken from counts of one, two, and more.
const DISCOUNTS: [f64; 3] = [0.8, 1.3, 1.7];

impl NGrams {
    /// Learns from sentences of word indices, keeping about `count` n-grams beyond the unigrams.
    pub(crate) fn estimate(
        words: Vec<String>,
        sentences: impl Iterator<Item = Vec<u32>>,
        order: usize,
        count: usize,
    ) -> Self {
        let mut ngrams = Self::new(words);
        let mut counts = Vec::new();
        for sentence in sentences {
            let marked = [&[Self::SENTENCE_START], &sentence[..], &[Self::SENTENCE_END]].concat();
            for from in 0..marked.len() {
                let mut at = ROOT;
                for &word in marked[from..].iter().take(order) {
                    at = ngrams.child_or_new(at, word);
                    counts.resize(ngrams.nodes.len(), 0);
                    counts[at] += 1;
                }
            }
        }
        let sorted = ngrams.breadth_first();
        let suffixes = ngrams.link_suffixes(&sorted);
        ngrams.smooth(&sorted, &suffixes, &counts, |_| true);
        let kept = ngrams.most_useful(&sorted, &suffixes, count);

        // A shorter n-gram need not explain the occurrences that a longer one has claimed.
        let mut unclaimed = counts.clone();
        for &at in sorted.iter().filter(|&&at| kept[at] && suffixes[at] != ROOT) {
            unclaimed[suffixes[at]] -= counts[at] - 1;
        }
        ngrams.smooth(&sorted, &suffixes, &unclaimed, |at| kept[at]);
        ngrams.only(&sorted, &kept)
    }

    /// Interpolated absolute discounting. What is not kept gives its whole count to the back-off.
    fn smooth(
        &mut self,
        sorted: &[usize],
        suffixes: &[usize],
        counts: &[u32],
        kept: impl Fn(usize) -> bool,
    ) {
        for (context, family) in self.families(sorted) {
            let family = &family[usize::from(self.nodes[family[0]].word == Self::SENTENCE_START)..];
            let own = |at: usize| match counts[at] {
                _ if !kept(at) => 0.0,
                count if context == ROOT => f64::from(count),
                count => f64::from(count) - DISCOUNTS[count.min(3) as usize - 1],
            };
            let total: f64 = family.iter().map(|&at| f64::from(counts[at])).sum();
            let shared = total - family.iter().map(|&at| own(at)).sum::<f64>();
            for &at in family {
                let prob = (own(at) + shared * self.prob(suffixes[at])) / total;
                self.nodes[at].log_prob = Some(prob.ln() as f32);
            }
        }
    }
}
