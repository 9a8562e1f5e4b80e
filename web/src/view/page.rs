//! The root component, and the keys and drops that work anywhere on the page.

use super::sections::{
    accurate, comparing, desk, inside, keeping, learning, reading, results, transcripts, using,
    voices, words,
};
use super::{navigation, notices, papers};
use crate::app::App;
use crate::browser::{self, address, files};
use crate::state::{Place, State, Status, View};
use gloo_events::{EventListener, EventListenerOptions};
use wasm_bindgen::JsCast;
use web_sys::Element;
use yew::prelude::*;

pub struct Page(App);

impl Component for Page {
    type Message = ();
    type Properties = ();

    fn create(context: &Context<Self>) -> Self {
        let app = App::new(context.link().callback(|()| ()));
        listen(&app, "keydown", |app, event| on_key(app, event.unchecked_ref()));
        listen(&app, "dragover", |_, event| event.prevent_default());
        listen(&app, "drop", |app, event| on_drop(app, event.unchecked_ref()));
        listen(&app, "scroll", |app, _| {
            app.has_scrolled();
            on_scroll(app);
        });
        for kind in ["pointerdown", "keydown", "wheel"] {
            let app = app.clone();
            EventListener::new(&browser::window(), kind, move |_| app.unpin()).forget();
        }
        // Going back to an address with another query fires no `hashchange`.
        listen(&app, "popstate", |app, _| app.follow_address());
        listen(&app, "pagehide", |app, _| app.set_leaving(true));
        listen(&app, "pageshow", |app, _| app.set_leaving(false));
        listen(&app, "beforeunload", |app, event| {
            if app.would_lose_work() {
                event.prevent_default();
            }
        });
        app.start();
        Self(app)
    }

    fn rendered(&mut self, _: &Context<Self>, _: bool) {
        self.0.has_been_drawn();
        on_scroll(&self.0);
    }

    fn view(&self, _: &Context<Self>) -> Html {
        let (app, state) = (&self.0, &*self.0.state());
        let phase = match state.status {
            Status::Loading => "loading",
            Status::Failed(_) => "failed",
            Status::Ready if !state.is_free() => "busy",
            Status::Ready if state.report.working || !state.downloads.is_empty() => "working",
            Status::Ready => "idle",
        };
        let pane = |view: View, class: &'static str, sections: &[fn(&App, &State) -> Html]| {
            html! { <div {class} hidden={state.view() != view}>{ for sections.iter().map(|draw| draw(app, state)) }</div> }
        };
        html! {
            <div id="app" data-phase={phase}>
                { navigation::view(state) }
                <main>
                    { notices::general(app, state) }
                    { pane(View::Teaching, "", &[first_steps, accurate::view, inside::view, voices::view, learning::view]) }
                    { pane(View::Using, "column", &[using::view, transcripts::view, words::view]) }
                    if state.view() == View::Papers { { pane(View::Papers, "wide", &[papers::view, comparing::view]) } }
                    { pane(View::Keeping, "column", &[keeping::view]) }
                </main>
            </div>
        }
    }
}

/// Wraps the first two steps. The recorder is sticky within this, so it covers no later section.
fn first_steps(app: &App, state: &State) -> Html {
    html! { <div class="first-steps">{ reading::view(app, state) }{ results::view(app, state) }</div> }
}

fn listen(app: &App, kind: &'static str, hear: fn(&App, &Event)) {
    let (app, options) = (app.clone(), EventListenerOptions::enable_prevent_default());
    EventListener::new_with_options(&browser::window(), kind, options, move |event| {
        hear(&app, event)
    })
    .forget();
}

/// Space stops what is playing, or else works the record button that is in sight. Elsewhere it
/// scrolls, as on any page.
fn on_key(app: &App, event: &KeyboardEvent) {
    if event.key() == "Escape" {
        return app.stop_recording();
    }
    if browser::is_in_sight("transcript") {
        desk::on_key(app, event);
    }
    let is_control = |target: Element| {
        target.matches("button, input, select, textarea, summary").unwrap_or(false)
    };
    if event.key() != " " || event.target_dyn_into().is_some_and(is_control) {
        return;
    }
    if app.state().playing.is_some() {
        event.prevent_default();
        return app.stop_playing();
    }
    let buttons = [("record", Place::Reading), ("speak", Place::Using)];
    let recording = app.state().recording.as_ref().map(|recording| recording.place);
    let in_sight =
        || buttons.into_iter().find(|(id, _)| browser::is_in_sight(id)).map(|(_, place)| place);
    if let Some(place) = recording.or_else(in_sight) {
        event.prevent_default();
        if !event.repeat() {
            app.toggle_recording(place);
        }
    }
}

fn on_scroll(app: &App) {
    let is_due = app.state().status == Status::Ready && !app.state().plan.wants_map;
    if is_due && browser::is_in_sight("voices") {
        app.change_plan(|plan| plan.wants_map = true);
    }
}

fn on_drop(app: &App, event: &DragEvent) {
    let mut dropped = files::listed(event.data_transfer().and_then(|transfer| transfer.files()));
    if dropped.is_empty() {
        return;
    }
    event.prevent_default();
    let view = app.state().view();
    match view {
        View::Using => app.transcribe_file(dropped.remove(0)),
        View::Keeping => app.import_profile(dropped.remove(0)),
        View::Teaching | View::Papers => {
            app.open_files(dropped);
            address::go_to("read");
        }
    }
}
