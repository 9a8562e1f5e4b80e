//! A transcript, as corrected, in the formats that the command writes.

use attune_core::transcribe::{Format, Segment};
use attune_messages::TranscriptFormat;

pub fn transcript(format: TranscriptFormat, segments: &[Segment]) -> Vec<u8> {
    let format = match format {
        TranscriptFormat::Text => Format::Text,
        TranscriptFormat::Srt => Format::Srt,
        TranscriptFormat::Vtt => Format::Vtt,
    };
    format.write("", segments).into_bytes()
}
