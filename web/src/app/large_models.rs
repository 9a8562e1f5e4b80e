//! The joint and neural families, which are downloaded only when the visitor asks for them.

use super::App;
use crate::browser::preferences::LARGE_MODEL;
use crate::state::{HeavyWork, Loading, Place, Status};
use attune_messages::{JOINT, LargeModel, NEURAL, Problem, Request};
use gloo_timers::future::TimeoutFuture;

const POLL_MS: u32 = 100;

pub(super) fn remembered_choice() -> Option<String> {
    match &LARGE_MODEL.get()?[..] {
        "on" | NEURAL => Some(NEURAL.into()),
        JOINT => Some(JOINT.into()),
        _ => None,
    }
}

impl App {
    /// The name and size of each of the family's parts that come from the site, or why it cannot
    /// be used.
    pub(super) fn site_parts(&self, family: &str) -> Result<Vec<(String, usize)>, Problem> {
        let (own, state) = (self.own_model.borrow(), self.state());
        let is_own = |name: &str| own.iter().flatten().any(|(part, _)| part == name);
        let offered = state.large.offered.iter().find(|model| model.family == family);
        let LargeModel { pretrained, trained, language, .. } =
            offered.ok_or("it is not offered")?;
        if let Some(part) = trained.iter().find(|part| own.is_some() && !is_own(part)) {
            return Err(format!("your model has no {part}.attune"));
        }
        let wanted =
            trained.iter().chain(pretrained).chain(language.iter().filter(|_| own.is_none()));
        let shipped = |name: &String| {
            let part = state.site.parts.iter().find(|(part, _)| part == name).cloned();
            part.ok_or(format!("this site was built without {name}.attune"))
        };
        wanted.filter(|name| !is_own(name)).map(shipped).collect()
    }

    /// Those of [`App::site_parts`] that the engine still lacks.
    pub fn parts_to_download(&self, family: &str) -> Result<Vec<(String, usize)>, Problem> {
        let mut parts = self.site_parts(family)?;
        parts.retain(|(name, _)| !self.state().large.sent.contains(name));
        Ok(parts)
    }

    /// Chooses the large family that hears new speech, or with `None` the small model.
    pub fn choose_model(&self, family: Option<&str>) {
        LARGE_MODEL.set(family.unwrap_or("off"));
        self.update(|state| state.large.chosen = family.map(String::from));
        self.dismiss(Place::Model);
        self.forget_crash(HeavyWork::StartingModel);
        // WebAssembly's memory never shrinks, so a restart is the only way to free a large model.
        if family.is_none() && !self.state().large.started.is_empty() && self.state().is_free() {
            self.update(|state| state.status = Status::Loading);
            return self.spawn(async |app| app.boot().await);
        }
        self.load_chosen_model();
    }

    /// Starts the model that was chosen before a crash.
    pub fn retry_model(&self) {
        self.choose_model(remembered_choice().as_deref());
    }

    pub(super) fn load_chosen_model(&self) {
        self.change_plan(|_| {});
        let is_due = self.state().large.is_awaited() && self.state().large.loading.is_none();
        let Some(family) = self.state().large.chosen.clone().filter(|_| is_due) else { return };
        let Ok(parts) = self.parts_to_download(&family) else {
            self.update(|state| state.large.chosen = None);
            return self.change_plan(|_| {});
        };
        self.update(|state| state.large.loading = Some(Loading::Starting));
        self.spawn(async move |app| {
            let outcome = app.load_large_model(&family, &parts).await;
            app.update(|state| state.large.loading = None);
            if let Err(problem) = outcome {
                app.update(|state| state.large.chosen.take_if(|chosen| *chosen == family));
                app.notify(Place::Model, true, problem);
            }
            app.load_chosen_model();
        });
    }

    /// Downloads the parts, gives them to the engine and starts the family. It stops early if
    /// another family is chosen, or if the engine loads another model and so loses the parts.
    async fn load_large_model(
        &self,
        family: &str,
        parts: &[(String, usize)],
    ) -> Result<(), Problem> {
        let load = self.loads.get();
        let is_wanted = || self.state().large.chosen.as_deref() == Some(family);
        let (mut done, total) = (0, parts.iter().map(|(_, size)| size).sum());
        for (name, size) in parts {
            let progress = |bytes| {
                let loading = Loading::Downloading { received: done + bytes, total };
                self.update(|state| state.large.loading = Some(loading));
            };
            let file = self.download_with(name, &progress).await?;
            if self.loads.get() != load || !is_wanted() {
                return Ok(());
            }
            self.add_part(name, &file).await?;
            done += size;
        }
        self.update(|state| state.large.loading = Some(Loading::Starting));
        self.ask(Request::Start(family.into())).await?;
        if self.loads.get() == load {
            self.update(|state| state.large.started.insert(family.into()));
        }
        Ok(())
    }

    /// Fails if the chosen model could not be loaded, so that no other stands in for it unasked.
    pub(super) async fn await_chosen_model(&self) -> Result<(), Problem> {
        let was_awaited = self.state().large.is_awaited();
        while self.state().large.is_awaited() {
            TimeoutFuture::new(POLL_MS).await;
        }
        if was_awaited && self.state().notices.contains_key(&Place::Model) {
            return Err("It was not transcribed, because the model did not load.".into());
        }
        Ok(())
    }
}
