//! Finds which words of a long text a stretch of speech says. The speaker may skip words, or jump.

use super::align::read_path;
use super::lattice::Event;
use super::network::Network;
use super::prefixes::{Grammar, Prefixes, Weights};
use super::viterbi::{Detail, Pruning, search};
use super::{Alignment, Emissions, Variant};
use crate::topology::Hmm;
use attune_text::Successor;
use std::sync::Arc;

/// The grammar's log probabilities are a tenth of the costs, which keeps their exponentials in range.
const WEIGHTS: Weights = Weights { language: 10.0, word_penalty: 0.0, pause_penalty: 3.0 };
const PRUNING: Pruning = Pruning { beam: 500.0, max_active: 3000 };
const SKIP: f32 = -5.0;
const EACH_SKIPPED: f32 = -0.5;
const LONGEST_SKIP: usize = 8;
const JUMP: f32 = -20.0;
/// Speech may resume this many tokens early, since the last ones found may have been chance.
const LONGEST_RETREAT: usize = 4;

/// A text's tokens, each with its spoken forms. The words of all forms are numbered in order.
pub struct LongText {
    pronunciations: Vec<Vec<Variant>>,
    /// The words that may follow each history: before each token, after the last, and then within forms.
    successors: Arc<Vec<Vec<Successor>>>,
    /// The first word of each form, by token.
    openings: Vec<Vec<Successor>>,
    anywhere: Arc<Vec<Successor>>,
}

impl LongText {
    /// `lengths` has the number of words in each form of each token, none of them zero.
    pub fn new(lengths: &[Vec<usize>], pronunciations: Vec<Vec<Variant>>) -> Self {
        let mut successors = vec![Vec::new(); lengths.len() + 1];
        let (mut openings, mut first) = (vec![Vec::new(); lengths.len()], 0);
        for (token, forms) in lengths.iter().enumerate() {
            for &length in forms {
                let mut next = token as u32 + 1;
                for word in (first + 1..first + length as u32).rev() {
                    successors.push(vec![Successor { word, log_prob: 0.0, next }]);
                    next = successors.len() as u32 - 1;
                }
                openings[token].push(Successor { word: first, log_prob: 0.0, next });
                first += length as u32;
            }
        }
        (0..lengths.len()).for_each(|token| successors[token] = ahead(&openings[token..]));
        let anywhere = Arc::new(openings.concat());
        Self { pronunciations, successors: Arc::new(successors), openings, anywhere }
    }

    /// The numbers of the words said, and where. The speech is expected to begin at `token`.
    pub fn find(
        &self,
        hmm: &Hmm,
        token: usize,
        emissions: &mut dyn Emissions,
    ) -> Option<(Vec<usize>, Alignment)> {
        let (before, after) = self.openings.split_at(token);
        let earlier = before.iter().rev().take(LONGEST_RETREAT).flatten();
        let earlier = earlier.map(|&opening| Successor { log_prob: EACH_SKIPPED, ..opening });
        let grammar = Reading {
            first: earlier.chain(ahead(after)).collect(),
            successors: self.successors.clone(),
            anywhere: self.anywhere.clone(),
        };
        let prefixes = Prefixes::weighted(Arc::new(grammar), self.pronunciations.clone(), WEIGHTS);
        let outcome = search(&mut Network::new(hmm, prefixes), emissions, PRUNING, Detail::States);
        let outcome = outcome.filter(|outcome| outcome.complete)?;
        let events = outcome.lattice.path(outcome.end);
        let words = events.iter().filter_map(Event::word).map(|word| word as usize).collect();
        Some((words, read_path(&events, emissions.frames() as u32, outcome.score)))
    }
}

/// The next token, or one soon after it.
fn ahead(openings: &[Vec<Successor>]) -> Vec<Successor> {
    let near = openings.iter().take(LONGEST_SKIP + 1).enumerate();
    let priced = near.flat_map(|(skipped, forms)| {
        let log_prob = if skipped == 0 { 0.0 } else { SKIP + EACH_SKIPPED * skipped as f32 };
        forms.iter().map(move |&form| Successor { log_prob, ..form })
    });
    priced.collect()
}

struct Reading {
    first: Vec<Successor>,
    successors: Arc<Vec<Vec<Successor>>>,
    anywhere: Arc<Vec<Successor>>,
}

const FIRST: u32 = u32::MAX;
const ANYWHERE: u32 = u32::MAX - 1;

impl Grammar for Reading {
    fn start(&self) -> u32 {
        FIRST
    }
    fn successors(&self, history: u32) -> &[Successor] {
        match history {
            FIRST => &self.first,
            ANYWHERE => &self.anywhere,
            _ => &self.successors[history as usize],
        }
    }
    fn backoff(&self, history: u32) -> Option<(u32, f32)> {
        (history != ANYWHERE).then_some((ANYWHERE, JUMP))
    }
    fn end_log_prob(&self, _: u32) -> f32 {
        0.0
    }
}
