//! Raw samples from a microphone, at the device's rate and with voice processing off.

use super::wake_lock::WakeLock;
use super::{document, error_name, object, property, settled, window};
use attune_messages::Problem;
use gloo_events::EventListener;
use gloo_timers::callback::Interval;
use js_sys::{Array, Float32Array};
use std::cell::Cell;
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::{
    AudioContext, AudioContextState, AudioWorkletNode, MediaDeviceInfo, MediaDeviceKind,
    MediaDevices, MediaStream, MediaStreamTrack, MessageEvent,
};

const WATCH_MS: u32 = 500;
/// The device counts as stalled after this many checks without a sample.
const MOST_CHECKS: u32 = 8;
const OTHER_WAYS: &str = "You can also try a sample speaker or add audio files.";

pub enum Signal {
    /// The next samples of each channel, and their level from 0 to 1.
    Samples(Vec<Vec<f32>>, f32),
    /// No more samples will come.
    Lost(Problem),
    /// The visitor has gone to another tab.
    Hidden,
}

/// Dropping it releases the device.
pub struct Microphone {
    context: AudioContext,
    stream: Option<MediaStream>,
    listeners: Vec<EventListener>,
    watchdog: Option<Interval>,
    _awake: WakeLock,
}

impl Microphone {
    /// Call this straight from a click or a key, or the browser may keep its audio suspended.
    pub fn new() -> Result<Self, Problem> {
        devices()?;
        let context = AudioContext::new().map_err(|_| {
            format!("This browser could not start its audio. Reload the page. {OTHER_WAYS}")
        })?;
        let _awake = WakeLock::request();
        Ok(Self { context, stream: None, listeners: Vec::new(), watchdog: None, _awake })
    }

    /// The sample rate follows the system's, so it may differ from one take to the next.
    pub fn rate(&self) -> u32 {
        self.context.sample_rate() as u32
    }

    /// Asks for the device, or for the default one if that has gone.
    pub async fn open(&mut self, device: Option<&str>) -> Result<(), Problem> {
        let mut stream = request(&devices()?, device).await;
        if stream.as_ref().is_err_and(|error| error_name(error) == "OverconstrainedError") {
            stream = request(&devices()?, None).await;
        }
        self.stream = Some(stream.map_err(|error| refusal(&error_name(&error)))?);
        let module = async {
            settled::<JsValue>(self.context.audio_worklet()?.add_module("./capture.js")?).await
        };
        module.await.map(drop).map_err(|_| {
            "The recorder could not be loaded. Check your connection and try again.".into()
        })
    }

    pub fn listen(&mut self, hear: impl Fn(Signal) + 'static) -> Result<(), Problem> {
        self.connect(Rc::new(hear)).map_err(|error| {
            format!(
                "The microphone could not be connected ({}). Choose another.",
                error_name(&error)
            )
        })
    }

    fn connect(&mut self, hear: Rc<dyn Fn(Signal)>) -> Result<(), JsValue> {
        let stream = self.stream.as_ref().ok_or(JsValue::NULL)?;
        let node = AudioWorkletNode::new(&self.context, "capture")?;
        self.context.create_media_stream_source(stream)?.connect_with_audio_node(&node)?;
        // The node writes nothing, but some browsers run only what leads to the speakers.
        node.connect_with_audio_node(&self.context.destination())?;
        let _ = self.context.resume();

        let quiet_checks = Rc::new(Cell::new(0));
        let port = node.port()?;
        self.listeners.push(EventListener::new(&port, "message", {
            let (hear, quiet_checks) = (hear.clone(), quiet_checks.clone());
            move |message| {
                quiet_checks.set(0);
                let block = message.unchecked_ref::<MessageEvent>().data();
                let channels = Array::from(&property(&block, "channels"));
                let channels =
                    channels.iter().map(|one| one.unchecked_into::<Float32Array>().to_vec());
                let level = property(&block, "level").as_f64().unwrap_or(0.0);
                hear(Signal::Samples(channels.collect(), level as f32));
            }
        }));
        port.start();
        for track in stream.get_tracks() {
            let hear = hear.clone();
            self.listeners.push(EventListener::new(track.unchecked_ref(), "ended", move |_| {
                let problem = "The microphone was unplugged, or its permission was withdrawn, \
                               during the take. Reconnect or allow it, then record again.";
                hear(Signal::Lost(problem.into()));
            }));
        }
        self.listeners.push(EventListener::new(&document(), "visibilitychange", {
            let hear = hear.clone();
            move |_| {
                if document().hidden() {
                    hear(Signal::Hidden);
                }
            }
        }));
        let context = self.context.clone();
        self.watchdog = Some(Interval::new(WATCH_MS, move || {
            if quiet_checks.replace(quiet_checks.get() + 1) == MOST_CHECKS {
                hear(Signal::Lost(stall(context.state()).into()));
            }
        }));
        Ok(())
    }
}

impl Drop for Microphone {
    fn drop(&mut self) {
        for track in self.stream.iter().flat_map(MediaStream::get_tracks) {
            track.unchecked_into::<MediaStreamTrack>().stop();
        }
        let _ = self.context.close();
    }
}

/// The id and label of each input. Browsers name them only once permission has been given.
pub async fn inputs() -> Vec<(String, String)> {
    let list = async { settled::<Array>(devices().ok()?.enumerate_devices().ok()?).await.ok() };
    let all = list.await.into_iter().flatten().map(JsCast::unchecked_into::<MediaDeviceInfo>);
    all.filter(|device| device.kind() == MediaDeviceKind::Audioinput && !device.label().is_empty())
        .map(|device| (device.device_id(), device.label()))
        .collect()
}

fn devices() -> Result<MediaDevices, Problem> {
    if !window().is_secure_context() {
        return Err(format!(
            "Browsers allow the microphone only on a secure address. Open this page over HTTPS or \
             on localhost. {OTHER_WAYS}"
        ));
    }
    let devices = window().navigator().media_devices().ok().filter(|devices| devices.is_object());
    devices.ok_or_else(|| format!("This browser offers no microphone. {OTHER_WAYS}"))
}

async fn request(devices: &MediaDevices, device: Option<&str>) -> Result<MediaStream, JsValue> {
    let exact = |id: &str| object(&[("exact", id.into())]).into();
    let audio = object(&[
        ("echoCancellation", false.into()),
        ("noiseSuppression", false.into()),
        ("autoGainControl", false.into()),
        ("deviceId", device.map_or(JsValue::UNDEFINED, exact)),
    ]);
    let constraints = object(&[("audio", audio.into())]);
    settled(devices.get_user_media_with_constraints(constraints.unchecked_ref())?).await
}

fn refusal(name: &str) -> Problem {
    let advice = match name {
        "NotAllowedError" | "SecurityError" => {
            "Permission to use the microphone was denied. Allow it in this site's settings, beside \
             the address bar, and record again."
        }
        "NotFoundError" => "No microphone was found. Plug one in and record again.",
        "NotReadableError" | "AbortError" => {
            "The microphone could not be started. Close other apps that use it and record again."
        }
        _ => return format!("The microphone could not be opened ({name}). {OTHER_WAYS}"),
    };
    format!("{advice} {OTHER_WAYS}")
}

fn stall(state: AudioContextState) -> &'static str {
    if state == AudioContextState::Running {
        "The microphone stopped delivering sound. Check its connection, or choose another, and \
         record again."
    } else {
        "The browser kept its audio suspended, as it may during a call. Allow sound for this site, \
         then press Record again."
    }
}
