//! How much speech a network is trained on.

use crate::Result;
use crate::engine::Recogniser;
use crate::families::joint::{LearntVoice, Trainer};
use crate::family::{Example, Family, Settings};

/// A network is trained on this many seconds of the latest speech, which bounds time and memory.
pub const BUDGET_SECONDS: f32 = 3600.0;
/// With fewer seconds than this behind it, a voice is quickly learnt again from the start.
const LEAST_TO_GO_ON: f32 = 120.0;

/// The latest takes that fit the budget. One that a network cannot hear uses none of it.
pub fn within_budget<'a, 'b>(takes: &'a [&'b Example]) -> &'a [&'b Example] {
    let mut seconds = 0.0;
    let is_over = |take: &&Example| {
        seconds += if take.clip.spectrogram().is_some() { take.seconds() } else { 0.0 };
        seconds > BUDGET_SECONDS
    };
    &takes[takes.iter().rposition(is_over).map_or(0, |last| last + 1)..]
}

/// How many of a profile's first takes its voice has learnt from. The page can export a profile
/// before the voice has caught up with the newest.
pub fn known_to(voice: &LearntVoice, takes: &[&Example]) -> usize {
    let offered = voice.sentences_offered();
    if offered >= within_budget(takes).len() { takes.len() } else { offered }
}

/// The training of the kept voice for a profile of `family`, whose `settings` may be for a
/// method of another kind. `earlier` is a voice that so many of the first takes have taught.
pub fn trainer(
    recogniser: &Recogniser,
    takes: &[&Example],
    (family, settings): (&Family, Settings),
    earlier: Option<(&LearntVoice, usize)>,
) -> Result<Trainer> {
    let settings = if family.keeps_voice() { settings } else { Settings::default() };
    let trainer = Trainer::new(recogniser.parts(), within_budget(takes), &settings)?;
    let is_worth_keeping = |&(voice, known): &(&LearntVoice, usize)| {
        known < takes.len()
            && voice.sentence_count() == within_budget(&takes[..known]).len()
            && takes[..known].iter().map(|take| take.seconds()).sum::<f32>() >= LEAST_TO_GO_ON
    };
    Ok(match earlier.filter(is_worth_keeping) {
        Some((voice, known)) => trainer.going_on_from(voice, takes.len() - known),
        None => trainer,
    })
}
