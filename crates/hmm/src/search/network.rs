//! The state-level search network, built as the search reaches it and kept for the next clip.
//!
//! A node is a place in the grammar with a triphone context. A word is labelled on entering its
//! last phone, so that all ways of reaching it merge before they fan out over the next word's
//! first phone. That fan of arcs is most of the network, so nodes share it, and every history that
//! backs off to a shorter one shares the shorter one's.

use super::prefixes::{Ending, Prefixes};
use crate::topology::{Context, Contexts, Hmm, PhoneSet, SILENCE, Triphone};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc as Shared;

pub(super) const NO_WORD: u32 = u32::MAX;
/// In place of a tied state, marks an arc that leads to a [`Fan`] and not to a node.
pub(super) const FAN: u16 = u16::MAX;
const UNEXPANDED: u32 = u32::MAX;
const RESOLVED: u32 = u32::MAX;
/// Past this many nodes and arcs for each active state, the network is dropped and regrown, which
/// bounds its memory. WebAssembly never gives memory back, so there the bound is always the least.
const SIZE_PER_ACTIVE: usize = if cfg!(target_arch = "wasm32") { 0 } else { 1500 };
const SIZES: [usize; 2] = [800_000, 5_000_000];

#[derive(Clone, Copy)]
pub(super) struct Arc {
    /// A node or a fan. Most arcs are never taken, so until then it is only the node's place.
    pub to: u32,
    /// The rest of the node's identity, or [`RESOLVED`].
    context: u32,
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

/// The arcs into the words that one history lists, after one phone and for some first phones.
#[derive(Clone)]
pub(super) struct Fan {
    /// Best first.
    pub arcs: Range<usize>,
    /// The shorter history's fan, and the cost of backing off to it.
    pub backoff: Option<(u32, f32)>,
    /// The last step of the search that came through, and the best score that it came with.
    pub visit: (u64, f32),
}

#[derive(Clone, Copy)]
struct Identity {
    place: u32,
    context: u32,
    /// The part of the coming word's score that has been paid on arrival.
    paid: f32,
}

#[derive(Clone)]
pub(super) struct Network {
    pub nodes: Vec<Node>,
    pub arcs: Vec<Arc>,
    pub fans: Vec<Fan>,
    /// Counts frames over all clips, so that no visit to a fan is mistaken for a later one.
    pub step: u64,
    fan_ids: FxHashMap<(u32, u8, PhoneSet), u32>,
    identities: Vec<Identity>,
    ids: FxHashMap<(u32, u32), u32>,
    pub prefixes: Prefixes,
    contexts: Shared<Contexts>,
    stay: Vec<f32>,
    max_size: usize,
}

impl Network {
    pub fn new(hmm: &Hmm, prefixes: Prefixes) -> Self {
        Self {
            nodes: Vec::new(),
            arcs: Vec::new(),
            fans: Vec::new(),
            step: 0,
            fan_ids: FxHashMap::default(),
            identities: Vec::new(),
            ids: FxHashMap::default(),
            prefixes,
            contexts: hmm.contexts(),
            stay: hmm.stay.clone(),
            max_size: SIZES[1],
        }
    }

    pub fn state_count(&self) -> usize {
        self.stay.len()
    }

    pub fn context(&self, node: u32) -> &Context {
        self.contexts.get(self.identities[node as usize].context)
    }

    /// The arcs into the first frame of a search this wide: a pause, or a word at once.
    pub fn start_arcs(&mut self, max_active: usize) -> Range<usize> {
        self.max_size = SIZE_PER_ACTIVE.saturating_mul(max_active).clamp(SIZES[0], SIZES[1]);
        // Places cannot be renumbered under live tokens, so they are dropped only between clips.
        if self.prefixes.size() > self.max_size / 2 {
            self.free();
        }
        let place = self.prefixes.boundary(self.prefixes.grammar.start());
        let first = self.leave_boundary(place, SILENCE, (0..=u8::MAX).collect(), 0.0);
        first..self.arcs.len()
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

    /// The indices in `arcs` of those that leave `node`: any to a fan, then the best first.
    #[inline(always)]
    pub fn arcs_from(&mut self, node: u32) -> Range<usize> {
        if self.nodes[node as usize].first_arc == UNEXPANDED {
            self.expand(node);
        }
        let node = &self.nodes[node as usize];
        node.first_arc as usize..node.end_arc as usize
    }

    /// The node that an arc leads to.
    #[inline(always)]
    pub fn target(&mut self, arc: usize) -> u32 {
        let Arc { to, context, .. } = self.arcs[arc];
        if context == RESOLVED {
            return to;
        }
        let node = self.node(to, context);
        (self.arcs[arc].to, self.arcs[arc].context) = (node, RESOLVED);
        node
    }

    /// If the network has outgrown its bound, forgets all but `live` and renumbers those.
    pub fn shrink<'a>(&mut self, live: impl Iterator<Item = &'a mut u32>) {
        if (self.ids.len() + self.fans.len()) * 3 + self.arcs.len() < self.max_size {
            return;
        }
        let live: Vec<_> = live.map(|node| (self.identities[*node as usize], node)).collect();
        self.clear();
        for (identity, node) in live {
            *node = self.node(identity.place, identity.context);
        }
    }

