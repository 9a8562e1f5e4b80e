//! A file or a pipe as a stream of utterances, and how far it has got.

use crate::console;
pub use crate::raw::RawArgs;
use crate::raw::RawAudio;
use attune_core::audio::{ChannelLevels, Warning};
use attune_core::transcribe::{Context, Contexts, Segmenter, Stream, Utterance};
use attune_core::{Error, Result, SAMPLE_RATE};
use attune_train::Progress as _;
use attune_train::data::open_audio;
use std::path::Path;

pub struct Recording {
    pub seconds: f64,
    pub warnings: Vec<Warning>,
    pub channels: ChannelLevels,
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
    mut take: impl FnMut((Utterance, Context), Progress),
) -> Result<Recording> {
    let mut contexts = Contexts::default();
    let mut hand_on = |utterances: Vec<Utterance>, share| {
        for utterance in utterances {
            let seconds = utterance.end();
            take((utterance, contexts.of_next_utterance()), Progress { seconds, share });
        }
    };
    let at_path = |error: Error| error.at(path.display());
    let mut channels = ChannelLevels::default();
    let mut stream;
    let warnings = if raw.is_raw() {
        let audio = RawAudio::open(path, raw).map_err(at_path)?;
        stream = Stream::new(audio.rate, segmenter.live()).map_err(at_path)?;
        audio.read(path, |block| hand_on(stream.push(&[block]), None))
    } else {
        let mut reader = open_audio(path)?;
        stream = Stream::new(SAMPLE_RATE, segmenter)?;
        loop {
            match reader.next_block() {
                Ok(Some(block)) => {
                    let ended = stream.push(&[block]);
                    hand_on(ended, Some(reader.progress()));
                }
                Ok(None) => {
                    channels = reader.channel_levels().clone();
                    break reader.finish();
                }
                Err(error) => break Err(error),
            }
        }
    };
    let warnings = warnings.map_err(at_path)?;
    hand_on(stream.finish(), None);
    Ok(Recording { seconds: stream.seconds(), warnings, channels })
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
                bar.begin(name, 100);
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
