//! The state-level search network, built as the search reaches it and kept for the next clip.
//!
//! A node is a place in the grammar with a triphone context. A word is labelled on entering its
//! last phone, so that all ways of reaching it merge before they fan out over the next word's
//! first phone. Every arc leads to an emitting state.

use super::contexts::Contexts;
use super::prefixes::Prefixes;
use crate::model::{Hmm, SILENCE, Triphone};
use rustc_hash::FxHashMap;
use std::sync::Arc as Shared;

pub(super) const NO_WORD: u32 = u32::MAX;
const UNEXPANDED: u32 = u32::MAX;
/// Past this many nodes and arcs the network is dropped and regrown, which bounds its memory.
const MAX_SIZE: usize = if cfg!(target_arch = "wasm32") { 800_000 } else { 5_000_000 };

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub to: u32,
    /// The exit probability of the source, and the change in what has been paid to the grammar.
    pub weight: f32,
    pub word: u32,
    /// The tied state of `to`, so that a hopeless arc is dropped without visiting it.
    pub state: u16,
}

/// What the inner loop of the search touches.
#[derive(Clone, Copy)]
pub(super) struct Node {
    first_arc: u32,
    end_arc: u32,
    /// The log self-loop probability.
    pub stay: f32,
    /// Where the search last put a token for this node.
    pub slot: u32,
}

#[derive(Clone, Copy)]
struct Identity {
    place: u32,
    context: u32,
    /// The part of the coming word's score that has been paid on arrival.
    paid: f32,
}

pub(super) struct Network {
    pub nodes: Vec<Node>,
    pub arcs: Vec<Arc>,
    identities: Vec<Identity>,
    /// `None` marks a context that no word at the place can use.
    ids: FxHashMap<(u32, u32), Option<u32>>,
    prefixes: Prefixes,
    contexts: Shared<Contexts>,
    stay: Vec<f32>,
}

impl Network {
    pub fn new(hmm: &Hmm, prefixes: Prefixes) -> Self {
        Self {
            nodes: Vec::new(),
            arcs: Vec::new(),
            identities: Vec::new(),
            ids: FxHashMap::default(),
            prefixes,
            contexts: hmm.contexts(),
            stay: hmm.stay.clone(),
        }
    }

    pub fn state_count(&self) -> usize {
        self.stay.len()
    }

    pub fn context(&self, node: u32) -> &super::contexts::Context {
        self.contexts.get(self.identities[node as usize].context)
    }

    /// The arcs into the first frame: a pause, or a word at once.
    pub fn start_arcs(&mut self) -> Vec<Arc> {
        // Places cannot be renumbered under live tokens, so they are dropped only between clips.
        if self.prefixes.size() > MAX_SIZE / 2 {
            self.prefixes.clear();
            self.clear();
        }
        let first = self.arcs.len();
        let place = self.prefixes.boundary(self.prefixes.grammar.start());
        for branch in self.prefixes.place(place).branches.clone() {
            self.take_branch(place, branch, SILENCE, 0.0);
        }
        self.arcs.split_off(first)
    }

    /// What it costs to end the utterance in `node`, if it can end there.
    pub fn final_weight(&self, node: u32) -> Option<f32> {
        let Identity { place, paid, .. } = self.identities[node as usize];
        let (place, context) = (self.prefixes.place(place), self.context(node));
        let between_words =
            place.depth == 0 && context.next.is_empty() && context.rights.contains(SILENCE);
        let ending = || {
            self.prefixes.weights.language * self.prefixes.grammar.end_log_prob(place.history)
                - paid
        };
        between_words.then(ending).filter(|weight| weight.is_finite())
    }

    /// The indices in `arcs` of those that leave `node`, best first.
    #[inline(always)]
    pub fn arcs_from(&mut self, node: u32) -> std::ops::Range<usize> {
        if self.nodes[node as usize].first_arc == UNEXPANDED {
            self.expand(node);
        }
        let node = &self.nodes[node as usize];
        node.first_arc as usize..node.end_arc as usize
    }

