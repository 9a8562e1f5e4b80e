//! Two systems side by side on the takes, with the sliders that move them.

use super::runs;
use crate::app::App;
use crate::state::{Place, State, Status};
use crate::view::charts::lines::{self, Chart, Line};
use crate::view::controls::{button, click, on};
use crate::view::sections::speakers;
use crate::view::{notices, sliders};
use crate::wording::{count, fixed, percent, signed, tone};
use attune_messages::{ArmResult, Experiment, ExperimentResult};
use yew::prelude::*;

/// The fewest points worth charting, since two say nothing of a curve's shape.
const FEWEST_POINTS: usize = 3;

pub fn view(app: &App, state: &State, look_for: &'static str) -> Html {
    let Some(asked) = &state.plan.experiment else { return html!() };
    let latest = state.report.experiment.as_ref();
    let result = latest.filter(|result| result.asked == *asked && state.busy.is_none());
    let most = latest.map_or(1, |result| result.most_sentences);
    let sentences = asked.sentences.min(most);
    let scrub = on(app, |app, sentences: f32| {
        app.change_plan(|plan| {
            plan.experiment.iter_mut().for_each(|it| it.sentences = sentences as usize)
        });
    });
    let gains = result.iter().flat_map(|result| &result.arms);
    let gains = gains.flat_map(|arm| [arm.held_out_gain, arm.training_gain]).flatten();
    let scale = gains.map(f32::abs).fold(4.0, f32::max);
    let learns = asked.arms.iter().any(|(method, _)| !method.name.is_empty());
    let status = match (result, &state.busy) {
        (Some(result), _) => finding(state, result),
        (None, Some(doing)) => doing.clone(),
        (None, None) if state.status != Status::Ready => "Waiting for the recogniser…".into(),
        (None, None) if state.notices.contains_key(&Place::Experiment) => String::new(),
        (None, None) if !state.report.working && state.report.sentences < 2 => {
            "It needs two different sentences.".into()
        }
        (None, None) => "Measuring…".into(),
    };
    let is_fitted = result.is_some_and(|it| it.arms.iter().all(|arm| arm.held_out_gain.is_some()));
    let is_done =
        result.is_some_and(|result| result.difference.is_some() && result.stock.is_some());
    html! {
        <div id="experiment" class="stack" data-fitted={is_fitted.to_string()} data-done={is_done.to_string()}>
            <p>{ look_for }</p>
            <div class="spread">
                { speakers::view(app, state) }
                { button("quiet", "Close the experiment", true, click(app, App::close_experiment)) }
            </div>
            { notices::at(app, state, Place::Experiment) }
            if learns {
                { sliders::slider(
                    ("Sentences", "How many it learns from"),
                    [1.0, sentences as f32, most as f32],
                    sentences as f32,
                    scrub,
                ) }
            }
            <div id="experiment-tiles" class="tiles">
                for index in 0..2 { { arm(app, state, asked, index, result.map(|it| &it.arms[index]), scale) } }
            </div>
            <p class="aside" role="status">{ status }</p>
            { notices::download_progress(state, "Fetching part of the model") }
            { notices::failed_downloads(app, state) }
            if learns { { curves(state, asked, result, sentences) } }
        </div>
    }
}

fn arm(
    app: &App,
    state: &State,
    asked: &Experiment,
    index: usize,
    result: Option<&ArmResult>,
    scale: f32,
) -> Html {
    let (id, settings) = &asked.arms[index];
    let change = on(app, move |app, settings| {
        app.change_plan(|plan| {
            plan.experiment.iter_mut().for_each(|it| it.arms[index].1 = settings)
        });
    });
    let bar = |class: &'static str, name: &'static str, gain: Option<f32>| {
        let share = 50.0 * gain.unwrap_or(0.0) / scale;
        let style = format!(
            "margin-left:{}%;width:{}%",
            fixed(50.0 + share.min(0.0), 1),
            fixed(share.abs(), 1)
        );
        html! {
            <div class={classes!("bar", "signed", class)}>
                <span>{ name }</span>
                <span><i class={tone(share)} {style} /></span>
                <b>{ gain.map_or("…".into(), |gain| signed(gain, 2)) }</b>
            </div>
        }
    };
    let ArmResult { held_out_gain, training_gain, tally, adaptation, .. } =
        result.cloned().unwrap_or_default();
    let mistakes = tally.map_or("…".into(), |tally| {
        format!("{} in {}", count(tally.errors, "mistake"), count(tally.words, "word"))
    });
    html! {
        <div class="tile arm stack">
            <h4 class={format!("swatch series-{index}")}>{ title(state, asked, index) }</h4>
            if !id.name.is_empty() {
                <div>
                    <small>{ format!("Gain in fit over the unadapted {}", id.family.to_ascii_uppercase()) }</small>
                    { bar("training", "Those it learnt", training_gain) }
                    { bar("held-out", "New sentences", held_out_gain) }
                </div>
            }
            <p class="mistakes"><b>{ mistakes }</b></p>
            if let Some(method) = state.method(id) { { sliders::settings(method, *settings, change) } }
            if let Some(fallback) = adaptation.and_then(|done| done.fallback) { <p class="aside">{ fallback }</p> }
        </div>
    }
}

