//! Where the voice lies among others, and how its vowels differ from the average.

use crate::app::App;
use crate::state::State;
use crate::view::charts::{speaker_map, vowels};
use crate::view::controls::{jargon, section};
use crate::view::notices;
use crate::wording::percent;
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let (map, who) = (&state.report.map, if state.sample.is_some() { "Sample" } else { "You" });
    let owner = if state.sample.is_none() { "Your" } else { "This" };
    let finding = match map.as_ref().filter(|map| map.path.len() > 1).map(|map| map.remoteness) {
        None => "The stock model expects an average voice that nobody has".into(),
        Some(share) if share >= 0.5 => format!(
            "{owner} voice is further from the average than {} of the voices on this map",
            percent(100.0 * share)
        ),
        Some(share) => format!(
            "{owner} voice is nearer the average than {} of the voices on this map",
            percent(100.0 - 100.0 * share)
        ),
    };
    let body = html! {
        <>
            <p>{ "The recogniser knows the ways in which voices tend to differ. That is why a sentence or \
                two can move every sound, even those that were never said." }</p>
            <div class="pair">
                if let Some(map) = map { { speaker_map::view(map, who) } }
                if !state.report.vowels.is_empty() { { vowels::view(&state.report.vowels) } }
            </div>
            if map.is_none() && state.plan.wants_map {
                { notices::download_progress(state, "Fetching the training voices") }
                { notices::failed_downloads(app, state) }
            }
            if state.report.adaptation.is_some() && state.report.vowels.first().is_some_and(|vowel| vowel.after.is_none()) {
                <p class="aside">{ "This model family does not tell where it has moved the vowels." }</p>
            }
            { jargon("How these are drawn", &[
                "The map shows the two directions in which the training speakers' models differ most. \
                 The path is the visitor's estimated place in that plane after each number of sentences. \
                 A new voice tends to land further out than these, which the model was fitted to.",
                "Each vowel is the mean of its middle state's Gaussians. The plane is the projection of \
                 feature space that comes closest to the phoneticians' vowel chart, so it is a likeness, \
                 not a measurement of formants.",
            ]) }
        </>
    };
    section("voices", "Among other voices", &finding, body)
}
