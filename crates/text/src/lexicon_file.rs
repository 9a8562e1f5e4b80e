//! The dialects of pronunciation dictionaries.

use super::{
    MAX_PHONES, MAX_WORDS, content_lines, malformed, normalise::fold, quoted, within_limit,
};
use attune_base::{Error, ErrorKind, Result};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

const FORMAT: &str = "Write each line as a word and then its phones, with spaces between";
pub(super) const MAX_PRONUNCIATION: usize = 255;
const ARPABET_VOWELS: &str = "AA AE AH AO AW AX AXR AY EH ER EY IH IX IY OW OY UH UW UX";
const ARPABET_OTHERS: &str =
    "B CH D DH DX F G HH JH K L M N NG P R S SH T TH TS V W Y Z ZH SIL SP SPN NSN";

pub(super) struct Entry {
    pub line: usize,
    pub word: String,
    /// Indices into the file's phones.
    pub phones: Vec<u32>,
}

/// The phones, and the entries in file order. With `any_number` of phones, a word's may also be
/// written as one string, as IPA often is.
pub(super) fn read(text: &str, any_number: bool) -> Result<(Vec<String>, Vec<Entry>)> {
    let lines = content_lines(text);
    within_limit(lines.count(), MAX_WORDS, "entries in the lexicon", "Remove rare words")?;
    let text = without_cells(text)?;
    let lines = content_lines(&text);
    let lines = lines.clone().skip(preamble_length(lines.map(|(_, line)| line)));
    // Kaldi's lexiconp.txt has a probability before the phones, but "2" is also a SAMPA phone.
    let weights = lines.clone().map(|(_, line)| fields(line).nth(1).filter(|f| is_probability(f)));
    let weighted = weights.clone().all(|weight| weight.is_some())
        || weights.flatten().any(|weight| weight.len() > 1);

    let mut symbols = FxHashMap::default();
    let mut first_lines = Vec::new();
    let mut entries = Vec::new();
    for (number, line) in lines {
        let mut fields = fields(line).peekable();
        let word = fields.next().unwrap_or_default();
        let weighted = fields.next_if(|field| weighted && is_probability(field)).is_some();
        // HTK's output symbol, and the Montreal Forced Aligner's further weights.
        fields.next_if(|field| field.eq_ignore_ascii_case(&format!("[{word}]")) || *field == "[]");
        while fields.next_if(|field| weighted && field.contains('.') && is_number(field)).is_some()
        {
        }
        let mut phones = Vec::new();
        for phone in fields.map(without_accent_marks).filter(|phone| !phone.is_empty()) {
            let next = symbols.len();
            phones.push(*symbols.entry(phone).or_insert(next) as u32);
            first_lines.resize(symbols.len(), number);
            // Stress digits, not yet removed, at most treble the count.
            let checked = phones_within_limit(if any_number { 0 } else { symbols.len() / 3 })
                .and_then(|()| {
                    within_limit(phones.len(), MAX_PRONUNCIATION, "phones in one word", FORMAT)
                });
            checked.map_err(|error| error.at(format_args!("line {number}")))?;
        }
        if phones.is_empty() {
            return Err(malformed(number, format!("{} has no phones", quoted(word)), FORMAT));
        }
        entries.push(Entry { line: number, word: fold(without_variant(word)), phones });
    }
    if entries.is_empty() {
        return Err(Error::new(ErrorKind::Malformed, "the lexicon has no words", FORMAT));
    }

    let mut written = vec![""; symbols.len()];
    symbols.into_iter().for_each(|(name, at)| written[at] = name);
    if let Some(at) = stray_remark(&written) {
        let cause = format!("{} is not a phone like the others", quoted(written[at]));
        return Err(malformed(first_lines[at], cause, "Start a remark with #"));
    }
    Ok((canonical_names(&written), entries))
}

/// Rewrites a spreadsheet's export, where every line has the same separator after its word, as
/// plain lines with the same numbers.
fn without_cells(text: &str) -> Result<Cow<'_, str>> {
    let separates = |&separator: &char| {
        content_lines(text).all(|(_, line)| {
            let word = line.split_once(separator).map(|(word, _)| word);
            word.is_some_and(|word| separator == '\t' || !word.contains(char::is_whitespace))
        })
    };
    let Some(separator) = ['\t', ',', ';'].into_iter().find(separates) else {
        return Ok(text.into());
    };
    let (mut plain, mut last) = (String::new(), 1);
    for (number, line) in content_lines(text) {
        plain.extend((last..number).map(|_| '\n'));
        last = number;
        let cells = line.split(separator).map(str::trim);
        let mut cells =
            cells.map(|c| c.strip_prefix('"').and_then(|c| c.strip_suffix('"')).unwrap_or(c));
        let (word, rest) = (cells.next().unwrap_or_default(), cells.collect::<Vec<_>>().join(" "));
        if word.contains(' ') && fields(&rest).next().is_some() {
            let remedy = "Put one word in the first column, and its phones after it";
            return Err(malformed(number, format!("{} is not one word", quoted(word)), remedy));
        }
        plain.extend([word, " ", &rest]);
    }
    Ok(plain.into())
}

