// A stand-in for the microphone, for faults that Chromium's fake device cannot have, and for Firefox.

import { readFileSync } from "node:fs";

/** Runs in the page, before its own scripts. */
export function installMicrophone() {
  const Context = window.AudioContext;
  const microphone = { streams: [], requests: [], wav: "" };
  window.microphone = microphone;
  if (!navigator.mediaDevices) return;
  navigator.mediaDevices.getUserMedia = async (constraints) => {
    microphone.requests.push(constraints);
    if (microphone.refusal) throw new DOMException("", microphone.refusal);
    const context = new Context({ sampleRate: 48000 });
    const bytes = Uint8Array.from(atob(microphone.wav), (letter) => letter.charCodeAt(0));
    const source = new AudioBufferSourceNode(context, {
      buffer: await context.decodeAudioData(bytes.buffer),
    });
    const sink = context.createMediaStreamDestination();
    source.connect(sink);
    microphone.start = () => source.start();
    microphone.streams.push(sink.stream);
    return sink.stream;
  };
  window.AudioContext = class extends Context {
    constructor() {
      super({ sampleRate: microphone.rate ?? 48000 });
      microphone.pageContext = this;
    }
    // The speech waits for the page, so a slow machine loses none of it.
    createMediaStreamSource(stream) {
      microphone.start();
      return super.createMediaStreamSource(stream);
    }
  };
}

/** Sets what the stand-in gives next. */
export function willSay(page, file, more = {}) {
  const wav = readFileSync(file).toString("base64");
  return page.evaluate((values) => void Object.assign(window.microphone, values), { wav, ...more });
}
