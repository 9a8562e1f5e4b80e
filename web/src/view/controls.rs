//! Buttons, pickers and other small pieces that every section uses.

use crate::app::App;
use crate::browser::{self, files};
use crate::state::{Place, View};
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{File, HtmlFormElement, HtmlInputElement, HtmlSelectElement};
use yew::prelude::*;

/// A callback that passes the app to `act`.
pub fn on<E: 'static>(app: &App, act: impl Fn(&App, E) + 'static) -> Callback<E> {
    let app = app.clone();
    Callback::from(move |event| act(&app, event))
}

pub fn click(app: &App, act: impl Fn(&App) + 'static) -> Callback<MouseEvent> {
    on(app, move |app, _| act(app))
}

/// The value of the input, text area or list that an event came from.
pub fn value_of(event: &Event) -> String {
    event.target_unchecked_into::<HtmlInputElement>().value()
}

/// An unavailable button keeps the keyboard's focus, which a disabled one would drop.
pub fn button(
    class: &'static str,
    label: &str,
    available: bool,
    act: Callback<MouseEvent>,
) -> Html {
    html! {
        <button type="button" {class} aria-disabled={(!available).to_string()}
            onclick={available.then_some(act)}>{ label }</button>
    }
}

/// A quiet button that the keyboard's focus can be sent to.
pub fn named_button(id: String, label: &str, available: bool, act: Callback<MouseEvent>) -> Html {
    html! {
        <button {id} type="button" class="quiet" aria-disabled={(!available).to_string()}
            onclick={available.then_some(act)}>{ label }</button>
    }
}

pub fn toggle(label: &str, pressed: bool, onclick: Callback<MouseEvent>) -> Html {
    html! {
        <button type="button" class="chip" aria-pressed={pressed.to_string()} {onclick}>{ label }</button>
    }
}

pub fn file_picker(
    label: &str,
    multiple: bool,
    available: bool,
    chosen: Callback<Vec<File>>,
) -> Html {
    let onchange = move |event: Event| {
        let input: HtmlInputElement = event.target_unchecked_into();
        let files = files::listed(input.files());
        // Lets the same file be chosen again.
        input.set_value("");
        if !files.is_empty() {
            chosen.emit(files);
        }
    };
    html! {
        <label class="button">
            { label }
            <input type="file" class="unseen" {multiple} disabled={!available} {onchange} />
        </label>
    }
}

/// A list of `(value, label)` options.
pub fn select(
    label: &'static str,
    options: Vec<(String, String)>,
    chosen: &str,
    available: bool,
    choose: Callback<String>,
) -> Html {
    let (options, chosen) = (Rc::new(options), chosen.to_owned());
    html! { <Select {label} {options} {chosen} {available} {choose} /> }
}

#[derive(PartialEq, Properties)]
struct SelectProps {
    label: &'static str,
    options: Rc<Vec<(String, String)>>,
    chosen: String,
    available: bool,
    choose: Callback<String>,
}

#[component]
fn Select(SelectProps { label, options, chosen, available, choose }: &SelectProps) -> Html {
    let node = use_node_ref();
    // Once the visitor has touched a list, its options' attributes no longer set what it shows.
    let (list, index) = (node.clone(), options.iter().position(|(value, _)| value == chosen));
    use_effect_with((index, options.clone()), move |_| {
        if let Some(list) = list.cast::<HtmlSelectElement>() {
            list.set_selected_index(index.unwrap_or(0) as i32);
        }
    });
    html! {
        <label class="field">
            <span>{ *label }</span>
            <select ref={node} aria-label={*label} disabled={!available}
                onchange={choose.reform(|event| value_of(&event))}>
                for (value, label) in options.iter() {
                    <option value={value.clone()}>{ label }</option>
                }
            </select>
        </label>
    }
}

/// Calls `act` with the text of a form's first field when the form is submitted.
pub fn submit(app: &App, act: impl Fn(&App, String) + 'static) -> Callback<SubmitEvent> {
    on(app, move |app, event: SubmitEvent| {
        event.prevent_default();
        if let Ok(Some(field)) =
            event.target_unchecked_into::<HtmlFormElement>().query_selector("input, textarea")
        {
            act(app, field.unchecked_into::<HtmlInputElement>().value());
        }
    })
}

/// A technical explanation, folded away until it is clicked.
pub fn jargon(summary: &'static str, paragraphs: &[&str]) -> Html {
    html! {
        <details class="jargon">
            <summary>{ summary }</summary>
            for paragraph in paragraphs { <p>{ *paragraph }</p> }
        </details>
    }
}

/// A part of the page, headed by its topic and title. The first of each view has the main heading.
pub fn section(id: &'static str, topic: &'static str, title: &str, body: Html) -> Html {
    let heading = if View::starts_with(id) { "h1" } else { "h2" };
    html! {
        <section {id} aria-label={topic}>
            <p class="topic">{ topic }</p>
            <@{heading}>{ title }</@>
            { body }
        </section>
    }
}

pub fn placeholder(text: &str) -> Html {
    html! { <p class="placeholder">{ text }</p> }
}

/// The box with which a visitor vouches for the text of the form at `place`.
pub fn insistence(place: Place) -> Html {
    html! {
        <label class="check">
            <input type="checkbox" id={insistence_id(place)} />
            { "This is exactly what was said, so do not check it" }
        </label>
    }
}

pub fn insists(place: Place) -> bool {
    let tick = browser::element(&insistence_id(place));
    tick.is_some_and(|tick| tick.unchecked_into::<HtmlInputElement>().checked())
}

fn insistence_id(place: Place) -> String {
    format!("insist-{place:?}")
}
