use crate::console::{self, Bar};
use crate::corpus;
use crate::options::{HeldOutArgs, ModelArgs};
use attune_core::Result;
use attune_core::adapt::{FAMILIES, Family};
use attune_lab::measure::{
    ablation, alignment, confidence, corrections, language, length, names, phrases, prose,
    rejection, screening, segments, words,
};
use attune_lab::{Setup, Table};
use attune_train::data::{Utterance, read_dir, read_dirs, read_text};
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    /// Also write the table to this file, as JSON
    #[arg(long, global = true, value_name = "FILE")]
    report: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Accuracy and false accepts, with lists of test sentences as the phrases
    Phrases {
        #[command(flatten)]
        speech: AdaptedArgs,
        /// Phrases in a list
        #[arg(long, value_name = "N", default_value = "50")]
        phrases: NonZeroUsize,
        #[command(flatten)]
        family: FamilyArgs,
    },
    /// How often a profile gives its name to its owner, and how often to a stranger
    Names {
        #[command(flatten)]
        speech: AdaptedArgs,
        #[command(flatten)]
        model: ModelArgs,
    },
    /// How many genuine takes are turned away, and how many wrong ones are caught
    Screening(SpeechArgs),
    /// The language model's out-of-vocabulary rate and perplexity on a data directory
    Language {
        #[command(flatten)]
        data: DataArgs,
        #[command(flatten)]
        model: ModelArgs,
    },
    /// The time and memory that decoding takes, for one clip of a minute and one of ten
    Length {
        #[command(flatten)]
        data: DataArgs,
        #[command(flatten)]
        family: FamilyArgs,
    },
    /// What the gain of `auto` is made of: each stage left out, and another speaker's profile
    Ablation {
        #[command(flatten)]
        speech: AdaptedArgs,
        /// The folder for everything that `attune evaluate` writes
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        #[command(flatten)]
        model: ModelArgs,
    },
    /// How many unknown words are recognised once they are listed, and what that costs the others
    Words {
        /// Kaldi data directories or LibriSpeech folders
        #[arg(long, value_name = "DIR", required = true, num_args = 1..)]
        data: Vec<PathBuf>,
        /// A word list or lexicon, to draw the other unknown words from
        #[arg(long, value_name = "FILE")]
        others: PathBuf,
        /// How many of those to add
        #[arg(long, value_name = "N", default_value_t = 200)]
        count: usize,
        #[command(flatten)]
        family: FamilyArgs,
    },
    /// Word error with the utterances joined into one recording, against hearing them apart
    Segments(SpeechArgs),
    /// Word error, punctuation and capitals, with consecutive utterances joined into one recording
    Prose {
        #[command(flatten)]
        data: DataArgs,
        /// The utterances' text as published, in `utterance-id text` lines
        #[arg(long, value_name = "FILE")]
        written: PathBuf,
        /// What other recognisers wrote, in the same form, to be scored alike
        #[arg(long, value_name = "FILE", num_args = 1..)]
        others: Vec<PathBuf>,
        #[command(flatten)]
        family: FamilyArgs,
    },
    /// The errors in the rest of each long recording, before and after learning from its start
    Corrections {
        /// Recordings with their texts beside them
        #[arg(long, value_name = "DIR", required = true, num_args = 1..)]
        data: Vec<PathBuf>,
        /// The seconds to learn from
        #[arg(long, value_name = "SECONDS", default_value = "180")]
        until: NonZeroU32,
        /// Learn from the recogniser's own words, and not from the text
        #[arg(long)]
        unsupervised: bool,
        /// Also hear each recording with what another one taught
        #[arg(long)]
        control: bool,
        #[command(flatten)]
        family: FamilyArgs,
    },
    /// How often words of each confidence are right
    Confidence(SpeechArgs),
    /// How often noises and other speech give a command, digits or words
    Rejection {
        /// Audio files that hold no speech
        #[arg(long, value_name = "FILE", num_args = 1..)]
        noises: Vec<PathBuf>,
        /// The commands to listen for
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        #[arg(default_value = "yes,no,stop,go,up,down")]
        commands: Vec<String>,
        #[command(flatten)]
        speech: SpeechArgs,
    },
    /// How well a long recording is aligned with a faulty text
    Alignment(SpeechArgs),
}

