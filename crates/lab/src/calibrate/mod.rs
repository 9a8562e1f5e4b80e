//! Fits a family's confidences, and the joint family's weights, on transcribed speech.

mod confidence;
mod rescoring;

use crate::{Setup, Table, scored_form};
use attune_core::calibration::{Calibration, Observation, UNCALIBRATED};
use attune_core::model::Analysis;
use attune_core::recogniser::Listener;
use attune_core::score::{Edit, align_words};
use attune_core::text::is_filled_pause;
use attune_core::transcribe::Contexts;
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::Utterance;
use confidence::JudgedWord;
use rayon::prelude::*;
use rescoring::JudgedChoice;

/// With fewer words than this, the fit would mostly follow chance.
const LEAST_WORDS: usize = 200;

/// What the recogniser weighed in some speech, beside what was right.
#[derive(Default)]
struct Judged {
    used: Option<(String, Calibration)>,
    words: Vec<JudgedWord>,
    choices: Vec<JudgedChoice>,
}

/// The name and the weights of the new calibration, and how it compares with the old one.
pub fn fit(setup: &Setup, utterances: &[Utterance]) -> Result<(String, Calibration, Table)> {
    let listener = setup.free_listener()?;
    setup.console.begin("Recognising", utterances.len());
    let mut listeners = vec![listener; rayon::current_num_threads()];
    let threads = listeners.len();
    let of_share = |(first, listener): (usize, &mut Listener)| {
        let recordings = setup.read(utterances.iter().skip(first).step_by(threads));
        let judged = recordings.filter_map(|(utterance, clip)| {
            setup.console.advance();
            Some(judge(setup, listener, &utterance.text, &clip?.samples))
        });
        Vec::from_iter(judged)
    };
    let mut all = Judged::default();
    for one in listeners.par_iter_mut().enumerate().flat_map_iter(of_share).collect::<Vec<_>>() {
        all.used = all.used.or(one.used);
        all.words.extend(one.words);
        all.choices.extend(one.choices);
    }
    let Some((name, old)) = all.used.filter(|_| all.words.len() >= LEAST_WORDS) else {
        let cause = format!("only {} words were recognised", all.words.len());
        let remedy = format!(
            "Give at least {LEAST_WORDS}, and better half an hour of several kinds of speech"
        );
        return Err(Error::new(ErrorKind::NoSpeech, cause, remedy));
    };

    let mut table = Table::new(&["On the speech that it was fitted on", "Before", "After"]);
    let mut row = |name: &str, [old, new]: [f64; 2]| {
        table.push([name.into(), format!("{old:.3}"), format!("{new:.3}")]);
    };
    let confidence = confidence::fit(&all.words, &old.confidence);
    row(
        "Cross-entropy of the confidences",
        [old.confidence, confidence]
            .map(|it| confidence::loss(&all.words, &it).0 / all.words.len() as f64),
    );
    let rescoring = (!all.choices.is_empty()).then(|| {
        let old = old.rescoring.unwrap_or(UNCALIBRATED);
        let new = rescoring::fit(&all.choices, &old);
        row(
            "Errors that edits are expected to remove",
            [old, new].map(|it| -rescoring::risk(&all.choices, &it).0),
        );
        new
    });
    Ok((name, Calibration { confidence, rescoring }, table))
}

/// Hears a recording as `transcribe` does, and gives each window its part of the text.
fn judge(setup: &Setup, listener: &mut Listener, text: &str, samples: &[f32]) -> Judged {
    let (mut contexts, windows) = (Contexts::default(), listener.segmenter().cut(samples));
    let mut observed = Vec::from_iter(windows.map(|window| {
        let clip = Analysis::new(window.condensed());
        setup.pipeline(listener).observe(&clip, contexts.of_next_utterance())
    }));
    observed.iter_mut().for_each(|one| one.words.retain(|(word, _)| !is_filled_pause(word)));
    let heard =
        Vec::from_iter(observed.iter().flat_map(|one| &one.words).map(|(word, _)| word.clone()));
    let said = scored_form(&setup.reference(text, &heard));
    let mut steps = align_words(&said, &scored_form(&heard)).into_iter().peekable();
    let (mut judged, mut said) = (Judged::default(), &said[..]);
    for Observation { name, calibration, choices, words } in observed {
        let mut used = 0;
        for (_, predictors) in words {
            used += std::iter::from_fn(|| steps.next_if_eq(&Edit::Deletion)).count();
            let step = steps.next();
            used += usize::from(step != Some(Edit::Insertion));
            judged.words.push(JudgedWord { predictors, is_right: step == Some(Edit::Correct) });
        }
        used += std::iter::from_fn(|| steps.next_if_eq(&Edit::Deletion)).count();
        let own = said.split_off(..used).unwrap_or_default();
        judged.choices.extend(choices.iter().map(|choice| JudgedChoice::new(choice, own)));
        judged.used = Some((name, calibration));
    }
    judged
}

/// The weights that minimise a loss, less a Gaussian prior of this `precision` around `usual`.
fn minimise_near<const N: usize>(
    usual: &[f32; N],
    precision: f32,
    loss: impl Fn(&[f32; N]) -> (f64, [f32; N]),
) -> [f32; N] {
    const STEPS: usize = 100;
    let start = nalgebra::DMatrix::from_column_slice(N, 1, usual);
    let found = attune_core::calibration::minimise(start.clone(), STEPS, |point| {
        let ((value, gradient), offset) =
            (loss(&std::array::from_fn(|at| point[at])), point - &start);
        let penalty = f64::from(0.5 * precision * offset.norm_squared());
        (
            value + penalty,
            nalgebra::DMatrix::from_column_slice(N, 1, &gradient) + offset * precision,
        )
    });
    std::array::from_fn(|at| found[at])
}

fn dot(weights: &[f32], predictors: &[f32]) -> f64 {
    weights.iter().zip(predictors).map(|(weight, x)| f64::from(weight * x)).sum()
}
