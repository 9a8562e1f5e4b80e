//! Limited-memory BFGS (Nocedal, 1980), for a few steps on a smooth function.

use nalgebra::DMatrix;

type Point = DMatrix<f32>;

/// The share of the fall that its slope promises which a step must deliver (Armijo's condition).
const SUFFICIENT_FALL: f64 = 1e-4;
const SHORTENINGS: usize = 12;

pub fn minimise(
    mut point: Point,
    steps: usize,
    objective: impl Fn(&Point) -> (f64, Point),
) -> Point {
    let (mut value, mut gradient) = objective(&point);
    // Each step, and the change that it made to the gradient.
    let mut history: Vec<(Point, Point)> = Vec::new();
    for _ in 0..steps {
        let direction = -newton_step(&gradient, &history);
        let attempt = |shortenings: usize| {
            let step = &direction * 0.25f32.powi(shortenings as i32);
            let (reached, slope) = objective(&(&point + &step));
            let is_enough = reached < value + SUFFICIENT_FALL * f64::from(step.dot(&gradient));
            is_enough.then_some((step, reached, slope))
        };
        let Some((step, reached, slope)) = (0..SHORTENINGS).find_map(attempt) else { break };
        point += &step;
        let change = &slope - gradient;
        (value, gradient) = (reached, slope);
        if step.dot(&change) > 0.0 {
            history.push((step, change));
        }
    }
    point
}

/// The inverse Hessian that the history implies, times the gradient: the two-loop recursion.
fn newton_step(gradient: &Point, history: &[(Point, Point)]) -> Point {
    let Some((step, change)) = history.last() else { return gradient / gradient.norm().max(1.0) };
    let scale = step.dot(change) / change.norm_squared();
    let mut result = gradient.clone();
    let remove = |(step, change): &(Point, Point)| {
        let share = step.dot(&result) / step.dot(change);
        result -= change * share;
        share
    };
    let shares = Vec::from_iter(history.iter().rev().map(remove));
    result *= scale;
    for ((step, change), share) in history.iter().zip(shares.into_iter().rev()) {
        result += step * (share - change.dot(&result) / step.dot(change));
    }
    result
}
