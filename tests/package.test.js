// The npm package, from its tarball, outside the checkout.

import assert from "node:assert/strict";
import { copyFileSync, existsSync, openAsBlob, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { filesIn } from "../scripts/site/finish.js";
import { ROOT } from "../scripts/site/speech.js";
import { LARGEST_FILE } from "../scripts/site/volumes.js";
import { launchChromium } from "./support/browser.js";
import { attune as command } from "./support/command.js";
import { install, project, run, write } from "./support/project.js";
import { serve } from "./support/server.js";
import {
  convert,
  dialogue,
  joined as inOneFile,
  needsEncoder,
  needsRealSpeech,
  sentences,
  spoken,
} from "./support/speech.js";

const texts = sentences(3).map(({ file, text }, index) => {
  copyFileSync(file, join(project, `${index}.audio`));
  return text;
});

/** Runs unchanged in Node and in a page, on their thread or in a worker. */
async function story(Attune, read, texts) {
  const [first, second, fresh] = await Promise.all(texts.map((_, index) => read(`${index}.audio`)));
  const attune = await Attune.load();
  const profile = await attune.adapt([{ audio: first, text: texts[0] }]);
  const frames = [profile.report.frames];
  await profile.add([{ audio: new Blob([second]), text: texts[1] }]);
  const restored = await attune.restore(new Blob([profile.save()]));
  const result = {
    frames: [...frames, profile.report.frames, restored.report.frames],
    heard: [
      (await attune.recognise(fresh, { profile })).text,
      (await attune.recognize(new Blob([fresh]), { profile: restored })).text,
    ],
    phrase: (await attune.recognise(fresh, { profile, vocabulary: { phrases: texts } })).phrase,
    before: await attune.align(fresh, texts[2]),
    after: await attune.align(fresh, texts[2], { profile: restored }),
  };
  attune.free();
  const kind = await attune.transcribe(fresh).catch((error) => error.kind);
  return { ...result, freed: [kind, profile.save().length > 0] };
}

function checkStory({ frames, heard, phrase, before, after, freed }) {
  assert.ok(frames[0] < frames[1] && frames[1] === frames[2], String(frames));
  assert.deepEqual(freed, ["invalid-option", true]);
  const said = texts[2].toUpperCase().match(/[A-Z']+/g);
  assert.equal(heard[0], heard[1]);
  assert.ok(
    heard[0].split(" ").some((word) => said.includes(word)),
    heard[0],
  );
  assert.equal(phrase, 2);
  assert.deepEqual(
    after.words.map(({ label }) => label),
    said,
  );
  assert.ok(after.phones.every(({ start, end }) => start < end));
  assert.ok(after.logLikelihood > before.logLikelihood);
}

write("node.js", `export * from "attune-speech";`);
const { Attune, AttuneWorker, listen } = await import(pathToFileURL(join(project, "node.js")));
const { readFile } = await import("node:fs/promises");
const read = (name) => readFile(join(project, name));

test("in Node it adapts, adds, recognises, aligns, restores and frees, in a worker too", async () => {
  const [here, there] = await Promise.all(
    [Attune, AttuneWorker].map((it) => story(it, read, texts)),
  );
  checkStory(here);
  assert.deepEqual(there, here);
});

test("a worker in Node takes a Blob that is backed by a file", async (t) => {
  const attune = await AttuneWorker.load();
  t.after(() => attune.free());
  const audio = await openAsBlob(join(project, "0.audio"));
  const profile = await attune.adapt([{ audio, text: texts[0] }]);
  const [fromBlob, fromBytes] = await Promise.all(
    [audio, await read("0.audio")].map((it) => attune.recognise(it, { profile })),
  );
  assert.deepEqual(fromBlob, fromBytes);
  const huge = { size: 2 ** 40, arrayBuffer: assert.fail };
  await assert.rejects(attune.transcribe(huge), { kind: "over-limit" });
});

test("in a plain HTML page it does the same", async (t) => {
  write(
    "index.html",
    `<!doctype html><script type="module">
      import { AttuneWorker } from "./node_modules/attune-speech/index.js";
      const read = async (name) => (await fetch(name)).arrayBuffer();
      window.result = (${story})(AttuneWorker, read, ${JSON.stringify(texts)});
    </script>`,
  );
  const [host, browser] = await Promise.all([serve(project), launchChromium()]);
  t.after(() => Promise.all([host.close(), browser.close()]));
  const page = await browser.newPage();
  await page.goto(host.url);
  checkStory(await page.evaluate(() => window.result));
});

/** The three sentences with pauses after them, the second 30 dB quieter. */
function joined(...output) {
  const inputs = texts.flatMap((_, index) => ["-i", join(project, `${index}.audio`)]);
  const parts = [0, -30, 0].map((gain, at) => `[${at}]volume=${gain}dB,apad=pad_dur=1[${at}p];`);
  return convert([
    ...inputs,
    "-filter_complex",
    `${parts.join("")}[0p][1p][2p]concat=3:0:1`,
    ...output,
  ]);
}

test("it transcribes as the command does, and can be cancelled", async () => {
  const [attune, file] = [await Attune.load(), joined("-ar", "16000")];
  const [audio, arrived, shares] = [await readFile(file), [], []];
  const { text, segments } = await attune.transcribe(audio, {
    onSegment: (segment) => arrived.push(segment),
    onProgress: (share) => shares.push(share),
  });
  assert.ok(segments.length >= 3 && shares.length > 3 && shares.at(-1) === 1);
  assert.deepEqual(arrived, segments);
  assert.equal(text, JSON.parse(command("recognize", "--format", "json", file)).text);
  assert.equal(attune.format(segments, "srt"), command("recognize", "--format", "srt", file));
  const said = segments.flatMap(({ words }) => words).flatMap((word) => word.spoken);
  assert.equal(attune.recognise(audio).text, said.map(({ word }) => word).join(" "));
  assert.match(attune.format([{ ...segments[0], text: "A < B" }], "vtt"), /^WEBVTT.*A &lt; B/s);
  const edited = [{ ...segments[0], text: "Two words.", start: 60, end: 62.5 }];
  assert.match(attune.format(edited, "srt"), /00:01:00,000 --> 00:01:02,500\nTwo words\./);
  assert.match(attune.format(edited, "ctm"), /^audio 1 60.00 \S+ TWO .*\n.* WORDS \S+\n$/);
  const readable = command(
    "transcribe",
    "--family",
    "gmm",
    "--no-profile",
    "--format",
    "srt",
    file,
  );
  assert.equal(attune.format(segments, "srt", { readable: true }), readable);

  const cancel = new AbortController();
  const options = { signal: cancel.signal, onSegment: () => cancel.abort() };
  await assert.rejects(attune.transcribe(audio, options), { name: "AbortError" });
  await assert.rejects(attune.transcribe(new Uint8Array(99)), { name: "AttuneError" });
});

test("a worker reports progress, is cancelled, goes on working, and lets Node exit", async () => {
  const attune = await AttuneWorker.load();
  const audio = await readFile(joined("-ar", "16000"));
  const [sentences, shares] = [[{ audio, text: texts.join(" ") }], []];
  for (const call of [
    (options) => attune.adapt(sentences, options),
    (options) => attune.transcribe(audio, options),
  ]) {
    const cancel = new AbortController();
    const cancelled = call({ signal: cancel.signal, onProgress: () => cancel.abort() });
    await assert.rejects(cancelled, { name: "AbortError" });
  }
  const mixed = [
    { audio: await read("0.audio"), text: texts[1] },
    { audio: await read("1.audio"), text: texts[1] },
  ];
  const profile = await attune.adapt(mixed, { onProgress: (share) => shares.push(share) });
  assert.ok(shares.length > 2 && shares.at(-1) === 1, String(shares));
  assert.deepEqual(shares, shares.toSorted());
  assert.deepEqual(
    profile.leftOut.map(({ index, kind }) => [index, kind]),
    [[0, "wrong-text"]],
  );
  const refusal = { name: "AttuneError", kind: "wrong-text", leftOut: profile.leftOut };
  await assert.rejects(profile.add([mixed[0]]), refusal);
  assert.deepEqual((await profile.add([{ ...mixed[0], insist: true }])).leftOut, []);
  const { frames } = profile.report;
  const srt = `1\n00:00:00,000 --> 00:00:09,000\nD: ${texts[1]}\n`;
  await profile.add([{ ...mixed[1], text: srt }]);
  assert.deepEqual([profile.leftOut[0].kind, profile.report.frames], ["duplicate", frames]);
  await assert.rejects(profile.add([{ ...mixed[1], until: -1 }]), { kind: "invalid-option" });
  const opening = await attune.adapt([{ ...mixed[1], text: srt, until: 2 }]);
  assert.ok(opening.report.frames > 50 && opening.report.frames <= 200);
  const waiting = attune.transcribe(audio);
  attune.free();
  await assert.rejects(waiting, /has been freed/);

  const script = `const { AttuneWorker } = await import("attune-speech");
    console.log((await AttuneWorker.load()).families[0].name);`;
  assert.equal(run(process.execPath, "--input-type=module", "--eval", script), "gmm\n");
});

test("a stream gives partial results, and each segment before the end", async () => {
  const attune = await Attune.load();
  const wav = await readFile(joined("-ar", "44100", "-f", "f32le"));
  const samples = new Float32Array(Uint8Array.from(wav).buffer);
  const stream = attune.stream({ sampleRate: 44100 });
  const results = [];
  for (let at = 0; at < samples.length; at += 4096) {
    results.push(stream.push(samples.subarray(at, at + 4096)));
  }
  const first = results.findIndex(({ segments }) => segments.length > 0);
  const [segment] = results[first].segments;
  assert.ok((first * 4096) / 44100 < segment.end + 1.5);
  assert.ok(segment.text.startsWith(results[first - 1].partial.split(" ")[0] || "no partial"));
  assert.ok(results.flatMap(({ segments }) => segments).length >= 3);
  assert.deepEqual(stream.end(), []);
  assert.throws(() => stream.push(samples), { kind: "invalid-option" });
  assert.throws(() => attune.stream({}), { kind: "invalid-option" });
  await assert.rejects(listen(), { kind: "unsupported" });
});

test("words of one's own are written as listed, from the options or from a profile", async () => {
  const sentence = "We should ask Zorblatt about it today.";
  const audio = await readFile(spoken(sentence).file);
  const words = ["ZorBlatt"];
  const [listed, plain] = [await Attune.load({ words }), await Attune.load()];
  const taught = await plain.adapt([{ audio, text: sentence }], { words });
  const profile = await plain.restore(taught.save());
  assert.ok((await listed.transcribe(audio)).text.includes("ZorBlatt"));
  assert.ok((await plain.transcribe(audio, { profile })).text.includes("ZorBlatt"));
  assert.ok(!(await plain.transcribe(audio)).text.includes("ZorBlatt"));
});

test("a profile of the first release is restored with no option", async () => {
  const attune = await Attune.load();
  const file = await readFile(join(ROOT, "crates/cli/tests/fixtures/release-1.attune-profile"));
  const profile = await attune.restore(file);
  assert.ok(profile.report.frames > 500);
  assert.deepEqual(profile.warnings, []);
});

test("the neural family hears as the command does, and aligns", needsEncoder, async () => {
  const [attune, audio] = await Promise.all([Attune.load({ family: "neural" }), read("2.audio")]);
  const native = command("recognize", "--family", "neural", join(project, "2.audio"));
  assert.equal(attune.recognise(audio).text, native.trim().split("\t")[1]);
  assert.equal(attune.recognise(audio, { vocabulary: { phrases: texts } }).phrase, 2);
  const { logLikelihood: own, srt } = attune.align(audio, `7\n00:09,0 --> 00:12,0\n${texts[2]}`);
  assert.match(srt, /^7\n00:00:00,\d+ --> 00:00:0[1-8],\d+\n/);
  assert.equal(srt.split("\n")[2], texts[2]);
  assert.throws(() => attune.align(audio, texts[1]), { kind: "wrong-text" });
  const profile = await attune.adapt([{ audio, text: texts[2] }]);
  assert.ok(attune.align(audio, texts[2], { profile }).logLikelihood > own);
});

const needsBoth = { skip: needsEncoder.skip || needsRealSpeech.skip };

test("a worker learns one person of a dialogue, and then names them", needsBoth, async (t) => {
  const attune = await AttuneWorker.load({ family: "neural" });
  t.after(() => attune.free());
  const { said, lesson } = dialogue();
  const audio = await readFile(inOneFile(said));
  const text = `Ann: ${lesson[0].text}\nBob: ${said[1].text}\nAnn: ${lesson[1].text}`;
  const earlier = await readFile(inOneFile([lesson[0], said[1], lesson[1]]));
  const Ann = await attune.adapt([{ audio: earlier, text, speaker: "Ann" }]);
  const { segments } = await attune.transcribe(audio, { speakers: "auto", profiles: { Ann } });
  const written = await attune.format(segments, "text", { timestamps: true });
  const names = written.match(/(?<=^\[[\d:]+\] )[\w ]+/gm);
  assert.deepEqual(names, ["Ann", "Speaker 1", "Ann", "Speaker 1"]);
  assert.match(await attune.format(segments, "rttm"), /^SPEAKER audio 1 .* Ann <NA> <NA>\n/);
  assert.equal(Buffer.from(await attune.docx(segments)).toString("latin1", 0, 2), "PK");
  for (const options of [{ speakers: 0 }, { profiles: { Ann } }, { speakers: 2, profile: Ann }]) {
    await assert.rejects(attune.transcribe(audio, options), { kind: "invalid-option" });
  }
});

test(
  "the joint family needs the second package, then hears and learns",
  needsEncoder,
  async (t) => {
    assert.ok(!existsSync(join(project, "node_modules/attune-speech/model/decoder.attune")));
    const lacking = { kind: "missing-part", message: /install attune-speech-decoder/ };
    await assert.rejects(AttuneWorker.load({ family: "joint" }), lacking);
    install("pkg-decoder");
    const attune = await AttuneWorker.load({ family: "joint" });
    t.after(() => attune.free());
    const { file, text } = spoken("Good morning, how are you today?");
    const [audio, shares] = [await readFile(file), []];
    assert.match((await attune.transcribe(audio)).text, /^Good morning. how are you today\?$/i);
    const dictated = await readFile(spoken("Good morning. New paragraph. How are you today?").file);
    const { segments } = await attune.transcribe(dictated, { spokenPunctuation: true });
    assert.deepEqual(
      segments.map(({ breaks, doubt }) => [breaks, doubt]),
      [0, 2].map((breaks) => [breaks, null]),
    );
    await assert.rejects(attune.transcribe(audio, { wording: "tidy" }), { kind: "invalid-option" });
    const learnt = await attune.adapt([{ audio, text }], {
      onProgress: (share) => shares.push(share),
    });
    assert.ok(shares.length > 4, String(shares));
    const profile = await attune.restore(learnt.save());
    const [before, after] = await Promise.all(
      [undefined, profile].map((profile) => attune.align(audio, text, { profile })),
    );
    assert.ok(after.logLikelihood > before.logLikelihood && profile.report.fallback === null);
  },
);

test("no file is too large for a host, and the decoder's can be copied", needsEncoder, async () => {
  for (const folder of ["pkg", "pkg-decoder"].map((name) => join(ROOT, name))) {
    const isTooLarge = (path) => statSync(join(folder, path)).size > LARGEST_FILE;
    assert.deepEqual(filesIn(folder).filter(isTooLarge), []);
  }
  const decoder = join(project, "elsewhere.attune");
  copyFileSync(join(ROOT, "pkg-decoder/decoder.attune"), decoder);
  (await Attune.load({ family: "joint", decoder })).free();
});

test("a size takes other weights, which learn a voice of their own", needsEncoder, async (t) => {
  await assert.rejects(Attune.load({ size: "huge" }), { kind: "invalid-option" });
  await assert.rejects(Attune.load({ size: "small", family: "gmm" }), { kind: "invalid-option" });
  const lacking = { kind: "missing-part", message: /install attune-speech-small/ };
  await assert.rejects(AttuneWorker.load({ size: "small" }), lacking);

  // A random network stands in for Whisper small, which is too large to download for a test.
  const folder = join(project, "random");
  const checkpoint = "crates/cli/tests/fixtures/checkpoints/turbo";
  command("fetch-encoder", "--whisper", checkpoint, "--out", folder);
  const files = ["second-encoder.attune", "decoder.attune"];
  const weights = Object.fromEntries(files.map((name) => [name, join(folder, name)]));
  const other = await AttuneWorker.load({ size: "small", weights });
  const base = await AttuneWorker.load({ size: "base" });
  t.after(() => [other, base].map((attune) => attune.free()));
  const { file, text } = spoken("Good morning.");
  const audio = await readFile(file);
  assert.notEqual((await other.transcribe(audio)).text, (await base.transcribe(audio)).text);

  const withBase = await base.restore((await other.adapt([{ audio, text }])).save());
  assert.match(withBase.report.fallback, /no voice for this model \(whisper-base\)/);
  await withBase.add([]);
  for (const attune of [other, base]) {
    assert.equal((await attune.restore(withBase.save())).report.fallback, null);
  }
});

test("bad input is named, and leaves the recogniser working", async () => {
  const attune = await Attune.load({ model: join(project, "node_modules/attune-speech/model") });
  const [first, second] = await Promise.all([read("0.audio"), read("1.audio")]);
  const fails = (kind, act) => assert.rejects(async () => act(), { name: "AttuneError", kind });
  await fails("no-speech", () =>
    attune.recognise({ samples: new Float32Array(16000), sampleRate: 16000 }),
  );
  await fails("invalid-option", () => attune.recognise("speech.wav"));
  await fails("invalid-option", () => attune.recognise(first, { vocabulary: "poems" }));
  await fails("invalid-option", () => attune.adapt([{ audio: first }], { method: "magic" }));
  await fails("wrong-text", () => attune.adapt([{ audio: first, text: texts[1] }]));
  await fails("missing-part", () => Attune.load({ model: project }));

  const profile = await attune.adapt([{ audio: first }, { audio: second, text: texts[0] }]);
  assert.match(profile.warnings.join(), /Sentence 2 was left out/);
  await fails("malformed", () => attune.restore(profile.save().subarray(0, 99)));
  profile.free();
  await fails("mismatch", () => attune.recognise(first, { profile }));
});

test("a file that crashes its codec is called damaged, however often it comes", async () => {
  const attune = await Attune.load();
  const first = await read("0.audio");
  const before = attune.recognise(first);
  const intact = await readFile(
    convert(["-f", "lavfi", "-i", "sine=r=8000:d=0.2", "-c:a", "libvorbis"], "webm"),
  );
  const crashes = (file) => {
    try {
      return !attune.recognise(file);
    } catch (error) {
      assert.equal(error.name, "AttuneError", error);
      return error.kind === "malformed" && /could not go on/.test(error.message);
    }
  };
  // A wrong bit near the end of the set-up header makes the Vorbis decoder divide by zero.
  const flipped = (at) => intact.with(at, intact[at] ^ 2);
  const file = flipped(intact.findLastIndex((_, at) => crashes(flipped(at))));
  // More often than the stack could bear if each left its frames behind.
  for (let time = 0; time < 1000; time++) assert.ok(crashes(file));
  assert.deepEqual(attune.recognise(first), before);
});

test("its types accept right use and refuse wrong use", async () => {
  const { families } = await Attune.load();
  const named = (all) => JSON.stringify(Object.fromEntries(all.map(({ name }) => [name, 0])));
  write(
    "use.ts",
    `import { Attune, AttuneWorker, listen } from "attune-speech";
    import type { FamilyName, MethodName, Profile } from "attune-speech";
    export const families: Record<FamilyName, 0> = ${named(families)};
    export const methods: Record<MethodName, 0> = ${named(families.flatMap((one) => one.methods))};
    const worker = await AttuneWorker.load({ family: "joint" });
    export const text: string = (await worker.recognize(new File([], "a.wav"))).text;
    // @ts-expect-error There is no such family.
    await Attune.load({ family: "nueral" });
    const attune = await Attune.load();
    const audio = new Uint8Array();
    const profile: Profile = await attune.adapt([{ audio, text: "hello" }], { rank: 5 });
    export const start: number = attune.align(audio, "hello", { profile }).words[0].start;
    const { segments } = await attune.transcribe(audio, { signal: AbortSignal.timeout(9) });
    export const sure: number = segments[0].words[0].confidence;
    await listen({ profile, source: new MediaStream(), onPartial: (text) => text.length });
    // @ts-expect-error There is no such vocabulary.
    attune.recognise(audio, { vocabulary: "poems" });
    // @ts-expect-error Words are strings.
    export const word: number = attune.recognise(audio).words[0];`,
  );
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  run(
    process.execPath,
    tsc,
    "--noEmit",
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "use.ts",
  );
});
