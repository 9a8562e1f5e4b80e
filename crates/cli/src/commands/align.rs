use crate::console;
use crate::options::ModelArgs;
use crate::person::PersonArgs;
use crate::recording::{self, ProgressDisplay, RawArgs};
use attune_core::transcribe::{self, AlignedWord, Aligner, Segmenter, Span, ctm_name, text_grid};
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::read_text;
use serde::Serialize;
use std::path::PathBuf;

/// A warning quotes this many of the unsaid passages, and this many characters of each.
const MOST_QUOTED: usize = 5;
const LONGEST_QUOTE: usize = 60;

#[derive(clap::Args)]
pub struct Args {
    /// A recording of any length, or - for standard input
    audio: PathBuf,
    /// A file with its text, as people write it
    #[arg(value_name = "TEXT")]
    script: PathBuf,
    #[arg(long, default_value = "textgrid")]
    format: Format,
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
    /// SubRip subtitles of the text that was said
    Srt,
    /// The same as WebVTT
    Vtt,
}

pub fn run(args: &Args) -> Result<()> {
    let text = read_text(&args.script).map_err(|error| match error.kind {
        ErrorKind::Io => {
            Error { remedy: "Put the text in a file, and give its path".into(), ..error }
        }
        _ => error,
    })?;
    let (recogniser, speaker) = args.person.load(&args.model)?;
    let in_text = |error: Error| error.at(args.script.display());
    let mut aligner = Aligner::new(&recogniser, &text, speaker.idiolect()).map_err(in_text)?;
    let (name, mut display) = (args.audio.display().to_string(), ProgressDisplay::default());
    let recording =
        recording::utterances(&args.audio, &args.raw, Segmenter::new(), |utterance, progress| {
            aligner.push(speaker.voice(), &utterance);
            display.show(&name, progress);
        })?;
    drop(display);
    recording.warnings.iter().for_each(|warning| console::warn(format_args!("{name}: {warning}")));
    let words = aligner.finish();
    if words.iter().all(|word| word.time().is_none()) {
        let (cause, remedy) =
            ("the recording says none of it", "Check that the two belong together");
        return Err(in_text(Error::new(ErrorKind::WrongText, cause, remedy)));
    }
    let unsaid = unsaid(&words);
    warn_of(&unsaid, &words);

    let spoken = Vec::from_iter(words.iter().flat_map(|word| word.spoken.clone()));
    let phones = Vec::from_iter(words.iter().flat_map(|word| word.phones.clone()));
    let subtitles = |format: transcribe::Format| format.write("", &AlignedWord::segments(&words));
    console::print_lines(&match args.format {
        Format::Json => return console::print_json(&Json::of(&name, &words)),
        Format::Textgrid => {
            let tiers = [("words", spoken), ("phones", phones)];
            text_grid(recording.seconds, &tiers, ("not said", &unsaid))
        }
        Format::Ctm => {
            let stem = args.audio.file_stem().unwrap_or_default().to_string_lossy();
            ctm(&ctm_name(&stem), if args.phones { &phones } else { &spoken }, &unsaid)
        }
        Format::Srt => subtitles(transcribe::Format::Srt),
        Format::Vtt => subtitles(transcribe::Format::Vtt),
    })
}

/// Each run of words that were not said, at the moment when it was due.
fn unsaid(words: &[AlignedWord]) -> Vec<Span> {
    let (mut runs, mut reached) = (Vec::new(), 0.0);
    for run in words.chunk_by(|a, b| a.time().is_some() == b.time().is_some()) {
        match run[run.len() - 1].time() {
            Some(time) => reached = time.end,
            None => {
                let text = Vec::from_iter(run.iter().map(|word| &*word.text)).join(" ");
                runs.push(Span::new(text, reached, reached));
            }
        }
    }
    runs
}

fn warn_of(unsaid: &[Span], words: &[AlignedWord]) {
    let quote = |Span { label, start, .. }: &Span| {
        let opening = String::from_iter(label.chars().take(LONGEST_QUOTE));
        let more = if opening.len() < label.len() { "…" } else { "" };
        format!("\"{opening}{more}\" at {start:.1} s")
    };
    let count = words.iter().filter(|word| word.time().is_none()).count();
    if count > 0 {
        let quotes = Vec::from_iter(unsaid.iter().take(MOST_QUOTED).map(quote)).join(", ");
        let more = if unsaid.len() > MOST_QUOTED { ", and more" } else { "" };
        console::warn(format_args!("not said, {count} of {} words: {quotes}{more}", words.len()));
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
