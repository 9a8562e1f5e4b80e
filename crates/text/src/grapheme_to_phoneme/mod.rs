//! Letter-to-sound: a joint-sequence model (Bisani and Ney 2008). Each letter is paired with the
//! phones that it stands for, and an n-gram model over those pairs picks the likeliest reading.

mod initials;
mod pairing;

use super::normalise::{fold, without_accents};
use super::{LanguageModel, Lexicon, NGrams, packed_model};
use attune_base::store::{Stored, require};
use initials::Initials;
use serde::{Deserialize, Serialize};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

const ORDER: usize = 7;
/// Keeps the stored model under 200 KB.
const NGRAM_COUNT: usize = 116_000;
const BEAM: usize = 24;
const MAX_LETTERS: usize = 100;

/// A letter and the phones, perhaps none, that it stands for in some word.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Graphone {
    letter: char,
    phones: Vec<u8>,
}

/// Guesses the pronunciation of words that a lexicon lacks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GraphemeToPhoneme {
    phones: Vec<String>,
    initials: Initials,
    /// Sorted. Each is the word of `model` with the same index.
    graphones: Vec<Graphone>,
    /// Reads words from their last letter, since endings decide much of what comes before.
    #[serde(with = "packed_model")]
    model: LanguageModel,
}

/// A reading of the letters so far.
struct Guess {
    log_prob: f32,
    history: u32,
    /// The guess that this one extends, among those for the letter before.
    previous: usize,
    graphone: usize,
    is_silent: bool,
}

impl GraphemeToPhoneme {
    /// Learns from a lexicon in any script and phone set.
    pub fn learn(lexicon: &Lexicon) -> Self {
        let (graphones, words) = pairing::pair(lexicon);
        let backwards = words.into_iter().map(|word| word.into_iter().rev().collect());
        let unnamed = vec![String::new(); graphones.len()];
        let model = NGrams::estimate(unnamed, backwards, ORDER, NGRAM_COUNT).into_model();
        Self {
            phones: lexicon.phones().to_vec(),
            initials: Initials::learn(lexicon),
            graphones,
            model,
        }
    }

    /// The phones of the lexicon that this was learnt from.
    pub fn phones(&self) -> &[String] {
        &self.phones
    }

    /// Indices into [`phones`](Self::phones). None for a word with letters that were never seen,
    /// as in another script, or with over 100 of them.
    pub fn pronounce(&self, word: &str) -> Option<Vec<u8>> {
        self.guesses(word, 1).pop().map(|(phones, _)| phones)
    }

    /// Up to `count` readings, the likeliest first, each with its log odds against that one.
    #[doc(hidden)]
    pub fn guesses(&self, word: &str, count: usize) -> Vec<(Vec<u8>, f32)> {
        let word = fold(word);
        let spelt_out = self.initials.pronounce(&word).map(|phones| vec![(phones, 0.0)]);
        let search = |word: &str| self.search(word, count);
        spelt_out
            .or_else(|| search(&word))
            .or_else(|| search(&without_accents(&word)))
            .unwrap_or_default()
    }

    fn search(&self, word: &str, count: usize) -> Option<Vec<(Vec<u8>, f32)>> {
        let is_needed = |&c: &char| c.is_alphanumeric() && !is_combining_mark(c);
        let mut letters = letters(word)?;
        letters.retain(|c| is_needed(c) || !self.readings(*c).is_empty());
        let history = self.model.start();
        let mut steps =
            vec![vec![Guess { log_prob: 0.0, history, previous: 0, graphone: 0, is_silent: true }]];
        for &letter in letters.iter().rev() {
            steps.push(self.extend(steps.last()?, letter, count == 1));
        }
        let total = |guess: &Guess| guess.log_prob + self.model.end_log_prob(guess.history);
        let spoken = steps.last()?.iter().enumerate().filter(|(_, guess)| !guess.is_silent);
        let mut ends = Vec::from_iter(spoken.rev().map(|(at, guess)| (at, total(guess))));
        ends.sort_by(|a, b| b.1.total_cmp(&a.1));
        let best = ends.first()?.1;
        let reading = |(mut at, total): (usize, f32)| {
            let mut phones = Vec::new();
            for guesses in steps[1..].iter().rev() {
                phones.extend(&self.graphones[guesses[at].graphone].phones);
                at = guesses[at].previous;
            }
            (phones, total - best)
        };
        let mut seen = rustc_hash::FxHashSet::default();
        let distinct =
            ends.into_iter().map(reading).filter(|(phones, _)| seen.insert(phones.clone()));
        Some(distinct.take(count).collect())
    }

    /// Guesses with the same future are merged, unless the runners-up are wanted too.
    fn extend(&self, guesses: &[Guess], letter: char, merges: bool) -> Vec<Guess> {
        let mut longer = Vec::new();
        for (previous, guess) in guesses.iter().enumerate() {
            longer.extend(self.readings(letter).filter_map(|graphone| {
                let step = self.model.advance(guess.history, graphone as u32)?;
                let is_silent = guess.is_silent && self.graphones[graphone].phones.is_empty();
                let log_prob = guess.log_prob + step.log_prob;
                Some(Guess { log_prob, history: step.next, previous, graphone, is_silent })
            }));
        }
        longer.sort_by(|a, b| b.log_prob.total_cmp(&a.log_prob));
        let mut seen = rustc_hash::FxHashSet::default();
        let distinct =
            longer.into_iter().filter(|g| !merges || seen.insert((g.history, g.is_silent)));
        distinct.take(BEAM).collect()
    }

    fn readings(&self, letter: char) -> std::ops::Range<usize> {
        let from = self.graphones.partition_point(|g| g.letter < letter);
        from..self.graphones.partition_point(|g| g.letter <= letter)
    }
}

/// Decomposed, so that accents and the parts of a Hangul syllable are letters of their own.
fn letters(word: &str) -> Option<Vec<char>> {
    Some(word.nfd().take(MAX_LETTERS + 1).collect::<Vec<_>>())
        .filter(|all| all.len() <= MAX_LETTERS)
}

impl Stored for GraphemeToPhoneme {
    const KIND: &'static str = "letter-to-sound model";
    const VERSION: u16 = 1;

    fn check(&self) -> Result<(), String> {
        let paired = self.graphones.iter().flat_map(|graphone| &graphone.phones);
        let mut used = paired.chain(self.initials.phones());
        require(used.all(|&phone| usize::from(phone) < self.phones.len()), "a phone is unknown")?;
        require(self.graphones.is_sorted(), "its letters are out of order")
    }
}
