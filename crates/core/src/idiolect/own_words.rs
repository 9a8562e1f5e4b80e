//! The words and texts that a person has supplied, as they wrote them.

use crate::{Error, ErrorKind, Result};
use attune_text::word_list;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

const MAX_ENTRIES: usize = 20_000;
const MAX_ENTRY_CHARACTERS: usize = 200;
const MAX_TEXT_BYTES: usize = 2 << 20;
/// Further bad entries of one list are only counted.
const MOST_NAMED: usize = 10;

/// Words to add to the vocabulary, and text whose words and word pairs are to be likelier.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OwnWords {
    entries: Vec<String>,
    text: String,
    /// What was wrong with the lists that were added. A profile does not keep it.
    #[serde(skip)]
    warnings: Vec<String>,
}

impl OwnWords {
    /// Adds a word or name from each line, or several with commas between them. `=` may follow with
    /// how it sounds: `kubectl = cube control`, or in the model's phones, `Nguyen = W IH N`.
    /// A JSON list of such lines is read too. An entry replaces an earlier one for the same word.
    /// One that cannot be used is left out, and named in the [`Idiolect`](super::Idiolect)'s warnings.
    pub fn add_list(&mut self, list: &str) -> Result<()> {
        let (mut entries, mut warnings) = (self.entries.clone(), Vec::new());
        for (place, item) in word_list(list)? {
            for entry in split(&item) {
                match check(entry) {
                    Ok(()) => entries.push(entry.into()),
                    Err(error) => {
                        warnings.push(
                            error.at(format!("{place} of the word list is left out")).to_string(),
                        );
                    }
                }
            }
        }
        if warnings.len() > MOST_NAMED {
            let more = warnings.drain(MOST_NAMED..).count();
            warnings.push(format!("{more} more entries of the word list are left out."));
        }
        if warnings.is_empty() && entries.len() == self.entries.len() {
            warnings.push("The word list is empty. Put a word or name on each line.".into());
        }
        let entries = latest_of_each(entries);
        if entries.len() > MAX_ENTRIES {
            let cause = format!("there are more than {MAX_ENTRIES} words");
            return Err(Error::new(ErrorKind::OverLimit, cause, "List only those that it misses"));
        }
        self.entries = entries;
        self.warnings.extend(warnings);
        Ok(())
    }

    /// Adds running text, such as the person's notes or letters.
    pub fn add_text(&mut self, text: &str) -> Result<()> {
        let text = text.trim();
        if self.text.len() + text.len() > MAX_TEXT_BYTES {
            let cause = format!("there is more than {} MB of text", MAX_TEXT_BYTES >> 20);
            return Err(Error::new(ErrorKind::OverLimit, cause, "Choose the most typical part"));
        }
        if !text.is_empty() {
            self.text.extend([text, "\n"]);
        }
        Ok(())
    }

    /// What [`OwnWords::add_list`] was given, an entry to a line.
    pub fn list(&self) -> String {
        let line = |entry: &String| match split(entry).eq([&**entry]) {
            true => entry.clone(),
            false => format!("\"{entry}\""),
        };
        Vec::from_iter(self.entries.iter().map(line)).join("\n")
    }

    pub fn text(&self) -> String {
        self.text.clone()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.text.is_empty()
    }

    pub(crate) fn is_within_limits(&self) -> bool {
        self.entries.len() <= MAX_ENTRIES
            && self.text.len() <= MAX_TEXT_BYTES + 1
            && self.entries.iter().all(|entry| check(entry).is_ok())
    }

    pub(super) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(super) fn list_lines(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(String::as_str)
    }

    /// A line break alone does not end a sentence, since text is often wrapped.
    pub(super) fn sentences(&self) -> impl Iterator<Item = &str> {
        let mut ends = ["! ", "? ", ". ", ".\n", "!\n", "?\n", "\n\n"]
            .map(|end| self.text.match_indices(end))
            .into_iter()
            .flatten()
            .map(|(at, _)| at + 1)
            .collect::<Vec<_>>();
        ends.extend([0, self.text.len()]);
        ends.sort_unstable();
        (1..ends.len()).map(move |at| &self.text[ends[at - 1]..ends[at]])
    }
}

/// The last entry for each word, in the place of the first.
fn latest_of_each(entries: Vec<String>) -> Vec<String> {
    let (mut latest, mut places) = (Vec::new(), FxHashMap::default());
    for entry in entries {
        let word = entry.split(['=', '\t']).next().unwrap_or_default().trim().to_lowercase();
        let place = *places.entry(word).or_insert(latest.len());
        latest.resize(latest.len().max(place + 1), String::new());
        latest[place] = entry;
    }
    latest
}

