//! Inverse text normalisation: spoken words as people write them, with figures, names, capitals and full stops.

mod addresses;
mod ambiguity;
mod misleading;
mod numbers;

pub use misleading::words_for_misleading_figures;

use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::LazyLock;

const TITLES: [(&str, &str); 4] =
    [("MISTER", "Mr."), ("MR", "Mr."), ("MISSUS", "Mrs."), ("MRS", "Mrs.")];
const QUESTION_WORDS: &str = "WHAT WHERE WHEN WHY WHO HOW WHICH";
const AUXILIARIES: &str = "IS ARE WAS WERE DO DOES DID CAN COULD WILL WOULD SHALL SHOULD HAVE HAS";
const SUBJECTS: &str = "I YOU HE SHE WE THEY";
/// The word after one of these titles is no name.
const NO_NAMES: &str = "AND OR THE A TO OF IN IS WAS";

/// Proper names, keyed by their upper-case form. The words of a name are joined by `_`.
static NAMES: LazyLock<FxHashMap<String, &str>> = LazyLock::new(|| {
    include_str!("names.txt").split_whitespace().map(|name| (name.to_uppercase(), name)).collect()
});

/// How someone writes some spoken words, which overrules the usual form.
pub type OwnForm = (Vec<String>, String);

/// One written word, or a figure or name of several.
#[derive(Debug, PartialEq)]
pub struct Token {
    pub text: String,
    pub spoken: Range<usize>,
}

/// The words as they are written within a sentence.
pub fn tokens(words: &[&str], own: &[OwnForm]) -> Vec<Token> {
    let (mut tokens, mut at, mut words_until) = (Vec::new(), 0, 0);
    while at < words.len() {
        let (before, rest) = words.split_at(at);
        let is_next = |(spoken, _): &&OwnForm| {
            !spoken.is_empty() && rest.get(..spoken.len()).is_some_and(|next| next == spoken)
        };
        let own = own.iter().filter(is_next).max_by_key(|(spoken, _)| spoken.len());
        let mut figures = || {
            let is_free = at >= words_until;
            let found = addresses::address(before, rest);
            let found = found.or_else(|| is_free.then(|| numbers::figures(before, rest))?);
            if is_free && found.is_none() {
                words_until = at + ambiguity::ambiguous(before, rest);
            }
            found
        };
        let (text, count) = own
            .map(|(spoken, text)| (text.clone(), spoken.len()))
            .or_else(|| figures().map(|(text, left)| (text, rest.len() - left.len())))
            .or_else(|| Some((name(&rest.get(..2)?.join("_"))?, 2)))
            .unwrap_or_else(|| (word(last(before), rest[0]), 1));
        tokens.push(Token { text, spoken: at..at + count });
        at += count;
    }
    tokens
}

pub fn digit_string(words: &[&str]) -> String {
    words.iter().filter_map(|word| numbers::digit(word)).map(|digit| digit.to_string()).collect()
}

/// Whether `word` is one of those that spaces separate in `list`.
pub fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

fn last<'a>(words: &[&'a str]) -> &'a str {
    words.last().copied().unwrap_or("")
}

/// Whether a spoken word is known to be a proper name.
pub fn is_name(word: &str) -> bool {
    name(word).is_some()
}

fn name(word: &str) -> Option<String> {
    let (stem, ending) = word.strip_suffix("'S").map_or((word, ""), |stem| (stem, "'s"));
    NAMES.get(stem).map(|name| name.replace('_', " ") + ending)
}

fn word(previous: &str, word: &str) -> String {
    let title = |word: &str| TITLES.iter().find(|(said, _)| *said == word.trim_end_matches('.'));
    let bare = word.trim_end_matches('.');
    if let Some(known) = title(word).map(|(_, title)| (*title).into()).or_else(|| name(word)) {
        known
    } else if bare.len() == 1 && word != "A" {
        bare.into()
    } else if title(previous).is_some() && !is_in(NO_NAMES, word) {
        capitalised(&word.to_lowercase())
    } else {
        word.to_lowercase()
    }
}

/// A word with capitals of its own, such as "iPhone", or an address stays as it is.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter();
    let is_address = text.starts_with("www.") || text.contains('@');
    if is_address || letters.clone().take_while(|&letter| letter != ' ').any(char::is_uppercase) {
        return text.into();
    }
    first.flat_map(char::to_uppercase).chain(letters).collect()
}

/// A word that opened a sentence, as it is written within one. `spoken` are the words said for it,
/// which must be common ones: the spelling of a rare word tells nothing of its case.
pub fn uncapitalised(text: &str, spoken: &[&str]) -> String {
    let is_lower = |token: &Token| token.text.starts_with(char::is_lowercase);
    let has_inner_capital = text.chars().skip(1).any(char::is_uppercase);
    if has_inner_capital || !tokens(spoken, &[]).first().is_some_and(is_lower) {
        return text.into();
    }
    text.to_lowercase()
}

