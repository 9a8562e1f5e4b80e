//! Faults that cost accuracy but still leave something to recognise.

use serde::{Deserialize, Serialize};
use std::fmt;

/// Displays as the cause followed by the remedy.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Warning {
    /// Nothing much above 4 kHz, as from a telephone or a Bluetooth headset.
    NarrowBand,
    /// This share of the samples, from 0 to 1, is at the recorder's limit.
    Clipped { share: f32 },
    /// The file ends before its audio does.
    Truncated,
    /// Some of the audio was undecodable or not a number, and was left out.
    Damaged,
    /// This channel of a microphone, counted from 1, carries next to nothing.
    DeadChannel { channel: u32 },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NarrowBand => f.write_str(
                "The audio is narrow-band, like a telephone or Bluetooth headset, with little \
                 above 4 kHz, so expect more errors. Use a built-in or wired microphone, at a \
                 sample rate of 16 kHz or more.",
            ),
            Self::Clipped { share } => write!(
                f,
                "The audio is too loud: clipping affects {:.1} % of its samples, so expect more \
                 errors. Lower the input level or move away from the microphone.",
                100.0 * share
            ),
            Self::Truncated => f.write_str(
                "The file is truncated (cut short), so its last words may be missing. Copy or \
                 export it again.",
            ),
            Self::Damaged => f.write_str(
                "Part of the audio is damaged and was left out, so words may be missing. Record \
                 or export it again.",
            ),
            Self::DeadChannel { channel } => write!(
                f,
                "Channel {channel} of the microphone is silent and was left out. If that is \
                 unexpected, check the plug or choose another input."
            ),
        }
    }
}
