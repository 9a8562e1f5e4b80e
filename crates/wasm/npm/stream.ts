/** Speech that is heard as it arrives, and recordings of any length. */

import { type Dictation, type Engine, Recording, type Voice } from "./attune_wasm.js";
import { failure } from "./errors.js";
import { decoding, opened } from "./input.js";
import type {
  AudioInput,
  Segment,
  Stream,
  StreamOptions,
  TranscribeOptions,
  Transcript,
} from "./types.js";

/** `voice` throws if its profile has been freed in the meantime. */
export function openStream(engine: Engine, voice: () => Voice, options: StreamOptions, isLive = true): Stream {
  if (!Number.isFinite(options?.sampleRate)) {
    throw failure("invalid-option", "A stream needs its rate. Pass { sampleRate } in hertz.");
  }
  let dictation: Dictation | undefined = engine.dictation(
    voice(),
    Math.round(options.sampleRate),
    options.vocabulary ?? "free",
    isLive,
  );
  const open = (): Dictation => {
    if (dictation) return dictation;
    throw failure("invalid-option", "The stream has ended. Start another.");
  };
  return {
    push(samples) {
      if (!(samples instanceof Float32Array)) {
        throw failure("invalid-option", "These are not samples. Pass a Float32Array within ±1.");
      }
      const segments: Segment[] = open().push(samples) ? engine.segments(voice(), open()) : [];
      const partial = options.partials === false ? "" : engine.partial(voice(), open());
      return { segments, partial };
    },
    end() {
      const last = dictation;
      dictation = undefined;
      try {
        last?.end();
        return last ? engine.segments(voice(), last) : [];
      } finally {
        last?.free();
      }
    },
  };
}

export function transcriptOf(segments: Segment[], warnings: string[]): Transcript {
  return { text: segments.map(({ text }) => text).join(" "), segments, warnings };
}

/** Lets the page paint, and a cancellation arrive. Timers would be slowed in a hidden tab. */
function breathe(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resume) => {
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(null);
  });
}

export async function transcribe(
  stream: Stream,
  audio: AudioInput,
  { onSegment, onProgress, signal }: TranscribeOptions,
): Promise<Transcript> {
  const segments: Segment[] = [];
  const keep = (ended: Segment[]) => {
    segments.push(...ended);
    for (const segment of ended) onSegment?.(segment);
  };
  let recording: Recording | undefined;
  try {
    recording = opened(Recording, audio);
    for (;;) {
      await breathe();
      signal?.throwIfAborted();
      const source: Recording = recording;
      // One that has trapped cannot be freed.
      recording = undefined;
      const block = decoding(() => source.nextBlock());
      if (!block) {
        const warnings = source.finish();
        keep(stream.end());
        onProgress?.(1);
        return transcriptOf(segments, warnings);
      }
      recording = source;
      keep(stream.push(block).segments);
      onProgress?.(source.progress());
    }
  } finally {
    recording?.free();
  }
}
