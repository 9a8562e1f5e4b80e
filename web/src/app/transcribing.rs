//! Dictation and files, passage by passage.

use super::App;
use crate::browser;
use crate::state::{Line, Place, Transcript};
use attune_messages::{Passage, Problem, Reply, Request, SAMPLE_RATE, Vocabulary};
use std::rc::Rc;
use web_sys::File;

/// The page keeps the sound of every passage, at 115 MB an hour.
const MOST_HOURS: f64 = 2.0;

impl App {
    /// Starts afresh, unless the visitor would rather keep work that they have not saved.
    pub fn clear_transcript(&self) -> bool {
        let question = "Discard this transcript? It has not been copied or downloaded.";
        let is_unsaved = self.state().transcript.is_unsaved;
        if is_unsaved && !browser::confirm(question) {
            return false;
        }
        self.stop_playing();
        self.update(|state| {
            let shows_unadapted = state.transcript.shows_unadapted;
            state.transcript = Transcript { shows_unadapted, ..Transcript::default() };
        });
        true
    }

    /// The request that adds to the transcript.
    pub(super) fn transcription(&self, rate: u32, is_live: bool) -> Request {
        let vocabulary = self.vocabulary();
        self.update(|state| state.transcript.vocabulary = vocabulary.clone());
        Request::Transcribe { rate, vocabulary, start: self.state().transcript.end(), is_live }
    }

    pub(super) fn add_passage(&self, passage: Passage) {
        let is_live = self.update(|state| {
            state.recording.iter_mut().for_each(|recording| recording.heard.clear());
            state.recording.is_some()
        });
        let vocabulary = self.state().transcript.vocabulary.clone();
        // Sound without words is listed only for digits and phrases, where it is a rejection.
        if passage.cue.text.is_empty() && vocabulary == Vocabulary::Free {
            return;
        }
        if is_live && !self.state().notices.contains_key(&Place::Using) {
            let warnings = passage.audio.warnings.iter().cloned();
            warnings.for_each(|warning| self.notify(Place::Using, false, warning));
        }
        let (id, passage) = (browser::fresh_id(), Rc::new(passage));
        let line =
            Line { id, passage, vocabulary, correction: None, unadapted: None, is_learnt: false };
        self.update(|state| {
            state.transcript.is_unsaved |= is_live && line.vocabulary == Vocabulary::Free;
            state.transcript.lines.push(Rc::new(line));
        });
        if self.state().transcript.end() > 3600.0 * MOST_HOURS {
            self.cancel_transcription();
            self.stop_recording();
            let limit = format!(
                "It stopped at the page's limit of {MOST_HOURS} hours. Split the recording, or use \
                 the attune command, which has none."
            );
            self.notify(Place::Using, true, limit);
        }
        self.hear_unadapted();
    }

    pub fn transcribe_file(&self, file: File) {
        let is_free = self.state().is_free();
        if is_free && !self.clear_transcript() {
            return;
        }
        self.exclusively(Place::Using, "Transcribing the file…", async move |app| {
            app.ask(app.transcription(SAMPLE_RATE, false)).await?;
            app.update(|state| {
                (state.transcript.file, state.transcript.progress) = (Some(file.name()), Some(0.0));
            });
            let read = app.stream(&file).await;
            let finished = app.finish_transcript().await;
            app.update(|state| state.transcript.progress = None);
            read.map_err(|problem| format!("{}: {problem}", file.name())).and(finished)
        });
    }

    /// One block is on its way at a time, so the memory does not grow with the file.
    async fn stream(&self, file: &File) -> Result<(), Problem> {
        loop {
            let (samples, share) = match self.decode(Request::ReadAudio, file).await? {
                Reply::Block(samples, share) => (samples, share),
                Reply::Warnings(all) => {
                    all.into_iter().for_each(|warning| self.notify(Place::Using, false, warning));
                    return Ok(());
                }
                _ => return Err(super::UNEXPECTED.into()),
            };
            self.ask(Request::Samples(vec![samples])).await?;
            self.update(|state| state.transcript.progress.as_mut().map(|it| *it = share));
            if self.state().transcript.progress.is_none() {
                let note = "Stopped. The transcript has what was heard up to there.";
                self.notify(Place::Using, false, note.into());
                return Ok(());
            }
        }
    }

    pub fn cancel_transcription(&self) {
        self.update(|state| state.transcript.progress = None);
    }

    pub(super) async fn finish_transcript(&self) -> Result<(), Problem> {
        self.ask(Request::Finish).await?;
        if self.state().transcript.lines.is_empty() {
            return Err(
                "No words were heard. Check the microphone or the file, and try again.".into()
            );
        }
        Ok(())
    }
}
