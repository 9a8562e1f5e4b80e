//! Which recordings may become takes.

use crate::lab::{Lab, Take};
use crate::{export, sound};
use attune_core::features::Cepstra;
use attune_core::model::Analysis;
use attune_core::{Error, ErrorKind, Result, SAMPLE_RATE};
use attune_messages::{MAX_TAKES, Sound, TakeId};

/// The large families learn from samples, which would fill the memory if every take kept them.
const MOST_SECONDS_WITH_SAMPLES: f32 = 900.0;

/// Returns what was left out, if only part of the take is used.
pub fn add(
    lab: &mut Lab,
    id: TakeId,
    (text, is_guess): (String, bool),
    sound: &Sound,
    replaces: Option<TakeId>,
) -> Result<Option<String>> {
    let others = || lab.takes.iter().filter(|(id, _)| Some(**id) != replaces).map(|(_, take)| take);
    if others().count() >= MAX_TAKES {
        let cause = format!("a profile holds at most {MAX_TAKES} takes");
        return Err(Error::new(ErrorKind::OverLimit, cause, "Delete one, or start a new profile"));
    }
    let (mut take, warning) = match sound {
        Sound::Wav(wav) => {
            let samples = sound::samples(wav);
            let seconds = samples.len() as f32 / SAMPLE_RATE as f32;
            let kept: f32 =
                others().filter(|take| !take.lacks_samples).map(|take| take.seconds).sum();
            let has_room = kept + seconds <= MOST_SECONDS_WITH_SAMPLES;
            let clip =
                if has_room { Analysis::new(samples) } else { Cepstra::new(&samples).into() };
            refuse_copy(others(), clip.cepstra())?;
            let (sentence, warning) = lab.recogniser.screen_clip(&clip, &text)?;
            let is_excerpt = sentence.clip.cepstra().frames.len() < clip.cepstra().frames.len();
            if is_excerpt {
                refuse_copy(others(), sentence.clip.cepstra())?;
            }
            let mut take = Take::new(&lab.recogniser, text, seconds, sentence);
            (take.lacks_samples, take.whole) = (!has_room, is_excerpt.then_some(clip));
            (take, warning)
        }
        Sound::Features(file) => {
            let sentence = export::sentence_of(&lab.recogniser, file)?;
            refuse_copy(others(), sentence.clip.cepstra())?;
            (Take::new(&lab.recogniser, text, 0.0, sentence), None)
        }
    };
    replaces.into_iter().for_each(|old| lab.remove(old));
    take.is_guess = is_guess;
    lab.takes.insert(id, take);
    Ok(warning)
}

/// Compares the sound alone, since a copy may come with another text or with none.
pub fn refuse_copy<'a>(takes: impl Iterator<Item = &'a Take>, recording: &Cepstra) -> Result<()> {
    let mut clips = takes.flat_map(|take| take.whole.iter().chain([&take.sentence.clip]));
    if clips.any(|clip| clip.cepstra().is_same_recording(recording)) {
        let cause = "this recording is already a take, and a copy would distort the results";
        return Err(Error::new(ErrorKind::InvalidOption, cause, "Add a new recording instead"));
    }
    Ok(())
}
