//! The page's results, as a function of the plan and of what has been measured so far.
//!
//! Writing the report also schedules the work: the first measurement that it looks up and does not
//! find is made next. Work for an old plan needs no cancelling, since nothing looks it up.

mod curves;
mod experiment;
mod scores;
mod survey;
mod table;
mod word_scores;

pub use survey::Job;

use crate::catalogue;
use crate::recipe::Recipe;
use crate::speakers::MOST_EXAMPLES;
use crate::workspace::Workspace;
use attune_core::enrol::{HeldOut, folds};
use attune_messages::{Adaptation, Comparison, NEURAL, Plan, Report, TakeId, TakeResult};
use scores::{Score, Scores};
use std::collections::HashSet;
use survey::Survey;

/// The neural family learns from this many seconds of the first takes.
pub const MOST_NEURAL_SECONDS: f32 = 180.0;

type Fold = folds::Fold<TakeId>;

pub struct Findings {
    pub report: Report,
    pub next: Option<Job>,
    /// Every recipe that the report rests on.
    pub used: HashSet<Recipe>,
}

pub fn profile_recipe(workspace: &Workspace, plan: &Plan) -> Recipe {
    Recipe::adapted(plan, &plan.method, workspace.ids())
}

/// The recipe of the voice that hears new speech. For the joint family it is the unadapted one,
/// since that family's adapted voice comes from the fine-tuner.
pub fn working_recipe(workspace: &Workspace, plan: &Plan) -> Recipe {
    let large = plan.large.as_deref().map(|family| match catalogue::default_method(family) {
        Ok(method) if family == NEURAL => {
            Recipe::supervised(&method, [None; 3], neural_takes(workspace))
        }
        _ => Recipe::unadapted(family),
    });
    let is_at_hand =
        |recipe: &Recipe| recipe.parts().all(|part| workspace.recogniser.parts().has(part));
    let recipe = large.filter(is_at_hand).unwrap_or_else(|| profile_recipe(workspace, plan));
    if recipe.takes.is_empty() { recipe.without_profile() } else { recipe }
}

fn neural_takes(workspace: &Workspace) -> Vec<TakeId> {
    let mut seconds = 0.0;
    let fitting = workspace.takes.iter().filter_map(|(&id, take)| {
        (seconds + take.seconds <= MOST_NEURAL_SECONDS)
            .then(|| seconds += take.seconds)
            .map(|()| id)
    });
    fitting.collect()
}

/// Both large families judge pronunciations by the neural one's scores. Each take is encoded for
/// that in a step of its own, so that requests never wait long.
fn ready_large_family(survey: &mut Survey, plan: &Plan) -> Option<Adaptation> {
    plan.large.as_ref().filter(|_| plan.expects_speech)?;
    let (workspace, recipe) = (survey.workspace, working_recipe(survey.workspace, plan));
    for &id in recipe.takes.iter().chain(workspace.takes.keys().rev().take(MOST_EXAMPLES)) {
        survey.log_likelihoods(&Recipe::unadapted(NEURAL), id);
    }
    survey.voice_at_hand(&recipe)
}

/// Each take's words before and after, and the mistakes in them all.
pub fn compare_words(
    workspace: &Workspace,
    results: &[HeldOut],
) -> (Vec<TakeResult>, Option<Comparison>) {
    let (ids, mut before, mut after) = (workspace.ids(), Scores::new(), Scores::new());
    for result in results {
        let id = ids[result.take];
        let score =
            |heard| Score { text_key: workspace.takes[&id].text_key, heard, log_likelihoods: &[] };
        before.insert(id, score(&result.before));
        after.insert(id, score(&result.after));
    }
    let takes = before.keys().map(|&id| take_result(workspace, id, &before, &after)).collect();
    (takes, scores::compare(&before, &after))
}

fn take_result(workspace: &Workspace, id: TakeId, before: &Scores, after: &Scores) -> TakeResult {
    let said = &workspace.takes[&id].sentence.transcript.words;
    TakeResult {
        id,
        before: before.get(&id).map(|score| word_scores::scored_words(said, score, None)),
        after: after.get(&id).map(|score| word_scores::scored_words(said, score, before.get(&id))),
    }
}

pub fn findings(workspace: &Workspace, plan: &Plan) -> Findings {
    let mut survey = Survey::new(workspace);
    let (ids, texts) = (workspace.ids(), workspace.texts());
    // The plan holds an experiment only while that is on screen, so nothing is more urgent.
    let experiment = plan
        .experiment
        .as_ref()
        .and_then(|asked| experiment::run(&mut survey, asked, &texts.tested));
    let tested =
        Vec::from_iter(ids.iter().copied().filter(|id| !workspace.takes[id].sentence.is_guess()));
    let folds = texts.newest_apart();
    let recipe = |fold: &Fold| Recipe::adapted(plan, &plan.method, fold.learn_from.clone());
    let profile = profile_recipe(workspace, plan);
    let unadapted = Recipe::unadapted(&plan.method.family);
    survey.has_parts(profile.parts());
    let neural = ready_large_family(&mut survey, plan);

    // The newest take's result is the most urgent, and then the profile of all the takes.
    if let Some(&newest) = tested.last() {
        survey.score(&unadapted, newest);
        if let Some(fold) = folds.first() {
            survey.score(&recipe(fold), newest);
        }
    }
    let adaptation = (!ids.is_empty()).then(|| survey.voice_at_hand(&profile)).flatten();
    let before = survey.scores(&unadapted, &tested);
    let after: Scores =
        folds.iter().flat_map(|fold| survey.scores(&recipe(fold), &fold.test_on)).collect();
    let inspected = plan.inspected.filter(|id| ids.contains(id)).or(ids.last().copied());
    let gains = |id| {
        let alignment = &workspace.takes[&id].sentence.alignment;
        Some((id, scores::phone_gains(alignment, before.get(&id)?, after.get(&id)?)))
    };
    let mut report = Report {
        takes: ids.iter().map(|&id| take_result(workspace, id, &before, &after)).collect(),
        sentences: texts.tested.len(),
        overall: scores::compare(&before, &after),
        settled: survey.next.is_none() && survey.missing_parts.is_empty(),
        adaptation,
        neural,
        experiment,
        problem: survey.problem.take(),
        phone_gains: inspected.and_then(gains),
        ..Report::default()
    };

    report.table = table::rows(&mut survey, plan, &texts);
    // The curves are out of sight while a large model is in use, and it needs their memory.
    if !(plan.expects_speech && (plan.large.is_some() || plan.awaits_large)) {
        report.curves = curves::measure(&mut survey, plan, &texts.tested);
    }
    report.working = survey.next.is_some();
    report.missing_parts = survey.missing_parts;
    Findings { report, next: survey.next, used: survey.used }
}
