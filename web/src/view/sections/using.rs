//! The third step: dictation and files, as free speech, digits or phrases.

use super::{models, transcript};
use crate::app::App;
use crate::state::{Place, State};
use crate::view::controls::{button, click, file_picker, on, section, toggle, value_of};
use crate::view::{notices, record_button};
use crate::wording::count;
use attune_messages::Vocabulary;
use attune_transcript::{Style, Wording};
use web_sys::File;
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let choices = [
        ("Free speech", Vocabulary::Free),
        ("Digits", Vocabulary::Digits),
        ("My phrases", Vocabulary::Phrases(String::new())),
    ];
    let choice = |(label, vocabulary): (&str, Vocabulary)| {
        let is_chosen = state.vocabulary == vocabulary;
        toggle(label, is_chosen, click(app, move |app| app.choose_vocabulary(vocabulary.clone())))
    };
    let first =
        |act: fn(&App, File)| on(app, move |app, mut files: Vec<File>| act(app, files.remove(0)));
    let advice = match state.vocabulary {
        Vocabulary::Free => "Say anything in everyday English.",
        Vocabulary::Digits => "Say a string of digits, such as “four one five nine”.",
        Vocabulary::Phrases(_) => {
            "Say one of your phrases. Other speech is usually turned away, but a phrase that differs \
             by one word can slip through, more often with the small model. List opposites too."
        }
    };
    let whose = match (&state.sample, state.takes.len()) {
        (Some(sample), _) => html! {
            <>
                { format!("It is listening for a sample speaker ({}). ", sample.label) }
                { button("", "Use my voice", state.is_free(), click(app, App::close_sample)) }
            </>
        },
        (None, 0) => {
            html! { <>{ "It works now, and better once you " }<a href="#read">{ "teach it your voice" }</a>{ "." }</> }
        }
        (None, takes) => html!(format!(
            "It listens with the profile “{}”, of {}.",
            state.profile.name,
            count(takes, "take")
        )),
    };
    let body = html! {
        <>
        <p class="lede">{ whose }</p>
        <div class="card">
            { models::view(app, state) }
            <div class="row" role="group" aria-label="What you will say">{ for choices.into_iter().map(choice) }</div>
            <p>{ advice }</p>
            if state.vocabulary == Vocabulary::Free { { styles(app, state.style) } }
            if matches!(state.vocabulary, Vocabulary::Phrases(_)) {
                <label class="field">
                    <span>{ "Your phrases, one a line. Names and numbers work too." }</span>
                    <textarea id="phrases" rows="5" value={state.phrases.clone()}
                        placeholder="Turn on the kitchen light\nCall Siobhan\nSet a timer for 10 minutes"
                        oninput={on(app, |app, event: InputEvent| app.set_phrases(value_of(&event)))} />
                </label>
            }
            { record_button::view(app, state, Place::Using) }
            if let Some(source) = state.source.as_ref().filter(|it| it.is_file) {
                { notices::task("Transcribing", source.progress, click(app, App::stop_transcribing)) }
                if source.engines > 1 {
                    <p class="hint" id="cores">{ format!("It is using {} cores, so later passages come in batches.", source.engines) }</p>
                }
            }
            <div class="row">
                { file_picker("Transcribe a file…", false, state.is_free(), first(App::transcribe_file)) }
                if matches!(state.vocabulary, Vocabulary::Phrases(_)) {
                    { file_picker("Open a phrase list…", false, state.is_free(), first(App::open_phrases)) }
                }
            </div>
            if state.vocabulary == Vocabulary::Free { { models::whisper_small(app, state) } }
            if !state.shows_stock && state.transcript.relearning.is_none() && state.transcript.labelling.is_none() { { models::loading_extra(state) } }
            { notices::at(app, state, Place::Using) }
        </div>
        { transcript::view(app, state) }
        </>
    };
    section("use", "Step 3 · Use it", "Turn speech into text", body)
}

fn styles(app: &App, style: Style) -> Html {
    let choice = |label, is_chosen, next| {
        toggle(label, is_chosen, click(app, move |app| app.choose_style(next)))
    };
    let wording = |(label, wording)| {
        let is_chosen = style.wording == wording;
        let wording = if is_chosen { Wording::Standard } else { wording };
        choice(label, is_chosen, Style { wording, ..style })
    };
    let wordings =
        [("Keep “um” and “uh”", Wording::Verbatim), ("Drop repeated words", Wording::Clean)];
    let is_spoken = style.spoken_punctuation;
    html! {
        <div class="row" role="group" aria-label="How it is written">
            { for wordings.into_iter().map(wording) }
            { choice("Obey “comma” and “new paragraph”", is_spoken, Style { spoken_punctuation: !is_spoken, ..style }) }
        </div>
    }
}
