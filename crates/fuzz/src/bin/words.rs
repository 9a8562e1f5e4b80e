//! A list of words as far as their pronunciations, and a text as far as the aligner's grammar.
#![no_main]

use attune_core::adapt::FAMILIES;
use attune_core::recogniser::{Idiolect, OwnWords};
use attune_core::transcribe::Aligner;
use attune_fuzz::RECOGNISER;
use std::sync::LazyLock;

libfuzzer_sys::fuzz_target!(init: { LazyLock::force(&RECOGNISER); }, |text: &str| {
    let mut words = OwnWords::default();
    words.add_list(text).ok();
    let idiolect = Idiolect::learn(&RECOGNISER, FAMILIES[0], &[], &words).unwrap();
    Aligner::new(&RECOGNISER, text, &idiolect).map(Aligner::finish).ok();
});
