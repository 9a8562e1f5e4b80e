//! Phonetic decision trees, which tie triphone states (Young, Odell and Woodland, 1994).

use super::STATES_PER_PHONE;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PhoneSet([u64; 4]);

impl PhoneSet {
    pub fn contains(&self, phone: u8) -> bool {
        self.0[usize::from(phone / 64)] >> (phone % 64) & 1 == 1
    }
}

impl FromIterator<u8> for PhoneSet {
    fn from_iter<I: IntoIterator<Item = u8>>(phones: I) -> Self {
        let mut bits = [0; 4];
        phones.into_iter().for_each(|phone| bits[usize::from(phone / 64)] |= 1 << (phone % 64));
        Self(bits)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Subject {
    LeftPhone,
    RightPhone,
    WordPosition,
}

/// A phone with everything that a tree may ask about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Triphone {
    pub left: u8,
    pub phone: u8,
    pub right: u8,
    /// As [`Triphone::word_position`] gives it; 0 for a pause.
    pub word_position: u8,
}

impl Triphone {
    pub const WORD_POSITIONS: u8 = 4;

    pub fn word_position(is_first: bool, is_last: bool) -> u8 {
        u8::from(is_first) | u8::from(is_last) << 1
    }

    pub fn answer(&self, subject: Subject) -> u8 {
        match subject {
            Subject::LeftPhone => self.left,
            Subject::RightPhone => self.right,
            Subject::WordPosition => self.word_position,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum TreeNode {
    Leaf {
        state: u16,
    },
    /// Goes on to node `yes` if the answer is among `values`, else to node `yes + 1`.
    Question {
        subject: Subject,
        values: PhoneSet,
        yes: u32,
    },
}

/// One tree for each state of each phone, rooted at node `phone × STATES_PER_PHONE + position`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tree {
    pub nodes: Vec<TreeNode>,
}

impl Tree {
    /// The tree that asks nothing.
    pub fn monophones(phones: usize) -> Self {
        let states = 0..(phones * STATES_PER_PHONE) as u16;
        Self { nodes: states.map(|state| TreeNode::Leaf { state }).collect() }
    }

    /// The tied state at `position` of the triphone.
    pub fn state(&self, triphone: Triphone, position: usize) -> u16 {
        let mut at = usize::from(triphone.phone) * STATES_PER_PHONE + position;
        loop {
            match &self.nodes[at] {
                TreeNode::Leaf { state } => return *state,
                TreeNode::Question { subject, values, yes } => {
                    at = *yes as usize + usize::from(!values.contains(triphone.answer(*subject)));
                }
            }
        }
    }

    /// The root above each of the `states` leaves, or nothing if this is not a forest with exactly
    /// those leaves.
    pub(super) fn roots_of_states(&self, roots: usize, states: usize) -> Option<Vec<usize>> {
        let mut root_of_node: Vec<_> =
            (0..self.nodes.len()).map(|n| (n < roots).then_some(n)).collect();
        let mut root_of_state = vec![None; states];
        for (at, node) in self.nodes.iter().enumerate() {
            let root = Some(root_of_node[at]?);
            let below = match *node {
                TreeNode::Leaf { state } => {
                    root_of_state.get_mut(usize::from(state)..=state.into())?
                }
                TreeNode::Question { yes, .. } => {
                    root_of_node.get_mut(yes as usize..)?.get_mut(..2)?
                }
            };
            if below.iter().any(Option::is_some) {
                return None;
            }
            below.fill(root);
        }
        root_of_state.into_iter().collect::<Option<_>>().filter(|_| self.nodes.len() >= roots)
    }
}
