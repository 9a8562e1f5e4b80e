//! The names and jargon that a profile adds to the vocabulary.

use crate::app::App;
use crate::state::State;
use crate::view::controls::{on, section, value_of};
use crate::view::notices;
use attune_messages::Words;
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let field = |id, label, example, text: &str, is_list| {
        html! { <Field app={app.clone()} {id} {label} {example} text={text.to_owned()} {is_list} /> }
    };
    let problems =
        Vec::from_iter(state.words_problem.iter().chain(&state.report.word_warnings).cloned());
    let body = html! {
        <>
            <p>{ "Names and jargon are much of what it gets wrong. These are kept in your profile." }</p>
            <div class="pair">
                { field(
                    "own-words",
                    "Words and names, one a line. After “=”, how one sounds.",
                    "Attune\nSiobhán = shiv on\nkubectl = cube control",
                    &state.words.list,
                    true,
                ) }
                { field(
                    "own-text",
                    "Text like what you will say. Your corrections are added here.",
                    "Paste a few of your own sentences.",
                    &state.words.text,
                    false,
                ) }
            </div>
            if !problems.is_empty() { { notices::notice(true, &problems, html!()) } }
        </>
    };
    section("words", "Your words", "Teach it the words that it lacks", body)
}

#[derive(PartialEq, Properties)]
struct FieldProps {
    app: App,
    id: &'static str,
    label: &'static str,
    example: &'static str,
    text: String,
    is_list: bool,
}

/// A change rebuilds the search, so it is sent only when the field loses focus. This is a component
/// so that a redraw of the page does not overwrite what is being typed.
#[component]
fn Field(FieldProps { app, id, label, example, text, is_list }: &FieldProps) -> Html {
    let is_list = *is_list;
    let onchange = on(app, move |app, event: Event| {
        app.change_words(|Words { list, text }| {
            *(if is_list { list } else { text }) = value_of(&event);
        });
    });
    html! {
        <label class="field">
            <span>{ *label }</span>
            <textarea id={*id} rows="5" placeholder={*example} spellcheck="false" value={text.clone()} {onchange} />
        </label>
    }
}
