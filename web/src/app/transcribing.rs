//! Dictation and files, passage by passage.

use super::App;
use crate::browser::{self, wake_lock::WakeLock};
use crate::state::{Edits, Heard, Line, Place, Source};
use attune_messages::{Audio, Passage, Problem, Reply, Request, SAMPLE_RATE, Vocabulary};
use attune_transcript::Segment;
use std::rc::Rc;
use web_sys::File;

/// The page keeps the sound of every passage, at 115 MB an hour.
const MOST_HOURS: f64 = 2.0;
/// The element below the last passage.
const END: &str = "transcript-end";

impl App {
    /// Returns the request that starts the engine on a file, or on the microphone. Dictation goes
    /// on from earlier dictation.
    pub(super) fn begin_source(&self, file: Option<String>, rate: u32) -> Request {
        self.send_words();
        let (vocabulary, is_live) = (self.vocabulary(), file.is_none());
        self.update(|state| {
            let open = &state.transcript;
            let begins_anew = !is_live || open.heading.file.is_some() || open.lines.is_empty();
            let start = if begins_anew { 0.0 } else { open.end() };
            state.source = Some(Source {
                file,
                vocabulary: vocabulary.clone(),
                begins_anew,
                has_given_words: false,
                progress: 0.0,
                is_cancelled: false,
                origin: browser::now() - start,
                open_line: None,
            });
            Request::Transcribe { rate, vocabulary, style: state.style, start, is_live }
        })
    }

    fn source<T>(&self, change: impl FnOnce(&mut Source) -> T) -> Option<T> {
        self.update(|state| state.source.as_mut().map(change))
    }

    /// Opens a new transcript if one is due, and follows its end unless the visitor has looked away.
    fn make_room_for(&self, words: &str) {
        let due = self.source(|it| std::mem::take(&mut it.begins_anew).then(|| it.file.clone()));
        due.flatten().into_iter().for_each(|file| self.begin_transcript(file));
        self.name_transcript(words);
        let is_first = self.source(|it| !std::mem::replace(&mut it.has_given_words, true));
        let is_followed = is_first == Some(true) || browser::is_in_sight(END);
        let is_typing =
            browser::document().query_selector("textarea:focus").is_ok_and(|it| it.is_some());
        if is_followed && !is_typing {
            self.reveal(END);
        }
    }

    /// Dictated words are stored too, so that a reload in the middle of a passage keeps them.
    pub(super) fn show_words_so_far(&self, text: String) {
        self.update(|state| state.recording.iter_mut().for_each(|it| it.heard.clone_from(&text)));
        let open =
            |it: &mut Source| (*it.open_line.get_or_insert_with(browser::fresh_id), it.origin);
        let Some((id, origin)) = (!text.is_empty()).then(|| self.source(open)).flatten() else {
            return;
        };
        self.make_room_for(&text);
        let start = self.state().transcript.end();
        let segment = Segment::from_text(start, start.max(browser::now() - origin), &text);
        let passage = Passage { segment, audio: Audio::default(), audio_start: start };
        self.store_passage(Rc::new(Heard { id, passage, vocabulary: Vocabulary::Free }));
    }

    pub(super) fn add_passage(&self, passage: Passage) {
        self.update(|state| state.recording.iter_mut().for_each(|it| it.heard.clear()));
        let facts =
            |it: &mut Source| (it.open_line.take(), it.vocabulary.clone(), it.file.is_none());
        let Some((open_line, vocabulary, is_live)) = self.source(facts) else { return };
        // Sound without words is listed only for digits and phrases, where it is a rejection.
        if passage.segment.text.is_empty() && vocabulary == Vocabulary::Free {
            return open_line.into_iter().for_each(|id| self.unstore_passage(id));
        }
        if is_live && !self.state().notices.contains_key(&Place::Using) {
            let warnings = passage.audio.warnings.iter().cloned();
            warnings.for_each(|warning| self.notify(Place::Using, false, warning));
        }
        self.make_room_for(&passage.segment.text);
        let id = open_line.unwrap_or_else(browser::fresh_id);
        let heard = Rc::new(Heard { id, passage, vocabulary });
        self.update(|state| {
            state.transcript.lines.push(Line::new(heard.clone(), Edits::default()))
        });
        self.store_passage(heard);
        if self.state().transcript.end() > 3600.0 * MOST_HOURS {
            self.stop_transcribing();
            let limit = format!(
                "It stopped at the page's limit of {MOST_HOURS} hours. Split the recording, or use \
                 the attune command, which has none."
            );
            self.notify(Place::Using, true, limit);
        }
        self.hear_unadapted();
    }

    pub fn transcribe_file(&self, file: File) {
        self.transcribe_after(file, Self::await_chosen_model);
    }

    pub fn transcribe_file_with_small(&self, file: File) {
        self.transcribe_after(file, Self::start_small);
    }

    /// `load` readies the model that is to hear the file.
    fn transcribe_after(
        &self,
        file: File,
        load: impl AsyncFnOnce(&Self) -> Result<(), Problem> + 'static,
    ) {
        let is_free = self.state().is_free();
        if is_free && !self.may_leave_transcript() {
            return;
        }
        self.exclusively(Place::Using, "Transcribing the file…", async move |app| {
            let _awake = WakeLock::request();
            let named = |problem| format!("{}: {problem}", file.name());
            load(app).await.map_err(named)?;
            let read = async {
                app.ask_transcriber(app.begin_source(Some(file.name()), SAMPLE_RATE)).await?;
                app.stream(&file).await.map_err(named)
            };
            let read = read.await;
            read.and(app.finish_transcript().await)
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
            self.ask_transcriber(Request::Samples(vec![samples])).await?;
            self.source(|source| source.progress = share);
            if self.state().source.as_ref().is_none_or(|source| source.is_cancelled) {
                let note = "Stopped. The transcript has what was heard up to there.";
                self.notify(Place::Using, false, note.into());
                return Ok(());
            }
        }
    }

    pub fn stop_transcribing(&self) {
        self.source(|source| source.is_cancelled = true);
        self.stop_recording();
    }

    pub(super) async fn finish_transcript(&self) -> Result<(), Problem> {
        let finished = self.ask_transcriber(Request::Finish).await;
        let source = self.update(|state| state.source.take());
        let finished = finished?;
        let Some(Source { has_given_words, open_line, is_cancelled, .. }) = source else {
            return Ok(());
        };
        open_line.into_iter().for_each(|id| self.unstore_passage(id));
        let is_empty = self.state().transcript.lines.is_empty();
        if has_given_words && is_empty {
            let heading = self.state().transcript.heading.clone();
            self.discard_transcript(heading);
        }
        if let Reply::Warnings(all) = finished {
            all.into_iter().for_each(|warning| self.notify(Place::Using, false, warning));
        }
        if (is_empty || !has_given_words) && !is_cancelled {
            return Err(
                "No words were heard. Check the microphone or the file, and try again.".into()
            );
        }
        Ok(())
    }
}
