//! How paths came to be where they are: a lattice of back-pointers that tokens share.

use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// The record that every path starts from.
pub(super) const START: u32 = 0;
/// Unreachable records are swept once all records outnumber twice the live ones by this many.
const SLACK: usize = 200_000;
/// Bounds the work of an N-best list over a very ambiguous lattice.
const MAX_STEPS: usize = 300_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Event {
    Word(u32),
    State {
        state: u16,
        phone: u8,
        position: u8,
        frame: u32,
    },
    /// Another path, worse by `loss`, reached the same node in the same frame.
    Merge {
        other: u32,
        loss: f32,
    },
}

impl Event {
    pub fn word(&self) -> Option<u32> {
        if let Self::Word(word) = *self { Some(word) } else { None }
    }
}

#[derive(Clone, Copy)]
struct Record {
    event: Event,
    previous: u32,
    /// A hash of the words on the best path so far.
    words: u32,
}

/// A path that replaces some words of the best path with others.
pub(super) struct Detour {
    pub replaced: Range<usize>,
    pub words: Vec<u32>,
    pub loss: f32,
}

pub(super) struct Lattice {
    records: Vec<Record>,
    sweep_at: usize,
}

pub(super) fn hash_with(words: u32, word: u32) -> u32 {
    (words.rotate_left(13) ^ word.wrapping_add(1)).wrapping_mul(0x9e37_79b1)
}

impl Lattice {
    pub fn new() -> Self {
        Self {
            records: vec![Record { event: Event::Word(0), previous: START, words: 1 }],
            sweep_at: SLACK,
        }
    }

    pub fn push(&mut self, previous: u32, event: Event) -> u32 {
        let words = self.records[previous as usize].words;
        let words = if let Event::Word(word) = event { hash_with(words, word) } else { words };
        self.records.push(Record { event, previous, words });
        self.records.len() as u32 - 1
    }

    /// The record of a path that goes on from `best` and remembers `other`, if their words differ.
    /// If they do not, `other`'s own alternatives are lost, which keeps the lattice small.
    pub fn merge(&mut self, best: u32, other: u32, loss: f32) -> u32 {
        if self.records[best as usize].words == self.records[other as usize].words {
            return best;
        }
        self.push(best, Event::Merge { other, loss })
    }

    /// Now and then, drops the records that no `live` one leads back to, and renumbers those.
    pub fn sweep<'a>(&mut self, live: impl Iterator<Item = &'a mut u32>) {
        if self.records.len() < self.sweep_at {
            return;
        }
        let live: Vec<_> = live.collect();
        let mut kept = vec![false; self.records.len()];
        live.iter().for_each(|id| kept[**id as usize] = true);
        for (id, record) in self.records.iter().enumerate().rev() {
            if kept[id] {
                kept[record.previous as usize] = true;
                if let Event::Merge { other, .. } = record.event {
                    kept[other as usize] = true;
                }
            }
        }
        let mut renumbered = vec![START; kept.len()];
        let mut count = 1;
        for id in (1..kept.len()).filter(|&id| kept[id]) {
            let mut record = self.records[id];
            record.previous = renumbered[record.previous as usize];
            if let Event::Merge { other, .. } = &mut record.event {
                *other = renumbered[*other as usize];
            }
            (self.records[count], renumbered[id]) = (record, count as u32);
            count += 1;
        }
        self.records.truncate(count);
        self.sweep_at = 2 * count + SLACK;
        live.into_iter().for_each(|id| *id = renumbered[*id as usize]);
    }

    /// The events of the best path to `end`, in time order.
    pub fn path(&self, end: u32) -> Vec<Event> {
        let mut events = Vec::from_iter(self.back_from(end).map(|(_, event)| event));
        events.reverse();
        events
    }

    fn back_from(&self, end: u32) -> impl Iterator<Item = (u32, Event)> {
        let ids = std::iter::successors(Some(end), |&id| Some(self.records[id as usize].previous));
        ids.take_while(|&id| id != START).map(|id| (id, self.records[id as usize].event))
    }

    /// Every path that leaves the best one to `end` and merges back into it.
    pub fn detours(&self, end: u32) -> Vec<Detour> {
        let (mut words_until, mut count) = (FxHashMap::default(), 0);
        let mut detours = Vec::new();
        for (id, event) in Vec::from_iter(self.back_from(end)).into_iter().rev() {
            count += usize::from(event.word().is_some());
            words_until.insert(id, count);
            let Event::Merge { other, loss } = event else { continue };
            let (mut words, mut first) = (Vec::new(), 0);
            for (id, event) in self.back_from(other) {
                if let Some(&shared) = words_until.get(&id) {
                    first = shared;
                    break;
                }
                words.extend(event.word());
            }
            words.reverse();
            detours.push(Detour { replaced: first..count, words, loss });
        }
        detours
    }

    /// Up to `count` distinct word sequences that lead to `end`, each with its loss against the
    /// best. This is A* with an exact heuristic, since going on without a detour loses nothing.
    pub fn best_sequences(&self, end: u32, count: usize) -> Vec<(Vec<u32>, f32)> {
        // Suffixes are linked lists of (word, rest, hash), the empty one first.
        let mut suffixes = vec![(0, 0, 1)];
        // Non-negative floats order as their bits do.
        let mut queue = BinaryHeap::from([Reverse((0f32.to_bits(), end, 0))]);
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some(Reverse((loss, mut id, mut suffix))) = queue.pop() {
            let loss = f32::from_bits(loss);
            while seen.insert((id, suffixes[suffix].2)) {
                if id == START {
                    let links = std::iter::successors(Some(suffix), |&link| Some(suffixes[link].1));
                    found.push((
                        links.take_while(|&link| link != 0).map(|link| suffixes[link].0).collect(),
                        loss,
                    ));
                    break;
                }
                let record = self.records[id as usize];
                match record.event {
                    Event::Word(word) => {
                        suffixes.push((word, suffix, hash_with(suffixes[suffix].2, word)));
                        suffix = suffixes.len() - 1;
                    }
                    Event::Merge { other, loss: detour } => {
                        queue.push(Reverse(((loss + detour).to_bits(), other, suffix)))
                    }
                    Event::State { .. } => {}
                }
                id = record.previous;
            }
            if found.len() >= count || seen.len() > MAX_STEPS {
                break;
            }
        }
        found
    }
}
