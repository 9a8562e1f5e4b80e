//! A speaker's regular changes to phones. Each occurrence of a phone is said in the usual way or
//! with one change, whose rate is estimated by EM under a beta prior that favours the usual way.

use super::occurrences::{Change, Occurrence};
use attune_hmm::search::Variant;
use std::collections::{BTreeMap, BTreeSet};

/// The prior is worth this many occurrences in the usual way.
const USUAL_PRIOR: f32 = 3.0;
const ROUNDS: usize = 12;
/// One occurrence may be a misreading, so its log-likelihood ratio counts for no more than this.
const STRONGEST_RATIO: f32 = 4.0;
/// A habit is listened for, and then also told to the speaker, from this log Bayes factor and rate.
const USABLE: (f32, f32) = (3.0, 0.1);
const CLEAR: (f32, f32) = (6.0, 0.25);
/// A change heard in fewer different words than this may be a fault of the lexicon, not a habit.
const CLEAR_WORDS: usize = 3;
/// The least log Bayes factor of a clear habit on sentences that it was not found in.
const HELD_OUT_EVIDENCE: f32 = 6.0;
const MOST_HABITS: usize = 6;
/// A variant less likely than this against the usual one would never win.
const LEAST_ODDS: f32 = -3.0;
const MOST_VARIANTS: usize = 16;

#[derive(Clone, Debug)]
pub(super) struct Habit {
    pub phone: u8,
    pub change: Change,
    /// The share of occurrences that are changed.
    rate: f32,
    evidence: f32,
    pub is_clear: bool,
}

/// The habits in the occurrences of each sentence, the best supported first. The likeliest of some
/// thousand changes always looks real, so a habit is clear only if each half of the sentences finds
/// it and the other half bears it out.
pub(super) fn learn(sentences: &[Vec<Occurrence>]) -> Vec<Habit> {
    let half = |first| sentences.iter().skip(first).step_by(2).flatten();
    let (halves, mut habits) =
        ([0, 1].map(|first| estimate(half(first))), estimate(sentences.iter().flatten()));
    for habit in &mut habits {
        let is_same = |other: &&Habit| (other.phone, other.change) == (habit.phone, habit.change);
        let holds = |first: usize| {
            let found = halves[first].iter().find(is_same);
            found.is_some_and(|found| found.evidence_in(half(1 - first)) >= HELD_OUT_EVIDENCE)
        };
        habit.is_clear &= holds(0) && holds(1);
    }
    habits
}

fn estimate<'a>(occurrences: impl Iterator<Item = &'a Occurrence>) -> Vec<Habit> {
    let mut cases = BTreeMap::<_, Vec<_>>::new();
    for Occurrence { phone, word, rivals } in occurrences {
        for &(change, ratio) in rivals {
            cases
                .entry((*phone, change))
                .or_default()
                .push((ratio.min(STRONGEST_RATIO).exp(), word));
        }
    }
    let estimate = |((phone, change), cases): ((u8, Change), Vec<(f32, &String)>)| {
        let posterior = |rate: f32, ratio: f32| rate * ratio / (rate * ratio + 1.0 - rate);
        let rate = (0..ROUNDS).fold(0.2, |rate, _| {
            let changed: f32 = cases.iter().map(|&(ratio, _)| posterior(rate, ratio)).sum();
            changed / (cases.len() as f32 + USUAL_PRIOR)
        });
        let evidence: f32 = cases.iter().map(|(ratio, _)| (rate * ratio + 1.0 - rate).ln()).sum();
        let changed = cases.iter().filter(|&&(ratio, _)| posterior(rate, ratio) > 0.5);
        let words = BTreeSet::from_iter(changed.map(|(_, word)| word)).len();
        let reaches = |least: (f32, f32)| evidence >= least.0 && rate >= least.1;
        let is_clear = reaches(CLEAR) && words >= CLEAR_WORDS;
        reaches(USABLE).then_some(Habit { phone, change, rate, evidence, is_clear })
    };
    let mut habits = Vec::from_iter(cases.into_iter().filter_map(estimate));
    habits.sort_by(|a, b| b.evidence.total_cmp(&a.evidence));
    // The same occurrences also support the changes that sound like the true one.
    let mut explained = BTreeSet::new();
    habits.retain(|habit| explained.insert(habit.phone));
    habits.truncate(MOST_HABITS);
    habits
}

