//! The root component, and the keys and drops that work anywhere on the page.

use super::sections::{comparing, inside, keeping, learning, reading, results, using, voices};
use crate::app::App;
use crate::browser::{self, files};
use crate::state::{Place, Status};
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
        listen(&app, "scroll", |app, _| on_scroll(app));
        app.start();
        Self(app)
    }

    fn rendered(&mut self, _: &Context<Self>, _: bool) {
        on_scroll(&self.0);
    }

    fn view(&self, _: &Context<Self>) -> Html {
        let (app, state) = (&self.0, &*self.0.state());
        let phase = match state.status {
            Status::Loading => "loading",
            Status::Failed(_) => "failed",
            Status::Ready if !state.is_free() => "busy",
            Status::Ready if state.report.working || state.is_downloading() => "working",
            Status::Ready => "idle",
        };
        let sections = [
            reading::view,
            results::view,
            inside::view,
            voices::view,
            learning::view,
            comparing::view,
            using::view,
            keeping::view,
        ];
        html! {
            <div id="app" data-phase={phase}>{ for sections.iter().map(|view| view(app, state)) }</div>
        }
    }
}

fn listen(app: &App, kind: &'static str, hear: fn(&App, &Event)) {
    let (app, options) = (app.clone(), EventListenerOptions::enable_prevent_default());
    EventListener::new_with_options(&browser::document(), kind, options, move |event| {
        hear(&app, event)
    })
    .forget();
}

/// Space works the record button that is in sight. Elsewhere it scrolls, as on any page.
fn on_key(app: &App, event: &KeyboardEvent) {
    if event.key() == "Escape" {
        return app.cancel_recording();
    }
    let is_control = |target: Element| {
        target.matches("button, input, select, textarea, summary").unwrap_or(false)
    };
    if event.key() != " " || event.target_dyn_into().is_some_and(is_control) {
        return;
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
    let is_within = |section| {
        let target = event.target_dyn_into::<Element>();
        target.is_some_and(|target| matches!(target.closest(section), Ok(Some(_))))
    };
    if is_within("#use") {
        app.recognise_file(dropped.remove(0));
    } else if is_within("#keep") {
        app.import_profile(dropped.remove(0));
    } else {
        app.open_files(dropped);
        browser::element("read").inspect(|section| section.scroll_into_view());
    }
}
