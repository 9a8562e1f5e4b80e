use crate::driver::{Cutting, Driver, Ending, Event};
use crate::folders::{self, Named};
use crate::formats::{self, Format, StyleArgs};
use crate::options::ModelArgs;
use crate::person::PersonArgs;
use crate::profiles::JOINT;
use crate::recording::{self, RawArgs};
use crate::speakers::Labeller;
use crate::{console, interrupt, pretrained};
use attune_core::recogniser::{Recogniser, Speaker, Vocabulary};
use attune_core::speakers::{Count, Unlabelled};
use attune_core::transcribe::{self, Segment};
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::{check_output, check_output_folder, write_output};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(mut_arg("family", |family| family.help("The model family: joint, neural, or gmm, which is built in [default: joint]")))]
#[command(mut_arg("profile", |profile| profile.help("A profile from `attune adapt` or from the page. With --speakers it may be repeated, and its person takes the file's name")))]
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
    /// Write only the files that are not in --out yet, to go on with a folder
    #[arg(long, requires = "out")]
    skip_existing: bool,
    /// Say who is speaking: give the number of people, or `auto` to have them counted
    #[arg(long, value_name = "auto|N")]
    speakers: Option<Count>,
    /// In text, start each paragraph with its time
    #[arg(long)]
    timestamps: bool,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    person: PersonArgs,
    #[command(flatten)]
    model: ModelArgs,
}

/// After a recording of this many seconds, the larger network is mentioned.
const LONG_RECORDING: f64 = 300.0;

/// It follows the name of a transcript that stops before its recording's end.
const PARTIAL: &str = ".partial";

pub fn run(args: &Args) -> Result<()> {
    if args.out.is_none() && args.format.contains(&Format::Docx) {
        let cause = "a Word document cannot be printed";
        return Err(Error::new(ErrorKind::InvalidOption, cause, "Add --out and a folder for it"));
    }
    let mut recordings = folders::recordings(&args.recordings, console::error);
    let is_batch = recordings.len() > 1;
    // A mistyped name is reported before any model is downloaded.
    recordings.retain(|one| recording::require_present(&one.path).map_err(console::error).is_ok());
    let count = recordings.len();
    recordings.retain(|one| args.formats_due(one).next().is_some());
    if recordings.len() < count {
        let done = count - recordings.len();
        console::note(format_args!("Skipping {done} of {count} recordings, which are transcribed"));
    }
    if recordings.is_empty() {
        return Ok(());
    }
    match &args.out {
        Some(out) => check_output_folder(out)?,
        None if matches!(args.format[..], [Format::Ctm | Format::Rttm]) => {
            recordings = folders::for_ctm(recordings)
        }
        None => {}
    }
    let (recogniser, speaker, labeller) = args.load()?;
    // This follows the loading, which reads files that no transcript may replace.
    recordings.retain(|one| args.check_outputs(one).map_err(console::error).is_ok());
    let could_be_larger = !args.model.names_weights() && speaker.family().name == JOINT;
    let mut offer = could_be_larger.then(pretrained::offer_of_small);
    let style = args.style.style();
    let mut driver = Driver::new(&recogniser, speaker, Vocabulary::Free, style)?;
    driver.speakers = labeller.as_ref().map(|labeller| &*labeller.model);

    let mut segments = Vec::new();
    interrupt::catch();
    driver.run(&recordings, Cutting::AtPauses(&RawArgs::NONE), |event| match event {
        Event::Begin(_) => {}
        Event::Segment(segment) => segments.push(segment),
        Event::End(one, Ending { mut is_whole, mut warnings, snippets, channels }) => {
            let mut segments = std::mem::take(&mut segments);
            if let Some(labeller) = &labeller {
                let mut talk = labeller.label(one, Unlabelled { segments, snippets, channels });
                warnings.extend_from_slice(talk.warnings());
                if is_whole {
                    labeller.hear_again(&recogniser, one, &mut talk, (&driver.segmenter, style));
                    is_whole = !interrupt::is_requested();
                }
                segments = talk.into_segments();
            }
            if is_whole || !segments.is_empty() {
                let transcript = Transcript { segments: &segments, warnings: &warnings, is_whole };
                args.deliver(one, transcript, is_batch).unwrap_or_else(console::error);
            }
            let is_long = segments.last().is_some_and(|last| last.end >= LONG_RECORDING);
            offer.take_if(|_| is_long && is_whole).into_iter().for_each(console::note);
        }
    });
    Ok(())
}

struct Transcript<'a> {
    segments: &'a [Segment],
    warnings: &'a [String],
    is_whole: bool,
}

fn file_name(recording: &Path, format: Format) -> PathBuf {
    folders::with_suffix(recording, &format!(".{}", format.extension()))
}

impl Args {
    fn load(&self) -> Result<(Recogniser, Speaker, Option<Labeller>)> {
        let person = self.person.or_default_profile()?.or_family(JOINT);
        let implied = self.format.contains(&Format::Rttm).then_some(Count::AUTO);
        let Some(count) = self.speakers.or(implied) else {
            return person.load(&self.model).map(|(recogniser, it)| (recogniser, it, None));
        };
        let (recogniser, unadapted, labeller) = Labeller::load(&person, &self.model, count)?;
        Ok((recogniser, unadapted, Some(labeller)))
    }

    fn destination(&self, recording: &Named, format: Format) -> Option<PathBuf> {
        Some(self.out.as_ref()?.join(file_name(&recording.name, format)))
    }

    /// The formats that were asked for, less those that `--skip-existing` finds written.
    fn formats_due(&self, recording: &Named) -> impl Iterator<Item = Format> {
        let exists =
            move |format| self.destination(recording, format).is_some_and(|it| it.is_file());
        self.format.iter().copied().filter(move |&format| !(self.skip_existing && exists(format)))
    }

    /// Finds a transcript that could not be written, before any time is spent on it.
    fn check_outputs(&self, recording: &Named) -> Result<()> {
        let mut paths =
            self.formats_due(recording).filter_map(|it| self.destination(recording, it));
        paths.try_for_each(|path| check_output(&path))
    }

    fn deliver(
        &self,
        recording: &Named,
        Transcript { segments, warnings, is_whole }: Transcript,
        is_batch: bool,
    ) -> Result<()> {
        let Named { path, name } = recording;
        let (file, title) = (path.to_string_lossy(), name.to_string_lossy());
        let running_text = match self.timestamps {
            true => transcribe::Format::TimedParagraphs,
            false => transcribe::Format::Paragraphs,
        };
        for format in self.formats_due(recording) {
            let contents = match format.in_core() {
                None if format == Format::Docx => transcribe::docx(&title, segments),
                None => formats::json(&file, segments, warnings).into(),
                Some(transcribe::Format::Text) => running_text.write(&title, segments).into(),
                Some(format) => format.write(&title, segments).into(),
            };
            if let Some(path) = self.destination(recording, format) {
                let path = if is_whole { path } else { folders::with_suffix(&path, PARTIAL) };
                write_output(&path, &contents)?;
                console::print_aside(path.display());
                continue;
            }
            let names_itself = matches!(format, Format::Json | Format::Ctm | Format::Rttm);
            if self.format.len() > 1 || (is_batch && !names_itself) {
                let title = if self.format.len() > 1 { &file_name(name, format) } else { path };
                console::print(format_args!(
                    "==> {} <==",
                    console::escaped(&title.to_string_lossy())
                ))?;
            }
            console::print_lines(&String::from_utf8_lossy(&contents))?;
        }
        Ok(())
    }
}
