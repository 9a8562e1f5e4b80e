//! The three steps and the other views, always in reach.

use crate::state::{State, View, WORTH_READING};
use yew::prelude::*;

pub fn view(state: &State) -> Html {
    let current = match (state.view(), &state.section[..]) {
        (View::Teaching, "results" | "accurate" | "inside" | "voices" | "learning") => "results",
        (View::Teaching, _) => "read",
        (View::Using, _) => "use",
        (View::Papers, _) => "papers",
        (View::Keeping, _) => "keep",
    };
    let link = |section: &'static str, content: Html| {
        html! { <a href={format!("#{section}")} aria-current={(section == current).then_some("page")}>{ content }</a> }
    };
    let step = |section, number: usize, name: &'static str, standing: String| {
        link(
            section,
            html! { <><b>{ number }</b><span>{ name }<small>{ standing }</small></span></> },
        )
    };
    let read = match state.texts_read().len() {
        count if count < WORTH_READING => format!("{count} of {WORTH_READING} read"),
        count => format!("{count} read"),
    };
    let mistakes = state.report.overall.map_or("after two".into(), |result| {
        format!("{} → {} mistakes", result.before.errors, result.after.errors)
    });
    html! {
        <header>
            <a class="wordmark" href="#read">{ "Attune" }</a>
            <nav id="steps" aria-label="Steps">
                { step("read", 1, "Teach it", read) }
                { step("results", 2, "See the difference", mistakes) }
                { step("use", 3, "Use it", "speech to text".into()) }
            </nav>
            <nav id="more" aria-label="More">
                { link("papers", html!("The papers")) }
                { link("keep", html!("Keep it")) }
            </nav>
        </header>
    }
}
