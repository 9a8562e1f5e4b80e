//! How near a transcript comes to a published text, in its words, punctuation and capitals.

use super::{clips, percent_of};
use crate::{Setup, Table};
use attune_core::Result;
use attune_core::score::{Edit, align_words};
use attune_train::data::{Utterance, read_text};
use std::path::{Path, PathBuf};

/// The utterances are joined in order and transcribed as one recording. `written` has their text as
/// published, and each of `others` as another recogniser wrote it, in `utterance-id text` lines.
pub fn measure(
    setup: &Setup,
    utterances: &[Utterance],
    written: &Path,
    others: &[PathBuf],
) -> Result<Table> {
    let published = tokens(&joined_lines(written)?);
    let mut texts = Vec::new();
    for path in others {
        texts.push((path.display().to_string(), joined_lines(path)?));
    }
    let (said, samples): (Vec<_>, Vec<_>) = clips(setup, utterances).into_iter().unzip();
    let segments = setup.pipeline(&mut setup.free_listener()?).transcribe_all(&samples.concat());
    let own = Vec::from_iter(segments.iter().map(|segment| &*segment.text)).join(" ");
    texts.insert(0, (setup.family.name.into(), own));

    let mut table =
        Table::new(&["Recogniser", "Word error %", "Punctuation F1 %", "Capitals F1 %"]);
    for (name, text) in texts {
        let errors = setup.word_errors(&said.join(" "), &setup.recogniser.words(&text));
        let own = tokens(&text);
        table.push([
            name,
            format!("{:.2}", errors.percent()),
            f1(&published, &own, |token| token.mark),
            f1(&published, &own, |token| token.has_capital.then_some(())),
        ]);
    }
    Ok(table)
}

fn joined_lines(path: &Path) -> Result<String> {
    let table = read_text(path)?;
    let words = table.lines().flat_map(|line| line.split_whitespace().skip(1));
    Ok(Vec::from_iter(words).join(" "))
}

struct Token {
    /// Its letters and digits, in lower case.
    word: String,
    has_capital: bool,
    /// The punctuation that follows it.
    mark: Option<Mark>,
}

/// The three classes that are usual in scoring punctuation (Che and others, 2016).
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Comma,
    FullStop,
    Question,
}

fn tokens(text: &str) -> Vec<Token> {
    let token = |written: &str| {
        let ending = written.rsplit(char::is_alphanumeric).next().unwrap_or_default();
        let mark = ending.chars().find_map(|mark| match mark {
            ',' | ':' => Some(Mark::Comma),
            '.' | '!' | ';' => Some(Mark::FullStop),
            '?' => Some(Mark::Question),
            _ => None,
        });
        let word = written.replace(|letter: char| !letter.is_alphanumeric(), "");
        Token { has_capital: word.starts_with(char::is_uppercase), word: word.to_lowercase(), mark }
    };
    text.split([' ', '-']).map(token).filter(|token| !token.word.is_empty()).collect()
}

/// The F1 score of the labels in `own`, as a table's cell. A label is right if the published word
/// in the same place has the same one.
fn f1<L: PartialEq>(published: &[Token], own: &[Token], label: fn(&Token) -> Option<L>) -> String {
    let [said, heard] = [published, own].map(|text| Vec::from_iter(text.iter().map(|t| &t.word)));
    let [mut theirs, mut ours] = [published, own].map(|text| text.iter().map(label));
    let is_right = |edit: &Edit| {
        let expected = (*edit != Edit::Insertion).then(|| theirs.next()?).flatten();
        let given = (*edit != Edit::Deletion).then(|| ours.next()?).flatten();
        given.is_some() && given == expected
    };
    let right = align_words(&said, &heard).into_iter().filter(is_right).count();
    percent_of(2 * right, published.iter().chain(own).filter_map(label).count())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_counts_only_in_its_own_place_and_class() {
        let published = tokens("Well, said \"Anne,\" is it half-past two? It is.");
        let own = tokens("Well said Ann, is it half past two. It is!");
        // Two of its three marks are right, and two of the four are found.
        assert_eq!(f1(&published, &own, |token| token.mark), "57.1");
        assert_eq!(f1(&published, &own, |token| token.has_capital.then_some(())), "100.0");
    }
}
