//! The stored language models have no obscenities, which a misrecognition must not put in anyone's
//! mouth. A family that seldom errs is given the common ones, so that it can write what was said.

use attune_text::LanguageModel;

/// In ROT13, so that nobody has to read them.
const WORDS: &str = "SHPX SHPXF SHPXRQ SHPXRE SHPXVAT ZBGURESHPXRE FUVG FUVGGL OHYYFUVG CVFF \
                     CVFFRQ NFF NFFUBYR ONFGNEQ OVGPU QVPXURNQ JNAXRE";
/// Low enough that a word which merely sounds alike wins.
const PROBABILITY: f32 = 1e-4;

pub(crate) fn admitted_to(model: LanguageModel) -> LanguageModel {
    let rot13 = |letter: u8| char::from(b'A' + (letter - b'A' + 13) % 26);
    let words = WORDS.split(' ').map(|word| word.bytes().map(rot13).collect());
    model.with_words(&Vec::from_iter(words), PROBABILITY)
}