    /// If the network has outgrown its bound, forgets all but `live` and renumbers those.
    pub fn shrink<'a>(&mut self, live: impl Iterator<Item = &'a mut u32>) {
        if self.nodes.len() * 3 + self.arcs.len() < MAX_SIZE {
            return;
        }
        let live: Vec<_> = live.map(|node| (self.identities[*node as usize], node)).collect();
        self.clear();
        for (identity, node) in live {
            *node = self.node(identity.place, identity.context).expect("it was a node before");
        }
    }

    fn clear(&mut self) {
        self.nodes.clear();
        self.arcs.clear();
        self.identities.clear();
        self.ids.clear();
    }

    #[cold]
    fn expand(&mut self, node: u32) {
        let Identity { place, context, paid } = self.identities[node as usize];
        let contexts = self.contexts.clone();
        let context = contexts.get(context);
        let weight = (1.0 - self.stay[usize::from(context.state)]).ln() - paid;
        let first = self.arcs.len();
        self.link(place, &context.next, weight, NO_WORD);
        if context.next.is_empty() {
            for branch in self.prefixes.place(place).branches.clone() {
                if context.rights.contains(self.prefixes.branch(branch).phone) {
                    self.take_branch(place, branch, context.phone, weight);
                }
            }
        }
        self.arcs[first..].sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let node = &mut self.nodes[node as usize];
        (node.first_arc, node.end_arc) = (first as u32, self.arcs.len() as u32);
    }

    /// Adds the arcs that begin the phone of `branch`.
    fn take_branch(&mut self, mut place: u32, branch: u32, left: u8, mut weight: f32) {
        let phone = self.prefixes.branch(branch).phone;
        let weights = self.prefixes.weights;
        if self.prefixes.place(place).depth > 0 {
            return self.enter(place, branch, left, weight);
        }
        if phone == SILENCE {
            let contexts = self.contexts.clone();
            return self.link(
                place,
                contexts.firsts(left, SILENCE, 0),
                weight - weights.pause_penalty,
                NO_WORD,
            );
        }
        loop {
            if let Some(branch) = self.prefixes.own_branch(place, phone) {
                self.enter(place, branch, left, weight);
            }
            let Some((shorter, backoff)) =
                self.prefixes.grammar.backoff(self.prefixes.place(place).history)
            else {
                return;
            };
            place = self.prefixes.boundary(shorter);
            weight += weights.language * backoff;
        }
    }

    /// Adds arcs into a branch: one set for the words that go on, and one for each that ends.
    fn enter(&mut self, parent: u32, branch: u32, left: u8, weight: f32) {
        let contexts = self.contexts.clone();
        let (phone, is_first) =
            (self.prefixes.branch(branch).phone, self.prefixes.place(parent).depth == 0);
        let firsts =
            |is_last| contexts.firsts(left, phone, Triphone::word_position(is_first, is_last));
        let place = self.prefixes.child(parent, branch);
        self.link(place, firsts(false), weight, NO_WORD);
        for id in self.prefixes.place(place).endings.clone() {
            let entry = self.prefixes.entry(id);
            let boundary = self.prefixes.boundary(entry.next);
            self.link(boundary, firsts(true), weight + entry.score, entry.word);
        }
    }

    fn link(&mut self, place: u32, contexts: &[u32], weight: f32, word: u32) {
        for &context in contexts {
            if let Some(to) = self.node(place, context) {
                let weight = weight + self.identities[to as usize].paid;
                self.arcs.push(Arc { to, weight, word, state: self.contexts.get(context).state });
            }
        }
    }

    fn node(&mut self, place: u32, context: u32) -> Option<u32> {
        let shape = self.contexts.get(context);
        let usable = || {
            self.prefixes
                .branches(place)
                .iter()
                .filter(|branch| shape.rights.contains(branch.phone))
        };
        // Within words most contexts are unusable and cheap to rule out, so they are not kept.
        if self.prefixes.branches(place).len() < 4 {
            usable().next()?;
        }
        *self.ids.entry((place, context)).or_insert_with(|| {
            let mass: f32 = usable().map(|branch| branch.mass).sum();
            let weights = self.prefixes.weights;
            let paid = Some(weights.language * mass.ln() - weights.word_penalty)
                .filter(|paid| paid.is_finite())?;
            let stay = self.stay[usize::from(shape.state)].ln();
            self.identities.push(Identity { place, context, paid });
            self.nodes.push(Node { first_arc: UNEXPANDED, end_arc: 0, stay, slot: 0 });
            Some(self.nodes.len() as u32 - 1)
        })
    }
}
