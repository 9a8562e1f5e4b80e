/** The whole API, on a thread of its own. */

import { Connection } from "./connection.js";
import { endedStream, freedProfile } from "./errors.js";
import { fileUrl, folderUrl, weightUrls } from "./files.js";
import { channelsOf, isAudioBuffer } from "./samples.js";
import type { Service } from "./service.js";
import type {
  AdaptOptions,
  Alignment,
  AsyncStream,
  AudioInput,
  Cancellable,
  Family,
  FileInput,
  Format,
  FormatOptions,
  HearingOptions,
  LoadOptions,
  Profile,
  Recognition,
  Segment,
  Sentence,
  StreamOptions,
  TranscribeOptions,
  Transcript,
} from "./types.js";

type Described = Awaited<ReturnType<Service["adapt"]>>;
type Profiles = Pick<TranscribeOptions, "profile" | "profiles">;

/** As `Attune`, in a worker of a browser or of Node, so every call gives a promise. */
export class AttuneWorker {
  readonly #connection: Connection;
  readonly #profiles = new WeakMap<Profile, Described>();

  private constructor(
    connection: Connection,
    readonly warnings: string[],
    readonly families: Family[],
  ) {
    this.#connection = connection;
  }

  static async load(options: LoadOptions = {}): Promise<AttuneWorker> {
    const { model, decoder, weights } = options;
    // They are relative to the page, which the worker does not know.
    const places = {
      model: model === undefined ? undefined : (await folderUrl(model)).href,
      decoder: decoder === undefined ? undefined : (await fileUrl(decoder)).href,
      weights: weights ? await weightUrls(weights) : undefined,
    };
    const connection = await Connection.open();
    try {
      const { warnings, families } = await connection.call("load", { ...options, ...places });
      return new AttuneWorker(connection, warnings, families);
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  async adapt(sentences: Sentence[], options: AdaptOptions = {}): Promise<Profile> {
    return this.#profile(await this.#connection.call("adapt", options, portableAll(sentences)));
  }

  async restore(file: FileInput, options: Cancellable & { rebuild?: boolean } = {}) {
    return this.#profile(await this.#connection.call("restore", options, file));
  }

  async recognise(
    audio: AudioInput,
    options: HearingOptions & Cancellable = {},
  ): Promise<Recognition> {
    return this.#connection.call("recognise", this.#sent(options), portable(audio));
  }

  readonly recognize: AttuneWorker["recognise"] = this.recognise;

  async transcribe(audio: AudioInput, options: TranscribeOptions = {}): Promise<Transcript> {
    return this.#connection.call("transcribe", this.#sent(options), portable(audio));
  }

  async stream(options: StreamOptions): Promise<AsyncStream> {
    const id = await this.#connection.call("stream", this.#sent({ ...options }));
    return {
      push: async (samples) => {
        const heard = await this.#connection.call("push", {}, id, portable(samples));
        if (heard) return heard;
        throw endedStream();
      },
      end: () => this.#connection.call("end", {}, id),
    };
  }

  format(segments: Segment[], format: Format, options: FormatOptions = {}): Promise<string> {
    return this.#connection.call("format", options, segments, format);
  }

  docx(segments: Segment[], options: { title?: string } = {}): Promise<Uint8Array> {
    return this.#connection.call("docx", options, segments);
  }

  async align(
    audio: AudioInput,
    text: string,
    options: Cancellable & { profile?: Profile } = {},
  ): Promise<Alignment> {
    return this.#connection.call("align", this.#sent(options), portable(audio), String(text));
  }

  /** Ends the worker, which gives all its memory back. Profiles can still be saved. */
  free(): void {
    this.#connection.close();
  }

  #profile(described: Described): Profile {
    const { id } = described;
    const adopt = (latest: Described) => {
      this.#profiles.set(profile, latest);
      return Object.assign(profile, latest.facts);
    };
    const profile = {
      add: async (sentences, options = {}) =>
        adopt(await this.#connection.call("add", options, id, portableAll(sentences))),
      save: () => this.#described(profile).file.slice(),
      free: () => {
        this.#profiles.delete(profile);
        this.#connection.call("free", {}, id).catch(() => {});
      },
    } as Profile;
    return adopt(described);
  }

  #described(profile: Profile): Described {
    const described = this.#profiles.get(profile);
    if (described) return described;
    throw freedProfile();
  }

  #sent<Options extends Profiles>({ profile, profiles, ...options }: Options) {
    const numbered = ([name, own]: [string, Profile]) => [name, this.#described(own).id] as const;
    return {
      ...options,
      profile: profile && this.#described(profile).id,
      profiles: profiles && Object.fromEntries(Object.entries(profiles).map(numbered)),
    };
  }
}

/** An `AudioBuffer` cannot be sent to a worker, and a view would take its whole buffer along. */
function portable<Input>(audio: Input): Input {
  if (audio instanceof Float32Array) return audio.slice() as Input;
  return (isAudioBuffer(audio) ? channelsOf(audio) : audio) as Input;
}

function portableAll(sentences: Sentence[]): Sentence[] {
  if (!Array.isArray(sentences)) return sentences;
  return sentences.map((one) => one && { ...one, audio: portable(one.audio) });
}
