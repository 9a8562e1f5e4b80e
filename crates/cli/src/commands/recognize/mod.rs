mod report;

use crate::console;
use crate::driver::{Cutting, Driver};
use crate::folders::{self, Named};
use crate::formats::{Format, StyleArgs};
use crate::options::ModelArgs;
use crate::person::PersonArgs;
use crate::recording::RawArgs;
use attune_core::recogniser::Vocabulary;
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::read_text;
use report::Report;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("no_profile", |flag| flag.hide(true)))]
pub struct Args {
    /// Audio in any common format, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print a transcript in this form [default: a line of upper-case words for each file]
    #[arg(long, value_parser = Format::streamed())]
    format: Option<Format>,
    /// Listen only for these phrases, one a line, and reject other speech
    #[arg(long, value_name = "FILE", conflicts_with = "lm")]
    phrases: Option<PathBuf>,
    /// Listen only for strings of digits, and reject other speech
    #[arg(long, conflicts_with_all = ["lm", "phrases"])]
    digits: bool,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    person: PersonArgs,
    #[command(flatten)]
    raw: RawArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<()> {
    if args.files.len() > 1 && matches!(args.format, Some(Format::Srt | Format::Vtt)) {
        let cause = "subtitles are for one recording, and there are several";
        return Err(Error::new(ErrorKind::InvalidOption, cause, "Run the command once for each"));
    }
    let (recogniser, speaker) = args.person.load(&args.model)?;
    let in_phrases = |error: Error| match &args.phrases {
        Some(path) => error.at(path.display()),
        None => error,
    };
    let vocabulary = match &args.phrases {
        Some(path) => recogniser.phrase_list(&read_text(path)?).map_err(in_phrases)?,
        None if args.digits => Vocabulary::Digits,
        None => Vocabulary::Free,
    };
    let driver =
        Driver::new(&recogniser, speaker, vocabulary, args.style.style()).map_err(in_phrases)?;
    let is_live = args.raw.is_raw();
    let is_one_phrase_a_file = args.phrases.is_some() && args.format.is_none() && !is_live;
    let cutting = if is_one_phrase_a_file { Cutting::Never } else { Cutting::AtPauses(&args.raw) };
    let mut files = folders::told_apart(args.files.iter().map(|file| Named::alone(file)).collect());
    if args.format == Some(Format::Ctm) {
        files = folders::for_ctm(files);
    }
    let mut report = Report::new(args.format, is_live, files.len() > 1);
    driver.run(&files, cutting, |event| {
        // The reader may be waiting on a pipe, so there is no orderly way to stop it.
        if let Err(error) = report.take(event) {
            console::error(error);
            std::process::exit(1);
        }
    });
    Ok(())
}
