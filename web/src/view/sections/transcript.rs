//! The editor: passages as they arrive, to be played, corrected and learnt from.

use crate::app::App;
use crate::state::{Line, Notice, Place, State};
use crate::view::controls::{button, click, named_button, on, submit, toggle, value_of};
use crate::view::notices;
use crate::view::wording::{clock, percent};
use attune_messages::{TranscriptFormat, Vocabulary};
use attune_transcript::{DOUBTFUL, Doubt, Word};
use std::rc::Rc;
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
    let mut has_unlearnt = false;
    let row = |line: &Rc<Line>| {
        let id = line.heard.id;
        let is_kept = |take| state.sample.is_some() || state.take(take).is_some();
        let (is_learnt, follows_unlearnt) = (line.edits.take.is_some_and(is_kept), has_unlearnt);
        has_unlearnt |= !is_learnt && line.can_teach();
        html! {
            <Row key={id} app={app.clone()} line={line.clone()} is_free={state.is_free()}
                {is_learnt} {follows_unlearnt} is_playing={state.playing == Some(id)}
                shows_unadapted={state.shows_unadapted} notice={state.notices.get(&Place::Passage(id)).cloned()} />
        }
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
                { download("Subtitles (SRT)", TranscriptFormat::Srt) }
                { download("Subtitles (WebVTT)", TranscriptFormat::Vtt) }
                { toggle("Compare with the stock model", state.shows_unadapted, click(app, App::toggle_unadapted)) }
            </div>
            { notices::at(app, state, Place::Transcript) }
            <p class="aside">
                { "Click a word to hear it. " }<span class="doubtful">{ "Marked words" }</span>{ " are those it doubts." }
            </p>
            <div role="log" aria-label="Transcript">{ for transcript.lines.iter().map(row) }</div>
            <div id="transcript-end">
                if let Some(coming) = coming {
                    <p class="live">{ coming }</p>
                    { button("", "Stop here", true, click(app, App::stop_transcribing)) }
                }
            </div>
        </div>
    }
}

#[derive(Properties)]
struct RowProps {
    app: App,
    line: Rc<Line>,
    is_free: bool,
    is_learnt: bool,
    /// Whether an earlier passage has yet to be learnt from.
    follows_unlearnt: bool,
    is_playing: bool,
    shows_unadapted: bool,
    notice: Option<Notice>,
}

/// A long transcript is not drawn again for each new passage.
impl PartialEq for RowProps {
    fn eq(&self, other: &Self) -> bool {
        let flags = |it: &Self| {
            [it.is_free, it.is_learnt, it.follows_unlearnt, it.is_playing, it.shows_unadapted]
        };
        Rc::ptr_eq(&self.line, &other.line)
            && flags(self) == flags(other)
            && self.notice == other.notice
    }
}

#[component]
fn Row(props: &RowProps) -> Html {
    let RowProps {
        app,
        line,
        is_free,
        is_learnt,
        follows_unlearnt,
        is_playing,
        shows_unadapted,
        notice,
    } = props;
    let (id, time) = (line.heard.id, clock(line.heard.passage.segment.start));
    let (verb, onclick) = match is_playing {
        true => ("Stop", click(app, App::stop_playing)),
        false => ("Play", click(app, move |app| app.play_line(id, None))),
    };
    let unadapted = match line.unadapted.as_deref() {
        None => "…",
        Some("") => nothing(&line.heard.vocabulary),
        Some(text) => text,
    };
    html! {
        <div class="passage">
            <button type="button" class={classes!("quiet", "time", is_playing.then_some("playing"))}
                aria-label={format!("{verb} from {time}")} disabled={!line.has_sound()} {onclick}>{ &time }</button>
            <div>
                if let Some(draft) = &line.edits.draft { { editor(app, id, draft) } } else { { text(app, line) } }
                if !line.has_sound() {
                    <p class="warning">{ "The page closed during this passage, so only these first words were kept." }</p>
                } else if *shows_unadapted {
                    <p class="stock"><span class="when">{ "Stock model " }</span><span>{ unadapted }</span></p>
                }
                if let Some(doubt) = line.heard.passage.segment.doubt {
                    <p class="warning">{ caution(doubt) }</p>
                }
                { notices::dismissible(app, Place::Passage(id), notice.as_ref()) }
            </div>
            if line.edits.draft.is_none() {
                <div class="actions">
                    { named_button(format!("correct-{id}"), "Correct", true, click(app, move |app| app.edit_line(id))) }
                    if *is_learnt {
                        <span class="badge">{ "learnt" }</span>
                    } else if line.can_teach() {
                        { button("quiet", "Learn from this", *is_free, click(app, move |app| app.learn_line(id, false))) }
                        if notice.as_ref().is_some_and(|notice| notice.is_problem) {
                            { button("quiet", "Learn it anyway", *is_free, click(app, move |app| app.learn_line(id, true))) }
                        }
                    }
                    if *follows_unlearnt && line.edits.correction.is_some() {
                        { button("quiet", "Learn up to here", *is_free, click(app, move |app| app.learn_up_to(id))) }
                    }
                </div>
            }
        </div>
    }
}

fn caution(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::Foreign => "This may not be English, the only language that Attune knows.",
        _ => "This is unclear, as when people speak at once. Check it against the recording.",
    }
}

fn nothing(vocabulary: &Vocabulary) -> &'static str {
    match vocabulary {
        Vocabulary::Free => "No words.",
        Vocabulary::Digits => "No digits.",
        Vocabulary::Phrases(_) => "None of your phrases.",
    }
}

fn text(app: &App, line: &Line) -> Html {
    let (id, words) = (line.heard.id, line.segment().words);
    let word = |word: &Word| {
        let stretch = Some((word.start, word.end));
        let onclick = click(app, move |app| app.play_line(id, stretch));
        html! { <><span class={classes!("word", (word.confidence < DOUBTFUL).then_some("doubtful"))} {onclick}>{ &word.text }</span>{ " " }</> }
    };
    match line.text() {
        "" => html! { <p class="text hint">{ nothing(&line.heard.vocabulary) }</p> },
        text if !line.has_sound() => {
            html! { <p class="text">{ text }</p> }
        }
        _ => html! { <p class="text">{ for words.iter().map(word) }</p> },
    }
}

fn editor(app: &App, id: u64, draft: &str) -> Html {
    let oninput = on(app, move |app, event: InputEvent| app.type_draft(id, value_of(&event)));
    let onkeydown = on(app, move |app, event: KeyboardEvent| match &event.key()[..] {
        "Enter" if !event.is_composing() => {
            event.prevent_default();
            app.close_editor(id, true);
        }
        "Escape" => app.close_editor(id, false),
        _ => {}
    });
    html! {
        <form onsubmit={submit(app, move |app, _| app.close_editor(id, true))}>
            <label class="field">
                <span>{ "What was said? It will learn the words that you correct." }</span>
                <textarea id="correction" rows="3" value={draft.to_owned()} {oninput} {onkeydown} />
            </label>
            <div class="row">
                <button type="submit">{ "Save" }</button>
                { button("quiet", "Cancel", true, click(app, move |app| app.close_editor(id, false))) }
            </div>
        </form>
    }
}
