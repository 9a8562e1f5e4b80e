//! One method in the table, and its explanation and settings when it is opened.

use crate::app::App;
use crate::browser::address;
use crate::state::State;
use crate::view::controls::{button, click, on, value_of};
use crate::view::wording::{errors_saved, fixed, signed, tone};
use attune_messages::{Knob, Method};
use yew::prelude::*;

const KNOB_NAMES: [(&str, &str); 3] = [
    ("Rank", "How many ways a voice may differ"),
    ("Feature rank", "How many directions of the sound may move"),
    ("Prior weight", "How strongly it holds on to what it expected"),
];
const PRIOR_WEIGHT: usize = 2;
/// The weight's slider is logarithmic, in this many steps a decade.
const STEPS_PER_DECADE: f32 = 10.0;

pub fn view(app: &App, state: &State, method: &Method, largest_gain: f32) -> Html {
    let result =
        state.report.table.iter().find(|row| row.method == method.id).map(|row| &row.result);
    let is_open = state.opened_method.as_ref() == Some(&method.id);
    let id = method.id.clone();
    let open = click(app, move |app| {
        app.update(|state| state.opened_method = (!is_open).then(|| id.clone()))
    });
    let remarks = match result {
        Some(Ok((_, done))) => done.choices.iter().chain(&done.fallback).cloned().collect(),
        Some(Err(problem)) => vec![problem.clone()],
        None => Vec::new(),
    };
    html! {
        <>
            <tr class="method" data-method={address::key(&state.families, &method.id)}>
                <th scope="row">
                    <button type="button" class="opener" aria-expanded={is_open.to_string()} onclick={open}>
                        { &method.title }
                    </button>
                    if state.plan.method == method.id { <span class="badge">{ "in use" }</span> }
                    if matches!(result, Some(Ok((_, done))) if done.fallback.is_some()) {
                        <span class="badge plain">{ "fell back" }</span>
                    }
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
    let knobs = method.knobs.iter().enumerate().filter_map(|(index, knob)| Some((index, (*knob)?)));
    html! {
        <>
            <p>{ &method.summary }{ " In the command it is " }<code>{ &method.id.name }</code>{ "." }</p>
            for remark in remarks { <p class="aside">{ remark }</p> }
            for (index, knob) in knobs { { slider(app, method, index, knob, settings[index]) } }
            <div class="row">
                { button("", "Use this method", state.plan.method != method.id, choose) }
                if settings != [None; 3] { { button("quiet", "Reset its settings", true, reset) } }
            </div>
        </>
    }
}

fn slider(app: &App, method: &Method, index: usize, knob: Knob, value: Option<f32>) -> Html {
    let is_weight = index == PRIOR_WEIGHT;
    // A weight whose range starts at zero has zero as the step below its smallest.
    let smallest = if knob.least > 0.0 { knob.least } else { knob.most.min(100.0) / 1000.0 };
    let position = move |value: f32| match is_weight {
        true if value < smallest => (STEPS_PER_DECADE * smallest.log10()).round() - 1.0,
        true => (STEPS_PER_DECADE * value.log10()).round(),
        false => value.round(),
    };
    let value_at = move |at: f32| match is_weight {
        true if at < position(smallest) => 0.0,
        true => two_digits(10f32.powf(at / STEPS_PER_DECADE)),
        false => at,
    };
    let id = method.id.clone();
    let oninput = on(app, move |app, event: InputEvent| {
        let chosen = value_at(js_sys::parse_float(&value_of(&event)) as f32);
        app.change_plan(|plan| {
            let mut settings = plan.settings_of(&id);
            settings[index] = Some(chosen);
            plan.set_settings(&id, settings);
        });
    });
    let (value, (name, meaning)) = (value.unwrap_or(knob.default), KNOB_NAMES[index]);
    html! {
        <label class="slider">
            <span>{ name }<small>{ meaning }</small></span>
            <input type="range" min={position(knob.least).to_string()} max={position(knob.most).to_string()}
                value={position(value).to_string()} aria-label={name} aria-valuetext={value.to_string()} {oninput} />
            <b>{ value.to_string() }</b>
        </label>
    }
}

fn two_digits(value: f32) -> f32 {
    let unit = 10f64.powf(f64::from(value).log10().floor() - 1.0);
    ((f64::from(value) / unit).round() * unit) as f32
}
