use crate::console::{self, Bar};
use crate::options::{self, HeldOutArgs, ModelArgs};
use attune_core::{Error, ErrorKind, Result};
use attune_lab::reproduce::{self, headlines};
use attune_train::data::{check_output_folder, read_dirs};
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
    /// Test only each paper's headlines, on each of these tasks, into headlines.md and headlines.json
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "brief")]
    tasks: Vec<Task>,
    /// The corpus of the digits task: Kaldi data directories of short strings, from many speakers
    #[arg(long, value_name = "DIR", num_args = 1.., requires_all = ["tasks", "digits_dict"])]
    digits: Vec<PathBuf>,
    /// Its lexicon, whose words are all equally likely
    #[arg(long, value_name = "FILE", requires = "digits")]
    digits_dict: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Task {
    /// The test set, with the language model as it is
    Given,
    /// A control: the test text is mixed into the language model until the unadapted word error is the paper's
    Matched,
    /// Isolated words, cut from the adaptation and test sets
    Words,
    /// The corpus of --digits, in folds of speakers, with a model trained for each
    Digits,
}

pub fn run(args: &Args) -> Result<()> {
    let bar = Bar;
    let set_up = |family| args.model.setup(family, &bar);
    let experiment = args.speech.read()?;
    let tasks = args.tasks.iter().map(|&task| args.task(task)).collect::<Result<Vec<_>>>()?;
    check_output_folder(&args.out)?;
    let page = match &tasks[..] {
        [] => reproduce::run(&experiment, set_up, args.brief, &args.out)?,
        tasks => headlines::run(&experiment, set_up, tasks, &args.out)?,
    };
    drop(bar);
    console::print(page.trim_end())
}

impl Args {
    fn task(&self, task: Task) -> Result<headlines::Task> {
        Ok(match (task, &self.digits_dict) {
            (Task::Given, _) => headlines::Task::Given,
            (Task::Matched, _) => headlines::Task::Matched,
            (Task::Words, _) => headlines::Task::Words,
            (Task::Digits, Some(lexicon)) => headlines::Task::Digits(headlines::Digits {
                utterances: read_dirs(&self.digits)?,
                lexicon: options::lexicon(lexicon, None)?,
            }),
            (Task::Digits, None) => {
                let (cause, remedy) =
                    ("the digits task has no corpus", "Give --digits DIR and --digits-dict FILE");
                return Err(Error::new(ErrorKind::InvalidOption, cause, remedy));
            }
        })
    }
}
