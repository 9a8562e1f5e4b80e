//! Transcripts as files: running text, subtitles and NIST's time-marked words.

use super::subtitles::{self, Cue};
use super::{Segment, SpokenWord, Word, paragraphs};
use attune_text::subtitles::{Dialect, escaped, timestamp};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A line for each segment.
    Text,
    /// SubRip subtitles.
    Srt,
    /// WebVTT subtitles.
    Vtt,
    /// A line for each spoken word: recording, channel, start, duration, word, confidence.
    Ctm,
    /// Running text, with a blank line at each long pause.
    Paragraphs,
}

impl Format {
    /// A whole file, whose subtitles are cut and timed to be easily read. Only CTM holds the
    /// `recording`'s name.
    pub fn write(self, recording: &str, segments: &[Segment]) -> String {
        let mut writer = Writer::new(self, recording);
        let words = || Vec::from_iter(segments.iter().flat_map(|segment| segment.words.clone()));
        match self {
            Self::Paragraphs => paragraphs::write(segments),
            Self::Srt | Self::Vtt => self.subtitles(&[words()]),
            Self::Text | Self::Ctm => segments.iter().map(|segment| writer.push(segment)).collect(),
        }
    }

    /// No subtitle spans two `passages`.
    #[doc(hidden)]
    pub fn subtitles(self, passages: &[Vec<Word>]) -> String {
        let mut writer = Writer::new(self, "");
        writer.finish() + &writer.cues(subtitles::readable(passages))
    }
}

/// Writes a file piece by piece, as its segments arrive. It cannot look ahead, so a subtitle lasts
/// only as long as its words, and each segment is a paragraph.
#[derive(Clone, Debug)]
pub struct Writer {
    format: Format,
    recording: String,
    header: &'static str,
    cues: usize,
}

impl Writer {
    pub fn new(format: Format, recording: &str) -> Self {
        let header = if format == Format::Vtt { "WEBVTT\n\n" } else { "" };
        Self { format, recording: ctm_name(recording), header, cues: 0 }
    }

    /// Whole lines.
    pub fn push(&mut self, segment: &Segment) -> String {
        let mut text = self.finish();
        match self.format {
            Format::Text if segment.breaks > 1 => text += &format!("\n{}\n", segment.text),
            Format::Text => text += &format!("{}\n", segment.text),
            Format::Paragraphs => text += &format!("{}\n\n", segment.text),
            Format::Srt | Format::Vtt => text += &self.cues(subtitles::as_spoken(&segment.words)),
            Format::Ctm => text.extend(segment.words.iter().flat_map(spoken).map(|word| {
                let (name, start, duration) = (&self.recording, word.start, word.end - word.start);
                format!("{name} 1 {start:.2} {duration:.2} {} {:.2}\n", word.word, word.confidence)
            })),
        }
        text
    }

    /// Returns the header, if no segment has been written yet.
    pub fn finish(&mut self) -> String {
        std::mem::take(&mut self.header).into()
    }

    fn cues(&mut self, cues: Vec<Cue>) -> String {
        cues.into_iter().map(|cue| self.cue(cue)).collect()
    }

    fn cue(&mut self, Cue { start, end, text: lines }: Cue) -> String {
        let dialect = if self.format == Format::Vtt { Dialect::WebVtt } else { Dialect::SubRip };
        let [start, end] = [start, end].map(|time| timestamp(time, dialect));
        self.cues += 1;
        let cue = format!("{start} --> {end}\n{}\n\n", escaped(&lines, dialect));
        if dialect == Dialect::SubRip { format!("{}\n{cue}", self.cues) } else { cue }
    }
}

/// A recording's name in the letters, digits, hyphens and underscores that NIST's validator allows.
pub fn ctm_name(recording: &str) -> String {
    let plain = |c: char| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' };
    let name = String::from_iter(recording.nfd().filter(|&c| !is_combining_mark(c)).map(plain));
    if name.is_empty() { "_".into() } else { name }
}

fn spoken(word: &Word) -> Vec<SpokenWord> {
    if word.spoken.is_empty() { word.as_spoken() } else { word.spoken.clone() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subtitles_have_their_own_times_and_keep_text_as_text() {
        let segments = [Segment::from_text(3599.9996, 3601.25, "Tom & <b>\n\n--> Jerry")];
        assert_eq!(
            Format::Vtt.write("", &segments),
            "WEBVTT\n\n01:00:00.000 --> 01:00:01.250\nTom &amp; &lt;b&gt; --&gt; Jerry\n\n"
        );
        let srt = Format::Srt.write("", &segments);
        assert!(srt.starts_with("1\n01:00:00,000 --> 01:00:01,250\nTom & <"));
        assert!(!srt.contains("<b>") && srt.matches("-->").count() == 1);
        assert_eq!(Format::Vtt.write("", &[Segment::from_text(0.0, 1.0, " ")]), "WEBVTT\n\n");
    }
}
