/** Dictation from the microphone, in one call. */

import { workletUrl } from "./connection.js";
import { failure } from "./errors.js";
import { ownFile } from "./files.js";
import { AttuneWorker } from "./remote.js";
import { transcriptOf } from "./stream.js";
import type { AsyncStream, Listening, ListenOptions, Segment } from "./types.js";

async function openMicrophone(): Promise<MediaStream> {
  try {
    // The browser's clean-up is made for calls, and costs accuracy.
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    return await navigator.mediaDevices.getUserMedia({ audio });
  } catch (error) {
    throw failure("io", `The microphone could not be opened (${error}). Connect and allow one.`);
  }
}

async function capture(context: AudioContext, source: MediaStream): Promise<MessagePort> {
  await context.audioWorklet.addModule(ownFile(workletUrl()));
  const node = new AudioWorkletNode(context, "attune-capture", {
    channelCount: 1,
    channelCountMode: "explicit",
    numberOfOutputs: 0,
  });
  context.createMediaStreamSource(source).connect(node);
  void context.resume();
  return node.port;
}

function joined(blocks: Float32Array[]): Float32Array {
  const samples = new Float32Array(blocks.reduce((length, block) => length + block.length, 0));
  let filled = 0;
  for (const block of blocks) {
    samples.set(block, filled);
    filled += block.length;
  }
  return samples;
}

/** All that is waiting is heard at once, so a slow device gives fewer partial results and keeps up. */
async function hear(
  stream: AsyncStream,
  input: { waiting: Float32Array[]; isOpen: boolean },
  { onSegment, onPartial }: ListenOptions,
) {
  const all: Segment[] = [];
  let shown = "";
  const show = ({ segments, partial }: { segments: Segment[]; partial: string }) => {
    all.push(...segments);
    // In a task of their own, so that one that throws does not end the listening.
    for (const segment of segments) queueMicrotask(() => onSegment?.(segment));
    if (partial !== shown) queueMicrotask(() => onPartial?.(partial));
    shown = partial;
  };
  while (input.isOpen || input.waiting.length > 0) {
    await new Promise((resume) => setTimeout(resume, 50));
    if (input.waiting.length > 0) show(await stream.push(joined(input.waiting.splice(0))));
  }
  show({ segments: await stream.end(), partial: "" });
  return transcriptOf(all, []);
}

/** Loads the model in a worker and listens until it is stopped. Resolves once it is listening. */
export async function listen(options: ListenOptions = {}): Promise<Listening> {
  if (!globalThis.navigator?.mediaDevices || !globalThis.AudioWorkletNode) {
    const cause = "Listening needs a browser, and a page on HTTPS or localhost";
    throw failure("unsupported", `${cause}. Elsewhere, push samples to \`attune.stream\`.`);
  }
  const { onSegment, onPartial, onError, profile, vocabulary, source: given, ...load } = options;
  const { wording, spokenPunctuation } = options;
  const file = profile && ("save" in profile ? profile.save() : profile);
  const source = given ?? (await openMicrophone());
  const [context, input] = [new AudioContext(), { waiting: [] as Float32Array[], isOpen: true }];
  const close = () => {
    if (!input.isOpen) return;
    input.isOpen = false;
    void context.close();
    for (const track of given ? [] : source.getTracks()) track.stop();
  };

  let attune: AttuneWorker | undefined;
  const release = () => {
    close();
    attune?.free();
  };
  try {
    attune = await AttuneWorker.load(load);
    const stream = await attune.stream({
      profile: file && (await attune.restore(file)),
      vocabulary,
      wording,
      spokenPunctuation,
      sampleRate: context.sampleRate,
      partials: onPartial !== undefined,
    });
    const port = await capture(context, source);
    port.onmessage = ({ data }) => input.isOpen && input.waiting.push(data);
    const done = hear(stream, input, options).finally(release);
    done.catch((error) => onError?.(error));
    source.getAudioTracks()[0]?.addEventListener("ended", () => {
      const cause = "The microphone has gone. Connect it and listen again.";
      if (input.isOpen) onError?.(failure("io", cause));
      close();
    });
    const stop = () => {
      close();
      return done;
    };
    return { stop };
  } catch (error) {
    release();
    throw error;
  }
}
