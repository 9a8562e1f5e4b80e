//! Puts decoded sound where a player would play it, so that a transcript's times fit the picture.
//!
//! A [`Clock`] places each packet in its track, by its time stamp. A [`Timeline`] then plays the
//! track through its edit list, with silence wherever there is no sound.

use super::edit_list::Edit;
use crate::source::{BLOCK_FRAMES, Layout};
use std::collections::VecDeque;

/// Stamps are rounded, and a browser's jitter, so a packet that is less late follows on directly.
const JITTER_SECONDS: f64 = 0.1;
/// Six hours in stereo at 48 kHz. Only broken stamps or edits ask for more.
const MOST_SILENT_SAMPLES: u64 = 1 << 31;

/// Counts a track's frames, and jumps ahead where its stamps leave a hole.
pub(super) struct Clock {
    rate: f64,
    /// The frame at which the next packet is due.
    next: u64,
    /// How far the stamps run ahead of the track since the last splice, in seconds.
    lead: f64,
    /// A longer jump, or any backwards, is a splice of two recordings. `None` if stamps never restart.
    longest_hole: Option<f64>,
}

impl Clock {
    pub fn new(rate: u32, longest_hole: Option<f64>) -> Self {
        Self { rate: rate.into(), next: 0, lead: 0.0, longest_hole }
    }

    /// The first frame of a packet of `frames`. Sound is never dropped for being early.
    pub fn place(&mut self, stamp: Option<f64>, frames: usize) -> u64 {
        let late = stamp.map_or(0.0, |stamp| stamp - self.lead - self.next as f64 / self.rate);
        if self.longest_hole.is_some_and(|longest| late > longest || late < -2.0 * JITTER_SECONDS) {
            self.lead += late;
        } else if late > JITTER_SECONDS {
            self.next = self.next.saturating_add((late * self.rate).round() as u64);
        }
        let first = self.next;
        self.next = first.saturating_add(frames as u64);
        first
    }

    /// After a seek, the next packet is wherever its stamp says.
    pub fn restart(&mut self) {
        self.next = 0;
    }
}

/// Decoded sound, a packet at a time.
pub(super) trait Packets {
    /// Replaces `block` with the next interleaved frames, and returns the first one's place.
    fn next(&mut self, block: &mut Vec<f32>) -> Option<u64>;

    /// Goes back to `frame`, or to somewhere before it.
    fn rewind(&mut self, frame: u64);
}

/// What is left to play of an [`Edit`], in frames.
struct Cut {
    from: Option<u64>,
    length: u64,
}

pub(super) struct Timeline {
    cuts: VecDeque<Cut>,
    channels: usize,
    /// The latest packet, and the place of its first frame.
    block: Vec<f32>,
    first: u64,
    silent_samples: u64,
    pub frames_played: u64,
    /// Whether a silence was too long to be believed.
    pub is_broken: bool,
}

impl Timeline {
    /// `block` is the track's first packet, which starts at the frame `first`.
    pub fn new(edits: &[Edit], layout: Layout, block: Vec<f32>, first: u64) -> Self {
        let frames = |seconds: f64| (seconds * f64::from(layout.rate)).round() as u64;
        let cut = |edit: &Edit| Cut { from: edit.from.map(frames), length: frames(edit.length) };
        Self {
            cuts: edits.iter().map(cut).filter(|cut| cut.length > 0).collect(),
            channels: layout.channels,
            block,
            first,
            silent_samples: 0,
            frames_played: 0,
            is_broken: false,
        }
    }

    /// The frames left to play of a track of this many.
    pub fn frames_of(&self, track: u64) -> u64 {
        let played = |cut: &Cut| match cut.from {
            Some(from) => cut.length.min(track.saturating_sub(from)),
            None => cut.length,
        };
        self.cuts.iter().map(played).fold(0, u64::saturating_add)
    }

