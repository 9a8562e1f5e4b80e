//! The five papers, a card each.

mod diagrams;
mod evidence;
mod experiment;
mod library;
mod runs;

use super::controls::{click, section, toggle};
use crate::app::App;
use crate::state::{PRESETS, Preset, State};
use library::{PAPERS, Paper};
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let body = html! {
        <>
            <p class="lede">{ "A recogniser expects an average voice. Each of these papers asks how to move a \
                large model with very little speech. Attune implements all five, and you can put their \
                claims to the test here." }</p>
            <nav class="row" aria-label="Papers">
                for paper in &PAPERS { <a class="button" href={format!("#{}", paper.id)}>{ paper.author }</a> }
                <a class="button" href="#compare">{ "All methods" }</a>
            </nav>
            for paper in &PAPERS { { card(app, state, paper) } }
        </>
    };
    section("papers", "The papers", "Five ways to learn from a few sentences", body)
}

fn card(app: &App, state: &State, paper: &'static Paper) -> Html {
    let chosen = state.preset.filter(|preset| preset.paper == paper.id);
    let preset = |preset: &'static Preset| {
        let is_chosen = chosen.is_some_and(|chosen| chosen.name == preset.name);
        toggle(preset.label, is_chosen, click(app, move |app| app.run_experiment(preset)))
    };
    let speaker = match (&state.sample, state.takes.len()) {
        (Some(sample), _) => format!("On a sample speaker ({}):", sample.label),
        (None, 2..) => "On your voice:".into(),
        (None, _) => "On a sample speaker, until you have read two sentences:".into(),
    };
    html! {
        <article id={paper.id} class="card paper">
            <div>
                <h2>{ paper.idea }</h2>
                <p class="aside">{ paper.authors }{ ". " }<cite>{ paper.title }</cite>{ ". " }{ paper.source }{ "." }</p>
            </div>
            <div class="pair">
                <div class="stack">
                    <p><b>{ "The problem. " }</b>{ paper.problem }</p>
                    <p><b>{ "The idea. " }</b>{ paper.answer }</p>
                </div>
                <div class="stack">
                    { (paper.diagram)() }
                    <p class="equation">{ Html::from_html_unchecked(paper.equation.into()) }</p>
                    <p class="aside">{ paper.reading }</p>
                </div>
            </div>
            { evidence::view(state, paper) }
            <div id={format!("presets-{}", paper.id)} class="row presets" tabindex="-1">
                <span class="hint">{ speaker }</span>
                { for PRESETS.iter().filter(|it| it.paper == paper.id).map(preset) }
            </div>
            if let Some(preset) = chosen { { experiment::view(app, state, preset.look_for) } }
        </article>
    }
}
