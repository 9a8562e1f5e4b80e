//! An SGMM for a language with little speech, built from another language's, against its baselines.

mod claims;

use crate::Console;
use crate::output::{Plot, Series, Table, write_json};
use attune_core::Result;
use attune_train::data::Utterance;
use attune_train::sgmm::cross_lingual::{self, Options, Outcome, Point, Source, Target};
use std::collections::HashSet;
use std::path::Path;

/// Writes the tables, report and plots to `out`, and returns a summary. `trained_on` is the speech
/// that the target's training was prepared from.
pub fn run(
    source: &Source,
    target: Target,
    trained_on: &[Utterance],
    options: &Options,
    out: &Path,
    console: &dyn Console,
) -> Result<String> {
    let trained = HashSet::<&str>::from_iter(trained_on.iter().map(|utterance| &*utterance.text));
    let shared = target.test.iter().filter(|utterance| trained.contains(&*utterance.text)).count();
    if shared > 0 {
        console.warn(format!(
            "{shared} of the {} test sentences also occur in training, which flatters every system",
            target.test.len()
        ));
    }
    let (outcome, errors) = cross_lingual::run_by_speaker(source, target, options, console)?;
    let (table, claims) = (table(&outcome), claims::table(&outcome.rows, &errors));
    write_json(&out.join("report.json"), &outcome)?;
    table.write_csv(&out.join("results.csv"))?;
    claims.write_csv(&out.join("claims.csv"))?;
    plot(&outcome, "Word error on the tuning speakers, %", |point| point.tuning_errors.percent())
        .write(&out.join("tau-word-error.svg"))?;
    plot(&outcome, "Training log-likelihood per frame", |point| point.training_log_likelihood)
        .write(&out.join("tau-likelihood.svg"))?;
    Ok(format!(
        "{table}\n\n{} words from {} speakers. Settings were chosen on {} other speakers.\n\n{claims}",
        outcome.rows[0].errors.words,
        outcome.reported_speakers.len(),
        outcome.tuning_speakers.len()
    ))
}

fn table(outcome: &Outcome) -> Table {
    let mut table = Table::new(&["System", "S", "τ", "Word error %", "Fewer errors %", "p"]);
    let baseline = outcome.rows[0].errors.errors() as f64;
    for (at, row) in outcome.rows.iter().enumerate() {
        let fewer = 100.0 * (baseline - row.errors.errors() as f64) / baseline;
        let cells = [
            Some(row.system.clone()),
            row.subspace_size.map(|size| size.to_string()),
            row.tau.map(|tau| tau.to_string()),
            Some(format!("{:.1}", row.errors.percent())),
            (at > 0 && fewer.is_finite()).then(|| format!("{fewer:.0}")),
            (at > 0).then(|| format!("{:.3}", row.p_value)),
        ];
        table.push(cells.map(Option::unwrap_or_default));
    }
    table
}

fn plot(outcome: &Outcome, title: &str, value: impl Fn(&Point) -> f64) -> Plot {
    let mut plot = Plot::new("τ (0 is the ML update, and ∞ is no update)", title);
    for curve in &outcome.curves {
        let tick = |point: &Point| point.tau.map_or("∞".into(), |tau| tau.to_string());
        plot.ticks = curve.points.iter().map(tick).collect();
        plot.series.push(Series {
            name: format!("S = {}, {}", curve.subspace_size, curve.prior),
            values: curve.points.iter().map(|point| Some(value(point))).collect(),
        });
    }
    plot
}
