//! Background work that needs so much memory that a phone may kill the tab.

use super::{Loading, State};
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum HeavyWork {
    StartingModel,
    Learning,
    Comparing,
    SeveralEngines,
}

impl HeavyWork {
    pub const ALL: [Self; 4] =
        [Self::StartingModel, Self::Learning, Self::Comparing, Self::SeveralEngines];

    /// The name under which it is stored.
    pub fn name(self) -> &'static str {
        match self {
            Self::StartingModel => "model",
            Self::Learning => "learning",
            Self::Comparing => "comparing",
            Self::SeveralEngines => "engines",
        }
    }
}

impl State {
    pub fn heavy_work(&self) -> BTreeSet<HeavyWork> {
        let is_under_way = |work: &HeavyWork| match work {
            HeavyWork::StartingModel => matches!(self.large.loading, Some(Loading::Starting)),
            HeavyWork::Learning => self.report.joint.learning.is_some(),
            HeavyWork::Comparing => self.plan.compare_all && self.report.working,
            HeavyWork::SeveralEngines => {
                self.has_assistant || self.source.as_ref().is_some_and(|it| it.engines > 1)
            }
        };
        HeavyWork::ALL.into_iter().filter(is_under_way).collect()
    }
}
