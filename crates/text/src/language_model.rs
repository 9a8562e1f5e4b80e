//! Word order as an automaton: the one form that the search sees for n-grams, phrases and loops.

use super::{MAX_WORDS, arpa, ngrams::NGrams, normalise::fold, within_limit};
use attune_base::{Error, ErrorKind, Result};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

pub(super) const MAX_PHRASES: usize = 10_000;
pub(super) const MAX_PHRASE_WORDS: usize = 200;

/// A word that may follow a history.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Successor {
    /// An index into [`LanguageModel::words`].
    pub word: u32,
    pub log_prob: f32,
    /// The shortest history that predicts the same as this one followed by the word. The back-off
    /// weights paid on the way to it are part of `log_prob`.
    pub next: u32,
}

/// There are about a million, so impossible values stand in for `None`, which would take room.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct History {
    /// Where its successors stop. They start where those of the history before it stop.
    pub stop: u32,
    backoff: (u32, f32),
    end: f32,
}

impl History {
    const NO_BACKOFF: (u32, f32) = (u32::MAX, 0.0);
    const NO_END: f32 = f32::INFINITY;

    /// Always to a lower number.
    pub fn backoff(&self) -> Option<(u32, f32)> {
        (self.backoff != Self::NO_BACKOFF).then_some(self.backoff)
    }

    /// The log probability of ending here, if it is not left to the back-off.
    pub fn end(&self) -> Option<f32> {
        (self.end != Self::NO_END).then_some(self.end)
    }
}

/// A back-off automaton over numbered histories, with natural logarithms.
#[derive(Clone, Debug, PartialEq)]
pub struct LanguageModel {
    pub(super) words: Vec<String>,
    pub(super) start: u32,
    /// Tens of megabytes, so clones share them.
    pub(super) histories: Arc<Vec<History>>,
    pub(super) successors: Arc<Vec<Successor>>,
    /// The histories that this clone has changed or added.
    pub(super) revised: FxHashMap<u32, Revised>,
    pub(super) added: usize,
}

/// A [`History`] with successors of its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Revised {
    pub successors: Vec<Successor>,
    pub backoff: Option<(u32, f32)>,
    pub end: Option<f32>,
}

impl LanguageModel {
    /// Reads an ARPA n-gram model of any order. Words are upper-cased.
    pub fn parse_arpa(text: &str) -> Result<Self> {
        arpa::read(text).map(NGrams::into_model)
    }

    /// Accepts exactly one of the phrases, each equally likely. Empty phrases are ignored.
    pub fn phrases(phrases: &[Vec<String>]) -> Result<Self> {
        Self::check_phrases(phrases.iter().map(Vec::len))?;
        Self::one_of(phrases)
    }

    /// Applies the limits of a list to its phrases' lengths in words.
    #[doc(hidden)]
    pub fn check_phrases(lengths: impl ExactSizeIterator<Item = usize>) -> Result<()> {
        within_limit(lengths.len(), MAX_PHRASES, "phrases", "Use a shorter list")?;
        let longest = lengths.max().unwrap_or(0);
        within_limit(longest, MAX_PHRASE_WORDS, "words in a phrase", "Put one phrase on a line")
    }

    /// As [`LanguageModel::phrases`] without its limits, for the several readings of each.
    #[doc(hidden)]
    pub fn one_of(phrases: &[Vec<String>]) -> Result<Self> {
        let (words, index) = vocabulary(phrases.iter().flatten(), "Add at least one phrase")?;

        #[derive(Default)]
        struct Node {
            children: BTreeMap<u32, usize>,
            ends: bool,
        }
        let mut trie = vec![Node::default()];
        for phrase in phrases.iter().filter(|phrase| !phrase.is_empty()) {
            let mut at = 0;
            for word in phrase {
                let fresh = trie.len();
                at = *trie[at].children.entry(index[&fold(word)]).or_insert(fresh);
                if at == fresh {
                    trie.push(Node::default());
                }
            }
            trie[at].ends = true;
        }
        let mut below = vec![0.0f32; trie.len()];
        for (at, node) in trie.iter().enumerate().rev() {
            below[at] =
                f32::from(node.ends) + node.children.values().map(|&c| below[c]).sum::<f32>();
        }
        let mut model = Self::empty(words, 0);
        for (node, &here) in trie.iter().zip(&below) {
            let successors = node.children.iter().map(|(&word, &child)| Successor {
                word,
                log_prob: (below[child] / here).ln(),
                next: child as u32,
            });
            model.push_history(successors, None, node.ends.then(|| -here.ln()));
        }
        Ok(model)
    }

