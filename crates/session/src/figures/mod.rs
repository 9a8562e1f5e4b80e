//! The map of speakers and the vowel chart, each redrawn only when what it shows has changed.

mod map;
mod vowels;

use crate::recipe::Recipe;
use crate::workspace::Workspace;
use attune_messages::{Plan, Report, SpeakerMap, Spot, TakeId, Vowel};
use map::SpeakerSpace;
use vowels::VowelChart;

pub struct Figures {
    chart: Option<VowelChart>,
    vowels: Option<(Recipe, Vec<Vowel>)>,
    /// `None` until its model part has been added, and `Some(None)` if that part cannot be used.
    speaker_space: Option<Option<SpeakerSpace>>,
    map: Option<(Vec<TakeId>, SpeakerMap)>,
}

impl Figures {
    pub fn new(workspace: &Workspace) -> Self {
        Self {
            chart: VowelChart::new(workspace.recogniser.parts()),
            vowels: None,
            speaker_space: None,
            map: None,
        }
    }

    /// Drops the cached figures. A take whose text changes keeps its id, so they would not notice.
    pub fn forget(&mut self, id: TakeId) {
        (self.vowels, self.map) = (None, None);
        self.speaker_space.iter_mut().flatten().for_each(|speaker_space| speaker_space.forget(id));
    }

    pub fn add_to(
        &mut self,
        report: &mut Report,
        workspace: &Workspace,
        plan: &Plan,
        profile: &Recipe,
    ) {
        report.vowels = self.vowels(workspace, profile).unwrap_or_default();
        if workspace.recogniser.parts().has(SpeakerSpace::PART) {
            report.map = self.map(workspace);
        } else if plan.wants_map
            && !report.missing_parts.iter().any(|name| name == SpeakerSpace::PART)
        {
            report.missing_parts.push(SpeakerSpace::PART.into());
        }
    }

    /// The last profile's vowels stay until the new one is ready.
    fn vowels(&mut self, workspace: &Workspace, profile: &Recipe) -> Option<Vec<Vowel>> {
        let voice = workspace.ready_voice(profile);
        let is_due = |(drawn, _): &(Recipe, _)| {
            drawn != profile && (voice.is_some() || profile.takes.is_empty())
        };
        if self.vowels.as_ref().is_none_or(is_due) {
            let vowels = self.chart.as_ref()?.draw(workspace.recogniser.parts(), voice.as_deref());
            let drawn = if voice.is_some() { profile.clone() } else { Recipe::unadapted("") };
            self.vowels = Some((drawn, vowels));
        }
        self.vowels.as_ref().map(|(_, vowels)| vowels.clone())
    }

    fn map(&mut self, workspace: &Workspace) -> Option<SpeakerMap> {
        let (parts, ids) = (workspace.recogniser.parts(), workspace.ids());
        let speaker_space =
            self.speaker_space.get_or_insert_with(|| SpeakerSpace::new(parts)).as_mut()?;
        if self.map.as_ref().is_none_or(|(drawn, _)| *drawn != ids) {
            self.map = Some((ids, speaker_space.draw(parts, &workspace.takes)));
        }
        self.map.as_ref().map(|(_, map)| map.clone())
    }
}

/// The function that brings all of these points into the unit square.
fn framing(points: impl Iterator<Item = Spot> + Clone) -> impl Fn(Spot) -> Spot {
    let range = |axis: usize| {
        let values = points.clone().map(|point| point[axis]);
        let least = values.clone().fold(f32::MAX, f32::min);
        (least, (values.fold(f32::MIN, f32::max) - least).max(1e-6))
    };
    let ranges = [range(0), range(1)];
    move |point| [0, 1].map(|axis| (point[axis] - ranges[axis].0) / ranges[axis].1)
}
