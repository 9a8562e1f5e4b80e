//! The five papers, a card each.

mod diagrams;
mod experiment;
mod library;
mod runs;

use super::controls::{click, section, toggle};
use super::wording::{fixed, percent};
use crate::app::App;
use crate::state::{Claim, PRESETS, Preset, State};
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
    let claims = state.findings.iter().flat_map(|findings| &findings.claims);
    let claims = Vec::from_iter(claims.filter(|claim| claim.paper == paper.author));
    let ours = claims.iter().find(|claim| claim.runs == paper.claim.runs);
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
            <h3>{ "The claim: " }{ paper.claim.statement }</h3>
            <div class="tiles">
                <div class="tile published">
                    <h4>{ "In the paper" }<small>{ format!("Words wrong, on {}", paper.claim.task) }</small></h4>
                    { bars(paper.claim.systems, paper.claim.published_percent, |figure| format!("{figure:?}")) }
                </div>
                <div class="tile ours">
                    <h4>{ "In Attune" }<small>{ "Words wrong, on real speakers, by " }<code>{ "attune reproduce" }</code></small></h4>
                    if let Some(claim) = ours {
                        { bars(paper.claim.systems, claim.word_error_percent, |figure| fixed(figure, 1)) }
                        <p class="aside">{ verdict(claim, paper.claim.systems.map(String::from)) }</p>
                    } else {
                        <p class="aside">{ "This site was built without that measurement." }</p>
                    }
                </div>
            </div>
            if !claims.is_empty() {
                <details class="jargon">
                    <summary>{ format!("All {} claims that were tested", claims.len()) }</summary>
                    <ul>for claim in &claims { <li>{ &claim.claim }{ ". " }<span class="aside">{ verdict(claim, claim.runs.each_ref().map(|run| runs::in_words(state, run))) }</span></li> }</ul>
                </details>
            }
            <div class="row presets">
                <span class="hint">{ speaker }</span>
                { for PRESETS.iter().filter(|it| it.paper == paper.id).map(preset) }
            </div>
            if let Some(preset) = chosen { { experiment::view(app, state, preset.look_for) } }
        </article>
    }
}

fn bars(names: [&'static str; 2], errors: [f32; 2], written: fn(f32) -> String) -> Html {
    let longest = errors[0].max(errors[1]);
    let bar = |arm: usize| {
        let style = format!("width:{}%", fixed(100.0 * errors[arm] / longest, 1));
        html! {
            <div class="bar">
                <span>{ names[arm] }</span>
                <span><i class={format!("series-{arm}")} {style} /></span>
                <b>{ format!("{}\u{202f}%", written(errors[arm])) }</b>
            </div>
        }
    };
    (0..2).map(bar).collect()
}

fn verdict(claim: &Claim, [first, second]: [String; 2]) -> String {
    let change = |saved: f32| {
        format!("{} {}", percent(saved.abs()), if saved < 0.0 { "more" } else { "fewer" })
    };
    let range = claim.interval.map_or(String::new(), |[low, high]| {
        format!(" (95\u{202f}% interval: {} to {})", change(low), change(high))
    });
    let (verdict, change) = (&claim.verdict, change(claim.fewer_errors_percent));
    format!("Verdict: {verdict}. “{first}” makes {change} errors than “{second}”{range}.")
}
