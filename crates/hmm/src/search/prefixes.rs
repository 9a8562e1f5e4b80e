//! The phone-level view of a grammar: which phones can come next, and how promising each is.
//!
//! Each history has a prefix tree of the words that it lists; other words are reached by backing
//! off into a shorter history's tree, which all longer ones share. Scores are paid as early as the
//! prefix allows (language-model look-ahead: Ortmanns, Ney and Eiden, 1996), by the summed
//! probability of the words still possible, which prunes more evenly than their best.

use super::Variant;
use crate::topology::{PhoneSet, SILENCE};
use attune_text::{LanguageModel, Successor};
use rustc_hash::FxHashMap;
use std::num::NonZeroU32;
use std::ops::Range;
use std::sync::Arc;

/// A back-off automaton over words, as [`LanguageModel`] is.
pub(super) trait Grammar: Send + Sync {
    fn start(&self) -> u32;
    fn successors(&self, history: u32) -> &[Successor];
    fn backoff(&self, history: u32) -> Option<(u32, f32)>;
    fn end_log_prob(&self, history: u32) -> f32;
}

impl Grammar for LanguageModel {
    fn start(&self) -> u32 {
        self.start()
    }
    fn successors(&self, history: u32) -> &[Successor] {
        self.successors(history)
    }
    fn backoff(&self, history: u32) -> Option<(u32, f32)> {
        self.backoff(history)
    }
    fn end_log_prob(&self, history: u32) -> f32 {
        self.end_log_prob(history)
    }
}

/// How grammar probabilities weigh against acoustic log-likelihoods.
#[derive(Clone, Copy)]
pub(super) struct Weights {
    pub language: f32,
    pub word_penalty: f32,
    pub pause_penalty: f32,
}

/// One pronunciation of a word that a history lists. Half a minute of speech makes a million.
#[derive(Clone, Copy)]
struct Entry {
    /// Its place among all pronunciations in lexicographic order.
    rank: u32,
    /// The word's place among the history's successors.
    successor: u32,
    probability: f32,
}

/// A word whose last phone has been reached.
pub(super) struct Ending {
    pub word: u32,
    pub next: u32,
    pub score: f32,
}

/// The entries that continue a place with one phone.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub phone: u8,
    /// The total probability of the words that can still be reached.
    pub mass: f32,
    first: u32,
    end: u32,
}

impl Branch {
    /// Whether a word of the place's own history takes it, and not only a pause or a back-off.
    pub fn is_own(&self) -> bool {
        self.first < self.end
    }
}

/// A prefix that the words of a history share. The empty prefix is the boundary between words.
#[derive(Clone)]
pub(super) struct Place {
    pub history: u32,
    pub depth: u16,
    /// Which list of entries is the history's.
    list: u32,
    /// The entries that end with this prefix.
    pub endings: Range<u32>,
    pub branches: Range<u32>,
}

#[derive(Clone)]
pub(super) struct Prefixes {
    pub grammar: Arc<dyn Grammar>,
    pub weights: Weights,
    sorted_pronunciations: Vec<Vec<u8>>,
    /// Each pronunciation has a log weight.
    ranks_of_words: Vec<Vec<(u32, f32)>>,
    /// A list for each history that has been reached, in the order of their ranks.
    entries: Vec<Box<[Entry]>>,
    entry_count: usize,
    branches: Vec<Branch>,
    places: Vec<Place>,
    boundaries: FxHashMap<u32, u32>,
    /// For each branch, the place that it leads to, once known. Place 0 is always a boundary.
    children: Vec<Option<NonZeroU32>>,
}

impl Prefixes {
    /// `pronunciations` is indexed by the grammar's word numbers.
    pub fn new(
        grammar: Arc<dyn Grammar>,
        pronunciations: &[Vec<Vec<u8>>],
        weights: Weights,
    ) -> Self {
        let alike = |all: &Vec<Vec<u8>>| all.iter().map(|phones| (phones.clone(), 0.0)).collect();
        Self::weighted(grammar, pronunciations.iter().map(alike).collect(), weights)
    }

    /// As [`Prefixes::new`], where some pronunciations are less likely than others.
    pub fn weighted(
        grammar: Arc<dyn Grammar>,
        pronunciations: Vec<Vec<Variant>>,
        weights: Weights,
    ) -> Self {
        let mut ranks_of_words =
            Vec::from_iter(pronunciations.iter().map(|all| Vec::with_capacity(all.len())));
        let variants = pronunciations.into_iter().enumerate().flat_map(|(word, all)| {
            all.into_iter().map(move |(phones, weight)| (phones, word, weight))
        });
        let mut variants: Vec<_> = variants.collect();
        variants.sort_unstable_by(|a, b| (&a.0, a.1).cmp(&(&b.0, b.1)));
        for (rank, &(_, word, weight)) in (0..).zip(&variants) {
            ranks_of_words[word].push((rank, weight));
        }
        Self {
            grammar,
            weights,
            sorted_pronunciations: variants.into_iter().map(|(phones, ..)| phones).collect(),
            ranks_of_words,
            entries: Vec::new(),
            entry_count: 0,
            branches: Vec::new(),
            places: Vec::new(),
            boundaries: FxHashMap::default(),
            children: Vec::new(),
        }
    }

    pub fn pronunciations(&self, word: u32) -> Vec<Vec<u8>> {
        let ranks = self.ranks_of_words[word as usize].iter();
        ranks.map(|&(rank, _)| self.sorted_pronunciations[rank as usize].clone()).collect()
    }

    pub fn size(&self) -> usize {
        self.branches.len() + self.entry_count
    }

    /// Forgets every place.
    pub fn free(&mut self) {
        (self.entries, self.branches, self.places) = Default::default();
        (self.boundaries, self.children, self.entry_count) = Default::default();
    }