/// Two arms of one method are told apart by their ranks.
fn title(state: &State, asked: &Experiment, index: usize) -> String {
    let (id, [rank, ..]) = &asked.arms[index];
    match rank.filter(|_| asked.arms[0].0 == asked.arms[1].0) {
        Some(rank) => format!("{}, rank {rank}", state.title_of(id)),
        None => state.title_of(id),
    }
}

fn finding(state: &State, result: &ExperimentResult) -> String {
    let (Some(difference), Some(stock)) = (result.difference, result.stock) else {
        return result.problem.clone().unwrap_or("Counting the mistakes…".into());
    };
    let [first, second] = [0, 1].map(|index| title(state, &result.asked, index));
    let (ones, others) = (difference.after.errors, difference.before.errors);
    let certainty = match difference.is_significant() {
        _ if ones == others => "",
        true => ": a difference that is more than chance",
        false => ": a difference that could be chance",
    };
    let mut text = format!(
        "“{first}” makes {}, and “{second}” makes {others}{certainty}.",
        count(ones, "mistake")
    );
    if result.asked.arms.iter().all(|(method, _)| !method.name.is_empty()) {
        let standing = match [ones, others].map(|errors| errors > stock.errors) {
            [true, true] => ", fewer than either",
            _ => "",
        };
        text += &format!(" Without learning, the model makes {}{standing}.", stock.errors);
    }
    text + " No sentence is tested by a system that learnt from it."
}

/// The two systems against the number of sentences: on this speaker, and on many if that was measured.
fn curves(
    state: &State,
    asked: &Experiment,
    result: Option<&ExperimentResult>,
    sentences: usize,
) -> Html {
    let lines = |points: &dyn Fn(usize) -> Option<Vec<(usize, f32)>>| {
        let learners = asked.arms.iter().enumerate().filter(|(_, arm)| !arm.0.name.is_empty());
        let line = |(series, _)| {
            let points = points(series).filter(|points| points.len() >= FEWEST_POINTS)?;
            Some(Line { name: title(state, asked, series), series, dashed: false, points })
        };
        learners.map(line).collect::<Option<Vec<_>>>()
    };
    let own = lines(&|index| Some(result?.arms[index].curve.clone())).map(|lines| Chart {
        id: "own-curves",
        title: "On this speaker",
        caption: "Gain in fit on new sentences. Higher is better.",
        sizes: &[],
        baseline: Some(0.0),
        lines,
        format: |gain| signed(gain, 1),
        least_span: 0.5,
        marked: None,
    });
    let recorded = lines(&|index| {
        let (label, all) = (runs::label(&asked.arms[index])?, &state.findings.as_ref()?.curves);
        Some(all.iter().find(|curve| curve.method == label)?.points.clone())
    });
    let recorded = recorded.map(|lines| Chart {
        id: "recorded-curves",
        title: "On many speakers",
        caption: "Words wrong, by attune reproduce. Lower is better.",
        sizes: &[],
        baseline: state.findings.as_ref().map(|findings| findings.unadapted_word_error_percent),
        lines,
        format: percent,
        least_span: 5.0,
        marked: None,
    });
    let draw = |chart: Chart| {
        let sizes = lines::sizes(&chart.lines);
        let marked = sizes.last().map(|&largest| sentences.min(largest));
        Chart { sizes: &sizes, marked, ..chart }.view()
    };
    let Some(drawn) = own.as_ref().or(recorded.as_ref()) else { return html!() };
    let legend = drawn.legend();
    html! { <>{ legend }<div class="pair">{ for own.into_iter().chain(recorded).map(draw) }</div></> }
}
