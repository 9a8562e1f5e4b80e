//! A cache language model (Kuhn and De Mori, 1990) of one person's words and word pairs. It is
//! interpolated into the automaton, so that the search needs nothing new.

use super::language_model::Revised;
use super::ngrams::NGrams;
use super::{LanguageModel, Successor};
use std::collections::BTreeMap;

/// The model counts for as much as this many words of the person's text, in all and after any one.
const WORDS_PRIOR: f32 = 3000.0;
const PAIRS_PRIOR: f32 = 30.0;
const LARGEST_SHARE: f32 = 0.5;
/// The probability of a listed word, as long as the whole list stays within its share.
const LISTED_PROBABILITY: f32 = 1e-3;
const LIST_SHARE: f32 = 0.1;
/// A possessive's probability against its name's.
const POSSESSIVE_ODDS: f32 = 0.1;

/// What a person has said, written or listed.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Usage {
    pub sentences: Vec<Vec<String>>,
    /// Words and names to expect at any time.
    pub listed: Vec<Vec<String>>,
    /// The possessives of the listed names' last words.
    pub possessives: Vec<String>,
}

impl Usage {
    pub fn is_empty(&self) -> bool {
        self.sentences.is_empty() && self.listed.is_empty()
    }
}

impl LanguageModel {
    /// The same model with the person's words in it, and likelier.
    #[doc(hidden)]
    pub fn with_cache(mut self, usage: &Usage) -> Self {
        let all = usage.sentences.iter().chain(&usage.listed).flatten();
        let numbers = self.admit(all.chain(&usage.possessives));
        let numbered = |words: &Vec<String>| Vec::from_iter(words.iter().map(|word| numbers[word]));
        let (mut words, mut pairs) = (BTreeMap::new(), BTreeMap::<u32, BTreeMap<u32, f32>>::new());
        let mut count_pairs = |sentence: &[u32], weight: f32| {
            for pair in sentence.windows(2) {
                *pairs.entry(pair[0]).or_default().entry(pair[1]).or_default() += weight;
            }
        };
        let total = usage.sentences.iter().map(Vec::len).sum::<usize>() as f32;
        let each = share(total, WORDS_PRIOR) / total.max(1.0);
        for sentence in usage.sentences.iter().map(numbered) {
            sentence.iter().for_each(|&word| *words.entry(word).or_default() += each);
            count_pairs(&sentence, 1.0);
        }
        let listed: usize = usage.listed.iter().map(Vec::len).sum();
        let each = LISTED_PROBABILITY.min(LIST_SHARE / listed as f32);
        for name in usage.listed.iter().map(numbered) {
            name.iter().for_each(|&word| *words.entry(word).or_default() += each);
            count_pairs(&name, 1.0);
        }
        for word in numbered(&usage.possessives) {
            *words.entry(word).or_default() += POSSESSIVE_ODDS * each;
        }

        let root = self.shortest_history();
        self.interpolate(root, &words, root);
        let histories = self.histories_after(pairs.keys().copied(), root);
        for (history, mut followers) in histories.into_iter().zip(pairs.into_values()) {
            let total: f32 = followers.values().sum();
            followers.values_mut().for_each(|count| *count *= share(total, PAIRS_PRIOR) / total);
            self.interpolate(history, &followers, root);
        }
        self
    }

    /// The same model with these words in it, each with this probability wherever it stands.
    #[doc(hidden)]
    pub fn with_words(mut self, words: &[String], probability: f32) -> Self {
        let added = self.admit(words.iter()).into_values().map(|word| (word, probability));
        let root = self.shortest_history();
        self.interpolate(root, &added.collect(), root);
        self
    }

    /// The same model, with `share` of the probability after each word of the `sentences` given to
    /// what follows that word there.
    #[doc(hidden)]
    pub fn with_pairs(mut self, sentences: &[Vec<String>], share: f32) -> Self {
        let numbers = self.admit(sentences.iter().flatten());
        let mut pairs = BTreeMap::<u32, BTreeMap<u32, f32>>::new();
        for sentence in sentences {
            let words = sentence.iter().map(|word| numbers[word]);
            let before = [NGrams::SENTENCE_START].into_iter().chain(words.clone());
            for (first, second) in before.zip(words.chain([NGrams::SENTENCE_END])) {
                *pairs.entry(first).or_default().entry(second).or_default() += 1.0;
            }
        }
        let (root, start) = (self.shortest_history(), self.start);
        // A start that is also the shortest history lies under all the others, so it is left alone.
        let openings = pairs.remove(&NGrams::SENTENCE_START).filter(|_| start != root);
        let histories = self.histories_after(pairs.keys().copied(), root);
        let all = histories.into_iter().zip(pairs.into_values());
        for (history, mut followers) in all.chain(openings.map(|words| (start, words))) {
            let total: f32 = followers.values().sum();
            followers.values_mut().for_each(|count| *count *= share / total);
            self.interpolate(history, &followers, root);
        }
        self
    }

