use crate::console::{self, Bar};
use crate::corpus;
use crate::options::{AdaptationArgs, ModelArgs};
use attune_core::adapt::{FAMILIES, Family, Method, Settings};
use attune_core::{Error, ErrorKind, Result};
use attune_lab::experiment::{Amount, Experiment, Learning, Plan, Run, read_settings};
use attune_train::data::check_output_folder;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// Each speaker's adaptation sentences, in order (not needed for `si` or `self`): a Kaldi data
    /// directory, a LibriSpeech folder, or recordings with NAME.txt beside them, a subfolder a speaker
    #[arg(long, value_name = "DIR")]
    adapt: Option<PathBuf>,
    /// The same speakers' held-out sentences
    #[arg(long, value_name = "DIR")]
    test: PathBuf,
    /// Names from `attune methods`, with any ranks as in `two-mode@20x35`; `si` for the unadapted model; or `all` [default: si and the family's first]
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    methods: Vec<String>,
    /// Numbers of adaptation sentences, `all`, or `self` for each test utterance alone, unsupervised
    #[arg(long, value_delimiter = ',', value_name = "LIST", default_value = "1,5")]
    sentences: Vec<Amount>,
    /// What to learn: `voice`, `pronunciations`, `words`, several joined by +, or `all`. A list gives a run for each, as `METHOD.WHAT` [default: all for neural and joint, else voice]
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
    let runs = args.runs(family)?;
    if args.adapt.is_none() && runs.iter().any(|run| run.amount != Amount::Itself) {
        let remedy = "Give --adapt DIR, or use --methods si";
        return Err(Error::new(ErrorKind::InvalidOption, "there is nothing to adapt on", remedy));
    }
    let unsupervised = args.adaptation.unsupervised;
    let test = corpus::read(std::slice::from_ref(&args.test), true)?;
    let adapt = corpus::read(args.adapt.as_slice(), !unsupervised)?;
    check_output_folder(&args.out)?;
    let experiment = Experiment { adapt, test, unsupervised };
    let report = experiment.run(&args.model.setup(family, &Bar)?, runs, &args.out)?;
    console::print(report.table())
}

impl Args {
    /// Each method at each point of the sweep. A run's label shows the settings that tell it apart.
    fn runs(&self, family: &'static Family) -> Result<Vec<Run>> {
        let (sweep, usual) = (self.adaptation.sweep()?, [family.default_method()?.name.to_owned()]);
        let varies = |of: fn(&Settings) -> Settings| sweep.iter().any(|it| of(it) != of(&sweep[0]));
        let ranks_vary = varies(|it| Settings { prior_weight: None, ..*it });
        let weight_varies = varies(|it| Settings { rank: None, dim_rank: None, ..*it });
        let mut runs = Vec::new();
        for written in if self.methods.is_empty() { &usual[..] } else { &self.methods } {
            for &point in &sweep {
                let (name, settings) = read_settings(family, written.trim(), point)?;
                let plan = Plan {
                    methods: &[name.into()],
                    amounts: &self.sentences,
                    learnings: &self.learn,
                    settings,
                    has_control: self.control,
                };
                let shown =
                    [ranks_vary || written.contains('@'), weight_varies || written.contains('+')];
                runs.extend(plan.runs(family)?.into_iter().filter_map(|run| {
                    let method = run.method?;
                    let label = run.label.replacen(method.name, &label(method, settings, shown), 1);
                    Some(Run { label, ..run })
                }));
            }
        }
        runs.sort_by_key(|run| run.is_control);
        Ok(runs)
    }
}

fn label(method: &Method, settings: Settings, [shows_ranks, shows_weight]: [bool; 2]) -> String {
    let rank = method.rank.filter(|_| shows_ranks);
    let rank = rank.map(|knob| format!("@{}", settings.rank.unwrap_or(knob.default as u32)));
    let dim_rank = method.dim_rank.and(settings.dim_rank).filter(|_| shows_ranks);
    let weight = method.prior_weight.and(settings.prior_weight).filter(|_| shows_weight);
    let parts = [rank, dim_rank.map(|rank| format!("x{rank}")), weight.map(|it| format!("+w{it}"))];
    parts.into_iter().flatten().fold(method.name.into(), |label, part| label + &part)
}
