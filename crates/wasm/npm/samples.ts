/** Web Audio's buffers as plain data. */

import type { AudioBufferLike, Channels } from "./types.js";

export function isAudioBuffer(audio: unknown): audio is AudioBufferLike {
  return typeof (audio as AudioBufferLike | undefined)?.getChannelData === "function";
}

export function channelsOf(buffer: AudioBufferLike): Channels {
  const channel = (_: unknown, index: number) => buffer.getChannelData(index);
  const channels = Array.from({ length: buffer.numberOfChannels }, channel);
  return { channels, sampleRate: buffer.sampleRate };
}
