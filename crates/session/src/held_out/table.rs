//! Every method on the same takes: quickly on one split, or thoroughly on all the folds.

use super::Fold;
use super::scores::{self, Scores};
use super::survey::Survey;
use crate::catalogue;
use crate::recipe::Recipe;
use crate::workspace::{Workspace, digest};
use attune_core::enrol::folds::Texts;
use attune_core::features::FRAMES_PER_SECOND;
use attune_messages::{MethodId, Plan, Row, TakeId};

/// The quick split tests on every third text, and stops adding takes at these lengths.
const QUICK_FOLDS: usize = 3;
const QUICK_TEST_SECONDS: usize = 8;
const QUICK_LEARNING_SECONDS: usize = 15;

/// With the comparison off, finished rows are still returned, but only the open row is measured.
pub fn rows(survey: &mut Survey, plan: &Plan, texts: &Texts<TakeId>) -> Vec<Row> {
    if texts.tested.len() < 2 {
        return Vec::new();
    }
    let workspace = survey.workspace;
    let folds = if plan.thorough { texts.newest_apart() } else { vec![quick(workspace, texts)] };
    let takes = Vec::from_iter(
        workspace
            .takes
            .values()
            .map(|take| (take.text_key, take.sound_key, take.sentence.is_guess())),
    );
    let basis = digest((workspace.recogniser.parts().id(), takes, plan.thorough));
    let measure = |survey: &mut Survey, method: &MethodId| {
        let key = digest((basis, Recipe::adapted(plan, method, Vec::new())));
        let restored = workspace.restored_rows.iter().find(|row| row.key == key).cloned();
        restored.or_else(|| row(survey, plan, method, &folds, key))
    };
    if let Some(opened) = &plan.opened {
        measure(survey, opened);
    }
    let mut onlooker = Survey::new(workspace);
    let survey = if plan.compare_all { survey } else { &mut onlooker };
    catalogue::all_ids().filter_map(|method| measure(survey, &method)).collect()
}

fn quick(workspace: &Workspace, texts: &Texts<TakeId>) -> Fold {
    let up_to = |seconds: usize, mut ids: Vec<TakeId>| {
        let mut frames = 0;
        ids.retain(|id| {
            let has_room = frames < seconds * FRAMES_PER_SECOND;
            frames += workspace.takes[id].sentence.clip.cepstra().frames.len();
            has_room
        });
        ids
    };
    let known = Texts { tested: texts.tested.clone(), guesses: Vec::new() };
    let Fold { learn_from, test_on } = known.dealt(QUICK_FOLDS).swap_remove(0);
    Fold {
        learn_from: up_to(QUICK_LEARNING_SECONDS, learn_from),
        test_on: up_to(QUICK_TEST_SECONDS, test_on),
    }
}

fn row(survey: &mut Survey, plan: &Plan, id: &MethodId, folds: &[Fold], key: u64) -> Option<Row> {
    let recipe = |fold: &Fold| {
        Recipe::adapted(plan, id, fold.learn_from.clone()).searched_narrowly(!plan.thorough)
    };
    let tested = Vec::from_iter(folds.iter().flat_map(|fold| &fold.test_on).copied());
    let unadapted = Recipe::unadapted(&id.family).searched_narrowly(!plan.thorough);
    let before = survey.scores(&unadapted, &tested);
    let after: Scores =
        folds.iter().flat_map(|fold| survey.scores(&recipe(fold), &fold.test_on)).collect();
    let adaptation = survey.adaptation(&recipe(&folds[0]));
    let result = match survey.problem.take() {
        Some(problem) => Err(problem),
        None if before.len() + after.len() < 2 * tested.len() => return None,
        None => Ok((scores::compare(&before, &after)?, adaptation?)),
    };
    Some(Row { key, method: id.clone(), result })
}
