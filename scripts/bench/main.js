// The browser's figures: see `scripts/bench-browser --help`.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ROOT, SPEECH, utterances } from "../site/speech.js";
import { measureFile, measureLearning } from "./cores.js";
import { measureEngine } from "./engine.js";
import { measurePage } from "./page.js";

const USAGE = `usage: scripts/bench-browser [options]
  --test DIR       speech to decode (default: read-test of the speech sets)
  --adapt DIR      speech to adapt on, from its first speaker (default: read-adapt)
  --lm F --dict F  an ARPA model and a lexicon for decoding, in place of the shipped ones
  --every N        decode every Nth utterance (default: 5)
  --families A,B   (default: all)
  --cores FILE     instead, time the accurate model on one core and on two, beside the command:
                   on this long recording, and learning a minute of speech
It measures the site in dist/ and the package in pkg/.`;

/** @param {string} problem */
function fail(problem) {
  console.error(`${problem}\n\n${USAGE}`);
  return process.exit(2);
}

function options() {
  try {
    return parseArgs({
      options: {
        test: { type: "string", default: join(SPEECH, "read-test") },
        adapt: { type: "string", default: join(SPEECH, "read-adapt") },
        lm: { type: "string" },
        dict: { type: "string" },
        every: { type: "string", default: "5" },
        families: { type: "string" },
        cores: { type: "string" },
        help: { type: "boolean", short: "h" },
      },
    }).values;
  } catch (error) {
    return fail(String(error));
  }
}

const { help, lm, dict, families, cores, ...given } = options();
if (help) {
  console.log(USAGE);
  process.exit();
}
for (const path of [join(ROOT, "dist"), cores ?? join(ROOT, "pkg"), lm, dict]) {
  if (path && !existsSync(path)) fail(`${path} does not exist.`);
}
const test = utterances(given.test).filter((_, index) => index % Number(given.every) === 0);
const adapt = utterances(given.adapt).filter(({ speaker }, _, all) => speaker === all[0].speaker);
if (test.length === 0) fail(`${given.test} has no utterances to decode.`);
if (adapt.length < 2) fail(`${given.adapt} needs a speaker with at least two utterances.`);

/** @type {(what: string, value: number, digits: number, unit: string) => void} */
const print = (what, value, digits, unit) =>
  console.log(`${what.padEnd(62)}${value.toFixed(digits).padStart(8)} ${unit}`);

if (cores) {
  await measureFile(cores, print);
  await measureLearning(adapt, print);
} else {
  const task = { test, adapt, lm, dict, families: families?.split(",") };
  await measurePage(adapt, await measureEngine(task, print), print);
}
