//! Learning curves, with overfitting in plain sight.

use crate::app::App;
use crate::state::State;
use crate::view::charts::lines::{Chart, Line, SERIES};
use crate::view::controls::{click, jargon, placeholder, section, toggle};
use crate::wording::{count, percent, signed};
use attune_messages::{Curve, Curves, Method, Point};
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let (curves, topic) = (&state.report.curves, "How fast it learns");
    let finding = finding(state);
    if curves.sizes.is_empty() {
        let empty = placeholder(
            "From three sentences on, this charts what each further sentence is worth.",
        );
        return section("learning", topic, &finding, empty);
    }
    let lines = |value: fn(&Point) -> f32, dashed| {
        let line = move |(series, curve): (usize, &Curve)| Line {
            name: state.title_of(&curve.method),
            series,
            dashed,
            points: curve.points.iter().map(|point| (point.sentences, value(point))).collect(),
        };
        curves.lines.iter().enumerate().map(line)
    };
    let errors = Chart {
        id: "error-curves",
        title: "Mistakes on new sentences",
        caption: "Per hundred words. Lower is better.",
        sizes: &curves.sizes,
        baseline: curves.unadapted.map(|tally| tally.percent),
        lines: lines(|point| point.percent, false).collect(),
        format: percent,
        least_span: 5.0,
        marked: None,
    };
    let fits = Chart {
        id: "fit-curves",
        title: "Gain in fit",
        caption: "Solid: on new sentences. Dashed: on those it learnt from.",
        sizes: &curves.sizes,
        baseline: Some(0.0),
        lines: lines(|point| point.held_out_gain, false)
            .chain(lines(|point| point.training_gain, true))
            .collect(),
        format: |gain| signed(gain, 1),
        least_span: 0.5,
        marked: None,
    };
    let body = html! {
        <>
            <p>{ "Any method looks good on the sentences it learnt from. Only new sentences show what it \
                really knows, and the gap between the two is overfitting. " }
                <a href="#papers">{ "The papers" }</a>{ " explain each method." }</p>
            <p class="legend">
                for (series, curve) in curves.lines.iter().enumerate() {
                    <span class={format!("swatch series-{}", series % SERIES)}>{ state.title_of(&curve.method) }</span>
                }
                <span class="swatch unadapted">{ "Stock model" }</span>
            </p>
            <div class="pair">{ errors.view() }{ fits.view() }</div>
            { certainty(curves) }
            <details class="jargon">
                <summary>{ "Draw other methods" }</summary>
                <div class="row" role="group" aria-label="Methods to draw">
                    { for state.methods().filter(|method| method.id != state.plan.method).map(|method| rival(app, state, method)) }
                </div>
            </details>
            { jargon("How this is measured", &[
                "The first 30 sentences are dealt into three folds. For each fold, a profile is made from the \
                 first n takes outside it, and tested on the takes in it. So every point is measured on the \
                 same words. Gains are in log-likelihood per frame over the method's own unadapted family.",
            ]) }
        </>
    };
    section("learning", topic, &finding, body)
}

fn finding(state: &State) -> String {
    let own = state.report.curves.lines.first().map_or(&[][..], |curve| &curve.points);
    match own {
        [first, .., last]
            if first.held_out_gain > 0.0 && last.held_out_gain > first.held_out_gain =>
        {
            format!(
                "One sentence brings {} of the gain in fit that {} bring",
                percent(100.0 * first.held_out_gain / last.held_out_gain),
                last.sentences
            )
        }
        [.., last] if last.held_out_gain <= 0.0 => {
            format!(
                "After {}, new speech fits no better than before",
                count(last.sentences, "sentence")
            )
        }
        [first, .., last] if first.held_out_gain <= 0.0 => {
            format!(
                "One sentence is too little for this method, but {} sentences help",
                last.sentences
            )
        }
        [_, .., last] => {
            format!("{} teach it no more than one does", count(last.sentences, "sentence"))
        }
        _ => "What is one more sentence worth?".into(),
    }
}

fn certainty(curves: &Curves) -> Html {
    let words = curves.unadapted.map_or(0, |tally| tally.words);
    let text = match curves.distinguishable {
        Some(true) => format!(
            "Over these {words} words, the best and the worst method differ by more than chance."
        ),
        Some(false) => format!(
            "{words} words are too few to tell these methods apart by their mistakes. Read more, or go by the fit."
        ),
        None => return html!(),
    };
    html! { <p class="aside" id="curve-certainty">{ text }</p> }
}

fn rival(app: &App, state: &State, method: &Method) -> Html {
    let (id, is_drawn) = (method.id.clone(), state.plan.rivals.contains(&method.id));
    let switch = click(app, move |app| {
        app.change_plan(|plan| {
            plan.rivals.retain(|rival| *rival != id);
            plan.rivals.extend((!is_drawn).then(|| id.clone()));
        });
    });
    toggle(&state.title_of(&method.id), is_drawn, switch)
}
