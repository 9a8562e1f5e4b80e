//! Measurements other than word error. Each prints a table.

mod phrases;
mod screening;

use crate::console;
use crate::options::ModelArgs;
use crate::output::Table;
use attune_core::Result;
use attune_train::data::read_dir;
use std::collections::HashSet;
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Accuracy and false accepts, with lists of test sentences as the phrases
    Phrases(phrases::Args),
    /// How many genuine takes are turned away, and how many wrong ones are caught
    Screening(DataArgs),
    /// The share of a data directory's words that the language model lacks
    Vocabulary(DataArgs),
}

#[derive(clap::Args)]
pub struct DataArgs {
    /// A Kaldi data directory or LibriSpeech folder
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(command: &Command) -> Result<()> {
    console::print(match command {
        Command::Phrases(args) => phrases::measure(args)?,
        Command::Screening(args) => {
            screening::measure(&args.model.recogniser()?, &read_dir(&args.data)?)
        }
        Command::Vocabulary(args) => vocabulary(args)?,
    })
}

fn vocabulary(args: &DataArgs) -> Result<Table> {
    let recogniser = args.model.recogniser()?;
    let known: HashSet<&String> = recogniser.vocabulary().iter().collect();
    let words: Vec<String> = read_dir(&args.data)?
        .iter()
        .flat_map(|utterance| recogniser.words(&utterance.text))
        .collect();
    let mut table = Table::new(&["Vocabulary", "Words", "Out of vocabulary %"]);
    table.push([
        known.len().to_string(),
        words.len().to_string(),
        percent(&words, |word| !known.contains(word)),
    ]);
    Ok(table)
}

fn percent<T>(cases: &[T], counts: impl Fn(&T) -> bool) -> String {
    format!(
        "{:.1}",
        100.0 * cases.iter().filter(|case| counts(case)).count() as f64 / cases.len().max(1) as f64
    )
}
