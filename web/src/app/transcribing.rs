//! Dictation and files, passage by passage.

use super::App;
use super::extra_engines::Large;
use crate::browser::{self, preferences::UNHEARD_FILE, wake_lock::WakeLock};
use crate::state::{Edits, Heading, Heard, Line, Place, Source};
use attune_messages::{Audio, Passage, Problem, Reply, Request, Vocabulary};
use attune_transcript::Segment;
use std::rc::Rc;
use web_sys::File;

/// The longest transcript. The page keeps the sound of every passage, at 115 MB an hour.
pub(super) const MOST_SECONDS: f64 = 2.0 * 3600.0;
/// The element below the last passage.
const END: &str = "transcript-end";

impl App {
    /// Starts a dictation or a file. Its passages begin a new transcript if `begins` has a heading,
    /// and otherwise continue the open one.
    fn begin_source(&self, begins: Option<Heading>, is_file: bool, vocabulary: Vocabulary) {
        self.send_words();
        self.update(|state| {
            let start = if begins.is_some() { 0.0 } else { state.transcript.end() };
            state.source = Some(Source {
                is_file,
                vocabulary,
                has_given_words: is_file && begins.is_none(),
                begins,
                progress: 0.0,
                engines: 1,
                is_cancelled: false,
                origin: browser::now() - start,
                open_line: None,
            });
        });
    }

    /// Returns the request that starts the engine. Dictation goes on from earlier dictation.
    pub(super) fn begin_dictation(&self, rate: u32) -> Option<Request> {
        let (goes_on, end) = {
            let open = &self.state().transcript;
            (open.heading.file.is_none() && !open.lines.is_empty(), open.end())
        };
        self.begin_source((!goes_on).then(Heading::default), false, self.vocabulary());
        self.request_to_transcribe(rate, if goes_on { end } else { 0.0 })
    }

    /// The request that starts an engine on the present source, `start` seconds into the transcript.
    pub(super) fn request_to_transcribe(&self, rate: u32, start: f64) -> Option<Request> {
        let state = self.state();
        let Source { vocabulary, is_file, .. } = state.source.as_ref()?;
        let (vocabulary, style) = (vocabulary.clone(), state.style);
        Some(Request::Transcribe { rate, vocabulary, style, start, is_live: !is_file })
    }

    pub(super) fn source<T>(&self, change: impl FnOnce(&mut Source) -> T) -> Option<T> {
        self.update(|state| state.source.as_mut().map(change))
    }

