/** A loaded model, and all that it does. */

import { Engine, Enrolment, formatSegments, type Voice, wordDocument } from "./attune_wasm.js";
import { failure, freedProfile, freedRecogniser } from "./errors.js";
import { bytesOf, inMemory, withAudio } from "./input.js";
import { type Learnt, learn, requireList } from "./learning.js";
import { familyOf, Model } from "./model.js";
import { withSpeakers } from "./speakers.js";
import { openStream, transcribe } from "./stream.js";
import type {
  AdaptOptions,
  AddOptions,
  Alignment,
  AudioInMemory,
  AudioInput,
  Family,
  FamilyName,
  FileInput,
  Format,
  FormatOptions,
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

function ownWords({ words, text }: OwnWords): { words?: string; text?: string } {
  return { words: Array.isArray(words) ? words.join("\n") : words, text };
}

/** Works on the calling thread. `AttuneWorker` does the same on another. */
export class Attune {
  #loaded: { model: Model; unadapted: Voice } | undefined;
  readonly #family: FamilyName | undefined;
  readonly #voices = new WeakMap<Profile, Voice>();

  private constructor(model: Model, family: FamilyName | undefined) {
    this.#loaded = { model, unadapted: model.engine.unadapted(family) };
    this.#family = family;
  }

  /** Loads the engine and the model. What only adaptation needs is loaded when it is first used. */
  static async load(options: LoadOptions = {}): Promise<Attune> {
    const family = familyOf(options);
    const model = await Model.load(options);
    try {
      model.engine.addWords(ownWords(options));
      await model.add(model.engine.partsForFamily(family));
      options.signal?.throwIfAborted();
      return new Attune(model, family);
    } catch (error) {
      model.engine.free();
      throw error;
    }
  }

  /** What was guessed or left out of the `lexicon` and `words` that it was loaded with. */
  get warnings(): string[] {
    return [...this.#engine.warnings(), ...this.#voice().warnings()];
  }

  /** Every model family with its methods. The defaults come first. */
  get families(): Family[] {
    return Engine.families();
  }

  /** Learns a voice. A sentence that cannot be used is left out, and listed in `leftOut`. */
  async adapt(sentences: Sentence[], options: AdaptOptions = {}): Promise<Profile> {
    requireList(sentences, 1);
    const choice = { ...options, family: this.#family };
    await this.#open.model.add(this.#engine.partsForMethod(choice));
    return this.#profile(await this.#learn(new Enrolment(), undefined, sentences, choice));
  }

  /** Opens a saved profile. One made for another model is refused, unless `rebuild` is set. */
  async restore(file: FileInput, { rebuild = false } = {}): Promise<Profile> {
    const bytes = bytesOf(await inMemory(file));
    await this.#open.model.add(this.#engine.partsForProfile(bytes, this.#family));
    const voice = this.#engine.restoreAs(bytes, rebuild, this.#family);
    return this.#profile({ voice, warnings: [], leftOut: [] });
  }

  /** Upper-case words alone. A phrase list is matched against the whole of the audio. */
  recognise(audio: AudioInMemory, options?: HearingOptions): Recognition;
  recognise(audio: AudioInput, options?: HearingOptions): Promise<Recognition> | Recognition;
  recognise(audio: AudioInput, { profile, vocabulary }: HearingOptions = {}) {
    return whenRead(audio, (input): Recognition => {
      const voice = this.#voice(profile);
      return withAudio(input, (speech) =>
        this.#engine.recognise(voice, speech, vocabulary ?? "free"),
      );
    });
  }

  /** `recognise`, in its American spelling. */
  readonly recognize: Attune["recognise"] = this.recognise;

  /** Written text in segments, with each word's time and confidence, for audio of any length. */
  async transcribe(audio: AudioInput, options: TranscribeOptions = {}): Promise<Transcript> {
    const input = await inMemory(audio);
    const hear = (options: TranscribeOptions) => this.#transcribe(input, options);
    if (options.speakers === undefined ? options.profiles : options.profile) {
      const remedy = "Pass `profile` alone, or `speakers` with `profiles: { NAME: profile }`";
      throw failure("invalid-option", `Nothing says whose speech is whose. ${remedy}.`);
    }
    if (options.speakers === undefined) return hear(options);
    await this.#open.model.add(this.#engine.partsForSpeakers());
    return withSpeakers((profile) => [this.#engine, this.#voice(profile)], input, options, hear);
  }

  /** The same for samples that arrive bit by bit, with the text so far of what is being said. */
  stream(options: StreamOptions): Stream {
    return this.#stream(options, true);
  }

  /** Segments as a file, with any edits to their text and times. */
  format(segments: Segment[], format: Format, options: FormatOptions = {}): string {
    const { recording = "audio", readable = false, timestamps = false } = options;
    return formatSegments(segments, String(format), String(recording), readable, timestamps);
  }

  /** Segments as a Word document, with a time and any name at the start of each paragraph. */
  docx(segments: Segment[], { title = "Transcript" }: { title?: string } = {}): Uint8Array {
    return wordDocument(segments, String(title));
  }

  /** Finds where each word and phone of a known text lies. */
  align(audio: AudioInMemory, text: string, options?: { profile?: Profile }): Alignment;
  align(
    audio: AudioInput,
    text: string,
    options?: { profile?: Profile },
  ): Promise<Alignment> | Alignment;
  align(audio: AudioInput, text: string, { profile }: { profile?: Profile } = {}) {
    return whenRead(audio, (input): Alignment => {
      const voice = this.#voice(profile);
      return withAudio(input, (speech) => this.#engine.align(voice, speech, String(text)));
    });
  }

  /** Frees the model now, for the next one to use its memory. Profiles can still be saved. */
  free(): void {
    this.#loaded?.unadapted.free();
    this.#loaded?.model.engine.free();
    this.#loaded = undefined;
  }

  get #open(): { model: Model; unadapted: Voice } {
    if (this.#loaded) return this.#loaded;
    throw freedRecogniser();
  }

  get #engine(): Engine {
    return this.#open.model.engine;
  }

  async #transcribe(audio: AudioInMemory, options: TranscribeOptions): Promise<Transcript> {
    const doubts: string[] = [];
    const stream = this.#stream({ ...options, sampleRate: 16000, partials: false }, false, doubts);
    const transcript = await transcribe(stream, audio, options);
    return { ...transcript, warnings: [...transcript.warnings, ...doubts] };
  }

  #stream(options: StreamOptions, isLive: boolean, warnings: string[] = []): Stream {
    return openStream(
      () => [this.#engine, this.#voice(options.profile)],
      options,
      isLive,
      warnings,
    );
  }

  async #learn(
    enrolment: Enrolment,
    profile: Profile | undefined,
    sentences: Sentence[],
    options: AddOptions,
  ): Promise<Learnt> {
    const inUse = (): [Engine, Voice] => [this.#engine, this.#voice(profile)];
    try {
      return await learn(inUse, enrolment, sentences, { ...options, ...ownWords(options) });
    } finally {
      enrolment.free();
    }
  }

  #profile(learnt: Learnt): Profile {
    const adopt = ({ voice, warnings, leftOut }: Learnt) => {
      this.#voices.get(profile)?.free();
      this.#voices.set(profile, voice);
      warnings.push(...voice.warnings());
      const [report, habits] = [voice.report(), voice.habits()];
      return Object.assign(profile, { report, warnings, leftOut, habits });
    };
    // Each addition starts from the one before it, so they take turns.
    let turn: Promise<unknown> = Promise.resolve();
    const profile = {
      add: (sentences, options = {}) => {
        const added = turn.then(async () => {
          requireList(sentences, 0);
          const enrolment = this.#engine.enrolmentFrom(this.#voice(profile));
          return adopt(await this.#learn(enrolment, profile, sentences, options));
        });
        turn = added.catch(() => {});
        return added;
      },
      save: () => this.#voice(profile).save() as Uint8Array,
      free: () => {
        this.#voices.get(profile)?.free();
        this.#voices.delete(profile);
      },
    } as Profile;
    return adopt(learnt);
  }

  #voice(profile?: Profile): Voice {
    const voice = profile ? this.#voices.get(profile) : this.#open.unadapted;
    if (voice) return voice;
    throw freedProfile();
  }
}

/** A `Blob` cannot be read at once, so it alone gives a promise. */
function whenRead<T>(audio: AudioInput, use: (audio: AudioInMemory) => T): T | Promise<T> {
  const input = inMemory(audio);
  return input instanceof Promise ? input.then(use) : use(input);
}
