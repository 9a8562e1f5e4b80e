//! The map of speakers and the vowel chart, each redrawn only when what it shows has changed.

mod map;
mod vowels;

use crate::lab::Lab;
use crate::recipe::Recipe;
use attune_messages::{Plan, Report, SpeakerMap, Spot, TakeId, Vowel};
use map::Atlas;
use vowels::VowelChart;

pub struct Figures {
    chart: Option<VowelChart>,
    vowels: Option<(Recipe, Vec<Vowel>)>,
    /// Made when its part of the model comes. It holds `None` if that part cannot be used.
    atlas: Option<Option<Atlas>>,
    map: Option<(Vec<TakeId>, SpeakerMap)>,
}

impl Figures {
    pub fn new(lab: &Lab) -> Self {
        Self {
            chart: VowelChart::new(lab.recogniser.parts()),
            vowels: None,
            atlas: None,
            map: None,
        }
    }

    /// Has everything drawn again, for a take whose text has changed under the same id.
    pub fn forget(&mut self, id: TakeId) {
        (self.vowels, self.map) = (None, None);
        self.atlas.iter_mut().flatten().for_each(|atlas| atlas.forget(id));
    }

    pub fn add_to(&mut self, report: &mut Report, lab: &Lab, plan: &Plan, profile: &Recipe) {
        report.vowels = self.vowels(lab, profile).unwrap_or_default();
        if lab.recogniser.parts().has(Atlas::PART) {
            report.map = self.map(lab);
        } else if plan.wants_map && !report.missing_parts.iter().any(|name| name == Atlas::PART) {
            report.missing_parts.push(Atlas::PART.into());
        }
    }

    /// The last profile's vowels stay until the new one is ready.
    fn vowels(&mut self, lab: &Lab, profile: &Recipe) -> Option<Vec<Vowel>> {
        let voice = lab.ready_voice(profile);
        let is_due = |(drawn, _): &(Recipe, _)| {
            drawn != profile && (voice.is_some() || profile.takes.is_empty())
        };
        if self.vowels.as_ref().is_none_or(is_due) {
            let vowels = self.chart.as_ref()?.draw(lab.recogniser.parts(), voice.as_deref());
            let drawn = if voice.is_some() { profile.clone() } else { Recipe::unadapted("") };
            self.vowels = Some((drawn, vowels));
        }
        self.vowels.as_ref().map(|(_, vowels)| vowels.clone())
    }

    fn map(&mut self, lab: &Lab) -> Option<SpeakerMap> {
        let (parts, ids) = (lab.recogniser.parts(), lab.ids());
        let atlas = self.atlas.get_or_insert_with(|| Atlas::new(parts)).as_mut()?;
        if self.map.as_ref().is_none_or(|(drawn, _)| *drawn != ids) {
            self.map = Some((ids, atlas.draw(parts, &lab.takes)));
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
