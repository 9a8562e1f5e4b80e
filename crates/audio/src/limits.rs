//! Bounds on input, set well above real use, that keep time and memory bounded.

use attune_base::{Error, ErrorKind, Result};
use std::ops::RangeInclusive;

/// The longest recording that a [`Clip`](super::Clip) holds.
pub const MAX_SECONDS: u32 = 30 * 60;
/// The largest file accepted in memory. Callers can check it before they read a file.
pub const MAX_FILE_BYTES: usize = 512 << 20;
/// The most channels accepted.
pub const MAX_CHANNELS: usize = 16;
/// The sample rates accepted, in hertz.
pub const RATES: RangeInclusive<u32> = 4_000..=384_000;

pub(super) fn check_file_size(bytes: usize) -> Result<()> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::OverLimit,
        format!("The file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20),
        "Split it, or save it as mono at 16 kHz",
    ))
}

pub(super) fn check_duration(seconds: f64) -> Result<()> {
    // The extra second allows for the padding that codecs add.
    if seconds <= f64::from(MAX_SECONDS + 1) {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::OverLimit,
        format!("The recording is longer than the limit of {} minutes", MAX_SECONDS / 60),
        "Split it into shorter parts",
    ))
}

pub(super) fn check_rate(rate: u32) -> Result<()> {
    if RATES.contains(&rate) {
        return Ok(());
    }
    let (lowest, highest) = RATES.into_inner();
    Err(Error::new(
        if rate == 0 { ErrorKind::Malformed } else { ErrorKind::OverLimit },
        format!("The sample rate of {rate} Hz is outside the limits of {lowest} to {highest} Hz"),
        "Record or convert it at 16, 44.1 or 48 kHz",
    ))
}

pub(super) fn check_channels(channels: usize) -> Result<()> {
    if (1..=MAX_CHANNELS).contains(&channels) {
        return Ok(());
    }
    Err(Error::new(
        if channels == 0 { ErrorKind::Malformed } else { ErrorKind::OverLimit },
        format!("The audio has {channels} channels, outside the limits of 1 to {MAX_CHANNELS}"),
        "Record or convert it as mono or stereo",
    ))
}
