//! A text with every way in which it may be read aloud.

use super::{LanguageModel, Lexicon, Successor, spoken};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::Range;

/// The log probability of any form but a slot's first, which therefore wins a tie.
const OTHER_FORM_LOG_PROB: f32 = -1.0;
/// How many optional slots in a row a speaker may leave out.
const MOST_SKIPPED: usize = 8;

/// A written token, or a few that are read together, such as `Jan. 5` or `5 kg`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slot {
    /// Its bytes in the text, with the punctuation that touches it.
    pub written: Range<usize>,
    /// Upper-case words, the likeliest form first. A later form is empty if the slot may be a
    /// transcriber's remark.
    pub forms: Vec<Vec<String>>,
}

/// A text as a row of slots. A *choice* is the number of one form for each slot.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Readings {
    slots: Vec<Slot>,
}

impl Readings {
    /// Whatever `lexicon` has as written is likeliest as written. Remarks such as `[door slams]`
    /// get no slot.
    pub fn of(text: &str, lexicon: &Lexicon) -> Self {
        Self { slots: spoken::slots(text, lexicon) }
    }

    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    pub fn likeliest(&self) -> Vec<String> {
        self.words(&[])
    }

    /// A choice that is missing or out of range stands for the likeliest form.
    pub fn words(&self, choices: &[usize]) -> Vec<String> {
        let chosen = self.slots.iter().enumerate().map(|(at, Slot { forms, .. })| {
            choices.get(at).and_then(|&choice| forms.get(choice)).unwrap_or(&forms[0])
        });
        chosen.flatten().cloned().collect()
    }

    /// The reading to score `heard` against.
    pub fn nearest(&self, heard: &[String]) -> Vec<String> {
        self.words(&self.choices_nearest(heard))
    }

    /// The choices with the least edit distance to `heard`, and among those the likeliest.
    pub fn choices_nearest(&self, heard: &[String]) -> Vec<usize> {
        let mut choices = vec![0; self.slots.len()];
        if !self.has_choices() {
            return choices;
        }
        // A cell is the errors, the unlikely forms, and the last such form's place in `trace`.
        type Cell = (u32, u32, Option<u32>);
        let mut trace: Vec<(Option<u32>, u32, u32)> = Vec::new();
        let mut row: Vec<Cell> = (0..=heard.len() as u32).map(|errors| (errors, 0, None)).collect();
        let extend = |row: &mut Vec<Cell>, words: &[String]| {
            let plus = |(errors, unlikely, last): Cell, more: u32| (errors + more, unlikely, last);
            for word in words {
                let mut diagonal = row[0];
                row[0] = plus(diagonal, 1);
                for (j, other) in heard.iter().enumerate() {
                    let paired = plus(diagonal, u32::from(word != other));
                    diagonal = row[j + 1];
                    row[j + 1] = paired.min(plus(diagonal.min(row[j]), 1));
                }
            }
        };
        for (at, Slot { forms, .. }) in self.slots.iter().enumerate() {
            if let [only] = &forms[..] {
                extend(&mut row, only);
                continue;
            }
            let mut best = vec![((u32::MAX, 0, None), 0); row.len()];
            for (number, form) in (0..).zip(forms) {
                let mut after = row.clone();
                extend(&mut after, form);
                for (best, (errors, unlikely, last)) in best.iter_mut().zip(after) {
                    *best = (*best).min(((errors, unlikely + u32::from(number > 0), last), number));
                }
            }
            for (cell, ((errors, unlikely, mut last), number)) in row.iter_mut().zip(best) {
                if number > 0 {
                    // Neighbouring cells mostly share their path.
                    if trace.last() != Some(&(last, at as u32, number)) {
                        trace.push((last, at as u32, number));
                    }
                    last = Some(trace.len() as u32 - 1);
                }
                *cell = (errors, unlikely, last);
            }
        }
        let mut last = row[heard.len()].2;
        while let Some((earlier, at, number)) = last.map(|place| trace[place as usize]) {
            choices[at as usize] = number as usize;
            last = earlier;
        }
        choices
    }

    #[doc(hidden)]
    pub fn has_choices(&self) -> bool {
        self.slots.iter().any(|slot| slot.forms.len() > 1)
    }

    /// At most `count` readings that leave no slot out, those of the lowest summed rank first.
    #[doc(hidden)]
    pub fn sentences(&self, count: usize) -> Vec<Vec<String>> {
        let mut queue = BinaryHeap::from([Reverse((0, vec![0; self.slots.len()]))]);
        let mut seen = BTreeSet::new();
        let mut sentences = Vec::new();
        while let Some(Reverse((rank, choices))) = queue.pop().filter(|_| sentences.len() < count) {
            sentences.push(self.words(&choices));
            for (at, slot) in self.slots.iter().enumerate() {
                let has_next = slot.forms.get(choices[at] + 1).is_some_and(|form| !form.is_empty());
                if has_next && queue.len() < 4 * count {
                    let mut next = choices.clone();
                    next[at] += 1;
                    if seen.insert(next.clone()) {
                        queue.push(Reverse((rank + 1, next)));
                    }
                }
            }
        }
        sentences
    }

    /// Accepts every reading. Each word of each form has a number of its own, and the history
    /// before it the same number.
    #[doc(hidden)]
    pub fn grammar(&self) -> LanguageModel {
        let mut words = Vec::new();
        // For each word, the slot that it ends; and for each slot, the words that start it.
        let (mut ends, mut starts) = (Vec::new(), Vec::new());
        for (at, slot) in self.slots.iter().enumerate() {
            let mut firsts = Vec::new();
            for form in slot.forms.iter().filter(|form| !form.is_empty()) {
                firsts.push(words.len());
                words.extend(form.iter().cloned());
                ends.extend((1..=form.len()).map(|n| (n == form.len()).then_some(at)));
            }
            starts.push(firsts);
        }
        let before_slot = |at: usize| (ends.len() + at) as u32;
        let step = |word: usize, log_prob| {
            let next = ends[word].map_or(word as u32 + 1, |at| before_slot(at + 1));
            Successor { word: word as u32, log_prob, next }
        };
        let mut model = LanguageModel::empty(words, before_slot(0));
        (0..ends.len()).for_each(|word| model.push_history([step(word, 0.0)], None, None));
        for at in 0..=self.slots.len() {
            let is_optional = |slot: &&Slot| slot.forms.iter().any(Vec::is_empty);
            let skippable =
                self.slots[at..].iter().take(MOST_SKIPPED).take_while(is_optional).count();
            let reachable = starts[at..].iter().take(skippable + 1).enumerate();
            let successors = reachable.flat_map(|(skipped, firsts)| {
                let log_prob = move |n: usize| OTHER_FORM_LOG_PROB * (skipped + n.min(1)) as f32;
                firsts.iter().enumerate().map(move |(n, &word)| step(word, log_prob(n)))
            });
            let end = (at + skippable == self.slots.len())
                .then_some(OTHER_FORM_LOG_PROB * skippable as f32);
            model.push_history(successors, None, end);
        }
        model
    }
}
