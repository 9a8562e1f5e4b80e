//! Data directories, and Sphinx binary language models.
#![no_main]

use attune_core::text::Lexicon;
use attune_train::{data, language};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let write = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).expect("room to write")
    };
    let files = ["wav.scp", "text", "utt2spk", "segments"];
    files
        .iter()
        .zip(bytes.split(|&byte| byte == b'\x0c'))
        .for_each(|(name, bytes)| write(name, bytes));
    data::read_dir(folder.path()).ok();
    data::read_dir_untranscribed(folder.path()).ok();
    write("model.bin", &[b"Trie Language Model", bytes].concat());
    let lexicon = Lexicon::parse("A AH").expect("a lexicon");
    language::build(&folder.path().join("model.bin"), &lexicon, language::Options::default()).ok();
});
