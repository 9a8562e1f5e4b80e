//! Whisper small, which is too slow for dictation and so is offered for files alone. Each file gets
//! an engine of its own, since a worker gives its memory back only when it ends.

use super::App;
use super::engine::FIRST_PARTS;
use crate::browser::worker::Worker;
use crate::state::Loading;
use attune_messages::{Event, JOINT, Plan, Problem, Reply, Request};

const FOLDER: &str = "small/";
/// They take the place of base's decoder.
const PARTS: [&str; 2] = ["small/second-encoder", "small/decoder"];

impl App {
    /// The parts that come from the site, besides the first ones. Returns `None` if it lacks any.
    fn small_parts(&self) -> Option<Vec<(String, usize)>> {
        let (mut parts, state) = (self.site_parts(JOINT).ok()?, self.state());
        parts.retain(|(name, _)| name != "decoder");
        for name in PARTS {
            parts.push(state.site.parts.iter().find(|(part, _)| part == name)?.clone());
        }
        Some(parts)
    }

    /// The bytes that it adds to what has been loaded, if it is on offer.
    pub fn small_size(&self) -> Option<usize> {
        let parts = self.small_parts()?.into_iter();
        let added = parts.filter(|(name, _)| !self.state().large.sent.contains(name));
        Some(added.map(|(_, size)| size).sum())
    }

    pub(super) async fn start_small(&self) -> Result<(), Problem> {
        let started = self.load_small().await;
        self.update(|state| state.large.loading_small = None);
        started
    }

    async fn load_small(&self) -> Result<(), Problem> {
        let parts = self.small_parts().ok_or("This site was built without Whisper small.")?;
        let app = self.clone();
        let hear = move |event| {
            if let Some(Event::Passage(passage)) = event {
                app.add_passage(*passage);
            }
        };
        self.file_engine.replace(Some(Worker::start("engine", hear)?));
        let show = |loading| self.update(|state| state.large.loading_small = Some(loading));
        show(Loading::Starting);
        let own = self.own_model.borrow().clone();
        let mut model = own.unwrap_or_default();
        for name in if model.is_empty() { &FIRST_PARTS[..] } else { &[] } {
            model.push(((*name).into(), self.download_with(name, &drop).await?));
        }
        self.ask_transcriber(Request::Load(model)).await?;

        let (mut done, total) = (0, parts.iter().map(|(_, size)| size).sum());
        for (name, size) in parts {
            let progress = |bytes| show(Loading::Downloading { received: done + bytes, total });
            let file = self.download_with(&name, &progress).await?;
            let name = name.trim_start_matches(FOLDER).into();
            self.ask_transcriber(Request::AddPart(name, file)).await?;
            done += size;
        }
        show(Loading::Starting);
        let method = self.state().plan.method.clone();
        let plan = Plan { method, large: Some(JOINT.into()), ..Plan::default() };
        let words = self.state().words.clone();
        self.ask_transcriber(Request::Start(JOINT.into())).await?;
        self.ask_transcriber(Request::Plan(plan.into())).await?;
        // The main engine shows what is wrong with the words, and goes on without them too.
        let _ = self.ask_transcriber(Request::Words(words)).await;
        Ok(())
    }

    /// Asks the engine that is writing the transcript.
    pub(super) async fn ask_transcriber(&self, request: Request) -> Result<Reply, Problem> {
        if self.file_engine.borrow().is_none() {
            return self.ask(request).await;
        }
        let reply = self.file_engine.borrow().as_ref().map(|engine| engine.ask(request, None));
        reply.ok_or(super::UNEXPECTED)?.await
    }
}
