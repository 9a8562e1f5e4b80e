use crate::console::{self, Bar};
use crate::options::{AdaptationArgs, ModelArgs};
use attune_core::adapt::FAMILIES;
use attune_core::{Error, ErrorKind, Result};
use attune_lab::experiment::{Amount, Experiment, Learning, Plan};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// Each speaker's adaptation sentences, in order (not needed for `si` or `self`)
    #[arg(long, value_name = "DIR")]
    adapt: Option<PathBuf>,
    /// The same speakers' held-out sentences
    #[arg(long, value_name = "DIR")]
    test: PathBuf,
    /// Names from `attune methods`, `si` for the unadapted model, or `all` [default: si and the family's first]
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    methods: Vec<String>,
    /// Numbers of adaptation sentences, `all`, or `self` for each test utterance alone, unsupervised
    #[arg(long, value_delimiter = ',', value_name = "LIST", default_value = "1,5")]
    sentences: Vec<Amount>,
    /// What to learn: `voice`, `pronunciations`, `words`, several joined by +, or `all`. A list gives a run for each, as `METHOD.WHAT` [default: all for neural, else voice]
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    learn: Vec<Learning>,
    /// Also run each method on another speaker's sentences, as `METHOD+control`
    #[arg(long)]
    control: bool,
    /// The folder for hypotheses, report.json, CSV files and plots
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    adaptation: AdaptationArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let family = args.adaptation.family_or(FAMILIES[0])?;
    let plan = Plan {
        methods: &args.methods,
        amounts: &args.sentences,
        learnings: &args.learn,
        settings: args.adaptation.settings()?,
        has_control: args.control,
    };
    let runs = plan.runs(family)?;
    if args.adapt.is_none() && runs.iter().any(|run| run.amount != Amount::Itself) {
        let remedy = "Give --adapt DIR, or use --methods si";
        return Err(Error::new(ErrorKind::InvalidOption, "there is nothing to adapt on", remedy));
    }
    let experiment =
        Experiment::read(args.adapt.as_deref(), &args.test, args.adaptation.unsupervised)?;
    let report = experiment.run(&args.model.setup(family, &Bar)?, runs, &args.out)?;
    console::print(report.table())
}
