//! The table of every method of every family.

use super::{method_row, speakers, whose};
use crate::app::App;
use crate::state::{HeavyWork, Place, State};
use crate::view::controls::{button, click, on, section};
use crate::view::notices;
use crate::wording::errors_saved;
use attune_messages::{Comparison, Family, MethodId, Plan};
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let (done, total) = (state.report.table.len(), state.methods().count());
    let has_enough = state.report.sentences > 1;
    let is_running = state.plan.compare_all && done < total && has_enough;
    let switch = |wanted| click(app, move |app| app.compare_all(wanted));
    let option = |label: &'static str, checked: bool, flip: fn(&mut Plan)| {
        let onchange = on(app, move |app, _: Event| app.change_plan(flip));
        html! { <label class="switch"><input type="checkbox" role="switch" {checked} {onchange} />{ label }</label> }
    };
    let is_shown = state.shows_comparison;
    let fold = click(app, |app| app.update(|state| state.shows_comparison ^= true));
    let table = || {
        html! {
            <>
                <p>{ "Each method is a different guess about how voices differ. Open one to measure it, change \
                    its settings or make it yours." }</p>
                <div class="row">
                    { speakers::view(app, state) }
                    if is_running {
                        { button("", "Cancel", true, switch(false)) }
                    } else {
                        { button("primary", "Compare all methods", has_enough && done < total, switch(true)) }
                    }
                    <span class="hint" id="table-progress" role="status">
                        if let Some(doing) = &state.busy { { doing } }
                        else if !has_enough { { "Needs two sentences, or a sample speaker." } }
                        else if is_running || done > 1 { { format!("{done} of {total} measured") } }
                    </span>
                </div>
                { notices::at(app, state, Place::Comparison) }
                { notices::after_crash(app, state, HeavyWork::Comparing) }
                { option("Test on every take, with the full search (takes minutes)", state.plan.thorough, |plan| plan.thorough ^= true) }
                { option("Learn without the text (unsupervised)", state.plan.unsupervised, |plan| plan.unsupervised ^= true) }
                if !state.plan.thorough {
                    <p class="aside">{ "This quick comparison learns from a few of the takes, and tests on \
                        a few others with a narrow search. Its counts are not those of step 2." }</p>
                }
                { notices::download_progress(state, "Fetching part of the model") }
                { notices::failed_downloads(app, state) }
                <table id="methods">
                    <thead>
                        <tr>
                            <th scope="col">{ "Method" }</th>
                            <th scope="col" class="numeric">{ "Mistakes" }</th>
                            <th scope="col" class="numeric">{ "Gain in fit" }<small>{ "over its family" }</small></th>
                            <th scope="col" class="numeric roomy">{ "Parameters" }</th>
                        </tr>
                    </thead>
                    for family in &state.families { { family_rows(app, state, family) } }
                </table>
                { certainty(state) }
            </>
        }
    };
    let body = html! {
        <>
            <button type="button" class="opener" aria-expanded={is_shown.to_string()} onclick={fold}>
                { "The full comparison" }
            </button>
            if is_shown { { table() } }
        </>
    };
    section("compare", "Compare methods", &finding(state), body)
}

fn results(state: &State) -> impl Iterator<Item = (&MethodId, &Comparison)> {
    state.report.table.iter().filter_map(|row| Some((&row.method, &row.result.as_ref().ok()?.0)))
}

fn finding(state: &State) -> String {
    let fewest = results(state).map(|(_, result)| result.after.errors).min();
    let best: Vec<_> =
        results(state).filter(|(_, result)| Some(result.after.errors) == fewest).collect();
    let so_far = if state.report.table.len() < state.methods().count() { "So far, " } else { "" };
    match &best[..] {
        _ if results(state).count() < 2 => {
            format!("Which method suits {} voice best?", whose(state))
        }
        best if !best
            .iter()
            .any(|(_, result)| result.is_significant() && errors_saved(result) > 0.0) =>
        {
            format!("{so_far}“{}” gains the most in fit", best_fit(state))
        }
        [(id, result)] => {
            format!(
                "{so_far}“{}” makes the fewest mistakes: {}",
                state.title_of(id),
                result.after.errors
            )
        }
        tied => format!(
            "{so_far}{} methods tie for the fewest mistakes: {}",
            tied.len(),
            fewest.unwrap_or(0)
        ),
    }
}

/// The method that gains most over its own family. It is named when no method makes significantly fewer mistakes.
fn best_fit(state: &State) -> String {
    let best = results(state).max_by(|a, b| a.1.gain().total_cmp(&b.1.gain()));
    best.map(|(id, _)| state.title_of(id)).unwrap_or_default()
}

fn certainty(state: &State) -> Html {
    let Some((_, first)) = results(state).nth(1) else { return html!() };
    let words = first.before.words;
    let text = if results(state).any(|(_, result)| result.is_significant()) {
        format!(
            "* differs from its unadapted model by more than chance (p < 0.05) over these {words} words. Smaller gaps between methods may well be luck."
        )
    } else {
        // The quick comparison tests a few seconds of speech, however much there is.
        let remedy = if state.plan.thorough { "Read more" } else { "Test on every take" };
        format!(
            "{words} words are too few to tell the methods apart by their mistakes. {remedy}, or go by the fit."
        )
    };
    html! { <p class="aside" id="table-certainty">{ text }</p> }
}

fn family_rows(app: &App, state: &State, family: &Family) -> Html {
    let before =
        results(state).find(|(id, _)| id.family == family.name).map(|(_, result)| result.before);
    let largest_gain = results(state).map(|(_, result)| result.gain().abs()).fold(0.1, f32::max);
    html! {
        <tbody>
            <tr class="family">
                <th scope="rowgroup">{ &family.title }<small>{ &family.summary }</small></th>
                <td class="numeric">
                    if let Some(before) = before { { before.errors }<small>{ "unadapted" }</small> }
                </td>
                <td /><td class="roomy" />
            </tr>
            for method in &family.methods { { method_row::view(app, state, method, largest_gain) } }
        </tbody>
    }
}
