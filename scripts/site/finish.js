// Completes what Trunk has built: Whisper's parts, sample speakers, `site.json` and the service worker.

import { createHash } from "node:crypto";
import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { packSamples } from "./samples.js";
import { copyInVolumes } from "./volumes.js";

/** Fetched only when the page asks for them. */
const ON_DEMAND = /^(model\/|samples\/|decoder)/;
/** `scripts/fetch-encoder` leaves them in `target/encoder`. */
const WHISPER_PARTS = ["encoder", "decoder", "small/second-encoder", "small/decoder"];
/** What `attune reproduce` and `attune evaluate` measured, for the page to show beside its own. */
const FIGURES = ["papers.json", "headlines.json", "typical.json"];
const PLACEHOLDER = "{ hashes: {}, essential: [] }";

/**
 * Every file under a folder, by its address relative to it.
 * @param {string} folder
 * @returns {string[]}
 */
export function filesIn(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory()
      ? filesIn(join(folder, entry.name)).map((path) => `${entry.name}/${path}`)
      : [entry.name],
  );
}

/** @param {string} site */
export function writeServiceWorker(site) {
  const paths = filesIn(site).filter((path) => path !== "sw.js");
  /** @param {string} path */
  const hash = (path) => createHash("sha256").update(readFileSync(join(site, path)));
  const release = {
    hashes: Object.fromEntries(
      paths.map((path) => [path, `sha256-${hash(path).digest("base64")}`]),
    ),
    essential: paths.filter((path) => !ON_DEMAND.test(path)),
  };
  const source = readFileSync(new URL("../../static/sw.js", import.meta.url), "utf8");
  if (!source.includes(PLACEHOLDER)) throw new Error("static/sw.js has lost its placeholder");
  writeFileSync(join(site, "sw.js"), source.replace(PLACEHOLDER, JSON.stringify(release)));
}

/**
 * Each part's name, and the size of all its volumes.
 * @param {string} folder
 */
function partsIn(folder) {
  /** @type {Map<string, number>} */
  const sizes = new Map();
  for (const path of filesIn(folder)) {
    const name = path.match(/^(.*)\.attune(\.\d+)?$/)?.[1];
    if (name) sizes.set(name, (sizes.get(name) ?? 0) + statSync(join(folder, path)).size);
  }
  return [...sizes];
}

/** @param {string} site */
function finish(site) {
  for (const name of WHISPER_PARTS) {
    const file = new URL(`../../target/encoder/${name}.attune`, import.meta.url);
    if (existsSync(file)) copyInVolumes(fileURLToPath(file), join(site, "model", dirname(name)));
  }
  const parts = partsIn(join(site, "model"));
  for (const name of FIGURES) {
    const file = new URL(`../../static/${name}`, import.meta.url);
    if (existsSync(file)) cpSync(file, join(site, name));
  }
  const samples = packSamples(site);
  const files = filesIn(site).map((path) => [path, statSync(join(site, path)).size]);
  const digest = createHash("sha256");
  for (const path of filesIn(site)) digest.update(readFileSync(join(site, path)));
  const release = digest.digest("hex").slice(0, 16);
  writeFileSync(join(site, "site.json"), JSON.stringify({ release, files, parts, samples }));
  writeServiceWorker(site);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  finish(process.env.TRUNK_STAGING_DIR ?? "dist");
}