    /// Forgets all that has been built, and gives its memory back. No search may be under way.
    pub fn free(&mut self) {
        self.prefixes.free();
        (self.nodes, self.arcs, self.fans, self.identities) = Default::default();
        (self.fan_ids, self.ids) = Default::default();
    }

    fn clear(&mut self) {
        self.nodes.clear();
        self.arcs.clear();
        self.fans.clear();
        self.fan_ids.clear();
        self.identities.clear();
        self.ids.clear();
    }

    #[cold]
    fn expand(&mut self, node: u32) {
        let Identity { place, context, paid } = self.identities[node as usize];
        let contexts = self.contexts.clone();
        let context = contexts.get(context);
        let weight = (1.0 - self.stay[usize::from(context.state)]).ln() - paid;
        let first = if context.next.is_empty() && self.prefixes.place(place).depth == 0 {
            self.leave_boundary(place, context.phone, context.rights, weight)
        } else {
            let first = self.arcs.len();
            self.link(place, &context.next, weight, NO_WORD);
            if context.next.is_empty() {
                self.enter_branches(place, context.phone, context.rights, weight);
            }
            self.sort_from(first);
            first
        };
        let node = &mut self.nodes[node as usize];
        (node.first_arc, node.end_arc) = (first as u32, self.arcs.len() as u32);
    }

    /// Adds the arcs to the next word's fan and to a pause, and returns the index of the first.
    fn leave_boundary(&mut self, place: u32, left: u8, rights: PhoneSet, weight: f32) -> usize {
        let to = self.fan(place, left, rights);
        let first = self.arcs.len();
        self.arcs.push(Arc { to, context: RESOLVED, weight, word: NO_WORD, state: FAN });
        if rights.contains(SILENCE) {
            let (contexts, penalty) = (self.contexts.clone(), self.prefixes.weights.pause_penalty);
            self.link(place, contexts.firsts(left, SILENCE, 0), weight - penalty, NO_WORD);
            self.sort_from(first + 1);
        }
        first
    }

    fn fan(&mut self, place: u32, left: u8, rights: PhoneSet) -> u32 {
        if let Some(&known) = self.fan_ids.get(&(place, left, rights)) {
            return known;
        }
        let backoff = self.prefixes.grammar.backoff(self.prefixes.place(place).history);
        let backoff = backoff.map(|(shorter, weight)| {
            let shorter = self.prefixes.boundary(shorter);
            (self.fan(shorter, left, rights), self.prefixes.weights.language * weight)
        });
        let (first, id) = (self.arcs.len(), self.fans.len() as u32);
        self.enter_branches(place, left, rights, 0.0);
        self.sort_from(first);
        self.fans.push(Fan { arcs: first..self.arcs.len(), backoff, visit: (0, f32::MIN) });
        self.fan_ids.insert((place, left, rights), id);
        id
    }

    fn sort_from(&mut self, first: usize) {
        self.arcs[first..].sort_by(|a, b| b.weight.total_cmp(&a.weight));
    }

    /// Adds the arcs that begin a phone in `rights`, for the words of the place's own history.
    fn enter_branches(&mut self, place: u32, left: u8, rights: PhoneSet, weight: f32) {
        for id in self.prefixes.place(place).branches.clone() {
            let branch = self.prefixes.branch(id);
            if branch.is_own() && rights.contains(branch.phone) {
                self.enter(place, id, left, weight);
            }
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
            let Ending { word, next, score } = self.prefixes.ending(place, id);
            let boundary = self.prefixes.boundary(next);
            self.link(boundary, firsts(true), weight + score, word);
        }
    }

    fn link(&mut self, place: u32, contexts: &[u32], weight: f32, word: u32) {
        for &context in contexts {
            let shape = self.contexts.get(context);
            if let Some(paid) = self.prefixes.look_ahead(place, &shape.rights) {
                let (weight, state) = (weight + paid, shape.state);
                self.arcs.push(Arc { to: place, context, weight, word, state });
            }
        }
    }

    #[inline(never)]
    fn node(&mut self, place: u32, context: u32) -> u32 {
        *self.ids.entry((place, context)).or_insert_with(|| {
            let shape = self.contexts.get(context);
            let paid = self.prefixes.look_ahead(place, &shape.rights).expect("an arc led here");
            let stay = self.stay[usize::from(shape.state)].ln();
            self.identities.push(Identity { place, context, paid });
            self.nodes.push(Node { first_arc: UNEXPANDED, end_arc: 0, stay, slot: 0 });
            self.nodes.len() as u32 - 1
        })
    }
}
