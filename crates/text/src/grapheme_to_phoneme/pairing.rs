//! Learns, by expectation maximisation, which phones each letter of each word stands for.

use super::{Graphone, letters};
use crate::Lexicon;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const ITERATIONS: usize = 6;
/// The pairing settles on far fewer words than the n-grams need.
const SAMPLE: usize = 20_000;
/// Bounds the memory used on a huge lexicon.
const MAX_EXAMPLES: usize = 200_000;
/// The first weight of a letter standing for 0, 1, 2, 3 or 4 phones.
const FIRST_WEIGHTS: [f64; 5] = [0.2, 1.0, 0.05, 0.01, 0.005];
/// Scales the first weights for a pair that the sample lacked.
const UNSEEN: f64 = 1e-6;

type Pair<'a> = (char, &'a [u8]);

struct Example<'a> {
    letters: Vec<char>,
    phones: &'a [u8],
}

/// The sorted graphones, and each usable pronunciation as indices into them.
pub(super) fn pair(lexicon: &Lexicon) -> (Vec<Graphone>, Vec<Vec<u32>>) {
    // Markers such as <UNK> are not spellings.
    let words = lexicon.words().filter(|word| !word.starts_with(['<', '[', '{', '+', '!']));
    let examples = words.step_by(lexicon.len().div_ceil(MAX_EXAMPLES).max(1)).flat_map(|word| {
        let all = lexicon.pronunciations(word).iter();
        all.filter_map(move |phones| Some(Example { letters: letters(word)?, phones }))
    });
    let examples: Vec<Example> = examples.collect();

    let mut weights = FxHashMap::default();
    for _ in 0..ITERATIONS {
        let mut counts = FxHashMap::default();
        for example in examples.iter().step_by(examples.len().div_ceil(SAMPLE).max(1)) {
            example.count(&weights, &mut counts);
        }
        let mut totals: FxHashMap<char, f64> = FxHashMap::default();
        counts.iter().for_each(|(pair, count)| *totals.entry(pair.0).or_default() += count);
        counts.iter_mut().for_each(|(pair, count)| *count /= totals[&pair.0].max(UNSEEN));
        weights = counts;
    }
    let mut paired: Vec<_> = examples.iter().filter_map(|e| e.likeliest(&weights)).collect();

    // A pair that is very rare for its letter comes from an abbreviation or a mistake.
    let mut uses: BTreeMap<Pair, usize> = BTreeMap::new();
    let mut letter_uses: FxHashMap<char, usize> = FxHashMap::default();
    for &pair in paired.iter().flatten() {
        *uses.entry(pair).or_default() += 1;
        *letter_uses.entry(pair.0).or_default() += 1;
    }
    uses.retain(|pair, count| *count * 10_000 >= letter_uses[&pair.0]);
    paired.retain(|word| word.iter().all(|pair| uses.contains_key(pair)));

    let index: FxHashMap<Pair, u32> = uses.keys().copied().zip(0..).collect();
    let graphones =
        uses.keys().map(|&(letter, phones)| Graphone { letter, phones: phones.to_vec() });
    (
        graphones.collect(),
        paired.iter().map(|word| word.iter().map(|p| index[p]).collect()).collect(),
    )
}

/// One letter taking some phones, between two points of the grid of letters by phones.
struct Edge<'a> {
    from: usize,
    to: usize,
    pair: Pair<'a>,
    weight: f64,
}

impl<'a> Example<'a> {
    /// The edges that lie on a complete path, in order, and the number of grid points.
    fn lattice(&self, weights: &FxHashMap<Pair<'a>, f64>) -> (Vec<Edge<'a>>, usize) {
        let (letters, phones) = (self.letters.len(), self.phones.len());
        let widest = phones.div_ceil(letters.max(1)).clamp(2, FIRST_WEIGHTS.len() - 1);
        let mut edges = Vec::new();
        for (i, &letter) in self.letters.iter().enumerate() {
            for j in 0..=phones.min(i * widest) {
                let least = phones.saturating_sub((letters - i - 1) * widest).max(j);
                for end in least..=phones.min(j + widest) {
                    let pair = (letter, &self.phones[j..end]);
                    let weight =
                        weights.get(&pair).unwrap_or(&0.0) + UNSEEN * FIRST_WEIGHTS[end - j];
                    let (from, to) = (i * (phones + 1) + j, (i + 1) * (phones + 1) + end);
                    edges.push(Edge { from, to, pair, weight });
                }
            }
        }
        (edges, (letters + 1) * (phones + 1))
    }

    /// Adds each pair's expected count, by the forward-backward algorithm.
    fn count(&self, weights: &FxHashMap<Pair<'a>, f64>, counts: &mut FxHashMap<Pair<'a>, f64>) {
        let (edges, points) = self.lattice(weights);
        let (mut forward, mut backward) = (vec![0.0; points], vec![0.0; points]);
        forward[0] = 1.0;
        edges.iter().for_each(|edge| forward[edge.to] += forward[edge.from] * edge.weight);
        if !forward[points - 1].is_normal() {
            return;
        }
        backward[points - 1] = 1.0 / forward[points - 1];
        for edge in edges.iter().rev() {
            let onward = edge.weight * backward[edge.to];
            backward[edge.from] += onward;
            *counts.entry(edge.pair).or_default() += forward[edge.from] * onward;
        }
    }

    fn likeliest(&self, weights: &FxHashMap<Pair<'a>, f64>) -> Option<Vec<Pair<'a>>> {
        let (edges, points) = self.lattice(weights);
        let mut best: Vec<(f64, Option<&Edge>)> = vec![(0.0, None); points];
        best[0].0 = 1.0;
        for edge in &edges {
            let weight = best[edge.from].0 * edge.weight;
            // The margin settles ties, as in double letters, the same way in every word.
            if weight > best[edge.to].0 * (1.0 + 1e-9) {
                best[edge.to] = (weight, Some(edge));
            }
        }
        let path = std::iter::successors(Some(best[points - 1].1?), |edge| best[edge.from].1);
        let mut pairs: Vec<_> = path.map(|edge| edge.pair).collect();
        pairs.reverse();
        Some(pairs)
    }
}
