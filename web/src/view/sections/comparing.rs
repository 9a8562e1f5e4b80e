//! The table of every method of every family.

use super::{method_row, whose};
use crate::app::App;
use crate::state::State;
use crate::view::controls::{button, click, on, section};
use crate::view::notices;
use attune_messages::{Comparison, Family, MethodId};
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let (done, total) = (state.report.table.len(), state.methods().count());
    let is_running = state.plan.compare_all && done < total && state.takes.len() > 1;
    let switch = |wanted| click(app, move |app| app.change_plan(|plan| plan.compare_all = wanted));
    let unsupervised = on(app, |app, _: Event| app.change_plan(|plan| plan.unsupervised ^= true));
    let body = html! {
        <>
            <p>{ "Each method is a different guess about how voices differ. Open one to read its idea, \
                change its settings or make it yours." }</p>
            <div class="row">
                if is_running {
                    { button("", "Cancel", true, switch(false)) }
                } else {
                    { button("primary", "Compare all methods", state.takes.len() > 1 && done < total, switch(true)) }
                }
                <span class="hint" id="table-progress" role="status">
                    if state.takes.len() < 2 { { "Needs two takes." } }
                    else if is_running || done > 1 { { format!("{done} of {total} measured") } }
                </span>
                <label class="switch">
                    <input type="checkbox" role="switch" checked={state.plan.unsupervised} onchange={unsupervised} />
                    { "Learn without the text (unsupervised)" }
                </label>
            </div>
            { notices::download_progress(state, "Fetching part of the model") }
            if state.plan.compare_all { { notices::failed_downloads(app, state) } }
            <table id="methods">
                <thead>
                    <tr>
                        <th scope="col">{ "Method" }</th>
                        <th scope="col" class="numeric">{ "Mistakes" }</th>
                        <th scope="col" class="numeric">{ "Gain in fit" }</th>
                        <th scope="col" class="numeric roomy">{ "Parameters" }</th>
                    </tr>
                </thead>
                for family in &state.families { { family_rows(app, state, family) } }
            </table>
            { certainty(state) }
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

fn certainty(state: &State) -> Html {
    let Some((_, first)) = results(state).nth(1) else { return html!() };
    let words = first.before.words;
    let text = if results(state).any(|(_, result)| result.is_significant()) {
        format!(
            "* differs from its unadapted model by more than chance (p < 0.05) over these {words} words. Smaller gaps between methods may well be luck."
        )
    } else {
        format!(
            "{words} words are too few to tell the methods apart by their mistakes. Read more, or go by the fit."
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
