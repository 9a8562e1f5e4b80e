use super::percent;
use crate::experiment::{Experiment, TestSpeaker, UNADAPTED};
use crate::{Setup, Table};
use attune_core::adapt::Settings;
use attune_core::model::{Analysis, Voice};
use attune_core::recogniser::{Idiolect, OwnWords, Pipeline, Vocabulary};
use attune_core::{Error, ErrorKind, Result};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::sync::Arc;

struct Trial {
    /// Whether the right phrase was chosen from a list that has it, or `None` if it was rejected.
    listed: Option<bool>,
    /// Whether any phrase was chosen: with the sentence replaced by another, with an ending that
    /// was not said, with one word swapped, and without its opening.
    false_accepts: [bool; 4],
}

/// The sentence with the last two words of `other` added, with its middle long word swapped for the
/// last long word of `other` that it lacks, and without its words up to the first long one.
fn near_misses(words: &[String], other: &[String]) -> [String; 3] {
    let is_long = |word: &String| word.len() > 2;
    let long = Vec::from_iter((0..words.len()).filter(|&at| is_long(&words[at])));
    let foreign = other.iter().rfind(|word| is_long(word) && !words.contains(word));
    let mut swapped = words.to_vec();
    if let Some(word) = swapped.get_mut(long.get(long.len() / 2).copied().unwrap_or(0)) {
        *word = foreign.map_or("YELLOW", String::as_str).into();
    }
    let longer = [words, &other[other.len().saturating_sub(2)..]].concat();
    // A sentence of one word has nothing to lose, so it is swapped here too.
    let opening = long.first().map_or(1, |at| at + 1).min(words.len().saturating_sub(1));
    let shorter = if opening == 0 { &swapped } else { &words[opening..] };
    [longer.join(" "), swapped.join(" "), shorter.join(" ")]
}

/// Each utterance is tried against five lists. One has its own sentence and those that follow it in
/// alphabetical order, which begin most alike. One has only those that follow. Three have a near miss.
pub fn measure(setup: &Setup, speech: &Experiment, sentences: usize, size: usize) -> Result<Table> {
    let Setup { recogniser, family, unadapted, .. } = setup;
    let texts = Vec::from_iter(BTreeSet::from_iter(speech.test.iter().map(|one| &one.text)));
    if texts.len() <= size {
        let cause = format!("the test set has only {} different sentences", texts.len());
        let remedy = "Ask for fewer --phrases than that";
        return Err(Error::new(ErrorKind::InvalidOption, cause, remedy));
    }
    let (method, parts) = (family.methods.first(), recogniser.parts());
    let try_speaker = |speaker: &TestSpeaker| -> Result<Vec<Vec<Trial>>> {
        let mut voices = vec![(unadapted.clone(), Idiolect::default())];
        if let Some(method) = method {
            let first = &speaker.adapt[..sentences.min(speaker.adapt.len())];
            let sentences = setup.enrol(first, false);
            let sentences = Vec::from_iter(sentences.iter().flatten());
            voices.push((
                method.estimate(parts, &sentences, &Settings::default())?.voice,
                Idiolect::learn(recogniser, family, &sentences, &OwnWords::default())?,
            ));
        }
        let mut trials = Vec::new();
        for (utterance, clip) in setup.read(speaker.test.iter().copied()) {
            let Some(clip) = clip else { continue };
            let clip = Analysis::new(clip.samples);
            let own = texts.partition_point(|text| **text < utterance.text);
            let list = |first: usize| {
                Vec::from_iter(texts.iter().cycle().skip(first).take(size).map(ToString::to_string))
            };
            let other = recogniser.words(texts[(own + texts.len() / 2) % texts.len()]);
            let [longer, swapped, shorter] =
                near_misses(&recogniser.words(&utterance.text), &other);
            let lists = [list(own), list(own + 1), vec![longer], vec![swapped], vec![shorter]]
                .map(Vocabulary::Phrases);
            let trial = |(voice, idiolect): &(Arc<dyn Voice>, Idiolect)| {
                let [with, wrong @ ..] = lists.each_ref().map(|list| -> Result<_> {
                    let mut search = setup.listener(list, idiolect)?;
                    Ok(Pipeline::new(recogniser, &mut search, &**voice).recognise(&clip).phrase)
                });
                let [other, longer, swapped, shorter] = wrong;
                Ok(Trial {
                    listed: with?.map(|phrase| phrase == 0),
                    false_accepts: [other?, longer?, swapped?, shorter?]
                        .map(|phrase| phrase.is_some()),
                })
            };
            trials.push(voices.iter().map(trial).collect::<Result<_>>()?);
        }
        Ok(trials)
    };
    let by_speaker: Vec<_> =
        speech.speakers().par_iter().map(try_speaker).collect::<Result<_>>()?;
    let trials: Vec<_> = by_speaker.into_iter().flatten().collect();
    let mut table = Table::new(&[
        "Method",
        "Utterances",
        "Correct %",
        "Wrong phrase %",
        "Rejected %",
        "False accepts %",
        "Unsaid endings %",
        "Swapped words %",
        "Leading words %",
    ]);
    for (voice, name) in [UNADAPTED].into_iter().chain(method.map(|method| method.name)).enumerate()
    {
        let listed = [Some(true), Some(false), None]
            .map(|outcome| percent(&trials, |trial| trial[voice].listed == outcome));
        let wrong = [0, 1, 2, 3].map(|at| percent(&trials, |trial| trial[voice].false_accepts[at]));
        table.push([name.into(), trials.len().to_string()].into_iter().chain(listed).chain(wrong));
    }
    Ok(table)
}
