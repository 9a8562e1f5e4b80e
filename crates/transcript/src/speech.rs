//! The speech in a transcript that a person hands back.

use attune_base::Result;
use attune_text::subtitles::{Cue, Subtitles};
use std::collections::{HashMap, HashSet};

/// The most words in a speaker's name.
const LONGEST_NAME: usize = 4;

/// A plain text or a subtitle file without its markup, time stamps and speakers' names.
pub fn speech_in(text: &str) -> Result<String> {
    Ok(NamedSpeech::read(text)?.text)
}

/// What was said, and who said each line of it.
pub struct NamedSpeech {
    pub text: String,
    /// The byte of `text` at which each turn starts, and its speaker.
    turns: Vec<(usize, String)>,
}

impl NamedSpeech {
    /// One line such as "Warning: wet floor" or "10:30 suits me" may well have been said, so names
    /// and times are dropped only where they are the text's habit.
    pub fn read(text: &str) -> Result<Self> {
        let pieces = match Subtitles::parse(text)? {
            Some(file) => file.cues.iter().flat_map(Cue::voices).collect(),
            None => vec![(None, text.replace('\u{FEFF}', ""))],
        };
        let lines = pieces.iter().flat_map(|(voice, text)| {
            text.lines().map(move |line| (voice.as_deref(), Line::new(line)))
        });
        let (voices, lines): (Vec<_>, Vec<_>) = lines.unzip();
        let has_times = lines.iter().filter(|line| line.has_time).count() > 1;
        let is_label = labels(&lines);
        let (mut spoken, mut turns, mut length) = (Vec::new(), Vec::new(), 0);
        let mut spellings = HashMap::new();
        for (line, voice) in lines.iter().zip(voices) {
            let is_heading = |name: &str| has_times && line.has_time && is_proper(name);
            let name = line.name.filter(|name| is_label(name) || is_heading(name));
            if let Some(name) = name.or(voice) {
                // A name is one person's, whatever its capitals.
                let known = spellings.entry(name.to_lowercase()).or_insert(name);
                turns.push((length, known.to_string()));
            }
            let unnamed = if has_times { line.after_time } else { line.whole };
            spoken.push(if name.is_some() { line.speech } else { unnamed });
            length += spoken[spoken.len() - 1].len() + '\n'.len_utf8();
        }
        Ok(Self { text: spoken.join("\n"), turns })
    }

    /// The speakers, in the order in which they first speak.
    pub fn names(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        let names = self.turns.iter().map(|(_, name)| name.as_str());
        names.filter(|name| seen.insert(*name)).collect()
    }

    /// The text's own spelling of a speaker's name.
    pub fn find_name(&self, name: &str) -> Option<&str> {
        self.names().into_iter().find(|own| own.to_lowercase() == name.to_lowercase())
    }

    /// Who said each of the `words`, which are taken from the text in their order.
    pub fn speakers_of<'a>(&self, words: impl IntoIterator<Item = &'a str>) -> Vec<Option<&str>> {
        let mut reached = 0;
        let speaker = |word: &str| {
            let mut start = None;
            for piece in word.split_whitespace() {
                let found = reached + self.text[reached..].find(piece)?;
                start.get_or_insert(found);
                reached = found + piece.len();
            }
            let earlier = self.turns.partition_point(|&(first, _)| Some(first) <= start);
            Some(self.turns[..earlier].last()?.1.as_str())
        };
        words.into_iter().map(speaker).collect()
    }
}

/// Tells whether what heads one of the `lines` is a speaker's name.
fn labels<'a>(lines: &[Line<'a>]) -> impl Fn(&str) -> bool + use<'a> {
    let mut counts = HashMap::<_, usize>::new();
    lines
        .iter()
        .filter_map(|line| line.name)
        .for_each(|name| *counts.entry(name).or_default() += 1);
    let is_habit = counts.values().any(|&count| count > 1);
    let heads_all =
        counts.len() > 1 && lines.iter().all(|line| line.name.is_some() || line.whole.is_empty());
    move |name| {
        let is_numbered = name.strip_prefix("Speaker ").is_some_and(|it| it.parse::<u32>().is_ok());
        // A sentence may run on to a line with a colon, so a name without a capital must recur.
        let recurs = counts.get(name).is_some_and(|&count| count > 1);
        heads_all || recurs || is_numbered || (is_proper(name) && (is_habit || name.len() == 1))
    }
}

