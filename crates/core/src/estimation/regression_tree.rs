//! A binary tree of acoustically similar items, for transforms that back off by count (Gales, 1996,
//! "The generation and use of regression class trees for MLLR adaptation").

use super::RowSystems;
use nalgebra::{DMatrix, DVector};

const TWO_MEANS_ROUNDS: usize = 10;

pub struct RegressionTree {
    /// The class of each item.
    pub classes: Vec<u8>,
    /// Class `n + 1` was split off class `parents[n]`.
    parents: Vec<usize>,
}

impl RegressionTree {
    /// Splits the columns of `points` into at most `classes` (up to 256), the most scattered class
    /// first.
    pub fn grow(points: &DMatrix<f32>, classes: usize) -> Self {
        let mut members = vec![Vec::from_iter(0..points.ncols())];
        let mut scatters = vec![scatter(points, &members[0])];
        let mut parents = Vec::new();
        while members.len() < classes.min(256) {
            let widest = DVector::from_column_slice(&scatters).argmax();
            let (parent, 1e-6..) = widest else { break };
            let [kept, moved] = split(points, &members[parent]);
            if kept.is_empty() || moved.is_empty() {
                scatters[parent] = 0.0;
                continue;
            }
            scatters[parent] = scatter(points, &kept);
            scatters.push(scatter(points, &moved));
            members[parent] = kept;
            members.push(moved);
            parents.push(parent);
        }
        let mut classes = vec![0; points.ncols()];
        for (class, items) in members.iter().enumerate() {
            items.iter().for_each(|&item| classes[item] = class as u8);
        }
        Self { classes, parents }
    }

    pub fn class_count(&self) -> usize {
        self.parents.len() + 1
    }

    /// Given each class's frames and systems, the weights of the smallest group around it that has
    /// `least_frames` and can be solved. A class gets nothing if only the root, or no group, does.
    pub fn solve(&self, mut groups: Vec<(f64, RowSystems)>, least_frames: f64) -> Transforms {
        let mut solved = Transforms { weights: Vec::new(), of_class: vec![None; groups.len()] };
        let mut waiting: Vec<Vec<usize>> = (0..groups.len()).map(|class| vec![class]).collect();
        // Undoing the splits, last first, visits every node but the root after its children.
        for &parent in self.parents.iter().rev() {
            let child = groups.len() - 1;
            for node in [parent, child] {
                let (frames, systems) = &groups[node];
                let is_wanted = *frames >= least_frames && !waiting[node].is_empty();
                if let Some(weights) = is_wanted.then(|| systems.solve()).flatten() {
                    let number = Some(solved.weights.len());
                    waiting[node].drain(..).for_each(|class| solved.of_class[class] = number);
                    solved.weights.push(weights);
                }
            }
            let (frames, systems) = groups.remove(child);
            groups[parent].0 += frames;
            groups[parent].1.add(&systems);
            let orphans = waiting.remove(child);
            waiting[parent].extend(orphans);
        }
        solved
    }
}

pub struct Transforms {
    pub weights: Vec<DMatrix<f64>>,
    /// An index into `weights`.
    pub of_class: Vec<Option<usize>>,
}

fn centre(points: &DMatrix<f32>, items: &[usize]) -> DVector<f32> {
    let mut sum = DVector::zeros(points.nrows());
    items.iter().for_each(|&item| sum += points.column(item));
    sum / items.len().max(1) as f32
}

fn distance(points: &DMatrix<f32>, item: usize, to: &DVector<f32>) -> f32 {
    points.column(item).iter().zip(to).map(|(a, b)| (a - b).powi(2)).sum()
}

fn scatter(points: &DMatrix<f32>, items: &[usize]) -> f32 {
    let centre = centre(points, items);
    items.iter().map(|&item| distance(points, item, &centre)).sum()
}

/// Two-means, started on either side of the centre along the line to the farthest item.
fn split(points: &DMatrix<f32>, items: &[usize]) -> [Vec<usize>; 2] {
    let middle = centre(points, items);
    let reach = DVector::from_fn(items.len(), |i, _| distance(points, items[i], &middle));
    let farthest = points.column(items[reach.imax()]);
    let mut centres = [&middle * 2.0 - farthest, farthest.into()];
    let mut halves = [Vec::new(), Vec::new()];
    for _ in 0..TWO_MEANS_ROUNDS {
        let is_first = |&item: &usize| {
            distance(points, item, &centres[0]) <= distance(points, item, &centres[1])
        };
        halves = items.iter().copied().partition(is_first).into();
        centres = [centre(points, &halves[0]), centre(points, &halves[1])];
    }
    halves
}
