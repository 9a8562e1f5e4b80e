//! The page's results, as a function of the plan and of what has been measured so far.
//!
//! Writing the report also schedules the work: the first measurement that it looks up and does not
//! find is made next. Work for an old plan needs no cancelling, since nothing looks it up.

mod curves;
mod experiment;
mod folds;
mod marks;
mod survey;
mod table;
mod trial;

pub use survey::Job;

use crate::catalogue;
use crate::lab::Lab;
use crate::recipe::Recipe;
use attune_messages::{Adaptation, Plan, Report, TakeId, TakeResult};
use std::collections::HashSet;
use survey::Survey;
use trial::Trials;

pub struct Findings {
    pub report: Report,
    pub next: Option<Job>,
    /// Every recipe that the report rests on.
    pub used: HashSet<Recipe>,
}

pub fn profile_recipe(lab: &Lab, plan: &Plan) -> Recipe {
    Recipe::adapted(plan, &plan.method, lab.ids())
}

/// The voice that hears new speech.
pub fn working_recipe(lab: &Lab, plan: &Plan) -> Recipe {
    let neural = catalogue::neural_method().ok().filter(|_| plan.neural).map(|method| {
        let takes = lab.takes.iter().filter(|(_, take)| take.serves_neural).map(|(&id, _)| id);
        Recipe::supervised(&method, [None; 3], takes.collect())
    });
    let is_at_hand = |recipe: &Recipe| recipe.parts().all(|part| lab.recogniser.parts().has(part));
    let recipe = neural.filter(is_at_hand).unwrap_or_else(|| profile_recipe(lab, plan));
    if recipe.takes.is_empty() { recipe.without_profile() } else { recipe }
}

/// Each take is encoded in a step of its own, so that requests never wait long.
fn adapt_neural(survey: &mut Survey, plan: &Plan) -> Option<Adaptation> {
    let recipe = working_recipe(survey.lab, plan);
    if !plan.expects_speech || recipe.family().ok()?.name != catalogue::NEURAL {
        return None;
    }
    for &id in &recipe.takes {
        survey.log_likelihoods(&recipe.without_profile(), id);
    }
    survey.voice_at_hand(&recipe)
}

pub fn findings(lab: &Lab, plan: &Plan) -> Findings {
    let mut survey = Survey::new(lab);
    let (ids, texts) = (lab.ids(), lab.by_text());
    let folds = folds::newest_apart(&texts);
    let recipe = |fold: &folds::Fold| Recipe::adapted(plan, &plan.method, fold.learn_from.clone());
    let profile = profile_recipe(lab, plan);
    let unadapted = Recipe::unadapted(&plan.method.family);
    survey.has_parts(profile.parts());
    let neural = adapt_neural(&mut survey, plan);

    // The newest take's result is the most urgent, and then the profile of all the takes.
    if let Some(&newest) = ids.last() {
        survey.trial(&unadapted, newest);
        if let Some(fold) = folds.first() {
            survey.trial(&recipe(fold), newest);
        }
    }
    let adaptation = (!ids.is_empty()).then(|| survey.voice_at_hand(&profile)).flatten();
    let before = survey.trials(&unadapted, &ids);
    let after: Trials =
        folds.iter().flat_map(|fold| survey.trials(&recipe(fold), &fold.test_on)).collect();
    let result = |&id: &TakeId| {
        let said = &lab.takes[&id].sentence.transcript.words;
        TakeResult {
            id,
            before: before.get(&id).map(|trial| marks::hearing(said, trial, None)),
            after: after.get(&id).map(|trial| marks::hearing(said, trial, before.get(&id))),
        }
    };
    let inspected = plan.inspected.filter(|id| ids.contains(id)).or(ids.last().copied());
    let gains = |id| {
        let alignment = &lab.takes[&id].sentence.alignment;
        Some((id, trial::phone_gains(alignment, before.get(&id)?, after.get(&id)?)))
    };
    let mut report = Report {
        takes: ids.iter().map(result).collect(),
        sentences: texts.len(),
        overall: trial::compare(&before, &after),
        settled: survey.next.is_none() && survey.missing_parts.is_empty(),
        adaptation,
        neural,
        problem: survey.problem.take(),
        phone_gains: inspected.and_then(gains),
        ..Report::default()
    };

    report.experiment =
        plan.experiment.as_ref().and_then(|asked| experiment::run(&mut survey, asked, &texts));
    report.table = table::rows(&mut survey, plan, &texts);
    report.curves = curves::measure(&mut survey, plan, &texts);
    report.working = survey.next.is_some();
    report.missing_parts = survey.missing_parts;
    Findings { report, next: survey.next, used: survey.used }
}
