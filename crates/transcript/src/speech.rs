//! The speech in a transcript that a person hands back.

use attune_base::Result;
use attune_text::subtitles::{Cue, Subtitles};
use std::collections::HashSet;

/// The most words in a speaker's name.
const LONGEST_NAME: usize = 4;

/// A plain text or a subtitle file without its markup, time stamps and speakers' names.
///
/// One line such as "Warning: wet floor" or "10:30 suits me" may well have been said, so names and
/// times are dropped only where they are the text's habit.
pub fn speech_in(text: &str) -> Result<String> {
    let text = match Subtitles::parse(text)? {
        Some(file) => Vec::from_iter(file.cues.iter().map(Cue::text)).join("\n"),
        None => text.replace('\u{FEFF}', ""),
    };
    let lines = Vec::from_iter(text.lines().map(Line::new));
    let names = Vec::from_iter(lines.iter().filter_map(|line| line.name));
    let has_times = lines.iter().filter(|line| line.has_time).count() > 1;
    let has_names = names.len() > HashSet::<&&str>::from_iter(&names).len()
        || (names.len() > 1
            && lines.iter().all(|line| line.name.is_some() || line.whole.is_empty()));
    let speech = lines.iter().map(|line| match line.name {
        Some(name) if has_names || name.len() == 1 || (has_times && line.has_time) => line.speech,
        _ if has_times => line.after_time,
        _ => line.whole,
    });
    Ok(Vec::from_iter(speech).join("\n"))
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
        let (head, speech) = match after_time.split_once(": ").or(after_time.split_once(":\t")) {
            Some((head, speech)) => (head, speech),
            None => (after_time.trim_end_matches(':'), ""),
        };
        let timed = head.rsplit_once(char::is_whitespace).filter(|(_, last)| is_time(last));
        let name = timed.map_or(head, |(name, _)| name).trim_matches(['>', '-', '*', ' ', '\t']);
        let is_label = (timed.is_some() || head != after_time) && is_name(name);
        let has_time = after_time != whole || (is_label && timed.is_some());
        let speech = without_times(speech.trim_start());
        Self { whole, after_time, has_time, name: is_label.then_some(name), speech }
    }
}

fn is_name(text: &str) -> bool {
    let is_capital = |word: &str| word.starts_with(|c: char| c.is_uppercase() || c.is_numeric());
    text.starts_with(char::is_uppercase)
        && !text.contains([',', '?', '!'])
        && text.split_whitespace().count() <= LONGEST_NAME
        && text.split_whitespace().all(is_capital)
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
            ["Warning: wet floor.", "10:30 suits me.", "At 10:30\nwe had this: tea.\nNote: hot."]
        {
            assert_eq!(speech(text), text.replace('\n', " "));
        }
    }
}
