//! Which recordings may become takes.

use crate::lab::{Lab, Take};
use crate::{export, sound};
use attune_core::adapt::Example;
use attune_core::features::Cepstra;
use attune_core::model::Analysis;
use attune_core::{Error, ErrorKind, Result, SAMPLE_RATE};
use attune_messages::{MAX_TAKES, Sound, TakeId};
use std::collections::BTreeSet;

/// The neural family learns from samples, which would fill the memory if every take kept them.
const MOST_SECONDS_WITH_SAMPLES: f32 = 180.0;

/// Returns what was left out, if only part of the take is used.
pub fn add(
    lab: &mut Lab,
    id: TakeId,
    text: String,
    sound: &Sound,
    replaces: Option<TakeId>,
) -> Result<Option<String>> {
    let others = || lab.takes.iter().filter(|(id, _)| Some(**id) != replaces).map(|(_, take)| take);
    if others().count() >= MAX_TAKES {
        let cause = format!("a profile holds at most {MAX_TAKES} takes");
        return Err(Error::new(ErrorKind::OverLimit, cause, "Delete one, or start a new profile"));
    }
    let (seconds, serves_neural, (sentence, warning)) = match sound {
        Sound::Wav(wav) => {
            let samples = sound::samples(wav);
            let seconds = samples.len() as f32 / SAMPLE_RATE as f32;
            let kept: f32 =
                others().filter(|take| take.serves_neural).map(|take| take.seconds).sum();
            let has_room = kept + seconds <= MOST_SECONDS_WITH_SAMPLES;
            let clip =
                if has_room { Analysis::new(samples) } else { Cepstra::new(&samples).into() };
            (seconds, has_room, lab.recogniser.screen_clip(&clip, &text)?)
        }
        Sound::Features(file) => (0.0, true, (export::sentence_of(&lab.recogniser, file)?, None)),
    };
    if others().any(|take| is_copy(&take.sentence, &sentence)) {
        let cause = "this recording is already a take, and a copy would flatter the results";
        return Err(Error::new(ErrorKind::InvalidOption, cause, "Add a new recording instead"));
    }
    let mut take = Take::new(&lab.recogniser, text, seconds, sentence);
    take.serves_neural = serves_neural;
    replaces.into_iter().for_each(|old| lab.remove(old));
    lab.takes.insert(id, take);
    Ok(warning)
}

/// Compares the words first, because that is much faster than comparing the sound.
fn is_copy(first: &Example, second: &Example) -> bool {
    let [a, b] = [first, second].map(|example| BTreeSet::from_iter(&example.transcript.words));
    2 * a.intersection(&b).count() >= a.len().min(b.len())
        && first.clip.cepstra().is_same_recording(second.clip.cepstra())
}
