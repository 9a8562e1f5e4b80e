// The npm package in a browser, however it gets there: it must find its model, its worker and its
// worklet with no configuration, and under a strict content security policy.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { promisify } from "node:util";
import * as vite from "vite";
import webpack from "webpack";
import { launchChromium } from "./support/browser.js";
import { project, write } from "./support/project.js";
import { serve } from "./support/server.js";
import { asMicrophone, sentences } from "./support/speech.js";

const [{ file, text }] = sentences(1);
const browser = await launchChromium([
  "--use-fake-ui-for-media-stream",
  "--use-fake-device-for-media-stream",
  `--use-file-for-fake-audio-capture=${asMicrophone(file)}`,
  "--autoplay-policy=no-user-gesture-required",
]);
after(() => browser.close());

/** Runs in the page. Adapting reads a part of the model that loading does not. */
async function story({ Attune, listen }, bytes, text) {
  const [attune, audio] = [await Attune.load(), Uint8Array.from(bytes)];
  const profile = await attune.adapt([{ audio, text }]);
  const transcript = await attune.transcribe(audio, { profile });
  const partials = [];
  const { promise, resolve, reject } = Promise.withResolvers();
  const listening = await listen({
    profile,
    onPartial: (partial) => partials.push(partial),
    onSegment: ({ words }) => words.length > 3 && resolve(),
    onError: reject,
  });
  await promise;
  return { transcript, partials, live: await listening.stop() };
}

const app = (from) => `import { Attune, listen } from "${from}";
  window.story = (...args) => (${story})({ Attune, listen }, ...args);`;
const policy = `<meta http-equiv="Content-Security-Policy" content="script-src 'self' 'wasm-unsafe-eval'">`;
const html = (script) => `<!doctype html>${policy}<script type="module" src="${script}"></script>`;
write("app.js", app("attune-speech"));
write("index.html", html("./app.js"));

async function check(url) {
  const page = await browser.newPage();
  await page.goto(url);
  await page.waitForFunction(() => window.story);
  const { transcript, partials, live } = await page.evaluate(
    (args) => window.story(...args),
    [[...readFileSync(file)], text],
  );
  await page.close();
  const said = new Set(text.toUpperCase().match(/[A-Z']+/g));
  for (const heard of [transcript.text, live.text, partials.join(" ")]) {
    const right = new Set(
      heard
        .toUpperCase()
        .match(/[A-Z']+/g)
        ?.filter((word) => said.has(word)),
    );
    assert.ok(right.size >= 2, `${heard} is not ${text}`);
  }
}

async function checkFolder(t, folder, page = "") {
  const host = await serve(join(project, folder));
  t.after(() => host.close());
  await check(host.url + page);
}

const PATIENT = { timeout: 180_000 };
const VITE = { root: project, configFile: false, logLevel: "warn" };

test("a plain page", PATIENT, (t) => {
  write("plain.js", app("./node_modules/attune-speech/index.js"));
  write("plain.html", html("./plain.js"));
  return checkFolder(t, ".", "plain.html");
});

test("Vite's development server", PATIENT, async (t) => {
  const server = await vite.createServer({ ...VITE, server: { host: "127.0.0.1", port: 0 } });
  t.after(() => server.close());
  await server.listen();
  await check(server.resolvedUrls.local[0]);
});

test("a build by Vite", PATIENT, async (t) => {
  await vite.build({ ...VITE, base: "./", build: { outDir: "vite" } });
  await checkFolder(t, "vite");
});

// Next.js sets this `url` option, which leaves the addresses of assets relative.
test("a build by webpack, set up as Next.js does", PATIENT, async (t) => {
  const stats = await promisify(webpack)({
    context: project,
    mode: "production",
    entry: "./app.js",
    output: { path: join(project, "webpack"), publicPath: "/some/where/" },
    module: { parser: { javascript: { url: "relative" } } },
    performance: false,
  });
  assert.ok(!stats.hasErrors() && !stats.hasWarnings(), stats.toString());
  write("webpack/index.html", '<!doctype html><script src="main.js"></script>');
  await checkFolder(t, "webpack");
});
