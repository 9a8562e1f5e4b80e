use crate::console::{self, Bar};
use crate::options::{HeldOutArgs, ModelArgs};
use attune_core::Result;
use attune_lab::reproduce;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    speech: HeldOutArgs,
    /// The folder for papers.md, papers.json and everything that `attune evaluate` writes
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Do only the runs that the claims and the papers' own curves need: a third of the grid
    #[arg(long)]
    brief: bool,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let bar = Bar;
    let set_up = |family| args.model.setup(family, &bar);
    let page = reproduce::run(&args.speech.read()?, set_up, args.brief, &args.out)?;
    drop(bar);
    console::print(page.trim_end())
}
