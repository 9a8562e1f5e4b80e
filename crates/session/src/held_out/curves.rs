//! Error and likelihood against the number of sentences learnt from.

use super::Fold;
use super::scores::{self, Scores, pooled};
use super::survey::Survey;
use crate::recipe::Recipe;
use attune_core::enrol::folds::Texts;
use attune_messages::{Curve, Curves, MethodId, Plan, Point, TakeId};

const FOLDS: usize = 3;
const SIZES: [usize; 6] = [1, 2, 3, 5, 10, 20];
/// With this many texts, every fold can learn from the largest of [`SIZES`].
const MOST_TEXTS: usize = 30;

/// The folds of a curve, the takes that they test, and the most takes that all can learn from.
pub fn splits(texts: &[Vec<TakeId>]) -> (Vec<Fold>, Vec<TakeId>, usize) {
    let texts = &texts[..texts.len().min(MOST_TEXTS)];
    let folds = Texts { tested: texts.into(), guesses: Vec::new() }.dealt(FOLDS);
    let largest = folds.iter().map(|fold| fold.learn_from.len()).min().unwrap_or(0);
    (folds, texts.concat(), largest)
}

/// The numbers of sentences at which a curve is measured.
pub fn sizes_up_to(largest: usize) -> Vec<usize> {
    SIZES.into_iter().filter(|&size| size < largest).chain([largest]).collect()
}

/// Every point of every curve is measured on the same takes.
pub fn measure(survey: &mut Survey, plan: &Plan, texts: &[Vec<TakeId>]) -> Curves {
    if texts.len() < FOLDS {
        return Curves::default();
    }
    let (folds, ids, largest) = splits(texts);
    let ids = &ids[..];
    let sizes = sizes_up_to(largest);

    let mut lines = Vec::new();
    let mut finals: Vec<Scores> = Vec::new();
    let rivals = plan.rivals.iter().filter(|&rival| *rival != plan.method);
    for method in std::iter::once(&plan.method).chain(rivals) {
        let mut points = Vec::new();
        for &size in &sizes {
            let Some((point, scores)) = point(survey, plan, method, ids, &folds, size) else {
                break;
            };
            points.push(point);
            finals.extend((size == largest).then_some(scores));
        }
        lines.push(Curve { method: method.clone(), points });
    }
    finals.sort_by_key(|scores| pooled(scores).errors);
    let extremes = match &finals[..] {
        [best, .., worst] => scores::compare(best, worst),
        _ => None,
    };
    let unadapted = survey.scores(&Recipe::unadapted(&plan.method.family), ids);
    Curves {
        sizes,
        unadapted: (unadapted.len() == ids.len()).then(|| pooled(&unadapted)),
        lines,
        distinguishable: extremes.map(|comparison| comparison.is_significant()),
    }
}

fn point<'a>(
    survey: &mut Survey<'a>,
    plan: &Plan,
    method: &MethodId,
    ids: &[TakeId],
    folds: &[Fold],
    sentences: usize,
) -> Option<(Point, Scores<'a>)> {
    let before = survey.scores(&Recipe::unadapted(&method.family), ids);
    let mut after = Scores::new();
    let (mut training_before, mut training_after) = (Vec::new(), Vec::new());
    for fold in folds {
        let learnt = &fold.learn_from[..sentences];
        let recipe = Recipe::adapted(plan, method, learnt.to_vec());
        after.extend(survey.scores(&recipe, &fold.test_on));
        for id in learnt {
            training_before.push(before.get(id)?.log_likelihoods);
            training_after.push(survey.log_likelihoods(&recipe, *id)?);
        }
    }
    let held_out = scores::compare(&before, &after)
        .filter(|_| before.len() == ids.len() && after.len() == ids.len())?;
    let point = Point {
        sentences,
        percent: held_out.after.percent,
        held_out_gain: held_out.gain(),
        training_gain: scores::per_frame(training_after) - scores::per_frame(training_before),
    };
    Some((point, after))
}
