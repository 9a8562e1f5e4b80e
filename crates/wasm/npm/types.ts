/** Audio as it is at hand: a file in any common format, or samples. */
export type AudioInput = AudioInMemory | BlobLike;

export type AudioInMemory =
  | Uint8Array
  | ArrayBuffer
  | { samples: Float32Array; sampleRate: number }
  | Channels
  | AudioBufferLike;

export type FileInput = Uint8Array | ArrayBuffer | BlobLike;

export interface Channels {
  channels: Float32Array[];
  sampleRate: number;
}

/** The part of a `Blob` or a `File` that is used. */
export interface BlobLike {
  size: number;
  arrayBuffer(): Promise<ArrayBuffer>;
}

export type FamilyName = "gmm" | "sgmm" | "psm" | "neural" | "joint";

/** `Attune.families` tells which family has which. */
export type MethodName =
  | "auto"
  | "map"
  | "mllr"
  | "mllr-block"
  | "mllr-tree"
  | "maplr"
  | "eigenvoice"
  | "ppca"
  | "bilinear"
  | "bilinear-symmetric"
  | "tucker"
  | "two-mode"
  | "rsw"
  | "fmllr"
  | "subspace-map"
  | "speaker-vector"
  | "rsw-segments"
  | "mllr-segments";

export interface Cancellable {
  /** An `AbortSignal`. */
  signal?: {
    throwIfAborted(): void;
    readonly reason?: unknown;
    addEventListener?(type: "abort", listener: () => void): void;
    removeEventListener?(type: "abort", listener: () => void): void;
  };
}

export interface Progressing extends Cancellable {
  /** From 0 to 1. */
  onProgress?(share: number): void;
}

/** The part of Web Audio's `AudioBuffer` that is used. */
export interface AudioBufferLike {
  sampleRate: number;
  numberOfChannels: number;
  getChannelData(channel: number): Float32Array;
}

/** What the speaker says that the model may not know. */
export interface OwnWords {
  /** Words and names, one an item or a line: `Siobhan`, or `Siobhan = shiv awn`. */
  words?: string | string[];
  /** Text like what will be said, whose words and word pairs become likelier. */
  text?: string;
}

export interface LoadOptions extends OwnWords, Cancellable {
  /** A model folder, such as one from `attune train`. By default, the package's own. */
  model?: string | URL;
  /** A pronouncing dictionary, as text or bytes, in place of the model's. */
  lexicon?: string | Uint8Array;
  /** An ARPA n-gram model, as text or bytes, in place of the model's. */
  languageModel?: string | Uint8Array;
  /** The model family: `gmm` by default, `neural` for fewer errors, or `joint` for the fewest. */
  family?: FamilyName;
  /** For `joint`: the `decoder` that `attune-speech-decoder` exports. Node finds it by itself. */
  decoder?: string | URL;
  /** The size of Whisper in `joint`, which it implies. `small` is slower, and makes fewer errors. */
  size?: "base" | "small";
  /** For `small`: the `weights` that `attune-speech-small` exports. Node finds them by itself. */
  weights?: Record<string, string | URL>;
}

export interface Sentence {
  audio: AudioInput;
  /** What was said, as text, SRT or WebVTT. Without it, adaptation learns from its own guess. */
  text?: string;
  /** Use only this many seconds from the start: as far as the text has been corrected. */
  until?: number;
  /** Learn only the turns that the text gives to this name. */
  speaker?: string;
  /** Use it whole, even if it does not seem to say its text. */
  insist?: boolean;
}

/** A sentence that could not be used. */
export interface LeftOut {
  /** Its place in the list that was given, from 0. */
  index: number;
  kind: ErrorKind;
  message: string;
}

export interface AddOptions extends OwnWords, Progressing {
  /** For each sentence that does not say otherwise. */
  insist?: boolean;
}

export interface AdaptOptions extends AddOptions {
  /** By default, the family's first: `auto` for `gmm`. */
  method?: MethodName;
  rank?: number;
  dimRank?: number;
  priorWeight?: number;
}

/** What the speaker may say. Speech that is none of the phrases is rejected. */
export type Vocabulary = "free" | "digits" | { phrases: string[] };

/** What has been learnt of one speaker. */
export interface Profile {
  readonly report: Report;
  /** Sentences that were left out or used in part, and faults of their audio. */
  readonly warnings: string[];
  /** Of the sentences that were given last. */
  readonly leftOut: LeftOut[];
  /** How the speaker's pronunciation differs from the usual, in plain sentences. Often none. */
  readonly habits: string[];
  /** Learns again, from these sentences and those that it has. It is unchanged if that fails. */
  add(sentences: Sentence[], options?: AddOptions): Promise<Profile>;
  /** A file for `restore`, the page or the `attune` command. */
  save(): Uint8Array;
  /** Frees its few megabytes now, without waiting for the garbage collector. */
  free(): void;
}

export interface HearingOptions {
  profile?: Profile;
  vocabulary?: Vocabulary;
}

/** How speech is written. */
export interface StyleOptions {
  /** "verbatim" keeps "um" and "uh". "clean" leaves out stammered and broken words too. */
  wording?: "verbatim" | "standard" | "clean";
  /** Takes "comma", "full stop", "new paragraph" and the like as commands. */
  spokenPunctuation?: boolean;
}

