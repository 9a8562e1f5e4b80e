/** A loaded model, and all that it does. */

import { Engine, formatSegments, Lesson, type Voice } from "./attune_wasm.js";
import { failure, isAttuneError } from "./errors.js";
import { ownFile } from "./files.js";
import { bytesOf, folderUrl, read, readIfPresent, withAudio } from "./input.js";
import { start } from "./instance.js";
import { PARTS } from "./parts.js";
import { openStream, transcribe } from "./stream.js";
import type {
  AdaptOptions,
  Alignment,
  AudioInput,
  Family,
  Format,
  HearingOptions,
  LoadOptions,
  OwnWords,
  Profile,
  Recognition,
  Segment,
  Sentence,
  Stream,
  StreamOptions,
  TranscribeOptions,
  Transcript,
} from "./types.js";

type Locate = (part: string) => URL;

function ownPart(part: string): URL {
  // A part that the package was built without is looked for where it would have been.
  return ownFile(PARTS[part]?.() ?? new URL(`${part}.attune`, PARTS.acoustic?.()));
}

/** The encoder is the one part that a whole model folder may lack. */
async function readPart(locate: Locate, name: string): Promise<Uint8Array> {
  const file = await (name === "encoder" ? readIfPresent : read)(locate(name));
  if (file) return file;
  const remedy = "Put it there with `attune fetch-encoder --out FOLDER`";
  throw failure("missing-part", `The neural family needs ${locate(name)}. ${remedy}.`);
}

async function addParts(engine: Engine, locate: Locate, names: string[]): Promise<void> {
  await Promise.all(names.map(async (name) => engine.addPart(name, await readPart(locate, name))));
}

async function addIfPresent(engine: Engine, locate: Locate, name?: string): Promise<void> {
  const file = name && (await readIfPresent(locate(name)));
  if (name && file) engine.addPart(name, file);
}

function ownWords({ words, text }: OwnWords): { words?: string; text?: string } {
  return { words: Array.isArray(words) ? words.join("\n") : words, text };
}

export class Attune {
  readonly #engine: Engine;
  readonly #locate: Locate;
  readonly #family: string | undefined;
  readonly #unadapted: Voice;
  readonly #voices = new WeakMap<Profile, Voice>();

  private constructor(engine: Engine, locate: Locate, family: string | undefined) {
    this.#engine = engine;
    this.#locate = locate;
    this.#family = family;
    this.#unadapted = engine.unadapted(family);
  }

  /** Loads the engine and the model. What only adaptation needs is loaded when it is first used. */
  static async load(options: LoadOptions = {}): Promise<Attune> {
    const folder = options.model === undefined ? undefined : await folderUrl(options.model);
    const locate: Locate = (part) => (folder ? new URL(`${part}.attune`, folder) : ownPart(part));
    const [acoustic, language, spelling] = await Promise.all([
      read(locate("acoustic")),
      readIfPresent(locate("language")),
      readIfPresent(locate("spelling")),
      start(read),
    ]);
    const [lexicon, arpa] = [options.lexicon, options.languageModel].map((file) =>
      typeof file === "string" ? new TextEncoder().encode(file) : file,
    );
    const engine = new Engine(acoustic, language, spelling, lexicon, arpa);
    engine.addWords(ownWords(options));
    const ownLanguage = arpa ? undefined : Engine.languagePart(options.family);
    await Promise.all([
      addParts(engine, locate, engine.partsForFamily(options.family)),
      addIfPresent(engine, locate, ownLanguage),
    ]);
    return new Attune(engine, locate, options.family);
  }

