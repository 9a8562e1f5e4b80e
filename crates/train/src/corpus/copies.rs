//! One person's utterances as recorded, and as they might have been with another vocal tract,
//! room and microphone.

use crate::augment::{augment, change_speed};
use crate::data::Utterance;
use crate::read_clips;
use attune_core::SAMPLE_RATE;
use attune_core::features::Cepstra;
use serde::{Deserialize, Serialize};

/// A person with less speech than this gets more copies, so that a few talkative people do not
/// make up the whole model.
const BRIEF_SECONDS: usize = 180;
const SPEEDS: [f32; 3] = [0.9, 1.0, 1.1];

#[derive(Serialize, Deserialize)]
pub(super) struct Copy {
    pub speed: f32,
    pub in_room: bool,
    /// By index into the person's utterances.
    pub cepstra: Vec<(usize, Cepstra)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Analysis {
    pub copies: Vec<Copy>,
    pub errors: Vec<String>,
}

pub(super) fn analyse(utterances: &[&Utterance], with_copies: bool) -> Analysis {
    let (mut clips, mut errors) = (Vec::new(), Vec::new());
    for (at, clip) in read_clips(utterances.iter().copied()).enumerate() {
        match clip {
            Ok(clip) => clips.push((at, clip.samples)),
            Err(error) => errors.push(error.cause),
        }
    }
    let seed = u64::from(crc32fast::hash(utterances[0].speaker.as_bytes()));
    let speed = |turn: u64| SPEEDS[((seed + turn) % 3) as usize];
    let mut plan = vec![(1.0, false)];
    if with_copies {
        plan.push((speed(0), true));
        if clips.iter().map(|(_, samples)| samples.len()).sum::<usize>()
            < BRIEF_SECONDS * SAMPLE_RATE as usize
        {
            plan.extend([(speed(1), true), (SPEEDS[(seed % 2 * 2) as usize], false)]);
        }
    }
    let copy = |(number, (speed, in_room)): (u64, (f32, bool))| {
        let room = seed << 8 | number;
        let analyse = |(at, samples): &(usize, Vec<f32>)| {
            let played = if speed == 1.0 { samples.clone() } else { change_speed(samples, speed) };
            let heard =
                if in_room { augment(&played, room, room << 20 | *at as u64) } else { played };
            (*at, Cepstra::new(&heard))
        };
        Copy { speed, in_room, cepstra: clips.iter().map(analyse).collect() }
    };
    Analysis { copies: (0..).zip(plan).map(copy).collect(), errors }
}