export interface TranscribeOptions extends HearingOptions, StyleOptions, Progressing {
  /** Gives each segment its `speaker`: the number of people, or "auto" to have them counted. */
  speakers?: "auto" | number;
  /** With `speakers`: one who sounds like a profile takes its name, and is heard with it. */
  profiles?: Record<string, Profile>;
  /** With `speakers`, these are drafts: the speakers are known only at the end. */
  onSegment?(segment: Segment): void;
}

export interface StreamOptions extends HearingOptions, StyleOptions {
  sampleRate: number;
  /** `false` saves the work of partial results. */
  partials?: boolean;
}

export interface Stream {
  /** Takes mono samples. Gives the segments that they end, and the text so far of the next. */
  push(samples: Float32Array): { segments: Segment[]; partial: string };
  /** Gives the last segments. */
  end(): Segment[];
}

export interface AsyncStream {
  push(samples: Float32Array): Promise<{ segments: Segment[]; partial: string }>;
  end(): Promise<Segment[]>;
}

/** `MediaStream`, without requiring the DOM's types of a project for Node. */
type Media = typeof globalThis extends { MediaStream: { prototype: infer T } } ? T : never;

export interface ListenOptions extends LoadOptions, StyleOptions {
  /** A profile, or its saved file. */
  profile?: Profile | FileInput;
  vocabulary?: Vocabulary;
  /** A `MediaStream` to hear in place of the default microphone. It is left open. */
  source?: Media;
  onSegment?(segment: Segment): void;
  /** The text so far of what is being said; empty once that has ended. */
  onPartial?(text: string): void;
  /** Listening has stopped by itself, as when the microphone is unplugged. */
  onError?(error: AttuneError): void;
}

export interface Listening {
  /** Releases the microphone and the worker, and gives all that was heard. */
  stop(): Promise<Transcript>;
}

export interface Transcript {
  text: string;
  segments: Segment[];
  /** Faults of the audio that cost accuracy. */
  warnings: string[];
}

/** A sentence or so, with no long pause in it. Times are in seconds from the start of the audio. */
export interface Segment {
  start: number;
  end: number;
  text: string;
  words: Word[];
  /** The index of the phrase that was said. */
  phrase: number | null;
  /** Why its words may be invented: it sounds like another language, or it fits the sound badly. */
  doubt?: "foreign" | "unclear" | null;
  /** The line breaks that were dictated before it: 1 for a new line, and 2 for a new paragraph. */
  breaks?: number;
  /** Who said it, if `speakers` was asked for: a profile's name, or "Speaker 1" and so on. */
  speaker?: string;
}

/** A word as it is written, such as "London." or "$12.50". */
export interface Word {
  text: string;
  start: number;
  end: number;
  /** The probability that it is right. */
  confidence: number;
  /** The upper-case words that were said for it. */
  spoken: { word: string; start: number; end: number; confidence: number }[];
}

export type Format = "text" | "srt" | "vtt" | "ctm" | "rttm";

export interface FormatOptions {
  /** The recording's name, which only CTM and RTTM hold. */
  recording?: string;
  /** As `attune transcribe` writes: text in paragraphs, and subtitles timed to be easily read. */
  readable?: boolean;
  /** Text is written in paragraphs that each start with their time. */
  timestamps?: boolean;
}

export interface Recognition {
  /** Upper-case words. Empty if nothing was heard or no phrase matched. */
  text: string;
  words: string[];
  /** The index of the phrase that was said. */
  phrase: number | null;
  /** Faults of the audio that cost accuracy. */
  warnings: string[];
}

/** Times are in seconds from the start of the audio. */
export interface Span {
  label: string;
  start: number;
  end: number;
}

export interface Alignment {
  /** Every word of the text. One that was not said takes no time, and a warning names it. */
  words: Span[];
  phones: Span[];
  /** The text as subtitles. A text that was SRT or WebVTT keeps its cues. */
  srt: string;
  vtt: string;
  /** Per 10 ms frame. Higher is a better fit. */
  logLikelihood: number;
  warnings: string[];
}

export interface Report {
  /** The 10 ms frames of speech that were learnt from. */
  frames: number;
  freeParameters: number;
  /** What the method chose for itself. */
  choices: string[];
  /** Why the method did less than it was asked to. */
  fallback: string | null;
}

export interface Knob {
  default: number;
  least: number;
  most: number;
}

export interface Method {
  name: MethodName;
  title: string;
  summary: string;
  rank: Knob | null;
  dimRank: Knob | null;
  priorWeight: Knob | null;
}

export interface Family {
  name: FamilyName;
  title: string;
  summary: string;
  methods: Method[];
}

export type ErrorKind =
  | "malformed"
  | "unsupported"
  | "over-limit"
  | "no-speech"
  | "wrong-text"
  | "mismatch"
  | "missing-part"
  | "invalid-option"
  | "io"
  | "duplicate";

/** What the package throws. The message names the cause and the remedy. */
export interface AttuneError extends Error {
  name: "AttuneError";
  kind: ErrorKind;
  /** Every sentence, if learning failed because none could be used. */
  leftOut?: LeftOut[];
}
