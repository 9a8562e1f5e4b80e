//! The forms that a transcript is printed in.

use attune_core::transcribe::{self, Segment, Style, Wording};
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
