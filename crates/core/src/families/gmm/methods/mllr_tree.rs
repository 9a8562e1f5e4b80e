//! MLLR with a transform for each node of a regression tree that has enough speech.

use super::mllr::{self, Shape};
use crate::estimation::RegressionTree;
use crate::families::gmm::{Estimate, Space, Statistics, adapt_means};
use crate::family::Method;
use nalgebra::DMatrix;

pub const CLASSES: usize = 32;
const FRAMES_PER_TRANSFORM: f64 = 1000.0;

pub(super) const METHOD: Method = Method {
    name: "mllr-tree",
    title: "Regression-tree MLLR",
    summary: "MLLR with up to 32 transforms for groups of similar sounds. Groups with little \
              speech share one, so it grows with the data.",
    adapt: |parts, sentences, _| {
        let space = Space::of(parts)?;
        let tree = parts
            .derive("regression tree", || Ok(space.regression_tree(parts.acoustic(), CLASSES)))?;
        adapt_means(parts, sentences, |space, statistics| estimate(space, statistics, &tree))
    },
    ..Method::PLAIN
};

struct TreeTransforms {
    /// The weights of each class.
    classes: Vec<DMatrix<f32>>,
    /// The weights of the root.
    global: DMatrix<f32>,
    /// How many different transforms the classes have.
    distinct: usize,
}

impl TreeTransforms {
    fn new(space: &Space, statistics: &Statistics, tree: &RegressionTree) -> Self {
        let groups: Vec<_> = statistics.systems_by_class(space, &tree.classes).collect();
        let mut root = groups[0].1.clone();
        groups[1..].iter().for_each(|(_, systems)| root.add(systems));
        let global = match Shape::Full.solve(&root, statistics.frames()) {
            Some((_, weights)) => weights.cast(),
            None => DMatrix::zeros(root.rank(), space.dim()),
        };
        let solved = tree.solve(groups, FRAMES_PER_TRANSFORM);
        let weights = |at: &Option<usize>| {
            at.map_or_else(|| global.clone(), |at| solved.weights[at].clone().cast())
        };
        Self {
            classes: solved.of_class.iter().map(weights).collect(),
            distinct: solved.weights.len() + usize::from(solved.of_class.contains(&None)),
            global,
        }
    }
}

fn estimate(space: &Space, statistics: &Statistics, tree: &RegressionTree) -> Estimate {
    let transforms = TreeTransforms::new(space, statistics, tree);
    if transforms.distinct == 1 {
        let mut estimate = mllr::estimate(space, statistics, Shape::Full);
        let backed_off = "no branch of the tree has enough speech, so all share one transform";
        estimate.fallbacks.insert(0, backed_off.into());
        return estimate;
    }
    let choice = format!("{} transforms for {} classes", transforms.distinct, tree.class_count());
    Estimate { choices: vec![choice], ..Estimate::default() }.moving(
        space.offsets_by_class(&tree.classes, &transforms.classes),
        transforms.distinct * transforms.global.len(),
    )
}
