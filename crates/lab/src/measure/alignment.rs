use super::{clips, percent};
use crate::{Setup, Table};
use attune_core::transcribe::{Aligner, Segmenter};
use attune_core::{Result, SAMPLE_RATE};
use attune_train::data::Utterance;
use std::ops::Range;

/// Of every so many utterances, one is missing from the text, one from the audio, and one has a
/// word more in the text.
const CYCLE: usize = 8;
const KINDS: [&str; 3] = ["said", "of an unread sentence", "added to a sentence"];

/// The utterances are joined into one chapter, and aligned with a faulty text of it.
pub fn measure(setup: &Setup, utterances: &[Utterance]) -> Result<Table> {
    let Setup { recogniser, unadapted, .. } = setup;
    let (mut audio, mut text) = (Vec::new(), Vec::<(String, usize, Range<f64>)>::new());
    let seconds = |audio: &[f32]| audio.len() as f64 / f64::from(SAMPLE_RATE);
    for (number, (sentence, samples)) in clips(setup, utterances).into_iter().enumerate() {
        let (start, is_unread) = (seconds(&audio), number % CYCLE == 3);
        audio.extend(if is_unread { Vec::new() } else { samples });
        let time = start..seconds(&audio);
        let words = recogniser.words(sentence).into_iter().filter(|_| number % CYCLE != 0);
        let mut words = Vec::from_iter(words.map(|word| (word, is_unread.into(), time.clone())));
        if let Some((other, ..)) = text.iter().rfind(|(word, ..)| word.len() > 3) {
            let added = (number % CYCLE == 6).then(|| (other.clone(), 2, time));
            words.splice(words.len() / 2..words.len() / 2, added);
        }
        text.extend(words);
    }
    let script = Vec::from_iter(text.iter().map(|word| &*word.0)).join("\n");
    let mut aligner = Aligner::new(recogniser, &script, &Default::default())?;
    Segmenter::new().cut(&audio).for_each(|utterance| aligner.push(&**unadapted, &utterance));
    let aligned = aligner.finish();
    let mut table =
        Table::new(&["Words", "Count", "In their sentence %", "Elsewhere %", "Marked not said %"]);
    for (kind, name) in KINDS.into_iter().enumerate() {
        let own = text.iter().zip(&aligned).filter(|((_, own, _), _)| *own == kind);
        let places = Vec::from_iter(own.map(|((.., sentence), word)| {
            word.time().map(|time| sentence.contains(&time.start.midpoint(time.end)))
        }));
        let shares = [Some(true), Some(false), None].map(|p| percent(&places, |place| *place == p));
        table.push([name.into(), places.len().to_string()].into_iter().chain(shares));
    }
    Ok(table)
}
