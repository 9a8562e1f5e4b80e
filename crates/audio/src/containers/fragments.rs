//! The times of a fragmented MP4's packets (ISO/IEC 14496-12, section 8.8.12). Symphonia adds up
//! their lengths and ignores each fragment's `tfdt` box, so a lost fragment would make all later
//! sound early.

use super::elements::{all_boxes, boxes, field_after_times, number};
use crate::input::Input;
use std::collections::VecDeque;
use std::ops::Range;

pub(super) struct Fragments {
    /// The number of each coming fragment's first packet, and its time in seconds.
    starts: VecDeque<(u64, f64)>,
    packets_seen: u64,
    /// The seconds by which Symphonia's stamps are early in the current fragment.
    lag: f64,
}

impl Fragments {
    /// Returns `None` for a file without fragments. `tick_of` gives the seconds in one unit of a
    /// track's stamps.
    pub fn of(input: &Input, track: u32, tick_of: impl Fn(u32) -> Option<f64>) -> Option<Self> {
        let first = |within, name| boxes(input, within, name).next();
        // The field at this offset, after a box's version and flags.
        let field = |body: Range<u64>, offset: u64, width| {
            number(&input.bytes_at(body.start + 4 + offset, width))
        };
        let movie = first(0..input.length(), b"moov")?;
        first(movie.clone(), b"mvex")?;
        // Some packets may come before the first fragment, in the movie's own tables.
        let in_tables = |trak: Range<u64>| {
            let id = field_after_times(input, first(trak.clone(), b"tkhd")?)?;
            let sizes = [b"mdia", b"minf", b"stbl", b"stsz"].into_iter().try_fold(trak, first)?;
            Some((id, field(sizes, 4, 4))).filter(|&(_, packets)| packets > 0)
        };
        let in_tables = Vec::from_iter(boxes(input, movie, b"trak").filter_map(in_tables));
        let track_of = |traf: &Range<u64>| Some(field(first(traf.clone(), b"tfhd")?, 0, 4) as u32);
        let time_of = |traf: &Range<u64>| {
            let time = first(traf.clone(), b"tfdt")?;
            let width = if input.bytes_at(time.start, 1) == [0] { 4 } else { 8 };
            Some(field(time, 0, width) as f64 * tick_of(track_of(traf)?)?)
        };

        // A capture of a broadcast starts at any time, and a player's clock at its earliest track.
        let mut origin = (!in_tables.is_empty()).then_some(0.0);
        let mut packets = in_tables.iter().find(|(id, _)| *id == track).map_or(0, |own| own.1);
        let mut starts = VecDeque::new();
        for fragment in all_boxes(input, 0..input.length(), b"moof") {
            let trafs = Vec::from_iter(boxes(input, fragment, b"traf"));
            origin = origin.or_else(|| trafs.iter().filter_map(time_of).reduce(f64::min));
            for traf in trafs.iter().filter(|traf| track_of(traf) == Some(track)) {
                starts.extend(time_of(traf).zip(origin).map(|(time, from)| (packets, time - from)));
                let runs = all_boxes(input, traf.clone(), b"trun");
                packets = runs.map(|run| field(run, 0, 4)).fold(packets, u64::saturating_add);
            }
        }
        Some(Self { starts, packets_seen: 0, lag: 0.0 })
    }

    /// The true time of the track's next packet, which Symphonia has stamped with `stamp`.
    pub fn correct(&mut self, stamp: f64) -> f64 {
        while let Some((_, time)) = self.starts.pop_front_if(|start| start.0 <= self.packets_seen) {
            self.lag = time - stamp;
        }
        self.packets_seen += 1;
        stamp + self.lag
    }
}
