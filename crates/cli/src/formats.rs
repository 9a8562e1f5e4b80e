//! The forms that a transcript is printed in.

use attune_core::transcribe::{self, Segment, Style, Wording};
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde::Serialize;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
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
    /// NIST's turns of speakers. It implies --speakers auto
    Rttm,
    /// A Word document with times, and with names if there are --speakers. It needs --out
    Docx,
}

impl Format {
    /// The same format in `core`, which has all but JSON and Word's.
    pub fn in_core(self) -> Option<transcribe::Format> {
        match self {
            Self::Text => Some(transcribe::Format::Text),
            Self::Srt => Some(transcribe::Format::Srt),
            Self::Vtt => Some(transcribe::Format::Vtt),
            Self::Ctm => Some(transcribe::Format::Ctm),
            Self::Rttm => Some(transcribe::Format::Rttm),
            Self::Json | Self::Docx => None,
        }
    }

    /// Reads the formats that can be printed a segment at a time.
    pub fn streamed() -> impl TypedValueParser<Value = Self> {
        let own = [Self::Text, Self::Json, Self::Srt, Self::Vtt, Self::Ctm];
        PossibleValuesParser::new(own.iter().filter_map(Self::to_possible_value))
            .try_map(|name| Self::from_str(&name, false))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Text => "txt",
            Self::Json => "json",
            Self::Srt => "srt",
            Self::Vtt => "vtt",
            Self::Ctm => "ctm",
            Self::Rttm => "rttm",
            Self::Docx => "docx",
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
