//! Figures that another writer, such as Whisper's decoder, has made of an ambiguous number.

use super::ambiguity::{numeric_date, price_in_pairs};
use super::numbers::is_near;
use super::{capitalised, is_in, last};

const DATE_WORDS: &str = "DATE DATED BIRTH BIRTHDAY";
const SENTENCE_ENDS: [char; 3] = ['.', '?', '!'];

/// A written word with its punctuation, and the words that were said for it.
pub type Written<'a> = (&'a str, &'a [String]);

/// For each word, the text that should replace it if it is a figure that changes the meaning: 1999
/// for a price of "nineteen ninety nine", or 1229-59 for the date "twelve twenty nine fifty nine".
pub fn words_for_misleading_figures(words: &[Written]) -> Vec<Option<String>> {
    let mut mended = Vec::new();
    for sentence in words.split_inclusive(|(text, _)| text.ends_with(SENTENCE_ENDS)) {
        let spoken = sentence.iter().flat_map(|(_, spoken)| spoken.iter().map(String::as_str));
        let (spoken, mut at) = (Vec::from_iter(spoken), 0);
        for run in sentence.chunk_by(|word, next| is_figure(word.0) && is_figure(next.0)) {
            let is_date = is_figure(run[0].0) && is_regrouped_date(run, spoken.split_at(at));
            for &(text, said) in run {
                let figure = without_unit((text, said));
                let is_wrong = is_date || is_price_without_point(figure, spoken.split_at(at));
                mended.push(is_wrong.then(|| in_words(figure, at == 0) + &text[figure.0.len()..]));
                at += said.len();
            }
        }
    }
    mended
}

fn is_figure(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit()) && !text.contains(char::is_alphabetic)
}

fn digit_groups(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_digit()).filter(|group| !group.is_empty())
}

/// A figure and a word that might be its unit are read together, as in "1999 a" and "1999 in".
fn without_unit<'a>((text, said): Written<'a>) -> Written<'a> {
    match (text.split_once(' '), said.split_last()) {
        (Some((figure, unit)), Some((last, rest))) if unit.to_uppercase().starts_with(last) => {
            (figure, rest)
        }
        _ => (text, said),
    }
}

fn is_price_without_point((text, said): Written, (before, rest): (&[&str], &[&str])) -> bool {
    is_figure(text)
        && digit_groups(&text.replace(',', "")).count() == 1
        && price_in_pairs(before, rest) == Some(said.len())
}

/// Whether the figures were said as a date, but are neither grouped as one nor have the shape of
/// a telephone number, a year or a range of years.
fn is_regrouped_date(figures: &[Written], (before, rest): (&[&str], &[&str])) -> bool {
    let count: usize = figures.iter().map(|(_, said)| said.len()).sum();
    let Some((parts, _)) = numeric_date(before, rest).filter(|(_, length)| *length == count) else {
        return false;
    };
    let groups = Vec::from_iter(figures.iter().flat_map(|(text, _)| digit_groups(text)));
    let values = Vec::from_iter(groups.iter().filter_map(|group| group.parse::<u64>().ok()));
    let is_telephone = groups.iter().map(|group| group.len()).eq([3, 4]);
    let starts_with_year = matches!(values[..], [1300..2100, _]);
    let is_surely_date = is_near(DATE_WORDS, before) || is_in("ON BORN", last(before));
    values != parts && (is_surely_date || !(is_telephone || starts_with_year))
}

/// The words that were said, within the quotes and marks that the figure had.
fn in_words((text, said): Written, starts_sentence: bool) -> String {
    let opening = &text[..text.len() - text.trim_start_matches(['"', '“', '(']).len()];
    let closing = &text[text.trim_end_matches(|c: char| !c.is_ascii_digit()).len()..];
    let words = said.join(" ").to_lowercase();
    format!("{opening}{}{closing}", if starts_sentence { capitalised(&words) } else { words })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Lexicon, Readings};

    fn mended(text: &str, heard: &str) -> String {
        let heard = Vec::from_iter(heard.split(' ').map(str::to_uppercase));
        let readings = Readings::of(text, &Lexicon::default());
        let slots = readings.slots().iter().zip(readings.choices_nearest(&heard));
        let words = slots.map(|(slot, form)| (&text[slot.written.clone()], &slot.forms[form][..]));
        let words = Vec::from_iter(words);
        let mended = words_for_misleading_figures(&words).into_iter().zip(&words);
        Vec::from_iter(mended.map(|(new, (old, _))| new.unwrap_or_else(|| (*old).into()))).join(" ")
    }

    #[test]
    fn a_price_or_a_date_that_the_figure_hides_is_written_in_words() {
        for (text, expected) in [
            ("It is on sale. It costs 1999.", "It is on sale. It costs nineteen ninety nine."),
            ("I paid just 499, I think.", "I paid just four ninety nine, I think."),
            ("It costs $1,999.", "It costs nineteen ninety nine."),
            ("It is 1499 a month.", "It is fourteen ninety nine a month."),
            ("1229-59.", "Twelve twenty nine fifty nine."),
            ("It was 1229, 59?", "It was twelve twenty nine, fifty nine?"),
            ("Born on 521-1980.", "Born on five twenty one nineteen eighty."),
            ("Due (3-1574).", "Due (three fifteen seventy four)."),
        ] {
            let heard = expected.replace(|c: char| c.is_ascii_punctuation(), "");
            assert_eq!(mended(text, &heard), expected);
        }
    }

    #[test]
    fn a_figure_that_means_what_was_said_stays() {
        let cases = "It costs $19.99. = it costs nineteen ninety nine
            It costs 1999. = it costs one thousand nine hundred ninety nine
            I bought it in 1999. = i bought it in nineteen ninety nine
            I sold a 1999 Honda. = i sold a nineteen ninety nine honda
            That is what it cost. 1999 was hard. = that is what it cost nineteen ninety nine was hard
            I paid for flight 1999. = i paid for flight nineteen ninety nine
            Flight 3459 = flight three four fifty nine
            3459 Main Street = three four fifty nine main street
            Call 521-1980. = call five twenty one nineteen eighty
            Call 412-268-1229. = call four one two two six eight twelve twenty nine
            1205 = one two oh five
            12/29/59 = twelve twenty nine fifty nine
            10, 11, 12 = ten eleven twelve
            Pages 1229-59 = pages twelve twenty nine to fifty nine
            The 2010-11 season = the twenty ten eleven season
            On 2010-2011 = on twenty ten twenty eleven
            In 2010, 15 left. = in twenty ten fifteen left";
        for (text, heard) in cases.lines().map(|case| case.trim().split_once(" = ").unwrap()) {
            assert_eq!(mended(text, heard), text);
        }
    }
}
