//! The controls and keys for correcting a whole transcript.

use crate::app::App;
use crate::browser;
use crate::state::{Replacement, State, Step};
use crate::view::controls::{button, click, on, submit, value_of};
use crate::view::notices;
use crate::wording::count;
use yew::prelude::*;

/// Acts on the shortcuts for playing and correcting. While the visitor types, they need Alt.
pub fn on_key(app: &App, event: &KeyboardEvent) {
    let has_command = event.ctrl_key() || event.meta_key();
    // On a Mac, Alt changes the letter that a key gives.
    let key = if event.alt_key() { event.code().replace("Key", "") } else { event.key() };
    let act: fn(&App) = match (&key.to_lowercase()[..], has_command, event.shift_key()) {
        ("k", false, false) if event.alt_key() => App::play_or_pause,
        ("j", false, false) if event.alt_key() => App::step_back,
        _ if event.alt_key() || browser::is_typing() => return,
        ("k", false, _) => App::play_or_pause,
        ("j", false, _) => App::step_back,
        ("n", false, false) => |app| app.go_to_doubtful(true),
        ("n", false, true) => |app| app.go_to_doubtful(false),
        ("e", false, _) => App::edit_at_cursor,
        ("z", true, false) => App::undo,
        ("z", true, true) | ("y", true, false) => App::redo,
        _ => return,
    };
    event.prevent_default();
    act(app);
}

/// The bar that stays at the foot of the window.
pub fn transport(app: &App, state: &State) -> Html {
    let transcript = &state.transcript;
    let control = |label: &str, key: &'static str, available: bool, act: fn(&App)| {
        html! {
            <button type="button" aria-keyshortcuts={key} aria-disabled={(!available).to_string()}
                onclick={available.then(|| click(app, act))}>
                { label }<kbd class="key" aria-hidden="true">{ key }</kbd>
            </button>
        }
    };
    let retrace = |verb: &str, steps: &[Step], act: fn(&App)| {
        let label = steps.last().map(|step| format!("{verb} {}", step.label));
        html! {
            <button type="button" class="quiet" title={label.clone()} aria-label={label}
                aria-disabled={steps.is_empty().to_string()} onclick={click(app, act)}>{ verb }</button>
        }
    };
    let can_play = state.recording.is_none() && transcript.place().is_some();
    let doubtful = transcript.doubtful().count();
    html! {
        <div id="desk" class="row" role="group" aria-label="Playing and correcting" hidden={state.recording.is_some()}>
            { control(if state.playing.is_some() { "Pause" } else { "Listen" }, "K", can_play, App::play_or_pause) }
            { control("Back", "J", can_play, App::step_back) }
            { control(&format!("Next doubt ({doubtful})"), "N", can_play && doubtful > 0, |app| app.go_to_doubtful(true)) }
            { control("Edit", "E", can_play, App::edit_at_cursor) }
            { retrace("Undo", &transcript.history.undo, App::undo) }
            { retrace("Redo", &transcript.history.redo, App::redo) }
        </div>
    }
}

/// The tools that act on all the passages at once.
pub fn tools(app: &App, state: &State) -> Html {
    html! {
        <div id="tools" class="stack">
            <p class="aside">
                { "Click a word to hear it. " }<span class="doubtful">{ "Marked words" }</span>{ " are those it doubts." }
            </p>
            { replacing(app, state) }
            { relearning(app, state) }
        </div>
    }
}

fn replacing(app: &App, state: &State) -> Html {
    let replacement = &state.transcript.replacement;
    let field = |label: &'static str, text: &str, of: fn(&mut Replacement) -> &mut String| {
        let oninput = on(app, move |app, event: InputEvent| {
            app.update(|state| *of(&mut state.transcript.replacement) = value_of(&event))
        });
        html! {
            <label class="field">
                <span>{ label }</span>
                <input type="text" required=true autocomplete="off" spellcheck="false" value={text.to_owned()} {oninput} />
            </label>
        }
    };
    let is_begun = !replacement.wrong.trim().is_empty();
    let lines = state.transcript.lines.iter().filter(|_| is_begun);
    let places: usize = lines.map(|line| replacement.apply(line.text()).1).sum();
    let is_ready = places > 0 && !replacement.right.trim().is_empty();
    html! {
        <details id="replacing" class="jargon">
            <summary>{ "Replace a name everywhere" }</summary>
            <form class="row" onsubmit={submit(app, |app, _| app.replace_everywhere())}>
                { field("It wrote", &replacement.wrong, |it| &mut it.wrong) }
                { field("It should be", &replacement.right, |it| &mut it.right) }
                <button type="submit" disabled={!is_ready}>{ "Replace all" }</button>
                <span class="hint" role="status">if is_begun { { count(places, "place") } }</span>
            </form>
        </details>
    }
}

fn relearning(app: &App, state: &State) -> Html {
    if let Some(relearning) = &state.transcript.relearning {
        let (doing, share) = match relearning.heard {
            Some(share) => ("Hearing the rest again", share),
            None => ("Learning from the corrections", state.report.joint.learning.unwrap_or(0.0)),
        };
        return notices::task(doing, share, click(app, App::cancel_relearning));
    }
    let corrected = state.transcript.lines.iter().filter(|it| it.correction().is_some()).count();
    let hint = match corrected {
        0 => "Correct a passage or two first.".into(),
        _ => format!(
            "It learns from {}, and hears the others again.",
            count(corrected, "corrected passage")
        ),
    };
    html! {
        <div class="row">
            { button("", "Learn and hear again", corrected > 0 && state.is_free(), click(app, App::relearn)) }
            <span class="hint">{ hint }</span>
        </div>
    }
}
