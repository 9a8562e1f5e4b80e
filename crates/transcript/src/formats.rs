//! Transcripts as files: running text, subtitles, and NIST's time-marked words and turns.

use super::subtitles::{self, Cue, Turn};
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
    /// Running text, with a blank line at each long pause and each change of speaker.
    Paragraphs,
    /// The same, with the time at the start of each paragraph.
    TimedParagraphs,
    /// NIST's rich transcription format: a line for each segment, with its speaker.
    Rttm,
}

impl Format {
    /// A whole file, whose subtitles are cut and timed to be easily read. Only CTM and RTTM hold
    /// the `recording`'s name.
    pub fn write(self, recording: &str, segments: &[Segment]) -> String {
        let mut writer = Writer::new(self, recording);
        match self {
            Self::Paragraphs => paragraphs::write(segments, false),
            Self::TimedParagraphs => paragraphs::write(segments, true),
            Self::Srt | Self::Vtt => {
                let turns = segments.chunk_by(|one, next| one.speaker == next.speaker);
                let turns = Vec::from_iter(turns.map(|turn| writer.turn(turn)));
                writer.finish() + &writer.cues(subtitles::readable(&turns))
            }
            _ => segments.iter().map(|segment| writer.push(segment)).collect(),
        }
    }

    /// No subtitle spans two `passages`.
    #[doc(hidden)]
    pub fn subtitles(self, passages: &[Vec<Word>]) -> String {
        let mut writer = Writer::new(self, "");
        let turns = passages.iter().map(|words| Turn { speaker: None, words: words.clone() });
        writer.finish() + &writer.cues(subtitles::readable(&Vec::from_iter(turns)))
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
    /// The speaker of the last subtitle.
    speaker: Option<String>,
}

impl Writer {
    pub fn new(format: Format, recording: &str) -> Self {
        let header = if format == Format::Vtt { "WEBVTT\n\n" } else { "" };
        Self { format, recording: ctm_name(recording), header, cues: 0, speaker: None }
    }

