//! What a list of words is worth: the test set's unknown words, added by spelling alone among others.

use super::references;
use crate::console;
use crate::options::ModelArgs;
use crate::output::Table;
use attune_core::Result;
use attune_core::adapt::Family;
use attune_core::model::{Analysis, Parts};
use attune_core::recogniser::{Idiolect, OwnWords, Pipeline, Vocabulary};
use attune_core::score::{WordErrors, comparable};
use attune_core::store::Stored;
use attune_core::text::Language;
use attune_train::data::{Utterance, read_dir, read_text};
use attune_train::read_clips;
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// Kaldi data directories or LibriSpeech folders
    #[arg(long, value_name = "DIR", required = true, num_args = 1..)]
    data: Vec<PathBuf>,
    /// A word list or lexicon, to draw the other unknown words from
    #[arg(long, value_name = "FILE")]
    others: PathBuf,
    /// How many of those to add
    #[arg(long, value_name = "N", default_value_t = 200)]
    count: usize,
    /// The model family: gmm, sgmm, psm or neural
    #[arg(long, default_value = "gmm")]
    family: String,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn measure(args: &Args) -> Result<Table> {
    let family = Family::named(&args.family)?;
    let recogniser = args.model.recogniser_for(family)?;
    let parts = recogniser.parts();
    let part = family.language_part.filter(|part| parts.has(part)).unwrap_or(Parts::LANGUAGE);
    let known = BTreeSet::from_iter(parts.load(part, Language::from_bytes)?.model.words().to_vec());
    // A British spelling of a known word is scored as that word.
    let is_unknown = |word: &String| {
        !known.contains(word)
            && !comparable(std::slice::from_ref(word)).iter().all(|word| known.contains(word))
    };
    let utterances =
        args.data.iter().map(|dir| read_dir(dir)).collect::<Result<Vec<_>>>()?.concat();
    let said = utterances.iter().flat_map(|utterance| recogniser.words(&utterance.text));
    let unknown = BTreeSet::from_iter(said.filter(is_unknown));
    let others = read_text(&args.others)?.to_uppercase();
    let others = others.lines().filter_map(|line| line.split_whitespace().next()).map(String::from);
    let others = Vec::from_iter(
        others.filter(|word| word.chars().all(char::is_alphabetic) && is_unknown(word)),
    );
    let others = others.iter().step_by((others.len() / args.count.max(1)).max(1)).take(args.count);
    let mut words = OwnWords::default();
    unknown.iter().chain(others).try_for_each(|word| words.add_list(&word.to_lowercase()))?;

    let idiolects = [Idiolect::default(), Idiolect::learn(&recogniser, family, &[], &words)?];
    let voice = family.unadapted(parts)?;
    let hear = |utterances: &[Utterance]| {
        let search =
            |idiolect| args.model.personal_search(&recogniser, family, &Vocabulary::Free, idiolect);
        let mut listeners = [search(&idiolects[0])?, search(&idiolects[1])?];
        let results = utterances.iter().zip(read_clips(utterances)).map(|(utterance, clip)| {
            let clip = Analysis::new(
                console::usable(clip, &utterance.id).map_or(Vec::new(), |clip| clip.samples),
            );
            let heard = listeners.each_mut().map(|listener| {
                Pipeline::new(&recogniser, listener, &*voice).recognise(&clip).words
            });
            let errors = heard.each_ref().map(|heard| {
                let said = references(&recogniser, &utterance.text, heard);
                WordErrors::between(&said, &comparable(heard))
            });
            (recogniser.words(&utterance.text), heard, errors)
        });
        Ok(Vec::from_iter(results))
    };
    let share = utterances.len().div_ceil(rayon::current_num_threads()).max(1);
    let results = utterances.par_chunks(share).map(hear).collect::<Result<Vec<_>>>()?.concat();

    let mut table = Table::new(&[
        "Words added",
        "Unknown words said",
        "Recognised %",
        "Word error %",
        "Word error of the other sentences %",
    ]);
    for (at, added) in [0, words.list().lines().count()].into_iter().enumerate() {
        let (mut said_count, mut found) = (0, 0);
        for (said, heard, _) in &results {
            for word in BTreeSet::from_iter(said).into_iter().filter(|word| unknown.contains(*word))
            {
                let [said, heard] =
                    [said, &heard[at]].map(|words| words.iter().filter(|&own| own == word).count());
                (said_count, found) = (said_count + said, found + said.min(heard));
            }
        }
        let error = |counts: &dyn Fn(&[String]) -> bool| {
            let errors = results.iter().filter(|(said, ..)| counts(said)).map(|(.., e)| e[at]);
            format!("{:.2}", errors.sum::<WordErrors>().percent())
        };
        table.push([
            added.to_string(),
            said_count.to_string(),
            format!("{:.1}", 100.0 * found as f64 / said_count.max(1) as f64),
            error(&|_| true),
            error(&|said| !said.iter().any(|word| unknown.contains(word))),
        ]);
    }
    Ok(table)
}
