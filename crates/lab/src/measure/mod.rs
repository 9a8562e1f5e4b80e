//! Measurements other than word error. Each gives a table.

pub mod ablation;
pub mod alignment;
pub mod confidence;
pub mod corrections;
pub mod language;
pub mod length;
pub mod names;
pub mod phrases;
pub mod prose;
pub mod rejection;
pub mod screening;
pub mod segments;
pub mod words;

use crate::Setup;
use attune_train::data::Utterance;

/// The text and samples of each utterance that can be read.
fn clips<'a>(setup: &Setup, utterances: &'a [Utterance]) -> Vec<(&'a str, Vec<f32>)> {
    let read = setup.read(utterances);
    read.filter_map(|(utterance, clip)| Some((&*utterance.text, clip?.samples))).collect()
}

/// The share of `cases` that `counts`, as a table's cell.
fn percent<T>(cases: &[T], counts: impl Fn(&T) -> bool) -> String {
    percent_of(cases.iter().filter(|case| counts(case)).count(), cases.len())
}

fn percent_of(part: usize, whole: usize) -> String {
    format!("{:.1}", 100.0 * part as f64 / whole.max(1) as f64)
}
