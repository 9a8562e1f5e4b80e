//! The page's results, as a function of the plan and of what has been measured so far.
//!
//! Writing the report is also how work is scheduled: the first measurement that it asks for and
//! does not find is the next to be made. So a change of plan cancels by no longer asking.

mod curves;
mod folds;
mod marks;
mod survey;
mod trial;

pub use survey::Job;

use crate::catalogue;
use crate::lab::Lab;
use crate::recipe::Recipe;
use attune_messages::{MethodId, Plan, Report, Row, TakeId, TakeResult};
use std::collections::{BTreeMap, HashSet};
use survey::Survey;
use trial::Trial;

pub struct Findings {
    pub report: Report,
    pub next: Option<Job>,
    /// Every recipe that the report rests on.
    pub used: HashSet<Recipe>,
}

pub fn profile_recipe(lab: &Lab, plan: &Plan) -> Recipe {
    Recipe::adapted(plan, &plan.method, lab.ids())
}

pub fn findings(lab: &Lab, plan: &Plan) -> Findings {
    let mut survey = Survey::new(lab);
    let ids = lab.ids();
    let profile = profile_recipe(lab, plan);
    let unadapted = Recipe::unadapted(&plan.method.family);
    survey.has_parts(profile.parts());

    // The visitor is waiting for the newest take, and will then speak to the whole profile.
    if let Some((&newest, earlier)) = ids.split_last() {
        survey.trial(&unadapted, newest);
        if !earlier.is_empty() {
            survey.trial(&Recipe::adapted(plan, &plan.method, earlier.to_vec()), newest);
        }
    }
    let adaptation = (!ids.is_empty()).then(|| survey.voice_at_hand(&profile)).flatten();
    let before = survey.trials(&unadapted, &ids);
    let after = held_out(&mut survey, plan, &plan.method, &ids);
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
        overall: trial::compare(&before, &after),
        settled: survey.next.is_none() && survey.missing_parts.is_empty(),
        adaptation,
        problem: survey.problem.take(),
        phone_gains: inspected.and_then(gains),
        ..Report::default()
    };

    if ids.len() > 1 {
        // When the comparison is off, finished rows still show, but nothing is asked for.
        let mut onlooker = Survey::new(lab);
        let survey = if plan.compare_all { &mut survey } else { &mut onlooker };
        report.table = catalogue::all_ids().filter_map(|id| row(survey, plan, id, &ids)).collect();
    }
    report.curves = curves::measure(&mut survey, plan, &ids);
    report.working = survey.next.is_some();
    report.missing_parts = survey.missing_parts;
    Findings { report, next: survey.next, used: survey.used }
}

/// Each take, heard by a profile made without it.
fn held_out<'a>(
    survey: &mut Survey<'a>,
    plan: &Plan,
    method: &MethodId,
    ids: &[TakeId],
) -> BTreeMap<TakeId, Trial<'a>> {
    let trials = |fold: folds::Fold| {
        survey.trials(&Recipe::adapted(plan, method, fold.learn_from), &fold.test_on)
    };
    folds::newest_apart(ids).into_iter().flat_map(trials).collect()
}

fn row(survey: &mut Survey, plan: &Plan, method: MethodId, ids: &[TakeId]) -> Option<Row> {
    let before = survey.trials(&Recipe::unadapted(&method.family), ids);
    let after = held_out(survey, plan, &method, ids);
    let adaptation =
        survey.adaptation(&Recipe::adapted(plan, &method, ids[..ids.len() - 1].to_vec()));
    let result = match survey.problem.take() {
        Some(problem) => Err(problem),
        None if before.len() + after.len() < 2 * ids.len() => return None,
        None => Ok((trial::compare(&before, &after)?, adaptation?)),
    };
    Some(Row { method, result })
}
