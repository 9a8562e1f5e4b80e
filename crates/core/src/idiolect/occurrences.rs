//! How much better each spoken phone would have fitted as another, as none, or with a vowel after it.

use crate::Result;
use crate::acoustic::Parts;
use crate::families::gmm::Unadapted;
use crate::family::{Example, Family};
use attune_hmm::search::{Alignment, BLOCK, Emissions, align};
use attune_hmm::topology::{Hmm, SILENCE, STATES_PER_PHONE, Triphone};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Frames are not independent, so their log-likelihoods count for this much over the language weight.
const SHARPNESS: f32 = 4.0;
/// The vowel that accents put after a consonant, if the model has it.
const ADDED_VOWEL: &str = "AH";
const LAST_IN_WORD: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    Swapped(u8),
    /// A phone is dropped, or followed by a vowel, only at the end of a word.
    Dropped,
    Followed(u8),
}

/// One phone of one spoken word.
pub(super) struct Occurrence {
    pub phone: u8,
    pub word: String,
    /// The log-likelihood ratio of each change that could have happened to it.
    pub rivals: Vec<(Change, f32)>,
}

/// The occurrences in each sentence.
pub(super) fn of(
    parts: &Parts,
    family: &Family,
    sentences: &[Example],
) -> Result<Vec<Vec<Occurrence>>> {
    let judge = family.pronunciation_judge.map(|judge| judge(parts)).transpose()?;
    let hmm = &parts.acoustic().hmm;
    let scale = SHARPNESS / family.decode_options(parts).language_weight;
    let mut occurrences = Vec::new();
    for Example { clip, transcript, alignment, .. } in sentences {
        let mut emissions = judge.as_deref().unwrap_or(&Unadapted).clip_emissions(parts, clip);
        // The example's own alignment is that of the mixtures.
        let own = judge.as_ref().and_then(|_| align(hmm, transcript, &mut *emissions).ok());
        let alignment = own.as_ref().unwrap_or(alignment);
        let scores = Scores { emissions, known: FxHashMap::default() };
        occurrences.push(in_sentence(hmm, alignment, &transcript.words, scores, scale));
    }
    Ok(occurrences)
}

fn in_sentence(
    hmm: &Hmm,
    alignment: &Alignment,
    words: &[String],
    mut scores: Scores,
    scale: f32,
) -> Vec<Occurrence> {
    let vowel = hmm.phones().iter().position(|name| name == ADDED_VOWEL).map(|at| at as u8);
    let states = |triphones: &[Triphone]| {
        let of_phone =
            |&triphone| (0..STATES_PER_PHONE).map(move |at| hmm.tree().state(triphone, at));
        Vec::from_iter(triphones.iter().flat_map(of_phone))
    };
    let mut occurrences = Vec::new();
    let phones = Vec::from_iter(alignment.triphones().into_iter().zip(alignment.phones()));
    for (at, &(own, (phone, ref frames))) in
        phones.iter().enumerate().filter(|(_, (own, _))| own.phone != SILENCE)
    {
        let others = (1..hmm.phones().len() as u8).filter(|&other| other != phone);
        let mut paths = Vec::from_iter(
            others.map(|phone| (Change::Swapped(phone), states(&[Triphone { phone, ..own }]))),
        );
        if own.word_position == LAST_IN_WORD {
            // Without the phone, its neighbours share its frames.
            let before =
                Triphone { right: own.right, word_position: LAST_IN_WORD, ..phones[at - 1].0 };
            let pause =
                Triphone { left: own.left, phone: SILENCE, right: SILENCE, word_position: 0 };
            let after =
                phones.get(at + 1).map_or(pause, |next| Triphone { left: own.left, ..next.0 });
            paths.push((
                Change::Dropped,
                states(&[before, after])[STATES_PER_PHONE - 1..=STATES_PER_PHONE].into(),
            ));
            paths.extend(vowel.filter(|&vowel| vowel != phone).map(|vowel| {
                let pair = [
                    Triphone { right: vowel, word_position: 0, ..own },
                    Triphone { left: phone, phone: vowel, ..own },
                ];
                (Change::Followed(vowel), states(&pair))
            }));
        }
        paths.push((Change::Swapped(phone), states(&[own])));
        scores.prepare(paths.iter().flat_map(|(_, states)| states), frames);
        let usual = paths.pop().map_or(0.0, |(_, states)| scores.best_path(&states, frames));
        let ratio = |(change, states): (Change, Vec<u16>)| {
            (change, scale * (scores.best_path(&states, frames) - usual))
        };
        let word = alignment.words.partition_point(|word| word.end <= frames.start);
        occurrences.push(Occurrence {
            phone,
            word: words[word].clone(),
            rivals: paths.into_iter().map(ratio).collect(),
        });
    }
    occurrences
}

struct Scores<'a> {
    emissions: Box<dyn Emissions + 'a>,
    /// Scores that have been computed, keyed by state and block.
    known: FxHashMap<(u16, usize), [f32; BLOCK]>,
}

impl Scores<'_> {
    /// Goes forwards in time, since a voice may hold the scores of only a few frames.
    fn prepare<'s>(
        &mut self,
        states: impl Iterator<Item = &'s u16> + Clone,
        frames: &Range<usize>,
    ) {
        self.known.retain(|&(_, block), _| block >= frames.start / BLOCK);
        for block in frames.start / BLOCK..frames.end.div_ceil(BLOCK) {
            for &state in states.clone() {
                self.known
                    .entry((state, block))
                    .or_insert_with(|| self.emissions.whole_block(state.into(), block));
            }
        }
    }

    /// The log-likelihood of the best path through all the states in order, or −∞ if there are too few frames.
    fn best_path(&self, states: &[u16], frames: &Range<usize>) -> f32 {
        let mut best = vec![f32::NEG_INFINITY; states.len() + 1];
        best[0] = 0.0;
        for t in frames.clone() {
            for (at, &state) in states.iter().enumerate().rev() {
                best[at + 1] =
                    best[at + 1].max(best[at]) + self.known[&(state, t / BLOCK)][t % BLOCK];
            }
            best[0] = f32::NEG_INFINITY;
        }
        best[states.len()]
    }
}
