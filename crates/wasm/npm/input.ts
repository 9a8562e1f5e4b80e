/** Files and audio on their way in, in Node and in browsers alike. */

import { Audio } from "./attune_wasm.js";
import { isBlob, readBlob } from "./blobs.js";
import { failure } from "./errors.js";
import { unlessItTraps } from "./instance.js";
import { channelsOf, isAudioBuffer } from "./samples.js";
import type { AudioInMemory, BlobLike } from "./types.js";

export function requireWithinLimit(bytes: number): void {
  if (bytes <= Audio.maxFileBytes()) return;
  const limit = Audio.maxFileBytes() / 2 ** 20;
  throw failure("over-limit", `The file is larger than the limit of ${limit} MiB. Split it.`);
}

async function readWithinLimit(blob: BlobLike): Promise<ArrayBuffer> {
  requireWithinLimit(blob.size);
  return readBlob(blob);
}

/** Reads a `Blob`, and leaves anything else as it is. */
export function inMemory<T>(input: T | BlobLike): T | Promise<ArrayBuffer> {
  return isBlob(input) ? readWithinLimit(input) : input;
}

export function bytesOf(file: Uint8Array | ArrayBuffer): Uint8Array {
  if (file instanceof Uint8Array) return file;
  if (file instanceof ArrayBuffer) return new Uint8Array(file);
  throw failure("invalid-option", "A file was expected. Pass a Blob or its bytes.");
}

/** Runs a call that decodes a file. */
export function decoding<T>(call: () => T): T {
  const outcome = unlessItTraps(() => ({ value: call() }));
  if (outcome) return outcome.value;
  const cause = "The audio file is damaged or cut short (its decoder could not go on)";
  throw failure("malformed", `${cause}. Copy or export it again.`);
}

interface Opener<T> {
  fromFile(file: Uint8Array): T;
  fromChannels(channels: Float32Array[], rate: number): T;
}

export function opened<T>(opener: Opener<T>, input: AudioInMemory): T {
  if (input instanceof Uint8Array || input instanceof ArrayBuffer) {
    requireWithinLimit(input.byteLength);
    return decoding(() => opener.fromFile(bytesOf(input)));
  }
  if (Number.isFinite(input?.sampleRate)) {
    const plain = isAudioBuffer(input) ? channelsOf(input) : input;
    const channels = "samples" in plain ? [plain.samples] : plain.channels;
    if (Array.isArray(channels) && channels.every((one) => one instanceof Float32Array)) {
      return opener.fromChannels(channels, Math.round(input.sampleRate));
    }
  }
  const remedy = "Pass a Blob, its bytes, an AudioBuffer, or { samples: Float32Array, sampleRate }";
  throw failure("invalid-option", `This is not audio. ${remedy}.`);
}

export function withAudio<T>(input: AudioInMemory, use: (audio: Audio) => T): T {
  const audio = opened(Audio, input);
  try {
    return use(audio);
  } finally {
    audio.free();
  }
}
