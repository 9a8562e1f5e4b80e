//! Audio without a container, heard as it arrives.

use crate::{console, interrupt};
use attune_core::audio::{MAX_CHANNELS, Monitor, Warning};
use attune_core::{Error, ErrorKind, Result, SAMPLE_RATE};
use std::io::{self, Read};
use std::mem::discriminant;
use std::path::Path;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

const BLOCK: usize = 1 << 14;
/// After Ctrl-C, what is already on its way is still heard: at most this much, for this long.
const IN_TRANSIT: (usize, Duration) = (1 << 17, Duration::from_millis(100));
/// Live audio may never end, so it is judged after this many seconds, and at each doubling.
const FIRST_CHECK: usize = 10;
const LONGEST_HEADER: usize = 1 << 20;
/// The marks of containers other than WAV, with where each stands.
const CONTAINERS: [(usize, &[u8]); 7] = [
    (0, b"fLaC"),
    (0, b"OggS"),
    (0, b"FORM"),
    (0, b"NIST_1A"),
    (0, b"\x1a\x45\xdf\xa3"),
    (0, b"ID3"),
    (4, b"ftyp"),
];

#[derive(clap::Args)]
#[command(next_help_heading = "Raw audio")]
pub struct RawArgs {
    /// The input is 16-bit little-endian PCM, and is heard as it arrives
    #[arg(long)]
    raw: bool,
    /// Its sample rate, unless it has a WAV header
    #[arg(long, value_name = "HZ", default_value_t = SAMPLE_RATE, requires = "raw")]
    rate: u32,
    /// Its interleaved channels, which are averaged
    #[arg(long, value_name = "N", default_value_t = 1, requires = "raw",
        value_parser = clap::value_parser!(u8).range(1..=MAX_CHANNELS as i64))]
    channels: u8,
}

impl RawArgs {
    /// The flags that stand for audio in a container.
    pub const NONE: Self = Self { raw: false, rate: SAMPLE_RATE, channels: 1 };

    pub fn is_raw(&self) -> bool {
        self.raw
    }
}

pub struct RawAudio {
    pub rate: u32,
    channels: usize,
    input: Input,
}

impl RawAudio {
    pub fn open(path: &Path, args: &RawArgs) -> Result<Self> {
        let (mut input, given) = (Input::open(path)?, (args.rate, args.channels.into()));
        input.fill_to(12)?;
        let is_marked = |&(at, mark): &(usize, &[u8])| {
            input.bytes.get(at..).is_some_and(|rest| rest.starts_with(mark))
        };
        if CONTAINERS.iter().any(is_marked) {
            return Err(not_raw("it is an audio file with a container"));
        }
        let is_wav = is_marked(&(8, b"WAVE"));
        let (rate, channels) = if is_wav { wav_header(&mut input)? } else { given };
        if (rate, channels) != given {
            console::warn(format_args!(
                "{}: its WAV header is followed in place of --rate and --channels: {rate} Hz, {channels} channels",
                path.display()
            ));
        }
        Ok(Self { rate, channels, input })
    }

    /// Hands on mono samples until the input ends or Ctrl-C is pressed. Faults are warned of as they
    /// show, and those that show only at the end are returned.
    pub fn read(mut self, name: &Path, mut take: impl FnMut(&[f32])) -> Result<Vec<Warning>> {
        let (mut monitor, mut told) = (Monitor::new(self.rate)?, Vec::new());
        let mut untold = |mut warnings: Vec<Warning>| {
            warnings.retain(|warning| !told.contains(&discriminant(warning)));
            told.extend(warnings.iter().map(discriminant));
            warnings
        };
        let mean = |frame: &[u8]| {
            let samples = frame.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair));
            samples.map(f32::from).sum::<f32>() / (32_768.0 * self.channels as f32)
        };
        let (mut heard, mut next_check) = (0, FIRST_CHECK * self.rate as usize);
        while self.input.fill_to(2 * self.channels)? {
            let block = Vec::from_iter(self.input.bytes.chunks_exact(2 * self.channels).map(mean));
            self.input.bytes.drain(..2 * self.channels * block.len());
            monitor.push(&block);
            take(&block);
            heard += block.len();
            if heard >= next_check {
                next_check *= 2;
                for warning in untold(monitor.warnings().unwrap_or_default()) {
                    console::warn(format_args!("{}: {warning}", name.display()));
                }
            }
        }
        monitor.warnings().map(untold)
    }
}

