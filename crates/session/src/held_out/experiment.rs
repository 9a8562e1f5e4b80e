//! One of the papers' comparisons, on the visitor's takes.

use super::Fold;
use super::curves::{sizes_up_to, splits};
use super::scores::{self, Scores, per_frame, pooled};
use super::survey::Survey;
use crate::recipe::Recipe;
use attune_messages::{ArmResult, Experiment, ExperimentResult, MethodId, Settings, TakeId};

/// One system's recipe for each fold.
struct Arm<'a>(Vec<(Recipe, &'a Fold)>);

/// Both arms' likelihoods are asked for before any recognition, so that a slider answers at once.
pub fn run(
    survey: &mut Survey,
    experiment: &Experiment,
    texts: &[Vec<TakeId>],
) -> Option<ExperimentResult> {
    let (folds, ids, most_sentences @ 1..) = splits(texts) else { return None };
    let sentences = experiment.sentences.clamp(1, most_sentences);
    let arms = experiment.arms.each_ref().map(|system| Arm::new(system, &folds, sentences));
    let mut results = arms.each_ref().map(|arm| ArmResult {
        held_out_gain: arm.gain(survey, |_, fold| &fold.test_on),
        training_gain: arm.gain(survey, |recipe, _| &recipe.takes),
        adaptation: survey.adaptation(&arm.0[0].0),
        ..ArmResult::default()
    });
    let complete = |scores: &Scores| scores.len() == ids.len();
    let scores = arms.each_ref().map(|arm| {
        let scores = arm.0.iter().flat_map(|(recipe, fold)| survey.scores(recipe, &fold.test_on));
        Some(scores.collect()).filter(complete)
    });
    let stock = survey.scores(&Recipe::unadapted(&experiment.arms[0].0.family), &ids);
    for ((result, scores), system) in results.iter_mut().zip(&scores).zip(&experiment.arms) {
        result.tally = scores.as_ref().map(pooled);
        let point = |size| {
            Some((size, Arm::new(system, &folds, size).gain(survey, |_, fold| &fold.test_on)?))
        };
        result.curve = sizes_up_to(most_sentences).into_iter().map_while(point).collect();
    }
    let [first, second] = scores;
    Some(ExperimentResult {
        asked: experiment.clone(),
        sentences,
        most_sentences,
        stock: complete(&stock).then(|| pooled(&stock)),
        arms: results,
        difference: second.zip(first).and_then(|(from, to)| scores::compare(&from, &to)),
        problem: survey.problem.take(),
    })
}

impl<'a> Arm<'a> {
    fn new((method, settings): &(MethodId, Settings), folds: &'a [Fold], sentences: usize) -> Self {
        let recipe = |fold: &Fold| {
            Recipe::supervised(method, *settings, fold.learn_from[..sentences].into())
        };
        Self(folds.iter().map(|fold| (recipe(fold), fold)).collect())
    }

    /// The gain per frame over the arm's own family, on the takes that `choose` picks in each fold.
    /// Returns `None` until all have been measured.
    fn gain(
        &self,
        survey: &mut Survey,
        choose: for<'b> fn(&'b Recipe, &'b Fold) -> &'b [TakeId],
    ) -> Option<f32> {
        let scores = || {
            self.0
                .iter()
                .flat_map(|(recipe, fold)| choose(recipe, fold).iter().map(move |&id| (recipe, id)))
        };
        let before =
            scores().map(|(recipe, id)| survey.log_likelihoods(&recipe.without_profile(), id));
        let before: Vec<_> = before.collect::<Option<_>>()?;
        let after = scores().map(|(recipe, id)| survey.log_likelihoods(recipe, id));
        let after: Vec<_> = after.collect::<Option<_>>()?;
        (!before.is_empty()).then(|| per_frame(after) - per_frame(before))
    }
}
