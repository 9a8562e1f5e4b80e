//! Starts the engine, feeds it the model and the plan, and restarts it if it crashes.

use super::{App, large_models, reply};
use crate::browser::worker::Worker;
use crate::browser::{address, files, network, offline, preferences, store};
use crate::state::{HeavyWork, Place, Preset, ProfileId, Site, Status, View};
use attune_messages::{Bytes, Comparison, Event, JOINT, Plan, Problem, Reply, Report, Request};
use futures_channel::oneshot;
use serde::de::DeserializeOwned;
use std::rc::Rc;
use web_sys::{Blob, File};

/// The model parts that every recognition needs.
const FIRST_PARTS: [&str; 3] = ["acoustic", "language", "spelling"];
const MOST_RESTARTS: u32 = 2;

fn remembered_profile() -> Option<ProfileId> {
    preferences::PROFILE.get()?.parse().ok()
}

impl App {
    pub fn start(&self) {
        self.listen_to_other_tabs();
        self.spawn(async |app| {
            app.update(|state| {
                state.style = super::style::remembered();
                state.microphone = preferences::MICROPHONE.get();
                state.large.chosen = large_models::remembered_choice();
                state.chosen_sample = address::sample();
                state.preset = address::preset().and_then(|name| Preset::named(&name));
            });
            app.load_settings(remembered_profile().unwrap_or_default());
            app.detect_crash();
            app.sample_is_due.set(true);
            address::forget_scrolling();
            app.follow_address();
            offline::switch_release().await;
            app.keep_offline(None);
            app.boot().await;
            app.report_lost_files();
            app.report_unheard_file();
            app.list_microphones().await;
            let is_persistent = store::is_persistent(false).await;
            app.update(|state| state.is_persistent = is_persistent);
            app.keep_offline(None);
            let app = app.clone();
            offline::install(move || app.update(|state| state.update_ready = true)).await;
        });
    }

    pub fn retry(&self) {
        self.crashes.set(0);
        self.update(|state| state.failed_downloads.clear());
        if self.state().status == Status::Ready {
            return self.fetch_missing_parts();
        }
        self.spawn(async |app| app.boot().await);
    }

    pub fn apply_update(&self) {
        self.spawn(async |_| {
            offline::switch_release().await;
            offline::reload();
        });
    }

    /// Starts a new engine, and gives it the model, the plan and the takes.
    pub(super) async fn boot(&self) {
        self.update(|state| state.status = Status::Loading);
        let booted = async {
            let app = self.clone();
            let engine = Rc::new(Worker::start("engine", move |event| app.hear(event))?);
            self.engine.replace(Some(engine)).inspect(|earlier| earlier.stop());
            let site: Site = network::json("site.json").await?;
            self.update(|state| state.site = site);
            self.spawn(async |app| {
                let (findings, typical) =
                    (app.figures("papers.json").await, app.figures("typical.json").await);
                app.update(|state| (state.findings, state.typical) = (findings, typical));
                let headlines = app.figures("headlines.json").await;
                app.update(|state| state.headlines = headlines);
            });
            let own = self.own_model.borrow().clone();
            let parts = match own {
                Some(parts) => parts,
                None => self.first_parts(true).await?,
            };
            self.load(parts).await
        };
        let status = booted.await.map_or_else(Status::Failed, |()| Status::Ready);
        self.update(|state| {
            state.status = status;
            state.downloads.retain(|name, _| !FIRST_PARTS.contains(&&name[..]));
        });
        self.catch_up();
        if self.state().status == Status::Ready {
            self.load_chosen_model();
        }
    }

