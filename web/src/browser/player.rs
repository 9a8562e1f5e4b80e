//! Plays a take, or a stretch of one.

use super::set_audio_session;
use gloo_events::EventListener;
use gloo_timers::callback::Interval;
use std::rc::Rc;
use wasm_bindgen::JsValue;
use web_sys::{AudioBufferSourceNode, AudioContext};

const WAV_HEADER_BYTES: usize = 44;
const RATE: f32 = attune_messages::SAMPLE_RATE as f32;
const TICK_MS: u32 = 20;

/// Dropping it stops the sound.
pub struct Playback {
    output: Rc<Output>,
    source: AudioBufferSourceNode,
    _ended: EventListener,
    _ticks: Interval,
}

struct Output(AudioContext);

/// Calls `at` with the position in the take, in seconds, as it plays. It takes over the output of
/// the `earlier` playback, since a phone opens a new one only in answer to a tap.
pub fn play(
    earlier: Option<Playback>,
    wav: &[u8],
    stretch: Option<(f32, f32)>,
    at: impl Fn(f32) + 'static,
    ended: impl Fn() + 'static,
) -> Result<Playback, JsValue> {
    let (pairs, _) = wav.get(WAV_HEADER_BYTES..).unwrap_or_default().as_chunks();
    let (start, end) = stretch.unwrap_or((0.0, f32::INFINITY));
    let pairs = pairs.iter().take((end * RATE) as usize).skip((start * RATE) as usize);
    let samples: Vec<f32> =
        pairs.map(|&pair| f32::from(i16::from_le_bytes(pair)) / 32_768.0).collect();

    set_audio_session("playback");
    let open = || AudioContext::new().map(|context| Rc::new(Output(context)));
    let output = earlier.map_or_else(open, |earlier| Ok(earlier.output.clone()))?;
    let context = &output.0;
    let buffer = context.create_buffer(1, samples.len().max(1) as u32, RATE)?;
    buffer.copy_to_channel(&samples, 0)?;
    let source = context.create_buffer_source()?;
    source.set_buffer(Some(&buffer));
    source.connect_with_audio_node(&context.destination())?;
    source.start()?;
    let (clock, began) = (context.clone(), context.current_time());
    Ok(Playback {
        _ended: EventListener::new(&source, "ended", move |_| ended()),
        _ticks: Interval::new(TICK_MS, move || at(start + (clock.current_time() - began) as f32)),
        source,
        output,
    })
}

impl Drop for Playback {
    fn drop(&mut self) {
        let _ = self.source.disconnect();
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let _ = self.0.close();
        set_audio_session("auto");
    }
}
