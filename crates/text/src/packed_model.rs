//! The stored form of a [`LanguageModel`]: about two bytes an n-gram once compressed.
//!
//! Nearly everything about a history follows from its back-off: its words are among the back-off's,
//! and lead where they led there or else to the next unused history. Only departures from that
//! cost anything. Like values are kept together, so that DEFLATE spends only their entropy.

use super::column::Column;
use super::{LanguageModel, MAX_WORDS, Successor, arpa::MAX_NGRAMS};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};
use std::sync::Arc;

/// The grid for log probabilities. Rounding to it costs about 0.2 % in perplexity.
const STEP: f32 = 0.2;

const BACKS_OFF: u8 = 1;
const ENDS: u8 = 2;
/// The words are positions among the back-off's successors, not word indices.
const RANKED: u8 = 4;

/// A link to the history that was expected.
const EXPECTED: u32 = 0;
/// A link to the first history that nothing has led to yet.
const FRESH: u32 = 1;
/// Added to the number of any other history.
const EXPLICIT: u32 = 2;

#[derive(Default, Serialize, Deserialize)]
struct Packed {
    words: Vec<String>,
    start: u32,
    flags: Vec<u8>,
    successor_counts: Vec<u32>,
    backoff_links: Vec<u32>,
    backoff_weights: Vec<i16>,
    ends: Vec<i16>,
    gaps: Column<u32>,
    log_probs: Column<i16>,
    links: Column<u32>,
}

pub(super) fn serialize<S: Serializer>(model: &LanguageModel, to: S) -> Result<S::Ok, S::Error> {
    pack(model).serialize(to)
}

pub(super) fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<LanguageModel, D::Error> {
    unpack(Packed::deserialize(from)?).ok_or_else(|| D::Error::custom("bad language model"))
}

fn pack(model: &LanguageModel) -> Packed {
    let code = |value: f32| (value / STEP).round() as i16;
    let mut packed = Packed { words: model.words.clone(), start: model.start, ..Packed::default() };
    // The back-off expected of each history reached so far.
    let mut expected_backoffs = vec![0; model.start as usize + 1];
    for (at, history) in model.histories.iter().enumerate() {
        let successors = model.successors(at as u32);
        let lower = history.backoff().map_or(&[][..], |(shorter, _)| model.successors(shorter));
        let rank = |s: &Successor| lower.binary_search_by_key(&s.word, |lower| lower.word).ok();
        let ranks: Option<Vec<usize>> = successors.iter().map(rank).collect();

        let flags = [
            (history.backoff().is_some(), BACKS_OFF),
            (history.end().is_some(), ENDS),
            (ranks.is_some(), RANKED),
        ];
        packed.flags.push(flags.iter().map(|&(set, flag)| u8::from(set) * flag).sum());
        packed.successor_counts.push(successors.len() as u32);
        packed.ends.extend(history.end().map(code));
        if let Some((shorter, weight)) = history.backoff() {
            let is_expected = expected_backoffs.get(at) == Some(&shorter);
            packed.backoff_links.push(if is_expected { EXPECTED } else { shorter + EXPLICIT });
            packed.backoff_weights.push(code(weight));
        }
        let mut least = 0;
        for (i, successor) in successors.iter().enumerate() {
            let (position, expected) = match &ranks {
                Some(ranks) => (ranks[i] as u32, lower[ranks[i]].next),
                None => (successor.word, 0),
            };
            packed.gaps.push(position - least);
            least = position + 1;
            packed.log_probs.push(code(successor.log_prob));
            packed.links.push(if successor.next == expected {
                EXPECTED
            } else if successor.next as usize == expected_backoffs.len() {
                expected_backoffs.push(expected);
                FRESH
            } else {
                successor.next + EXPLICIT
            });
        }
    }
    packed
}

/// Returns `None` if any index is out of range or a back-off could loop.
fn unpack(packed: Packed) -> Option<LanguageModel> {
    let value = |code: i16| f32::from(code) * STEP;
    let (word_count, history_count) = (packed.words.len(), packed.flags.len());
    let is_sound = (packed.start as usize) < history_count
        && history_count == packed.successor_counts.len()
        && word_count <= MAX_WORDS
        && history_count.max(packed.gaps.len()) <= 2 * MAX_NGRAMS;
    is_sound.then_some(())?;

    let mut model = LanguageModel::empty(packed.words, packed.start);
    Arc::make_mut(&mut model.histories).reserve(history_count);
    Arc::make_mut(&mut model.successors).reserve(packed.gaps.len());
    let mut expected_backoffs = vec![0; packed.start as usize + 1];
    let mut backoffs = packed.backoff_links.into_iter().zip(packed.backoff_weights);
    let mut ends = packed.ends.into_iter().map(value);
    let mut entries =
        packed.gaps.values().zip(packed.log_probs.values()).zip(packed.links.values());
    let mut successors = Vec::new();
    for (at, (flags, count)) in packed.flags.into_iter().zip(packed.successor_counts).enumerate() {
        let end = if flags & ENDS == 0 { None } else { Some(ends.next()?) };
        let mut backoff = None;
        if flags & BACKS_OFF != 0 {
            let (link, weight) = backoffs.next()?;
            let shorter = link.checked_sub(EXPLICIT).or(expected_backoffs.get(at).copied());
            backoff = Some((shorter.filter(|&shorter| (shorter as usize) < at)?, value(weight)));
        }
        let lower = backoff.map_or(&[][..], |(shorter, _)| model.successors(shorter));
        let mut least = 0;
        for _ in 0..count {
            let ((gap, log_prob), link) = entries.next()?;
            let position = gap.checked_add(least)?;
            least = position.checked_add(1)?;
            let (word, expected) = match flags & RANKED {
                0 => (position, 0),
                _ => lower.get(position as usize).map(|lower| (lower.word, lower.next))?,
            };
            let next = match link {
                EXPECTED => expected,
                FRESH => {
                    expected_backoffs.push(expected);
                    expected_backoffs.len() as u32 - 1
                }
                _ => link - EXPLICIT,
            };
            ((word as usize) < word_count && (next as usize) < history_count).then_some(())?;
            successors.push(Successor { word, log_prob: value(log_prob), next });
        }
        model.push_history(successors.drain(..), backoff, end);
    }
    Some(model)
}
