//! No input panics, and whatever is accepted is safe to use.

use super::ARPA;
use crate::*;
use attune_base::store::Stored;
use proptest::{collection::vec, prelude::*, sample::Index, test_runner::RngSeed};

const AWKWARD: &str =
    "([0-9]{1,22}|[-$£€.,:/#%'½ ()<>\"\t\n;]|st|s|é|ß|ന്\u{200D}|AH0|[a-c]|\\PC){0,30}";

fn walk(model: &LanguageModel) {
    for history in 0..model.history_count() as u32 {
        assert!(!model.end_log_prob(history).is_nan());
        assert!(
            model.backoff(history).is_none_or(|(to, weight)| to < history && weight.is_finite())
        );
        for step in model.successors(history) {
            assert!(step.log_prob.is_finite() && (step.word as usize) < model.words().len());
            assert!((step.next as usize) < model.history_count());
        }
    }
}

fn damaged(mut bytes: Vec<u8>, changes: &[(Index, u8)]) -> Vec<u8> {
    changes.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
    bytes
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_decode_or_are_refused(bytes in vec(prop_oneof![Just(0), Just(13), 254..=255u8, any::<u8>()], 0..24)) {
        assert!(!decode(&bytes).unwrap_or_default().contains(['\r', '\0', '\u{FEFF}']));
    }

    #[test]
    fn any_text_becomes_plain_words(text in AWKWARD) {
        for word in normalise(&text) {
            let is_unspoken = |c: char| c.is_whitespace() || c.is_ascii_digit() || c.is_ascii_lowercase();
            prop_assert!(!word.is_empty() && !word.contains(is_unspoken), "{word}");
        }
    }

    #[test]
    fn any_text_has_sound_readings(text in AWKWARD) {
        let readings = Readings::of(&text, &Lexicon::default());
        for slot in readings.slots() {
            prop_assert!(text.get(slot.written.clone()).is_some() && !slot.forms[0].is_empty());
        }
        walk(&readings.grammar());
        for words in readings.sentences(4) {
            prop_assert_eq!(readings.nearest(&words), words);
        }
    }

    #[test]
    fn any_accepted_lexicon_is_stored_and_learnt_from(text in AWKWARD, more in AWKWARD) {
        if let Ok(lexicon) = Lexicon::parse(&text) {
            let stored = postcard::to_allocvec(&lexicon).unwrap();
            prop_assert_eq!(&postcard::from_bytes::<Lexicon>(&stored).unwrap(), &lexicon);
            let spelling = GraphemeToPhoneme::from_bytes(&GraphemeToPhoneme::learn(&lexicon).to_bytes()).unwrap();
            for word in normalise_for(&(text + &more), &lexicon) {
                prop_assert!(spelling.pronounce(&word).is_none_or(|phones| !phones.is_empty()));
            }
            prop_assert!(phrase_list(&more, &lexicon).ok().is_none_or(|list| !list.is_empty()));
        }
    }

    #[test]
    fn any_accepted_arpa_file_is_a_sound_automaton(
        changes in vec((any::<Index>(), "a|b|c|<s>|</s>|<unk>|-1e38|98|-inf|0|é|"), 1..4),
    ) {
        let mut fields: Vec<_> = ARPA.split_inclusive([' ', '\n']).map(str::to_owned).collect();
        for (at, new) in changes {
            let field = at.get_mut(&mut fields);
            field.replace_range(..field.len() - 1, &new);
        }
        if let Ok(model) = LanguageModel::parse_arpa(&fields.concat()) {
            walk(&model);
        }
    }

    #[test]
    fn any_accepted_stored_model_is_sound(changes in vec((any::<Index>(), prop_oneof![0..8u8, any::<u8>()]), 1..4)) {
        let lexicon = Lexicon::parse("a x\nab x y\nb y").unwrap();
        let spelling = postcard::to_allocvec(&GraphemeToPhoneme::learn(&lexicon)).unwrap();
        let language = Language { lexicon, model: LanguageModel::parse_arpa(ARPA).unwrap() };
        let language = postcard::to_allocvec(&language).unwrap();
        if let Ok(language) = postcard::from_bytes::<Language>(&damaged(language, &changes)) {
            walk(&language.model);
        }
        let spelling = postcard::from_bytes::<GraphemeToPhoneme>(&damaged(spelling, &changes)).ok();
        if let Some(spelling) = spelling.filter(|spelling| spelling.check().is_ok()) {
            let phones = spelling.pronounce("abba").unwrap_or_default();
            prop_assert!(phones.iter().all(|&phone| usize::from(phone) < spelling.phones().len()));
        }
    }
}