/// The entries of a line: what lies between its commas and semicolons, before any comment.
fn split(line: &str) -> impl Iterator<Item = &str> {
    let (mut entries, mut start, mut end) = (Vec::new(), 0, line.len());
    let mut is_quoted = false;
    for (at, mark) in line.match_indices([',', ';', '#', '/', '"']) {
        let (entry, after) = (line[start..at].trim_start(), &line[at + 1..]);
        if mark == "\"" {
            is_quoted = entry.is_empty() && after.contains('"');
        }
        // "C#" and "Room #5" hold no comment.
        let opens_comment = line[..at].ends_with(char::is_whitespace)
            && if mark == "#" {
                !after.starts_with(char::is_numeric)
            } else {
                line[at..].starts_with("//")
            };
        if opens_comment && !is_quoted {
            end = at;
            break;
        }
        if !is_quoted && (mark == ";" || (mark == "," && !groups_digits(entry, after))) {
            entries.push(entry);
            start = at + 1;
        }
    }
    entries.push(&line[start..end]);
    entries
        .into_iter()
        .map(|entry| entry.trim().trim_matches('"').trim())
        .filter(|entry| !entry.is_empty())
}

/// Whether a comma between these is that of `1,000`, and not that of `B12,500`.
fn groups_digits(before: &str, after: &str) -> bool {
    let number = before.rsplit([' ', ',', '$']).next().unwrap_or_default();
    number.parse::<u16>().is_ok() && after.bytes().take_while(u8::is_ascii_digit).count() == 3
}

fn check(entry: &str) -> Result<()> {
    if entry.chars().count() > MAX_ENTRY_CHARACTERS {
        let cause = format!("it has more than {MAX_ENTRY_CHARACTERS} characters");
        let remedy = "Put one word or name on a line, or supply it as text";
        return Err(Error::new(ErrorKind::OverLimit, cause, remedy));
    }
    if entry.starts_with('=') {
        let remedy = "Write the word, then =, then how it sounds";
        return Err(Error::new(ErrorKind::Malformed, "there is no word before =", remedy));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_is_read_as_people_write_one() {
        let mut words = OwnWords::default();
        words.add_list("\u{feff}# mine\r\n- Siobhan = shiv awn\r\n\r\n\"kubectl\", New York;kubectl\n1,000 Islands").unwrap();
        assert_eq!(words.list(), "Siobhan = shiv awn\nkubectl\nNew York\n1,000 Islands");
    }

    #[test]
    fn entries_part_at_commas_and_a_later_one_replaces_an_earlier() {
        let mut words = OwnWords::default();
        let list = "Bertie, kubectl = cube control\nB12, C#, Room #5 // ours\nZork = Z AO R K  # a friend\n\
                    \"Smith, Jo\",B6,500\nKubectl = cube cuddle";
        words.add_list(list).unwrap();
        let expected = "Bertie\nKubectl = cube cuddle\nB12\nC#\nRoom #5\nZork = Z AO R K\n\"Smith, Jo\"\nB6\n500";
        assert_eq!((&*words.list(), words.warnings()), (expected, &[][..]));
        words.add_list(expected).unwrap();
        assert_eq!(words.list(), expected);
    }

    #[test]
    fn bad_lines_and_an_empty_list_are_named_and_good_lines_work() {
        let mut words = OwnWords::default();
        words.add_list(&format!("fine\n= lost\n{}\ngood", "x".repeat(201))).unwrap();
        words.add_list("# Nothing yet.\n").unwrap();
        assert_eq!(words.list(), "fine\ngood");
        let openings = words.warnings().iter().map(|warning| &warning[..6]);
        assert!(openings.eq(["line 2", "line 3", "The wo"]), "{:?}", words.warnings());
    }

    #[test]
    fn a_list_loses_the_marks_of_where_it_came_from() {
        for list in [
            "1. Zorblatt\n2) AC/DC\n",
            "```text\nZorblatt\nAC/DC\n```\n",
            "Zorblatt /1e-20/\nAC/DC /1e-5/",
            "[\n  \"Zorblatt\",\n  \"AC\\/DC\", \"[unk]\"\n]",
        ] {
            let mut words = OwnWords::default();
            words.add_list(list).unwrap();
            assert_eq!(words.list(), "Zorblatt\nAC/DC", "{list}");
        }
        let refusal = |list| OwnWords::default().add_list(list).unwrap_err().cause;
        assert_eq!(refusal("#JSGF V1.0;\npublic <a> = go;"), "the list is a JSGF grammar");
    }

    #[test]
    fn wrapped_text_is_cut_at_the_ends_of_sentences() {
        let mut words = OwnWords::default();
        words.add_text("It costs 2.5\neuros. Why?\n\nA title\n\nÉnd").unwrap();
        let sentences = words.sentences().map(str::trim).filter(|text| !text.is_empty());
        assert_eq!(Vec::from_iter(sentences), ["It costs 2.5\neuros.", "Why?", "A title", "Énd"]);
    }
}