/// Takes the header off the input, and gives its rate and channels. Recorders write one by default.
fn wav_header(input: &mut Input) -> Result<(u32, usize)> {
    const PCM_TAGS: [u32; 2] = [1, 0xfffe];
    let (mut at, mut layout) = (12, None);
    while at < LONGEST_HEADER && input.fill_to(at + 8)? {
        let is_format = input.bytes[at..].starts_with(b"fmt ") && input.fill_to(at + 24)?;
        let field = |offset: usize, length: usize| {
            input.bytes[at + offset..][..length].iter().rfold(0, |sum, &b| sum << 8 | u32::from(b))
        };
        if is_format && PCM_TAGS.contains(&field(8, 2)) && field(22, 2) == 16 {
            layout = Some((field(12, 4), field(10, 2) as usize));
        }
        if input.bytes[at..].starts_with(b"data") {
            input.bytes.drain(..at + 8);
            let layout = layout.filter(|(_, channels)| (1..=MAX_CHANNELS).contains(channels));
            return layout.ok_or_else(|| not_raw("its WAV header is not that of 16-bit PCM"));
        }
        at += 8 + (field(4, 4) as usize).min(LONGEST_HEADER).next_multiple_of(2);
    }
    Err(not_raw("no audio follows its WAV header"))
}

fn not_raw(cause: &str) -> Error {
    let remedy = "Leave out --raw, or record 16-bit PCM, as with `arecord -f S16_LE`";
    Error::new(ErrorKind::Unsupported, cause, remedy)
}

fn unreadable(why: io::Error) -> Error {
    let cause = format!("it cannot be read ({why})");
    Error::new(ErrorKind::Io, cause, "Check the path and its permissions")
}

/// Reads on another thread, because Ctrl-C cannot end a read that is waiting.
struct Input {
    blocks: Receiver<io::Result<Vec<u8>>>,
    bytes: Vec<u8>,
    /// What is left of [`IN_TRANSIT`].
    allowance: (usize, Duration),
}

impl Input {
    fn open(path: &Path) -> Result<Self> {
        let mut source: Box<dyn Read + Send> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            Box::new(std::fs::File::open(path).map_err(unreadable)?)
        };
        interrupt::catch();
        let (sender, blocks) = sync_channel(1);
        std::thread::spawn(move || {
            let mut block = [0; BLOCK];
            let reads = std::iter::from_fn(|| match source.read(&mut block) {
                Ok(0) => None,
                Err(why) if why.kind() == io::ErrorKind::Interrupted => Some(Ok(Vec::new())),
                read => Some(read.map(|length| block[..length].to_vec())),
            });
            reads.map(|read| sender.send(read)).all(|sent| sent.is_ok())
        });
        Ok(Self { blocks, bytes: Vec::new(), allowance: IN_TRANSIT })
    }

    /// Returns `false` if the input ends before it has this many bytes.
    fn fill_to(&mut self, length: usize) -> Result<bool> {
        while self.bytes.len() < length {
            let (bytes, wait) = self.allowance;
            let (is_ending, began) = (interrupt::is_requested(), Instant::now());
            let block = match self.blocks.recv_timeout(wait) {
                _ if bytes == 0 || wait.is_zero() => return Ok(false),
                Ok(block) => block.map_err(unreadable)?,
                Err(RecvTimeoutError::Timeout) => Vec::new(),
                Err(RecvTimeoutError::Disconnected) => return Ok(false),
            };
            if is_ending {
                self.allowance =
                    (bytes.saturating_sub(block.len()), wait.saturating_sub(began.elapsed()));
            }
            self.bytes.extend(block);
        }
        Ok(true)
    }
}