/// A question mark after an inverted opening, and a full stop otherwise.
pub fn closing_mark(sentence: &[&str]) -> char {
    let [first, second, ..] = *sentence else { return '.' };
    let asks = (is_in(QUESTION_WORDS, first) && is_in(AUXILIARIES, second))
        || (is_in(AUXILIARIES, first) && is_in(SUBJECTS, second))
        || (matches!(first, "IS" | "ARE") && matches!(second, "IT" | "THERE" | "THAT" | "THIS"))
        || (first == "HOW" && matches!(second, "MANY" | "LONG" | "OLD" | "ABOUT"))
        || (first, second) == ("WHAT", "TIME")
        || first.strip_suffix("'S").is_some_and(|word| is_in(QUESTION_WORDS, word));
    if asks { '?' } else { '.' }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::normalise;
    use proptest::prelude::*;

    fn written(spoken: &str, own: &[OwnForm]) -> String {
        let spoken = spoken.to_uppercase();
        let words = Vec::from_iter(spoken.split(' '));
        let tokens = tokens(&words, own);
        assert!(tokens.iter().flat_map(|token| token.spoken.clone()).eq(0..words.len()));
        Vec::from_iter(tokens.into_iter().map(|token| token.text)).join(" ")
    }

    #[test]
    fn speech_is_written_as_people_write_it() {
        let cases =
            "i'm in new york with mister brown on monday = I'm in New York with Mr. Brown on Monday
            john's two dogs and twenty one cats = John's two dogs and 21 cats
            pay twelve dollars fifty now = pay $12.50 now
            one dollar and five cents = $1.05
            five dollars and twenty people = $5 and 20 people
            two point five million euros = €2.5 million
            five million dollars or six pounds = $5 million or 6 pounds
            a hundred and five per cent = 105%
            between two hundred and three hundred = between 200 and 300
            one thousand two thousand = 1,000 2,000
            on december twenty fifth twenty twenty four = on December 25, 2024
            the third of may nineteen oh five = the 3rd of May 1905
            in march two thousand and nine = in March 2009
            you may first march in the nineteen eighties = you may first march in the 1980s
            at ten thirty or seven oh five p. m. or six o'clock = at 10:30 or 7:05 p.m. or 6 o'clock
            call five five five oh one two three = call 5550123
            oh oh oh the first one = oh oh oh the first one
            her twenty first and his one hundred and twelfth = her 21st and his 112th";
        for (spoken, expected) in cases.lines().filter_map(|case| case.trim().split_once(" = ")) {
            assert_eq!(written(spoken, &[]), expected);
        }
        let own = [(vec!["CUBE".into(), "CONTROL".into()], "kubectl".into())];
        assert_eq!(written("run cube control cube", &own), "run kubectl cube");
    }

    #[test]
    fn a_figure_never_changes_the_meaning() {
        let cases = "the flight number is three forty seven = the flight number is 347
            room ten thirty today = room 1030 today
            i live at two twenty one baker street = I live at 221 baker street
            the time is three forty seven = the time is 3:47
            set an alarm for six thirty = set an alarm for 6:30
            a thirty second video = a 30-second video
            a forty five second pause = a 45-second pause
            a twenty second birthday = a 22nd birthday
            on the twenty second = on the 22nd
            version two point one point three = version 2.1.3
            ten point fifteen point oh and three point fourteen = 10.15.0 and 3.14
            one ninety two dot one sixty eight dot one dot one = 192.168.1.1
            from ten to two hundred = from 10 to 200
            i bought it in nineteen ninety nine = I bought it in 1999
            we sold a nineteen ninety nine truck = we sold a 1999 truck
            the year we sold it was twenty twelve = the year we sold it was 2012
            in nineteen ninety nine a month passed = in 1999 a month passed
            twenty ten twenty eleven = 2010 2011
            in twenty ten fifteen left = in 2010 15 left
            ten dollars fifteen minutes later = $10 15 minutes later
            go to w. w. w. dot example dot org now = go to www.example.org now
            www dot open street map dot org slash about = www.openstreetmap.org/about
            look at b b c dot co dot uk = look at bbc.co.uk
            email jo dot smith at mail dot com = email jo.smith@mail.com
            write to us at example dot com = write to us at example.com";
        for (spoken, expected) in cases.lines().filter_map(|case| case.trim().split_once(" = ")) {
            assert_eq!(written(spoken, &[]), expected);
        }
        for spoken in [
            "the answer is three forty seven",
            "it sells at three fifty",
            "it costs nineteen ninety nine",
            "on sale for only fourteen ninety five",
            "the price of the shirt is twenty fifty",
            "just nineteen ninety nine a month",
            "twelve twenty nine fifty nine",
            "fifteen twelve fifty nine",
            "twenty five twelve nineteen oh five",
            "around ten fifteen minutes",
            "fifteen twenty people",
            "open twenty four seven",
            "the thirty second video",
            "twenty first class seats",
            "a tenth of it",
            "between two and three hundred people",
            "twenty or thirty thousand",
            "two hundred to three hundred thousand",
            "several hundred and fifty",
            "two three four times",
            "the dot com bubble",
        ] {
            assert_eq!(written(spoken, &[]), spoken);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_price_comes_back_from_its_reading(dollars in 1..999_999u64, cents in 1..100u64) {
            let price = format!("${dollars}.{cents:02}");
            prop_assert_eq!(written(&normalise(&price).join(" "), &[]).replace(',', ""), price);
        }

        #[test]
        fn any_words_are_all_written(words in proptest::collection::vec(proptest::sample::select(
            Vec::from_iter("A AND OH ZERO ONE NINETEEN TWENTY NINETY HUNDRED THOUSAND TRILLION POINT \
                SECOND TENTH MAY OF THE DOT COM WWW EMAIL SLASH TO ROOM DOLLARS CENTS AT P M É".split(' '))), 1..9)) {
            prop_assert!(!written(&words.join(" "), &[]).is_empty());
        }
    }
}