    /// Downloads a file of measured figures. Returns `None` if the site was built without it.
    async fn figures<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        self.state().site.files.iter().find(|(path, _)| path == name)?;
        network::json(name).await.ok()
    }

    pub(super) async fn first_parts(
        &self,
        is_shown: bool,
    ) -> Result<Vec<(String, Bytes)>, Problem> {
        let downloads = FIRST_PARTS.map(|name| {
            let (sender, receiver) = oneshot::channel();
            self.spawn(async move |app| {
                let file = match is_shown {
                    true => app.download_part(name).await,
                    false => app.download_with(name, &drop).await,
                };
                drop(sender.send(file));
            });
            (name, receiver)
        });
        let mut parts = Vec::new();
        for (name, download) in downloads {
            let file = download.await.map_err(|_| "The download stopped.")??;
            parts.push((name.into(), files::read(&file).await?));
        }
        Ok(parts)
    }

    async fn load(&self, parts: Vec<(String, Bytes)>) -> Result<(), Problem> {
        self.loads.set(self.loads.get() + 1);
        self.dismiss_assistant();
        let loaded = self.ask(Request::Load(parts)).await;
        let (families, large) = reply!(loaded, Reply::Loaded(all, large) => (all, large))?;
        let is_first = self.state().families.is_empty();
        self.update(|state| {
            if is_first {
                let shared =
                    state.preset.map(|it| address::read_experiment(&families, it.experiment()));
                let experiment = state.plan.experiment.take().or(shared);
                state.plan = Plan { experiment, ..address::read(&families) };
                state.shows_comparison |= state.plan.compare_all || state.plan.opened.is_some();
                state.plan.compare_all &= !state.interrupted.contains(&HeavyWork::Comparing);
            }
            (state.families, state.large.offered) = (families, large);
            (state.large.sent, state.large.started) = Default::default();
            state.failed_downloads.clear();
        });
        self.change_plan(|_| {});
        if is_first {
            self.restore_table();
            self.open_profile(remembered_profile()).await
        } else {
            let takes = self.state().takes.iter().map(|take| take.recorded.clone()).collect();
            self.replace_takes(takes).await
        }
    }

    async fn download_part(&self, name: &str) -> Result<Blob, Problem> {
        let progress = |bytes| {
            self.update(|state| state.downloads.insert(name.into(), bytes));
        };
        self.download_with(name, &progress).await
    }

    pub(super) async fn download_with(
        &self,
        name: &str,
        progress: &dyn Fn(usize),
    ) -> Result<Blob, Problem> {
        progress(0);
        let volumes = self.state().site.volumes(name);
        if volumes.is_empty() {
            return Err(format!("This site was built without {name}.attune."));
        }
        if self.state().is_kept(name) {
            return network::kept(&volumes).await;
        }
        let file = network::download(&volumes, progress).await?;
        volumes.into_iter().for_each(|(path, _)| self.keep_offline(Some(path)));
        Ok(file)
    }

    pub(super) async fn add_part(&self, name: &str, file: &Blob) -> Result<(), Problem> {
        self.update(|state| state.large.sent.insert(name.into()));
        let added =
            self.main_engine()?.ask(Request::AddAttachedPart(name.into()), Some(file)).await;
        added.map(drop).inspect_err(|_| _ = self.update(|state| state.large.sent.remove(name)))
    }

    /// Downloads the parts that the plan needs one at a time, so that the most urgent comes first.
    fn fetch_missing_parts(&self) {
        let state = self.state();
        let is_fetching = state.downloads.keys().any(|name| !FIRST_PARTS.contains(&&name[..]));
        let mut missing = state.report.missing_parts.iter();
        let next = missing.find(|&name| !state.failed_downloads.contains_key(name)).cloned();
        drop(state);
        let Some(name) = next.filter(|_| !is_fetching) else { return };
        self.update(|state| state.downloads.insert(name.clone(), 0));
        self.spawn(async move |app| {
            let added = async {
                if app.own_model.borrow().is_some() {
                    return Err(format!(
                        "Your model has no {name}.attune, so the methods that need it are left out."
                    ));
                }
                if app.state().site.parts.iter().all(|(shipped, _)| *shipped != name) {
                    return Err(format!(
                        "This site was built without {name}.attune. Choose another method."
                    ));
                }
                app.add_part(&name, &app.download_part(&name).await?).await
            };
            let added = added.await;
            app.update(|state| {
                state.downloads.remove(&name);
                match added {
                    Ok(_) => state.report.missing_parts.retain(|missing| *missing != name),
                    Err(problem) => drop(state.failed_downloads.insert(name, problem)),
                }
            });
            app.fetch_missing_parts();
        });
    }

    pub fn load_own_model(&self, chosen: Vec<File>) {
        self.exclusively(Place::Research, "Loading your model…", async move |app| {
            let mut parts = Vec::new();
            for file in &chosen {
                if let Some(name) = file.name().strip_suffix(".attune") {
                    // In a site's model folder, a large part goes on in further files.
                    let named = |wanted: String| chosen.iter().find(|file| file.name() == wanted);
                    let mut bytes = files::read(file).await?;
                    for volume in (2..).map_while(|n| named(format!("{name}.attune.{n}"))) {
                        bytes.extend_from_slice(&files::read(volume).await?);
                    }
                    parts.push((name.to_owned(), bytes));
                }
            }
            app.load(parts.clone()).await?;
            app.update(|state| state.own_model = Some(parts.len()));
            app.own_model.replace(Some(parts));
            app.load_chosen_model();
            Ok(())
        });
    }

    pub fn use_shipped_model(&self) {
        self.own_model.take();
        self.update(|state| state.own_model = None);
        self.spawn(async |app| app.boot().await);
    }

    pub fn change_plan(&self, change: impl FnOnce(&mut Plan)) {
        self.update(|state| {
            change(&mut state.plan);
            state.plan.large = state.large.in_use().map(String::from);
            state.plan.awaits_large = state.large.is_awaited();
            state.plan.declines_training |= state.interrupted.contains(&HeavyWork::Learning);
            state.plan.wants_cross_validation &= state.large.chosen.as_deref() == Some(JOINT);
            state.plan.expects_speech = state.view() == View::Using;
            state.report.working = true;
        });
        let state = self.state();
        // The address has not been read until the families are known.
        if state.families.is_empty() {
            return;
        }
        let experiment = state.plan.experiment.clone().filter(|_| state.view() == View::Papers);
        let plan = Plan { experiment, ..state.plan.clone() };
        let preset = state.preset.map(|preset| preset.name);
        address::write(&state.families, &plan, state.chosen_sample, preset);
        self.tell(Request::Plan(plan.into()));
    }

    pub(super) fn tell(&self, request: Request) {
        if let Some(engine) = &*self.engine.borrow() {
            engine.tell(request);
        }
    }

    pub(super) async fn ask(&self, request: Request) -> Result<Reply, Problem> {
        self.main_engine()?.ask(request, None).await
    }

    pub(super) fn main_engine(&self) -> Result<Rc<Worker>, Problem> {
        self.engine.borrow().clone().ok_or("The recogniser is not running. Reload the page.".into())
    }

    fn hear(&self, event: Option<Event>) {
        match event {
            Some(Event::Report(report)) => self.show(*report),
            Some(Event::Heard(words)) => self.show_words_so_far(words),
            Some(Event::Passages(passages)) => self.add_passages(passages),
            Some(Event::GradientJob(number, job)) => self.pass_on_gradient_job(number, job),
            Some(Event::Learnt(voice)) => self.keep_voice(voice),
            Some(Event::CrossValidated(result)) => self.keep_cross_validation(*result),
            Some(Event::SpeechEnded) => self.finish_recording(),
            Some(Event::Started | Event::Reply(..)) => {}
            None => self.spawn(async |app| app.recover().await),
        }
    }

    fn show(&self, mut report: Report) {
        if !report.working && report.missing_parts.is_empty() {
            self.crashes.set(0);
        }
        self.remember_table(&report.table);
        let is_training = report.joint.learning.or(report.joint.validating).is_some();
        self.stay_awake_while(is_training);
        self.assist_while(is_training);
        self.update(|state| {
            // A take's last result stays on screen until its new one comes, so nothing jumps.
            if !report.settled && report.takes.len() > 1 {
                for (new, old) in report.takes.iter_mut().zip(&mut state.report.takes) {
                    if new.id == old.id && new.after.is_none() {
                        new.after = old.after.take();
                    }
                }
                let words = |overall: Option<Comparison>| overall.map(|result| result.before.words);
                if words(state.report.overall) > words(report.overall) {
                    report.overall = state.report.overall;
                }
            }
            state.report = report;
        });
        self.fetch_missing_parts();
    }

    async fn recover(&self) {
        let work = self.state().heavy_work();
        self.interrupt(work);
        self.cancel_recording();
        self.dismiss_assistant();
        self.crashes.set(self.crashes.get() + 1);
        if self.state().status != Status::Ready {
            // The start that is under way fails by itself, and says why.
            return;
        }
        if self.crashes.get() > MOST_RESTARTS {
            let problem = "The recogniser keeps stopping, perhaps for lack of memory. Your takes \
                           are safe. Close other tabs or choose another method, and try again.";
            return self.update(|state| state.status = Status::Failed(problem.into()));
        }
        // The comparison and the large models need the most memory, so restart without them.
        self.update(|state| (state.plan.compare_all, state.large.chosen) = (false, None));
        let note = "The recogniser stopped unexpectedly and was restarted with the small model. Your \
                    takes and transcripts are safe.";
        let is_using = self.state().view() == View::Using;
        self.notify(if is_using { Place::Using } else { Place::Reading }, false, note.into());
        self.boot().await;
    }
}
