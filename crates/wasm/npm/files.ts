/** Where files are, whether or not a bundler has moved them, and how they are read. */

import { failure } from "./errors.js";

/**
 * Vite's development server copies the code to node_modules/.vite/deps, and leaves the files that
 * it refers to behind.
 */
const PREBUNDLED = /\/\.vite\/deps[^/]*\//;

export const DECODER_PACKAGE = "attune-speech-decoder";
export const SMALL_PACKAGE = "attune-speech-small";

/** Through a variable, so that bundlers leave Node's modules and optional ones alone. */
export function importUnbundled(name: string) {
  return import(/* webpackIgnore: true */ /* turbopackIgnore: true */ /* @vite-ignore */ name);
}

export function isPrebundled(url: URL): boolean {
  return PREBUNDLED.test(url.href);
}

/** Some bundlers start workers from a `blob:` address, against which nothing resolves. */
function fromPage(address: string): URL {
  const { location } = globalThis;
  return new URL(address, location?.protocol === "blob:" ? location.origin : location?.href);
}

/**
 * Bundlers find a file only where it is named in `new URL("./literal", import.meta.url)`. Next.js
 * makes that an object whose `href` is relative.
 */
export function ownFile(url: URL): URL {
  return fromPage(url.href.replace(PREBUNDLED, "/attune-speech/"));
}

/** A string is relative to the page, or in Node to the working directory. */
export async function fileUrl(place: string | URL, owner = DECODER_PACKAGE): Promise<URL> {
  const address = String(place).replace(PREBUNDLED, `/${owner}/`);
  if (/^(https?|file):/.test(address) || "location" in globalThis) return fromPage(address);
  return (await importUnbundled("node:url")).pathToFileURL(address);
}

/** The addresses of the `weights` option. */
export async function weightUrls(weights: Record<string, string | URL>) {
  const addresses: Record<string, string> = {};
  for (const [name, place] of Object.entries(weights)) {
    addresses[name] = (await fileUrl(place, SMALL_PACKAGE)).href;
  }
  return addresses;
}

export async function folderUrl(folder: string | URL): Promise<URL> {
  const url = await fileUrl(folder);
  url.pathname = url.pathname.replace(/\/?$/, "/");
  return url;
}

/** `undefined` if there is no such file. */
export async function readIfPresent(url: URL): Promise<Uint8Array | undefined> {
  try {
    if (url.protocol === "file:") {
      return await (await importUnbundled("node:fs/promises")).readFile(url);
    }
    const response = await fetch(url);
    // The host of a single-page app answers every unknown address with its page.
    const isPage = response.ok && response.headers.get("content-type")?.startsWith("text/html");
    if (response.status === 404 || isPage) return undefined;
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  } catch (error) {
    if ((error as { code?: string }).code === "ENOENT") return undefined;
    throw failure("io", `${url} could not be read (${error}). Check the address and try again.`);
  }
}

export async function read(url: URL, remedy = "Point `model` at a whole model folder") {
  const bytes = await readIfPresent(url);
  if (bytes) return bytes;
  throw failure("missing-part", `${url} does not exist. ${remedy}.`);
}

/** The length that the header of a part gives it, or 0 if this is no part. */
function wholeLength(start: Uint8Array): number {
  const lengthAt = 9 + (start[6] ?? 0);
  const isPart = new TextDecoder().decode(start.subarray(0, 6)) === "ATTUNE";
  if (!isPart || start.length < lengthAt + 4) return 0;
  return lengthAt + 8 + new DataView(start.buffer, start.byteOffset).getUint32(lengthAt, true);
}

/** Some hosts refuse a file of over 25 MiB, so a larger part comes in volumes of this size. */
const VOLUME = 25 * 2 ** 20;

/** A part from its first file, and from any further volumes, which are numbered from 2. */
export async function completed(
  first: Uint8Array,
  volume: (number: number) => Promise<Uint8Array>,
): Promise<Uint8Array> {
  const count = first.length === VOLUME ? Math.ceil(wholeLength(first) / VOLUME) : 1;
  if (count <= 1) return first;
  const rest = await Promise.all(Array.from({ length: count - 1 }, (_, at) => volume(at + 2)));
  const whole = new Uint8Array(rest.reduce((length, bytes) => length + bytes.length, VOLUME));
  let filled = 0;
  for (const bytes of [first, ...rest]) {
    whole.set(bytes, filled);
    filled += bytes.length;
  }
  return whole;
}
