//! How much speech a network is trained on.

use crate::Result;
use crate::engine::Recogniser;
use crate::families::joint::Lesson;
use crate::family::{Example, Family, Settings};

/// A network is trained on this many seconds of the latest speech, which bounds time and memory.
pub const BUDGET_SECONDS: f32 = 3600.0;

/// The latest takes that fit the budget. One that a network cannot hear uses none of it.
pub fn within_budget<'a, 'b>(takes: &'a [&'b Example]) -> &'a [&'b Example] {
    let mut seconds = 0.0;
    let is_over = |take: &&Example| {
        seconds += if take.clip.spectrogram().is_some() { take.seconds() } else { 0.0 };
        seconds > BUDGET_SECONDS
    };
    &takes[takes.iter().rposition(is_over).map_or(0, |last| last + 1)..]
}

/// The training of the kept voice for a profile of `family`, whose `settings` may be for a
/// method of another kind.
pub fn trainer(
    recogniser: &Recogniser,
    takes: &[&Example],
    family: &Family,
    settings: Settings,
) -> Result<Lesson> {
    let settings = if family.keeps_voice() { settings } else { Settings::default() };
    Lesson::new(recogniser.parts(), within_budget(takes), &settings)
}
