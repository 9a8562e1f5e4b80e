//! A JSON list of phrases, as Vosk takes. `serde_json` would read it, but its comparisons between
//! numbers and its own values break type inference in every program that links this crate.

use super::{content_lines, malformed};
use attune_base::{Error, ErrorKind, Result};
use std::str::Chars;

const FORMAT: &str = "Write a list in straight double quotes, as in [\"go\", \"stop\"]";
/// Vosk's server takes the list within its settings.
const KEYS: [&str; 3] = ["\"phrase_list\"", "\"phrases\"", "\"grammar\""];

/// A plain list may start with a bracket too, as in `[noise] stop`.
pub(super) fn is_json(text: &str) -> bool {
    let marks = content_lines(text).flat_map(|(_, line)| line.chars());
    let mut marks = marks.filter(|c| !c.is_whitespace());
    matches!(marks.next(), Some('[' | '{'))
        && matches!(marks.next(), Some('"' | '\'' | '“' | '[' | ']' | '{' | '}'))
}

pub(super) fn phrases(text: &str) -> Result<Vec<String>> {
    // Comments go, and the lines keep their numbers.
    let (mut json, mut last) = (String::new(), 1);
    for (number, line) in content_lines(text) {
        json.extend((last..number).map(|_| "\n").chain([line]));
        last = number;
    }
    let is_object = json.trim_start().starts_with('{');
    let after_key = |key| json.split_once(key)?.1.trim_start().strip_prefix(':');
    let value = if is_object { KEYS.into_iter().find_map(after_key) } else { Some(&*json) };
    let items = value.and_then(|value| value.trim_start().strip_prefix('['));
    let cause = "the JSON is not a list of phrases";
    let mut rest = items.ok_or_else(|| Error::new(ErrorKind::Unsupported, cause, FORMAT))?.chars();
    strings(&mut rest).filter(|_| is_object || rest.as_str().trim().is_empty()).ok_or_else(|| {
        let line = 1 + json[..json.len() - rest.as_str().len()].matches('\n').count();
        malformed(line, "this is not a JSON list of phrases", FORMAT)
    })
}

/// Reads to the end of a list, which may have a comma after its last item.
fn strings(rest: &mut Chars) -> Option<Vec<String>> {
    let (mut strings, mut is_separated) = (Vec::new(), true);
    loop {
        match rest.find(|c| !c.is_whitespace())? {
            ']' => return Some(strings),
            ',' if !is_separated => {}
            '"' if is_separated => {
                let string = string(rest)?;
                strings.extend(Some(string.trim().to_owned()).filter(|s| !s.is_empty()));
            }
            _ => return None,
        }
        is_separated = !is_separated;
    }
}

/// RFC 8259, section 7, after the opening quote.
fn string(rest: &mut Chars) -> Option<String> {
    let mut units = Vec::new();
    loop {
        match rest.next()? {
            '"' => return String::from_utf16(&units).ok(),
            '\n' => return None,
            '\\' => units.push(match rest.next()? {
                'u' => u16::from_str_radix(&String::from_iter(rest.take(4)), 16).ok()?,
                'b' | 'f' | 'n' | 'r' | 't' => ' ' as u16,
                c @ ('"' | '\\' | '/') => c as u16,
                _ => return None,
            }),
            c => units.extend_from_slice(c.encode_utf16(&mut [0; 2])),
        }
    }
}
