//! The requests of the decoding worker, which alone holds the audio codecs and the writer of
//! Word documents.

use crate::{problem, sound};
use attune_core::audio::{Clip, Reader};
use attune_core::transcribe::{Segment, docx};
use attune_core::{Result, SAMPLE_RATE, text};
use attune_messages::{Problem, Reply, Request};
use std::io::{Read, Seek};

/// The size of the blocks in which a long file is sent to the engine.
const BLOCK_SAMPLES: usize = 3 * SAMPLE_RATE as usize;

/// Audio is decoded as it is read, so no whole copy of its file is ever held.
#[derive(Default)]
pub struct FileDecoder(Option<Reader<'static>>);

impl FileDecoder {
    pub fn handle(
        &mut self,
        request: Request,
        mut file: impl Read + Seek + Send + 'static,
    ) -> Result<Reply, Problem> {
        match request {
            Request::DecodeAudio => Clip::read(file).map(sound::keep).map(Reply::Audio),
            Request::DecodeText => {
                let mut bytes = Vec::new();
                file.read_to_end(&mut bytes)
                    .map_err(|_| "It could not be read. Choose files, not a folder.")?;
                text::decode(&bytes).map(Reply::Text)
            }
            Request::ReadAudio => self.next_block(file),
            Request::WordDocument(title, quoted) => {
                let segments = Vec::from_iter(quoted.into_iter().map(Segment::from));
                Ok(Reply::File(docx(&title, &segments).into(), Vec::new()))
            }
            _ => return Err("This worker only decodes files. Reload the page.".into()),
        }
        .map_err(problem)
    }

    fn next_block(&mut self, file: impl Read + Seek + Send + 'static) -> Result<Reply> {
        let mut reader = self.0.take().map_or_else(|| Reader::open(file), Ok)?;
        let mut samples = Vec::new();
        while samples.len() < BLOCK_SAMPLES {
            let Some(block) = reader.next_block()? else { break };
            samples.extend(block);
        }
        if samples.is_empty() {
            let channels = reader.channel_levels().clone().into();
            let warnings = reader.finish()?.iter().map(ToString::to_string).collect();
            return Ok(Reply::Ended(warnings, channels));
        }
        Ok(Reply::Block(samples, self.0.insert(reader).progress()))
    }
}
