use super::{clips, percent};
use crate::{Setup, Table};
use attune_core::audio::Clip;
use attune_core::model::Analysis;
use attune_core::recogniser::{Idiolect, Vocabulary};
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::Utterance;
use rayon::prelude::*;
use std::path::PathBuf;

const DIGITS: &str = "ZERO OH ONE TWO THREE FOUR FIVE SIX SEVEN EIGHT NINE";

/// The share of each kind of sound that gives any result, as `recognize` hears it without flags.
pub fn measure(
    setup: &Setup,
    utterances: &[Utterance],
    noises: &[PathBuf],
    commands: &[String],
) -> Result<Table> {
    let (recogniser, free) = (&setup.recogniser, setup.free_listener()?);
    let search = |vocabulary| setup.listener(&vocabulary, &Idiolect::default());
    let listeners =
        [search(Vocabulary::Phrases(commands.into()))?, search(Vocabulary::Digits)?, free];
    let noise = |path: &PathBuf| {
        let unreadable = |why| Error::new(ErrorKind::Io, format!("{why}"), "Check the path");
        attune_train::data::protect_input(path);
        let file = std::fs::read(path).map_err(unreadable);
        file.and_then(|file| Clip::decode_sound(&file)).map_err(|error| error.at(path.display()))
    };
    let mut kinds =
        ["commands", "digit strings", "other speech", "noises"].map(|k| (k, Vec::new()));
    kinds[3].1 = noises.iter().map(noise).collect::<Result<_>>()?;
    for (text, samples) in clips(setup, utterances) {
        let words = recogniser.words(text);
        let is_command = commands.iter().any(|command| recogniser.words(command) == words);
        let is_digits = words.iter().all(|word| DIGITS.split(' ').any(|digit| digit == word));
        kinds[if is_command { 0 } else { 2 - usize::from(is_digits) }].1.push(samples);
    }
    let mut table = Table::new(&["Sound", "Clips", "Gives a command %", "Digits %", "Words %"]);
    for (kind, clips) in kinds.into_iter().filter(|(_, clips)| !clips.is_empty()) {
        let clips = Vec::from_iter(clips.into_iter().map(Analysis::new));
        let shares: Vec<_> = (listeners.clone().into_par_iter())
            .map(|mut listener| {
                let mut hear = |clip| setup.pipeline(&mut listener).recognise_all(clip).words;
                percent(&Vec::from_iter(clips.iter().map(&mut hear)), |words| !words.is_empty())
            })
            .collect();
        table.push([kind.into(), clips.len().to_string()].into_iter().chain(shares));
    }
    Ok(table)
}
