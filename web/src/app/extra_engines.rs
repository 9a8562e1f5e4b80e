//! Engines that are started for one job and then ended, since only an ended worker gives its memory
//! back. They share a long file, run Whisper small, and run a model other than the chosen one.

use super::App;
use crate::browser::worker::Worker;
use crate::state::Loading;
use attune_messages::{JOINT, Model, Plan, Problem, Request};
use std::rc::Rc;

const SMALL_FOLDER: &str = "small/";
/// Whisper small's parts, which take the place of Whisper base's decoder.
const SMALL_PARTS: [&str; 2] = ["small/second-encoder", "small/decoder"];

/// A large model that an engine can be started with.
#[derive(Clone, PartialEq)]
pub(super) struct Large {
    pub family: String,
    /// Whether it has Whisper small, which is too slow for dictation and knows no voice.
    pub is_larger: bool,
}

impl Large {
    pub fn whisper_small() -> Self {
        Self { family: JOINT.into(), is_larger: true }
    }

    /// Roughly the memory that an engine needs to transcribe with this model.
    pub fn gigabytes(&self) -> f64 {
        if self.is_larger { 0.9 } else { 0.55 }
    }
}

impl App {
    /// The name and size of each part that the model needs from the site, besides the small model's.
    pub(super) fn parts_of(&self, large: &Large) -> Result<Vec<(String, usize)>, Problem> {
        let mut parts = self.site_parts(&large.family)?;
        if large.is_larger {
            parts.retain(|(name, _)| name != "decoder");
            for name in SMALL_PARTS {
                let part = self.state().site.parts.iter().find(|(part, _)| part == name).cloned();
                parts.push(part.ok_or("this site was built without Whisper small")?);
            }
        }
        Ok(parts)
    }

    /// The bytes that an engine with this model would download, or why the site cannot supply it.
    pub(super) fn size_to_download(&self, large: &Large) -> Result<usize, Problem> {
        let mut parts = self.parts_of(large)?;
        parts.retain(|(name, _)| !self.state().large.sent.contains(name));
        Ok(self.state().download_size(&parts))
    }

    /// The bytes that Whisper small would download, if it is on offer.
    pub fn small_size(&self) -> Option<usize> {
        self.size_to_download(&Large::whisper_small()).ok()
    }

    /// The model, if it needs an engine of its own because the main one does not have it.
    pub(super) fn unless_loaded(&self, model: &Model) -> Option<Large> {
        let (state, family) = (self.state(), model.family.clone());
        let is_loaded = state.families.iter().any(|small| small.name == family)
            || (state.large.started.contains(&family) && !model.is_larger);
        (!is_loaded).then_some(Large { family, is_larger: model.is_larger })
    }

    /// Starts an engine while the visitor waits, and shows its progress.
    pub(super) async fn start_extra(
        &self,
        large: &Large,
        is_personal: bool,
    ) -> Result<Rc<Worker>, Problem> {
        let engine = Rc::new(Worker::start("engine", drop)?);
        let show = |loading| self.update(|state| state.large.loading_extra = Some(loading));
        let prepared = self.prepare_engine(&engine, large, is_personal, &show).await;
        self.update(|state| state.large.loading_extra = None);
        prepared.map(|()| engine)
    }

    /// Gives a new engine the model's files. It unpacks each when it first needs it.
    pub(super) async fn give_parts(
        &self,
        engine: &Worker,
        large: &Large,
        show: &dyn Fn(Loading),
    ) -> Result<(), Problem> {
        let parts = self.parts_of(large).map_err(|why| format!("Its model is missing: {why}."))?;
        show(Loading::Starting);
        let own = self.own_model.borrow().clone();
        let first = match own {
            Some(parts) => parts,
            None => self.first_parts(false).await?,
        };
        engine.ask(Request::Load(first), None).await?;
        let (mut done, total) = (0, parts.iter().map(|(_, size)| size).sum());
        for (name, size) in parts {
            let progress = |bytes| show(Loading::Downloading { received: done + bytes, total });
            let file = self.download_with(&name, &progress).await?;
            let name = name.trim_start_matches(SMALL_FOLDER).into();
            engine.ask(Request::AddAttachedPart(name), Some(&file)).await?;
            done += size;
        }
        Ok(())
    }

    /// Gives a new engine the model and, if it `is_personal`, all that the main one knows of the visitor.
    pub(super) async fn prepare_engine(
        &self,
        engine: &Worker,
        large: &Large,
        is_personal: bool,
        show: &dyn Fn(Loading),
    ) -> Result<(), Problem> {
        self.give_parts(engine, large, show).await?;
        show(Loading::Starting);
        engine.ask(Request::Start(large.family.clone()), None).await?;
        let method = self.state().plan.method.clone();
        let plan = Plan { method, large: Some(large.family.clone()), ..Plan::default() };
        engine.tell(Request::Plan(plan.into()));
        if is_personal {
            engine.tell(Request::Words(self.state().words.clone()));
        }
        if is_personal && !large.is_larger {
            let takes = Vec::from_iter(self.state().takes.iter().map(|it| it.recorded.clone()));
            for take in takes {
                // A take that is refused here was refused by the main engine too.
                let _ = engine.ask(take.request(None), None).await;
            }
            self.voice.borrow().iter().for_each(|voice| engine.tell(Request::Voice(voice.clone())));
        }
        Ok(())
    }
}
