//! The plan in the page's address, as in `?method=two-mode&two-mode.rank=20&unsupervised=1`.

use super::window;
use attune_messages::{Experiment, Family, Method, MethodId, Plan, Settings};
use wasm_bindgen::JsValue;
use web_sys::{ScrollRestoration, UrlSearchParams};

const SETTING_KEYS: [&str; 3] = ["rank", "dim-rank", "prior-weight"];
/// The names of an experiment's two systems.
const ARM_KEYS: [&str; 2] = ["first", "second"];
/// The classic method whose overfitting the curves show, unless the visitor picks others.
const DEFAULT_RIVAL: &str = "mllr";

/// Methods of the default family go by their name alone, and others as `family.name`.
pub fn key(families: &[Family], id: &MethodId) -> String {
    if families.first().is_some_and(|family| family.name == id.family) {
        return id.name.clone();
    }
    format!("{}.{}", id.family, id.name)
}

fn get(name: &str) -> Option<String> {
    UrlSearchParams::new_with_str(&window().location().search().ok()?).ok()?.get(name)
}

/// The number of the sample speaker to start with.
pub fn sample() -> Option<usize> {
    get("sample")?.parse().ok()
}

/// The name of the preset that the experiment began as.
pub fn preset() -> Option<String> {
    get("experiment")
}

/// The section named after the `#`.
pub fn section() -> String {
    window().location().hash().unwrap_or_default().trim_start_matches('#').into()
}

pub fn go_to(section: &str) {
    let _ = window().location().set_hash(section);
}

/// Names the section in the address, without scrolling to it.
pub fn name_section(section: &str) {
    replace(&format!("#{section}"));
}

fn replace(url: &str) {
    let _ =
        window().history().and_then(|it| it.replace_state_with_url(&JsValue::NULL, "", Some(url)));
}

/// Turns off the browser's restoring of the scroll position, which is wrong until the page fills.
pub fn forget_scrolling() {
    let _ = window().history().and_then(|it| it.set_scroll_restoration(ScrollRestoration::Manual));
}

/// Reads the plan. A missing or invalid parameter takes its default.
pub fn read(families: &[Family]) -> Plan {
    let ids = || families.iter().flat_map(|family| &family.methods).map(|method| &method.id);
    let named = |name: &str| {
        let full = name.split_once('.');
        ids().find(|id| key(families, id) == name || full == Some((&id.family, &id.name))).cloned()
    };
    let mut plan = Plan {
        method: get("method")
            .and_then(|name| named(&name))
            .or(ids().next().cloned())
            .unwrap_or_default(),
        unsupervised: get("unsupervised").is_some_and(|value| value == "1"),
        rivals: get("curves")
            .unwrap_or(DEFAULT_RIVAL.into())
            .split(' ')
            .filter_map(named)
            .collect(),
        compare_all: get("compare").is_some(),
        thorough: get("compare").is_some_and(|value| value == "thorough"),
        opened: get("open").and_then(|name| named(&name)),
        ..Plan::default()
    };
    for method in families.iter().flat_map(|family| &family.methods) {
        plan.set_settings(&method.id, read_settings(&key(families, &method.id), method));
    }
    plan
}

fn read_settings(prefix: &str, method: &Method) -> Settings {
    std::array::from_fn(|index| {
        let knob = method.knobs[index]?;
        let value = js_sys::parse_float(&get(&format!("{prefix}.{}", SETTING_KEYS[index]))?) as f32;
        value.is_finite().then(|| value.max(knob.least).min(knob.most))
    })
}

/// A preset's experiment, with its sliders where the address has them.
pub fn read_experiment(families: &[Family], mut experiment: Experiment) -> Experiment {
    for (prefix, (id, settings)) in ARM_KEYS.into_iter().zip(&mut experiment.arms) {
        let mut methods = families.iter().flat_map(|family| &family.methods);
        let Some(method) = methods.find(|method| method.id == *id) else { continue };
        for (setting, given) in settings.iter_mut().zip(read_settings(prefix, method)) {
            *setting = given.or(*setting);
        }
    }
    let sentences = get("sentences").and_then(|text| text.parse().ok()).filter(|&count| count > 0);
    Experiment { sentences: sentences.unwrap_or(experiment.sentences), ..experiment }
}

fn written_settings(prefix: &str, values: &Settings) -> Vec<String> {
    let pair = |(name, value): (&str, &Option<f32>)| Some(format!("{prefix}.{name}={}", (*value)?));
    SETTING_KEYS.into_iter().zip(values).filter_map(pair).collect()
}

/// Writes the plan into the address. `preset` names the preset that its experiment started from.
pub fn write(families: &[Family], plan: &Plan, sample: Option<usize>, preset: Option<&str>) {
    let mut pairs = Vec::new();
    let default = families.first().and_then(|family| family.methods.first());
    if default.is_some_and(|default| default.id != plan.method) {
        pairs.push(format!("method={}", key(families, &plan.method)));
    }
    if plan.unsupervised {
        pairs.push("unsupervised=1".into());
    }
    let rivals = plan.rivals.iter().map(|id| key(families, id)).collect::<Vec<_>>().join("+");
    if rivals != DEFAULT_RIVAL {
        pairs.push(format!("curves={rivals}"));
    }
    for (id, values) in &plan.settings {
        pairs.extend(written_settings(&key(families, id), values));
    }
    if plan.compare_all {
        pairs.push(format!("compare={}", if plan.thorough { "thorough" } else { "quick" }));
    }
    pairs.extend(plan.opened.iter().map(|id| format!("open={}", key(families, id))));
    pairs.extend(sample.map(|number| format!("sample={number}")));
    if let Some((preset, experiment)) = preset.zip(plan.experiment.as_ref()) {
        pairs.push(format!("experiment={preset}&sentences={}", experiment.sentences));
        for (prefix, (_, values)) in ARM_KEYS.iter().zip(&experiment.arms) {
            pairs.extend(written_settings(prefix, values));
        }
    }
    let location = window().location();
    let url = format!(
        "{}{}{}{}",
        location.pathname().unwrap_or_default(),
        if pairs.is_empty() { "" } else { "?" },
        pairs.join("&"),
        location.hash().unwrap_or_default()
    );
    replace(&url);
}
