//! One of the papers' comparisons, on the visitor's takes.

use super::curves::splits;
use super::folds::Fold;
use super::survey::Survey;
use super::trial::{self, Trials, per_frame, pooled};
use crate::recipe::Recipe;
use attune_core::adapt::FAMILIES;
use attune_messages::{ArmResult, Experiment, ExperimentResult, TakeId};

/// Both arms' likelihoods are asked for before any recognition, so that a slider answers at once.
pub fn run(
    survey: &mut Survey,
    experiment: &Experiment,
    texts: &[Vec<TakeId>],
) -> Option<ExperimentResult> {
    let (folds, ids, most_sentences @ 1..) = splits(texts) else { return None };
    let sentences = experiment.sentences.clamp(1, most_sentences);
    let stock = Recipe::unadapted(FAMILIES[0].name);
    let recipes = experiment.arms.each_ref().map(|(method, settings)| {
        let recipe = |fold: &Fold| {
            Recipe::supervised(method, *settings, fold.learn_from[..sentences].into())
        };
        Vec::from_iter(folds.iter().map(recipe))
    });
    let mut arms = recipes.each_ref().map(|recipes| {
        let [mut held_out, mut training] = [const { Vec::new() }; 2];
        for (recipe, fold) in recipes.iter().zip(&folds) {
            let mut pair = |&id: &TakeId| {
                survey.log_likelihoods(&stock, id).zip(survey.log_likelihoods(recipe, id))
            };
            held_out.extend(fold.test_on.iter().map(&mut pair));
            training.extend(recipe.takes.iter().map(&mut pair));
        }
        let adaptation = survey.adaptation(&recipes[0]);
        let (held_out_gain, training_gain) = (gain(held_out), gain(training));
        ArmResult { held_out_gain, training_gain, tally: None, adaptation }
    });
    let complete = |trials: &Trials| trials.len() == ids.len();
    let trials = recipes.each_ref().map(|recipes| {
        let tests = recipes.iter().zip(&folds);
        let trials = tests.flat_map(|(recipe, fold)| survey.trials(recipe, &fold.test_on));
        Some(trials.collect()).filter(complete)
    });
    for (arm, trials) in arms.iter_mut().zip(&trials) {
        arm.tally = trials.as_ref().map(pooled);
    }
    let [first, second] = trials;
    Some(ExperimentResult {
        asked: experiment.clone(),
        sentences,
        most_sentences,
        stock: Some(survey.trials(&stock, &ids)).filter(complete).as_ref().map(pooled),
        arms,
        difference: second.zip(first).and_then(|(from, to)| trial::compare(&from, &to)),
        problem: survey.problem.take(),
    })
}

/// The gain per frame, or `None` until every take has its log-likelihoods before and after.
fn gain(takes: Vec<Option<(&[f32], &[f32])>>) -> Option<f32> {
    let (before, after): (Vec<_>, Vec<_>) = takes.into_iter().collect::<Option<_>>()?;
    (!before.is_empty()).then(|| per_frame(after) - per_frame(before))
}
