//! What a list of words is worth: the test set's unknown words, added by spelling alone among others.

use super::percent_of;
use crate::{Setup, Table};
use attune_core::Result;
use attune_core::model::{Analysis, Parts};
use attune_core::recogniser::{Idiolect, OwnWords, Vocabulary};
use attune_core::score::{WordErrors, comparable};
use attune_core::store::Stored;
use attune_core::text::Language;
use attune_train::data::Utterance;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// `count` more unknown words are drawn from `others`, which is a word list or a lexicon.
pub fn measure(setup: &Setup, speech: &[Utterance], others: &str, count: usize) -> Result<Table> {
    let Setup { recogniser, family, .. } = setup;
    let parts = recogniser.parts();
    let part = family.language_part.filter(|part| parts.has(part)).unwrap_or(Parts::LANGUAGE);
    let known = BTreeSet::from_iter(parts.load(part, Language::from_bytes)?.model.words().to_vec());
    // A British spelling of a known word is scored as that word.
    let is_unknown = |word: &String| {
        !known.contains(word)
            && !comparable(std::slice::from_ref(word)).iter().all(|word| known.contains(word))
    };
    let said = speech.iter().flat_map(|utterance| recogniser.words(&utterance.text));
    let unknown = BTreeSet::from_iter(said.filter(is_unknown));
    let others = others.to_uppercase();
    let others = others.lines().filter_map(|line| line.split_whitespace().next()).map(String::from);
    let others = Vec::from_iter(
        others.filter(|word| word.chars().all(char::is_alphabetic) && is_unknown(word)),
    );
    let others = others.iter().step_by((others.len() / count.max(1)).max(1)).take(count);
    let mut words = OwnWords::default();
    unknown.iter().chain(others).try_for_each(|word| words.add_list(&word.to_lowercase()))?;

    let idiolects = [Idiolect::default(), Idiolect::learn(recogniser, family, &[], &words)?];
    let hear = |utterances: &[Utterance]| {
        let search = |idiolect| setup.listener(&Vocabulary::Free, idiolect);
        let mut listeners = [search(&idiolects[0])?, search(&idiolects[1])?];
        let results = setup.read(utterances).map(|(utterance, clip)| {
            let clip = Analysis::new(clip.map_or(Vec::new(), |clip| clip.samples));
            let heard = listeners.each_mut().map(|one| setup.pipeline(one).recognise(&clip).words);
            let errors = heard.each_ref().map(|heard| setup.word_errors(&utterance.text, heard));
            (recogniser.words(&utterance.text), heard, errors)
        });
        Ok(Vec::from_iter(results))
    };
    let share = speech.len().div_ceil(rayon::current_num_threads()).max(1);
    let results = speech.par_chunks(share).map(hear).collect::<Result<Vec<_>>>()?.concat();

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
            percent_of(found, said_count),
            error(&|_| true),
            error(&|said| !said.iter().any(|word| unknown.contains(word))),
        ]);
    }
    Ok(table)
}
