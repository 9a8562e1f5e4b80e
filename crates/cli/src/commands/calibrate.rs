use crate::console::{self, Bar};
use crate::corpus;
use crate::options::ModelArgs;
use attune_core::Result;
use attune_core::adapt::Family;
use attune_core::calibration::Calibrations;
use attune_core::model::Parts;
use attune_core::store::Stored;
use attune_train::data::{allow_update, check_output, write_output};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// Speech that the model was not trained on: data directories, or recordings with their texts beside them
    #[arg(long, value_name = "DIR", required = true, num_args = 1..)]
    data: Vec<PathBuf>,
    /// The model folder to write calibration.attune in
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The model family: gmm, sgmm, psm, neural or joint
    #[arg(long, default_value = "joint")]
    family: String,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let utterances = corpus::read(&args.data, true)?;
    let bar = Bar;
    let setup = args.model.setup(Family::named(&args.family)?, &bar)?;
    let path = args.out.join(Parts::file_name(Calibrations::PART));
    allow_update(&path);
    check_output(&path)?;
    let (name, calibration, table) = attune_lab::calibrate::fit(&setup, &utterances)?;
    let mut all = Calibrations::of(setup.recogniser.parts())?.as_ref().clone();
    all.0.insert(name, calibration);
    write_output(&path, &all.to_bytes())?;
    console::print(&table)
}
