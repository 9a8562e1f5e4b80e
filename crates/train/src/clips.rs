//! The audio of utterances.

use crate::data::Utterance;
use crate::data::read_bytes;
use attune_core::audio::Clip;
use attune_core::{Error, ErrorKind, Result, SAMPLE_RATE};
use std::path::Path;

pub fn read_clip(path: &Path) -> Result<Clip> {
    Clip::decode(&read_bytes(path)?).map_err(|error| error.at(path.display()))
}

/// Each utterance's audio in turn. Neighbouring segments of one recording share one decoding.
pub fn read_clips<'a>(
    utterances: impl IntoIterator<Item = &'a Utterance>,
) -> impl Iterator<Item = Result<Clip>> {
    let mut recording: Option<(&Path, Result<Clip>)> = None;
    utterances.into_iter().map(move |utterance| {
        let Some((start, end)) = utterance.segment else { return read_clip(&utterance.audio) };
        recording.take_if(|(path, _)| *path != utterance.audio);
        let (_, whole) =
            recording.get_or_insert_with(|| (&utterance.audio, read_clip(&utterance.audio)));
        let whole = whole.as_ref().map_err(Error::clone)?;
        let sample = |seconds: f32| {
            ((f64::from(seconds) * f64::from(SAMPLE_RATE)) as usize).min(whole.samples.len())
        };
        match whole.samples.get(sample(start)..sample(end)) {
            Some(samples) if !samples.is_empty() => {
                Ok(Clip { samples: samples.to_vec(), warnings: whole.warnings.clone() })
            }
            _ => {
                let cause = format!(
                    "the segment from {start} s to {end} s is outside its {:.1} s recording",
                    whole.seconds()
                );
                Err(Error::new(
                    ErrorKind::Malformed,
                    cause,
                    "Correct its line in the segments file",
                )
                .at(&utterance.id))
            }
        }
    })
}
