// Speech for the site's samples, the tests and the benchmark: real where there is some, else synthetic.

import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isAbsolute, join, parse } from "node:path";
import { fileURLToPath } from "node:url";

/** @typedef {{ id: string, speaker: string, file: string, text: string }} Utterance */

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const SPEECH = process.env.ATTUNE_SPEECH ?? join(ROOT, "..", "shared", "speech");

export const PROMPTS = readFileSync(join(ROOT, "static", "prompts.txt"), "utf8")
  .split("\n")
  .map((line) => line.trim())
  .filter((line) => line && !line.startsWith("#"));

/**
 * A Kaldi table of `key value` lines. It is empty if there is no such file.
 * @param {string} file
 */
export function table(file) {
  const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
  const pairs = lines.flatMap((line) => {
    const match = line.trim().match(/^(\S+)\s+(.+)$/);
    return match ? [/** @type {const} */ ([match[1], match[2]])] : [];
  });
  return new Map(pairs);
}

/**
 * A Kaldi data directory, or one with its audio in a folder for each speaker in place of `wav.scp`.
 * @param {string} folder
 * @returns {Utterance[]}
 */
export function utterances(folder) {
  const [texts, files] = [table(join(folder, "text")), table(join(folder, "wav.scp"))];
  return [...table(join(folder, "utt2spk"))].flatMap(([id, speaker]) => {
    const own = join(folder, speaker);
    const beside = () =>
      existsSync(own) && readdirSync(own).find((name) => parse(name).name === id);
    const path = files.get(id) ?? join(speaker, beside() || id);
    const file = isAbsolute(path) ? path : join(folder, path);
    const text = texts.get(id);
    return text && existsSync(file) ? [{ id, speaker, file, text }] : [];
  });
}

export function canSynthesise() {
  return spawnSync("espeak-ng", ["--version"]).status === 0;
}

/**
 * @param {string} text
 * @param {string} file
 * @param {string} voice An eSpeak NG voice. Its plain ones are too unlike people for the model.
 */
export function synthesise(text, file, voice = "en-us+f2") {
  execFileSync("espeak-ng", ["-v", voice, "-s", "160", "-w", file, "--stdin"], { input: text });
}
