/** The worker's side of `AttuneWorker`. Profiles and streams stay here, and are known by number. */

import { freedProfile } from "./errors.js";
import { requireWithinLimit } from "./input.js";
import { Attune } from "./recogniser.js";
import type {
  AdaptOptions,
  AddOptions,
  AudioInput,
  FileInput,
  Format,
  FormatOptions,
  LoadOptions,
  Profile,
  Segment,
  Sentence,
  Stream,
  StreamOptions,
  TranscribeOptions,
} from "./types.js";

/** Options whose profiles are numbers. */
type Sent<Options> = Omit<Options, keyof Numbers> & Numbers;
type Numbers = { profile?: number; profiles?: Record<string, number> };

let attune: Attune;
let count = 0;
const profiles = new Map<number, Profile>();
const streams = new Map<number, Stream>();

function profileOf(id: number): Profile {
  const profile = profiles.get(id);
  if (profile) return profile;
  throw freedProfile();
}

function received<Options extends Numbers>({ profile, profiles: named, ...options }: Options) {
  const people = named && Object.entries(named).map(([name, id]) => [name, profileOf(id)] as const);
  return {
    ...options,
    profile: profile === undefined ? undefined : profileOf(profile),
    profiles: people && Object.fromEntries(people),
  };
}

/** The file comes too, so that saving needs no second call. */
function described(profile: Profile, id = ++count) {
  profiles.set(id, profile);
  const { report, warnings, leftOut, habits } = profile;
  return { id, file: profile.save(), facts: { report, warnings, leftOut, habits } };
}

/** Each takes its options first, which is where the worker puts the callbacks and the signal. */
export const service = {
  async load(options: LoadOptions) {
    attune = await Attune.load(options);
    return { warnings: attune.warnings, families: attune.families };
  },
  checkSize: (_: object, bytes: number) => requireWithinLimit(bytes),
  adapt: async (options: AdaptOptions, sentences: Sentence[]) =>
    described(await attune.adapt(sentences, options)),
  add: async (options: AddOptions, id: number, sentences: Sentence[]) =>
    described(await profileOf(id).add(sentences, options), id),
  restore: async (options: { rebuild?: boolean }, file: FileInput) =>
    described(await attune.restore(file, options)),
  free(_: object, id: number) {
    profiles.get(id)?.free();
    profiles.delete(id);
  },
  recognise: (options: Sent<TranscribeOptions>, audio: AudioInput) =>
    attune.recognise(audio, received(options)),
  transcribe: (options: Sent<TranscribeOptions>, audio: AudioInput) =>
    attune.transcribe(audio, received(options)),
  align: (options: Sent<TranscribeOptions>, audio: AudioInput, text: string) =>
    attune.align(audio, text, received(options)),
  format: (options: FormatOptions, segments: Segment[], format: Format) =>
    attune.format(segments, format, options),
  docx: (options: { title?: string }, segments: Segment[]) => attune.docx(segments, options),
  stream(options: Sent<StreamOptions>) {
    streams.set(++count, attune.stream(received(options)));
    return count;
  },
  push: (_: object, id: number, samples: Float32Array) => streams.get(id)?.push(samples),
  end(_: object, id: number) {
    const stream = streams.get(id);
    streams.delete(id);
    return stream?.end() ?? [];
  },
};

export type Service = typeof service;
