//! Cuts a long recording and its text into windows like those that the joint family hears: as long
//! as they can be, and ending where sentences do.

use super::best_family;
use crate::acoustic::Analysis;
use crate::engine::Recogniser;
use crate::families::gmm;
use crate::families::neural::Windows;
use crate::idiolect::Idiolect;
use crate::pipeline::Aligner;
use crate::{Error, ErrorKind, Result, SAMPLE_RATE};
use attune_base::HOP;
use attune_hmm::features::detector::Detector;
use attune_hmm::features::{Cepstra, FRAMES_PER_SECOND};
use attune_transcript::{NamedSpeech, ends_sentence};
use std::ops::Range;

/// The most seconds from a window's first word to its last.
const LONGEST: f64 = 27.5;
/// A window is not made shorter than this many seconds for the sake of a better place to cut.
const LEAST_BEFORE_CUT: f64 = 10.0;
/// The seconds of sound that are kept before a window's first word and after its last.
const MARGIN: f64 = 0.25;
/// A window does not span a longer pause, in seconds.
const LONGEST_PAUSE: f64 = 4.0;
/// Transcribers leave out fillers, repeats and backchannels, so a window may span this many seconds
/// of speech that its text does not have. Within a sentence it may span twice as much.
const LONGEST_ASIDE: f64 = 1.5;
/// The aligner misses words that are mumbled or talked over. A window may span this many in a row,
/// and each explains this many seconds of speech.
const MOST_MISSED: usize = 8;
const SECONDS_PER_WORD: f64 = 0.4;
/// The person is told if less than this share of their text is used.
const EXPECTED_SHARE: f64 = 0.85;

/// A stretch of a recording, with its text as the person wrote it.
pub struct Window {
    pub samples: Vec<f32>,
    pub text: String,
}

pub struct Cuts {
    pub windows: Vec<Window>,
    /// Says so, if much of the text is in no window.
    pub note: Option<String>,
}

/// Which part of a recording's text is wanted.
#[derive(Clone, Copy, Default)]
pub struct Wanted<'a> {
    /// The clip is only the opening of the recording, so the text may go on after it.
    pub is_opening: bool,
    /// Only the turns that the text gives to this name.
    pub speaker: Option<&'a str>,
}

/// A word of the text that the aligner has found.
struct Found<'a> {
    place: usize,
    text: &'a str,
    time: Range<f64>,
}

/// Whether the samples are too long for the joint family to learn from in one piece.
pub fn needs_cutting(samples: &[f32]) -> bool {
    samples.len() > Windows::LONGEST_WHOLE * HOP
}

/// Speech that the text lacks, and text that was not said, are in no window.
pub fn cut(recogniser: &Recogniser, clip: &Analysis, text: &str, wanted: Wanted) -> Result<Cuts> {
    let (speech, Wanted { is_opening, speaker }) = (NamedSpeech::read(text)?, wanted);
    let speaker = speaker.map(|name| name_in(&speech, name)).transpose()?;
    let voice = best_family(recogniser).unwrap_or(&gmm::FAMILY).unadapted(recogniser.parts())?;
    let aligner = Aligner::new(recogniser, &speech.text, &Idiolect::default())?;
    let words = aligner.align_clip(&*voice, clip)?;
    let mut found =
        Vec::from_iter(words.iter().enumerate().filter_map(|(place, word)| {
            Some(Found { place, text: &word.text, time: word.time()? })
        }));
    if is_opening {
        drop_unfinished_sentence(&mut found);
    }
    let speakers = speech.speakers_of(words.iter().map(|word| word.text.as_str()));
    let is_wanted = |place: usize| speaker.is_none() || speakers[place] == speaker;
    let mut spans = spans(&found, |word, next| {
        (word.place..=next.place).all(is_wanted) && goes_on(clip.cepstra(), word, next)
    });
    spans.retain(|span| is_wanted(found[span.start].place));
    let places = |span: &Range<usize>| found[span.start].place..found[span.end - 1].place + 1;

    let samples = clip.samples().map_or(&[][..], |samples| samples);
    let sample = |time: f64| ((time * f64::from(SAMPLE_RATE)) as usize).min(samples.len());
    let window = |span: &Range<usize>| {
        let (start, end) = (found[span.start].time.start, found[span.end - 1].time.end);
        let before = found[..span.start].last().map_or(0.0, |word| word.time.end.midpoint(start));
        let after = found.get(span.end).map_or(f64::MAX, |word| word.time.start.midpoint(end));
        let time = sample(before.max(start - MARGIN))..sample(after.min(end + MARGIN));
        let text = Vec::from_iter(words[places(span)].iter().map(|word| word.text.as_str()));
        Window { samples: samples.get(time).unwrap_or_default().into(), text: text.join(" ") }
    };
    let used: usize = spans.iter().map(|span| places(span).len()).sum();
    let due = found.last().filter(|_| is_opening).map_or(words.len(), |last| last.place + 1);
    let due = (0..due).filter(|&place| is_wanted(place)).count();
    if let (Some(name), true) = (speaker, spans.is_empty()) {
        let cause = format!("none of the words of {name} were found in the part that is used");
        return Err(Error::new(ErrorKind::NoSpeech, cause, "Use more of it, or another speaker"));
    }
    let note = ((used as f64) < EXPECTED_SHARE * due as f64).then(|| {
        format!("Only {used} of the text's {due} words were found in the recording, and are used.")
    });
    Ok(Cuts { windows: spans.iter().map(window).collect(), note })
}