  /** What was guessed or left out of the `lexicon` and `words` that it was loaded with. */
  get warnings(): string[] {
    return [...this.#engine.warnings(), ...this.#unadapted.warnings()];
  }

  /** Every model family with its methods. The defaults come first. */
  get families(): Family[] {
    return Engine.families();
  }

  /** Learns a voice. A sentence that cannot be used is left out, with a warning that says why. */
  async adapt(sentences: Sentence[], options: AdaptOptions = {}): Promise<Profile> {
    const choice = { ...options, ...ownWords(options), family: this.#family };
    await addParts(this.#engine, this.#locate, this.#engine.partsForMethod(choice));
    const lesson = new Lesson();
    try {
      const warnings = this.#teach(lesson, sentences);
      return this.#profile(this.#engine.adapt(lesson, choice), warnings);
    } finally {
      lesson.free();
    }
  }

  /** Opens a saved profile. One made for another model is refused, unless `rebuild` is set. */
  async restore(file: Uint8Array | ArrayBuffer, { rebuild = false } = {}): Promise<Profile> {
    const bytes = bytesOf(file);
    const forFamily = this.#family ? this.#engine.partsForMethod({ family: this.#family }) : [];
    const parts = new Set([...this.#engine.partsForProfile(bytes), ...forFamily]);
    await addParts(this.#engine, this.#locate, [...parts]);
    return this.#profile(this.#engine.restoreAs(bytes, rebuild, this.#family), []);
  }

  /** Upper-case words alone. A phrase list is matched against the whole of the audio. */
  recognise(audio: AudioInput, options: HearingOptions = {}): Recognition {
    const voice = this.#voice(options.profile);
    const vocabulary = options.vocabulary ?? "free";
    return withAudio(audio, (speech) => this.#engine.recognise(voice, speech, vocabulary));
  }

  /** Written text in segments, with each word's time and confidence, for audio of any length. */
  async transcribe(audio: AudioInput, options: TranscribeOptions = {}): Promise<Transcript> {
    const settings = { ...options, sampleRate: 16000, partials: false };
    const stream = openStream(this.#engine, () => this.#voice(options.profile), settings, false);
    return transcribe(stream, audio, options);
  }

  /** The same for samples that arrive bit by bit, with the text so far of what is being said. */
  stream(options: StreamOptions): Stream {
    return openStream(this.#engine, () => this.#voice(options.profile), options);
  }

  /** Segments as a file. Only CTM holds the recording's name. */
  format(segments: Segment[], format: Format, { recording = "audio" } = {}): string {
    return formatSegments(segments, String(format), String(recording));
  }

  /** Finds where each word and phone of a known text lies. */
  align(audio: AudioInput, text: string, options: { profile?: Profile } = {}): Alignment {
    const voice = this.#voice(options.profile);
    return withAudio(audio, (speech) => this.#engine.align(voice, speech, String(text)));
  }

  #teach(lesson: Lesson, sentences: Sentence[]): string[] {
    const warnings: string[] = [];
    const refusals = [];
    for (const [index, { audio, text }] of sentences.entries()) {
      try {
        const notes = withAudio(audio, (speech) =>
          this.#engine.teach(lesson, this.#unadapted, speech, text?.toString()),
        );
        warnings.push(...notes.map((note) => `Sentence ${index + 1}: ${note}`));
      } catch (error) {
        if (!isAttuneError(error) || error.kind === "invalid-option") throw error;
        refusals.push(error);
        warnings.push(`Sentence ${index + 1} was left out: ${error.message}`);
      }
    }
    if (refusals.length < sentences.length) return warnings;
    throw refusals[0] ?? failure("invalid-option", "There are no sentences. Pass at least one.");
  }

  #profile(voice: Voice, warnings: string[]): Profile {
    const profile: Profile = {
      report: voice.report(),
      warnings: [...warnings, ...voice.warnings()],
      habits: voice.habits(),
      save: () => this.#voice(profile).save() as Uint8Array,
      free: () => {
        if (this.#voices.delete(profile)) voice.free();
      },
    };
    this.#voices.set(profile, voice);
    return profile;
  }

  #voice(profile: Profile | undefined): Voice {
    const voice = profile ? this.#voices.get(profile) : this.#unadapted;
    if (voice) return voice;
    const cause = "The profile has been freed, or belongs to another recogniser";
    throw failure("mismatch", `${cause}. Restore it from its saved file.`);
  }
}
