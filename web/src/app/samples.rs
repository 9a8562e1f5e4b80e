//! Sample speakers, whose takes stand in for the visitor's.

use super::App;
use super::takes::NewTake;
use crate::browser::{self, network};
use crate::state::{Place, Preset, Sample, Status, View};
use attune_messages::{Problem, Request};
use gloo_timers::future::TimeoutFuture;

const PACE_MS: u32 = 100;

impl App {
    /// Switches to a sample speaker, or with `None` back to the visitor's own voice.
    pub fn choose_sample(&self, number: Option<usize>) {
        if number.is_none() {
            return self.close_sample();
        }
        self.update(|state| state.chosen_sample = number);
        self.sample_is_due.set(true);
        self.catch_up();
    }

    /// Loads the chosen sample with as many sentences as are needed. An experiment runs on the first
    /// sample if the visitor has fewer than two takes.
    pub(super) fn load_sample_if_due(&self) {
        if !self.state().is_free() || !self.sample_is_due.take() {
            return;
        }
        let wanted = self.update(|state| {
            let preset = state.preset.filter(|_| state.view() == View::Papers);
            let stand_in = (preset.is_some() && state.takes.len() < 2).then_some(0);
            let chosen = state.chosen_sample.filter(|&number| number < state.site.samples.len());
            state.chosen_sample = chosen.or(stand_in);
            let mut sample = state.site.samples.get(state.chosen_sample?)?.clone();
            if !preset.is_some_and(Preset::needs_much_speech) {
                sample.sentences.truncate(sample.usual_count);
            }
            Some(sample).filter(|sample| state.sample.as_ref() != Some(sample))
        });
        self.change_plan(|_| {});
        wanted.into_iter().for_each(|sample| self.run_sample(sample));
    }

    fn run_sample(&self, sample: Sample) {
        let place = match (self.state().view(), self.state().preset) {
            (View::Papers, Some(_)) => Place::Experiment,
            (View::Papers, None) => Place::Comparison,
            _ => Place::Reading,
        };
        self.exclusively(place, "Fetching the sample…", async move |app| {
            let heard = app.hear_sample(&sample, place).await;
            // After a failed download, the address must name the speaker that is still on show.
            app.update(|state| {
                let shown = state.sample.as_ref().map(|sample| &sample.label);
                let number = state.site.samples.iter().position(|one| Some(&one.label) == shown);
                if heard.is_err() {
                    state.chosen_sample = number;
                }
            });
            app.change_plan(|_| {});
            heard
        });
    }

    async fn hear_sample(&self, sample: &Sample, place: Place) -> Result<(), Problem> {
        let is_paced = self.state().view() == View::Teaching;
        self.start_decoder().await?;
        let mut recordings = Vec::new();
        for (path, _) in &sample.sentences {
            let size = self.state().size_of_file(path).unwrap_or(0);
            recordings.push(network::blob(path, size).await?);
        }
        self.update(|state| {
            state.own_texts = state.texts_read().into_iter().map(String::from).collect();
            state.sample = Some(sample.clone());
        });
        self.replace_takes(Vec::new()).await?;
        if is_paced && !self.is_pinned() {
            browser::bring_into_sight("results");
        }
        self.tell(Request::Hold(!is_paced));
        for (number, ((_, text), file)) in (1..).zip(sample.sentences.iter().zip(recordings)) {
            let doing = format!("Hearing sentence {number} of {}…", sample.sentences.len());
            self.update(|state| state.busy = Some(doing));
            let added = async {
                self.add_take(NewTake::new(text.clone(), self.decode_audio(&file).await?)).await?
            };
            if let Err(problem) = added.await {
                self.notify(place, false, format!("Sentence {number} was left out. {problem}"));
            }
            if is_paced {
                self.await_newest_result().await;
            }
        }
        self.tell(Request::Hold(false));
        Ok(())
    }

    /// Paces a sample as a reader would, so that its results build up take by take.
    async fn await_newest_result(&self) {
        let is_due = || {
            let state = self.state();
            let newest = state.report.takes.get(state.takes.len().saturating_sub(1));
            let is_shown = newest.is_some_and(|take| take.after.is_some());
            state.status == Status::Ready && state.report.working && !is_shown
        };
        while is_due() {
            TimeoutFuture::new(PACE_MS).await;
        }
    }

    pub fn close_sample(&self) {
        self.exclusively(Place::Reading, "Opening your takes…", async |app| {
            app.leave_sample().await
        });
    }

    pub(super) async fn leave_sample(&self) -> Result<(), Problem> {
        if self.state().sample.is_none() {
            return Ok(());
        }
        let id = self.state().profile.id;
        self.open_profile(Some(id)).await
    }
}
