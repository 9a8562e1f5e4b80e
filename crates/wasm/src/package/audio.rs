//! Audio, analysed once.

use super::values::Result;
use attune_core::audio::{ChannelLevels, Clip, Reader};
use attune_core::model::Analysis;
use js_sys::Float32Array;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Audio {
    pub(crate) clip: Analysis,
    pub(crate) warnings: Vec<String>,
    pub(crate) fit_to_adapt_on: attune_core::Result<()>,
}

pub(super) fn clip_of(channels: &[Float32Array], rate: u32) -> Result<(Clip, ChannelLevels)> {
    let channels: Vec<Vec<f32>> = channels.iter().map(Float32Array::to_vec).collect();
    let channels = Vec::from_iter(channels.iter().map(Vec::as_slice));
    Ok(Reader::from_channels(&channels, rate)?.read_whole()?)
}

#[wasm_bindgen]
impl Audio {
    #[wasm_bindgen(js_name = fromFile)]
    pub fn from_file(file: &[u8]) -> Result<Audio> {
        Ok(Self::of(Clip::decode(file)?))
    }

    #[wasm_bindgen(js_name = fromChannels)]
    pub fn from_channels(channels: Vec<Float32Array>, rate: u32) -> Result<Audio> {
        Ok(Self::of(clip_of(&channels, rate)?.0))
    }

    /// The largest file accepted, in bytes.
    #[wasm_bindgen(js_name = maxFileBytes)]
    pub fn max_file_bytes() -> usize {
        attune_core::audio::MAX_FILE_BYTES
    }

    /// Thirteen coefficients for each 10 ms frame.
    pub fn cepstra(&self) -> Vec<f32> {
        self.clip.cepstra().frames.values().to_vec()
    }

    fn of(clip: Clip) -> Self {
        let warnings = clip.warnings.iter().map(ToString::to_string).collect();
        Self {
            warnings,
            fit_to_adapt_on: clip.check_fit_to_adapt_on(),
            clip: Analysis::new(clip.samples),
        }
    }
}
