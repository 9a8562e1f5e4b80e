// The processor time of decoding and adapting, through the npm package in Chromium.

import { readFileSync } from "node:fs";
import { launchChromium } from "../../tests/support/browser.js";
import { serve } from "../../tests/support/server.js";
import { ROOT } from "../site/speech.js";

/** @typedef {import("../site/speech.js").Utterance} Utterance */
/** @typedef {(what: string, value: number, digits: number, unit: string) => void} Print */
/** @typedef {typeof import("../../pkg/index.js")} Package */

const ADAPTATION_SECONDS = 30;

/**
 * Runs in the page. Audio is decoded by the browser beforehand, so codecs are not timed.
 * @param {{ url: string, test: string[][], adapt: string[][], lm?: string, dict?: string, seconds: number }} task
 */
async function prepare({ url, test, adapt, lm, dict, seconds }) {
  const { Attune } = /** @type {Package} */ (await import(`${url}pkg/index.js`));
  const context = new OfflineAudioContext(1, 1, 16000);
  /** @param {string[]} utterance */
  const decode = async ([base64, text]) => {
    const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    return { audio: await context.decodeAudioData(bytes.buffer), text };
  };
  const [tests, offered] = await Promise.all(
    [test, adapt].map((all) => Promise.all(all.map(decode))),
  );
  /** @param {typeof tests} clips */
  const length = (clips) => clips.reduce((sum, { audio }) => sum + audio.duration, 0);
  /** @type {typeof tests} */
  const sentences = [];
  for (const clip of offered) {
    if (length(sentences) < seconds && length([...sentences, clip]) < seconds + 2)
      sentences.push(clip);
  }
  let attune = await Attune.load();
  /** @type {Awaited<ReturnType<typeof attune.adapt>>} */
  let profile;
  /** @type {Uint8Array} */
  let saved;
  return {
    families: attune.families.map(
      ({ name, methods }) => /** @type {const} */ ([name, methods[0].name]),
    ),
    seconds: [length(tests), length(sentences)],
    /** @param {import("../../pkg/index.js").FamilyName} family */
    async load(family) {
      const decoder = `${url}pkg-decoder/decoder.attune`;
      attune.free();
      attune = await Attune.load({ family, decoder, languageModel: lm, lexicon: dict });
      // As in the page, the basis has been fetched and unpacked by the time of a later take.
      await attune.adapt(sentences.slice(0, 1));
      attune.recognise(sentences[0].audio);
    },
    decode: () => tests.map(({ audio }) => attune.recognise(audio).text),
    async adapt() {
      profile = await attune.adapt(sentences);
    },
    save() {
      saved = profile.save();
    },
    // A profile keeps what the encoder heard, and the joint family's voice itself.
    restore: async () => (await attune.restore(saved)).report,
  };
}

/**
 * Returns each family measured with its default method.
 * @param {{ test: Utterance[], adapt: Utterance[], lm?: string, dict?: string, families?: string[] }} task
 * @param {Print} print
 */
export async function measureEngine({ test, adapt, lm, dict, families }, print) {
  const [host, browser] = await Promise.all([serve(ROOT), launchChromium()]);
  try {
    const page = await browser.newPage();
    await page.goto(`${host.url}pkg/index.js`);
    const session = await page.context().newCDPSession(page);
    await session.send("Performance.enable", { timeDomain: "threadTicks" });
    const clock = async () => {
      const { metrics } = await session.send("Performance.getMetrics");
      return metrics.find(({ name }) => name === "ThreadTime")?.value ?? Number.NaN;
    };
    /** @param {() => Promise<unknown>} work */
    const timed = async (work) => {
      const start = await clock();
      await work();
      return (await clock()) - start;
    };
    /** @param {Utterance[]} all */
    const packed = (all) => all.map(({ file, text }) => [readFileSync(file, "base64"), text]);
    const bench = await page.evaluateHandle(prepare, {
      url: host.url,
      test: packed(test),
      adapt: packed(adapt),
      lm: lm && readFileSync(lm, "utf8"),
      dict: dict && readFileSync(dict, "utf8"),
      seconds: ADAPTATION_SECONDS,
    });
    const [tested, adapted] = await bench.evaluate((bench) => bench.seconds);
    const all = await bench.evaluate((bench) => bench.families);
    const chosen = all.filter(([family]) => families?.includes(family) ?? true);
    for (const [family, method] of chosen) {
      await bench.evaluate((bench, family) => bench.load(family), family);
      const decoding = await timed(() => bench.evaluate((bench) => bench.decode()));
      print(
        `${family}: decoding ${tested.toFixed(0)} s of speech`,
        decoding / tested,
        3,
        "CPU s per s",
      );
      const adapting = await timed(() => bench.evaluate((bench) => bench.adapt()));
      print(
        `${family}: adapting from ${adapted.toFixed(1)} s with ${method}`,
        adapting,
        2,
        "CPU s",
      );
      await bench.evaluate((bench) => bench.save());
      const restoring = await timed(() => bench.evaluate((bench) => bench.restore()));
      print(`${family}: opening the saved profile`, restoring, 2, "CPU s");
    }
    return chosen;
  } finally {
    await browser.close();
    host.close();
  }
}
