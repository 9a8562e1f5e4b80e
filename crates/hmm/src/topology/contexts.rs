//! Triphones with the right neighbour left open.
//!
//! Given a phone and its left neighbour, the possible right neighbours split into groups at each
//! state, wherever the decision tree tells them apart. Equal remainders are stored once, so that
//! paths through different contexts merge as soon as their futures are the same.

use crate::topology::{PhoneSet, STATES_PER_PHONE, Tree, Triphone};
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
    phones: usize,
    /// The contexts at the first position, by word position, then phone, then left neighbour.
    firsts: Vec<Vec<u32>>,
}

impl Contexts {
    pub fn new(tree: &Tree, phones: usize) -> Self {
        let every: Vec<u8> = (0..phones).map(|phone| phone as u8).collect();
        let mut builder = Builder { tree, all: Vec::new(), ids: FxHashMap::default() };
        let mut firsts = Vec::new();
        for word_position in 0..Triphone::WORD_POSITIONS {
            for &phone in &every {
                let open = |&left: &u8| Triphone { left, phone, right: 0, word_position };
                firsts.extend(every.iter().map(|left| builder.split(open(left), 0, &every)));
            }
        }
        Self { all: builder.all, phones, firsts }
    }

    pub fn get(&self, id: u32) -> &Context {
        &self.all[id as usize]
    }

    pub fn firsts(&self, left: u8, phone: u8, word_position: u8) -> &[u32] {
        let row = usize::from(word_position) * self.phones + usize::from(phone);
        &self.firsts[row * self.phones + usize::from(left)]
    }
}

struct Builder<'a> {
    tree: &'a Tree,
    all: Vec<Context>,
    ids: FxHashMap<Context, u32>,
}

impl Builder<'_> {
    fn split(&mut self, open: Triphone, position: usize, rights: &[u8]) -> Vec<u32> {
        if position == STATES_PER_PHONE {
            return Vec::new();
        }
        let state_before =
            |&right: &u8| (self.tree.state(Triphone { right, ..open }, position), right);
        let mut states: Vec<(u16, u8)> = rights.iter().map(state_before).collect();
        states.sort_unstable();
        let context_of = |group: &[(u16, u8)]| {
            let rights: Vec<u8> = group.iter().map(|&(_, right)| right).collect();
            let next = self.split(open, position + 1, &rights);
            let context = Context {
                state: group[0].0,
                phone: open.phone,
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
