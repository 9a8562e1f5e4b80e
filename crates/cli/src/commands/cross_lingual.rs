use crate::console::{self, Bar};
use crate::options::{self, CheckpointArgs};
use attune_core::Result;
use attune_core::text::Lexicon;
use attune_lab::cross_lingual;
use attune_train::Training;
use attune_train::data::{Utterance, check_output_folder, read_arpa, read_dir, read_dirs};
use attune_train::sgmm::cross_lingual::{Options, Source, Target};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The target language's training speech: Kaldi data directories or LibriSpeech folders
    #[arg(long, value_name = "DIR", required = true, num_args = 1..)]
    train: Vec<PathBuf>,
    /// Its test speech. Every third speaker chooses τ, and the others are reported
    #[arg(long, value_name = "DIR")]
    test: PathBuf,
    /// Its pronunciation lexicon, in any phone set
    #[arg(long, alias = "lexicon", value_name = "FILE")]
    dict: PathBuf,
    /// Its ARPA language model
    #[arg(long, value_name = "FILE")]
    lm: PathBuf,
    /// The folder for the table, report and plots
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// A model with an SGMM to take the shared parameters from [default: the built-in English model]
    #[arg(long, value_name = "DIR", conflicts_with = "source")]
    model: Option<PathBuf>,
    /// Speech to train the shared parameters on, in place of a model
    #[arg(long, value_name = "DIR", num_args = 1.., requires = "source_dict")]
    source: Vec<PathBuf>,
    /// The lexicon of the source speech
    #[arg(long, value_name = "FILE", requires = "source")]
    source_dict: Option<PathBuf>,
    /// Sizes of the phonetic subspace
    #[arg(long, value_name = "S", value_delimiter = ',', default_values_t = Options::default().subspace_sizes)]
    subspace_sizes: Vec<usize>,
    /// Weights of the prior to choose among
    #[arg(long, value_name = "X", value_delimiter = ',', default_values_t = Options::default().taus)]
    taus: Vec<f64>,
    /// Do not add copies of the speakers at other speeds and in simulated rooms
    #[arg(long)]
    no_augment: bool,
    #[command(flatten)]
    checkpoints: CheckpointArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let (lexicon, language) = (options::lexicon(&args.dict, None)?, read_arpa(&args.lm)?);
    let (train, test, bar) = (read_dirs(&args.train)?, read_dir(&args.test)?, Bar);
    check_output_folder(&args.out)?;
    let prepare = |utterances: &[Utterance], lexicon: &Lexicon| {
        let checkpoints = args.checkpoints.open(&args.out)?;
        Training::prepare(utterances, lexicon, !args.no_augment, &checkpoints, &bar)
    };
    let (parts, speech);
    let source = if let Some(dict) = &args.source_dict {
        speech = prepare(&read_dirs(&args.source)?, &options::lexicon(dict, None)?)?;
        Source::Speech(&speech)
    } else {
        parts = options::parts(args.model.as_deref())?;
        Source::Model(&parts)
    };
    let options = Options { subspace_sizes: args.subspace_sizes.clone(), taus: args.taus.clone() };
    options.check(&source)?;
    let training = &prepare(&train, &lexicon)?;
    let target = Target { training, test: &test, lexicon: &lexicon, language };
    let summary = cross_lingual::run(&source, target, &train, &options, &args.out, &bar)?;
    drop(bar);
    args.checkpoints.clean_up(&args.out);
    console::print(summary)
}
