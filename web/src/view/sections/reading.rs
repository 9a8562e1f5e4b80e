//! The prompt and the record button, and the ways in without a microphone.

use crate::app::App;
use crate::state::{Place, Sample, State, Status, Untexted, WORTH_READING};
use crate::view::controls::{
    button, click, file_picker, insistence, insists, on, section, select, submit,
};
use crate::view::{notices, record_button};
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let read = state.texts_read().len();
    let instruction = match (state.redo, read) {
        (Some(id), _) => format!("Read take {} again", state.number_of(id)),
        (None, 0) => "Read this aloud".into(),
        (None, 1) => "One more, and you will see a first result".into(),
        (None, ..WORTH_READING) => format!("{} more worth reading", WORTH_READING - read),
        (None, _) => "That is enough for the small model".into(),
    };
    let is_idle = state.recording.is_none();
    let body = html! {
        <>
            <p class="lede">{ "This speech recogniser learns how you sound from a few sentences. Your audio \
                never leaves this device." }</p>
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
                <p id="open-profile" class="aside">
                    { "Teaching the profile " }<b>{ &state.profile.name }</b>{ ". " }<a href="#keep">{ "Change" }</a>
                </p>
                <div class="count" role="img" aria-label={format!("{read} of {WORTH_READING} sentences read")}>
                    for number in 0..WORTH_READING { <i class={(number < read).then_some("done")} /> }
                </div>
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
            <div>{ for state.waiting().map(|file| untexted(app, state, file)) }</div>
            { other_ways(app, state) }
            { own_text(app, state) }
            <p class="aside">
                { "Each recording is a " }<dfn>{ "take" }</dfn>{ ". Together they make your " }
                <dfn>{ "profile" }</dfn>{ ": what the recogniser knows of your voice." }
                if read > 1 { { " " }<a href="#use">{ "Use it now" }</a>{ "." } }
            </p>
        </>
    };
    section("read", "Step 1 · Teach it", "Teach it your voice", body)
}

fn other_ways(app: &App, state: &State) -> Html {
    let sample = |(number, sample): (usize, &Sample)| {
        let run = click(app, move |app| app.choose_sample(Some(number)));
        button("", &sample.label, state.is_free(), run)
    };
    html! {
        <div class="other-ways">
            <span>{ if state.site.samples.is_empty() { "No microphone?" } else { "No microphone? Try:" } }</span>
            <span id="samples" class="contents">{ for state.site.samples.iter().enumerate().map(sample) }</span>
            { file_picker("Your audio files…", true, state.is_free(), on(app, App::open_files)) }
        </div>
    }
}

fn own_text(app: &App, state: &State) -> Html {
    let is_idle = state.recording.is_none();
    html! {
        <details key={state.profile.id} id="own-prompts" class="jargon">
            <summary>{ "Read a text of your own" }</summary>
            <form class="stack" onsubmit={submit(app, App::read_own_text)}>
                <label class="field">
                    <span>{ "A letter or your notes, say. It is offered a sentence at a time." }</span>
                    <textarea rows="4" required=true />
                </label>
                <div class="row">
                    <button type="submit" disabled={!is_idle}>{ "Read this text" }</button>
                    if !state.own_prompts.is_empty() {
                        { button("quiet", "Use the page's sentences", is_idle, click(app, |app| app.read_own_text(String::new()))) }
                    }
                </div>
            </form>
        </details>
    }
}

fn untexted(app: &App, state: &State, file: &Untexted) -> Html {
    let id = file.id;
    let question = file
        .name
        .as_ref()
        .map_or("What did you say?".into(), |name| format!("What is said in {name}?"));
    let heard = match file.heard.as_deref() {
        None => "Listening to it…".into(),
        Some("") => "It heard no words.".into(),
        Some(words) => format!("It heard: “{words}”"),
    };
    let suggestion = file.refused_text.clone().or(file.heard.clone()).unwrap_or_default();
    html! {
        <form key={id} class="untexted" onsubmit={submit(app, move |app, text| app.supply_text(id, text, insists(Place::Untexted(id))))}>
            <label class="field">
                <span>{ question }</span>
                <textarea rows="2" required=true ~defaultValue={suggestion} />
            </label>
            <p class="aside heard">{ heard }{ " Write what was really said: its own guess, unedited, teaches it but counts no mistakes." }</p>
            <p class="aside">{ "To correct a long recording passage by passage, transcribe it under " }<a href="#use">{ "Use it" }</a>{ "." }</p>
            { notices::at(app, state, Place::Untexted(id)) }
            { insistence(Place::Untexted(id)) }
            <div class="row">
                <button type="submit" disabled={!state.is_free()}>{ "Add take" }</button>
                if state.playing == Some(id) {
                    { button("", "Stop", true, click(app, App::stop_playing)) }
                } else {
                    { button("", "Play", state.recording.is_none(), click(app, move |app| app.play_untexted(id))) }
                }
                { button("quiet", "Discard", true, click(app, move |app| app.discard_untexted(id))) }
            </div>
        </form>
    }
}
