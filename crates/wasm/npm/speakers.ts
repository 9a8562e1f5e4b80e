/** Who said what, in a recording that is being transcribed. */

import type { Engine, Voice } from "./attune_wasm.js";
import { failure } from "./errors.js";
import { readBlocks, styleOf, transcriptOf } from "./stream.js";
import type { AudioInMemory, Profile, TranscribeOptions, Transcript } from "./types.js";

/** Telling the speakers apart is about this share of the work, and profiles then double it. */
const LABELLING_SHARE = 0.1;

/**
 * Runs `transcribe`, and gives its segments their speakers. `inUse` throws once the recogniser or
 * a profile has been freed.
 */
export async function withSpeakers(
  inUse: (profile?: Profile) => [Engine, Voice],
  audio: AudioInMemory,
  options: TranscribeOptions,
  transcribe: (options: TranscribeOptions) => Promise<Transcript>,
): Promise<Transcript> {
  const { speakers, profiles, onProgress, signal } = options;
  if ((options.vocabulary ?? "free") !== "free") {
    throw failure("invalid-option", "`speakers` is for free speech. Leave out `vocabulary`.");
  }
  const people = Object.entries(profiles ?? {});
  const first = people.length > 0 ? (1 - LABELLING_SHARE) / 2 : 1 - LABELLING_SHARE;
  const stage = (from: number, to: number) => ({
    signal,
    onProgress: (share: number) => onProgress?.(from + (to - from) * share),
  });
  const [engine, voice] = inUse();
  const labelling = engine.labelling(voice, String(speakers), styleOf(options));
  try {
    const unusable = people.flatMap(
      ([name, profile]) => engine.introduce(labelling, name, inUse(profile)[1]) ?? [],
    );
    const heard = await transcribe({ ...options, ...stage(0, first) });
    labelling.begin(heard.segments);
    let readsAgain = false;
    const read = (from: number, to: number) =>
      readBlocks(audio, stage(from, to), (block, recording) => {
        inUse()[0].label(labelling, block);
        if (!block) readsAgain = labelling.decide(recording);
      });
    await read(first, first + LABELLING_SHARE);
    if (readsAgain) await read(first + LABELLING_SHARE, 1);
    onProgress?.(1);
    const [segments, warnings] = labelling.finish();
    return transcriptOf(segments, [...heard.warnings, ...unusable, ...warnings]);
  } finally {
    labelling.free();
  }
}
