//! The experiments of the papers, with each claim put to the test.

mod claims;
mod findings;
mod grids;
pub mod headlines;

use crate::Setup;
use crate::experiment::{Experiment, MARGIN, Report, Run, RunReport};
use crate::output::write_json;
use attune_core::Result;
use attune_core::adapt::Family;
use attune_train::data::write_output;
use std::path::Path;

/// Each family's runs, the GMM's first.
struct Reports(Vec<(&'static str, Report)>);

impl Reports {
    fn named(&self, name: &str) -> Option<&RunReport> {
        let (family, run) = name.split_once('/').unwrap_or(("gmm", name));
        let (_, report) = self.0.iter().find(|(known, _)| *known == family)?;
        Some(report.named(run).expect("the grids cover every claim"))
    }
}

/// Writes the reports to `out`, and returns the text of papers.md. A brief run does only what the
/// claims and the papers' own curves need.
pub fn run<'a>(
    experiment: &Experiment,
    set_up: impl Fn(&'static Family) -> Result<Setup<'a>>,
    is_brief: bool,
    out: &Path,
) -> Result<String> {
    let gmm = Family::named("gmm")?;
    let grids = grids::all(gmm)?;
    let mut runs = Vec::from_iter(grids.iter().flat_map(|grid| grid.rows.concat()));
    runs.retain(|run| !is_brief || claims::need(run) || grids::is_on_main_curve(run));
    let setup = set_up(gmm)?;
    let mut reports = Reports(vec![(gmm.name, experiment.run(&setup, runs, out)?)]);
    for (name, methods) in grids::OTHER_FAMILIES {
        let family = Family::named(name)?;
        let Some(setup) = set_up_if_held(&setup, family, &set_up)? else { continue };
        let run = |&(method, amount)| Ok(Run::new(family.method(method)?, amount));
        let runs = methods.iter().map(run).collect::<Result<_>>()?;
        reports.0.push((name, experiment.run(&setup, runs, &out.join(name))?));
    }

    let (report, claims) = (&reports.0[0].1, claims::test(&reports));
    write_json(&out.join("papers.json"), &findings::Findings::new(report, &grids, &claims))?;
    let mut page = format!(
        "## The papers' claims\n\nUnadapted word error: {:.2} %. Runs are named method@rank-sentences. \
         The equivalence margin is {MARGIN} % of the errors.\n\n{}\n",
        report.runs[0].figures.word_error_percent,
        claims::table(&claims)
    );
    for grid in &grids {
        page += &format!(
            "\n## {}\n\nWord error, %, by adaptation sentences.\n\n{}\n",
            grid.title,
            grid.table(report)
        );
    }
    write_output(&out.join("papers.md"), page.as_bytes())?;
    Ok(page)
}

/// The family's setup, or `None` after a note if the model of `gmm` does not hold that family.
fn set_up_if_held<'a>(
    gmm: &Setup,
    family: &'static Family,
    set_up: impl Fn(&'static Family) -> Result<Setup<'a>>,
) -> Result<Option<Setup<'a>>> {
    if family.parts.iter().all(|part| gmm.recogniser.parts().has(part)) {
        return set_up(family).map(Some);
    }
    let name = family.name;
    gmm.console.note(&format!("The model has no {name} family, whose claims are left out."));
    Ok(None)
}
