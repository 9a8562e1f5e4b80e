mod report;

use crate::folders::{self, Named};
use crate::formats::{Format, StyleArgs};
use crate::options::ModelArgs;
use crate::person::PersonArgs;
use crate::recording::{self, RawArgs};
use crate::{console, parallel};
use attune_core::recogniser::{Speaker, Vocabulary};
use attune_core::transcribe::{Context, Utterance};
use attune_core::{Error, ErrorKind, Result};
use attune_lab::Console;
use attune_train::data::read_text;
use attune_train::read_clip;
use report::{Event, Report};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("no_profile", |flag| flag.hide(true)))]
pub struct Args {
    /// Audio in any common format, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print a transcript in this form [default: a line of upper-case words for each file]
    #[arg(long)]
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
    let (recogniser, mut speaker) = args.person.load(&args.model)?;
    let in_phrases = |error: Error| match &args.phrases {
        Some(path) => error.at(path.display()),
        None => error,
    };
    let vocabulary = match &args.phrases {
        Some(path) => recogniser.phrase_list(&read_text(path)?).map_err(in_phrases)?,
        None if args.digits => Vocabulary::Digits,
        None => Vocabulary::Free,
    };
    // Building the search now reports a bad vocabulary once, and lets every thread clone it.
    let prepared = speaker.pipeline(&recogniser, &vocabulary).map_err(in_phrases)?;
    console::Bar.warn_of_unpronounceable_words(prepared.listener());
    let segmenter = prepared.listener().segmenter();
    let style = args.style.style();
    let hear = |speaker: &mut Speaker, (utterance, context): (Utterance, Context)| {
        let mut pipeline = speaker.pipeline(&recogniser, &vocabulary).expect("it has been built");
        Event::Heard(pipeline.hear(&utterance, style.wording, context))
    };
    let is_live = args.raw.is_raw();
    let is_one_phrase_a_file = args.phrases.is_some() && args.format.is_none() && !is_live;
    let mut files = folders::told_apart(args.files.iter().map(|file| Named::alone(file)).collect());
    if args.format == Some(Format::Ctm) {
        files = folders::for_ctm(files);
    }
    let read = |feed: &parallel::Feed<(Utterance, Context), Event>| {
        for one in files.iter().take_while(|_| !args.raw.is_interrupted()) {
            let file = &one.path;
            feed.pass(Event::Begin(one.clone()));
            feed.pass(Event::End(if is_one_phrase_a_file {
                read_clip(file).map(|clip| {
                    feed.work((Utterance::whole(clip.samples), Context::default()));
                    clip.warnings
                })
            } else {
                recording::utterances(file, &args.raw, segmenter.clone(), |utterance, progress| {
                    feed.work(utterance);
                    feed.pass(Event::Progress(progress));
                })
                .map(|recording| recording.warnings)
            }));
        }
    };
    let why_empty = match (&args.phrases, args.digits) {
        (Some(_), _) => "the speech matches none of the phrases",
        (None, true) => "no digits were recognised",
        (None, false) => "no words were recognised",
    };
    let mut report = Report::new(args.format, style, is_live, args.files.len() > 1, why_empty);
    parallel::run(read, &speaker, hear, |event| {
        // The reader may be waiting on a pipe, so there is no orderly way to stop it.
        if let Err(error) = report.take(event) {
            console::error(error);
            std::process::exit(1);
        }
    });
    Ok(())
}