/// A lower-case word among upper-case ARPAbet phones, such as a note in a further column.
fn stray_remark(written: &[&str]) -> Option<usize> {
    let is_vowel = |name: &str| ARPABET_VOWELS.split(' ').any(|vowel| vowel == name);
    written.iter().find(|name| is_vowel(name.trim_end_matches(['0', '1', '2'])))?;
    written.iter().position(|name| name.chars().filter(|c| c.is_lowercase()).count() >= 4)
}

pub(super) fn phones_within_limit(count: usize) -> Result<()> {
    within_limit(count, MAX_PHONES, "different phones", FORMAT)
}

/// The fields before any trailing comment or Kaldi disambiguation symbol.
fn fields(line: &str) -> impl Iterator<Item = &str> {
    line.split_whitespace().take_while(|f| !["#", ";;", "//"].iter().any(|m| f.starts_with(m)))
}

fn is_number(field: &str) -> bool {
    field.ends_with(|c: char| c.is_ascii_digit()) && field.parse::<f32>().is_ok()
}

fn is_probability(field: &str) -> bool {
    is_number(field) && field.parse().is_ok_and(|p: f32| (0.0..=1.0).contains(&p))
}

/// Counts the opening lines up to the last that holds prose, such as a title or column names,
/// provided that the entries after them show that phone names are never that long.
fn preamble_length<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> usize {
    let is_long = |field: &str| field.chars().filter(|c| c.is_alphabetic()).count() >= 4;
    let is_prose =
        |line: &str| fields(line).skip(1).any(|f| is_long(f) && !f.starts_with(['[', '+']));
    let last = lines.clone().take(50).enumerate().filter(|(_, line)| is_prose(line)).last();
    let length = last.map_or(0, |(at, _)| at + 1);
    let prose = lines.clone().take(length).filter(|line| is_prose(line)).count();
    let entries = lines.skip(length);
    let stands_apart = 2 * prose > length
        && entries.clone().nth(length).is_some()
        && !entries.take(1000).any(is_prose);
    if stands_apart { length } else { 0 }
}

/// `WORD(2)` is a second pronunciation of `WORD`.
fn without_variant(word: &str) -> &str {
    match word.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')) {
        Some((stem, number)) if !stem.is_empty() && number.parse::<u32>().is_ok() => stem,
        _ => word,
    }
}

/// IPA's stress marks mean nothing else in any phone set.
fn without_accent_marks(phone: &str) -> &str {
    phone.trim_matches(['ˈ', 'ˌ'])
}

/// ARPAbet loses its stress digits and is upper-cased. In other phone sets digits may be tones and
/// case may tell phones apart, so they stay.
fn canonical_names(written: &[&str]) -> Vec<String> {
    let among = |set: &str, name: &str| set.split(' ').any(|p| p.eq_ignore_ascii_case(name));
    let is_vowel = |name: &str| among(ARPABET_VOWELS, name);
    let is_stressed = |name: &str| name.strip_suffix(['0', '1', '2']).is_some_and(is_vowel);
    let has_digit = |name: &&&str| name.ends_with(|c: char| c.is_ascii_digit());
    let (stressed, others): (Vec<&str>, Vec<&str>) =
        written.iter().filter(has_digit).partition(|name| is_stressed(name));
    // One mistyped vowel does not make tones of all the stress marks.
    let digits_are_stress = 3 * others.len() <= stressed.len()
        && others.iter().all(|name| name.ends_with(['0', '1', '2']));
    let unstressed = |name: &&str| {
        name[..name.len() - usize::from(digits_are_stress && is_stressed(name))].to_owned()
    };
    let mut names: Vec<String> = written.iter().map(unstressed).collect();
    if names.iter().any(|name| is_vowel(name))
        && names.iter().all(|name| is_vowel(name) || among(ARPABET_OTHERS, name))
    {
        names.iter_mut().for_each(|name| name.make_ascii_uppercase());
    }
    names
}
