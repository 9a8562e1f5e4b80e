//! One take: its text, the words heard before and after, and what can be done with it.

use crate::app::App;
use crate::state::{Place, State, Take};
use crate::view::controls::{button, click, insistence, insists, named_button, submit};
use crate::view::notices;
use crate::wording::{count, fixed};
use attune_messages::{Mark, ScoredWords, Word};
use attune_transcript::Origin;
use yew::prelude::*;

pub fn view(app: &App, state: &State, number: usize, take: &Take) -> Html {
    let id = take.recorded.id;
    let result = state.report.takes.iter().find(|result| result.id == id);
    let before = result.and_then(|result| result.before.as_ref());
    let waiting = if state.report.sentences < 2 && state.report.settled {
        "Needs a second sentence to learn from."
    } else {
        "…"
    };
    let note = take.verdict.as_ref().ok().and_then(Option::as_ref);
    html! {
        <li key={id} class="take">
            <div class="spread">
                <p class="said"><span class="number">{ number }</span>{ &take.recorded.text }</p>
                <div class="actions" role="group" aria-label={format!("Take {number}")}>
                    if state.playing == Some(id) {
                        { button("quiet", "Stop", true, click(app, App::stop_playing)) }
                    } else if take.recorded.wav().is_some() {
                        { button("quiet", "Play", state.recording.is_none(), click(app, move |app| app.play(id, None))) }
                    }
                    if state.sample.is_none() && take.recorded.wav().is_some() {
                        { named_button(format!("edit-{id}"), "Edit text", state.is_free() && state.edited_take.is_none(), click(app, move |app| app.edit_take(Some(id)))) }
                    }
                    if state.sample.is_none() {
                        { button("quiet", "Redo", state.is_free(), click(app, move |app| app.redo_take(Some(id)))) }
                    }
                    { button("quiet", "Delete", state.is_free(), click(app, move |app| app.delete_take(id))) }
                </div>
            </div>
            if state.edited_take == Some(id) { { editor(app, state, take) } }
            { notices::at(app, state, Place::Take(id)) }
            if let Err(problem) = &take.verdict {
                <p class="warning">{ format!("Kept, but not used with this model. {problem}") }</p>
            } else if take.recorded.origin == Origin::Guessed {
                <p class="aside guess">{ "This text is the recogniser's own guess. It teaches, but counts no \
                    mistakes until you confirm or correct it." }</p>
                <div class="row">{ button("", "The text is right", state.is_free(), click(app, move |app| app.confirm_take(id))) }</div>
            } else {
                { scored_words(("before", "Before"), before.ok_or("…"), true) }
                { scored_words(("after", "After"), result.and_then(|result| result.after.as_ref()).ok_or(waiting), true) }
                if let (None, Some(words)) = (before, &take.heard_live) {
                    <div class="hearing"><span class="when">{ "Live" }</span><p class="live">{ words }</p></div>
                }
            }
            for warning in note.into_iter().chain(&take.recorded.warnings) {
                <p class="warning">{ warning }</p>
            }
        </li>
    }
}

fn editor(app: &App, state: &State, take: &Take) -> Html {
    let (id, place) = (take.recorded.id, Place::Take(take.recorded.id));
    html! {
        <form class="stack" onsubmit={submit(app, move |app, text| app.save_take_text(id, text, insists(place)))}>
            <label class="field">
                <span>{ "What was said in this take?" }</span>
                <textarea id="take-text" rows="2" required=true ~defaultValue={take.recorded.text.clone()} />
            </label>
            { insistence(place) }
            <div class="row">
                <button type="submit" disabled={!state.is_free()}>{ "Save" }</button>
                { button("quiet", "Cancel", true, click(app, |app| app.edit_take(None))) }
            </div>
        </form>
    }
}

/// One row of recognised words, with their scores. An `Err` is the text to show until they come.
pub fn scored_words(
    (when, label): (&'static str, &str),
    scored: Result<&ScoredWords, &str>,
    has_fit: bool,
) -> Html {
    html! {
        <div class={classes!("hearing", when)}>
            <span class="when">{ label }</span>
            if let Ok(scored) = scored {
                <div>
                    <p class="words">{ for scored.words.iter().map(word) }</p>
                    { missed(scored) }
                </div>
                <span class="scores">
                    <span class="errors">{ count(scored.errors, "mistake") }</span>
                    if has_fit {
                        <span title="Log-likelihood per frame of speech">{ "fit " }<span class="fit">{ fixed(scored.fit, 2) }</span></span>
                    }
                </span>
            } else if let Err(waiting) = scored {
                <p class="hint">{ waiting }</p>
            }
        </div>
    }
}

fn word(word: &Word) -> Html {
    let (class, meaning) = match word.mark {
        Mark::Right => return html!(format!("{} ", word.text)),
        Mark::Wrong => ("wrong", "wrong"),
        Mark::Corrected => ("corrected", "corrected"),
        Mark::NewlyWrong => ("newly-wrong", "newly wrong"),
    };
    if word.missed {
        let title = format!("missed: {}", word.text);
        return html! { <><mark class={classes!(class, "missed")} {title} />{ " " }</> };
    }
    html! { <><mark {class} title={meaning}>{ &word.text }</mark>{ " " }</> }
}

/// Lists the words that were said but not recognised, below those that were.
fn missed(scored: &ScoredWords) -> Html {
    let words =
        Vec::from_iter(scored.words.iter().filter(|word| word.missed).map(|word| &word.text[..]));
    html! { if !words.is_empty() { <small>{ format!("Not heard: {}", words.join(", ")) }</small> } }
}

pub fn legend() -> Html {
    html! {
        <p class="legend">
            <mark class="corrected">{ "corrected" }</mark>
            <mark class="newly-wrong">{ "newly wrong" }</mark>
            <mark class="wrong">{ "wrong" }</mark>
            <span><mark class="wrong missed" />{ " a word not heard" }</span>
        </p>
    }
}
