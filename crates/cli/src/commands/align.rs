use crate::folders::{self, Named};
use crate::options::ModelArgs;
use crate::person::PersonArgs;
use crate::recording::{self, ProgressDisplay, RawArgs};
use crate::{console, corpus};
use attune_core::recogniser::{Recogniser, Speaker};
use attune_core::transcribe::{self, AlignedWord, Aligner, Segmenter, Span, ctm_name, text_grid};
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::{check_output, check_output_folder, read_text, write_output};
use serde::Serialize;
use std::path::{Path, PathBuf};

/// Of a recording's several texts, the first in this order is taken.
const TEXT_EXTENSIONS: &str = "txt lab srt vtt";

#[derive(clap::Args)]
pub struct Args {
    /// A recording of any length, a folder of them, or - for standard input
    audio: PathBuf,
    /// A file with its text, as people write it or as SRT or WebVTT, or a folder of texts named as
    /// the recordings are [default: the .txt, .lab, .srt or .vtt file beside each recording]
    #[arg(value_name = "TEXT")]
    script: Option<PathBuf>,
    #[arg(long, default_value = "textgrid")]
    format: Format,
    /// Write NAME.TextGrid, NAME.srt and so on in this folder, in place of printing them
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// With --format ctm, list the phones in place of the words
    #[arg(long)]
    phones: bool,
    #[command(flatten)]
    person: PersonArgs,
    #[command(flatten)]
    raw: RawArgs,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// For Praat: tiers of words and phones, and points where text was not said
    Textgrid,
    /// Every word of the text, with its times, spoken words and phones
    Json,
    /// NIST's time-marked words, with comments where text was not said
    Ctm,
    /// SubRip subtitles. A text that is subtitles already keeps its cues
    Srt,
    /// The same as WebVTT
    Vtt,
}

impl Format {
    fn suffix(self) -> &'static str {
        match self {
            Self::Textgrid => ".TextGrid",
            Self::Json => ".json",
            Self::Ctm => ".ctm",
            Self::Srt => ".srt",
            Self::Vtt => ".vtt",
        }
    }
}

struct Pair {
    recording: Named,
    script: PathBuf,
    text: String,
}

/// In a folder, a recording that fails is reported and the others are still aligned.
pub fn run(args: &Args) -> Result<()> {
    if args.audio.is_dir() && args.script.as_deref().is_some_and(|script| !script.is_dir()) {
        let cause = "a folder of recordings needs a folder of texts";
        let remedy = "Give one, or leave it out if each text is beside its recording";
        return Err(Error::new(ErrorKind::InvalidOption, cause, remedy));
    }
    let mut recordings = folders::recordings(std::slice::from_ref(&args.audio), console::error);
    let pair = |recording: Named| args.pair(recording).map_err(console::error).ok();
    if args.format == Format::Ctm && args.out.is_none() {
        recordings = folders::for_ctm(recordings);
    }
    let pairs = Vec::from_iter(recordings.into_iter().filter_map(pair));
    if pairs.is_empty() {
        return Ok(());
    }
    args.out.as_deref().map(check_output_folder).transpose()?;
    let (recogniser, speaker) = args.person.load(&args.model)?;
    for pair in &pairs {
        let checked = args.destination(&pair.recording).map_or(Ok(()), |path| check_output(&path));
        checked
            .and_then(|()| args.align(&recogniser, &speaker, pair))
            .and_then(|result| args.deliver(&pair.recording, &result))
            .unwrap_or_else(console::error);
    }
    Ok(())
}

impl Args {
    fn pair(&self, recording: Named) -> Result<Pair> {
        let script = self.script_of(&recording.path)?;
        let text = read_text(&script).map_err(|error| match error.kind {
            ErrorKind::Io => {
                Error { remedy: "Put the text in a file, and give its path".into(), ..error }
            }
            _ => error,
        })?;
        Ok(Pair { recording, script, text })
    }

    fn script_of(&self, recording: &Path) -> Result<PathBuf> {
        let namesake = match &self.script {
            Some(file) if !file.is_dir() => return Ok(file.clone()),
            Some(folder) if self.audio.is_dir() => {
                folder.join(recording.strip_prefix(&self.audio).unwrap_or(recording))
            }
            Some(folder) => folder.join(recording.file_name().unwrap_or_default()),
            None => recording.into(),
        };
        recording::require_present(recording)?;
        corpus::text_beside(&namesake, TEXT_EXTENSIONS).ok_or_else(|| {
            let remedy = format!("Put it in {}", namesake.with_extension("txt").display());
            Error::new(ErrorKind::WrongText, "it has no text", remedy).at(recording.display())
        })
    }

