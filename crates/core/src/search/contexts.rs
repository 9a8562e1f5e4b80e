//! Triphones with the right neighbour left open.
//!
//! Given a phone and its left neighbour, the possible right neighbours split into groups at each
//! state, wherever the decision tree tells them apart. Equal remainders are stored once, so that
//! paths through different contexts merge as soon as their futures are the same.

use crate::model::{PhoneSet, STATES_PER_PHONE, Tree};
use rustc_hash::FxHashMap;

/// One tied state, reached for any right neighbour in `rights`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Context {
    pub state: u16,
    pub phone: u8,
    pub position: u8,
    pub rights: PhoneSet,
    /// The contexts at the following position; none at the end of the phone.
    pub next: Vec<u32>,
}

#[derive(Debug)]
pub(crate) struct Contexts {
    all: Vec<Context>,
    /// The contexts at the first position, by phone and then left neighbour.
    firsts: Vec<Vec<Vec<u32>>>,
}

impl Contexts {
    pub fn new(tree: &Tree, phones: usize) -> Self {
        let phones: Vec<u8> = (0..phones).map(|phone| phone as u8).collect();
        let mut builder = Builder { tree, all: Vec::new(), ids: FxHashMap::default() };
        let mut firsts_of =
            |phone: u8| phones.iter().map(|&left| builder.split(left, phone, 0, &phones)).collect();
        let firsts = phones.iter().map(|&phone| firsts_of(phone)).collect();
        Self { all: builder.all, firsts }
    }

    pub fn get(&self, id: u32) -> &Context {
        &self.all[id as usize]
    }

    pub fn firsts(&self, left: u8, phone: u8) -> &[u32] {
        &self.firsts[usize::from(phone)][usize::from(left)]
    }
}

struct Builder<'a> {
    tree: &'a Tree,
    all: Vec<Context>,
    ids: FxHashMap<Context, u32>,
}

impl Builder<'_> {
    fn split(&mut self, left: u8, phone: u8, position: usize, rights: &[u8]) -> Vec<u32> {
        if position == STATES_PER_PHONE {
            return Vec::new();
        }
        let state_before = |&right: &u8| (self.tree.state([left, phone, right], position), right);
        let mut states: Vec<(u16, u8)> = rights.iter().map(state_before).collect();
        states.sort_unstable();
        let context_of = |group: &[(u16, u8)]| {
            let rights: Vec<u8> = group.iter().map(|&(_, right)| right).collect();
            let next = self.split(left, phone, position + 1, &rights);
            let context = Context {
                state: group[0].0,
                phone,
                position: position as u8,
                rights: rights.into_iter().collect(),
                next,
            };
            *self.ids.entry(context).or_insert_with_key(|context| {
                self.all.push(context.clone());
                self.all.len() as u32 - 1
            })
        };
        states.chunk_by(|a, b| a.0 == b.0).map(context_of).collect()
    }
}
