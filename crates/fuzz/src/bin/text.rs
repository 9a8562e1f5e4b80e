//! Text decoding, normalisation, lexicons, phrase lists and ARPA models.
#![no_main]

use attune_core::store::Stored;
use attune_core::text::{self, Language, LanguageModel, Lexicon};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = text::decode(bytes) else { return };
    let lexicon = Lexicon::parse(&text).unwrap_or_default();
    assert!(text::normalise_for(&text, &lexicon).iter().all(|word| !word.is_empty()));
    text::phrase_list(&text, &lexicon).ok();
    if let Ok(model) = LanguageModel::parse_arpa(&text) {
        assert!(!model.end_log_prob(model.start()).is_nan());
        let words = model.words().len();
        let stored = Language::from_bytes(&Language { lexicon, model }.to_bytes());
        assert_eq!(stored.map(|language| language.model.words().len()), Ok(words));
    }
});