#[derive(clap::Args)]
struct DataArgs {
    /// A Kaldi data directory or LibriSpeech folder
    #[arg(long = "data", value_name = "DIR")]
    dir: PathBuf,
}

#[derive(clap::Args)]
struct AdaptedArgs {
    #[command(flatten)]
    sets: HeldOutArgs,
    /// Adaptation sentences for each speaker
    #[arg(long, value_name = "N", default_value_t = 5)]
    sentences: usize,
}

#[derive(clap::Args)]
struct FamilyArgs {
    /// The model family: gmm, sgmm, psm, neural or joint
    #[arg(long, default_value = "gmm")]
    family: String,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(clap::Args)]
struct SpeechArgs {
    #[command(flatten)]
    data: DataArgs,
    /// Use only one utterance in this many
    #[arg(long, value_name = "N", default_value = "1")]
    every: NonZeroUsize,
    #[command(flatten)]
    family: FamilyArgs,
}

impl FamilyArgs {
    fn setup<'a>(&self, bar: &'a Bar) -> Result<Setup<'a>> {
        self.model.setup(Family::named(&self.family)?, bar)
    }
}

impl SpeechArgs {
    fn measure(&self, measure: impl Fn(&Setup, &[Utterance]) -> Result<Table>) -> Result<Table> {
        let chosen =
            Vec::from_iter(read_dir(&self.data.dir)?.into_iter().step_by(self.every.get()));
        measure(&self.family.setup(&Bar)?, &chosen)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let table = table(&args.command, &Bar)?;
    if let Some(path) = &args.report {
        table.write_json(path)?;
    }
    console::print(&table)
}

fn table(command: &Command, bar: &Bar) -> Result<Table> {
    match command {
        Command::Phrases { speech: AdaptedArgs { sets, sentences }, phrases, family } => {
            phrases::measure(&family.setup(bar)?, &sets.read()?, *sentences, phrases.get())
        }
        Command::Names { speech: AdaptedArgs { sets, sentences }, model } => {
            names::measure(&model.setup(Family::named("neural")?, bar)?, &sets.read()?, *sentences)
        }
        Command::Language { data, model } => {
            language::measure(&model.setup(FAMILIES[0], bar)?, &read_dir(&data.dir)?)
        }
        Command::Length { data, family } => length::measure(&family.setup(bar)?, &data.dir),
        Command::Ablation { speech: AdaptedArgs { sets, sentences }, out, model } => {
            attune_train::data::check_output_folder(out)?;
            ablation::measure(&model.setup(FAMILIES[0], bar)?, &sets.read()?, *sentences, out)
        }
        Command::Words { data, others, count, family } => {
            words::measure(&family.setup(bar)?, &read_dirs(data)?, &read_text(others)?, *count)
        }
        Command::Rejection { noises, commands, speech } => {
            speech.measure(|setup, speech| rejection::measure(setup, speech, noises, commands))
        }
        Command::Prose { data, written, others, family } => {
            prose::measure(&family.setup(bar)?, &read_dir(&data.dir)?, written, others)
        }
        Command::Corrections { data, until, unsupervised, control, family } => {
            let plan = corrections::Plan {
                until: until.get().into(),
                is_unsupervised: *unsupervised,
                has_control: *control,
            };
            corrections::measure(&family.setup(bar)?, &corpus::read(data, true)?, &plan)
        }
        Command::Screening(speech) => speech.measure(screening::measure),
        Command::Segments(speech) => speech.measure(segments::measure),
        Command::Confidence(speech) => speech.measure(confidence::measure),
        Command::Alignment(speech) => speech.measure(alignment::measure),
    }
}
