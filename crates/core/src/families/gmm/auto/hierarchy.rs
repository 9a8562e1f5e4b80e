//! Structural MAP (Shinoda and Lee, 2001) as exact inference on the phonetic tree.
//!
//! A Gaussian's offset is a sum of independent steps: its phone's, its phone state's, one for each
//! question on the way to its tied state, and its own. One odd vowel then moves that vowel in every
//! context, which is what an accent needs.

use crate::estimation::Observations;
use crate::families::gmm::{Space, Statistics};
use attune_hmm::topology::{Hmm, STATES_PER_PHONE, TreeNode};
use nalgebra::DMatrix;

pub const LEVELS: usize = 5;
const PHONE: usize = 0;
const PHONE_STATE: usize = 1;
const QUESTION: usize = 2;
const TIED_STATE: usize = 3;
const GAUSSIAN: usize = 4;

pub struct Hierarchy {
    /// The variance of a step: a column for each level.
    pub variances: DMatrix<f32>,
    /// The parent and level of each node. Parents come first, and phones have none.
    nodes: Vec<(Option<usize>, usize)>,
    /// The node of each tied state.
    leaves: Vec<usize>,
}

/// The posterior of all steps.
pub struct Refinement {
    pub states: DMatrix<f32>,
    /// The further step of each Gaussian that was heard.
    pub gaussians: DMatrix<f32>,
    /// By dimension and level, the squared steps, and how many of them the data rather than the
    /// prior decided. Their ratio is MacKay's update of the variances.
    pub squares: DMatrix<f32>,
    pub decided: DMatrix<f32>,
}

impl Hierarchy {
    pub fn new(hmm: &Hmm, variances: DMatrix<f32>) -> Self {
        let (phones, tree) = (hmm.phones().len(), &hmm.tree().nodes);
        let mut nodes = vec![(None, PHONE); phones + tree.len()];
        for root in 0..phones * STATES_PER_PHONE {
            nodes[phones + root] = (Some(root / STATES_PER_PHONE), PHONE_STATE);
        }
        let mut leaves = vec![0; hmm.state_count()];
        for (at, node) in tree.iter().enumerate() {
            match *node {
                TreeNode::Leaf { state } => leaves[usize::from(state)] = phones + at,
                TreeNode::Question { yes, .. } => {
                    for child in [yes as usize, yes as usize + 1] {
                        let is_leaf = matches!(tree[child], TreeNode::Leaf { .. });
                        let level = if is_leaf { TIED_STATE } else { QUESTION };
                        nodes[phones + child] = (Some(phones + at), level);
                    }
                }
            }
        }
        Self { variances, nodes, leaves }
    }

    fn variances(&self, level: usize) -> &[f32] {
        &self.variances.as_slice()[level * self.variances.nrows()..][..self.variances.nrows()]
    }

    /// What the Gaussians say about the offset of each tied state.
    fn pool(&self, space: &Space, heard: &Statistics) -> Observations {
        let gaussians = heard.observations.blurred(self.variances(GAUSSIAN));
        let mut states = Observations::zeros(space.dim(), self.leaves.len());
        for (at, &g) in heard.gaussians.iter().enumerate() {
            let state = usize::from(space.states[g]);
            states.precision.column_mut(state).axpy(1.0, &gaussians.precision.column(at), 1.0);
            states.pull.column_mut(state).axpy(1.0, &gaussians.pull.column(at), 1.0);
        }
        states
    }

    /// What the speech says about offsets that tied states share, their own steps aside.
    pub fn shared_by_states(&self, space: &Space, heard: &Statistics) -> Observations {
        self.pool(space, heard).blurred(self.variances(TIED_STATE))
    }

    /// The steps that remain once the tied states have moved by `offsets`.
    pub fn refine(&self, space: &Space, heard: &Statistics, offsets: &DMatrix<f32>) -> Refinement {
        let dim = space.dim();
        let states = self.pool(space, heard).after(offsets);
        let mut below = vec![Message::default(); self.nodes.len() * dim];
        for (state, &leaf) in self.leaves.iter().enumerate() {
            for d in 0..dim {
                let (precision, pull) = (states.precision[(d, state)], states.pull[(d, state)]);
                below[leaf * dim + d] = Message { precision, pull };
            }
        }
        for (node, &(parent, level)) in self.nodes.iter().enumerate().rev() {
            let Some(parent) = parent else { continue };
            for (d, &variance) in self.variances(level).iter().enumerate() {
                let own = below[node * dim + d];
                let damping = own.damping(variance);
                below[parent * dim + d].precision += own.precision * damping;
                below[parent * dim + d].pull += own.pull * damping;
            }
        }

        let (mut squares, mut decided) = (DMatrix::zeros(dim, LEVELS), DMatrix::zeros(dim, LEVELS));
        let mut descend = |d: usize, level: usize, above: Belief, own: Message| {
            let variance = self.variances[(d, level)];
            let damping = own.damping(variance);
            let step = variance * damping * (own.pull - own.precision * above.mean);
            squares[(d, level)] += step * step;
            decided[(d, level)] +=
                (1.0 - damping) * (1.0 - own.precision * damping * above.variance);
            let variance = damping * (variance + damping * above.variance);
            Belief { mean: above.mean + step, variance }
        };
        let mut beliefs = vec![Belief::default(); below.len()];
        for (node, &(parent, level)) in self.nodes.iter().enumerate() {
            for d in 0..dim {
                let above = parent.map_or(Belief::default(), |parent| beliefs[parent * dim + d]);
                beliefs[node * dim + d] = descend(d, level, above, below[node * dim + d]);
            }
        }
        let of_state = |d: usize, state: usize| {
            let belief = beliefs[self.leaves[state] * dim + d];
            Belief { mean: belief.mean + offsets[(d, state)], ..belief }
        };
        let Observations { precision, pull } = &heard.observations;
        let gaussians = DMatrix::from_fn(dim, heard.gaussians.len(), |d, at| {
            let above = of_state(d, space.states[heard.gaussians[at]].into());
            let own = Message { precision: precision[(d, at)], pull: pull[(d, at)] };
            descend(d, GAUSSIAN, above, own).mean - above.mean
        });
        let states = DMatrix::from_fn(dim, self.leaves.len(), |d, state| of_state(d, state).mean);
        Refinement { states, gaussians, squares, decided }
    }
}

/// What the speech below a node says about its offset.
#[derive(Clone, Copy, Default)]
struct Message {
    precision: f32,
    pull: f32,
}

impl Message {
    /// The share that survives a step of this variance.
    fn damping(self, variance: f32) -> f32 {
        1.0 / (1.0 + self.precision * variance)
    }
}

#[derive(Clone, Copy, Default)]
struct Belief {
    mean: f32,
    variance: f32,
}
