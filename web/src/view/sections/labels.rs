//! The speakers of a transcript: finding them, naming them and merging them.

use crate::app::App;
use crate::state::{Labelling, Line, State};
use crate::view::controls::{button, click, on, select, submit, value_of};
use crate::view::notices;
use crate::wording::{count, megabytes};
use yew::prelude::*;

/// The largest number of people that the list offers.
const MOST_OFFERED: usize = 12;

pub fn view(app: &App, state: &State, names: &[String]) -> Html {
    let Ok(size) = app.labelling_size() else { return html!() };
    let transcript = &state.transcript;
    let progress = transcript.labelling.map(|Labelling { doing, share }| {
        notices::task(doing.unwrap_or("Starting"), share, click(app, App::cancel_labelling))
    });
    let counts = (1..=MOST_OFFERED).map(|number| (number.to_string(), number.to_string()));
    let counts = [(String::new(), "Count them for me".into())].into_iter().chain(counts).collect();
    let choose = on(app, |app, count: String| {
        app.update(|state| state.transcript.speaker_count = Some(count).filter(|it| !it.is_empty()))
    });
    let chosen = transcript.speaker_count.as_deref().unwrap_or_default();
    let (summary, action) = match names.len() {
        0 => ("Who is speaking?".into(), "Label the speakers"),
        found => (format!("Rename or merge its {}", count(found, "speaker")), "Label them again"),
    };
    html! {
        <details id="speakers" class="jargon">
            <summary>{ summary }</summary>
            <div class="stack">
                { for names.iter().map(|name| speaker(app, name, names)) }
                <div class="row">
                    { select("How many people?", counts, chosen, state.is_free(), choose) }
                    { button("", action, state.is_free(), click(app, App::label_speakers)) }
                </div>
                <p class="hint">
                    { "Someone who sounds like one of your profiles takes its name. If the accurate or the \
                       light model wrote this, that profile also hears their passages again." }
                    if size > 0 { { format!(" It downloads {} once.", megabytes(size)) } }
                </p>
                { progress.unwrap_or_default() }
            </div>
        </details>
    }
}

fn speaker(app: &App, name: &str, names: &[String]) -> Html {
    let rename = |old: String| move |app: &App, new: String| app.rename_speaker(&old, &new);
    let others = names.iter().filter(|other| *other != name).map(|it| (it.clone(), it.clone()));
    let others = Vec::from_iter([(String::new(), "Nobody else".into())].into_iter().chain(others));
    html! {
        <form key={name} class="row naming" aria-label={name.to_owned()} onsubmit={submit(app, rename(name.into()))}>
            <label class="field">
                <span>{ format!("Rename {name}") }</span>
                <input type="text" required=true maxlength="60" autocomplete="off" />
            </label>
            <button type="submit">{ "Rename" }</button>
            if names.len() > 1 { { select("Is the same person as", others, "", true, on(app, rename(name.into()))) } }
        </form>
    }
}

/// The list that names a passage's speaker, and moves it to another.
pub fn chooser(app: &App, line: &Line, names: &[String]) -> Html {
    let (id, own) = (line.heard.id, line.turns().first().map(|(_, name)| name));
    let onchange = on(app, move |app, event: Event| app.move_passage(id, &value_of(&event)));
    // A new key draws the list afresh, since a list that was touched ignores its options' attributes.
    let key = format!("{own:?}{names:?}{}", line.turns().len());
    let is_mixed = line.speaker().is_none();
    let shown = Vec::from_iter(line.turns().iter().map(|(_, name)| name.as_str())).join(", then ");
    html! {
        <div>{ for [html! {
            <select {key} class="who" aria-label="Speaker of this passage" {onchange}>
                if is_mixed {
                    <option selected=true disabled=true>{ if own.is_some() { &shown } else { "No speaker yet" } }</option>
                }
                for name in names {
                    <option value={name.clone()} selected={!is_mixed && own == Some(name)}>{ name }</option>
                }
                <option value="" selected=false>{ "Someone new" }</option>
            </select>
        }] }</div>
    }
}
