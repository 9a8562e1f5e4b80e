//! What the visitor does with a transcript: play, correct, learn from, compare and take away.

use super::{App, reply};
use crate::browser::{self, files};
use crate::state::Place;
use attune_messages::{Export, Problem, Reply, Request, TranscriptFormat};

impl App {
    /// Plays a line, or the stretch of it between two times of the transcript.
    pub fn play_line(&self, id: u64, stretch: Option<(f64, f64)>) {
        let Some(line) = self.state().transcript.line(id) else { return };
        let within = |time: f64| (time - line.passage.audio_start).max(0.0) as f32;
        let stretch = stretch.map(|(start, end)| (within(start), within(end)));
        self.play_sound(Place::Using, id, &line.passage.audio.wav, stretch, drop);
    }

    pub fn edit_line(&self, id: Option<u64>) {
        let left = self.update(|state| std::mem::replace(&mut state.transcript.editing, id));
        self.focus(id.map_or(format!("correct-{}", left.unwrap_or(0)), |_| "correction".into()));
    }

    /// The profile learns the words of a correction, in place of those of an earlier one.
    pub fn correct_line(&self, id: u64, text: &str) {
        let Some(line) = self.state().transcript.line(id) else { return };
        let text = Vec::from_iter(text.split_whitespace()).join(" ");
        if text != line.text() {
            self.change_words(|words| {
                let others =
                    words.text.lines().filter(|old| Some(*old) != line.correction.as_deref());
                words.text = Vec::from_iter(others.chain([&text[..]])).join("\n").trim().into();
            });
            self.update(|state| {
                state.transcript.is_unsaved = true;
                state.transcript.change(id, |line| line.correction = Some(text));
            });
        }
        self.edit_line(None);
    }

    /// Makes a take of the line, whose text the visitor vouches for.
    pub fn learn_line(&self, id: u64) {
        let Some(line) = self.state().transcript.line(id) else { return };
        self.exclusively(Place::Using, "Learning from it…", async move |app| {
            app.leave_sample().await?;
            app.add_take(line.text().into(), line.passage.audio.clone(), None).await??;
            app.update(|state| state.transcript.change(id, |line| line.is_learnt = true));
            app.focus(format!("correct-{id}"));
            Ok(())
        });
    }

    pub fn toggle_unadapted(&self) {
        self.update(|state| state.transcript.shows_unadapted ^= true);
        self.hear_unadapted();
    }

    /// Hears each line again without the profile, for as long as that is shown.
    pub(super) fn hear_unadapted(&self) {
        if self.is_rehearing.replace(true) {
            return;
        }
        self.spawn(async |app| {
            let next = || {
                let transcript = &app.state().transcript;
                let mut lines = transcript.lines.iter().filter(|_| transcript.shows_unadapted);
                lines.find(|line| line.unadapted.is_none()).cloned()
            };
            while let Some(line) = next() {
                let (wav, vocabulary) = (line.passage.audio.wav.clone(), line.vocabulary.clone());
                let heard = app.ask(Request::HearUnadapted { wav, vocabulary }).await;
                match reply!(heard, Reply::Text(text) => text) {
                    Ok(text) => app.update(|state| {
                        state.transcript.change(line.id, |line| line.unadapted = Some(text));
                    }),
                    Err(problem) => {
                        app.update(|state| state.transcript.shows_unadapted = false);
                        app.notify(Place::Using, true, problem);
                    }
                }
            }
            app.is_rehearing.set(false);
        });
    }

    pub fn copy_transcript(&self) {
        let texts = Vec::from_iter(self.state().transcript.cues().into_iter().map(|cue| cue.text));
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
        let transcript = &self.state().transcript;
        let stem = transcript.file.as_deref().map_or("Dictation", files::stem);
        let (name, cues) = (format!("{stem}.{extension}"), transcript.cues());
        self.spawn(async move |app| {
            let made = app.ask(Request::Export(Export::Transcript(format, cues))).await;
            let saved =
                reply!(made, Reply::File(file) => file).and_then(|file| files::save(&name, &file));
            app.taken_away(saved.map(|()| "Downloaded."));
        });
    }

    fn taken_away(&self, outcome: Result<&str, Problem>) {
        self.dismiss(Place::Using);
        let has_failed = outcome.is_err();
        self.update(|state| state.transcript.is_unsaved &= has_failed);
        self.notify(Place::Using, has_failed, outcome.map_or_else(|why| why, String::from));
    }
}
