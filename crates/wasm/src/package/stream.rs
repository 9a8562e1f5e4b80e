//! Audio on its way to becoming segments.

use super::audio::clip_of;
use super::values::{Result, from_js};
use attune_core::audio::{ChannelLevels, Clip, Reader};
use attune_core::recogniser::{Pipeline, Vocabulary};
use attune_core::transcribe::{Format, Segment, Stream, Utterance, Writer, docx};
use attune_core::{Error, ErrorKind, SAMPLE_RATE};
use js_sys::Float32Array;
use std::io::Cursor;
use wasm_bindgen::prelude::*;

/// A recording, handed out a second at a time.
#[wasm_bindgen]
pub struct Recording(Source);

enum Source {
    File(Box<Reader<'static>>),
    Samples { clip: Clip, levels: ChannelLevels, given: usize },
}

#[wasm_bindgen]
impl Recording {
    #[wasm_bindgen(js_name = fromFile)]
    pub fn from_file(file: Vec<u8>) -> Result<Recording> {
        Ok(Self(Source::File(Box::new(Reader::open(Cursor::new(file))?))))
    }

    #[wasm_bindgen(js_name = fromChannels)]
    pub fn from_channels(channels: Vec<Float32Array>, rate: u32) -> Result<Recording> {
        let (clip, levels) = clip_of(&channels, rate)?;
        Ok(Self(Source::Samples { clip, levels, given: 0 }))
    }

    /// Returns the next mono samples at 16 kHz, or `None` at the end of the recording.
    #[wasm_bindgen(js_name = nextBlock)]
    pub fn next_block(&mut self) -> Result<Option<Vec<f32>>> {
        let block = match &mut self.0 {
            Source::File(reader) => reader.next_block()?,
            Source::Samples { clip, given, .. } => {
                let block = clip.samples[*given..].chunks(SAMPLE_RATE as usize).next();
                block.inspect(|block| *given += block.len())
            }
        };
        Ok(block.map(<[f32]>::to_vec))
    }

    pub fn progress(&self) -> f32 {
        match &self.0 {
            Source::File(reader) => reader.progress(),
            Source::Samples { clip, given, .. } => *given as f32 / clip.samples.len().max(1) as f32,
        }
    }

    /// Frees the recording, and returns its warnings.
    pub fn finish(self) -> Result<Vec<String>> {
        let warnings = match self.0 {
            Source::File(reader) => reader.finish()?,
            Source::Samples { clip, .. } => clip.warnings,
        };
        Ok(warnings.iter().map(ToString::to_string).collect())
    }
}

impl Recording {
    /// The levels of the channels. They are complete once the last block has been read.
    pub(super) fn channels(&self) -> ChannelLevels {
        match &self.0 {
            Source::File(reader) => reader.channel_levels().clone(),
            Source::Samples { levels, .. } => levels.clone(),
        }
    }
}

/// What is kept between the blocks of one stream.
#[wasm_bindgen]
pub struct Dictation {
    pub(crate) vocabulary: Vocabulary,
    stream: Stream,
    ended: Vec<Utterance>,
    partial: String,
}

#[wasm_bindgen]
impl Dictation {
    /// Adds samples, and returns whether an utterance has ended and is waiting to be recognised.
    pub fn push(&mut self, samples: &[f32]) -> bool {
        self.ended.extend(self.stream.push(&[samples]));
        !self.ended.is_empty()
    }

    /// Warnings about places where the text so far may be invented or incomplete.
    pub fn warnings(&self) -> Vec<String> {
        self.stream.warnings()
    }

    pub fn end(&mut self) {
        self.ended.extend(self.stream.finish());
    }
}

impl Dictation {
    pub(crate) fn new(stream: Stream, vocabulary: Vocabulary) -> Self {
        Self { vocabulary, stream, ended: Vec::new(), partial: String::new() }
    }

    pub(crate) fn segments(&mut self, pipeline: &mut Pipeline) -> Vec<Segment> {
        self.partial.clear();
        self.ended.drain(..).flat_map(|one| self.stream.sentences(pipeline, &one)).collect()
    }

    pub(crate) fn partial(&mut self, pipeline: &mut Pipeline) -> String {
        if let Some(preview) = self.stream.preview(pipeline) {
            self.partial = preview;
        }
        self.partial.clone()
    }
}

/// Segments as a file. Edits to their text and times are kept.
#[wasm_bindgen(js_name = formatSegments)]
pub fn format_segments(
    segments: JsValue,
    format: &str,
    recording: &str,
    is_readable: bool,
    has_times: Option<bool>,
) -> Result<String> {
    let format = match format {
        "text" if has_times == Some(true) => Format::TimedParagraphs,
        "text" if is_readable => Format::Paragraphs,
        "text" => Format::Text,
        "srt" => Format::Srt,
        "vtt" => Format::Vtt,
        "ctm" => Format::Ctm,
        "rttm" => Format::Rttm,
        _ => {
            let (cause, remedy) =
                (format!("there is no format {format:?}"), "Use text, srt, vtt, ctm or rttm");
            return Err(Error::new(ErrorKind::InvalidOption, cause, remedy).into());
        }
    };
    let mut segments = edited(segments)?;
    if !matches!(format, Format::Text | Format::Paragraphs | Format::TimedParagraphs) {
        segments.sort_by(|a, b| a.start.total_cmp(&b.start));
    }
    if is_readable || format == Format::TimedParagraphs {
        return Ok(format.write(recording, &segments));
    }
    let mut writer = Writer::new(format, recording);
    Ok(String::from_iter(segments.iter().map(|segment| writer.push(segment))) + &writer.finish())
}

/// Segments as a Word document.
#[wasm_bindgen(js_name = wordDocument)]
pub fn word_document(segments: JsValue, title: &str) -> Result<Vec<u8>> {
    Ok(docx(title, &edited(segments)?))
}

fn edited(segments: JsValue) -> Result<Vec<Segment>> {
    let segments: Vec<Segment> = from_js("segments", segments)?;
    Ok(segments.into_iter().map(Segment::reconciled).collect())
}
