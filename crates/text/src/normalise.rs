//! Written text to the upper-case words that a reader would say.

use super::spoken::{Currency, plain};
use super::{Lexicon, Readings};
use crate::number_words::SCALES;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

pub(super) const SENTENCE_MARKS: [char; 12] =
    ['.', ',', ';', ':', '!', '?', '"', '“', '”', '«', '»', '…'];
const ENCLOSING_MARKS: [char; 6] = ['(', ')', '\'', '*', '_', '„'];
const JOINERS: [char; 2] = ['\u{200C}', '\u{200D}'];
const ABBREVIATIONS: [(&str, &str); 4] =
    [("MR", "MISTER"), ("MRS", "MISSUS"), ("ETC", "ET CETERA"), ("VS", "VERSUS")];

/// The likeliest of the [`Readings`] of `text`, with numbers and symbols read as English and Latin accents removed.
/// Where a lexicon is at hand, prefer [`normalise_for`].
pub fn normalise(text: &str) -> Vec<String> {
    normalise_for(text, &Lexicon::default())
}

/// As [`normalise`], but whatever `lexicon` has as written stays as written: `X-RAY`, `CAFÉ`,
/// `R2D2`, `'EM`, `<UNK>`.
pub fn normalise_for(text: &str, lexicon: &Lexicon) -> Vec<String> {
    Readings::of(text, lexicon).likeliest()
}

/// The one reading of some tokens that needs no knowledge of dates, units or names.
pub(super) fn plain_reading<'a>(
    tokens: impl IntoIterator<Item = &'a str>,
    lexicon: &Lexicon,
) -> Vec<String> {
    let mut reader = Reader { lexicon, words: Vec::new(), currency: None };
    tokens.into_iter().for_each(|token| reader.token(&fold(token)));
    reader.words
}

/// The form in which words are compared: upper case, composed, with one kind of apostrophe and
/// hyphen, and without the invisible characters that word processors leave.
pub(super) fn fold(text: &str) -> String {
    if text.is_ascii() && !text.contains('`') {
        return text.to_ascii_uppercase();
    }
    let plain = text.nfd().filter_map(|c| match c {
        '’' | '‘' | 'ʼ' | '`' | '´' | '′' | '＇' => Some('\''),
        '‐' | '‑' | '−' => Some('-'),
        '\u{AD}' | '\u{FEFF}' | '\u{2060}' | '\u{200E}' | '\u{200F}' => None,
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FE00}'..='\u{FE0F}' => None,
        '！'..='～' => char::from_u32(c as u32 - 0xFEE0),
        _ => Some(c),
    });
    plain.flat_map(char::to_uppercase).nfc().collect()
}

/// Removes accents from Latin letters only: in other scripts the marks are part of the spelling.
pub(super) fn without_accents(word: &str) -> String {
    let mut plain = String::new();
    for c in word.nfd() {
        match c {
            'Æ' => plain.push_str("AE"),
            'Œ' => plain.push_str("OE"),
            'Þ' => plain.push_str("TH"),
            'Ø' => plain.push('O'),
            'Ł' => plain.push('L'),
            'Đ' | 'Ð' => plain.push('D'),
            _ if is_attached(c) && plain.ends_with(|c: char| c.is_ascii()) => {}
            _ => plain.push(c),
        }
    }
    plain.nfc().collect()
}

fn is_attached(c: char) -> bool {
    is_combining_mark(c) || JOINERS.contains(&c)
}

/// Digits of other scripts count as letters, since English number words would be wrong for them.
fn is_letter(c: char) -> bool {
    c.is_alphanumeric() && !c.is_ascii_digit() && symbol(c).is_none()
}

fn symbol(c: char) -> Option<&'static str> {
    Some(match c {
        '&' => "AND",
        '%' => "PERCENT",
        '+' => "PLUS",
        '=' => "EQUALS",
        '@' => "AT",
        '×' => "TIMES",
        '°' => "DEGREES",
        '℃' => "DEGREES CELSIUS",
        '℉' => "DEGREES FAHRENHEIT",
        '№' => "NUMBER",
        '²' => "SQUARED",
        '³' => "CUBED",
        '½' => "A HALF",
        '¼' => "A QUARTER",
        '¾' => "THREE QUARTERS",
        _ => return None,
    })
}

