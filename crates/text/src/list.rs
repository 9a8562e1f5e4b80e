//! The marks that lists come with, whether of phrases or of words.

use super::{content_lines, jsgf, json_list};
use attune_base::{Error, ErrorKind, Result};

/// Vosk's lists need this to reject other speech, which is rejected here in any case.
pub(super) const UNKNOWN: &str = "[unk]";

/// How the first line of a format that is not read starts, and its name.
const UNREAD: [(&str, &str); 7] = [
    ("<?xml", "XML, such as an SRGS grammar"),
    ("<grammar ", "an SRGS grammar"),
    ("#ABNF", "an ABNF grammar"),
    ("FSG_BEGIN", "a Sphinx finite-state grammar"),
    ("VERSION=1.", "an HTK word network"),
    ("root ::=", "a GBNF grammar"),
    ("\\data\\", "an ARPA language model"),
];

/// The items of a plain or JSON list of words, each with its place for an error to name.
#[doc(hidden)]
pub fn word_list(text: &str) -> Result<Vec<(String, String)>> {
    const REMEDY: &str = "Give one word or name a line, or a JSON list of them";
    let text = unfenced(text);
    refuse_unread(text, REMEDY)?;
    if jsgf::is_jsgf(text) {
        return Err(Error::new(ErrorKind::Unsupported, "the list is a JSGF grammar", REMEDY));
    }
    Ok(if json_list::is_json(text) {
        let words = (1..).zip(json_list::phrases(text)?).filter(|(_, word)| word != UNKNOWN);
        words.map(|(number, word)| (format!("item {number}"), word)).collect()
    } else {
        items(text).map(|(number, line)| (format!("line {number}"), line.into())).collect()
    })
}

/// The numbered lines, without blank ones, comments, list numbers, bullets or Sphinx's thresholds.
pub(super) fn items(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = content_lines(text);
    // One numbered line among others may well mean its number.
    let is_numbered = lines.clone().all(|(_, line)| after_number(line).is_some());
    lines.map(move |(number, line)| {
        let unmarked = ["- ", "* ", "• "].iter().find_map(|bullet| line.strip_prefix(bullet));
        let item = after_number(line).filter(|_| is_numbered).or(unmarked).unwrap_or(line);
        (number, before_threshold(item).unwrap_or(item).trim())
    })
}

/// Removes the code fence that a list has if it was copied from a Markdown page.
pub(super) fn unfenced(text: &str) -> &str {
    let fenced = text.trim().strip_prefix("```").and_then(|rest| rest.strip_suffix("```"));
    fenced.and_then(|inside| Some(&inside[inside.find('\n')?..])).unwrap_or(text)
}

pub(super) fn refuse_unread(text: &str, remedy: &str) -> Result<()> {
    let first = content_lines(text).next().map_or("", |(_, line)| line);
    let start = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
    let starts_with = |mark| first.starts_with(mark) || start.starts_with(mark);
    UNREAD.iter().find(|(mark, _)| starts_with(mark)).map_or(Ok(()), |(_, name)| {
        Err(Error::new(ErrorKind::Unsupported, format!("the list is {name}"), remedy))
    })
}

/// What follows `12. ` or `12) `.
fn after_number(line: &str) -> Option<&str> {
    let (mark, rest) = line.split_once(char::is_whitespace)?;
    mark.strip_suffix(['.', ')'])?.parse::<u32>().ok().map(|_| rest)
}

/// What precedes `/1e-20/` in a Sphinx keyword list.
fn before_threshold(line: &str) -> Option<&str> {
    let (phrase, threshold) = line.strip_suffix('/')?.rsplit_once('/')?;
    threshold.trim().replace(',', ".").parse::<f64>().ok().map(|_| phrase)
}
