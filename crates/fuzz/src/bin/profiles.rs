//! A version 3 profile and a learnt voice, with some bytes changed.
#![no_main]

use attune_core::adapt::LearntVoice;
use attune_core::recogniser::Profile;
use attune_core::store::Stored;
use attune_fuzz::{RECOGNISER, edited};
use std::sync::LazyLock;

const PROFILE: &[u8] = include_bytes!("../../../core/tests/fixtures/version-3.attune-profile");
const VOICE: &[u8] = include_bytes!("../../../core/tests/fixtures/learnt-voice-1.attune");

libfuzzer_sys::fuzz_target!(init: { LazyLock::force(&RECOGNISER); }, |bytes: &[u8]| {
    let edits = bytes.as_chunks().0;
    LearntVoice::from_bytes(&edited(VOICE, edits)).ok();
    if let Ok(profile) = Profile::from_bytes(&edited(PROFILE, edits)) {
        profile.examples(&RECOGNISER).ok();
    }
});
