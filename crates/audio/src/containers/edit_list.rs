//! An MP4 track's edit list (ISO/IEC 14496-12, section 8.6.6): the parts of it that a player plays.
//! It is how a file is trimmed without re-encoding, and how its sound starts after its picture.

use super::elements::{boxes, field_after_times, number};
use crate::input::Input;

/// Far more cuts than any film has.
const MOST_EDITS: u64 = 10_000;

/// A stretch of the presentation, in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Edit {
    /// Where in the track it starts, or `None` for silence.
    pub from: Option<f64>,
    /// Infinite if it lasts to the end of the track.
    pub length: f64,
}

impl Edit {
    pub const WHOLE: Self = Self { from: Some(0.0), length: f64::INFINITY };
}

/// Returns `None` if the file has no list for this track that plays any of it.
pub(super) fn edits(input: &Input, track_id: u32) -> Option<Vec<Edit>> {
    let first = |within, name| boxes(input, within, name).next();
    let field = |within, name| field_after_times(input, first(within, name)?);
    let scale = |within, name| field(within, name).filter(|&scale| scale > 0).map(f64::from);
    let movie = first(0..input.length(), b"moov")?;
    let track = boxes(input, movie.clone(), b"trak")
        .find(|track| field(track.clone(), b"tkhd") == Some(track_id))?;
    let movie_scale = scale(movie.clone(), b"mvhd")?;
    let media_scale = scale(first(track.clone(), b"mdia")?, b"mdhd")?;

    let list = first(first(track, b"edts")?, b"elst")?;
    let bytes = input.bytes_at(list.start, (list.end - list.start).min(20 * MOST_EDITS) as usize);
    let (header, entries) = bytes.split_at_checked(8)?;
    let width = if header[0] == 0 { 4 } else { 8 };
    let edit = |entry: &[u8]| {
        let (duration, time, rate) =
            (&entry[..width], &entry[width..][..width], &entry[2 * width..]);
        // A negative time marks an empty edit, and a rate of zero a held picture.
        let is_played = time[0] < 0x80 && number(rate) != 0;
        let from = is_played.then(|| number(time) as f64 / media_scale);
        Edit { from, length: number(duration) as f64 / movie_scale }
    };
    let entries = entries.chunks_exact(2 * width + 4).take(number(&header[4..]) as usize);
    let mut edits = Vec::from_iter(entries.map(edit));
    // Silence at the end changes no time.
    edits.truncate(edits.iter().rposition(|edit| edit.from.is_some())? + 1);
    // The list of a fragmented file is written before its length is known.
    let last = edits.last_mut()?;
    if last.length == 0.0 || first(movie, b"mvex").is_some() {
        last.length = f64::INFINITY;
    }
    Some(edits)
}
