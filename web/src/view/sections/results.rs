//! Before and after, over all takes and for each.

use super::{take_row, whose};
use crate::app::App;
use crate::state::{Removed, State};
use crate::view::controls::{button, click, jargon, named_button, placeholder, section};
use crate::view::notices;
use crate::wording::{self, count, fixed, percent, signed, tone};
use attune_messages::{Comparison, JOINT};
use attune_transcript::Origin;
use yew::prelude::*;

const SHOWN_AT_FIRST: usize = 4;

pub fn view(app: &App, state: &State) -> Html {
    let report = &state.report;
    let finding = match (&report.overall, state.takes.len().min(report.sentences.max(1))) {
        (Some(overall), _) => wording::headline(overall, whose(state)),
        (None, 1) if state.takes.iter().all(|take| take.recorded.origin == Origin::Guessed) => {
            "Mistakes can be counted once a take has its true text".into()
        }
        (None, 0) => "Two sentences are enough to see a difference".into(),
        (None, 1) => format!("This is what it hears before it knows {} voice", whose(state)),
        (None, _) => format!("Learning {} voice…", whose(state)),
    };
    let shown = if state.shows_all_takes { usize::MAX } else { SHOWN_AT_FIRST };
    let rows = state.takes.iter().enumerate().rev().take(shown);
    let toggle = click(app, |app| app.update(|state| state.shows_all_takes ^= true));
    let all = format!("Show all {} takes", state.takes.len());
    let is_settled = report.settled
        && report.takes.len() == state.takes.iter().filter(|take| take.verdict.is_ok()).count();
    let body = html! {
        <div id="outcome" data-settled={is_settled.to_string()} data-takes={state.takes.len().to_string()}>
            if let Some(sample) = &state.sample {
                { notices::notice(
                    false,
                    &[format!("{}. {}", sample.label, sample.credit)],
                    button("quiet", "Back to my voice", state.is_free(), click(app, App::close_sample)),
                ) }
            }
            if let Some(problem) = &report.problem {
                { notices::notice(true, std::slice::from_ref(problem), html!()) }
            }
            if !report.settled {
                { notices::failed_downloads(app, state) }
            }
            if let Some(overall) = &report.overall {
                { summary(overall, is_settled) }
            }
            if let Some(typical) = wording::typical(state.typical.as_ref(), "gmm").filter(|_| state.own_model.is_none()) {
                <p class="aside" id="typical"><b>{ "What is typical? " }</b>{ typical }</p>
            }
            if report.overall.is_some() && app.parts_to_download(JOINT).is_ok() {
                <p class="aside">{ "This is the small model. " }<a href="#accurate">{ "Try the accurate one" }</a>{ "." }</p>
            }
            if !report.habits.is_empty() {
                <div id="habits" class="tile">
                    <h3>{ if state.sample.is_some() { "What it would tell this speaker" } else { "How you say things" } }</h3>
                    <ul>for habit in &report.habits { <li>{ habit }</li> }</ul>
                    <p class="aside">{ "It allows for these when you use it." }</p>
                </div>
            }
            if let Some(removed) = state.removed.last() {
                { notices::notice(
                    false,
                    &[removal(removed)],
                    named_button("undo".into(), "Undo", state.is_free(), click(app, App::undo_removal)),
                ) }
            }
            if let Some(fallback) = report.adaptation.as_ref().and_then(|done| done.fallback.as_ref()) {
                <p class="aside">{ format!("{} did less than it could: {fallback}", state.title_of(&state.plan.method)) }</p>
            }
            if state.takes.is_empty() {
                { placeholder("Each sentence is recognised twice: by the stock model, which knows nothing \
                    of you, and by one that has learnt from your other sentences. Both will appear here.") }
            } else {
                <ol id="takes" reversed=true tabindex="-1">
                    { for rows.map(|(index, take)| take_row::view(app, state, index + 1, take)) }
                </ol>
                <div class="spread">
                    { take_row::legend() }
                    if state.takes.len() > SHOWN_AT_FIRST {
                        { button("quiet", if state.shows_all_takes { "Show fewer" } else { &all }, true, toggle) }
                    }
                </div>
                { method(state) }
            }
        </div>
    };
    section("results", "Step 2 · See the difference", &finding, body)
}

