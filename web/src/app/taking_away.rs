//! A transcript, as corrected, on the clipboard or in a file.

use super::{App, reply};
use crate::browser::{self, files};
use crate::state::Place;
use attune_messages::{Export, Problem, Reply, Request, TranscriptFormat};

impl App {
    pub fn copy_transcript(&self) {
        self.save_draft();
        let texts =
            Vec::from_iter(self.state().transcript.segments().into_iter().map(|it| it.text));
        self.spawn(async move |app| {
            let refusal = "The browser would not copy it. Download it as text instead.";
            let is_copied = browser::copy(&texts.join(" ")).await;
            app.taken_away(is_copied.then_some("Copied.").ok_or(refusal.into()));
        });
    }

    pub fn download_transcript(&self, format: TranscriptFormat) {
        let extension = match format {
            TranscriptFormat::Text => "txt",
            TranscriptFormat::Srt => "srt",
            TranscriptFormat::Vtt => "vtt",
        };
        self.save_draft();
        let transcript = &self.state().transcript;
        let stem = transcript.heading.file.as_deref().map_or("Dictation", files::stem);
        let (name, segments) = (format!("{stem}.{extension}"), transcript.segments());
        self.spawn(async move |app| {
            let made = app.ask(Request::Export(Export::Transcript(format, segments))).await;
            let saved = reply!(made, Reply::File(file, _) => file)
                .and_then(|file| files::save(&name, &file));
            app.taken_away(saved.map(|()| "Downloaded."));
        });
    }

    fn taken_away(&self, outcome: Result<&str, Problem>) {
        self.dismiss(Place::Transcript);
        let has_failed = outcome.is_err();
        self.update(|state| state.transcript.is_unsaved &= has_failed);
        self.notify(Place::Transcript, has_failed, outcome.map_or_else(|why| why, String::from));
        if !has_failed && self.state().transcript.heading.is_unfinished {
            self.notify(Place::Transcript, false, "It stops before the speech does.".into());
        }
    }
}
