//! One person's utterances as recorded, and as they might have been with another vocal tract,
//! room and microphone.

use crate::augment::{Home, Sounds, change_speed};
use crate::data::Utterance;
use crate::read_clips;
use attune_core::SAMPLE_RATE;
use attune_core::features::{CEPSTRA, Cepstra, FRAMES_PER_SECOND, Frames};
use serde::{Deserialize, Serialize};

/// A person with less speech than this gets more copies, so that a few talkative people do not
/// make up the whole model.
pub(crate) const BRIEF_SECONDS: usize = 180;
pub(crate) const SPEEDS: [f32; 3] = [0.9, 1.0, 1.1];

#[derive(Serialize, Deserialize)]
pub(super) struct Copy {
    pub speed: f32,
    pub in_room: bool,
    /// An index into the person's utterances, the cepstra, and those from before any room.
    pub cepstra: Vec<(usize, Cepstra, Option<Frames>)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Copies {
    pub copies: Vec<Copy>,
    pub errors: Vec<String>,
}

/// Without `sounds`, the speech is analysed only as recorded.
pub(super) fn analyse(utterances: &[&Utterance], sounds: Option<&Sounds>) -> Copies {
    let (mut clips, mut errors) = (Vec::new(), Vec::new());
    for (at, clip) in read_clips(utterances.iter().copied()).enumerate() {
        match clip {
            Ok(clip) => clips.push((at, clip.samples)),
            Err(error) => errors.push(error.cause),
        }
    }
    let seed = u64::from(crc32fast::hash(utterances[0].speaker.as_bytes()));
    let speed = |turn: u64| SPEEDS[((seed + turn) % 3) as usize];
    let mut plan = vec![(1.0, None, &clips[..])];
    if let Some(sounds) = sounds {
        let samples: usize = clips.iter().map(|(_, samples)| samples.len()).sum();
        let home = |number: u64| Some(Home::new(sounds, seed << 8 | number));
        match samples / (BRIEF_SECONDS * SAMPLE_RATE as usize) {
            0 => plan.extend([
                (speed(0), home(0), &clips[..]),
                (speed(1), home(1), &clips[..]),
                (SPEEDS[(seed % 2 * 2) as usize], None, &clips[..]),
            ]),
            // Each share of a talkative person's speech gets a home of its own, for variety.
            shares => {
                let shares = (0..).zip(clips.chunks(clips.len().div_ceil(shares)));
                plan.extend(shares.map(|(number, clips)| (speed(number), home(number), clips)));
            }
        }
    }
    let copy = |(speed, home, clips): (f32, Option<Home>, &[_])| {
        let analyse = |(at, samples): &(usize, Vec<f32>)| {
            let played = if speed == 1.0 { samples.clone() } else { change_speed(samples, speed) };
            let dry = Cepstra::new(&played);
            let Some(home) = home.as_ref().filter(|_| !dry.frames.is_empty()) else {
                return (*at, dry, None);
            };
            let heard = Cepstra::new(&home.record(&played, *at as u64));
            let before_room = on_frames_of(&heard, &dry);
            (*at, heard, Some(before_room))
        };
        Copy { speed, in_room: home.is_some(), cepstra: clips.iter().map(analyse).collect() }
    };
    Copies { copies: plan.into_iter().map(copy).collect(), errors }
}

/// The cepstra of `source` at the times of the frames of `grid`, since each clip finds its own
/// endpoints.
fn on_frames_of(grid: &Cepstra, source: &Cepstra) -> Frames {
    let lag = (grid.time_of(0) - source.time_of(0)) * FRAMES_PER_SECOND as f32;
    let last = source.frames.len() - 1;
    let interpolated = |t: usize| {
        let at = (t as f32 + lag).clamp(0.0, last as f32);
        let [earlier, later] = [0, 1].map(|step| source.frames.row((at as usize + step).min(last)));
        earlier.iter().zip(later).map(move |(a, b)| a + at.fract() * (b - a))
    };
    Frames::new(CEPSTRA, (0..grid.frames.len()).flat_map(interpolated).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cepstra_are_read_at_another_clips_times() {
        let ramp = |first_sample, frames: usize| Cepstra {
            frames: Frames::new(CEPSTRA, (0..frames).flat_map(|t| [t as f32; CEPSTRA]).collect()),
            first_sample,
            channel: [0.0; CEPSTRA],
        };
        // The grid starts a frame and a half before the source, and outlasts it.
        let moved = on_frames_of(&ramp(760, 6), &ramp(1000, 4));
        for (frame, expected) in moved.rows().zip([0.0, 0.0, 0.5, 1.5, 2.5, 3.0]) {
            assert!((frame[0] - expected).abs() < 1e-4, "{frame:?}");
        }
    }
}
