use super::{SpeechArgs, percent};
use crate::output::Table;
use attune_core::adapt::Family;
use attune_core::audio::Clip;
use attune_core::model::Analysis;
use attune_core::recogniser::{Pipeline, Vocabulary};
use attune_core::{Error, ErrorKind, Result};
use rayon::prelude::*;
use std::path::PathBuf;

const DIGITS: &str = "ZERO OH ONE TWO THREE FOUR FIVE SIX SEVEN EIGHT NINE";

#[derive(clap::Args)]
pub struct Args {
    /// Audio files that hold no speech
    #[arg(long, value_name = "FILE", num_args = 1..)]
    noises: Vec<PathBuf>,
    /// The commands to listen for
    #[arg(
        long,
        value_name = "A,B",
        value_delimiter = ',',
        default_value = "yes,no,stop,go,up,down"
    )]
    commands: Vec<String>,
    #[command(flatten)]
    speech: SpeechArgs,
}

/// The share of each kind of sound that gives any result, as `recognize` hears it without flags.
pub fn measure(args: &Args) -> Result<Table> {
    let (recogniser, voice, free) = args.speech.engine()?;
    let family = Family::named(&args.speech.family)?;
    let search = |vocabulary| args.speech.data.model.search(&recogniser, family, &vocabulary);
    let listeners =
        [search(Vocabulary::Phrases(args.commands.clone()))?, search(Vocabulary::Digits)?, free];
    let noise = |path: &PathBuf| {
        let unreadable = |why| Error::new(ErrorKind::Io, format!("{why}"), "Check the path");
        let file = std::fs::read(path).map_err(unreadable);
        file.and_then(|file| Clip::decode_sound(&file)).map_err(|error| error.at(path.display()))
    };
    let mut kinds =
        ["commands", "digit strings", "other speech", "noises"].map(|k| (k, Vec::new()));
    kinds[3].1 = args.noises.iter().map(noise).collect::<Result<_>>()?;
    for (text, samples) in args.speech.clips()? {
        let words = recogniser.words(&text);
        let is_command = args.commands.iter().any(|command| recogniser.words(command) == words);
        let is_digits = words.iter().all(|word| DIGITS.split(' ').any(|digit| digit == word));
        kinds[if is_command { 0 } else { 2 - usize::from(is_digits) }].1.push(samples);
    }
    let mut table = Table::new(&["Sound", "Clips", "Gives a command %", "Digits %", "Words %"]);
    for (kind, clips) in kinds.into_iter().filter(|(_, clips)| !clips.is_empty()) {
        let clips = Vec::from_iter(clips.into_iter().map(Analysis::new));
        let shares: Vec<_> = (listeners.clone().into_par_iter())
            .map(|mut listener| {
                let mut hear = |clip| {
                    Pipeline::new(&recogniser, &mut listener, &*voice).recognise_all(clip).words
                };
                percent(&Vec::from_iter(clips.iter().map(&mut hear)), |words| !words.is_empty())
            })
            .collect();
        table.push([kind.into(), clips.len().to_string()].into_iter().chain(shares));
    }
    Ok(table)
}
