//! Messages: what went wrong, what is downloading, and what the visitor can do about it.

use super::controls::{button, click};
use crate::app::App;
use crate::state::{HeavyWork, Notice, Place, State, Status};
use yew::prelude::*;

pub fn notice(is_problem: bool, lines: &[String], action: Html) -> Html {
    let (class, role) = if is_problem { ("notice problem", "alert") } else { ("notice", "status") };
    html! {
        <div {class} {role}>
            <div>for line in lines { <p>{ line }</p> }</div>
            { action }
        </div>
    }
}

/// The message at one place, if it has one.
pub fn at(app: &App, state: &State, place: Place) -> Html {
    dismissible(app, place, state.notices.get(&place))
}

pub fn dismissible(app: &App, place: Place, shown: Option<&Notice>) -> Html {
    let Some(shown) = shown else { return html!() };
    let dismiss = button("quiet", "Dismiss", true, click(app, move |app| app.dismiss(place)));
    html! { <div id={place.element_id()} class="noted">{ notice(shown.is_problem, &shown.lines, dismiss) }</div> }
}

/// The messages that belong to no one section.
pub fn general(app: &App, state: &State) -> Html {
    html! {
        <>
            if let Status::Failed(problem) = &state.status {
                { notice(true, std::slice::from_ref(problem), retry(app)) }
            }
            if let Some(problem) = &state.store_problem {
                { notice(true, std::slice::from_ref(problem), html!()) }
            }
            if state.update_ready {
                { notice(
                    false,
                    &["A new version of Attune is ready. Your saved takes carry over.".into()],
                    button("", "Update now", true, click(app, App::apply_update)),
                ) }
            }
        </>
    }
}

/// The question whether to start work again that the page crashed in, if it did.
pub fn after_crash(app: &App, state: &State, work: HeavyWork) -> Html {
    if !state.interrupted.contains(&work) {
        return html!();
    }
    let (doing, remedy, label, again): (_, _, _, fn(&App)) = match work {
        HeavyWork::StartingModel => (
            "starting a larger model",
            "It is using the small one",
            "Start it again",
            App::retry_model,
        ),
        HeavyWork::Learning => {
            ("learning the voice", "It has not begun again", "Learn again", |app| {
                app.want_training(true)
            })
        }
        HeavyWork::Comparing => {
            ("comparing the methods", "It has not begun again", "Compare again", |app| {
                app.compare_all(true)
            })
        }
        HeavyWork::SeveralEngines => (
            "working on several cores",
            "It now uses one, which needs less",
            "Use several again",
            |app| app.forget_crash(HeavyWork::SeveralEngines),
        ),
    };
    let line = format!(
        "Attune stopped unexpectedly while {doing}, perhaps for lack of memory. {remedy}. Closing \
         other tabs may help."
    );
    html! { <div class="noted crash">{ notice(false, &[line], button("", label, true, click(app, again))) }</div> }
}

fn retry(app: &App) -> Html {
    button("", "Try again", true, click(app, App::retry))
}

/// One notice for all the model parts that are needed and could not be downloaded.
pub fn failed_downloads(app: &App, state: &State) -> Html {
    let missing = state.report.missing_parts.iter();
    let failures =
        Vec::from_iter(missing.filter_map(|name| state.failed_downloads.get_key_value(name)));
    let names = Vec::from_iter(failures.iter().map(|(name, _)| &name[..])).join(", ");
    let line = match (&failures[..], state.own_model) {
        ([], _) => return html!(),
        ([(_, problem)], _) => (*problem).clone(),
        (_, Some(_)) => format!(
            "Your model lacks some parts ({names}), so the methods that need them are left out."
        ),
        (_, None) => format!(
            "Some parts of the model ({names}) are not on this device and could not be downloaded. \
             Check your connection."
        ),
    };
    let is_shipped = state.own_model.is_none();
    notice(is_shipped, &[line], if is_shipped { retry(app) } else { html!() })
}

pub fn download_progress(state: &State, what: &str) -> Html {
    let total = state.downloads.keys().map(|name| state.size_of(name)).sum();
    progress(what, state.downloads.values().sum(), total)
}

/// A long task, with the share of it that is done.
pub fn task(doing: &'static str, share: f32, cancel: Callback<MouseEvent>) -> Html {
    html! {
        <div class="download">
            <progress aria-label={doing} value={share.to_string()} />
            { format!("{doing}: {}", crate::wording::percent(100.0 * share)) }
            { button("", "Cancel", true, cancel) }
        </div>
    }
}

pub fn progress(what: &str, received: usize, total: usize) -> Html {
    let megabytes = |bytes: usize| crate::wording::fixed(bytes as f32 / 1e6, 1);
    html! {
        if total > 0 {
            <label class="download">
                <progress max={total.to_string()} value={received.to_string()} />
                { format!("{what}: {} of {} MB", megabytes(received), megabytes(total)) }
            </label>
        }
    }
}
