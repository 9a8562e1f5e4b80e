//! The forms that a transcript is printed in.

use crate::console;
use attune_core::audio::Warning;
use attune_core::transcribe::{self, RunningText, Segment, Style, Wording};
use serde::Serialize;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// Written text
    #[value(alias = "txt")]
    Text,
    /// Segments and words with times and confidences, an object a line
    Json,
    /// SubRip subtitles
    Srt,
    /// WebVTT subtitles
    Vtt,
    /// NIST's time-marked words
    Ctm,
}

impl Format {
    /// The same format in `core`, which has all but JSON.
    pub fn in_core(self) -> Option<transcribe::Format> {
        match self {
            Self::Text => Some(transcribe::Format::Text),
            Self::Srt => Some(transcribe::Format::Srt),
            Self::Vtt => Some(transcribe::Format::Vtt),
            Self::Ctm => Some(transcribe::Format::Ctm),
            Self::Json => None,
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Text => "txt",
            Self::Json => "json",
            Self::Srt => "srt",
            Self::Vtt => "vtt",
            Self::Ctm => "ctm",
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Style")]
pub struct StyleArgs {
    /// Keep filled pauses, such as "um" and "uh"
    #[arg(long, conflicts_with = "clean")]
    verbatim: bool,
    /// Leave out stammered and broken words, as well as filled pauses
    #[arg(long)]
    clean: bool,
    /// Take "comma", "full stop", "new paragraph" and the like as commands
    #[arg(long)]
    spoken_punctuation: bool,
}

impl StyleArgs {
    pub fn style(&self) -> Style {
        let wording = match (self.verbatim, self.clean) {
            (true, _) => Wording::Verbatim,
            (_, true) => Wording::Clean,
            _ => Wording::Standard,
        };
        Style { wording, spoken_punctuation: self.spoken_punctuation }
    }
}

/// Prints the warnings about a file's audio and its text, and returns them for its JSON.
pub fn warn(file: &str, of_audio: &[Warning], text: &RunningText, why_empty: &str) -> Vec<String> {
    let warnings = Vec::from_iter(of_audio.iter().map(ToString::to_string).chain(text.warnings()));
    let all = warnings.iter().map(String::as_str).chain(text.is_empty().then_some(why_empty));
    all.for_each(|warning| console::warn(format_args!("{file}: {warning}")));
    warnings
}

/// One line, with its line break.
pub fn json(file: &str, segments: &[Segment], warnings: &[String]) -> String {
    #[derive(Serialize)]
    struct Json<'a> {
        file: &'a str,
        text: String,
        segments: &'a [Segment],
        warnings: &'a [String],
    }
    let text = Vec::from_iter(segments.iter().map(|segment| &*segment.text)).join(" ");
    let json = serde_json::to_string(&Json { file, text, segments, warnings });
    json.expect("results have only strings as keys") + "\n"
}
