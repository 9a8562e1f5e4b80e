//! The audio within MPEG transport and program streams (ISO/IEC 13818-1), as bare frames.

use crate::input::Input;
use crate::source::{no_audio_track, unsupported};
use attune_base::Result;
use std::collections::{BTreeMap, VecDeque};
use std::io::{self, BufReader, Read};
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

const SYNC: u8 = 0x47;
const PACKET: usize = 188;
const START_CODE: [u8; 3] = [0, 0, 1];
const PACK: u8 = 0xBA;
const MPEG_AUDIO: RangeInclusive<u8> = 0xC0..=0xDF;
const VIDEO: RangeInclusive<u8> = 0xE0..=0xEF;
/// Where other codecs travel, among subtitles and teletext.
const PRIVATE: [u8; 2] = [0xBD, 0xFD];
/// Every stream starts within this many bytes: over a second, at the highest bit rates.
const SURVEYED_BYTES: u64 = 8 << 20;
const SURVEYED_AUDIO: usize = 8192;
const TICKS_A_SECOND: f64 = 90_000.0;
/// Streams are cut and joined freely, so a longer jump in their stamps, in seconds, is no dropout.
pub(super) const LONGEST_HOLE: f64 = 600.0;

#[derive(Clone, Copy)]
pub(super) enum Packing {
    Transport,
    Program,
}

impl Packing {
    pub fn of(start: &[u8]) -> Option<Self> {
        if start.starts_with(&[0, 0, 1, PACK]) {
            return Some(Self::Program);
        }
        // Camcorders put four bytes before each packet, and a capture may start within one.
        let is_run =
            |first: usize, step| (0..4).all(|n| start.get(first + n * step) == Some(&SYNC));
        let is_transport = (0..PACKET + 4).any(|at| is_run(at, PACKET) || is_run(at, PACKET + 4));
        // Constant bytes, as in a silent stretch of another format, would pass too.
        let is_varied = start.iter().filter(|&&byte| byte == SYNC).count() < 40;
        (is_transport && is_varied).then_some(Self::Transport)
    }
}

/// The first stream that holds MPEG audio or ADTS.
pub(super) fn audio<'a>(input: &Input<'a>, packing: Packing) -> Result<Frames<Input<'a>>> {
    let mut survey = Demuxer::new(input.clone().take(SURVEYED_BYTES), packing);
    let mut streams = BTreeMap::<u16, (u8, Vec<u8>)>::new();
    let mut first_stamps = BTreeMap::new();
    while let Some(Piece { stream, starts, stamp, bytes }) = survey.next_piece() {
        let is_played = starts.is_some_and(|id| MPEG_AUDIO.contains(&id) || VIDEO.contains(&id));
        if let Some(stamp) = stamp.filter(|_| is_played) {
            first_stamps.entry(stream).or_insert(stamp);
        }
        if let Some(kind) = starts.filter(|id| MPEG_AUDIO.contains(id) || PRIVATE.contains(id)) {
            streams.entry(stream).or_insert((kind, Vec::new()));
        }
        if let Some((_, start)) = streams.get_mut(&stream).filter(|s| s.1.len() < SURVEYED_AUDIO) {
            start.extend(bytes);
        }
    }
    let mut refusal = None;
    for (&stream, (kind, start)) in &streams {
        match other_codec(start, packing) {
            None if MPEG_AUDIO.contains(kind) => {
                let demuxer = Demuxer::new(input.clone(), packing);
                // A player's clock starts with the earliest stream.
                let own = first_stamps.get(&stream).copied().unwrap_or(0.0);
                let near = first_stamps.into_values().filter(|stamp| own - stamp < LONGEST_HOLE);
                let origin = near.fold(own, f64::min);
                let stamps = Stamps { first: Some(own - origin), latest: Arc::default() };
                return Ok(Frames { demuxer, stream, ready: VecDeque::new(), origin, stamps });
            }
            name => refusal = refusal.or(name),
        }
    }
    let unknown = (!streams.is_empty()).then_some("an MPEG stream without audio in a known codec");
    Err(refusal.or(unknown).map_or_else(no_audio_track, unsupported))
}

fn other_codec(start: &[u8], packing: Packing) -> Option<&'static str> {
    Some(match (start, packing) {
        ([0x0B, 0x77, ..], _) => "AC-3 or E-AC-3",
        ([0x7F, 0xFE, 0x80, 0x01, ..], _) => "DTS",
        ([0x56, 0xE0..=0xFF, ..], Packing::Transport) => "AAC in LATM frames",
        ([0x7F, 0xE0..=0xFF, ..], Packing::Transport) => "Opus in a transport stream",
        // A DVD numbers its private streams by codec.
        ([0x80..=0x87, ..], Packing::Program) => "AC-3",
        ([0x88..=0x8F, ..], Packing::Program) => "DTS",
        ([0xA0..=0xA7, ..], Packing::Program) => "DVD PCM",
        _ => return forbidden_layer_2(start),
    })
}

/// ISO/IEC 11172-3 ties the bit rate to the channels, and Symphonia holds to that. ffmpeg does not.
pub(super) fn forbidden_layer_2(frame: &[u8]) -> Option<&'static str> {
    let &[0xFF, 0xFC | 0xFD, rate, mode, ..] = frame else { return None };
    match (rate >> 4, mode >> 6) {
        (11..=14, 3) => Some("MP2 in mono at over 192 kbit/s"),
        (1..=3 | 5, 0..=2) => Some("MP2 in stereo at under 96 kbit/s"),
        _ => None,
    }
}

pub(super) struct Frames<R> {
    demuxer: Demuxer<R>,
    stream: u16,
    ready: VecDeque<u8>,
    origin: f64,
    stamps: Stamps,
}

