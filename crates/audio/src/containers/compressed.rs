//! The containers that Symphonia reads.

use super::default_track::default_tracks;
use super::edit_list::{self, Edit};
use super::fragments::Fragments;
use super::mpeg;
use super::stream::{Stamps, Stream};
use super::timeline::{Clock, Packets, Timeline};
use crate::Warning;
use crate::input::Input;
use crate::source::{Layout, Source, damaged, not_audio, unsupported};
use attune_base::{Error, Result};
use symphonia::core::errors::Error as CodecError;
use symphonia::core::formats::FormatReader;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{FORMAT_ID_MP1, FORMAT_ID_MP2};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

/// How much less audio than the header declares is put down to codec padding.
const LENGTH_TOLERANCE_SECONDS: f64 = 0.25;

pub(super) struct Compressed<'a> {
    track: Decoded<'a>,
    timeline: Timeline,
    is_cut: bool,
}

impl<'a> Compressed<'a> {
    pub fn open(input: &Input<'a>) -> Result<Self> {
        let (reader, is_cut) = match probe(Box::new(input.clone())) {
            Ok(reader) => (reader, ends_within_ogg_page(input)),
            // A reader that cannot seek does not look for the parts that a cut file has lost.
            Err(error) => {
                (probe(Box::new(ReadOnlySource::new(input.clone()))).map_err(|_| error)?, true)
            }
        };
        // Any bytes can look like an MPEG frame, so the rare layers must start the file.
        if [FORMAT_ID_MP1, FORMAT_ID_MP2].contains(&reader.format_info().format)
            && !matches!(input.bytes_at(0, 3)[..], [0xFF, ..] | [b'I', b'D', b'3'])
        {
            return Err(not_audio());
        }
        let mut stream = Stream::new(reader, &default_tracks(input))?;
        stream.fragments = Fragments::of(input, stream.track, |track| stream.tick_of(track));
        let edits = edit_list::edits(input, stream.track);
        Self::start(stream, edits, is_cut)
    }

    /// The MPEG audio or ADTS frames of a transport or program stream.
    pub fn of_frames(frames: mpeg::Frames<Input<'a>>) -> Result<Self> {
        let stamps = Stamps::Outside(frames.stamps());
        let mut stream = Stream::new(probe(Box::new(ReadOnlySource::new(frames)))?, &[])?;
        stream.stamps = stamps;
        Self::start(stream, None, false)
    }

    /// Decodes the first packet, since containers often omit or misstate the rate and channels.
    fn start(mut stream: Stream<'a>, edits: Option<Vec<Edit>>, is_cut: bool) -> Result<Self> {
        let mut block = Vec::new();
        let (rate, channels) =
            stream.next_block(&mut block).ok_or_else(|| damaged("no part can be decoded"))?;
        let mut layout = Layout::within_limits(rate, channels, None)?;
        let longest_hole =
            matches!(stream.stamps, Stamps::Outside(_)).then_some(mpeg::LONGEST_HOLE);
        let mut clock = Clock::new(rate, longest_hole);
        let first = clock.place(stream.stamp, block.len() / channels);

        let mut edits = edits.unwrap_or(vec![Edit::WHOLE]);
        // An edit list skips the encoder's lead-in, which some decoders have dropped already.
        let starts = edits.iter_mut().filter_map(|edit| edit.from.as_mut());
        starts.for_each(|from| *from = (*from - stream.lead_in).max(0.0));
        let timeline = Timeline::new(&edits, layout, block, first);
        let declared = stream.declared_seconds.map(|seconds| (seconds * f64::from(rate)) as u64);
        layout.frames = declared.map(|frames| timeline.frames_of(frames));
        Ok(Self { track: Decoded { stream, layout, clock }, timeline, is_cut })
    }
}

impl Source for Compressed<'_> {
    fn layout(&self) -> Layout {
        self.track.layout
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> bool {
        self.timeline.read(&mut self.track, samples)
    }

    fn damage(&self) -> Option<Warning> {
        let Layout { rate, frames: declared, .. } = self.track.layout;
        let missing = declared.unwrap_or(0).saturating_sub(self.timeline.frames_played);
        let is_cut = self.is_cut || missing as f64 / f64::from(rate) > LENGTH_TOLERANCE_SECONDS;
        let is_damaged = self.track.stream.is_damaged || self.timeline.is_broken;
        is_cut.then_some(Warning::Truncated).or(is_damaged.then_some(Warning::Damaged))
    }
}

/// A track's packets in one layout, each with its place.
struct Decoded<'a> {
    stream: Stream<'a>,
    layout: Layout,
    clock: Clock,
}

impl Packets for Decoded<'_> {
    fn next(&mut self, block: &mut Vec<f32>) -> Option<u64> {
        let Layout { rate, channels, .. } = self.layout;
        match self.stream.next_block(block)? {
            layout if layout == (rate, channels) => {}
            // A broadcast changes between stereo and surround from one programme to the next.
            (new_rate, width @ 1..) if new_rate == rate => {
                let mean = |frame: &[f32]| frame.iter().sum::<f32>() / width as f32;
                let means = block.chunks_exact(width).map(mean);
                *block = means.flat_map(|x| std::iter::repeat_n(x, channels)).collect();
            }
            _ => {
                block.clear();
                self.stream.is_damaged = true;
            }
        }
        Some(self.clock.place(self.stream.stamp, block.len() / channels))
    }

    fn rewind(&mut self, frame: u64) {
        self.stream.seek(frame as f64 / f64::from(self.layout.rate));
        self.clock.restart();
    }
}

fn probe<'a>(source: Box<dyn MediaSource + 'a>) -> Result<Box<dyn FormatReader + 'a>> {
    let media = MediaSourceStream::new(source, Default::default());
    symphonia::default::get_probe()
        .probe(&Hint::new(), media, Default::default(), Default::default())
        .map_err(explain)
}

/// Ogg declares no length, but each page does (RFC 3533, section 6).
fn ends_within_ogg_page(input: &Input) -> bool {
    const PAGE_START: &[u8] = b"OggS\0";
    const SEGMENT_COUNT_OFFSET: usize = 26;
    const LONGEST_PAGE: usize = 65_307;
    fn after_page(page: &[u8]) -> Option<&[u8]> {
        let (&count, rest) = page.get(SEGMENT_COUNT_OFFSET..)?.split_first()?;
        let (lengths, body) = rest.split_at_checked(count.into())?;
        body.get(lengths.iter().map(|&length| usize::from(length)).sum()..)
    }
    if input.bytes_at(0, PAGE_START.len()) != PAGE_START {
        return false;
    }
    let tail = input.bytes_at(input.length().saturating_sub(LONGEST_PAGE as u64), LONGEST_PAGE);
    let last = tail.windows(PAGE_START.len()).rposition(|bytes| bytes == PAGE_START);
    last.is_some_and(|start| after_page(&tail[start..]).is_none())
}

fn explain(error: CodecError) -> Error {
    match error {
        // Symphonia files three different causes under this one variant.
        CodecError::Unsupported(why) if why.contains("probe") => not_audio(),
        CodecError::Unsupported(why) if why.contains("missing") => damaged(why),
        CodecError::Unsupported(why) => unsupported(why),
        CodecError::DecodeError(why) | CodecError::LimitError(why) => damaged(why),
        _ => damaged("it ends within its header"),
    }
}
