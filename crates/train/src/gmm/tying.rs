//! Grows the decision trees, always making the split that gains most likelihood
//! (Young, Odell and Woodland, 1994).

use super::{moments::Moments, questions::phone_classes};
use crate::corpus::Aligned;
use attune_core::features::Projection;
use attune_core::model::{PhoneSet, SILENCE, STATES_PER_PHONE, Side, Tree, TreeNode};
use attune_core::search::Segment;
use std::collections::{BTreeMap, BinaryHeap};

const LEAST_LEAF_FRAMES: f64 = 150.0;

/// A triphone and a position in it.
type Key = ([u8; 3], usize);

/// A tree with at most `states` leaves, or one for each root if that is more, and its leaf count.
pub(super) fn grow(
    aligned: &[Aligned],
    projection: &Projection,
    phones: usize,
    states: usize,
) -> (Tree, usize) {
    let mut statistics: BTreeMap<Key, Moments> = BTreeMap::new();
    for Aligned { take, alignment } in aligned {
        let features = projection.apply(&take.cepstra.frames);
        for (at, segment) in alignment.segments.iter().enumerate() {
            let moments = statistics
                .entry(key(&alignment.segments, at))
                .or_insert_with(|| Moments::new(features.dim()));
            segment.frames().for_each(|t| moments.add_frame(features.row(t), 1.0));
        }
    }
    grow_from(&statistics, projection.dim(), phones, states)
}

/// Renumbers the states of alignments made with another tree.
pub(super) fn relabel(aligned: &mut [Aligned], tree: &Tree) {
    for segments in aligned.iter_mut().map(|take| &mut take.alignment.segments) {
        for at in 0..segments.len() {
            let (triphone, position) = key(segments, at);
            segments[at].state = tree.state(triphone, position);
        }
    }
}

fn key(segments: &[Segment], at: usize) -> Key {
    let phone = |at: Option<usize>| {
        at.and_then(|at| segments.get(at)).map_or(SILENCE, |segment| segment.phone)
    };
    (
        [at.checked_sub(STATES_PER_PHONE), Some(at), Some(at + STATES_PER_PHONE)].map(phone),
        segments[at].position.into(),
    )
}

type Members<'a> = Vec<([u8; 3], &'a Moments)>;

fn grow_from(
    statistics: &BTreeMap<Key, Moments>,
    dim: usize,
    phones: usize,
    states: usize,
) -> (Tree, usize) {
    let mut tree = Tree::monophones(phones);
    let mut members: Vec<Members> = vec![Vec::new(); tree.nodes.len()];
    for (&(triphone, position), moments) in statistics {
        members[usize::from(triphone[1]) * STATES_PER_PHONE + position].push((triphone, moments));
    }
    let total = |root: &Members| Moments::total(dim, root.iter().map(|(_, moments)| *moments));
    let at_position = |position: usize| {
        members.iter().skip(position).step_by(STATES_PER_PHONE).map(total).collect()
    };
    let splitter = Splitter {
        classes: phone_classes((0..STATES_PER_PHONE).map(at_position).collect()),
        dim,
        phones,
    };

    // Gains are positive, so their bits order as they do. Silence is left without context.
    let candidate = |node: usize, members: &Members| {
        splitter.best(members).map(|(gain, question)| (gain.to_bits(), node, question))
    };
    let mut queue: BinaryHeap<_> = (STATES_PER_PHONE..members.len())
        .filter_map(|node| candidate(node, &members[node]))
        .collect();
    let mut leaves = tree.nodes.len();
    while let Some((_, node, (neighbour, class))) = queue.pop().filter(|_| leaves < states) {
        let phones: PhoneSet = splitter.classes[class].iter().copied().collect();
        let side = if neighbour == 0 { Side::Left } else { Side::Right };
        let question = TreeNode::Question { side, phones, yes: tree.nodes.len() as u32 };
        let old_leaf = std::mem::replace(&mut tree.nodes[node], question);
        let (yes, no) = std::mem::take(&mut members[node])
            .into_iter()
            .partition(|(triphone, _)| phones.contains(triphone[neighbour]));
        for (leaf, half) in [(old_leaf, yes), (TreeNode::Leaf { state: leaves as u16 }, no)] {
            queue.extend(candidate(tree.nodes.len(), &half));
            tree.nodes.push(leaf);
            members.push(half);
        }
        leaves += 1;
    }
    number_leaves_in_order(&mut tree, phones);
    (tree, leaves)
}

/// Similar states get neighbouring numbers, which keeps their Gaussians together in memory.
fn number_leaves_in_order(tree: &mut Tree, phones: usize) {
    let mut stack: Vec<usize> = (0..phones * STATES_PER_PHONE).rev().collect();
    let mut next = 0;
    while let Some(node) = stack.pop() {
        match &mut tree.nodes[node] {
            TreeNode::Leaf { state } => (*state, next) = (next, next + 1),
            TreeNode::Question { yes, .. } => stack.extend([*yes as usize + 1, *yes as usize]),
        }
    }
}

struct Splitter {
    classes: Vec<Vec<u8>>,
    dim: usize,
    phones: usize,
}

impl Splitter {
    /// The gain of the best question, as the neighbour's index in the triphone and a class.
    fn best(&self, members: &Members) -> Option<(f64, (usize, usize))> {
        let all = Moments::total(self.dim, members.iter().map(|(_, moments)| *moments));
        let mut best = (0.0, None);
        for neighbour in [0, 2] {
            let mut by_phone = vec![Moments::new(self.dim); self.phones];
            members.iter().for_each(|(triphone, moments)| {
                by_phone[usize::from(triphone[neighbour])].add(moments)
            });
            for (class, phones) in self.classes.iter().enumerate() {
                let yes = Moments::total(
                    self.dim,
                    phones.iter().map(|&phone| &by_phone[usize::from(phone)]),
                );
                if yes.count.min(all.count - yes.count) < LEAST_LEAF_FRAMES {
                    continue;
                }
                let mut no = all.clone();
                no.add_scaled(&yes, -1.0);
                let gain = yes.log_likelihood() + no.log_likelihood() - all.log_likelihood();
                if gain > best.0 {
                    best = (gain, Some((neighbour, class)));
                }
            }
        }
        Some((best.0, best.1?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_one_context_that_matters_is_the_one_asked_about() {
        // Phones 3 and 4 sound alike, and colour the end of a phone 1 before them.
        let sound = [0.0, 10.0, 20.0, 30.0, 31.0];
        let mut statistics = BTreeMap::new();
        for (left, phone, right, position) in
            (0..375).map(|i| (i % 5, i / 5 % 5, i / 25 % 5, i / 125))
        {
            let coloured = phone == 1 && right >= 3 && position == 2;
            let mut moments = Moments::new(1);
            [-1.0, 1.0].iter().for_each(|x| {
                moments.add_frame(&[sound[phone] + x + 4.0 * f32::from(coloured)], 50.0)
            });
            statistics.insert(([left as u8, phone as u8, right as u8], position), moments);
        }
        let (tree, leaves) = grow_from(&statistics, 1, 5, 16);
        assert_eq!(leaves, 16);
        let state = |right: u8| tree.state([2, 1, right], 2);
        assert!(
            state(3) == state(4)
                && state(0) == state(1)
                && state(1) == state(2)
                && state(2) != state(3)
        );
    }
}
