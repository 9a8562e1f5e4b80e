//! Isolated words, as in Song's task. They are cut from sentences by the unadapted model's forced
//! alignment: those to adapt on from the adaptation set, and those to test on from the test set.

use super::trials::Trials;
use crate::Setup;
use crate::experiment::{Experiment, Run};
use attune_core::adapt::Example;
use attune_core::model::Analysis;
use attune_core::recogniser::{Idiolect, Pipeline, Vocabulary};
use attune_core::score::WordErrors;
use attune_core::search::{Transcript, align};
use attune_core::text::LanguageModel;
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::Utterance;
use rayon::prelude::*;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The paper's vocabulary has this many words, all equally likely.
const VOCABULARY: usize = 452;
/// Shorter words are mostly unstressed, and sound nothing like words that are said alone.
const FEWEST_PHONES: usize = 5;

pub fn test(experiment: &Experiment, mut setup: Setup, runs: &[Run]) -> Result<Trials> {
    let mut speakers: Vec<[Vec<Example>; 2]> = (experiment.speakers().par_iter())
        .map(|speaker| [&speaker.adapt, &speaker.test].map(|said| words_of(&setup, said)))
        .collect();
    let vocabulary = commonest(speakers.iter().flat_map(|[_, test]| test));
    if vocabulary.is_empty() {
        let cause = format!("the test set has no word of {FEWEST_PHONES} phones or more");
        return Err(Error::new(ErrorKind::InvalidOption, cause, "Test on other speech"));
    }
    for [_, test] in &mut speakers {
        test.retain(|word| vocabulary.contains(&word.transcript.words));
    }
    setup.recogniser.set_language_model(LanguageModel::phrases(&vocabulary)?);

    setup.console.begin("Recognising isolated words", runs.len());
    let (mut trials, listener) =
        (Trials::default(), setup.listener(&Vocabulary::Free, &Idiolect::default())?);
    for run in runs {
        let errors = |[adapt, test]: &[Vec<Example>; 2]| {
            let taught = Vec::from_iter(adapt.iter().take(run.amount.sentences()));
            let voice = match run.method {
                Some(it) => it.estimate(setup.recogniser.parts(), &taught, &run.settings)?.voice,
                None => setup.unadapted.clone(),
            };
            let mut listener = listener.clone();
            let mut pipeline = Pipeline::new(&setup.recogniser, &mut listener, &*voice);
            let heard = test.iter().map(|word| {
                WordErrors::between(&word.transcript.words, &pipeline.recognise(&word.clip).words)
            });
            Ok(heard.sum())
        };
        trials.add(run.name(), speakers.par_iter().map(errors).collect::<Result<Vec<_>>>()?);
        setup.console.advance();
    }
    Ok(trials)
}

/// Each long word of the utterances as a clip of its own. It keeps its sentence's normalisation,
/// since one word is too short to show the microphone.
fn words_of(setup: &Setup, utterances: &[&Utterance]) -> Vec<Example> {
    let parts = setup.recogniser.parts();
    let cut = |Example { clip, transcript, alignment, .. }: &Example, at: usize| {
        let variants = &transcript.pronunciations[at];
        if variants[0].len() < FEWEST_PHONES {
            return None;
        }
        let clip = Analysis::from(clip.cepstra().slice(alignment.words[at].clone()));
        let words = vec![transcript.words[at].clone()];
        let word = Transcript { words, pronunciations: vec![variants.clone()] };
        let mut emissions = setup.unadapted.clip_emissions(parts, &clip);
        let alignment = align(&parts.acoustic().hmm, &word, &mut *emissions).ok()?;
        Some(Example::new(clip, word, alignment))
    };
    let mut words = Vec::new();
    for sentence in setup.enrol(utterances, false).iter().flatten() {
        words.extend((0..sentence.transcript.words.len()).filter_map(|at| cut(sentence, at)));
    }
    words
}

/// Each as a phrase of one word.
fn commonest<'a>(words: impl Iterator<Item = &'a Example>) -> Vec<Vec<String>> {
    let mut counts = BTreeMap::<_, usize>::new();
    words.for_each(|word| *counts.entry(&word.transcript.words).or_default() += 1);
    let mut ranked = Vec::from_iter(counts);
    ranked.sort_by_key(|&(_, count)| Reverse(count));
    ranked.into_iter().take(VOCABULARY).map(|(word, _)| word.clone()).collect()
}