/// A line that may have the form `[TIME] NAME [TIME]: speech`, or be the heading `NAME TIME`.
struct Line<'a> {
    whole: &'a str,
    after_time: &'a str,
    has_time: bool,
    name: Option<&'a str>,
    /// What follows the name.
    speech: &'a str,
}

impl<'a> Line<'a> {
    fn new(line: &'a str) -> Self {
        let whole = line.trim();
        let after_time = without_times(whole);
        let colon = |mark: &str| after_time.split_once(mark);
        let (head, speech) = match [": ", ":\t", ":\u{A0}"].into_iter().find_map(colon) {
            Some((head, speech)) => (head, speech),
            None => (after_time.trim_end_matches(':'), ""),
        };
        let timed = head.rsplit_once(char::is_whitespace).filter(|(_, last)| is_time(last));
        let name =
            timed.map_or(head, |(name, _)| name).trim_matches(['>', '-', '*', ' ', '\t', '\u{A0}']);
        let is_label = (timed.is_some() || head != after_time) && is_name(name);
        let has_time = after_time != whole || (is_label && timed.is_some());
        let speech = without_times(speech.trim_start());
        Self { whole, after_time, has_time, name: is_label.then_some(name), speech }
    }
}

/// A profile's file may have given it, so one word needs no capital.
fn is_name(text: &str) -> bool {
    let is_one_word = text.starts_with(char::is_alphabetic) && !text.contains(char::is_whitespace);
    !text.contains([',', '?', '!']) && (is_one_word || is_proper(text))
}

fn is_proper(name: &str) -> bool {
    let is_capital = |word: &str| word.starts_with(|c: char| c.is_uppercase() || c.is_numeric());
    name.starts_with(char::is_uppercase)
        && name.split_whitespace().count() <= LONGEST_NAME
        && name.split_whitespace().all(is_capital)
}

/// Drops the time, or the span of time, that a text starts with.
fn without_times(mut text: &str) -> &str {
    while let Some(time) = text.split(char::is_whitespace).next().filter(|first| is_time(first)) {
        text = text[time.len()..].trim_start_matches(['-', '–', '>', ' ', '\t']);
    }
    text
}

/// `1:02` or `[00:01:02.5]`.
fn is_time(word: &str) -> bool {
    let digits = word.trim_matches(['[', ']', '(', ')', ':']);
    digits.contains(':') && digits.chars().all(|c| c.is_ascii_digit() || ":.,-–".contains(c))
}

#[cfg(test)]
mod tests {
    use super::speech_in;

    fn speech(text: &str) -> String {
        Vec::from_iter(speech_in(text).unwrap().split_whitespace()).join(" ")
    }

    #[test]
    fn names_times_and_markup_are_not_speech() {
        for text in [
            "Ann\u{a0}:\u{a0}Any pain?\nBob:\u{a0}No. Good.",
            "D: Any pain?\r\nP: No.\r\nD: Good.",
            "Dr. Ann Lee: Any pain?\n\nBob:\tNo. Good.",
            "\u{feff}Ann:\nAny pain?\nBob:\nNo.\nAnn:\nGood.",
            "0:01 Any pain?\n0:03 - 0:04 No.\n[00:05.000 --> 00:06.000] Good.",
            "[00:01] Ann: Any pain?\nBob (00:03): No.\nAnn: 00:05 Good.",
            "Speaker 1  0:01\nAny pain?\n\nSpeaker 2  0:03\nNo. Good.",
            "1\n00:00:01,000 --> 00:00:02,000\n- D: Any <i>pain</i>?\n\n2\n00:00:03,000 --> 00:00:04,000\nNo.\nGood.",
            "WEBVTT\n\n00:01.000 --> 00:02.000\n<v Ann>Any pain? No. Good.",
        ] {
            assert_eq!(speech(text), "Any pain? No. Good.", "{text}");
        }
    }

    #[test]
    fn prose_with_a_colon_or_a_time_is_kept() {
        for text in
            ["Warning: wet floor.", "10:30 suits me.", "At 10:30\nwe had\nthis: tea.\nNote: hot."]
        {
            assert_eq!(speech(text), text.replace('\n', " "));
        }
    }
}
