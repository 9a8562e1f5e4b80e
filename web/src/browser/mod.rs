//! Thin wrappers over web APIs. They know nothing of the page's state.

pub mod address;
pub mod files;
pub mod microphone;
pub mod network;
pub mod offline;
pub mod player;
pub mod preferences;
pub mod store;
pub mod wake_lock;
pub mod worker;

use js_sys::{Array, Function, Object, Promise, Reflect};
use std::cell::Cell;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Document, Element, HtmlElement, HtmlTextAreaElement, Window};

pub fn window() -> Window {
    web_sys::window().expect("the page runs in a window")
}

pub fn document() -> Document {
    window().document().expect("the window has a document")
}

pub fn element(id: &str) -> Option<HtmlElement> {
    document().get_element_by_id(id)?.dyn_into().ok()
}

pub fn is_in_sight(id: &str) -> bool {
    let height = window().inner_height().ok().and_then(|height| height.as_f64());
    let bounds = element(id).map(|element| element.get_bounding_client_rect());
    bounds.is_some_and(|bounds| bounds.bottom() > 0.0 && Some(bounds.top()) < height)
}

/// Scrolls only if the element starts outside the upper half of the window.
pub fn bring_into_sight(id: &str) {
    let height = window().inner_height().ok().and_then(|height| height.as_f64()).unwrap_or(0.0);
    let is_away = |element: &HtmlElement| {
        !(0.0..height / 2.0).contains(&element.get_bounding_client_rect().top())
    };
    element(id).filter(is_away).inspect(|element| element.scroll_into_view());
}

/// Scrolls no further than it takes to show the element.
pub fn reveal(id: &str) {
    let nearest = object(&[("block", "nearest".into())]);
    element(id)
        .inspect(|it| it.scroll_into_view_with_scroll_into_view_options(nearest.unchecked_ref()));
}

/// How far the page is scrolled, and how tall it is.
pub fn scroll_position() -> (f64, i32) {
    let height = document().document_element().map_or(0, |page| page.scroll_height());
    (window().scroll_y().unwrap_or(0.0), height)
}

/// The id of the last of these elements that begins in the upper half of the window. Near the top of
/// the page it is the first, since another may stand beside that one.
pub fn uppermost(selector: &str) -> Option<String> {
    let (all, height) = (document().query_selector_all(selector).ok()?, window().inner_height());
    let middle = height.ok()?.as_f64()? / 2.0;
    let all = (0..all.length()).filter_map(|at| all.get(at)?.dyn_into::<Element>().ok());
    let mut begun = all.filter(|element| {
        let bounds = element.get_bounding_client_rect();
        bounds.height() > 0.0 && bounds.top() < middle
    });
    let is_at_top = scroll_position().0 < middle / 2.0;
    Some(if is_at_top { begun.next() } else { begun.next_back() }?.id())
}

/// Whether keys are going into a field.
pub fn is_typing() -> bool {
    let fields = ":is(textarea, select, input[type=text]):focus";
    document().query_selector(fields).is_ok_and(|field| field.is_some())
}

/// Selects some of a text area. The range counts UTF-16 units.
pub fn select(id: &str, range: std::ops::Range<usize>) {
    let area = element(id).map(JsCast::unchecked_into::<HtmlTextAreaElement>);
    area.map(|area| area.set_selection_range(range.start as u32, range.end as u32));
}

/// Scrolls `scroller` sideways to the element if that is out of its view.
pub fn keep_in_scroller(id: &str, scroller: &str) {
    if let (Some(inner), Some(scroller)) = (element(id), element(scroller))
        && !(0..scroller.client_width()).contains(&(inner.offset_left() - scroller.scroll_left()))
    {
        scroller.set_scroll_left(inner.offset_left());
    }
}

/// Changes a style outside Yew, for what moves many times a second.
pub fn set_style(id: &str, property: &str, value: &str) {
    if let Some(element) = element(id) {
        let _ = element.style().set_property(property, value);
    }
}

/// Whether the text is now on the clipboard.
pub async fn copy(text: &str) -> bool {
    call(&property(&window().navigator(), "clipboard"), "writeText", &[text.into()]).await.is_ok()
}

pub fn focus(id: &str) {
    element(id).map(|element| element.focus());
}

/// Tells an iPhone what the page's audio is for. `playback` sounds despite the silent switch, and
/// must give way to `auto` before the microphone is opened.
fn set_audio_session(kind: &str) {
    let _ = Reflect::set(
        &property(&window().navigator(), "audioSession"),
        &"type".into(),
        &kind.into(),
    );
}

pub fn confirm(question: &str) -> bool {
    window().confirm_with_message(question).unwrap_or(false)
}

/// An id that rises with time. Its random digits keep two tabs from making the same one.
pub fn fresh_id() -> u64 {
    thread_local!(static LAST: Cell<u64> = const { Cell::new(0) });
    let id = (1000.0 * (js_sys::Date::now() + js_sys::Math::random())) as u64;
    LAST.set(id.max(LAST.get() + 1));
    LAST.get()
}

/// When an id was made, in the visitor's own way of writing dates.
pub fn date_of(id: u64) -> String {
    let style = object(&[("dateStyle", "medium".into()), ("timeStyle", "short".into())]);
    js_sys::Date::new(&(id as f64 / 1000.0).into()).to_locale_string("default", &style).into()
}

/// The time by the clock, in seconds.
pub fn now() -> f64 {
    js_sys::Date::now() / 1000.0
}

async fn settled<T: JsCast>(promise: Promise) -> Result<T, JsValue> {
    Ok(JsFuture::from(promise).await?.unchecked_into())
}

/// Awaits a method that some browsers lack.
async fn call(of: &JsValue, name: &str, arguments: &[JsValue]) -> Result<JsValue, JsValue> {
    let method: Function = property(of, name).dyn_into()?;
    settled(Promise::resolve(&method.apply(of, &Array::from_iter(arguments))?)).await
}

fn property(of: &JsValue, name: &str) -> JsValue {
    Reflect::get(of, &name.into()).unwrap_or_default()
}

fn object(properties: &[(&str, JsValue)]) -> Object {
    let object = Object::new();
    for (name, value) in properties {
        let _ = Reflect::set(&object, &(*name).into(), value);
    }
    object
}

/// The name of a `DOMException`, such as `NotAllowedError`.
fn error_name(error: &JsValue) -> String {
    property(error, "name").as_string().unwrap_or_else(|| "unknown error".into())
}