    pub fn place(&self, id: u32) -> &Place {
        &self.places[id as usize]
    }

    /// One of the place's [`Place::endings`].
    pub fn ending(&self, place: u32, id: u32) -> Ending {
        let Place { history, list, .. } = *self.place(place);
        let Entry { rank, successor, .. } = self.entries[list as usize][id as usize];
        let Successor { word, log_prob, next } =
            self.grammar.successors(history)[successor as usize];
        let own = self.ranks_of_words[word as usize].iter().find(|&&(other, _)| other == rank);
        let weight = own.expect("the entry was made from one of these").1;
        let score = self.weights.language * (log_prob + weight) - self.weights.word_penalty;
        Ending { word, next, score }
    }

    pub fn branch(&self, id: u32) -> Branch {
        self.branches[id as usize]
    }

    fn branches(&self, place: u32) -> &[Branch] {
        let range = &self.place(place).branches;
        &self.branches[range.start as usize..range.end as usize]
    }

    /// The weighted score of the words that go on from `place` with one of `phones`, if any do.
    pub fn look_ahead(&self, place: u32, phones: &PhoneSet) -> Option<f32> {
        // A product, since a branch on each phone would often be mispredicted.
        let share = |branch: &Branch| branch.mass * f32::from(phones.contains(branch.phone));
        let mass =
            Some(self.branches(place).iter().map(share).sum::<f32>()).filter(|&m| m > 0.0)?;
        Some(self.weights.language * mass.ln() - self.weights.word_penalty)
            .filter(|s| s.is_finite())
    }

    /// The place between words after `history`. Its branches include backing off, and a pause.
    pub fn boundary(&mut self, history: u32) -> u32 {
        if let Some(&place) = self.boundaries.get(&history) {
            return place;
        }
        let backoff =
            self.grammar.backoff(history).map(|(shorter, weight)| (self.boundary(shorter), weight));
        let entries = self.entries_after(history);
        let mut branches = self.group(&entries, 0..entries.len() as u32, 0);
        let list = self.entries.len() as u32;
        self.entry_count += entries.len();
        self.entries.push(entries);
        if let Some((shorter, weight)) = backoff {
            let inherited = self.branches(shorter).iter().filter(|branch| branch.phone != SILENCE);
            let share = weight.exp();
            branches.extend(inherited.map(|branch| Branch {
                mass: branch.mass * share,
                first: 0,
                end: 0,
                ..*branch
            }));
        }
        let total = branches.iter().map(|branch| branch.mass).sum::<f32>()
            + self.grammar.end_log_prob(history).exp();
        let pause = (-self.weights.pause_penalty / self.weights.language).max(-20.0).exp();
        branches.push(Branch { phone: SILENCE, mass: total * pause, first: 0, end: 0 });
        branches.sort_by_key(|branch| branch.phone);
        branches.dedup_by(|inherited, own| {
            let same = inherited.phone == own.phone;
            if same {
                own.mass += inherited.mass;
            }
            same
        });
        let place = self
            .add_place(Place { history, depth: 0, list, endings: 0..0, branches: 0..0 }, branches);
        self.boundaries.insert(history, place);
        place
    }

    /// The place that one of `parent`'s own branches leads to.
    pub fn child(&mut self, parent: u32, branch: u32) -> u32 {
        if let Some(place) = self.children[branch as usize] {
            return place.get();
        }
        let Branch { first, end, .. } = self.branch(branch);
        let Place { history, depth, list, .. } = *self.place(parent);
        let (depth, entries) = (depth + 1, &self.entries[list as usize]);
        let has_ended = |&id: &u32| self.phones(entries[id as usize]).len() == depth.into();
        let endings = first..first + (first..end).take_while(has_ended).count() as u32;
        let branches = self.group(entries, endings.end..end, depth.into());
        let place =
            self.add_place(Place { history, depth, list, endings, branches: 0..0 }, branches);
        self.children[branch as usize] = NonZeroU32::new(place);
        place
    }

    fn entries_after(&self, history: u32) -> Box<[Entry]> {
        let successors = self.grammar.successors(history);
        let mut entries = Vec::with_capacity(successors.len());
        for (successor, &Successor { word, log_prob, .. }) in (0..).zip(successors) {
            let entry = |&(rank, weight): &(u32, f32)| Entry {
                rank,
                successor,
                probability: (log_prob + weight).exp(),
            };
            let own = self.ranks_of_words[word as usize].iter().map(entry);
            entries.extend(own.filter(|entry| entry.probability > 0.0));
        }
        entries.sort_unstable_by_key(|entry| entry.rank);
        entries.into()
    }

    fn phones(&self, entry: Entry) -> &[u8] {
        &self.sorted_pronunciations[entry.rank as usize]
    }

    fn group(&self, entries: &[Entry], ids: Range<u32>, depth: usize) -> Vec<Branch> {
        let mut branches: Vec<Branch> = Vec::new();
        for id in ids {
            let entry = entries[id as usize];
            let phone = self.phones(entry)[depth];
            match branches.last_mut().filter(|branch| branch.phone == phone) {
                Some(branch) => {
                    (branch.end, branch.mass) = (id + 1, branch.mass + entry.probability)
                }
                None => {
                    branches.push(Branch { phone, mass: entry.probability, first: id, end: id + 1 })
                }
            }
        }
        branches
    }

    /// Gives the place its branches.
    fn add_place(&mut self, place: Place, branches: Vec<Branch>) -> u32 {
        let first = self.branches.len() as u32;
        self.branches.extend(branches);
        self.children.resize(self.branches.len(), None);
        self.places.push(Place { branches: first..self.branches.len() as u32, ..place });
        self.places.len() as u32 - 1
    }
}
