//! SubRip and WebVTT, read, retimed and written, and spoken words as they are written.
#![no_main]

use attune_core::text::inverse_normalisation::tokens;
use attune_core::text::subtitles::{Dialect, Subtitles};
use attune_core::transcribe::{AlignedWord, Format};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(Some(subtitles)) = Subtitles::parse(text) {
        subtitles.cues.iter().for_each(|cue| drop(cue.text()));
        subtitles.write(Dialect::SubRip);
        AlignedWord::subtitles(&[], text, Format::Vtt);
    }
    let words = Vec::from_iter(text.split_whitespace());
    assert!(tokens(&words, &[]).into_iter().flat_map(|token| token.spoken).eq(0..words.len()));
});
