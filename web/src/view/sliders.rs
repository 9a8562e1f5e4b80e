//! Sliders for a method's settings.

use super::controls::value_of;
use attune_messages::{Knob, Method, Settings};
use yew::prelude::*;

const KNOB_NAMES: [(&str, &str); 3] = [
    ("Rank", "How many ways a voice may differ"),
    ("Feature rank", "How many directions of the sound may move"),
    ("Prior weight", "How strongly it holds on to what it expected"),
];
const PRIOR_WEIGHT: usize = 2;
/// The weight's slider is logarithmic, in this many steps a decade.
const STEPS_PER_DECADE: f32 = 10.0;

pub fn settings(method: &Method, settings: Settings, change: Callback<Settings>) -> Html {
    let slider = |(index, knob): (usize, &Option<Knob>)| {
        let change = change.reform(move |value| {
            let mut settings = settings;
            settings[index] = Some(value);
            settings
        });
        let loosens = index == PRIOR_WEIGHT && method.loosens_prior;
        Some(setting(index, (*knob)?, settings[index], loosens, change))
    };
    method.knobs.iter().enumerate().filter_map(slider).collect()
}

fn setting(
    index: usize,
    knob: Knob,
    value: Option<f32>,
    loosens: bool,
    change: Callback<f32>,
) -> Html {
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
    let is_automatic = loosens && value.is_none();
    let value = value.unwrap_or(knob.default);
    let places = [knob.least, value, knob.most].map(position);
    let shown = if is_automatic { "auto".into() } else { value.to_string() };
    slider(KNOB_NAMES[index], places, shown, change.reform(value_at))
}

/// `value` is what the position `at` stands for.
pub fn slider(
    (name, meaning): (&'static str, &'static str),
    [least, at, most]: [f32; 3],
    value: impl ToString,
    moved: Callback<f32>,
) -> Html {
    let oninput = moved.reform(|event: InputEvent| js_sys::parse_float(&value_of(&event)) as f32);
    html! {
        <label class="slider">
            <span>{ name }<small>{ meaning }</small></span>
            <input type="range" min={least.to_string()} max={most.to_string()} value={at.to_string()}
                aria-label={name} aria-valuetext={value.to_string()} {oninput} />
            <b>{ value.to_string() }</b>
        </label>
    }
}

fn two_digits(value: f32) -> f32 {
    let unit = 10f64.powf(f64::from(value).log10().floor() - 1.0);
    ((f64::from(value) / unit).round() * unit) as f32
}
