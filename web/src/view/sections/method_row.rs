//! One method in the table, and its explanation and settings when it is opened.

use crate::app::App;
use crate::browser::address;
use crate::state::State;
use crate::view::controls::{button, click, on};
use crate::view::sliders;
use crate::wording::{errors_saved, fixed, signed, tone};
use attune_messages::Method;
use yew::prelude::*;

pub fn view(app: &App, state: &State, method: &Method, largest_gain: f32) -> Html {
    let result =
        state.report.table.iter().find(|row| row.method == method.id).map(|row| &row.result);
    let is_open = state.plan.opened.as_ref() == Some(&method.id);
    let id = method.id.clone();
    let open =
        click(app, move |app| app.change_plan(|plan| plan.opened = (!is_open).then(|| id.clone())));
    let remarks = match result {
        Some(Ok((_, done))) => done.choices.iter().chain(&done.fallback).cloned().collect(),
        Some(Err(problem)) => vec![problem.clone()],
        None => Vec::new(),
    };
    html! {
        <>
            <tr id={is_open.then_some("opened-method")} class="method" data-method={address::key(&state.families, &method.id)}>
                <th scope="row">
                    <button type="button" class="opener" aria-expanded={is_open.to_string()} onclick={open}>
                        { &method.title }
                    </button>
                    if state.plan.method == method.id { <span class="badge">{ "in use" }</span> }
                    if matches!(result, Some(Ok((_, done))) if done.fallback.is_some()) {
                        <span class="badge plain">{ "fell back" }</span>
                    }
                    <small>{ &method.summary }</small>
                </th>
                if let Some(Ok((result, done))) = result {
                    <td class={classes!("numeric", "errors", tone(errors_saved(result)))}>
                        { result.after.errors }<sup>{ if result.is_significant() { "*" } else { "" } }</sup>
                    </td>
                    <td class={classes!("numeric", "fit", tone(result.gain()))}>
                        <i class="spark" style={format!("--share:{}", fixed(result.gain().abs() / largest_gain, 3))} />
                        { signed(result.gain(), 2) }
                    </td>
                    <td class="numeric roomy">{ done.free_parameters }</td>
                } else {
                    <td class="numeric hint">{ if result.is_some() { "failed" } else { "·" } }</td>
                    <td /><td class="roomy" />
                }
            </tr>
            if is_open { <tr class="details"><td colspan="4">{ details(app, state, method, &remarks) }</td></tr> }
        </>
    }
}

fn details(app: &App, state: &State, method: &Method, remarks: &[String]) -> Html {
    let settings = state.plan.settings_of(&method.id);
    let (chosen, reset) = (method.id.clone(), method.id.clone());
    let choose = click(app, move |app| app.change_plan(|plan| plan.method = chosen.clone()));
    let reset = click(app, move |app| app.change_plan(|plan| plan.set_settings(&reset, [None; 3])));
    let id = method.id.clone();
    let change = on(app, move |app, values| app.change_plan(|plan| plan.set_settings(&id, values)));
    html! {
        <>
            <p>{ "In the command it is " }<code>{ &method.id.name }</code>{ "." }</p>
            for remark in remarks { <p class="aside">{ remark }</p> }
            { sliders::settings(method, settings, change) }
            <div class="row">
                { button("", "Use this method", state.plan.method != method.id, choose) }
                if settings != [None; 3] { { button("quiet", "Reset its settings", true, reset) } }
            </div>
        </>
    }
}
