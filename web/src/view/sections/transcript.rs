//! The open transcript: its passages as they arrive, and the ways to take it away.

use super::passage::{self, Passage};
use super::{desk, labels, models};
use crate::app::App;
use crate::state::{Line, Place, State};
use crate::view::controls::{button, click, file_picker, on, toggle};
use crate::view::notices;
use crate::wording::percent;
use attune_messages::{Provenance, TranscriptFormat};
use attune_transcript::clock;
use std::rc::Rc;
use web_sys::File;
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let transcript = &state.transcript;
    let source = state.source.as_ref().filter(|source| source.has_given_words);
    if transcript.lines.is_empty() && source.is_none() {
        return html!();
    }
    let download = |label, format| {
        button("", label, true, click(app, move |app| app.download_transcript(format)))
    };
    let speakers = Rc::new(transcript.speakers());
    let mut has_unlearnt = false;
    let row = |line: &Rc<Line>| {
        let id = line.heard.id;
        let standing = passage::Standing {
            is_free: state.is_free(),
            is_learnt: state.has_learnt(line),
            follows_unlearnt: has_unlearnt,
            is_playing: state.playing == Some(id),
            shows_stock: state.shows_stock,
            speakers: speakers.clone(),
            cursor: transcript.cursor.filter(|it| it.line == id).map(|it| it.word),
            notice: state.notices.get(&Place::Passage(id)).cloned(),
        };
        has_unlearnt |= !standing.is_learnt && line.can_teach();
        html! { <Passage key={id} app={app.clone()} line={line.clone()} {standing} /> }
    };
    let coming = source.map(|source| match &state.recording {
        Some(recording) => recording.heard.clone(),
        None => format!("{} of the file", percent(100.0 * source.progress)),
    });
    html! {
        <div id="transcript">
            <div class="spread">
                <h2 id="transcript-title" tabindex="-1">{ transcript.heading.file.as_deref().unwrap_or("Your dictation") }</h2>
                { button("quiet", "Start a new one", state.is_free(), click(app, App::close_transcript)) }
            </div>
            <div class="row">
                { button("primary", "Copy", true, click(app, App::copy_transcript)) }
                { download("Download text", TranscriptFormat::Text) }
                { button("", "Word (DOCX)", true, click(app, App::download_word_document)) }
                { download("Subtitles (SRT)", TranscriptFormat::Srt) }
                { download("Subtitles (WebVTT)", TranscriptFormat::Vtt) }
                { toggle("Compare with the stock model", state.shows_stock, click(app, App::toggle_stock_model)) }
            </div>
            <p class="aside" id="heard-by">{ heard_by(state) }</p>
            if state.is_cut_off() { { cut_off(app, state) } }
            { desk::tools(app, state) }
            { labels::view(app, state, &speakers) }
            if state.shows_stock || transcript.relearning.is_some() || transcript.labelling.is_some() { { models::loading_extra(state) } }
            { notices::at(app, state, Place::Transcript) }
            <div role="log" aria-label="Transcript">{ for transcript.lines.iter().map(row) }</div>
            <div id="transcript-end">
                if let Some(coming) = coming {
                    <p class="live">{ coming }</p>
                    { button("", "Stop here", true, click(app, App::stop_transcribing)) }
                } else if state.is_cut_off() {
                    <p class="warning">{ "It stops here, before the speech does." }</p>
                }
            </div>
            { desk::transport(app, state) }
        </div>
    }
}

/// Names each way in which the passages were first heard. Dictation can go on with another model.
fn heard_by(state: &State) -> String {
    let mut ways = Vec::new();
    for line in state.transcript.lines.iter().filter(|line| line.has_sound()) {
        let way =
            line.provenance().map(|Provenance { model, is_personal, .. }| (model, is_personal));
        if !ways.contains(&way) {
            ways.push(way);
        }
    }
    let in_words = ways.into_iter().map(|way| match way {
        Some((model, true)) => format!("{}, with the profile", models::name_of(model)),
        Some((model, false)) => format!("{}, with an empty profile", models::name_of(model)),
        None => "an earlier release, which did not record its model".into(),
    });
    let all = Vec::from_iter(in_words).join(", and by ");
    if all.is_empty() { all } else { format!("First heard by {all}.") }
}

fn cut_off(app: &App, state: &State) -> Html {
    let time = clock(state.transcript.end());
    let go_on = on(app, |app, mut files: Vec<File>| app.continue_file(files.remove(0)));
    let (line, action) = match &state.transcript.heading.file {
        Some(name) => (
            format!(
                "It stopped at {time}, before the end of {name}. Choose that file again to go on from there."
            ),
            file_picker("Continue the file…", false, state.is_free(), go_on),
        ),
        None => (
            format!(
                "The dictation was cut off at {time}, so anything said after that is missing. Dictate to go on."
            ),
            html!(),
        ),
    };
    html! {
        <div id="cut-off">
            { notices::notice(false, &[line], action) }
            { notices::at(app, state, Place::Unfinished) }
        </div>
    }
}
