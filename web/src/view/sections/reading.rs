//! The prompt and the record button, and the ways in without a microphone.

use crate::app::App;
use crate::state::{Place, State, Status, Untexted};
use crate::view::controls::{button, click, file_picker, on, select, submit};
use crate::view::{notices, record_button};
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let own_takes = if state.sample.is_some() { 0 } else { state.takes.len() };
    let instruction = match (state.redo, own_takes) {
        (Some(id), _) => format!("Read take {} again", state.number_of(id)),
        (None, 0) => "Read this aloud".into(),
        (None, 1) => "One more, and you will see what it has learnt".into(),
        (None, count) => format!("Sentence {}: each one teaches it more", count + 1),
    };
    let is_idle = state.recording.is_none();
    html! {
        <section id="read" aria-label="Read a sentence">
            { notices::general(app, state) }
            <div class="card">
                <div class="spread">
                    <p class="topic">{ instruction }</p>
                    if state.redo.is_some() {
                        { button("quiet", "Keep the old take", is_idle, click(app, |app| app.redo_take(None))) }
                    } else {
                        { button("quiet", "Another sentence", is_idle, click(app, App::skip_prompt)) }
                    }
                </div>
                <p id="prompt" aria-live="polite">{ state.prompt_text() }</p>
                { record_button::view(app, state, Place::Reading) }
                if state.status == Status::Loading {
                    { notices::download_progress(state, "Fetching the recogniser") }
                }
                { notices::at(app, state, Place::Reading) }
                if state.microphones.len() > 1 {
                    { select(
                        "Microphone",
                        state.microphones.clone(),
                        state.microphone.as_deref().unwrap_or(""),
                        is_idle,
                        on(app, App::choose_microphone),
                    ) }
                }
            </div>
            { other_ways(app, state) }
            for file in &state.untexted { { untexted(app, state, file) } }
        </section>
    }
}

fn other_ways(app: &App, state: &State) -> Html {
    let sample = |sample: &crate::state::Sample| {
        let chosen = sample.clone();
        button(
            "",
            &sample.label,
            state.is_free(),
            click(app, move |app| app.run_sample(chosen.clone())),
        )
    };
    html! {
        <div class="other-ways">
            <span>{ if state.site.samples.is_empty() { "No microphone?" } else { "No microphone? Try:" } }</span>
            <span id="samples" class="contents">{ for state.site.samples.iter().map(sample) }</span>
            { file_picker("Your audio files…", true, state.is_free(), on(app, App::open_files)) }
        </div>
    }
}

fn untexted(app: &App, state: &State, file: &Untexted) -> Html {
    let id = file.id;
    html! {
        <form key={id} class="row untexted" onsubmit={submit(app, move |app, text| app.supply_text(id, text))}>
            <label class="field grow">
                <span>{ format!("What is said in {}?", file.name) }</span>
                <input type="text" required=true autocomplete="off" />
            </label>
            <button type="submit" disabled={!state.is_free()}>{ "Add take" }</button>
            { button("quiet", "Discard", true, click(app, move |app| app.discard_file(id))) }
        </form>
    }
}