    /// Appends some whole frames, or returns `false` at the end.
    pub fn read(&mut self, packets: &mut dyn Packets, samples: &mut Vec<f32>) -> bool {
        let before = samples.len();
        while samples.len() == before {
            let Some(Cut { from, length }) = self.cuts.pop_front() else { return false };
            let played = match from {
                Some(from) => self.play(from, length, packets, samples),
                None => Some(self.pause(length, samples)),
            };
            if let Some(played) = played.filter(|&played| played < length) {
                let from = from.map(|from| from.saturating_add(played));
                self.cuts.push_front(Cut { from, length: length - played });
            } else if let Some(from) = self.cuts.iter().find_map(|cut| cut.from)
                && from < self.first
            {
                packets.rewind(from);
                self.block.clear();
                self.first = 0;
            }
        }
        self.frames_played += ((samples.len() - before) / self.channels) as u64;
        true
    }

    /// Plays up to `length` frames of the track. Returns how many, or `None` if it has ended.
    fn play(
        &mut self,
        from: u64,
        length: u64,
        packets: &mut dyn Packets,
        samples: &mut Vec<f32>,
    ) -> Option<u64> {
        while self.first.saturating_add((self.block.len() / self.channels) as u64) <= from {
            self.first = packets.next(&mut self.block)?;
        }
        let Some(skipped) = from.checked_sub(self.first) else {
            return Some(self.pause(length.min(self.first - from), samples));
        };
        let rest = &self.block[skipped as usize * self.channels..];
        let played = length.min((rest.len() / self.channels) as u64);
        samples.extend(&rest[..played as usize * self.channels]);
        Some(played)
    }

    /// Plays up to `length` frames of silence, and returns how many are done with.
    fn pause(&mut self, length: u64, samples: &mut Vec<f32>) -> u64 {
        if length > (MOST_SILENT_SAMPLES - self.silent_samples) / self.channels as u64 {
            self.is_broken = true;
            return length;
        }
        let played = length.min(BLOCK_FRAMES as u64);
        let count = played as usize * self.channels;
        samples.resize(samples.len() + count, 0.0);
        self.silent_samples += count as u64;
        played
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Packets of four frames at 10 Hz, whose samples are their places plus one.
    struct Counting(std::ops::Range<u64>);

    impl Packets for Counting {
        fn next(&mut self, block: &mut Vec<f32>) -> Option<u64> {
            let first = 4 * self.0.next()?;
            *block = (first + 1..first + 5).map(|place| place as f32).collect();
            Some(first)
        }

        fn rewind(&mut self, frame: u64) {
            self.0.start = frame / 4;
        }
    }

    fn played(edits: &[(Option<f64>, f64)]) -> (Vec<u8>, bool) {
        let edits = Vec::from_iter(edits.iter().map(|&(from, length)| Edit { from, length }));
        let layout = Layout { rate: 10, channels: 1, frames: None };
        let mut timeline = Timeline::new(&edits, layout, Vec::new(), 0);
        let (mut packets, mut samples) = (Counting(0..5), Vec::new());
        while timeline.read(&mut packets, &mut samples) {}
        (samples.iter().map(|&sample| sample as u8).collect(), timeline.is_broken)
    }

    #[test]
    fn edits_are_played_in_their_own_order() {
        let edits = [(Some(1.7), 9.0), (None, 0.2), (Some(0.3), 0.3), (Some(1.0), 0.1)];
        assert_eq!(played(&edits), (vec![18, 19, 20, 0, 0, 4, 5, 6, 11], false));
        assert_eq!(played(&[(None, 1e12), (Some(1.8), f64::INFINITY)]), (vec![19, 20], true));
    }

    #[test]
    fn a_hole_is_kept_but_not_jitter_or_a_splice() {
        let mut clock = Clock::new(100, Some(60.0));
        let stamps = [0.0, 1.05, 5.0, 0.0, 3.0, 900.0];
        assert_eq!(
            stamps.map(|stamp| clock.place(Some(stamp), 100)),
            [0, 100, 500, 600, 900, 1000]
        );
    }
}
