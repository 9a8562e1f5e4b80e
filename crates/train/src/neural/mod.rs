//! Trains the neural family's head: the frozen encoder hears the corpus once, the acoustic model
//! says which tied state each frame is in, and the head learns to tell that from the encoding.

mod encoded;
mod hearing;
mod learn;
mod realign;
mod speakers;

use crate::augment::Sounds;
use crate::corpus::transcribe;
use crate::data::Utterance;
use crate::speakers::LEAST_SPEAKERS;
use crate::training::learn_spelling;
use crate::{Checkpoints, PartFiles, Progress};
use attune_core::Result;
use attune_core::model::Parts;
use attune_core::neural::{HeadFile, ModesFile, encoder_of};
use attune_core::search::{Pronouncer, Transcript};
use attune_core::store::Stored;
use attune_core::text::{GraphemeToPhoneme, Lexicon};

/// The head reads the output of this many of the encoder's last blocks.
const TAPPED_BLOCKS: usize = 3;
/// The speaker bases use this many words of each speaker, which is about what a visitor reads.
const WORDS_A_SPEAKER: usize = 130;

/// `parts` holds the acoustic model and the encoder. Without `sounds`, the speech is used only as
/// recorded. The result is the same on any number of cores.
pub fn train(
    parts: &Parts,
    utterances: &[Utterance],
    lexicon: &Lexicon,
    sounds: Option<&Sounds>,
    checkpoints: &Checkpoints,
    progress: &dyn Progress,
) -> Result<PartFiles> {
    let encoder = encoder_of(parts)?;
    let tapped = Vec::from_iter(encoder.depth().saturating_sub(TAPPED_BLOCKS)..encoder.depth());
    let people = people(parts, utterances, lexicon, checkpoints, progress)?;
    let hearing = hearing::Hearing { parts, encoder: &encoder, tapped: &tapped, sounds };
    let mut clips = hearing.all(&people, checkpoints, progress)?;
    let weights = learn::head(&mut clips, tapped, &parts.acoustic().hmm, progress);
    Ok(vec![(HeadFile::PART, HeadFile::new(parts, &encoder, &weights).to_bytes())])
}

/// The speaker bases of the head in `parts`. With too few speakers there are none.
pub fn train_bases(
    parts: &Parts,
    utterances: &[Utterance],
    lexicon: &Lexicon,
    checkpoints: &Checkpoints,
    progress: &dyn Progress,
) -> Result<PartFiles> {
    let encoder = encoder_of(parts)?;
    let head =
        parts.load(HeadFile::PART, |file| HeadFile::from_bytes(file)?.unpack(parts, &encoder))?;
    let mut people = people(parts, utterances, lexicon, checkpoints, progress)?;
    if people.len() < LEAST_SPEAKERS {
        return Ok(Vec::new());
    }
    for said in &mut people {
        let mut words = 0;
        said.retain(|(_, text)| {
            words += text.words.len();
            words - text.words.len() < WORDS_A_SPEAKER
        });
    }
    let hearing = hearing::Hearing { parts, encoder: &encoder, tapped: &head.tapped, sounds: None };
    let clips = hearing.all(&people, checkpoints, progress)?;
    let bases = speakers::bases(clips, &head, &parts.acoustic().hmm, progress);
    let file = |[states, dimensions]: [_; 2]| {
        Ok((ModesFile::PART, ModesFile::file(parts, &states, &dimensions)?))
    };
    bases.into_iter().map(file).collect()
}

fn people<'a>(
    parts: &Parts,
    utterances: &'a [Utterance],
    lexicon: &Lexicon,
    checkpoints: &Checkpoints,
    progress: &dyn Progress,
) -> Result<Vec<Vec<(&'a Utterance, Transcript)>>> {
    let spelling = GraphemeToPhoneme::from_bytes(&learn_spelling(lexicon, checkpoints, progress)?)?;
    let pronouncer = Pronouncer::new(parts.acoustic().hmm.phones(), lexicon, Some(&spelling));
    Ok(transcribe(utterances, lexicon, &pronouncer, progress))
}
