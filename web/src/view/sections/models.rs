//! The choice of the model that writes transcripts, and its download.

use crate::app::App;
use crate::state::{HeavyWork, Loading, Place, State, Status, View};
use crate::view::controls::{button, click, file_picker, on};
use crate::view::notices;
use crate::wording;
use attune_messages::{FineTuning, JOINT, Model, NEURAL};
use web_sys::File;
use yew::prelude::*;

/// Each model's family, name and merits. The small one has no family of its own.
const MODELS: [(Option<&str>, &str, &str); 3] = [
    (Some(JOINT), "Accurate", "Fewest mistakes, with punctuation and capitals"),
    (Some(NEURAL), "Light", "Faster, with more mistakes"),
    (None, "Small", "Loaded already, with many mistakes"),
];

pub fn view(app: &App, state: &State) -> Html {
    if state.status != Status::Ready {
        return html!();
    }
    html! {
        <div id="model" class="stack">
            <div class="models" role="group" aria-label="Model">
                for model in MODELS { { option(app, state, model) } }
            </div>
            { loading(app, state, View::Using) }
            { status(app, state) }
            { notices::after_crash(app, state, HeavyWork::StartingModel) }
            { notices::after_crash(app, state, HeavyWork::Learning) }
            { notices::after_crash(app, state, HeavyWork::SeveralEngines) }
        </div>
    }
}

/// A model's name, in the middle of a sentence.
pub fn name_of(model: &Model) -> String {
    let large = MODELS.iter().find(|(family, ..)| *family == Some(&model.family));
    match large {
        _ if model.is_larger => "Whisper small".into(),
        Some((_, name, _)) => format!("the {} model", name.to_lowercase()),
        None => "the small model".into(),
    }
}

fn option(
    app: &App,
    state: &State,
    (family, name, merits): (Option<&'static str>, &str, &str),
) -> Html {
    let parts = family.map_or(Ok(Vec::new()), |family| app.parts_to_download(family));
    let size = parts.as_ref().map_or(0, |parts| state.download_size(parts));
    let available = parts.is_ok() && state.source.is_none() && state.recording.is_none();
    let about = parts.map_or_else(|why| format!("Missing: {why}"), |_| merits.into());
    html! {
        <button type="button" class="model" aria-disabled={(!available).to_string()}
            aria-pressed={(state.large.chosen.as_deref() == family).to_string()}
            onclick={available.then(|| click(app, move |app| app.choose_model(family)))}>
            <b>{ name }{ " model" }{ wording::download(size) }</b>
            <small>{ about }</small>
        </button>
    }
}

/// The chosen model's download and start, or why that failed, while `view` is showing.
pub fn loading(app: &App, state: &State, view: View) -> Html {
    match state.large.loading.filter(|_| state.large.is_awaited()) {
        _ if state.view() != view => html!(),
        Some(loading) => progress(loading),
        None => notices::at(app, state, Place::Model),
    }
}

/// The download and start of a model that is loaded for one job.
pub fn loading_extra(state: &State) -> Html {
    state.large.loading_extra.map(progress).unwrap_or_default()
}

fn progress(loading: Loading) -> Html {
    match loading {
        Loading::Downloading { received, total } => {
            notices::progress("Downloading", received, total)
        }
        Loading::Starting => html! { <p class="hint" role="status">{ "Starting the model…" }</p> },
    }
}

/// The offer of Whisper small, if the site was built with it.
pub fn whisper_small(app: &App, state: &State) -> Html {
    let Some(size) = app.small_size() else { return html!() };
    let label = format!("Use a larger Whisper on a file{}…", wording::download(size));
    let chosen =
        on(app, |app, mut files: Vec<File>| app.transcribe_file_with_small(files.remove(0)));
    html! {
        <div id="whisper-small" class="stack">
            <div class="row">{ file_picker(&label, false, state.is_free(), chosen) }</div>
            <p class="hint">
                { "That is OpenAI's Whisper small. It makes fewer mistakes than the accurate model, and \
                   takes several times as long. It listens for your own words, but does not know your voice." }
            </p>
        </div>
    }
}

fn status(app: &App, state: &State) -> Html {
    let text = match state.large.in_use() {
        _ if state.large.is_awaited() => return html!(),
        Some(JOINT) => return fine_tuning(app, state),
        Some(_) if state.report.neural.is_none() && state.report.working => {
            "The light model is learning from the takes…".into()
        }
        Some(family) => {
            let typical = wording::typical(state.typical.as_ref(), family).unwrap_or_default();
            let fallback = state.report.neural.as_ref().and_then(|done| done.fallback.as_deref());
            format!(
                "The light model is ready. It gains only a little from the sound of your voice: your \
                 own words help it more. {typical} {}",
                fallback.unwrap_or("")
            )
        }
        None => {
            "The larger models are built on OpenAI's Whisper. They run on this device too.".into()
        }
    };
    html! { <p class="hint" role="status">{ text }</p> }
}

/// What the accurate model knows of the voice, and the training that is under way.
fn fine_tuning(app: &App, state: &State) -> Html {
    let FineTuning { learnt, is_outdated, learning, problem, .. } = &state.report.joint;
    let knowledge = match learnt.as_ref().filter(|learnt| learnt.seconds > 0.0) {
        Some(learnt) => format!(
            "It has learnt {} voice from {} s of speech{}.",
            super::whose(state),
            wording::fixed(learnt.seconds, 0),
            if *is_outdated { ", and the takes have changed since" } else { "" }
        ),
        None if state.takes.is_empty() => "It will learn your voice from your takes, and from \
                                           passages that you correct and let it learn from."
            .into(),
        None => format!("It has not learnt {} voice yet.", super::whose(state)),
    };
    let remarks = learnt.iter().filter_map(|learnt| learnt.fallback.as_ref()).chain(problem);
    html! {
        <>
            <p class="hint" role="status">
                { format!("The accurate model is ready. {knowledge} ") }
                if state.report.sentences > 1 { <a href="#accurate">{ "Does that help?" }</a> }
            </p>
            for remark in remarks { <p class="warning">{ remark }</p> }
            if let Some(share) = learning {
                { notices::task("Learning in the background", *share, click(app, |app| app.want_training(false))) }
            } else if *is_outdated && state.plan.declines_training && !state.interrupted.contains(&HeavyWork::Learning) {
                <div class="row">{ button("", "Learn the voice", true, click(app, |app| app.want_training(true))) }</div>
            }
        </>
    }
}
