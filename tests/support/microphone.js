// A stand-in for the microphone, for faults that Chromium's fake device cannot have, and for Firefox.

import { readFileSync } from "node:fs";

/** Runs in the page, before its own scripts. */
export function installMicrophone() {
  const Context = window.AudioContext;
  const microphone = { streams: [], requests: [], wav: "" };
  window.microphone = microphone;
  if (!navigator.mediaDevices) return;
  const sampleRate = () => microphone.rate ?? 48000;
  let speech;
  navigator.mediaDevices.getUserMedia = async (constraints) => {
    microphone.requests.push(constraints);
    if (microphone.refusal) throw new DOMException("", microphone.refusal);
    const context = new Context({ sampleRate: sampleRate() });
    const bytes = Uint8Array.from(atob(microphone.wav), (letter) => letter.charCodeAt(0));
    speech = await context.decodeAudioData(bytes.buffer);
    const silence = new ConstantSourceNode(context, { offset: 0 });
    const { stream } = silence.connect(context.createMediaStreamDestination());
    silence.start();
    microphone.streams.push(stream);
    return stream;
  };
  window.AudioContext = class extends Context {
    constructor() {
      super({ sampleRate: sampleRate() });
      microphone.pageContext = this;
    }
    // The stream is silent, and the speech joins it on the page's own clock. Between two
    // contexts a busy machine drops samples, and the clicks fill a narrow band's empty top.
    createMediaStreamSource(stream) {
      const mix = super.createMediaStreamSource(stream).connect(new GainNode(this));
      const voice = new AudioBufferSourceNode(this, { buffer: speech });
      voice.connect(mix);
      voice.start();
      return mix;
    }
  };
}

/** Sets what the stand-in gives next. */
export function willSay(page, file, more = {}) {
  const wav = readFileSync(file).toString("base64");
  return page.evaluate((values) => void Object.assign(window.microphone, values), { wav, ...more });
}
