//! A paper's claim, with its own figures beside those that `attune reproduce` measured.

use super::library::Paper;
use super::runs;
use crate::state::{Claim, ErrorCurve, Outcome, State, Task};
use crate::view::charts::lines::{self, Chart, Line};
use crate::wording::{fewer_or_more, fixed};
use yew::prelude::*;

pub fn view(state: &State, paper: &'static Paper) -> Html {
    let claims = state.findings.iter().flat_map(|findings| &findings.claims);
    let claims = Vec::from_iter(claims.filter(|claim| claim.paper == paper.author));
    let outcomes = state.headlines.iter().flat_map(|headlines| &headlines.outcomes);
    let outcomes = Vec::from_iter(outcomes.filter(|outcome| outcome.paper == paper.author));
    let is_shown = |claim: &&Claim| claim.runs == paper.claim.runs;
    // The given task's figures all come from the findings, as an experiment's chart does.
    let on_other_tasks = outcomes.iter().filter(|outcome| outcome.task != Task::Given);
    html! {
        <>
            <h3>{ "The claim: " }{ paper.claim.statement }</h3>
            <div class="tiles">
                <div class="tile published">
                    <h4>{ "In the paper" }<small>{ format!("Words wrong, on {}", paper.claim.task) }</small></h4>
                    { bars(paper.claim.systems, paper.claim.published_percent, |figure| format!("{figure:?}")) }
                </div>
                for outcome in on_other_tasks { { tile(paper, outcome.task, outcome.claims.iter().find(is_shown)) } }
                { tile(paper, Task::Given, claims.iter().copied().find(is_shown)) }
            </div>
            if let Some(matched) = outcomes.iter().find(|outcome| outcome.task == Task::Matched) {
                { control(state, paper, matched) }
            }
            if !claims.is_empty() {
                <details class="jargon">
                    <summary>{ format!("All {} claims that were tested on audiobooks", claims.len()) }</summary>
                    <ul>for claim in &claims { <li>{ &claim.claim }{ ". " }<span class="aside">{ verdict(claim, claim.runs.each_ref().map(|run| runs::in_words(state, run))) }</span></li> }</ul>
                </details>
            }
        </>
    }
}

fn tile(paper: &Paper, task: Task, claim: Option<&Claim>) -> Html {
    let (class, title, speech) = match task {
        Task::Given => ("ours", "In Attune", "audiobooks, a harder task"),
        Task::Matched => ("matched", "In Attune, as a control", "audiobooks, made easier"),
        Task::Words => ("nearest", "In Attune, on a like task", "words cut from audiobooks"),
        Task::Digits => ("nearest", "In Attune, on a like task", "strings of digits and letters"),
    };
    html! {
        <div class={classes!("tile", class)}>
            <h4>{ title }<small>{ format!("Words wrong, on {speech}") }</small></h4>
            if let Some(claim) = claim {
                { bars(paper.claim.systems, claim.word_error_percent, |figure| fixed(figure, 1)) }
                <p class="aside">{ verdict(claim, paper.claim.systems.map(String::from)) }</p>
            } else {
                <p class="aside">{ "This site was built without that measurement." }</p>
            }
        </div>
    }
}

/// What the matched task is, and the systems' curves on it.
fn control(state: &State, paper: &Paper, matched: &Outcome) -> Html {
    let line = |(series, curve): (usize, &ErrorCurve)| Line {
        name: runs::in_words(state, &format!("{}-0", curve.method)),
        series,
        dashed: false,
        points: curve.points.clone(),
    };
    let lines = Vec::from_iter(matched.curves.iter().enumerate().map(line));
    let chart = Chart {
        id: &format!("{}-curves", paper.id),
        title: "From little speech to much",
        caption: "Words wrong in the control. Lower is better.",
        sizes: &lines::sizes(&lines),
        baseline: Some(matched.unadapted_word_error_percent),
        lines,
        format: precise_percent,
        least_span: 2.0,
        marked: None,
    };
    let explanation = format!(
        "A gain depends on how hard the task is. So the test's own text was mixed into the language \
         model, to bring the unadapted errors as near as they would come to the paper's: {} here. \
         That model has seen the answers, so its figures compare methods and are not Attune's accuracy.",
        precise_percent(matched.unadapted_word_error_percent)
    );
    html! {
        <div class={classes!("control", (!chart.lines.is_empty()).then_some("pair"))}>
            <p class="aside"><b>{ "Why a control? " }</b>{ explanation }</p>
            if !chart.lines.is_empty() { <div>{ chart.view() }{ chart.legend() }</div> }
        </div>
    }
}

fn precise_percent(value: f32) -> String {
    format!("{}\u{202f}%", fixed(value, 1))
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
    let is_sure_gain = claim.interval.is_some_and(|[low, _]| low > 0.0);
    let reason = match &claim.verdict[..] {
        "holds" if !is_sure_gain => ", since the claim is that there is no gain worth having",
        "too small to matter" => ", even at the best end of the interval",
        "undecided" => ", since the interval allows either answer",
        _ => "",
    };
    let finding = match claim.fewer_errors_percent {
        0.0 => "as many errors as".into(),
        saved => format!("{} errors than", fewer_or_more(saved)),
    };
    let range = claim.interval.map_or(String::new(), |[low, high]| {
        format!(" (95\u{202f}% interval: {} to {})", fewer_or_more(low), fewer_or_more(high))
    });
    format!("Verdict: {}{reason}. “{first}” makes {finding} “{second}”{range}.", claim.verdict)
}
