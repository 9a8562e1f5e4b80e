//! The profile's stored transcripts.

use crate::app::App;
use crate::browser;
use crate::state::{Heading, Place, State};
use crate::view::controls::{button, click, section};
use crate::view::notices;
use yew::prelude::*;

const SHOWN_AT_FIRST: usize = 5;

pub fn view(app: &App, state: &State) -> Html {
    let count = state.transcripts.len();
    if count == 0 {
        return html!();
    }
    let shown = if state.shows_all_transcripts { count } else { SHOWN_AT_FIRST };
    let all = format!("Show all {count} transcripts");
    let toggle = click(app, |app| app.update(|state| state.shows_all_transcripts ^= true));
    let body = html! {
        <>
            <ul>for heading in state.transcripts.iter().rev().take(shown) { { row(app, state, heading) } }</ul>
            if count > SHOWN_AT_FIRST {
                { button("quiet", if state.shows_all_transcripts { "Show fewer" } else { &all }, true, toggle) }
            }
            { notices::at(app, state, Place::Transcripts) }
        </>
    };
    section("transcripts", "Your transcripts", "Kept in this browser, with their sound", body)
}

fn row(app: &App, state: &State, heading: &Heading) -> Html {
    let name = heading.file.as_deref().unwrap_or("Dictation");
    let date = browser::date_of(heading.id);
    let act = |label, act: fn(&App, Heading)| {
        let heading = heading.clone();
        button("quiet", label, state.is_free(), click(app, move |app| act(app, heading.clone())))
    };
    html! {
        <li key={heading.id} class="spread">
            <p><b>{ name }</b>{ " " }<span class="aside">{ &date }if heading.is_unfinished { { ", unfinished" } }</span><small>{ &heading.opening }</small></p>
            <div class="actions" role="group" aria-label={format!("{name}, {date}")}>
                if state.transcript.heading.id == heading.id {
                    <span class="badge">{ "open" }</span>
                } else {
                    { act("Open", App::open_transcript) }
                }
                { act("Delete", App::delete_transcript) }
            </div>
        </li>
    }
}
