//! One passage of a transcript, to be played, corrected and learnt from.

use super::labels;
use crate::app::App;
use crate::state::{Cursor, Line, Notice, Place, speaker_of};
use crate::view::controls::{button, click, named_button, on, submit, value_of};
use crate::view::notices;
use attune_messages::Vocabulary;
use attune_text::score::{Edit, align_words};
use attune_transcript::clock;
use attune_transcript::{DOUBTFUL, Doubt, Segment, Word};
use std::rc::Rc;
use yew::prelude::*;

/// What the rest of the page's state means for one passage.
#[derive(PartialEq)]
pub struct Standing {
    pub is_free: bool,
    pub is_learnt: bool,
    /// Whether an earlier passage has yet to be learnt from.
    pub follows_unlearnt: bool,
    pub is_playing: bool,
    pub shows_stock: bool,
    /// The names of all the transcript's speakers.
    pub speakers: Rc<Vec<String>>,
    /// The index of the word that the cursor is on, if that is in this passage.
    pub cursor: Option<usize>,
    pub notice: Option<Notice>,
}

#[derive(Properties)]
pub struct Props {
    pub app: App,
    pub line: Rc<Line>,
    pub standing: Standing,
}

/// A long transcript is not drawn again for each new passage or each word played.
impl PartialEq for Props {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.line, &other.line) && self.standing == other.standing
    }
}

#[component]
pub fn Passage(Props { app, line, standing }: &Props) -> Html {
    let (id, time) = (line.heard.id, clock(line.heard.passage.segment.start));
    let (verb, onclick) = match standing.is_playing {
        true => ("Stop", click(app, App::stop_playing)),
        false => ("Play", click(app, move |app| app.play_from(Cursor { line: id, word: 0 }))),
    };
    // Only what the recogniser has changed by itself is marked as a change.
    let is_reheard = line.edits.revision.reheard.is_some() && line.correction().is_none();
    let changes = is_reheard.then(|| changes(&line.heard.passage.segment, &line.segment));
    let (replaced, new) = changes.unwrap_or_default();
    html! {
        <div id={format!("passage-{id}")} class="passage">
            <button type="button" class={classes!("quiet", "time", standing.is_playing.then_some("playing"))}
                aria-label={format!("{verb} from {time}")} disabled={!line.has_sound()} {onclick}>{ &time }</button>
            <div>
                if !standing.speakers.is_empty() { { labels::chooser(app, line, &standing.speakers) } }
                if let Some(draft) = &line.edits.draft {
                    { editor(app, line, draft) }
                } else {
                    { text(app, line, standing.cursor, &new) }
                }
                if is_reheard || (standing.shows_stock && line.text() != line.first_text()) {
                    { first_hearing(line, &replaced) }
                }
                if !line.has_sound() {
                    <p class="warning">{ "The page closed during this passage, so only these first words were kept." }</p>
                } else if standing.shows_stock {
                    { stock(line) }
                }
                if let Some(doubt) = line.heard.passage.segment.doubt {
                    <p class="warning">{ caution(doubt) }</p>
                }
                { notices::dismissible(app, Place::Passage(id), standing.notice.as_ref()) }
            </div>
            if line.edits.draft.is_none() { { actions(app, line, standing) } }
        </div>
    }
}

fn actions(app: &App, line: &Line, standing: &Standing) -> Html {
    let (id, is_free) = (line.heard.id, standing.is_free);
    html! {
        <div class="actions">
            { named_button(format!("correct-{id}"), "Correct", true, click(app, move |app| app.edit_line(id))) }
            if standing.is_learnt {
                <span class="badge">{ "learnt" }</span>
            } else if line.can_teach() {
                { button("quiet", "Learn from this", is_free, click(app, move |app| app.learn_line(id, false))) }
                if standing.notice.as_ref().is_some_and(|notice| notice.is_problem) {
                    { button("quiet", "Learn it anyway", is_free, click(app, move |app| app.learn_line(id, true))) }
                }
            }
            if standing.follows_unlearnt && line.is_checked() {
                { button("quiet", "Learn up to here", is_free, click(app, move |app| app.learn_up_to(id))) }
            }
        </div>
    }
}

/// For each word of the two versions of a passage, whether the other version lacks it.
fn changes(before: &Segment, after: &Segment) -> (Vec<bool>, Vec<bool>) {
    let [before, after] =
        [before, after].map(|it| Vec::from_iter(it.words.iter().map(|word| &word.text)));
    let edits = align_words(&before, &after);
    let side = |absent: Edit| {
        edits.iter().filter(|&&edit| edit != absent).map(|&edit| edit != Edit::Correct).collect()
    };
    (side(Edit::Insertion), side(Edit::Deletion))
}

fn first_hearing(line: &Line, replaced: &[bool]) -> Html {
    let words = &line.heard.passage.segment.words;
    let word = |(at, word): (usize, &Word)| match replaced.get(at) {
        Some(true) => html! { <><del>{ &word.text }</del>{ " " }</> },
        _ => html!(format!("{} ", word.text)),
    };
    html! {
        <p class="first">
            <span class="when">{ "First heard " }</span>
            <span>if words.is_empty() { { nothing(&line.heard.vocabulary) } } else { { for words.iter().enumerate().map(word) } }</span>
        </p>
    }
}

fn stock(line: &Line) -> Html {
    let text = match line.stock.as_deref() {
        _ if line.provenance().is_none() => "Its model is not known, so it cannot be compared.",
        None => "…",
        Some("") => nothing(&line.heard.vocabulary),
        Some(text) => text,
    };
    html! { <p class="stock"><span class="when">{ "Stock model " }</span><span>{ text }</span></p> }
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

/// `new` says which of its words have come from hearing it again.
fn text(app: &App, line: &Line, cursor: Option<usize>, new: &[bool]) -> Html {
    let word = |(at, word): (usize, &Word)| {
        let place = Cursor { line: line.heard.id, word: at };
        let tag = if new.get(at) == Some(&true) { "ins" } else { "span" };
        let class = classes!("word", (word.confidence < DOUBTFUL).then_some("doubtful"));
        let speaker = speaker_of(word, line.turns());
        let is_turn = line.segment.words[..at]
            .last()
            .is_some_and(|it| speaker_of(it, line.turns()) != speaker);
        html! {
            <>
                if let Some(name) = speaker.filter(|_| is_turn) { <span class="turn">{ format!("{name}: ") }</span> }
                <@{tag} id={(cursor == Some(at)).then_some("cursor")} {class}
                    onclick={click(app, move |app| app.play_word(place, 0.0))}>{ &word.text }</@>
                { " " }
            </>
        }
    };
    match line.text() {
        "" if line.correction().is_some() => html! { <p class="text hint">{ "Left out." }</p> },
        "" => html! { <p class="text hint">{ nothing(&line.heard.vocabulary) }</p> },
        text if !line.has_sound() => html! { <p class="text">{ text }</p> },
        _ => html! { <p class="text">{ for line.segment.words.iter().enumerate().map(word) }</p> },
    }
}

fn editor(app: &App, line: &Line, draft: &str) -> Html {
    let id = line.heard.id;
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
                if line.edits.revision.reheard.is_some() || line.correction().is_some() {
                    { button("quiet", "Restore what it first heard", true, click(app, move |app| app.restore_line(id))) }
                }
                <span class="hint key"><kbd>{ "Alt+K" }</kbd>{ " plays, " }<kbd>{ "Alt+J" }</kbd>{ " steps back" }</span>
            </div>
        </form>
    }
}
