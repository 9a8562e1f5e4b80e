//! A transcript, as corrected, in the formats that the command writes.

use attune_core::transcribe::{Format, Segment};
use attune_messages::TranscriptFormat;

pub fn transcript(format: TranscriptFormat, segments: &[Segment]) -> Vec<u8> {
    let format = match format {
        // Where a person has dictated their line breaks, the text has only those and its paragraphs.
        TranscriptFormat::Text if segments.iter().any(|one| one.breaks > 0) => Format::Paragraphs,
        TranscriptFormat::Text => Format::Text,
        TranscriptFormat::Srt => Format::Srt,
        TranscriptFormat::Vtt => Format::Vtt,
    };
    format.write("", segments).into_bytes()
}
