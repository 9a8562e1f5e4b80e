//! A transcript, as corrected, on the clipboard or in a file.

use super::opening::new_decoder;
use super::{App, reply};
use crate::browser::{self, files};
use crate::state::Place;
use attune_messages::{Export, Problem, Quoted, Reply, Request, TranscriptFormat};
use attune_transcript::Segment;

impl App {
    pub fn copy_transcript(&self) {
        self.save_draft();
        let segments = self.state().transcript.segments();
        let turns = segments.chunk_by(|one, next| one.speaker == next.speaker).map(|turn| {
            let name = turn[0].speaker.as_ref().map(|name| format!("{name}:"));
            Vec::from_iter(name.into_iter().chain(turn.iter().map(|it| it.text.clone()))).join(" ")
        });
        let text = Vec::from_iter(turns).join("\n\n");
        self.spawn(async move |app| {
            let refusal = "The browser would not copy it. Download it as text instead.";
            let is_copied = browser::copy(&text).await;
            app.taken_away(is_copied.then_some("Copied.").ok_or(refusal.into()));
        });
    }

    pub fn download_transcript(&self, format: TranscriptFormat) {
        let extension = match format {
            TranscriptFormat::Text => "txt",
            TranscriptFormat::Srt => "srt",
            TranscriptFormat::Vtt => "vtt",
        };
        self.download(extension, async move |app, _, quoted| {
            app.ask(Request::Export(Export::Transcript(format, quoted))).await
        });
    }

    pub fn download_word_document(&self) {
        self.download("docx", async |_, title, quoted| {
            new_decoder().await?.ask(Request::WordDocument(title, quoted), None).await
        });
    }

    /// `write` is given the transcript's title and segments, and asks a worker for the file.
    fn download(
        &self,
        extension: &'static str,
        write: impl AsyncFnOnce(&App, String, Vec<Quoted>) -> Result<Reply, Problem> + 'static,
    ) {
        self.save_draft();
        let transcript = &self.state().transcript;
        let stem = transcript.heading.file.as_deref().map_or("Dictation", files::stem).to_owned();
        let quoted = |segment: Segment| Quoted(segment.clone(), segment.speaker);
        let quoted = transcript.segments().into_iter().map(quoted).collect();
        self.spawn(async move |app| {
            let saved =
                reply!(write(app, stem.clone(), quoted).await, Reply::File(file, _) => file)
                    .and_then(|file| files::save(&format!("{stem}.{extension}"), &file));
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