impl Habit {
    /// The log Bayes factor of the habit, at its rate, against the usual pronunciation.
    fn evidence_in<'a>(&self, occurrences: impl Iterator<Item = &'a Occurrence>) -> f32 {
        let rivals = occurrences.filter(|one| one.phone == self.phone).flat_map(|one| &one.rivals);
        let ratios = rivals.filter(|rival| rival.0 == self.change).map(|rival| rival.1);
        ratios
            .map(|ratio| (self.rate * ratio.min(STRONGEST_RATIO).exp() + 1.0 - self.rate).ln())
            .sum()
    }

    /// Adds what the habit makes of a word's variants.
    pub fn apply(&self, variants: &mut Vec<Variant>) {
        let odds = (self.rate / (1.0 - self.rate)).ln().min(0.0);
        for at in 0..variants.len() {
            let (phones, weight) = &variants[at];
            let stem = phones.strip_suffix(&[self.phone]).filter(|stem| !stem.is_empty());
            let changed = match self.change {
                Change::Swapped(other) => {
                    let swap = |&phone: &u8| if phone == self.phone { other } else { phone };
                    phones.contains(&self.phone).then(|| phones.iter().map(swap).collect())
                }
                Change::Dropped => stem.map(Vec::from),
                Change::Followed(vowel) => stem.map(|_| [phones, &[vowel][..]].concat()),
            };
            let weight = weight + odds;
            if weight >= LEAST_ODDS && variants.len() < MOST_VARIANTS {
                variants.extend(changed.map(|phones| (phones, weight)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each occurrence is in a sentence of its own.
    fn occurrences(phone: u8, ratios: &[f32], words: usize) -> Vec<Vec<Occurrence>> {
        let rivals =
            |ratio: f32| vec![(Change::Swapped(7), ratio), (Change::Swapped(8), ratio.min(3.0))];
        let occurrence = |(at, &ratio)| Occurrence {
            phone,
            word: format!("{}", at % words),
            rivals: rivals(ratio),
        };
        ratios.iter().enumerate().map(|one| vec![occurrence(one)]).collect()
    }

    #[test]
    fn a_rate_is_recovered_and_only_its_best_explanation_is_kept() {
        let habits = learn(&occurrences(1, &[9.0, 9.0, -20.0, -20.0, -20.0].repeat(200), 50));
        assert_eq!(Vec::from_iter(habits.iter().map(|habit| habit.change)), [Change::Swapped(7)]);
        assert!((habits[0].rate - 0.4).abs() < 0.02 && habits[0].is_clear);
        let mut variants = vec![(vec![1, 2, 1], 0.0), (vec![2], 0.0)];
        habits[0].apply(&mut variants);
        assert_eq!((variants.len(), &variants[2].0[..]), (3, &[7, 2, 7][..]));
        assert!((variants[2].1 - (0.4f32 / 0.6).ln()).abs() < 0.1);
    }

    #[test]
    fn one_slip_is_no_habit_and_one_word_is_not_told() {
        assert!(learn(&occurrences(1, &[50.0, -9.0, -9.0, -9.0], 4)).is_empty());
        assert!(!learn(&occurrences(1, &[9.0; 8], 1))[0].is_clear);
    }

    #[test]
    fn a_habit_that_other_sentences_do_not_bear_out_is_not_told() {
        let is_clear = |ratios: [f32; 4]| learn(&occurrences(1, &ratios.repeat(8), 7))[0].is_clear;
        assert!(is_clear([9.0, 9.0, -9.0, -9.0]) && !is_clear([9.0, -9.0, 9.0, -9.0]));
    }
}