    /// The numbers of the words, which are added if they are new.
    fn admit<'a>(&mut self, words: impl Iterator<Item = &'a String>) -> BTreeMap<&'a String, u32> {
        let mut numbers = BTreeMap::from_iter(words.map(|word| (word, u32::MAX)));
        for (number, word) in (0..).zip(&self.words) {
            if let Some(known) = numbers.get_mut(word) {
                *known = number;
            }
        }
        for (&word, number) in numbers.iter_mut().filter(|(_, number)| **number == u32::MAX) {
            *number = self.words.len() as u32;
            self.words.push(word.clone());
        }
        numbers
    }

    /// The history that knows nothing of the words before, and so predicts unigrams.
    #[doc(hidden)]
    pub fn shortest_history(&self) -> u32 {
        let shorter = |&history: &u32| self.backoff(history).map(|(shorter, _)| shorter);
        std::iter::successors(Some(self.start), shorter).last().unwrap_or(self.start)
    }

    /// The history of each word alone. One that predicted nothing of its own is given one.
    fn histories_after(&mut self, words: impl Iterator<Item = u32>, root: u32) -> Vec<u32> {
        let mut made = vec![root; self.words.len()];
        let after = |word: u32| match self.advance(root, word).map(|step| step.next) {
            Some(next) if next != root => next,
            _ => {
                made[word as usize] = self.history_count() as u32;
                let fresh = Revised { backoff: Some((root, 0.0)), ..Revised::default() };
                self.revised.insert(made[word as usize], fresh);
                self.added += 1;
                made[word as usize]
            }
        };
        let histories = words.map(after).collect();
        if made.iter().all(|&history| history == root) {
            return histories;
        }
        let forgets = |step: &Successor| step.next == root && made[step.word as usize] != root;
        for history in 0..self.history_count() as u32 {
            if self.successors(history).iter().any(forgets) {
                let steps = self.revise(history).successors.iter_mut().filter(|step| forgets(step));
                steps.for_each(|step| step.next = made[step.word as usize]);
            }
        }
        histories
    }

    /// The history, as a copy of this model's own.
    fn revise(&mut self, history: u32) -> &mut Revised {
        let copy = self.revised.remove(&history).unwrap_or_else(|| Revised {
            successors: self.successors(history).to_vec(),
            backoff: self.backoff(history),
            end: self.own_end(history),
        });
        self.revised.entry(history).or_insert(copy)
    }

    /// Gives `added` to some words or the sentence's end after `history`, and takes it from all in proportion.
    fn interpolate(&mut self, history: u32, added: &BTreeMap<u32, f32>, root: u32) {
        let kept = (1.0 - added.values().sum::<f32>()).ln();
        let scaled = |step: &Successor| Successor { log_prob: step.log_prob + kept, ..*step };
        let mut steps =
            BTreeMap::from_iter(self.successors(history).iter().map(|s| (s.word, scaled(s))));
        for (&word, added) in added.range(..NGrams::SENTENCE_END) {
            let unknown = Successor { word, log_prob: f32::NEG_INFINITY, next: root };
            let step = scaled(&self.advance(history, word).unwrap_or(unknown));
            steps.insert(word, Successor { log_prob: (step.log_prob.exp() + added).ln(), ..step });
        }
        let ending = added.get(&NGrams::SENTENCE_END);
        let ending = ending.map(|added| ((self.end_log_prob(history) + kept).exp() + added).ln());
        let Revised { successors, backoff, end } = self.revise(history);
        *successors = steps.into_values().collect();
        backoff.iter_mut().for_each(|(_, weight)| *weight += kept);
        *end = ending.or(end.map(|log_prob| log_prob + kept));
    }
}

fn share(count: f32, prior: f32) -> f32 {
    (count / (count + prior)).min(LARGEST_SHARE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_words_and_pairs_get_their_shares_and_every_history_still_sums_to_one() {
        let words = |text: &str| Vec::from_iter(text.split(' ').map(String::from));
        let (sentences, listed) = (vec![words("A X B"), words("A X")], vec![words("Y")]);
        let usage = Usage { sentences, listed, possessives: Vec::new() };
        let usual = LanguageModel::word_loop(&words("A B C")).unwrap();
        let model = usual.clone().with_cache(&usage);
        assert!(std::sync::Arc::ptr_eq(&usual.successors, &model.successors));
        assert_eq!(model.words(), words("A B C X Y"));
        let probability = |history, word| model.advance(history, word).unwrap().log_prob.exp();
        for history in 0..model.history_count() as u32 {
            let total: f32 = (0..5).map(|word| probability(history, word)).sum();
            assert!((total + model.end_log_prob(history).exp() - 1.0).abs() < 1e-5);
        }
        let alone = 2.0 / (5.0 + WORDS_PRIOR);
        let after_a = (2.0 + PAIRS_PRIOR * alone) / (2.0 + PAIRS_PRIOR);
        let found = [(0, 3), (0, 4), (model.advance(0, 0).unwrap().next, 3)];
        for ((history, word), expected) in
            found.into_iter().zip([alone, LISTED_PROBABILITY, after_a])
        {
            assert!((probability(history, word) / expected - 1.0).abs() < 1e-4);
        }
    }

    #[test]
    fn pairs_get_their_share_after_each_word_and_at_the_end() {
        let words = |text: &str| Vec::from_iter(text.split(' ').map(String::from));
        let usual = LanguageModel::word_loop(&words("A B C")).unwrap();
        let model = usual.with_pairs(&[words("A B"), words("A")], 0.6);
        let after = |word| model.advance(model.start(), word).unwrap().next;
        let following = |history| {
            let [a, b, c] = [0, 1, 2].map(|word| model.advance(history, word).unwrap().log_prob);
            [a, b, c, model.end_log_prob(history)].map(|log_prob| (100.0 * log_prob.exp()).round())
        };
        assert_eq!(following(after(0)), [10.0, 40.0, 10.0, 40.0]);
        assert_eq!(following(after(1)), [10.0, 10.0, 10.0, 70.0]);
        assert_eq!(following(after(2)), [25.0; 4]);
    }
}
