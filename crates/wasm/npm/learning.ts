/** Learning from sentences, in steps that leave the thread free between them. */

import type { Engine, Enrolment, Voice } from "./attune_wasm.js";
import { failure, isAttuneError } from "./errors.js";
import { inMemory, withAudio } from "./input.js";
import { breathe } from "./stream.js";
import type { AddOptions, LeftOut, Sentence } from "./types.js";

/** Where learning is slow, screening the sentences is about this share of the work. */
const SCREENING_SHARE = 0.15;

export interface Learnt {
  voice: Voice;
  warnings: string[];
  leftOut: LeftOut[];
}

/** Adds the sentences to the enrolment and learns from it. `inUse` throws once either has been freed. */
export async function learn(
  inUse: () => [Engine, Voice],
  enrolment: Enrolment,
  sentences: Sentence[],
  choice: AddOptions,
): Promise<Learnt> {
  const { onProgress, signal } = choice;
  const reach = async (share: number) => {
    onProgress?.(share);
    await breathe(signal);
  };
  const screening = inUse()[1].isSlowToLearn() ? SCREENING_SHARE : 0.8;
  const [warnings, leftOut]: [string[], LeftOut[]] = [[], []];
  for (const [index, { audio, text, insist, until, speaker }] of sentences.entries()) {
    await reach((screening * index) / sentences.length);
    try {
      const input = await inMemory(audio);
      const [engine, listener] = inUse();
      const insists = Boolean(insist ?? choice.insist);
      const part = { until: seconds(until), speaker };
      const notes = withAudio(input, (speech) =>
        engine.enrol(enrolment, listener, speech, text?.toString(), insists, part),
      );
      warnings.push(...notes.map((note) => `Sentence ${index + 1}: ${note}`));
    } catch (error) {
      if (!isAttuneError(error) || error.kind === "invalid-option") throw error;
      leftOut.push({ index, kind: error.kind, message: error.message });
      warnings.push(`Sentence ${index + 1} was left out: ${error.message}`);
    }
  }
  // A copy is no failure, since the profile knows it.
  const first = leftOut.find(({ kind }) => kind !== "duplicate");
  if (first && leftOut.length === sentences.length) {
    throw Object.assign(failure(first.kind, first.message), { leftOut });
  }
  do await reach(screening + (1 - screening) * enrolment.progress());
  while (inUse()[0].step(enrolment, choice));
  const voice = inUse()[0].adapt(enrolment, choice);
  onProgress?.(1);
  return { voice, warnings, leftOut };
}

function seconds(until: number | undefined): number | undefined {
  if (until === undefined || (typeof until === "number" && until > 0)) return until;
  throw failure("invalid-option", "`until` is not a time. Give a number of seconds above 0.");
}

export function requireList(sentences: Sentence[], least: number): void {
  const isSentence = (sentence: unknown) => typeof sentence === "object" && sentence !== null;
  if (Array.isArray(sentences) && sentences.length >= least && sentences.every(isSentence)) return;
  throw failure("invalid-option", "There are no sentences. Pass a list of { audio, text }.");
}
