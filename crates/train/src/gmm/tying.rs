//! Grows the decision trees, always making the split that gains most likelihood
//! (Young, Odell and Woodland, 1994).

use super::{moments::Moments, questions::phone_classes};
use crate::corpus::Aligned;
use attune_core::model::{PhoneSet, STATES_PER_PHONE, Subject, Tree, TreeNode, Triphone};
use std::collections::{BTreeMap, BinaryHeap};

const LEAST_LEAF_FRAMES: f64 = 150.0;

/// A triphone and a position in it.
type Key = (Triphone, usize);

/// A tree with at most `states` leaves, or one for each root if that is more, and its leaf count.
pub(super) fn grow(aligned: &[Aligned], phones: usize, states: usize) -> (Tree, usize) {
    let mut statistics: BTreeMap<Key, Moments> = BTreeMap::new();
    for Aligned { alignment, features, .. } in aligned {
        let triphones = alignment.triphones();
        for (at, segment) in alignment.segments.iter().enumerate() {
            let moments = statistics
                .entry((triphones[at / STATES_PER_PHONE], segment.position.into()))
                .or_insert_with(|| Moments::new(features.dim()));
            segment.frames().for_each(|t| moments.add_frame(features.row(t), 1.0));
        }
    }
    grow_from(&statistics, aligned[0].features.dim(), phones, states)
}

/// Renumbers the states of alignments made with another tree.
pub(super) fn relabel(aligned: &mut [Aligned], tree: &Tree) {
    for Aligned { alignment, .. } in aligned {
        let triphones = alignment.triphones();
        for (at, segment) in alignment.segments.iter_mut().enumerate() {
            segment.state = tree.state(triphones[at / STATES_PER_PHONE], segment.position.into());
        }
    }
}

type Members<'a> = Vec<(Triphone, &'a Moments)>;

fn grow_from(
    statistics: &BTreeMap<Key, Moments>,
    dim: usize,
    phones: usize,
    states: usize,
) -> (Tree, usize) {
    let mut tree = Tree::monophones(phones);
    let mut members: Vec<Members> = vec![Vec::new(); tree.nodes.len()];
    for (&(triphone, position), moments) in statistics {
        members[usize::from(triphone.phone) * STATES_PER_PHONE + position]
            .push((triphone, moments));
    }
    let total = |root: &Members| Moments::total(dim, root.iter().map(|(_, moments)| *moments));
    let at_position = |position: usize| {
        members.iter().skip(position).step_by(STATES_PER_PHONE).map(total).collect()
    };
    let classes = phone_classes((0..STATES_PER_PHONE).map(at_position).collect());
    // One side of each way to divide the four word positions.
    let places = [&[0][..], &[1], &[2], &[3], &[0, 1], &[0, 2], &[0, 3]].map(<[u8]>::to_vec).into();
    let questions = [
        (Subject::LeftPhone, classes.clone()),
        (Subject::RightPhone, classes),
        (Subject::WordPosition, places),
    ];
    let splitter =
        Splitter { questions, dim, answers: phones.max(Triphone::WORD_POSITIONS.into()) };

    // Gains are positive, so their bits order as they do. Silence is left without context.
    let candidate = |node: usize, members: &Members| {
        splitter.best(members).map(|(gain, question)| (gain.to_bits(), node, question))
    };
    let mut queue: BinaryHeap<_> = (STATES_PER_PHONE..members.len())
        .filter_map(|node| candidate(node, &members[node]))
        .collect();
    let mut leaves = tree.nodes.len();
    while let Some((_, node, (group, class))) = queue.pop().filter(|_| leaves < states) {
        let (subject, classes) = &splitter.questions[group];
        let values: PhoneSet = classes[class].iter().copied().collect();
        let question =
            TreeNode::Question { subject: *subject, values, yes: tree.nodes.len() as u32 };
        let old_leaf = std::mem::replace(&mut tree.nodes[node], question);
        let (yes, no) = std::mem::take(&mut members[node])
            .into_iter()
            .partition(|(triphone, _)| values.contains(triphone.answer(*subject)));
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
    questions: [(Subject, Vec<Vec<u8>>); 3],
    dim: usize,
    /// An upper bound on the gain of any question.
    answers: usize,
}

impl Splitter {
    /// The gain of the best question, and the indices of its subject and its class.
    fn best(&self, members: &Members) -> Option<(f64, (usize, usize))> {
        let all = Moments::total(self.dim, members.iter().map(|(_, moments)| *moments));
        let mut best = (0.0, None);
        for (group, (subject, classes)) in self.questions.iter().enumerate() {
            let mut by_answer = vec![Moments::new(self.dim); self.answers];
            members.iter().for_each(|(triphone, moments)| {
                by_answer[usize::from(triphone.answer(*subject))].add(moments)
            });
            for (class, values) in classes.iter().enumerate() {
                let yes = Moments::total(
                    self.dim,
                    values.iter().map(|&value| &by_answer[usize::from(value)]),
                );
                if yes.count.min(all.count - yes.count) < LEAST_LEAF_FRAMES {
                    continue;
                }
                let mut no = all.clone();
                no.add_scaled(&yes, -1.0);
                let gain = yes.log_likelihood() + no.log_likelihood() - all.log_likelihood();
                if gain > best.0 {
                    best = (gain, Some((group, class)));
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
            statistics.insert(
                (
                    Triphone {
                        left: left as u8,
                        phone: phone as u8,
                        right: right as u8,
                        word_position: 0,
                    },
                    position,
                ),
                moments,
            );
        }
        let (tree, leaves) = grow_from(&statistics, 1, 5, 16);
        assert_eq!(leaves, 16);
        let state =
            |right: u8| tree.state(Triphone { left: 2, phone: 1, right, word_position: 0 }, 2);
        assert!(
            state(3) == state(4)
                && state(0) == state(1)
                && state(1) == state(2)
                && state(2) != state(3)
        );
    }
}
