//! The microphone, from the button to a take or a dictated transcript.

use super::{App, reply};
use crate::browser::microphone::{self, Microphone, Signal};
use crate::browser::{self, preferences};
use crate::state::{Phase, Place, Recording};
use attune_messages::{Problem, Reply, Request};

impl App {
    pub fn toggle_recording(&self, place: Place) {
        let phase = self.state().recording.as_ref().map(|recording| recording.phase);
        match phase {
            None if self.can_record(place) => self.start_recording(place),
            Some(Phase::Opening) => self.cancel_recording(),
            Some(Phase::Listening) => self.finish_recording(),
            None | Some(Phase::Finishing) => {}
        }
    }

    pub fn can_record(&self, place: Place) -> bool {
        self.state().is_free() && !(place == Place::Using && self.state().large.is_awaited())
    }

    fn start_recording(&self, place: Place) {
        let follows_a_file =
            place == Place::Using && self.state().transcript.heading.file.is_some();
        if follows_a_file && !self.may_leave_transcript() {
            return;
        }
        self.stop_playing();
        let microphone = Microphone::new();
        self.attempt.set(self.attempt.get() + 1);
        let attempt = self.attempt.get();
        self.update(|state| {
            state.notices.remove(&place);
            state.recording =
                Some(Recording { place, phase: Phase::Opening, heard: String::new() });
        });
        self.spawn(async move |app| {
            let listening = async { app.listen(microphone?, place, attempt).await };
            if let Err(problem) = listening.await
                && app.attempt.get() == attempt
            {
                app.cancel_recording();
                app.notify(place, true, problem);
            }
            app.list_microphones().await;
        });
    }

    async fn listen(
        &self,
        mut microphone: Microphone,
        place: Place,
        attempt: u32,
    ) -> Result<(), Problem> {
        let is_cancelled = || self.attempt.get() != attempt;
        let device = self.state().microphone.clone();
        microphone.open(device.as_deref()).await?;
        if is_cancelled() {
            return Ok(());
        }
        // A visitor's voice is never mixed into a sample speaker's profile.
        if place == Place::Reading && self.state().sample.is_some() {
            self.leave_sample().await?;
        }
        let rate = microphone.rate();
        let request = if place == Place::Using {
            self.begin_dictation(rate).ok_or(super::UNEXPECTED)?
        } else {
            Request::Listen { rate }
        };
        // The engine may be in the middle of a step. Samples queue behind this, so none is lost.
        let accepted = self
            .engine
            .borrow()
            .as_ref()
            .filter(|_| !is_cancelled())
            .map(|engine| engine.ask(request, None));
        let Some(accepted) = accepted else { return Ok(()) };
        let app = self.clone();
        microphone.listen(move |signal| app.on_signal(place, signal))?;
        self.microphone.replace(Some(microphone));
        self.set_phase(Phase::Listening);
        accepted.await.map(drop)
    }

    fn on_signal(&self, place: Place, signal: Signal) {
        let problem = match signal {
            Signal::Samples(channels, level) => {
                browser::set_style("meter", "--level", &level.to_string());
                return self.tell(Request::Samples(channels));
            }
            Signal::Lost(problem) => problem,
            Signal::Hidden => {
                "The recording was stopped because this tab went into the background, \
                               where it should not listen. Keep it in front and record again."
                    .into()
            }
        };
        self.spawn(async move |app| {
            app.stop_recording();
            app.notify(place, true, problem);
        });
    }

    fn set_phase(&self, phase: Phase) {
        self.update(|state| {
            state.recording.iter_mut().for_each(|recording| recording.phase = phase)
        });
    }

    /// Ends dictation and keeps its text, or cancels a take, since half a sentence is no use.
    pub fn stop_recording(&self) {
        let now = self.state().recording.as_ref().map(|now| (now.place, now.phase));
        match now {
            Some((Place::Using, Phase::Listening)) => self.finish_recording(),
            _ => self.cancel_recording(),
        }
    }

    pub(super) fn cancel_recording(&self) {
        if self.state().recording.as_ref().is_none_or(|now| now.phase == Phase::Finishing) {
            return;
        }
        self.attempt.set(self.attempt.get() + 1);
        self.microphone.take();
        self.tell(Request::Finish);
        self.update(|state| (state.recording, state.source) = (None, None));
        self.catch_up();
    }

    pub(super) fn finish_recording(&self) {
        let Some(place) = self.state().recording.as_ref().map(|now| now.place) else { return };
        if self.microphone.take().is_none() {
            return;
        }
        self.set_phase(Phase::Finishing);
        self.spawn(async move |app| {
            let used = async {
                if place == Place::Using {
                    return app.finish_dictation().await;
                }
                let audio = reply!(app.ask(Request::Finish).await, Reply::Audio(audio) => audio)?;
                let (text, replaces) = (app.state().prompt_text(), app.state().redo);
                app.add_or_hold(None, Some(text), audio, replaces).await
            };
            let outcome = used.await;
            app.update(|state| state.recording = None);
            app.release(place, outcome);
        });
    }

    pub(super) async fn list_microphones(&self) {
        let inputs = microphone::inputs().await;
        self.update(|state| state.microphones = inputs);
    }

    pub fn choose_microphone(&self, id: String) {
        preferences::MICROPHONE.set(&id);
        self.update(|state| state.microphone = Some(id));
    }
}