    /// Opens a new transcript if one is due, and follows its end unless the visitor has looked away.
    fn make_room_for(&self, words: &str) {
        if let Some(heading) = self.source(|source| source.begins.take()).flatten() {
            UNHEARD_FILE.remove();
            self.begin_transcript(heading);
        }
        self.change_heading(|heading| heading.is_unfinished = true);
        self.name_transcript(words);
        let is_first = self.source(|it| !std::mem::replace(&mut it.has_given_words, true));
        let is_followed = is_first == Some(true) || browser::is_in_sight(END);
        if is_followed && !browser::is_typing() && self.state().playing.is_none() {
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
        let passage =
            Passage { segment, audio: Audio::default(), audio_start: start, provenance: None };
        self.store_passages(vec![Rc::new(Heard { id, passage, vocabulary: Vocabulary::Free })]);
    }

    /// Adds the passages of whole windows, and stores them together.
    pub(super) fn add_passages(&self, mut passages: Vec<Passage>) {
        self.update(|state| state.recording.iter_mut().for_each(|it| it.heard.clear()));
        let facts = |it: &mut Source| (it.open_line.take(), it.vocabulary.clone(), it.is_file);
        let Some((mut open_line, vocabulary, is_file)) = self.source(facts) else { return };
        // Sound without words is listed only for digits and phrases, where it is a rejection.
        passages.retain(|it| !it.segment.text.is_empty() || vocabulary != Vocabulary::Free);
        let Some(first) = passages.first() else {
            return open_line.into_iter().for_each(|id| self.unstore_passage(id));
        };
        if !is_file && !self.state().notices.contains_key(&Place::Using) {
            let warnings = first.audio.warnings.iter().cloned();
            warnings.for_each(|warning| self.notify(Place::Using, false, warning));
        }
        self.make_room_for(&first.segment.text);
        let heard = Vec::from_iter(passages.into_iter().map(|passage| {
            let id = open_line.take().unwrap_or_else(browser::fresh_id);
            Rc::new(Heard { id, passage, vocabulary: vocabulary.clone() })
        }));
        let lines = heard.iter().map(|heard| Rc::new(Line::new(heard.clone(), Edits::default())));
        self.update(|state| state.transcript.lines.extend(lines));
        self.store_passages(heard);
        if self.state().transcript.end() > MOST_SECONDS {
            self.stop_transcribing();
            let limit = format!(
                "It stopped at the page's limit of {} hours. Split the recording, or use the attune \
                 command, which has none.",
                MOST_SECONDS / 3600.0
            );
            self.notify(Place::Using, true, limit);
        }
        self.hear_with_stock_model();
    }

    pub fn transcribe_file(&self, file: File) {
        self.transcribe(file, false, false);
    }

    pub fn transcribe_file_with_small(&self, file: File) {
        self.transcribe(file, true, false);
    }

    /// Goes on with the open transcript from where it stopped, if this is its file.
    pub fn continue_file(&self, file: File) {
        let Heading { file: name, file_bytes, .. } = self.state().transcript.heading.clone();
        self.dismiss(Place::Unfinished);
        if file.size() as u64 != file_bytes {
            let (chosen, name) = (file.name(), name.unwrap_or_default());
            let problem = format!("{chosen} is not the file that this began with. Choose {name}.");
            return self.notify(Place::Unfinished, true, problem);
        }
        let last = self.state().transcript.lines.last().cloned();
        let is_larger = last.is_some_and(|it| it.provenance().is_some_and(|it| it.model.is_larger));
        self.transcribe(file, is_larger, true);
    }

    fn transcribe(&self, file: File, is_larger: bool, goes_on: bool) {
        let is_free = self.state().is_free();
        if is_free && !goes_on && !self.may_leave_transcript() {
            return;
        }
        self.exclusively(Place::Using, "Transcribing the file…", async move |app| {
            let _awake = WakeLock::request();
            let named = |problem| format!("{}: {problem}", file.name());
            let engine = if is_larger {
                let large = Large::whisper_small();
                (app.start_extra(&large, true).await.map_err(named)?, Some(large))
            } else {
                app.await_chosen_model().await.map_err(named)?;
                let family = app.state().large.in_use().map(String::from);
                (app.main_engine()?, family.map(|family| Large { family, is_larger }))
            };
            let last = app.state().transcript.lines.last().filter(|_| goes_on).cloned();
            if let Some(last) = &last {
                app.begin_source(None, true, last.heard.vocabulary.clone());
            } else {
                UNHEARD_FILE.set(&file.name());
                let (name, file_bytes) = (Some(file.name()), file.size() as u64);
                let heading = Heading { file: name, file_bytes, ..Heading::default() };
                app.begin_source(Some(heading), true, app.vocabulary());
            }
            let from = last.map_or(0.0, |line| line.heard.passage.segment.end);
            let heard = app.hear_file(&file, from, engine).await;
            UNHEARD_FILE.remove();
            app.end_source(heard.map_err(named))
        });
    }

    pub(super) fn report_unheard_file(&self) {
        let Some(name) = UNHEARD_FILE.get() else { return };
        UNHEARD_FILE.remove();
        let line = format!("The page closed before it had heard any of {name}. Choose it again.");
        self.notify(Place::Using, false, line);
    }

    pub fn stop_transcribing(&self) {
        self.source(|source| source.is_cancelled = true);
        self.stop_recording();
    }

    pub(super) async fn finish_dictation(&self) -> Result<(), Problem> {
        self.end_source(self.ask(Request::Finish).await.map(|reply| match reply {
            Reply::Warnings(all) => all,
            _ => Vec::new(),
        }))
    }

    /// After a problem, or if a file is cancelled, the transcript stays marked as unfinished.
    fn end_source(&self, warnings: Result<Vec<String>, Problem>) -> Result<(), Problem> {
        let source = self.update(|state| state.source.take());
        let warnings = warnings?;
        let Some(Source { has_given_words, open_line, is_cancelled, is_file, .. }) = source else {
            return Ok(());
        };
        open_line.into_iter().for_each(|id| self.unstore_passage(id));
        let is_empty = self.state().transcript.lines.is_empty();
        if has_given_words && is_empty {
            let heading = self.state().transcript.heading.clone();
            self.discard_transcript(heading);
        } else if has_given_words && !(is_file && is_cancelled) {
            self.change_heading(|heading| heading.is_unfinished = false);
            self.store_passages(Vec::new());
        }
        if is_file && is_cancelled {
            self.notify(Place::Using, false, "Stopped.".into());
        }
        warnings.into_iter().for_each(|warning| self.notify(Place::Using, false, warning));
        if (is_empty || !has_given_words) && !is_cancelled {
            return Err(
                "No words were heard. Check the microphone or the file, and try again.".into()
            );
        }
        Ok(())
    }
}
