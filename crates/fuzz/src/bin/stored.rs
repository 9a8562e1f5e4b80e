//! Stored files whose checksum is right and whose contents are anything at all.
#![no_main]

use attune_core::model::{AcousticModel, GmmScorer};
use attune_core::neural::{EncoderFile, HeadFile};
use attune_core::recogniser::Profile;
use attune_core::store::Stored;
use attune_core::text::{GraphemeToPhoneme, Language};
use serde::ser::SerializeTuple;
use serde::{Deserialize, Serialize, Serializer};

const KINDS: [&str; 6] = [
    "acoustic model",
    Profile::KIND,
    Language::KIND,
    GraphemeToPhoneme::KIND,
    EncoderFile::KIND,
    HeadFile::KIND,
];

/// Bytes that become the body of a file of one of the [`KINDS`], as they are.
#[derive(Deserialize)]
struct Body<const KIND: usize>(Vec<u8>);

impl<const KIND: usize> Serialize for Body<KIND> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut tuple = serializer.serialize_tuple(self.0.len())?;
        self.0.iter().try_for_each(|byte| tuple.serialize_element(byte))?;
        tuple.end()
    }
}

impl<const KIND: usize> Stored for Body<KIND> {
    const KIND: &'static str = KINDS[KIND];
    const VERSION: u16 = 1;

    fn check(&self) -> Result<(), String> {
        Ok(())
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    Profile::from_bytes(bytes).ok();
    if let Ok(model) = AcousticModel::from_bytes(&Body::<0>(bytes.into()).to_bytes()) {
        GmmScorer::new(&model.gmm);
    }
    Profile::from_bytes(&Body::<1>(bytes.into()).to_bytes()).ok();
    if let Ok(Language { model, .. }) = Language::from_bytes(&Body::<2>(bytes.into()).to_bytes()) {
        model.sentence_log_prob(&Vec::from_iter(0..model.words().len() as u32));
    }
    if let Ok(spelling) = GraphemeToPhoneme::from_bytes(&Body::<3>(bytes.into()).to_bytes()) {
        spelling.pronounce("ABBA");
    }
    EncoderFile::from_bytes(&Body::<4>(bytes.into()).to_bytes()).ok();
    HeadFile::from_bytes(&Body::<5>(bytes.into()).to_bytes()).ok();
});