/// Transcribers' notes, such as `<UNK>`, `[NOISE]` and `++BREATH++`.
fn is_marker(token: &str) -> bool {
    [("<", ">"), ("[", "]"), ("{", "}"), ("++", "++")].iter().any(|(open, close)| {
        let inside = token.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
        inside
            .is_some_and(|name| name.chars().all(|c| c.is_ascii_alphabetic() || "/_-".contains(c)))
    })
}

/// The length in bytes of the word that `text` starts with.
fn word_length(text: &str) -> usize {
    let continues = |at: usize, c: char| {
        is_letter(c) || is_attached(c) || (c == '\'' && text[at + 1..].starts_with(is_letter))
    };
    text.char_indices().find(|&(at, c)| !continues(at, c)).map_or(text.len(), |(at, _)| at)
}

struct Reader<'a> {
    lexicon: &'a Lexicon,
    words: Vec<String>,
    /// The plural of the currency that the words end in, which moves if "million" follows.
    currency: Option<&'static str>,
}

impl Reader<'_> {
    fn token(&mut self, token: &str) {
        let bare = token.trim_matches(SENTENCE_MARKS);
        let inner =
            bare.trim_matches(|c| SENTENCE_MARKS.contains(&c) || ENCLOSING_MARKS.contains(&c));
        let in_quotes =
            bare.starts_with('\'') && token.trim_end_matches(SENTENCE_MARKS).ends_with('\'');
        // The bare form comes first: CMUdict has "IN." for inches, and sentences end in "in".
        let forms = if in_quotes { [inner, bare, token] } else { [bare, token, inner] };
        let known = forms.into_iter().find(|form| self.lexicon.contains(form));
        match known {
            Some(word) if word.contains(char::is_alphanumeric) => self.push(word),
            _ if is_marker(inner) => {}
            _ => self.pieces(token),
        }
    }

    fn pieces(&mut self, token: &str) {
        let mut rest = token.trim_start_matches(['(', '"', '“']);
        let mut at_start = true;
        while let Some(first) = rest.chars().next() {
            let length = if let Some(number) = plain::read(rest, at_start) {
                self.number(&rest[..number.length], &number);
                number.length
            } else if is_letter(first) {
                let length = word_length(rest);
                self.word(&rest[..length]);
                length
            } else {
                self.say(symbol(first).unwrap_or_default());
                first.len_utf8()
            };
            rest = &rest[length..];
            at_start = false;
        }
    }

    fn number(&mut self, written: &str, number: &plain::Number) {
        let known = |word: &str| self.lexicon.contains(word);
        // English number words in another language's transcript would be a silent misreading.
        let foreign = !self.lexicon.is_empty()
            && !["THE", "ONE"].into_iter().any(known)
            && !number.words.iter().any(|word| known(word));
        if foreign || known(written) {
            return self.push(written);
        }
        self.words.extend(number.words.iter().cloned());
        self.currency = number.words.last().and_then(|last| Currency::plural_of(last));
    }

    fn word(&mut self, word: &str) {
        if self.lexicon.contains(word) {
            return self.push(word);
        }
        if let Some((_, spoken)) = ABBREVIATIONS.iter().find(|(short, _)| *short == word) {
            return self.say(spoken);
        }
        let plain = without_accents(word);
        let unjoined = plain.replace(JOINERS, "");
        match [&plain, &unjoined].into_iter().find(|form| self.lexicon.contains(form)) {
            Some(known) => self.push(known),
            None if self.lexicon.is_ascii() => self.push(&plain),
            None => self.push(word),
        }
    }

    fn say(&mut self, words: &str) {
        words.split_whitespace().for_each(|word| self.push(word));
    }

    fn push(&mut self, word: &str) {
        // "$5 million" is said as "five million dollars".
        let moved = self.currency.take().filter(|_| SCALES.contains(&word));
        self.words.truncate(self.words.len() - usize::from(moved.is_some()));
        self.words.extend([word].into_iter().chain(moved).map(String::from));
    }
}
