//! The claims and the curves as one small file, which the page draws.

use super::claims::Tested;
use super::grids::Grid;
use crate::experiment::{Amount, MARGIN, Report};
use serde::Serialize;

#[derive(Serialize)]
pub struct Findings<'a> {
    /// The version of this file's layout.
    version: u32,
    unadapted_word_error_percent: f64,
    equivalence_margin_percent: f64,
    claims: &'a [Tested],
    curves: Vec<Curve>,
}

#[derive(Serialize)]
pub struct Curve {
    pub method: String,
    /// The amount of speech, and the word error in per cent.
    pub points: Vec<(usize, f64)>,
}

impl<'a> Findings<'a> {
    pub fn new(report: &Report, grids: &[Grid], claims: &'a [Tested]) -> Self {
        let curves = grids.iter().flat_map(|grid| &grid.rows).filter_map(|row| {
            let points = row.iter().filter_map(|run| {
                let Amount::First(sentences) = run.amount else { return None };
                Some((sentences, report.named(&run.name())?.figures.word_error_percent))
            });
            let points = Vec::from_iter(points);
            (points.len() > 1).then(|| Curve { method: row[0].label.clone(), points })
        });
        Self {
            version: 1,
            unadapted_word_error_percent: report.runs[0].figures.word_error_percent,
            equivalence_margin_percent: MARGIN,
            claims,
            curves: curves.collect(),
        }
    }
}
