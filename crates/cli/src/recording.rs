//! A file or a pipe as a stream of utterances, and how far it has got.

use crate::console;
use attune_core::audio::{MAX_CHANNELS, Warning};
use attune_core::transcribe::{Segmenter, Stream, Utterance};
use attune_core::{Error, ErrorKind, Result, SAMPLE_RATE};
use attune_train::Progress as _;
use attune_train::data::open_audio;
use std::io::{self, Read};
use std::path::Path;

#[derive(clap::Args)]
#[command(next_help_heading = "Raw audio")]
pub struct RawArgs {
    /// The input is 16-bit little-endian PCM without a header, and is heard as it arrives
    #[arg(long)]
    raw: bool,
    /// Its sample rate
    #[arg(long, value_name = "HZ", default_value_t = SAMPLE_RATE, requires = "raw")]
    rate: u32,
    /// Its interleaved channels, which are averaged
    #[arg(long, value_name = "N", default_value_t = 1, requires = "raw",
        value_parser = clap::value_parser!(u8).range(1..=MAX_CHANNELS as i64))]
    channels: u8,
}

impl RawArgs {
    /// For audio that has a header.
    pub const NONE: Self = Self { raw: false, rate: SAMPLE_RATE, channels: 1 };

    pub fn is_raw(&self) -> bool {
        self.raw
    }
}

pub struct Recording {
    pub seconds: f64,
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Copy)]
pub struct Progress {
    seconds: f64,
    /// The share of the file that has been read. It is unknown for raw audio, which may never end.
    share: Option<f32>,
}

/// Fails as opening the file would, if there is no such file. A pipe is left unread.
pub fn require_present(path: &Path) -> Result<()> {
    if path == Path::new("-") || path.exists() { Ok(()) } else { open_audio(path).map(drop) }
}

/// Hands on each utterance as soon as it has ended.
pub fn utterances(
    path: &Path,
    raw: &RawArgs,
    segmenter: Segmenter,
    mut take: impl FnMut(Utterance, Progress),
) -> Result<Recording> {
    let mut hand_on = |utterances: Vec<Utterance>, share| {
        for utterance in utterances {
            let seconds = utterance.end();
            take(utterance, Progress { seconds, share });
        }
    };
    // A file's reader resamples it.
    let (rate, segmenter) =
        if raw.raw { (raw.rate, segmenter.live()) } else { (SAMPLE_RATE, segmenter) };
    let mut stream = Stream::new(rate, segmenter).map_err(|error| error.at(path.display()))?;
    let warnings = if raw.raw {
        read_raw(path, raw, |block| hand_on(stream.push(&[block]), None)).map(|()| Vec::new())
    } else {
        let mut reader = open_audio(path)?;
        loop {
            match reader.next_block() {
                Ok(Some(block)) => {
                    let ended = stream.push(&[block]);
                    hand_on(ended, Some(reader.progress()));
                }
                Ok(None) => break reader.finish(),
                Err(error) => break Err(error),
            }
        }
    };
    let warnings = warnings.map_err(|error| error.at(path.display()))?;
    hand_on(stream.finish(), None);
    Ok(Recording { seconds: stream.seconds(), warnings })
}

fn read_raw(path: &Path, raw: &RawArgs, mut take: impl FnMut(&[f32])) -> Result<()> {
    let unreadable = |why: io::Error| {
        let cause = format!("it cannot be read ({why})");
        Error::new(ErrorKind::Io, cause, "Check the path and its permissions")
    };
    let mut source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(std::fs::File::open(path).map_err(unreadable)?)
    };
    let frame_bytes = 2 * usize::from(raw.channels);
    let mean = |frame: &[u8]| {
        let samples = frame.chunks(2).map(|pair| f32::from(i16::from_le_bytes([pair[0], pair[1]])));
        samples.sum::<f32>() / (32_768.0 * f32::from(raw.channels))
    };
    let (mut bytes, mut filled) = ([0; 1 << 14], 0);
    loop {
        filled += match source.read(&mut bytes[filled..]) {
            Ok(0) => return Ok(()),
            Err(why) if why.kind() == io::ErrorKind::Interrupted => continue,
            read => read.map_err(unreadable)?,
        };
        let whole = filled - filled % frame_bytes;
        take(&Vec::from_iter(bytes[..whole].chunks(frame_bytes).map(mean)));
        bytes.copy_within(whole..filled, 0);
        filled -= whole;
    }
}

/// A bar on a terminal, and anywhere else a line for every five minutes of audio.
#[derive(Default)]
pub struct ProgressDisplay {
    bar: Option<console::Bar>,
    lines: u32,
}

impl ProgressDisplay {
    pub fn show(&mut self, name: &str, Progress { seconds, share }: Progress) {
        const MINUTES_A_LINE: u32 = 5;
        let Some(percent) = share.map(|share| (100.0 * share) as u64) else { return };
        if console::shows_bars() {
            let bar = self.bar.get_or_insert_with(|| {
                let bar = console::Bar;
                bar.begin(&name.replace(char::is_control, " "), 100);
                bar
            });
            bar.reach(percent);
        } else if seconds >= f64::from(60 * MINUTES_A_LINE * (self.lines + 1)) {
            self.lines = seconds as u32 / (60 * MINUTES_A_LINE);
            console::note(format_args!(
                "{name}: {} minutes heard, {percent} %",
                seconds as u32 / 60
            ));
        }
    }
}
