//! The words and texts that a person has supplied, as they wrote them.

use crate::{Error, ErrorKind, Result};
use attune_text::word_list;
use serde::{Deserialize, Serialize};

const MAX_ENTRIES: usize = 20_000;
const MAX_ENTRY_CHARACTERS: usize = 200;
const MAX_TEXT_BYTES: usize = 2 << 20;

/// Words to add to the vocabulary, and text whose words and word pairs are to be likelier.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OwnWords {
    entries: Vec<String>,
    text: String,
}

impl OwnWords {
    /// Adds a word or name from each line, or several with commas between them. `=` may follow with
    /// how it sounds: `kubectl = cube control`, or in the model's phones, `Nguyen = W IH N`.
    /// A JSON list of such lines is read too.
    pub fn add_list(&mut self, list: &str) -> Result<()> {
        let mut entries = self.entries.clone();
        let mut known = std::collections::HashSet::<String>::from_iter(entries.iter().cloned());
        for (place, item) in word_list(list)? {
            for entry in split(&item) {
                check(entry).map_err(|error| error.at(&place))?;
                if known.insert(entry.into()) {
                    entries.push(entry.into());
                }
            }
        }
        if entries.len() > MAX_ENTRIES {
            let cause = format!("there are more than {MAX_ENTRIES} words");
            return Err(Error::new(ErrorKind::OverLimit, cause, "List only those that it misses"));
        }
        self.entries = entries;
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
        self.entries.join("\n")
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

/// Splits a line at commas, except within a number or in a line that gives a pronunciation.
fn split(line: &str) -> impl Iterator<Item = &str> {
    let is_whole = line.contains('=');
    let mut previous = ' ';
    let parts = line.split(move |c: char| {
        let is_in_number = std::mem::replace(&mut previous, c).is_ascii_digit();
        !is_whole && (c == ';' || (c == ',' && !is_in_number))
    });
    parts
        .map(|entry| entry.trim().trim_matches(['"', ',']).trim())
        .filter(|entry| !entry.is_empty())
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
    fn a_list_is_read_as_people_write_one_and_a_bad_one_changes_nothing() {
        let mut words = OwnWords::default();
        words.add_list("\u{feff}# mine\r\n- Siobhan = shiv awn\r\n\r\n\"kubectl\", New York;kubectl\n1,000 Islands").unwrap();
        assert_eq!(words.list(), "Siobhan = shiv awn\nkubectl\nNew York\n1,000 Islands");
        let before = words.clone();
        assert!(words.add_list("fine\n= lost").unwrap_err().cause.starts_with("line 2"));
        assert_eq!(words, before);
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
        assert!(refusal("[\"fine\", \"= lost\"]").starts_with("item 2"));
    }

    #[test]
    fn wrapped_text_is_cut_at_the_ends_of_sentences() {
        let mut words = OwnWords::default();
        words.add_text("It costs 2.5\neuros. Why?\n\nA title\n\nÉnd").unwrap();
        let sentences = words.sentences().map(str::trim).filter(|text| !text.is_empty());
        assert_eq!(Vec::from_iter(sentences), ["It costs 2.5\neuros.", "Why?", "A title", "Énd"]);
    }
}
