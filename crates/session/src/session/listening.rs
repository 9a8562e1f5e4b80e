//! The requests that bring speech: a take, a dictation, a file, or passages to hear again.

use super::{Listening, Loaded};
use crate::recipe::Recipe;
use crate::workspace::Workspace;
use crate::{held_out, running_text, sound};
use attune_core::adapt::Family;
use attune_core::model::{Unadapted, Voice};
use attune_core::neural::SecondEncoderFile;
use attune_core::recogniser::Pipeline;
use attune_core::transcribe::{Stream, Style, Word};
use attune_core::{Error, ErrorKind, Result};
use attune_messages::{Event, JOINT, Model, Passage, Provenance, Rehearing, Vocabulary};
use std::sync::Arc;

impl Loaded {
    /// Gives new speech the latest voice, and returns the recipe that hears it.
    fn take_up_voice(&mut self) -> Recipe {
        self.fine_tuner.follow(&self.workspace, &self.plan);
        self.speakers.learnt = self.fine_tuner.voice();
        held_out::working_recipe(&self.workspace, &self.plan)
    }

    /// The provenance shared by the passages of a file or a dictation that begins now.
    pub(super) fn provenance(&self, style: Style, source_start: f64) -> Result<Provenance> {
        let family = held_out::working_recipe(&self.workspace, &self.plan).family()?.name;
        let parts = self.workspace.recogniser.parts();
        let is_larger = family == JOINT && parts.has(SecondEncoderFile::PART);
        Ok(Provenance {
            model: Model { family: family.into(), is_larger, acoustic: parts.id() },
            is_personal: !(self.workspace.takes.is_empty() && self.speakers.words().is_empty()),
            style,
            source_start,
            window_start: source_start,
            excerpts: Vec::new(),
        })
    }

    /// Opens a stream. The voice and search are made now, so a bad vocabulary is refused at once.
    pub(super) fn open_stream(
        &mut self,
        rate: u32,
        vocabulary: &Vocabulary,
        is_live: bool,
    ) -> Result<Stream> {
        let recipe = self.take_up_voice();
        let pipeline = self.speakers.personal(&mut self.workspace, &recipe, vocabulary)?;
        let segmenter = pipeline.listener().segmenter();
        Stream::new(rate, if is_live { segmenter.live() } else { segmenter })
    }

    /// A vocabulary that is refused leaves the present one in place.
    pub(super) fn expect(&mut self, vocabulary: Vocabulary) -> Result<()> {
        if let Some(Listening::Transcript(dictation)) = &mut self.listening {
            let recipe = held_out::working_recipe(&self.workspace, &self.plan);
            self.speakers.personal(&mut self.workspace, &recipe, &vocabulary)?;
            dictation.vocabulary = vocabulary;
        }
        Ok(())
    }

    /// Takes the next samples of the take or the dictation. `None` ends a dictation.
    pub(super) fn hear_live(&mut self, block: Option<Vec<Vec<f32>>>) -> Result<()> {
        if let Some(Listening::Take(take)) = &mut self.listening {
            let has_ended = block.is_some_and(|block| take.push(&block));
            self.outbox.extend(has_ended.then_some(Event::SpeechEnded));
        } else {
            let windows = self.transcribe(block, true)?;
            self.outbox.extend(windows.into_iter().map(Event::Passages));
        }
        Ok(())
    }

    /// Returns the passages of each window that ends in this block, or none unless `is_heard`.
    pub(super) fn transcribe(
        &mut self,
        block: Option<Vec<Vec<f32>>>,
        is_heard: bool,
    ) -> Result<Vec<Vec<Passage>>> {
        let Some(Listening::Transcript(dictation)) = &mut self.listening else {
            return Ok(Vec::new());
        };
        let mut windows = Vec::new();
        for window in dictation.push(block) {
            if is_heard {
                let recipe = held_out::working_recipe(&self.workspace, &self.plan);
                let mut pipeline =
                    self.speakers.personal(&mut self.workspace, &recipe, &dictation.vocabulary)?;
                windows.push(dictation.transcribe(&mut pipeline, &window));
            } else {
                dictation.pass_over(window);
            }
        }
        Ok(windows)
    }

    pub(super) fn guess(&mut self, wav: &[u8]) -> Result<String> {
        let family = held_out::working_recipe(&self.workspace, &self.plan).family()?;
        let mut pipeline = self.speakers.stock(&self.workspace, family, &Vocabulary::Free)?;
        let segments = pipeline.transcribe_all(&sound::samples(wav));
        Ok(Vec::from_iter(segments.into_iter().map(|segment| segment.text)).join(" "))
    }

    pub(super) fn hear_again(&mut self, window: &Rehearing) -> Result<Vec<Vec<Word>>> {
        let Rehearing { passages, vocabulary, family, is_personal, has_context } = window;
        let mut pipeline = if *is_personal {
            let recipe = self.take_up_voice();
            self.speakers.personal(&mut self.workspace, &recipe, vocabulary)?
        } else {
            let mut known = passages.iter().flat_map(|passage| &passage.provenance);
            if known.any(|it| it.model.acoustic != self.workspace.recogniser.parts().id()) {
                let cause = "this was heard by another acoustic model than the one that is loaded";
                let remedy = "Load that model, or transcribe the recording again";
                return Err(Error::new(ErrorKind::Mismatch, cause, remedy));
            }
            self.speakers.stock(&self.workspace, Family::named(family)?, vocabulary)?
        };
        Ok(self.rehearers[usize::from(*is_personal)].hear(&mut pipeline, passages, *has_context))
    }

    /// The words so far: from the joint family's first pass if that is writing the transcript, and
    /// otherwise from the small model, which keeps up with any speaker.
    pub(super) fn preview(&mut self) -> Option<String> {
        let working = held_out::working_recipe(&self.workspace, &self.plan);
        if let Listening::Transcript(dictation) = self.listening.as_mut()? {
            if !dictation.wants_previews() {
                return None;
            }
            if working.family().ok()?.name == JOINT {
                let joint =
                    self.speakers.personal(&mut self.workspace, &working, &Vocabulary::Free);
                return dictation.stream.preview(&mut joint.ok()?);
            }
        }
        let profile =
            self.workspace.ready_voice(&held_out::profile_recipe(&self.workspace, &self.plan));
        let voice: Arc<dyn Voice> = profile.unwrap_or_else(|| Arc::new(Unadapted));
        let Workspace { recogniser, searches, .. } = &mut self.workspace;
        let mut small = Pipeline::new(recogniser, searches.usual(recogniser).ok()?, &*voice);
        match self.listening.as_mut()? {
            Listening::Take(take) => {
                Some(running_text(&small.recognise(&take.clip_to_preview()?).words))
            }
            Listening::Transcript(dictation) => dictation.stream.preview(&mut small),
        }
    }
}
