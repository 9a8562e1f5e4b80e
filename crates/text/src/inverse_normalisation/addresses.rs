//! Spoken web and email addresses.

use super::is_in;
use super::numbers::{Read, after};

const DOMAINS: &str = "COM ORG NET EDU GOV INFO IO AI APP DEV CO UK CA";
const PREFIXES: [&str; 4] = ["W W W DOT", "WWW DOT", "W W DOT", "DOUBLE U DOUBLE U DOUBLE U DOT"];
/// These are no site's name, as in "the dot com bubble" and "it runs on dot net".
const FUNCTION_WORDS: &str = "A AN THE THIS THAT MY YOUR OUR THEIR OF ON IN AT TO FOR WITH AND OR IS \
                              ARE WAS USE USES USING LIKE";
/// Only after one of these is "at" the sign in an address.
const MAIL_WORDS: &str = "EMAIL MAIL ADDRESS WRITE CONTACT";
/// After "www dot", a name may be said as this many words.
const LONGEST_NAME: usize = 4;

/// The address that `words` begin with, if they do.
pub(super) fn address<'a>(before: &[&str], words: &'a [&'a str]) -> Read<'a, String> {
    let is_of_mail = before.iter().rev().take(5).any(|word| is_in(MAIL_WORDS, word));
    let (mut text, mut rest) =
        is_of_mail.then(|| email(words)).flatten().or_else(|| host(words))?;
    while let Some((name, more)) = after(rest, &["SLASH", "FORWARD SLASH"]).and_then(label) {
        (text, rest) = (format!("{text}/{name}"), more);
    }
    Some((text, rest))
}

/// One word, or some letters that are spelt out.
fn label<'a>(words: &'a [&'a str]) -> Read<'a, String> {
    let letters = words.iter().take_while(|word| word.trim_end_matches('.').len() == 1).count();
    let (name, rest) = words.split_at_checked(letters.max(1))?;
    Some((run_together(name), rest))
}

fn run_together(words: &[&str]) -> String {
    words.concat().to_lowercase().replace(['.', '\''], "")
}

/// Labels with dots between.
fn dotted<'a>(words: &'a [&'a str]) -> impl Iterator<Item = (String, &'a [&'a str])> {
    std::iter::successors(label(words), |(text, rest)| {
        let (next, rest) = label(after(rest, &["DOT"])?)?;
        Some((format!("{text}.{next}"), rest))
    })
    .take(8)
}

fn host<'a>(words: &'a [&'a str]) -> Read<'a, String> {
    let (start, words) = match after(words, &PREFIXES) {
        Some(name) => {
            let length = name.iter().take(LONGEST_NAME + 1).position(|word| *word == "DOT");
            let (opening, rest) = name.split_at(length.unwrap_or(0).saturating_sub(1));
            (format!("www.{}", run_together(opening)), rest)
        }
        None if words.first().is_none_or(|word| is_in(FUNCTION_WORDS, word)) => return None,
        None => (String::new(), words),
    };
    let is_whole = |(text, _): &(String, _)| {
        text.rsplit_once('.').is_some_and(|(_, domain)| is_in(DOMAINS, &domain.to_uppercase()))
    };
    dotted(words).filter(is_whole).last().map(|(text, rest)| (start + &text, rest))
}

fn email<'a>(words: &'a [&'a str]) -> Read<'a, String> {
    let is_no_name = |word: &&str| is_in("ME US HIM HER THEM IT", word) || is_in(MAIL_WORDS, word);
    let (name, rest) = dotted(words).last().filter(|_| !words.first().is_some_and(is_no_name))?;
    let (host, rest) = host(after(rest, &["AT"])?).filter(|_| !is_in(FUNCTION_WORDS, words[0]))?;
    Some((format!("{name}@{host}"), rest))
}
