//! The page's two workers. They are separate programs, so the audio codecs are downloaded only by
//! visitors who open a file, and a file that crashes a codec cannot take the engine with it.

use attune_messages::{Event, Request, Ticket};
use attune_session::Session;
use js_sys::{Array, Function, Uint8Array};
use std::cell::{Cell, RefCell};
use wasm_bindgen::prelude::*;
use web_sys::{DedicatedWorkerGlobalScope, MessageChannel, MessageEvent};

thread_local! {
    static SESSION: RefCell<Session> = RefCell::default();
    /// A message to itself lets the worker see waiting requests between steps. Unlike a timer, it
    /// is not slowed in a background tab.
    static NEXT_STEP: MessageChannel = MessageChannel::new().unwrap_throw();
    static STEP_IS_DUE: Cell<bool> = const { Cell::new(false) };
}

/// Recognises, adapts and measures.
pub fn run_engine() {
    NEXT_STEP.with(|channel| channel.port1().set_onmessage(Some(&listener(|_| step()))));
    serve(|ticket, request| {
        SESSION.with_borrow_mut(|session| session.handle(ticket, request)).iter().for_each(send);
        schedule_step();
    });
}

/// Decodes audio and text files.
pub fn run_decoder() {
    serve(|ticket, request| send(&Event::Reply(ticket, attune_session::decode(request))));
}

fn schedule_step() {
    if !STEP_IS_DUE.replace(true) {
        NEXT_STEP.with(|channel| channel.port2().post_message(&JsValue::NULL)).unwrap_throw();
    }
}

fn step() {
    STEP_IS_DUE.set(false);
    if let Some(events) = SESSION.with_borrow_mut(Session::step) {
        events.iter().for_each(send);
        schedule_step();
    }
}

fn serve(handle: fn(Ticket, Request)) {
    scope().set_onmessage(Some(&listener(move |message| {
        let message = attune_messages::decode(&Uint8Array::new(&message.data()).to_vec());
        let (ticket, request) = message.expect_throw("the page and its worker are of one release");
        handle(ticket, request);
    })));
    send(&Event::Started);
}

fn send(event: &Event) {
    let buffer = Uint8Array::from(&attune_messages::encode(event)[..]).buffer();
    scope().post_message_with_transfer(&buffer, &Array::of1(&buffer)).unwrap_throw();
}

fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

fn listener(hear: impl Fn(MessageEvent) + 'static) -> Function {
    Closure::<dyn Fn(MessageEvent)>::new(hear).into_js_value().unchecked_into()
}
