//! The neural family, which is downloaded only when the visitor asks for it.

use super::App;
use crate::browser::preferences;
use crate::state::{Neural, Place};
use attune_messages::{NeuralParts, Problem, Request};

impl App {
    /// The name and size of each part still to download, or why the family is unavailable.
    pub fn neural_downloads(&self) -> Result<Vec<(String, usize)>, Problem> {
        let (own, state) = (self.own_model.borrow(), self.state());
        let is_own = |name: &str| own.iter().flatten().any(|(part, _)| part == name);
        let NeuralParts { encoder, trained, language } = &state.neural_parts;
        if let Some(part) = trained.iter().find(|part| own.is_some() && !is_own(part)) {
            return Err(format!(
                "Your model has no {part}.attune, so the neural model is missing."
            ));
        }
        let language = language.iter().filter(|_| own.is_none());
        let wanted = trained.iter().chain([encoder]).chain(language);
        let shipped = |name: &String| {
            let part = state.site.parts.iter().find(|(part, _)| part == name).cloned();
            part.ok_or(format!(
                "The neural model is missing: this site was built without {name}.attune."
            ))
        };
        wanted.filter(|name| !is_own(name)).map(shipped).collect()
    }

    pub fn want_neural(&self, is_wanted: bool) {
        preferences::NEURAL.set(if is_wanted { "on" } else { "off" });
        self.update(|state| state.wants_neural = is_wanted);
        self.dismiss(Place::Using);
        self.load_neural();
    }

    /// Sends the neural parts again, since an engine loses them when it loads a model.
    pub(super) fn reload_neural(&self) {
        self.update(|state| {
            if state.neural == Neural::Ready {
                state.neural = Neural::Absent;
            }
        });
        self.load_neural();
    }

    fn load_neural(&self) {
        self.change_plan(|_| {});
        let is_due = self.state().wants_neural && self.state().neural == Neural::Absent;
        let Some(wanted) = self.neural_downloads().ok().filter(|_| is_due) else { return };
        self.update(|state| state.neural = Neural::Downloading(0));
        self.spawn(async move |app| match app.supply_neural(&wanted).await {
            Ok(true) => {
                app.update(|state| state.neural = Neural::Ready);
                app.change_plan(|_| {});
            }
            Ok(false) => {
                app.update(|state| state.neural = Neural::Absent);
                app.load_neural();
            }
            Err(problem) => {
                app.update(|state| (state.neural, state.wants_neural) = (Neural::Absent, false));
                app.notify(Place::Using, true, problem);
            }
        });
    }

    /// Returns `false` if the engine loaded another model meanwhile, and so lost the parts.
    async fn supply_neural(&self, wanted: &[(String, usize)]) -> Result<bool, Problem> {
        let (load, mut received) = (self.loads.get(), 0);
        for (name, size) in wanted {
            let progress =
                |bytes| self.update(|state| state.neural = Neural::Downloading(received + bytes));
            let file = self.download_with(name, &progress).await?;
            if self.loads.get() != load {
                return Ok(false);
            }
            self.ask(Request::AddPart(name.clone(), file)).await?;
            received += size;
        }
        self.update(|state| state.neural = Neural::Starting);
        self.ask(Request::StartNeural).await.map(|_| self.loads.get() == load)
    }
}
