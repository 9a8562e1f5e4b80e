//! SPHERE with Shorten, MPEG streams, and the flags, stamps and edit lists of MP4 and Matroska.
#![no_main]

use attune_core::audio::Reader;
use std::io::Cursor;
use std::panic;

/// Shorten can say hours of silence in a few bytes.
const MOST_BLOCKS: usize = 3;

libfuzzer_sys::fuzz_target!(
    init: {
        // A library's panic is caught and reported as a damaged file; only ours is a finding.
        let abort = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if info.location().is_some_and(|place| place.file().starts_with("crates/")) {
                abort(info);
            }
        }));
    },
    |bytes: &[u8]| {
        let Ok(mut reader) = Reader::open(Cursor::new(bytes)) else { return };
        for _ in 0..MOST_BLOCKS {
            let Ok(Some(block)) = reader.next_block() else { break };
            assert!(block.iter().all(|sample| sample.is_finite()));
            assert!((0.0..=1.0).contains(&reader.progress()));
        }
    }
);
