//! The experiments of the four papers on GMM adaptation, with each claim put to the test.

mod claims;
mod grids;

use crate::console;
use crate::experiment::{Experiment, Report};
use crate::options::ModelArgs;
use attune_core::Result;
use attune_core::adapt::Family;
use attune_train::data::write_atomically;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// Each speaker's adaptation sentences, in order
    #[arg(long, value_name = "DIR")]
    adapt: PathBuf,
    /// The same speakers' held-out sentences
    #[arg(long, value_name = "DIR")]
    test: PathBuf,
    /// The folder for papers.md and everything that `attune evaluate` writes
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let family = Family::named("gmm")?;
    let grids = grids::all(family)?;
    let runs = grids.iter().flat_map(|grid| grid.rows.concat()).collect();
    let experiment = Experiment {
        adapt: Some(&args.adapt),
        test: &args.test,
        family,
        unsupervised: false,
        model: &args.model,
    };
    let report = Report::new(&experiment, experiment.run(runs, &args.out)?);
    report.write(&args.out)?;

    let mut page = format!(
        "## The papers' claims\n\nUnadapted word error: {:.2} %. Runs are named method@rank-sentences.\n\n{}\n",
        report.runs[0].figures.word_error_percent,
        claims::table(&report)
    );
    for grid in &grids {
        page += &format!(
            "\n## {}\n\nWord error, %, by adaptation sentences.\n\n{}\n",
            grid.title,
            grid.table(&report)
        );
    }
    write_atomically(&args.out.join("papers.md"), page.as_bytes())?;
    console::print(page.trim_end())
}
