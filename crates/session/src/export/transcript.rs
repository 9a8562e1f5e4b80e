//! A transcript, as corrected, in the formats that the command writes.

use attune_core::transcribe::{Format, Segment};
use attune_messages::{Quoted, TranscriptFormat};

pub fn transcript(format: TranscriptFormat, quoted: Vec<Quoted>) -> Vec<u8> {
    let segments = &Vec::from_iter(quoted.into_iter().map(Segment::from));
    let format = match format {
        TranscriptFormat::Text if segments.iter().any(|one| one.speaker.is_some()) => {
            Format::TimedParagraphs
        }
        // Where a person has dictated their line breaks, the text has only those and its paragraphs.
        TranscriptFormat::Text if segments.iter().any(|one| one.breaks > 0) => Format::Paragraphs,
        TranscriptFormat::Text => Format::Text,
        TranscriptFormat::Srt => Format::Srt,
        TranscriptFormat::Vtt => Format::Vtt,
    };
    format.write("", segments).into_bytes()
}
