use crate::folders::{self, Named};
use crate::formats::{self, Format, StyleArgs};
use crate::options::ModelArgs;
use crate::person::PersonArgs;
use crate::profiles::JOINT;
use crate::recording::{self, Progress, ProgressDisplay, RawArgs};
use crate::{console, parallel, pretrained};
use attune_core::Result;
use attune_core::audio::Warning;
use attune_core::recogniser::{Speaker, Vocabulary};
use attune_core::transcribe::{self, Context, Heard, RunningText, Segment, Utterance};
use attune_train::create_folder;
use attune_train::data::{check_output, write_output};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(mut_arg("family", |family| family.help("The model family: joint, neural, or gmm, which is built in [default: joint]")))]
pub struct Args {
    /// Recordings in any common format, folders of them, or - for standard input
    #[arg(required = true, value_name = "FILE|FOLDER")]
    recordings: Vec<PathBuf>,
    /// The forms to give, with commas between them
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "text")]
    format: Vec<Format>,
    /// Write NAME.txt, NAME.srt and so on in this folder, in place of printing them
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    person: PersonArgs,
    #[command(flatten)]
    model: ModelArgs,
}

/// After a recording of this many seconds, the larger network is mentioned.
const LONG_RECORDING: f64 = 300.0;

enum Event<'a> {
    Heard(Heard),
    Progress(&'a Named, Progress),
    End(&'a Named, Result<Vec<Warning>>),
}

pub fn run(args: &Args) -> Result<()> {
    let mut recordings = folders::recordings(&args.recordings, console::error);
    let is_batch = recordings.len() > 1;
    // A mistyped name is reported before any model is downloaded.
    recordings.retain(|one| recording::require_present(&one.path).map_err(console::error).is_ok());
    if recordings.is_empty() {
        return Ok(());
    }
    match &args.out {
        Some(out) => create_folder(out)?,
        None if args.format == [Format::Ctm] => recordings = folders::for_ctm(recordings),
        None => {}
    }
    let (recogniser, mut speaker) =
        args.person.or_default_profile()?.or_family(JOINT).load(&args.model)?;
    let segmenter = speaker.pipeline(&recogniser, &Vocabulary::Free)?.listener().segmenter();
    recordings.retain(|one| args.check_outputs(one).map_err(console::error).is_ok());

    let read = |feed: &parallel::Feed<(Utterance, Context), _>| {
        for one in &recordings {
            let hand_on = |utterance, progress| {
                feed.work(utterance);
                feed.pass(Event::Progress(one, progress));
            };
            let read = recording::utterances(&one.path, &RawArgs::NONE, segmenter.clone(), hand_on);
            feed.pass(Event::End(one, read.map(|recording| recording.warnings)));
        }
    };
    let style = args.style.style();
    let hear = |speaker: &mut Speaker, (utterance, context): (Utterance, Context)| {
        let pipeline = speaker.pipeline(&recogniser, &Vocabulary::Free);
        Event::Heard(pipeline.expect("it has been built").hear(&utterance, style.wording, context))
    };
    let (mut segments, mut display) = (Vec::<Segment>::new(), ProgressDisplay::default());
    let could_be_larger = !args.model.names_weights() && speaker.family().name == JOINT;
    let mut offer = could_be_larger.then(pretrained::offer_of_small);
    let mut text = RunningText::new(style);
    parallel::run(read, &speaker, hear, |event| match event {
        Event::Heard(heard) => segments.extend(text.push(heard)),
        Event::Progress(one, progress) => display.show(&one.path.to_string_lossy(), progress),
        Event::End(one, outcome) => {
            display = ProgressDisplay::default();
            let (heard, of_audio) =
                (std::mem::take(&mut segments), outcome.map_err(console::error));
            let text = std::mem::replace(&mut text, RunningText::new(style));
            // What was heard before a file failed is kept.
            if of_audio.is_ok() || !heard.is_empty() {
                let (file, of_audio) = (one.path.to_string_lossy(), of_audio.unwrap_or_default());
                let warnings = formats::warn(&file, &of_audio, &text, "no words were recognised");
                args.deliver(one, &heard, &warnings, is_batch).unwrap_or_else(console::error);
            }
            let is_long = heard.last().is_some_and(|last| last.end >= LONG_RECORDING);
            offer.take_if(|_| is_long).into_iter().for_each(console::note);
        }
    });
    Ok(())
}

fn file_name(recording: &Path, format: Format) -> PathBuf {
    folders::with_suffix(recording, &format!(".{}", format.extension()))
}

impl Args {
    /// Finds a transcript that would replace an input, before any time is spent on it.
    fn check_outputs(&self, recording: &Named) -> Result<()> {
        let Some(out) = &self.out else { return Ok(()) };
        let mut paths = self.format.iter().map(|&form| out.join(file_name(&recording.name, form)));
        paths.try_for_each(|path| check_output(&path))
    }

    fn deliver(
        &self,
        Named { path, name }: &Named,
        segments: &[Segment],
        warnings: &[String],
        is_batch: bool,
    ) -> Result<()> {
        let file = path.to_string_lossy();
        for &format in &self.format {
            let text = match format.in_core() {
                None => formats::json(&file, segments, warnings),
                Some(transcribe::Format::Text) => {
                    transcribe::Format::Paragraphs.write("", segments)
                }
                Some(format) => format.write(&name.to_string_lossy(), segments),
            };
            let name = file_name(name, format);
            if let Some(path) = self.out.as_ref().map(|out| out.join(&name)) {
                write_output(&path, text.as_bytes())?;
                console::print_aside(path.display());
                continue;
            }
            let names_itself = matches!(format, Format::Json | Format::Ctm);
            if self.format.len() > 1 || (is_batch && !names_itself) {
                let title = if self.format.len() > 1 { &name } else { path };
                console::print(format_args!(
                    "==> {} <==",
                    console::escaped(&title.to_string_lossy())
                ))?;
            }
            console::print_lines(&text)?;
        }
        Ok(())
    }
}
