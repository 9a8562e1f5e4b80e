// Speech and scratch files for tests.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { PROMPTS, ROOT, SPEECH, synthesise, utterances } from "../../scripts/site/speech.js";

const folder = mkdtempSync(join(tmpdir(), "attune-test-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
let made = 0;

export const scratch = (name) => join(folder, name);

const hasSpeech = existsSync(join(SPEECH, "read-adapt"));
assert.ok(hasSpeech || !process.env.CI, `CI needs the speech sets, and ${SPEECH} has none`);
export const needsRealSpeech = { skip: !hasSpeech && "there are no speech sets" };

const hasEncoder = existsSync(join(ROOT, "target/encoder/encoder.attune"));
assert.ok(hasEncoder || !process.env.CI, "CI needs the encoder, and the build could not fetch it");
export const needsEncoder = { skip: !hasEncoder && "the build could not fetch the encoder" };

/** The text in a synthetic voice. */
export function spoken(text) {
  const file = scratch(`spoken-${made++}.wav`);
  synthesise(text, file);
  return { file, text };
}

export function spokenInDutch() {
  const file = scratch("dutch.wav");
  synthesise("Ik wil graag een kopje koffie met melk en suiker.", file, "nl");
  return file;
}

/** Sentences of one speaker: a real one if there is any, else a synthetic one. */
export function sentences(count) {
  if (!hasSpeech) return PROMPTS.slice(0, count).map(spoken);
  const all = utterances(join(SPEECH, "read-adapt"));
  return all.filter(({ speaker }) => speaker === all[0].speaker).slice(0, count);
}

/** As `sentences`, but each of about four seconds. The page's work grows with their length. */
export function shortSentences(count) {
  const isShort = ({ text }) => text.split(" ").length >= 10 && text.split(" ").length <= 16;
  return hasSpeech ? sentences(Infinity).filter(isShort).slice(0, count) : sentences(count);
}

/** Two real people's sentences in turn, and two more of the first person's to learn from. */
export function dialogue() {
  const isShort = ({ text }) => text.split(" ").length >= 10 && text.split(" ").length <= 16;
  const all = utterances(join(SPEECH, "read-adapt")).filter(isShort);
  const of = ({ speaker }) => all.filter((one) => one.speaker === speaker);
  const [first, second] = [of(all[0]), of(all.findLast((one) => of(one).length > 1))];
  return { said: [first[2], second[0], first[3], second[1]], lesson: first.slice(0, 2) };
}

/** A new file made by ffmpeg from these arguments. */
export function convert(args, extension = "wav") {
  const file = scratch(`converted-${made++}.${extension}`);
  execFileSync("ffmpeg", ["-nostdin", "-v", "error", ...args, file]);
  return file;
}

/** One file of these sentences, with two seconds between them. */
export function joined(all) {
  const padded = all.map((_, n) => `[${n}]aresample=16000,apad=pad_dur=2[p${n}];`).join("");
  const filter = `${padded}${all.map((_, n) => `[p${n}]`).join("")}concat=n=${all.length}:v=0:a=1`;
  return convert([...all.flatMap(({ file }) => ["-i", file]), "-filter_complex", filter]);
}

/** As a microphone would give it: 48 kHz, with a pause first and a little noise throughout. */
export function asMicrophone(file) {
  const noise = ["-f", "lavfi", "-i", "anoisesrc=a=0.0005:r=48000:seed=1"];
  const mix = "[0]aresample=48000,adelay=500,apad=pad_dur=4[s];[s][1]amix=duration=first";
  return convert(["-i", file, ...noise, "-filter_complex", mix]);
}

export const upload = (name, content) => ({
  name,
  mimeType: "application/octet-stream",
  buffer: Buffer.from(content),
});

/** Each sentence as an audio file and a text file of the same name. */
export function uploads(spokenSentences) {
  return spokenSentences.flatMap(({ file, text }, index) => {
    const name = `${String(index).padStart(3, "0")} ${basename(file)}`;
    return [upload(name, readFileSync(file)), upload(name.replace(/\.\w+$/, ".txt"), text)];
  });
}
