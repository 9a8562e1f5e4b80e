//! Which words the shipped model can recognise.

use attune_core::text::{Lexicon, normalise};
use rustc_hash::FxHashSet;

/// Slurs and obscenities, which a misrecognition must never put in someone's mouth. In ROT13, so
/// that nobody has to read them. A trailing `*` matches any ending.
const BLOCKED: &str = include_str!("blocked.txt");

/// The `count` likeliest usable words, commonest first, and any others needed to read numbers.
/// Each is spelt as a normalised transcript would have it ("mr" is MISTER), and comes with the
/// position of its likeliest spelling among the `candidates` and their log probabilities.
pub(super) fn choose<'a>(
    candidates: impl Iterator<Item = (&'a str, f32)>,
    lexicon: &Lexicon,
    count: usize,
) -> Vec<(String, usize)> {
    let blocked: Vec<String> = BLOCKED.split_whitespace().map(rot13).collect();
    let mut ranked: Vec<_> = candidates.enumerate().collect();
    ranked.sort_by(|(_, a), (_, b)| b.1.total_cmp(&a.1));
    let numbers = (0..=100).map(|n| format!("{n} {n}th {n}0s ")).collect::<String>();
    let needed: FxHashSet<_> = normalise(&(numbers + "etc 1:00 £2.50 €1 €2")).into_iter().collect();

    let mut seen = FxHashSet::default();
    let mut chosen = Vec::new();
    for (at, (written, _)) in ranked {
        let Ok([word]) = <[String; 1]>::try_from(normalise(written)) else { continue };
        if (chosen.len() < count || needed.contains(&word))
            && !lexicon.pronunciations(&word).is_empty()
            && !matches(&blocked, &word)
            && seen.insert(word.clone())
        {
            chosen.push((word, at));
        }
    }
    chosen
}

fn matches(patterns: &[String], word: &str) -> bool {
    patterns.iter().any(|pattern| match pattern.strip_suffix('*') {
        Some(stem) => word.starts_with(stem),
        None => matches!(word.strip_prefix(pattern.as_str()), Some("" | "S" | "'S")),
    })
}

fn rot13(word: &str) -> String {
    let turn = |c: u8| if c.is_ascii_uppercase() { b'A' + (c - b'A' + 13) % 26 } else { c };
    word.bytes().map(|c| char::from(turn(c))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_likeliest_pronounceable_and_decent_words_are_chosen_with_the_numbers() {
        let rude = rot13("SHPXVAT");
        let text = format!("cat K\ndog D\nemu IY\nx-ray EH\nninth N\n{rude} F");
        let candidates = [
            ("dog", -3.0),
            ("cat", -2.0),
            ("emu", -4.0),
            ("yak", -1.0),
            ("x-ray", -1.0),
            ("ninth", -9.0),
            (&rude, -1.0),
        ];
        let words = choose(candidates.into_iter(), &Lexicon::parse(&text).unwrap(), 2);
        let expected = [("CAT", 1), ("DOG", 0), ("NINTH", 5)];
        assert_eq!(words, expected.map(|(word, at)| (word.to_owned(), at)));
    }
}
