//! The `attune` command. Results go to standard output; progress, warnings and errors to standard
//! error. It exits with 1 after any error, even one that a batch went on from.

mod commands;
mod console;
mod corpus;
mod driver;
mod folders;
mod formats;
mod interrupt;
mod options;
mod parallel;
mod person;
mod pretrained;
mod profiles;
mod raw;
mod recording;
mod speakers;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{
    adapt, align, calibrate, completions, cross_lingual, evaluate, export, measure, methods,
    prepare, profile, recognize, reproduce, train, transcribe,
};
use std::num::NonZeroUsize;
use std::process::ExitCode;

/// A speech recogniser that learns a voice from a few sentences.
#[derive(Parser)]
#[command(name = "attune", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Cores to use [default: all]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
enum Command {
    /// Write transcripts and subtitles of recordings, with the most accurate model
    Transcribe(transcribe::Args),
    /// Print the words in audio files or live audio, for scripts
    #[command(alias = "recognise")]
    Recognize(recognize::Args),
    /// Find when each word and phone of a known text is said
    Align(align::Args),
    /// Learn a person's voice and words from their recordings, as a profile
    Adapt(adapt::Args),
    /// Show what a profile holds, remove a word or a sentence, or make it the default
    Profile(profile::Args),
    /// Compare adaptation methods on held-out speech
    Evaluate(evaluate::Args),
    /// Write features, alignments, N-best lists and a voice for NumPy and Kaldi
    Export(export::Args),
    /// List the model families, their methods and their settings
    Methods,
    /// Fetch Whisper's pretrained encoder and decoder now, or take them from a folder
    FetchEncoder(prepare::EncoderArgs),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Args),
    /// Train a model and its speaker bases
    Train(train::Args),
    /// Fit a model's confidences, and the weights of the joint family's two passes
    Calibrate(calibrate::Args),
    /// Run the papers' experiments and test their claims
    Reproduce(reproduce::Args),
    /// Build an SGMM for a language with little speech from another language's, and compare
    CrossLingual(cross_lingual::Args),
    /// Measure transcripts, phrase lists, the screening of takes, or a language model
    Measure(measure::Args),
    /// Copy a data directory as heard in a simulated room
    MakeRoom(prepare::RoomArgs),
    /// Cut a general Sphinx language model down to a shippable one
    BuildLanguage(prepare::LanguageArgs),
    /// Learn the built-in detector that tells speech from other sounds
    BuildDetector(prepare::DetectorArgs),
}

fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| {
        if !error.use_stderr() {
            error.exit();
        }
        // It quotes the arguments, which may be the names of files.
        error.to_string().lines().for_each(console::note);
        std::process::exit(error.exit_code())
    });
    let threads = cli.threads.map_or(0, |threads| threads.get().min(1024));
    if let Err(error) = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global() {
        console::warn(format!("the threads could not be set up ({error})"));
    }
    attune_train::data::guard_files(|message| console::note(message));
    let outcome = match cli.command {
        Command::Transcribe(args) => transcribe::run(&args),
        Command::Recognize(args) => recognize::run(&args),
        Command::Align(args) => align::run(&args),
        Command::Adapt(args) => adapt::run(&args),
        Command::Profile(args) => profile::run(&args),
        Command::Evaluate(args) => evaluate::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Methods => methods::run(),
        Command::FetchEncoder(args) => prepare::encoder(&args),
        Command::Completions(args) => completions::run(&args, Cli::command()),
        Command::Train(args) => train::run(&args),
        Command::Calibrate(args) => calibrate::run(&args),
        Command::Reproduce(args) => reproduce::run(&args),
        Command::CrossLingual(args) => cross_lingual::run(&args),
        Command::Measure(args) => measure::run(&args),
        Command::MakeRoom(args) => prepare::room(&args),
        Command::BuildLanguage(args) => prepare::language(&args),
        Command::BuildDetector(args) => prepare::detector(&args),
    };
    if let Err(error) = outcome {
        console::error(error);
    }
    if console::had_errors() { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
