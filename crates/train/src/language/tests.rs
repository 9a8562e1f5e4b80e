//! The builder on a tiny model, and the shipped files that it made.

use super::*;
use attune_core::{store::Stored, text::GraphemeToPhoneme};
use std::collections::BTreeSet;

const LANGUAGE: &[u8] = include_bytes!("../../../../static/model/language.attune");
const SPELLING: &[u8] = include_bytes!("../../../../static/model/spelling.attune");
const PROMPTS: &str = include_str!("../../../../static/prompts.txt");

/// A Sphinx bigram model: `</s>`, "no" and "yes" are equally likely, but "no" follows "yes" 90 %
/// of the time.
fn tiny_trie() -> Vec<u8> {
    let log = |p: f32| (p.ln() / 1.0001f64.ln() as f32).to_le_bytes();
    let mut bytes = b"Trie Language Model\x02".to_vec();
    bytes.extend([3u32, 1, 1].map(u32::to_le_bytes).as_flattened());
    bytes.extend((0..1 << 16).flat_map(|code| log(if code == 5 { 0.9 } else { 0.5 })));
    for first_child in [0u32, 0, 1, 1] {
        bytes.extend([log(1.0 / 3.0), log(1.0), first_child.to_le_bytes()].as_flattened());
    }
    // Two bits for the earlier word, then the probability's code.
    bytes.extend(&(2u128 | 5 << 2).to_le_bytes()[..13]);
    bytes.extend(12u32.to_le_bytes());
    bytes.extend(b"</s>\0no\0yes\0");
    bytes
}

#[test]
fn a_sphinx_model_is_read_and_normalised() {
    let lexicon = Lexicon::parse("no N OW\nyes Y EH S\nmaybe M EY B IY").unwrap();
    let bytes = tiny_trie();
    let language = cut_down(&bytes, &[], &lexicon, Options::default()).unwrap();
    assert_eq!(language.lexicon.words().collect::<Vec<_>>(), ["NO", "YES"]);
    let fit = measure(&language.model, ["Yes, no.", "maybe yes"]);
    assert_eq!((fit.words, fit.unknown_words), (4, 1));
    let expected = (1.0 / 3.0 * 0.9 / 3.0 / 3.0 * 0.05f64).powf(-1.0 / 5.0);
    assert!((fit.perplexity - expected).abs() < 1e-3, "{fit:?}");
    for cut in [0, 21, 5000, bytes.len() - 20, bytes.len() - 1] {
        assert!(cut_down(&bytes[..cut], &[], &lexicon, Options::default()).is_err());
    }
}

#[test]
fn the_shipped_models_are_small_and_agree() {
    assert!(LANGUAGE.len() <= 2_600_000 && SPELLING.len() <= 200_000);
    let Language { lexicon, model } = Language::from_bytes(LANGUAGE).unwrap();
    assert!(model.words().len() >= 50_000);
    assert!(model.words().iter().all(|word| !lexicon.pronunciations(word).is_empty()));
    assert_eq!(measure(&model, ["Mr. Lee paid $1,019.50 on the 23rd at 4:00"]).unknown_words, 0);

    let spelling = GraphemeToPhoneme::from_bytes(SPELLING).unwrap();
    assert_eq!(spelling.phones(), lexicon.phones());
    for (word, expected) in [("blorking", "B L AO R K IH NG"), ("GPT", "JH IY P IY T IY")] {
        let phones = spelling.pronounce(word).unwrap();
        let names: Vec<_> = phones.iter().map(|&p| lexicon.phones()[p as usize].as_str()).collect();
        assert_eq!(names.join(" "), expected);
    }
}

#[test]
fn the_prompts_are_short_likely_and_cover_the_phones_early() {
    let Language { lexicon, model } = Language::from_bytes(LANGUAGE).unwrap();
    assert!(PROMPTS.lines().collect::<BTreeSet<_>>().len() >= 80);
    let mut covered = BTreeSet::<u8>::new();
    let mut coverage = Vec::new();
    for prompt in PROMPTS.lines() {
        let fit = measure(&model, [prompt]);
        assert!((8..=13).contains(&fit.words) && fit.unknown_words == 0, "{prompt}");
        assert!(fit.perplexity < 200.0, "{prompt}");
        covered.extend(normalise(prompt).iter().flat_map(|word| &lexicon.pronunciations(word)[0]));
        coverage.push(covered.len());
    }
    assert!(coverage[0] >= 24 && coverage[1] >= 33, "{coverage:?}");
    assert_eq!(coverage[3], lexicon.phones().len());
}
