//! Maximum-likelihood linear regression with one transform: `μ̂ = A μ + b` (Jeong, 2013, equations
//! 54 to 57). The weights here are those of `μ̂ − μ`, so zero means no change.

use crate::estimation::RowSystems;
use crate::families::gmm::{Estimate, Space, Statistics, UNCHANGED, adapt_means};
use crate::family::Method;
use nalgebra::DMatrix;

pub(super) const METHOD: Method = Method {
    name: "mllr",
    title: "MLLR",
    summary: "Turns and shifts all the means by one linear transform. The classic method: good \
              from a few sentences, erratic on one.",
    adapt: |parts, sentences, _| {
        adapt_means(parts, sentences, |space, statistics| estimate(space, statistics, Shape::Full))
    },
    ..Method::PLAIN
};

/// Which entries of `A` are free, from most to fewest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Shape {
    Full,
    Blocks,
    Diagonal,
    Shift,
}

impl Shape {
    fn name(self) -> &'static str {
        match self {
            Self::Full => "a full transform",
            Self::Blocks => "a three-block transform",
            Self::Diagonal => "a diagonal transform",
            Self::Shift => "a shift",
        }
    }

    pub fn least_frames(self) -> f64 {
        match self {
            Self::Full => 300.0,
            Self::Blocks => 120.0,
            Self::Diagonal => 40.0,
            Self::Shift => 10.0,
        }
    }

    /// The extended means that dimension `d` of `dim` may use.
    fn regressors(self, d: usize, dim: usize) -> Vec<usize> {
        let is_used = |&other: &usize| match self {
            Self::Full => true,
            Self::Blocks => other * 3 / dim == d * 3 / dim,
            Self::Diagonal => other == d,
            Self::Shift => false,
        };
        std::iter::once(0).chain((0..dim).filter(is_used).map(|other| other + 1)).collect()
    }

    /// The weights in this shape, or in the fullest simpler one that `frames` support.
    pub fn solve(self, systems: &RowSystems, frames: f64) -> Option<(Self, DMatrix<f64>)> {
        [Self::Full, Self::Blocks, Self::Diagonal, Self::Shift]
            .into_iter()
            .filter(|&shape| shape >= self && frames >= shape.least_frames())
            .find_map(|shape| {
                Some((shape, systems.solve_using(|d| shape.regressors(d, systems.grams.len()))?))
            })
    }
}

pub(super) fn estimate(space: &Space, statistics: &Statistics, asked: Shape) -> Estimate {
    let mut estimate = Estimate::default();
    let solved = asked.solve(&statistics.systems(&space.extended_means), statistics.frames());
    let too_little = format!("there is too little speech for {}", asked.name());
    let Some((shape, weights)) = solved else {
        estimate.fallbacks.push(format!("{too_little}, {UNCHANGED}"));
        return estimate;
    };
    if shape != asked {
        estimate.fallbacks.push(format!("{too_little}, so it used {}", shape.name()));
    }
    let free = (0..space.dim()).map(|d| shape.regressors(d, space.dim()).len()).sum();
    estimate.moving(weights.cast::<f32>().transpose() * &space.extended_means, free)
}