    fn destination(&self, recording: &Named) -> Option<PathBuf> {
        Some(self.out.as_ref()?.join(folders::with_suffix(&recording.name, self.format.suffix())))
    }

    /// The result in the chosen format, as whole lines.
    fn align(&self, recogniser: &Recogniser, speaker: &Speaker, pair: &Pair) -> Result<String> {
        let Pair { recording: Named { path, name }, script, text } = pair;
        let in_text = |error: Error| error.at(script.display());
        let mut aligner = Aligner::new(recogniser, text, speaker.idiolect()).map_err(in_text)?;
        let (file, mut display) = (path.display().to_string(), ProgressDisplay::default());
        let heard =
            recording::utterances(path, &self.raw, Segmenter::new(), |(one, _), progress| {
                aligner.push(speaker.voice(), &one);
                display.show(&file, progress);
            })?;
        drop(display);
        heard.warnings.iter().for_each(|warning| console::warn(format_args!("{file}: {warning}")));
        let words = aligner.finish_checked().map_err(in_text)?;
        let place = if self.audio.is_dir() { format!("{file}: ") } else { String::new() };
        AlignedWord::warning(&words)
            .inspect(|unsaid| console::warn(format_args!("{place}{unsaid}")));

        let unsaid = AlignedWord::unsaid(&words);
        let spoken = Vec::from_iter(words.iter().flat_map(|word| word.spoken.clone()));
        let phones = Vec::from_iter(words.iter().flat_map(|word| word.phones.clone()));
        Ok(match self.format {
            Format::Json => {
                let json = serde_json::to_string(&Json::of(&file, &words));
                json.expect("results have only strings as keys") + "\n"
            }
            Format::Textgrid => {
                let tiers = [("words", spoken), ("phones", phones)];
                text_grid(heard.seconds, &tiers, ("not said", &unsaid))
            }
            Format::Ctm => {
                let spans = if self.phones { &phones } else { &spoken };
                ctm(&ctm_name(&name.to_string_lossy()), spans, &unsaid)
            }
            Format::Srt => AlignedWord::subtitles(&words, text, transcribe::Format::Srt),
            Format::Vtt => AlignedWord::subtitles(&words, text, transcribe::Format::Vtt),
        })
    }

    fn deliver(&self, recording: &Named, result: &str) -> Result<()> {
        if let Some(path) = self.destination(recording) {
            write_output(&path, result.as_bytes())?;
            console::print_aside(path.display());
            return Ok(());
        }
        if self.audio.is_dir() && !matches!(self.format, Format::Json | Format::Ctm) {
            let title = console::escaped(&recording.path.to_string_lossy());
            console::print(format_args!("==> {title} <=="))?;
        }
        console::print_lines(result)
    }
}

fn ctm(name: &str, spans: &[Span], unsaid: &[Span]) -> String {
    let comments = unsaid.iter().map(|run| (run.start, format!(";; not said: {}\n", run.label)));
    let rows = spans.iter().map(|Span { label, start, end, .. }| {
        (*start, format!("{name} 1 {start:.2} {:.2} {label}\n", end - start))
    });
    let mut lines = Vec::from_iter(comments.chain(rows));
    lines.sort_by(|a, b| a.0.total_cmp(&b.0));
    lines.into_iter().map(|(_, line)| line).collect()
}

#[derive(Serialize)]
struct Json<'a> {
    file: &'a str,
    words: Vec<JsonWord<'a>>,
}

#[derive(Serialize)]
struct JsonWord<'a> {
    said: bool,
    start: Option<f64>,
    end: Option<f64>,
    #[serde(flatten)]
    word: &'a AlignedWord,
}

impl<'a> Json<'a> {
    fn of(file: &'a str, words: &'a [AlignedWord]) -> Self {
        let word = |word: &'a AlignedWord| {
            let (start, end) = word.time().map(|time| (time.start, time.end)).unzip();
            JsonWord { said: start.is_some(), start, end, word }
        };
        Self { file, words: words.iter().map(word).collect() }
    }
}