fn removal(Removed { recorded, successor }: &Removed) -> String {
    let done = match successor {
        None => "Deleted the take",
        Some(id) if *id == recorded.id => "Changed the text",
        Some(_) => "Replaced the recording of",
    };
    format!("{done} “{}”", recorded.text)
}

/// The contents of the tile that counts the mistakes.
pub fn mistakes(result: &Comparison) -> Html {
    let Comparison { before, after, .. } = result;
    let longest = before.percent.max(after.percent).max(1.0);
    let bar = |label: &'static str, class: &'static str, share: f32| {
        html! {
            <div class="bar">
                <span>{ label }</span>
                <span><i {class} style={format!("width:{}%", fixed(100.0 * share / longest, 1))} /></span>
                <b>{ percent(share) }</b>
            </div>
        }
    };
    html! {
        <>
            <h3>{ format!("Mistakes in {}", count(before.words, "word")) }</h3>
            <p class="figure">
                <span class="before">{ before.errors }</span>{ " → " }
                <span class={classes!("after", tone(wording::errors_saved(result)))}>{ after.errors }</span>
            </p>
            { bar("Before", "stock", before.percent) }
            { bar("After", tone(wording::errors_saved(result)), after.percent) }
        </>
    }
}

fn summary(result: &Comparison, is_settled: bool) -> Html {
    let Comparison { before, after, .. } = result;
    html! {
        <>
            <div id="summary" class={classes!("tiles", (!is_settled).then_some("updating"))}>
                <div class="tile" id="mistakes">{ mistakes(result) }</div>
                <div class="tile" id="fit">
                    <h3>{ "Fit to the voice" }</h3>
                    <p class={classes!("figure", tone(result.gain()))}>{ signed(result.gain(), 2) }</p>
                    <p class="aside">
                        <dfn>{ "Fit" }</dfn>{ " is how little the sound surprises the model: its log-likelihood \
                            per 10 ms of speech went from " }
                        <b class="before">{ fixed(before.fit, 2) }</b>{ " to " }
                        <b class="after">{ fixed(after.fit, 2) }</b>
                        { "." }
                    </p>
                </div>
            </div>
            <p class="aside">
                { "Each sentence is scored by a profile that never heard it. " }{ wording::certainty(result) }
            </p>
        </>
    }
}

fn method(state: &State) -> Html {
    let done = state.report.adaptation.as_ref().map_or(String::new(), |done| {
        let choices = done
            .choices
            .iter()
            .map(|choice| format!(" It chose: {}.", choice.trim_end_matches('.')));
        format!(
            "The method is “{}”. From all the takes, {} s of speech, it fitted {}.{}",
            state.title_of(&state.plan.method),
            fixed(done.seconds, 1),
            count(done.free_parameters, "parameter"),
            choices.collect::<String>()
        )
    });
    let test = state.report.overall.map_or(String::new(), |result| {
        format!(" A matched-pairs test on the sentences gives p = {}.", fixed(result.p_value, 3))
    });
    jargon(
        "How this is measured",
        &[
            &done,
            "“Before” is the speaker-independent model. “After” is that model adapted on your other \
             takes: leave-one-out for up to six sentences, and six folds from then on. Takes of one \
             text are held out together. Both search a general English vocabulary, and neither is \
             told the prompt, your own words or your habits of pronunciation.",
            &format!(
                "Mistakes are substituted, missed and inserted words. Fit is the mean log-likelihood \
                 of a 10 ms frame, in nats, along the best alignment to the true text. Pauses are left out.{test}"
            ),
        ],
    )
}
