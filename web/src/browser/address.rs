//! The plan in the page's address, as in `?method=two-mode&two-mode.rank=20&unsupervised=1`.

use super::window;
use attune_messages::{Family, MethodId, Plan};
use wasm_bindgen::JsValue;
use web_sys::UrlSearchParams;

const SETTING_KEYS: [&str; 3] = ["rank", "dim-rank", "prior-weight"];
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

/// The section named after the `#`.
pub fn section() -> String {
    window().location().hash().unwrap_or_default().trim_start_matches('#').into()
}

pub fn go_to(section: &str) {
    let _ = window().location().set_hash(section);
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
        ..Plan::default()
    };
    for method in families.iter().flat_map(|family| &family.methods) {
        let setting = |index: usize| {
            let knob = method.knobs[index]?;
            let text = get(&format!("{}.{}", key(families, &method.id), SETTING_KEYS[index]))?;
            let value = js_sys::parse_float(&text) as f32;
            value.is_finite().then(|| value.max(knob.least).min(knob.most))
        };
        plan.set_settings(&method.id, std::array::from_fn(setting));
    }
    plan
}

pub fn write(families: &[Family], plan: &Plan, sample: Option<usize>) {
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
        for (name, value) in SETTING_KEYS.iter().zip(values) {
            pairs.extend(value.map(|value| format!("{}.{name}={value}", key(families, id))));
        }
    }
    if plan.compare_all {
        pairs.push(format!("compare={}", if plan.thorough { "thorough" } else { "quick" }));
        pairs.extend(sample.map(|number| format!("sample={number}")));
    }
    let location = window().location();
    let url = format!(
        "{}{}{}{}",
        location.pathname().unwrap_or_default(),
        if pairs.is_empty() { "" } else { "?" },
        pairs.join("&"),
        location.hash().unwrap_or_default()
    );
    let _ =
        window().history().and_then(|h| h.replace_state_with_url(&JsValue::NULL, "", Some(&url)));
}