    /// Accepts any sequence of the words, such as a string of digits.
    pub fn word_loop(words: &[String]) -> Result<Self> {
        within_limit(words.len(), MAX_WORDS, "words", "Use a shorter list")?;
        let (words, _) = vocabulary(words.iter(), "Add at least one word")?;
        let log_prob = -(words.len() as f32 + 1.0).ln();
        let successors = (0..words.len() as u32).map(|word| Successor { word, log_prob, next: 0 });
        let mut model = Self::empty(words, 0);
        model.push_history(successors, None, Some(log_prob));
        Ok(model)
    }

    /// The vocabulary, without `<s>`, `</s>` and `<unk>`.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// The history before the first word.
    pub fn start(&self) -> u32 {
        self.start
    }

    pub fn history_count(&self) -> usize {
        self.histories.len() + self.added
    }

    /// The words that follow `history` without backing off, by rising word index.
    pub fn successors(&self, history: u32) -> &[Successor] {
        if let Some(revised) = self.revised.get(&history) {
            return &revised.successors;
        }
        let stop = |history: u32| self.histories[history as usize].stop as usize;
        &self.successors[history.checked_sub(1).map_or(0, stop)..stop(history)]
    }

    /// The history that predicts every other word, and the log weight of going there. Its number
    /// is always lower than `history`.
    pub fn backoff(&self, history: u32) -> Option<(u32, f32)> {
        let revised = self.revised.get(&history);
        revised
            .map_or_else(|| self.histories[history as usize].backoff(), |revised| revised.backoff)
    }

    pub(super) fn own_end(&self, history: u32) -> Option<f32> {
        let revised = self.revised.get(&history);
        revised.map_or_else(|| self.histories[history as usize].end(), |revised| revised.end)
    }

    /// The log probability that the sentence ends after `history`; −∞ if it cannot.
    pub fn end_log_prob(&self, history: u32) -> f32 {
        let end = |(at, weight): (u32, f32)| Some(weight + self.own_end(at)?);
        self.backoff_chain(history).find_map(end).unwrap_or(f32::NEG_INFINITY)
    }

    /// The step from `history` on `word`, backing off as far as needed.
    pub fn advance(&self, history: u32, word: u32) -> Option<Successor> {
        self.backoff_chain(history).find_map(|(at, weight)| {
            let successors = self.successors(at);
            let found = successors[successors.binary_search_by_key(&word, |s| s.word).ok()?];
            Some(Successor { log_prob: weight + found.log_prob, ..found })
        })
    }

    /// The log probability of a whole sentence of word indices, its end included.
    pub fn sentence_log_prob(&self, words: &[u32]) -> f32 {
        let walked = words.iter().try_fold((self.start, 0.0), |(history, total), &word| {
            self.advance(history, word).map(|step| (step.next, total + step.log_prob))
        });
        walked.map_or(f32::NEG_INFINITY, |(history, total)| total + self.end_log_prob(history))
    }

    fn backoff_chain(&self, history: u32) -> impl Iterator<Item = (u32, f32)> {
        std::iter::successors(Some((history, 0.0)), |&(at, total)| {
            self.backoff(at).map(|(shorter, weight)| (shorter, total + weight))
        })
    }

    pub(super) fn empty(words: Vec<String>, start: u32) -> Self {
        let (histories, successors, revised) = Default::default();
        Self { words, start, histories, successors, revised, added: 0 }
    }

    pub(super) fn push_history(
        &mut self,
        successors: impl IntoIterator<Item = Successor>,
        backoff: Option<(u32, f32)>,
        end: Option<f32>,
    ) {
        Arc::make_mut(&mut self.successors).extend(successors);
        Arc::make_mut(&mut self.histories).push(History {
            stop: self.successors.len() as u32,
            backoff: backoff.unwrap_or(History::NO_BACKOFF),
            end: end.unwrap_or(History::NO_END),
        });
    }
}

/// The distinct folded words in order of appearance, and their indices.
fn vocabulary<'a>(
    all: impl Iterator<Item = &'a String>,
    remedy: &str,
) -> Result<(Vec<String>, FxHashMap<String, u32>)> {
    let (mut words, mut index) = (Vec::new(), FxHashMap::default());
    for word in all {
        index.entry(fold(word)).or_insert_with_key(|word: &String| {
            words.push(word.clone());
            words.len() as u32 - 1
        });
    }
    if words.is_empty() {
        return Err(Error::new(ErrorKind::InvalidOption, "the list has no words", remedy));
    }
    Ok((words, index))
}
