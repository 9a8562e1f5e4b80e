//! What each stage of `auto` adds to its gain.

use crate::experiment::{Amount, Experiment, Gain, Run};
use crate::{Setup, Table};
use attune_core::Result;
use attune_core::adapt::ABLATIONS;
use std::path::Path;

pub fn measure(setup: &Setup, speech: &Experiment, sentences: usize, out: &Path) -> Result<Table> {
    let run = |method| Run::new(method, Amount::First(sentences));
    let whole = run(setup.family.default_method()?);
    let runs =
        [whole.clone()].into_iter().chain(ABLATIONS.iter().map(run)).chain([whole.control()]);
    let report = speech.run(setup, runs.collect(), out)?;

    let mut table = Table::new(&[
        "Method",
        "Word error %",
        "Fewer errors than si %",
        Gain::HEADINGS[1],
        "Fewer errors than auto %",
        Gain::HEADINGS[1],
    ]);
    for run in &report.runs {
        let name = [run.method.clone(), format!("{:.1}", run.figures.word_error_percent)];
        let gains = report.runs[..2].iter().flat_map(|other| run.gain_over(other).cells());
        table.push(name.into_iter().chain(gains));
    }
    Ok(table)
}