    /// Whole lines.
    pub fn push(&mut self, segment: &Segment) -> String {
        let mut text = self.finish();
        let label = segment.speaker_name().map(|name| name + ": ").unwrap_or_default();
        match self.format {
            Format::Text if segment.breaks > 1 => text += &format!("\n{label}{}\n", segment.text),
            Format::Text => text += &format!("{label}{}\n", segment.text),
            Format::Paragraphs => text += &format!("{label}{}\n\n", segment.text),
            Format::TimedParagraphs => {
                text += &(paragraphs::write(std::slice::from_ref(segment), true) + "\n");
            }
            Format::Srt | Format::Vtt => {
                let turn = self.turn(std::slice::from_ref(segment));
                text += &self.cues(subtitles::as_spoken(&turn.words, &turn.speaker));
            }
            Format::Rttm => {
                let (start, duration) = (segment.start, segment.end - segment.start);
                let speaker = segment.speaker_name().unwrap_or("<NA>".into()).replace(' ', "_");
                text += &format!(
                    "SPEAKER {} 1 {start:.3} {duration:.3} <NA> <NA> {speaker} <NA> <NA>\n",
                    self.recording
                );
            }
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

    /// The words of one speaker's segments. SubRip has no place for a name but the text, so there it
    /// joins the first word after a change of speaker.
    fn turn(&mut self, segments: &[Segment]) -> Turn {
        let speaker = segments.first().and_then(Segment::speaker_name);
        let mut words = Vec::from_iter(segments.iter().flat_map(|segment| segment.words.clone()));
        if let Some(first) = words.first_mut() {
            let is_new = std::mem::replace(&mut self.speaker, speaker.clone()) != speaker;
            if let Some(name) = speaker.as_ref().filter(|_| is_new && self.format == Format::Srt) {
                first.text = format!("{name}: {}", first.text);
            }
        }
        Turn { speaker, words }
    }

    fn cues(&mut self, cues: Vec<Cue>) -> String {
        cues.into_iter().map(|cue| self.cue(cue)).collect()
    }

    fn cue(&mut self, Cue { start, end, text: lines, speaker }: Cue) -> String {
        let dialect = if self.format == Format::Vtt { Dialect::WebVtt } else { Dialect::SubRip };
        let [start, end] = [start, end].map(|time| timestamp(time, dialect));
        self.cues += 1;
        let voice = speaker.filter(|_| dialect == Dialect::WebVtt);
        let tag = voice.map(|name| format!("<v {}>", escaped(&name, dialect))).unwrap_or_default();
        let cue = format!("{start} --> {end}\n{tag}{}\n\n", escaped(&lines, dialect));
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

    fn interview() -> [Segment; 3] {
        let said = [(0.0, "Ann <Lee>", "Any pain?"), (1.0, "Bob", "No."), (65.0, "Bob", "None.")];
        said.map(|(start, name, text)| Segment {
            speaker: Some(name.into()),
            ..Segment::from_text(start, start + 1.0, text)
        })
    }

    #[test]
    fn every_format_keeps_speakers_apart_and_names_them() {
        let written = |format: Format| format.write("a talk", &interview());
        assert_eq!(written(Format::Paragraphs), "Ann <Lee>: Any pain?\n\nBob: No. None.\n");
        assert!(written(Format::TimedParagraphs).ends_with("?\n\n[00:00:01] Bob: No. None.\n"));
        let cues = |format| {
            let file = written(format).replace('\u{2060}', "");
            let lines =
                file.split("\n\n").filter_map(|cue| cue.split_once(" --> ")?.1.split_once('\n'));
            Vec::from_iter(lines.map(|(_, text)| text.to_owned()))
        };
        assert_eq!(cues(Format::Srt), ["Ann <Lee>: Any pain?", "Bob: No.", "None."]);
        assert_eq!(
            cues(Format::Vtt),
            ["<v Ann &lt;Lee&gt;>Any pain?", "<v Bob>No.", "<v Bob>None."]
        );
        let first = "SPEAKER a_talk 1 0.000 1.000 <NA> <NA> Ann_<Lee> <NA> <NA>\n";
        assert!(written(Format::Rttm).starts_with(first));
    }

    #[test]
    fn a_transcript_that_comes_back_still_says_who_spoke() {
        let mut segments = interview().to_vec();
        segments[0].speaker = Some("ann".into());
        segments.push(segments[0].clone().delayed(70.0));
        for format in [Format::Paragraphs, Format::TimedParagraphs, Format::Srt, Format::Vtt] {
            let speech = crate::NamedSpeech::read(&format.write("", &segments)).unwrap();
            assert_eq!(speech.names(), ["ann", "Bob"], "{format:?}");
            let words = Vec::from_iter(speech.text.split_whitespace());
            assert_eq!(words, ["Any", "pain?", "No.", "None.", "Any", "pain?"]);
            let speakers = speech.speakers_of(words).into_iter().map(Option::unwrap);
            assert!(speakers.eq(["ann", "ann", "Bob", "Bob", "ann", "ann"]));
        }
    }

    #[test]
    #[cfg(feature = "docx")]
    fn a_word_document_has_names_times_and_text() {
        let mut segments = interview();
        segments[1].words[0].text = "R&D\u{0}".into();
        let document = docx_rs::read_docx(&crate::docx("Talk", &segments)).unwrap().document;
        let text = |child: &_| match child {
            docx_rs::DocumentChild::Paragraph(paragraph) => paragraph.raw_text(),
            _ => String::new(),
        };
        let expected = ["Talk", "[00:00:00] Ann <Lee>: Any pain?", "[00:00:01] Bob: R&D None."];
        assert_eq!(Vec::from_iter(document.children.iter().map(text)), expected);
    }
}
