//! The page's two workers. They are separate programs, so the audio codecs are downloaded only by
//! visitors who open a file, and a file that crashes a codec cannot take the engine with it.

use attune_messages::{Event, Problem, Request, Ticket};
use attune_session::{FileDecoder, Session};
use js_sys::{Array, ArrayBuffer, Function, Reflect, Uint8Array};
use std::cell::{Cell, RefCell};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, DedicatedWorkerGlobalScope, FileReaderSync, MessageChannel, MessageEvent};

const FILE_BUFFER_BYTES: usize = 1 << 20;

thread_local! {
    static DECODER: RefCell<FileDecoder> = RefCell::default();
    static FILE: RefCell<Option<Blob>> = RefCell::default();
    static SESSION: RefCell<Session> = RefCell::default();
    /// The worker posts itself a message for each step, so that waiting requests are read between
    /// steps. Unlike a timer, a message is not slowed in a background tab.
    static NEXT_STEP: MessageChannel = MessageChannel::new().unwrap_throw();
    static STEP_IS_DUE: Cell<bool> = const { Cell::new(false) };
}

/// Runs the engine worker, which recognises, adapts and measures.
pub fn run_engine() {
    NEXT_STEP.with(|channel| channel.port1().set_onmessage(Some(&listener(|_| step()))));
    serve(|ticket, request, file| {
        let events = match with_attachment(request, file) {
            Ok(request) => SESSION.with_borrow_mut(|session| session.handle(ticket, request)),
            Err(problem) => vec![Event::Reply(ticket, Err(problem))],
        };
        events.iter().for_each(send);
        schedule_step();
    });
}

/// Reads an attached part in pieces, so that the worker holds it only once.
fn with_attachment(request: Request, file: JsValue) -> Result<Request, Problem> {
    let Request::AddAttachedPart(name) = request else { return Ok(request) };
    let file: Option<Blob> = file.dyn_into().ok();
    let mut bytes = vec![0; file.as_ref().map_or(0.0, Blob::size) as usize];
    FILE.set(file);
    let mut file = AttachedFile::default();
    let read = bytes.chunks_mut(FILE_BUFFER_BYTES).try_for_each(|piece| file.read_exact(piece));
    FILE.set(None);
    read.map_err(|_| {
        format!("The browser had no room for {name}.attune. Free some, and try again.")
    })?;
    Ok(Request::AddPart(name, bytes.into()))
}

/// Runs the decoding worker, which reads audio and text files.
pub fn run_decoder() {
    serve(|ticket, request, file| {
        FILE.set(file.dyn_into().ok());
        let file = BufReader::with_capacity(FILE_BUFFER_BYTES, AttachedFile::default());
        send(&Event::Reply(ticket, DECODER.with_borrow_mut(|it| it.handle(request, file))));
    });
}

/// Reads the file of the latest request straight from the visitor's disk.
#[derive(Default)]
struct AttachedFile {
    position: u64,
}

impl Read for AttachedFile {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = |file: &Blob| {
            let start = self.position as f64;
            let piece = file.slice_with_f64_and_f64(start, start + out.len() as f64).ok()?;
            FileReaderSync::new().ok()?.read_as_array_buffer(&piece).ok()
        };
        let bytes = FILE.with_borrow(|file| file.as_ref().and_then(read));
        let bytes = bytes.ok_or_else(|| io::Error::other("it is a folder, or has been moved"))?;
        let length = bytes.byte_length();
        Uint8Array::new(&bytes).copy_to(&mut out[..length as usize]);
        free(&bytes);
        self.position += u64::from(length);
        Ok(length as usize)
    }
}

/// Frees a buffer at once, where the browser can. A busy worker seldom collects its garbage.
fn free(buffer: &ArrayBuffer) {
    let transfer = Reflect::get(buffer, &"transfer".into()).and_then(JsCast::dyn_into::<Function>);
    let _ = transfer.and_then(|transfer| transfer.call1(buffer, &0.into()));
}

impl Seek for AttachedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let size = FILE.with_borrow(|file| file.as_ref().map_or(0.0, Blob::size)) as u64;
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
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

/// A message is a request's bytes, and the file that it concerns, if any.
fn serve(handle: fn(Ticket, Request, JsValue)) {
    scope().set_onmessage(Some(&listener(move |message| {
        let parts: Array = message.data().unchecked_into();
        let message = attune_messages::decode(&Uint8Array::new(&parts.get(0)).to_vec());
        let (ticket, request) = message.expect_throw("the page and its worker are of one release");
        handle(ticket, request, parts.get(1));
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
