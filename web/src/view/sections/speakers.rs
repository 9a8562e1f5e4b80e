//! The choice of whose speech the papers' methods are tried on.

use crate::app::App;
use crate::state::State;
use crate::view::controls::{on, select};
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let own = (String::new(), format!("You ({})", state.profile.name));
    let samples = state.site.samples.iter().enumerate();
    let samples = samples.map(|(number, sample)| (number.to_string(), sample.label.clone()));
    let chosen = state.chosen_sample.map(|number| number.to_string()).unwrap_or_default();
    let choose = on(app, |app, number: String| app.choose_sample(number.parse().ok()));
    select(
        "Speaker",
        std::iter::once(own).chain(samples).collect(),
        &chosen,
        state.is_free(),
        choose,
    )
}
