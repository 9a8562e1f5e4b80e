//! The accurate model's errors before and after fine-tuning, which are measured only on request.

use super::{models, results, take_row, whose};
use crate::app::App;
use crate::state::{State, Status, View};
use crate::view::controls::{button, click, jargon, section};
use crate::view::notices;
use crate::wording::{self, count, fixed};
use attune_messages::{CrossValidated, JOINT, TakeResult};
use yew::prelude::*;

/// The accurate model's gain has been measured on up to this many sentences.
const WORTH_READING: usize = 20;
const DURATION: &str = "It runs in the background, and can take some minutes.";

pub fn view(app: &App, state: &State) -> Html {
    let downloads = app.parts_to_download(JOINT).ok().filter(|_| state.status == Status::Ready);
    let Some(downloads) = downloads else { return html!() };
    let result = state.cross_validation.as_deref();
    let finding = result.filter(|result| !state.is_outdated(result)).map_or(
        format!("Does the accurate model gain from {} voice too?", whose(state)),
        |result| wording::headline(&result.overall, whose(state)),
    );
    let body = html! {
        <div class="stack">
            <p>{ "The figures above are the small model's. The accurate one makes far fewer mistakes, \
                and learns a voice by training small changes inside its networks." }</p>
            if let Some(result) = result { { outcome(state, result) } }
            { controls(app, state, state.download_size(&downloads)) }
            if state.sample.is_none() { <p class="aside" id="more-reading">{ advice(state) }</p> }
        </div>
    };
    section("accurate", "The accurate model", &finding, body)
}

fn controls(app: &App, state: &State, to_download: usize) -> Html {
    let (label, hint) = match state.cross_validation.as_deref() {
        Some(result) if !state.is_outdated(result) => return html!(),
        _ if state.report.sentences < 2 => {
            ("Measure it", "It needs two sentences, or a sample speaker.")
        }
        Some(_) => ("Measure it again", DURATION),
        None => ("Measure it", DURATION),
    };
    let can_start = state.report.sentences > 1 && state.is_free();
    let want = |is_wanted| click(app, move |app| app.want_cross_validation(is_wanted));
    html! {
        <>
            { models::loading(app, state, View::Teaching) }
            if !state.plan.wants_cross_validation {
                <div class="row">
                    { button("primary", &format!("{label}{}", wording::download(to_download)), can_start, want(true)) }
                    <span class="hint">{ hint }</span>
                </div>
            } else if let Some(problem) = &state.report.joint.problem {
                { notices::notice(true, std::slice::from_ref(problem), button("quiet", "Dismiss", true, want(false))) }
            } else {
                { notices::task("Measuring", state.report.joint.validating.unwrap_or(0.0), want(false)) }
            }
        </>
    }
}

fn outcome(state: &State, measured: &CrossValidated) -> Html {
    let CrossValidated { take_texts, takes, overall, .. } = measured;
    let words = count(overall.before.words, "word");
    let certainty = match overall.is_significant() {
        _ if overall.before.errors + overall.after.errors == 0 => {
            format!("All {words} were right already.")
        }
        true => format!("Over {words}, that change is more than chance."),
        false => format!("These {words} cannot tell a real change from luck."),
    };
    let row = |result: &TakeResult| {
        // A take that has been deleted or edited since is no longer listed.
        let (number, text) = (state.number_of(result.id), &state.take(result.id)?.recorded.text);
        take_texts.iter().find(|(id, tested)| (id, tested) == (&result.id, text))?;
        let (before, after) = (result.before.as_ref()?, result.after.as_ref()?);
        (before.errors + after.errors > 0).then(|| {
            html! {
                <li class="examined">
                    <p class="said"><span class="number">{ number }</span>{ text }</p>
                    { take_row::scored_words(("before", "Before"), Ok(before), false) }
                    { take_row::scored_words(("after", "After"), Ok(after), false) }
                </li>
            }
        })
    };
    let rows = Vec::from_iter(takes.iter().filter_map(row));
    html! {
        <>
            if state.is_outdated(measured) {
                <p class="warning" id="accurate-outdated">{ "This result is old: the takes have changed since it was measured." }</p>
            }
            <div class="tiles"><div class="tile" id="accurate-mistakes">{ results::mistakes(overall) }</div></div>
            <p class="aside">{ "Each sentence is scored by a voice that never heard it. " }{ certainty }</p>
            if let Some(typical) = wording::typical(state.typical.as_ref(), JOINT) {
                <p class="aside"><b>{ "What is typical? " }</b>{ typical }</p>
            }
            <div>
                if !rows.is_empty() {
                    <details class="jargon">
                        <summary>{ format!("The {} with mistakes", count(rows.len(), "sentence")) }</summary>
                        <ol>{ for rows }</ol>
                    </details>
                }
                { jargon("How this is measured", &[&format!(
                    "The latest five minutes of takes are dealt into two halves. Each half is heard with the \
                     voice, words and habits learnt from the other, and without your listed words. The \
                     voice that you use learns from both, so from twice as much. A matched-pairs test gives p = {}.",
                    fixed(overall.p_value, 3)
                )]) }
            </div>
        </>
    }
}

fn advice(state: &State) -> String {
    match WORTH_READING.saturating_sub(state.texts_read().len()) {
        0 => "You have read enough for it. From here on, correct its transcripts and let it learn from them.".into(),
        more => format!(
            "It needs more speech than the small model: {} worth reading, best from a text of your own.",
            if more == 1 { "one more sentence is".into() } else { format!("{more} more sentences are") }
        ),
    }
}
