//! Transcripts as files: running text, subtitles and NIST's time-marked words.

use super::segment::joined;
use super::{Segment, Word};

/// A subtitle has at most two lines of this many characters, and lasts at most this many seconds.
const LINE: usize = 42;
const LONGEST_CUE: f64 = 7.0;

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
}

impl Format {
    /// A whole file. Only CTM holds the `recording`'s name.
    pub fn write(self, recording: &str, segments: &[Segment]) -> String {
        let mut writer = Writer::new(self, recording);
        String::from_iter(segments.iter().map(|segment| writer.push(segment))) + &writer.finish()
    }
}

/// Writes a file piece by piece, as its segments arrive.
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
            Format::Text => text += &format!("{}\n", segment.text),
            Format::Srt | Format::Vtt => {
                text.extend(cues(&segment.words).into_iter().map(|words| self.cue(words)));
            }
            Format::Ctm => text.extend(segment.spoken().map(|word| {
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

    fn cue(&mut self, words: &[Word]) -> String {
        let lines = match middle(words).filter(|_| width(words) > LINE) {
            Some(at) => format!("{}\n{}", joined(&words[..at]), joined(&words[at..])),
            None => joined(words),
        };
        let [start, end] = [words[0].start, words[words.len() - 1].end].map(timestamp);
        let times = format!("{start} --> {end}");
        self.cues += 1;
        if self.format == Format::Vtt {
            let lines = lines.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            return format!("{times}\n{lines}\n\n");
        }
        // SubRip has no escapes, so a word joiner keeps text from reading as markup or as times.
        let lines = lines.replace('<', "<\u{2060}").replace("{\\", "{\u{2060}\\");
        let lines = lines.replace("-->", "--\u{2060}>");
        format!("{}\n{}\n{lines}\n\n", self.cues, times.replace('.', ","))
    }
}

/// CTM's fields are split at spaces, and a semicolon begins a comment.
pub fn ctm_name(recording: &str) -> String {
    let name = recording.replace(|c: char| c.is_whitespace() || c.is_control() || c == ';', "_");
    if name.is_empty() { "_".into() } else { name }
}

fn width(words: &[Word]) -> usize {
    words.iter().map(|word| word.text.chars().count() + 1).sum::<usize>().saturating_sub(1)
}

/// The split into two lines that makes the longer one shortest.
fn middle(words: &[Word]) -> Option<usize> {
    (1..words.len()).min_by_key(|&at| width(&words[..at]).max(width(&words[at..])))
}

/// Splits words until each part fits a subtitle: at punctuation or a pause, and near the middle.
fn cues(words: &[Word]) -> Vec<&[Word]> {
    let (Some(first), Some(last)) = (words.first(), words.last()) else { return Vec::new() };
    let fits_two_lines = width(words) <= 2 * LINE + 1
        && middle(words).is_none_or(|at| width(&words[..at]).max(width(&words[at..])) <= LINE);
    let merit = |&at: &usize| {
        let is_marked = words[at - 1].text.ends_with(['.', '?', '!', ',', ';', ':']);
        let pause = (words[at].start - words[at - 1].end).min(0.6);
        0.3 * f64::from(is_marked) + pause - 2.0 * (at as f64 / words.len() as f64 - 0.5).abs()
    };
    let split = (1..words.len()).max_by(|a, b| merit(a).total_cmp(&merit(b)));
    match split.filter(|_| !fits_two_lines || last.end - first.start > LONGEST_CUE) {
        Some(at) => [cues(&words[..at]), cues(&words[at..])].concat(),
        None => vec![words],
    }
}

fn timestamp(seconds: f64) -> String {
    let all = (seconds * 1e3).round() as u64;
    let (hours, minutes, seconds) = (all / 3_600_000, all / 60_000 % 60, all / 1000 % 60);
    format!("{hours:02}:{minutes:02}:{seconds:02}.{:03}", all % 1000)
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

    #[test]
    fn a_long_segment_becomes_short_subtitles_with_every_word() {
        let text = "It was a considerable while before anybody spoke, and then all did. ".repeat(6);
        let segment = Segment::from_text(0.0, 27.0, &text);
        let parts = cues(&segment.words);
        assert_eq!(parts.concat(), segment.words);
        assert!(parts.iter().all(|cue| cue[cue.len() - 1].end - cue[0].start <= LONGEST_CUE));
        assert!(Format::Srt.write("", &[segment]).lines().all(|line| line.len() <= LINE));
    }
}
