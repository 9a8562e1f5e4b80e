//! Looks results up, and notes the first one that is missing.

use super::scores::{Score, Scores};
use crate::recipe::Recipe;
use crate::workspace::{Outcome, Task, Workspace};
use attune_messages::{Adaptation, Problem, TakeId};
use std::collections::HashSet;

pub type Job = (Recipe, Task);

pub struct Survey<'a> {
    pub workspace: &'a Workspace,
    pub next: Option<Job>,
    pub missing_parts: Vec<String>,
    /// The latest failure that a look-up ran into.
    pub problem: Option<Problem>,
    pub used: HashSet<Recipe>,
}

impl<'a> Survey<'a> {
    pub fn new(workspace: &'a Workspace) -> Self {
        Self {
            workspace,
            next: None,
            missing_parts: Vec::new(),
            problem: None,
            used: HashSet::new(),
        }
    }

    pub fn has_parts(&mut self, names: impl Iterator<Item = &'static str>) -> bool {
        let mut has_all = true;
        for name in names.filter(|name| !self.workspace.recogniser.parts().has(name)) {
            has_all = false;
            if !self.missing_parts.iter().any(|known| known == name) {
                self.missing_parts.push(name.into());
            }
        }
        has_all
    }

    fn look_up<T>(
        &mut self,
        recipe: &Recipe,
        task: Task,
        read: impl FnOnce(&'a Outcome) -> Option<T>,
    ) -> Option<T> {
        if !self.used.contains(recipe) {
            self.used.insert(recipe.clone());
        }
        let outcome = self.workspace.outcomes.get(recipe);
        let found = outcome.and_then(read);
        if found.is_none() {
            if let Some(problem) = outcome.and_then(|outcome| outcome.problem.clone()) {
                self.problem = Some(problem);
            } else if self.has_parts(recipe.parts()) && self.next.is_none() {
                self.next = Some((recipe.clone(), task));
            }
        }
        found
    }

    pub fn adaptation(&mut self, recipe: &Recipe) -> Option<Adaptation> {
        self.look_up(recipe, Task::Adapt, |outcome| outcome.adaptation.clone())
    }

    /// As [`Survey::adaptation`], but also schedules making the voice again if it has been freed.
    pub fn voice_at_hand(&mut self, recipe: &Recipe) -> Option<Adaptation> {
        let is_ready = self.workspace.ready_voice(recipe).is_some();
        self.look_up(recipe, Task::Adapt, |outcome| outcome.adaptation.clone().filter(|_| is_ready))
    }

    pub fn log_likelihoods(&mut self, recipe: &Recipe, id: TakeId) -> Option<&'a [f32]> {
        self.look_up(recipe, Task::Fit(id), |outcome| Some(&outcome.log_likelihoods.get(&id)?[..]))
    }

    pub fn score(&mut self, recipe: &Recipe, id: TakeId) -> Option<Score<'a>> {
        let heard = self.look_up(recipe, Task::Recognise(id), |outcome| outcome.heard.get(&id))?;
        let log_likelihoods = self.log_likelihoods(recipe, id)?;
        Some(Score { text_key: self.workspace.takes[&id].text_key, heard, log_likelihoods })
    }

    /// The scores that are finished. The newest take is looked up, and so measured, first.
    pub fn scores(&mut self, recipe: &Recipe, ids: &[TakeId]) -> Scores<'a> {
        ids.iter().rev().filter_map(|&id| Some((id, self.score(recipe, id)?))).collect()
    }
}
