// The sample speakers of a built site. None of their recordings is in the repository or in training.

import { copyFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { canSynthesise, PROMPTS, ROOT, SPEECH, synthesise, table, utterances } from "./speech.js";

/**
 * A speaker reads `usual_count` of its sentences, unless an experiment needs them all.
 * @typedef {{ label: string, credit: string, usual_count: number, sentences: string[][] }} Sample
 */

const LIBRISPEECH = "From LibriSpeech, by Panayotov, Chen, Povey and Khudanpur (CC BY 4.0).";
const SPEECHOCEAN = "From speechocean762, by Junbo Zhang and others, SpeechOcean and Xiaomi.";

// The first of each kind in its set, not the one that adapts best. Ages are from the corpus's spk2age.
const REAL = [
  { label: "A woman", set: "read-adapt", speaker: "237", count: 8, credit: LIBRISPEECH },
  { label: "A man", set: "read-adapt", speaker: "260", count: 8, credit: LIBRISPEECH },
  {
    label: "A Mandarin accent",
    set: "accent-adapt",
    speaker: "so0024",
    count: 10,
    credit: SPEECHOCEAN,
  },
  { label: "A child", set: "accent-adapt", speaker: "so0044", count: 10, credit: SPEECHOCEAN },
];

/** Where `scripts/fetch-sample` leaves it. */
const LIBRIVOX = join(ROOT, "target", "librivox");

const SYNTHETIC = [
  { label: "A synthetic woman", voice: "en-us+f2" },
  { label: "A synthetic man", voice: "en-us+klatt2" },
];
const SENTENCES = 8;
const MOST_SENTENCES = 20;
const MOST_OWN_SPEAKERS = 4;

/** When the folder is itself a data directory, its first few speakers. */
function ownSpeakers() {
  const speakers = [...new Set(table(join(SPEECH, "utt2spk")).values())].slice(
    0,
    MOST_OWN_SPEAKERS,
  );
  const credit = process.env.ATTUNE_SPEECH_CREDIT ?? "Supplied by whoever built this site.";
  return speakers.map((speaker) => ({
    label: `Speaker ${speaker}`,
    set: "",
    speaker,
    count: SENTENCES,
    credit,
  }));
}

/**
 * @param {string} site
 * @returns {Sample[]}
 */
function real(site) {
  const samples = [...ownSpeakers(), ...REAL].map(
    ({ label, set, speaker, count, credit }, index) => {
      const spoken = utterances(join(SPEECH, set)).filter((one) => one.speaker === speaker);
      const sentences = spoken.slice(0, MOST_SENTENCES).map(({ file, text }, number) => {
        const path = `samples/${index}-${number}${extname(file)}`;
        copyFileSync(file, join(site, path));
        return [path, sentenceCase(text)];
      });
      return { label, credit, usual_count: count, sentences };
    },
  );
  return samples.filter(({ sentences }) => sentences.length > 1);
}

/**
 * The reader in PocketSphinx's test data, whose lines are `<s> words </s> (name)`.
 * @param {string} site
 * @returns {Sample[]}
 */
function librivox(site) {
  const transcription = join(LIBRIVOX, "transcription");
  if (!existsSync(transcription)) return [];
  const lines = [...readFileSync(transcription, "utf8").matchAll(/<s> (.+) <\/s> \(([\w-]+)\)/g)];
  const sentences = lines.map(([, text, name], number) => {
    const path = `samples/reader-${number}.wav`;
    copyFileSync(join(LIBRIVOX, `${name}.wav`), join(site, path));
    return [path, sentenceCase(text.toUpperCase())];
  });
  const credit =
    "Sense and Sensibility, read for LibriVox (public domain); from PocketSphinx's test data.";
  return [{ label: "An audiobook reader", credit, usual_count: SENTENCES, sentences }];
}

/** @param {string} text */
function sentenceCase(text) {
  if (text !== text.toUpperCase()) return text;
  return text.toLowerCase().replace(/^.|\bi\b/g, (letter) => letter.toUpperCase());
}

/**
 * @param {string} site
 * @returns {Sample[]}
 */
function synthetic(site) {
  return SYNTHETIC.map(({ label, voice }, index) => ({
    label,
    credit:
      "Synthesised by eSpeak NG, not spoken by a person. Such a voice gains far more than people do.",
    usual_count: SENTENCES,
    sentences: PROMPTS.slice(index * SENTENCES, (index + 1) * SENTENCES).map((text, number) => {
      const path = `samples/${index}-${number}.wav`;
      synthesise(text, join(site, path), voice);
      return [path, text];
    }),
  }));
}

/**
 * Writes the audio into the site, and returns what the page needs to know of it.
 * @param {string} site
 */
export function packSamples(site) {
  mkdirSync(join(site, "samples"), { recursive: true });
  for (const source of [real, librivox]) {
    const samples = source(site);
    if (samples.length > 0) return samples;
  }
  if (canSynthesise()) return synthetic(site);
  console.warn("The site has no sample speakers. Install espeak-ng, or set ATTUNE_SPEECH.");
  return [];
}