impl<R> Frames<R> {
    pub fn stamps(&self) -> Stamps {
        self.stamps.clone()
    }
}

/// The times of [`Frames`], for whoever parses them. A read never goes past the end of a PES
/// packet, so a new stamp belongs to the frame that has just been parsed, give or take one.
#[derive(Clone)]
pub(super) struct Stamps {
    /// The parser reads ahead when it starts, so the first frame's time is kept apart.
    first: Option<f64>,
    latest: Arc<Mutex<Option<f64>>>,
}

impl Stamps {
    /// The time of the frame that has just been parsed, if it is the first since a stamp.
    pub fn take(&mut self) -> Option<f64> {
        self.first.take().or(self.replace(None))
    }

    fn replace(&self, stamp: Option<f64>) -> Option<f64> {
        std::mem::replace(&mut self.latest.lock().unwrap_or_else(PoisonError::into_inner), stamp)
    }
}

impl<R: Read> Read for Frames<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.is_empty() {
            match self.demuxer.next_piece() {
                Some(piece) if piece.stream == self.stream => {
                    if let Some(stamp) = piece.stamp {
                        self.stamps.replace(Some(stamp - self.origin));
                    }
                    self.ready.extend(piece.bytes);
                }
                Some(_) => {}
                None => break,
            }
        }
        self.ready.read(buffer)
    }
}

/// Some bytes of one elementary stream.
struct Piece<'a> {
    stream: u16,
    /// The `stream_id` of the PES packet that starts here, if one does.
    starts: Option<u8>,
    /// That packet's presentation time, in seconds.
    stamp: Option<f64>,
    bytes: &'a [u8],
}

struct Demuxer<R> {
    file: BufReader<R>,
    packing: Packing,
    packet: Vec<u8>,
    /// The length of the time code before each transport packet, once it is known.
    prefix: Option<usize>,
}

impl<R: Read> Demuxer<R> {
    fn new(file: R, packing: Packing) -> Self {
        let file = BufReader::with_capacity(1 << 16, file);
        Self { file, packing, packet: Vec::new(), prefix: None }
    }

    fn next_piece(&mut self) -> Option<Piece<'_>> {
        match self.packing {
            Packing::Transport => self.next_of_transport(),
            Packing::Program => self.next_of_program(),
        }
    }

    /// Section 2.4.3.2.
    fn next_of_transport(&mut self) -> Option<Piece<'_>> {
        // A time code can hold the sync byte, so it is passed over unseen.
        let is_first = self.packet.is_empty();
        self.read_packet(self.prefix.unwrap_or(0))?;
        let mut skipped = 0;
        while self.byte()? != SYNC {
            skipped += 1;
        }
        if !is_first && self.prefix.is_none() && [0, 4].contains(&skipped) {
            self.prefix = Some(skipped);
        }
        self.read_packet(PACKET - 1)?;
        let &[high, low, control, ref body @ ..] = &self.packet[..] else { return None };
        let stream = u16::from_be_bytes([high & 0x1F, low]);
        let payload = match control >> 4 {
            1 => body,
            3 => body.get(1 + usize::from(body[0])..).unwrap_or_default(),
            // Scrambled, or without a payload.
            _ => &[],
        };
        Some(match payload {
            [0, 0, 1, id, _, _, rest @ ..] if high & 0x40 != 0 => {
                let (stamp, bytes) = split_pes_header(rest);
                Piece { stream, starts: Some(*id), stamp, bytes }
            }
            bytes => Piece { stream, starts: None, stamp: None, bytes },
        })
    }

    /// Section 2.5.3. Pack headers hold no start code, so the search for one passes over them.
    fn next_of_program(&mut self) -> Option<Piece<'_>> {
        let mut last = [0xFF; 4];
        while last[..3] != START_CODE || last[3] <= PACK {
            last = [last[1], last[2], last[3], self.byte()?];
        }
        let length = u16::from_be_bytes([self.byte()?, self.byte()?]);
        self.read_packet(length.into())?;
        let (id, (stamp, bytes)) = (last[3], split_pes_header(&self.packet));
        Some(Piece { stream: id.into(), starts: Some(id), stamp, bytes })
    }

    fn byte(&mut self) -> Option<u8> {
        let mut byte = [0];
        self.file.read_exact(&mut byte).ok().map(|()| byte[0])
    }

    fn read_packet(&mut self, length: usize) -> Option<()> {
        self.packet.resize(length, 0);
        self.file.read_exact(&mut self.packet).ok()
    }
}

/// The presentation time and the payload, from what follows a PES packet's length: section
/// 2.4.3.6, or MPEG-1's stuffing and times.
fn split_pes_header(mut packet: &[u8]) -> (Option<f64>, &[u8]) {
    loop {
        let (length, stamp) = match packet {
            [0xFF, rest @ ..] | [0x40..=0x7F, _, rest @ ..] => {
                packet = rest;
                continue;
            }
            [0x80..=0xBF, flags, length, rest @ ..] => {
                (3 + usize::from(*length), seconds(rest).filter(|_| flags & 0x80 != 0))
            }
            [0x20..=0x2F, ..] => (5, seconds(packet)),
            [0x30..=0x3F, ..] => (10, seconds(packet)),
            _ => (1, None),
        };
        return (stamp, packet.get(length..).unwrap_or_default());
    }
}

/// A stamp's 33 bits come in three parts, each followed by a marker bit.
fn seconds(stamp: &[u8]) -> Option<f64> {
    let [a, b, c, d, e] = stamp.first_chunk()?.map(u64::from);
    let ticks = (a >> 1 & 7) << 30 | b << 22 | (c >> 1) << 15 | d << 7 | e >> 1;
    Some(ticks as f64 / TICKS_A_SECOND)
}
