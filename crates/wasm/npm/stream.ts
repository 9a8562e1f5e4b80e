/** Speech that is heard as it arrives, and recordings of any length. */

import { type Dictation, type Engine, Recording, type Voice } from "./attune_wasm.js";
import { endedStream, failure } from "./errors.js";
import { decoding, opened } from "./input.js";
import type {
  AudioInMemory,
  Cancellable,
  Progressing,
  Segment,
  Stream,
  StreamOptions,
  StyleOptions,
  TranscribeOptions,
  Transcript,
} from "./types.js";

/** `inUse` throws once the recogniser or the profile has been freed. The end may add to `warnings`. */
export function openStream(
  inUse: () => [Engine, Voice],
  options: StreamOptions,
  isLive: boolean,
  warnings: string[],
): Stream {
  if (!Number.isFinite(options?.sampleRate)) {
    throw failure("invalid-option", "A stream needs its rate. Pass { sampleRate } in hertz.");
  }
  const [[engine, voice], rate] = [inUse(), Math.round(options.sampleRate)];
  const { vocabulary, partials } = options;
  let dictation: Dictation | undefined = engine.dictation(
    voice,
    rate,
    vocabulary ?? "free",
    styleOf(options),
    isLive,
  );
  return {
    push(samples) {
      if (!(samples instanceof Float32Array)) {
        throw failure("invalid-option", "These are not samples. Pass a Float32Array within ±1.");
      }
      if (!dictation) throw endedStream();
      const [engine, voice] = inUse();
      const segments: Segment[] = dictation.push(samples) ? engine.segments(voice, dictation) : [];
      return { segments, partial: partials === false ? "" : engine.partial(voice, dictation) };
    },
    end() {
      const last = dictation;
      if (!last) return [];
      dictation = undefined;
      try {
        const [engine, voice] = inUse();
        last.end();
        const segments: Segment[] = engine.segments(voice, last);
        warnings.push(...last.warnings());
        return segments;
      } finally {
        last.free();
      }
    },
  };
}

export function styleOf(options: StyleOptions): Required<StyleOptions> {
  const { wording = "standard", spokenPunctuation = false } = options;
  return { wording, spokenPunctuation };
}

export function transcriptOf(segments: Segment[], warnings: string[]): Transcript {
  return { text: segments.map(({ text }) => text).join(" "), segments, warnings };
}

/** Lets the page paint, and a cancellation arrive. Timers would be slowed in a hidden tab. */
export async function breathe(signal: Cancellable["signal"]): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  await new Promise((resume) => {
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(null);
  });
  signal?.throwIfAborted();
}

export async function transcribe(
  stream: Stream,
  audio: AudioInMemory,
  options: TranscribeOptions,
): Promise<Transcript> {
  const segments: Segment[] = [];
  const keep = (ended: Segment[]) => {
    segments.push(...ended);
    for (const segment of ended) options.onSegment?.(segment);
  };
  const warnings = await readBlocks(audio, options, (block) => {
    if (block) keep(stream.push(block).segments);
  });
  keep(stream.end());
  options.onProgress?.(1);
  return transcriptOf(segments, warnings);
}

/** Hands on a second of the audio at a time, and then nothing. Gives the audio's warnings. */
export async function readBlocks(
  audio: AudioInMemory,
  { onProgress, signal }: Progressing,
  take: (block: Float32Array | undefined, recording: Recording) => void,
): Promise<string[]> {
  let recording: Recording | undefined = opened(Recording, audio);
  try {
    for (;;) {
      await breathe(signal);
      const source: Recording = recording;
      // One that has trapped cannot be freed.
      recording = undefined;
      const block = decoding(() => source.nextBlock());
      recording = source;
      take(block, source);
      if (!block) {
        recording = undefined;
        return source.finish();
      }
      onProgress?.(source.progress());
    }
  } finally {
    recording?.free();
  }
}
