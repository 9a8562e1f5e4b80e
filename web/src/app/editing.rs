//! What the visitor does with a transcript: play, correct, learn from, compare and take away.

use super::takes::{NewTake, origin_of};
use super::{App, reply};
use crate::browser::{self, files};
use crate::state::{Line, Place};
use attune_messages::{Export, Problem, Reply, Request, TranscriptFormat};
use attune_transcript::Origin;
use std::rc::Rc;

/// In seconds.
const SHORTEST_PLAYED: f64 = 0.1;

/// The stock model hears this many seconds of passages together, so that each has its context.
const REHEARD_AT_ONCE: f64 = 80.0;

impl App {
    /// Plays a line, or the stretch of it between two times of the transcript.
    pub fn play_line(&self, id: u64, stretch: Option<(f64, f64)>) {
        let Some(line) = self.state().transcript.line(id) else { return };
        let passage = &line.heard.passage;
        let within = |time: f64| (time - passage.audio_start).max(0.0) as f32;
        // A word that a correction squeezed between two others has no time of its own.
        let margin = |start: f64, end: f64| (SHORTEST_PLAYED - (end - start)).max(0.0) / 2.0;
        let stretch = stretch.map(|(start, end): (f64, f64)| {
            (within(start - margin(start, end)), within(end + margin(start, end)))
        });
        self.play_sound(Place::Passage(id), id, &passage.audio.wav, stretch, drop);
    }

    pub fn edit_line(&self, id: u64) {
        self.save_draft();
        let Some(line) = self.state().transcript.line(id) else { return };
        self.type_draft(id, line.text().into());
        self.focus("correction");
    }

    pub fn type_draft(&self, id: u64, text: String) {
        self.change_edits(id, |edits| edits.draft = Some(text));
    }

    pub fn close_editor(&self, id: u64, is_saved: bool) {
        if is_saved {
            self.save_draft();
        } else {
            self.change_edits(id, |edits| edits.draft = None);
        }
        self.focus(format!("correct-{id}"));
    }

    /// Makes a correction of what is being typed. The profile learns its words in place of those of
    /// an earlier one, and so does a take that was made of the passage.
    pub(super) fn save_draft(&self) {
        let Some(line) = self.state().transcript.edited() else { return };
        let (id, edits) = (line.heard.id, &line.edits);
        let text =
            Vec::from_iter(edits.draft.iter().flat_map(|it| it.split_whitespace())).join(" ");
        if text == line.text() {
            return self.change_edits(id, |edits| edits.draft = None);
        }
        self.change_words(|words| {
            let others = words.text.lines().filter(|old| Some(*old) != edits.correction.as_deref());
            words.text = Vec::from_iter(others.chain([&text[..]])).join("\n").trim().into();
        });
        self.corrections.borrow_mut().extend(edits.take.map(|take| (id, take, text.clone())));
        self.change_edits(id, |edits| (edits.draft, edits.correction) = (None, Some(text)));
        self.carry_correction();
    }

    pub(super) fn carry_correction(&self) {
        if !self.state().is_free() || self.corrections.borrow().is_empty() {
            return;
        }
        let (id, take, text) = self.corrections.borrow_mut().remove(0);
        self.exclusively(Place::Passage(id), "Correcting the take…", async move |app| {
            app.leave_sample().await?;
            let changed = app.change_text(take, Some(text), false).await;
            changed.map_err(|problem| format!("Its take keeps the earlier text. {problem}"))
        });
    }

    pub fn learn_line(&self, id: u64, insists: bool) {
        let Some(line) = self.state().transcript.line(id) else { return };
        self.exclusively(Place::Passage(id), "Learning from it…", async move |app| {
            app.leave_sample().await?;
            let guess = &line.heard.passage.segment.text;
            app.take_line(&line, origin_of(line.text(), Some(guess), insists)).await?;
            app.focus(format!("correct-{id}"));
            Ok(())
        });
    }

    /// The visitor has checked every passage up to this one, so those that they left alone are right.
    pub fn learn_up_to(&self, id: u64) {
        self.save_draft();
        let mut lines = self.state().transcript.lines.clone();
        lines.truncate(lines.iter().position(|line| line.heard.id == id).map_or(0, |at| at + 1));
        lines.retain(|line| line.can_teach());
        self.exclusively(Place::Passage(id), "Learning from them…", async move |app| {
            app.leave_sample().await?;
            app.tell(Request::Hold(true));
            for line in lines {
                let origin_now = |take| Some((take, app.state().take(take)?.recorded.origin));
                let outcome = match line.edits.take.and_then(origin_now) {
                    Some((take, Origin::Guessed)) => app.change_text(take, None, true).await,
                    Some(_) => Ok(()),
                    None => app.take_line(&line, Origin::Given).await,
                };
                if let Err(problem) = outcome {
                    app.dismiss(Place::Passage(line.heard.id));
                    app.notify(Place::Passage(line.heard.id), true, problem);
                }
            }
            app.tell(Request::Hold(false));
            app.focus(format!("correct-{id}"));
            Ok(())
        });
    }

    async fn take_line(&self, line: &Line, origin: Origin) -> Result<(), Problem> {
        let audio = line.heard.passage.audio.clone();
        let take =
            self.add_take(NewTake { origin, ..NewTake::new(line.text().into(), audio) }).await??;
        self.change_edits(line.heard.id, |edits| edits.take = Some(take));
        Ok(())
    }

    pub fn toggle_unadapted(&self) {
        self.update(|state| state.shows_unadapted ^= true);
        self.hear_unadapted();
    }

    /// Hears each line again without the profile, for as long as that is shown.
    pub(super) fn hear_unadapted(&self) {
        if self.is_rehearing.replace(true) {
            return;
        }
        self.spawn(async |app| {
            let next = || {
                let state = app.state();
                let is_due = |line: &&Rc<Line>| line.unadapted.is_none() && line.has_sound();
                let due =
                    state.transcript.lines.iter().filter(|_| state.shows_unadapted).filter(is_due);
                let first = &due.clone().next()?.heard;
                let is_near = |line: &&Rc<Line>| {
                    line.heard.vocabulary == first.vocabulary
                        && line.heard.passage.audio_start - first.passage.audio_start
                            < REHEARD_AT_ONCE
                };
                Some(Vec::from_iter(due.take_while(is_near).map(|line| line.heard.clone())))
            };
            while let Some(batch) = next() {
                let wavs = batch.iter().map(|heard| heard.passage.audio.wav.clone()).collect();
                let vocabulary = batch[0].vocabulary.clone();
                let heard = app.ask(Request::HearUnadapted { wavs, vocabulary }).await;
                match reply!(heard, Reply::Texts(texts) => texts) {
                    Ok(texts) => app.update(|state| {
                        for (heard, text) in batch.iter().zip(texts) {
                            state.transcript.change(heard.id, |line| line.unadapted = Some(text));
                        }
                    }),
                    Err(problem) => {
                        app.update(|state| state.shows_unadapted = false);
                        app.notify(Place::Transcript, true, problem);
                    }
                }
            }
            app.is_rehearing.set(false);
        });
    }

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
    }
}