/// The text's own spelling of a speaker's name.
fn name_in<'a>(speech: &'a NamedSpeech, name: &str) -> Result<&'a str> {
    speech.find_name(name).ok_or_else(|| {
        let remedy = match &speech.names()[..] {
            [] => "Start each turn with its speaker's name and a colon".into(),
            names => format!("Choose one of {}", names.join(", ")),
        };
        Error::new(ErrorKind::InvalidOption, format!("the text has no speaker \"{name}\""), remedy)
    })
}

fn drop_unfinished_sentence(found: &mut Vec<Found>) {
    let end = found.last().map_or(0.0, |last| last.time.end);
    let is_late_stop =
        |word: &Found| ends_sentence(word.text) && end - word.time.end < LEAST_BEFORE_CUT;
    found.truncate(found.iter().rposition(is_late_stop).map_or(found.len(), |last| last + 1));
}

/// Whether the text between two found words accounts for the sound between them.
fn goes_on(cepstra: &Cepstra, word: &Found, next: &Found) -> bool {
    let (missed, gap) = (next.place - word.place - 1, word.time.end..next.time.start);
    let (seconds, explained) = (gap.end - gap.start, SECONDS_PER_WORD * missed as f64);
    let aside = if ends_sentence(word.text) { LONGEST_ASIDE } else { 2.0 * LONGEST_ASIDE };
    missed <= MOST_MISSED
        && explained <= LONGEST_ASIDE + 2.0 * seconds
        && seconds <= LONGEST_PAUSE + explained
        && seconds_of_speech(cepstra, gap) <= aside + explained
}

/// The detector judges a quarter of a second at a time.
fn seconds_of_speech(cepstra: &Cepstra, time: Range<f64>) -> f64 {
    const BLOCK: usize = FRAMES_PER_SECOND / 4;
    let [first, end] = [time.start, time.end].map(|time| {
        let frame = (time - f64::from(cepstra.time_of(0))) * FRAMES_PER_SECOND as f64;
        (frame as usize).min(cepstra.frames.len())
    });
    let is_speech = |&at: &usize| Detector::built_in().log_odds(cepstra, at..at + BLOCK) > 0.0;
    (first..end.saturating_sub(BLOCK)).step_by(BLOCK).filter(is_speech).count() as f64 / 4.0
}

/// Divides the found words into windows, each of which lies within a run of words that `go_on`.
fn spans(found: &[Found], go_on: impl Fn(&Found, &Found) -> bool) -> Vec<Range<usize>> {
    let (mut spans, mut start) = (Vec::new(), 0);
    for mut run in found.chunk_by(go_on) {
        while !run.is_empty() {
            let count = first_window(run);
            spans.push(start..start + count);
            (start, run) = (start + count, &run[count..]);
        }
    }
    spans
}

/// The number of words in a run's first window. It ends at the latest full stop that fits, or else
/// at the longest pause after a comma, or else at the longest pause.
fn first_window(run: &[Found]) -> usize {
    let seconds = |count: usize| run[count - 1].time.end - run[0].time.start;
    let fitting =
        (2..=run.len()).take_while(|&count| seconds(count) <= LONGEST).last().unwrap_or(1);
    if fitting == run.len() {
        return fitting;
    }
    let merit = |&count: &usize| {
        let (word, next) = (&run[count - 1], &run[count]);
        let pause = ((next.time.start - word.time.end) * 1e3) as u32;
        let full_stop = ends_sentence(word.text).then_some((next.place == word.place + 1, count));
        (seconds(count) >= LEAST_BEFORE_CUT, full_stop, word.text.ends_with([',', ';', ':']), pause)
    };
    (1..=fitting).max_by_key(merit).unwrap_or(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The windows' lengths in words, where each word takes a second and each `|` is a pause of one.
    fn lengths(text: &str) -> Vec<usize> {
        let timed = (0..).map(f64::from).zip(text.split_whitespace()).filter(|word| word.1 != "|");
        let found = Vec::from_iter(timed.enumerate().map(|(place, (at, text))| Found {
            place,
            text,
            time: at..at + 1.0,
        }));
        let go_on = |word: &Found, next: &Found| next.time.start - word.time.end < 2.0;
        spans(&found, go_on).iter().map(Range::len).collect()
    }

    #[test]
    fn a_window_holds_as_many_whole_sentences_as_fit() {
        assert_eq!(lengths(&"It was, I think, a cough. ".repeat(10)), [24, 24, 12]);
        assert_eq!(lengths("One. Two | | three."), [2, 1]);
    }

    #[test]
    fn a_long_sentence_is_cut_at_a_comma_or_else_at_a_pause() {
        let on = "on ".repeat(12);
        assert_eq!(lengths(&format!("Yes. {on} so, {on} | {on}")), [14, 24]);
        assert_eq!(lengths(&format!("Yes. {on} {on} | {on}")), [25, 12]);
    }
}
