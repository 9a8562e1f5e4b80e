// Copies model parts for a site or a package, in files that static hosts accept.
// usage: node scripts/site/volumes.js FOLDER PART...

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

/** Cloudflare Pages refuses a larger file. */
export const LARGEST_FILE = 25 * 2 ** 20;

/**
 * A larger part goes on in `NAME.attune.2`, `NAME.attune.3` and so on.
 * @param {string} part
 * @param {string} folder
 */
export function copyInVolumes(part, folder) {
  const bytes = readFileSync(part);
  mkdirSync(folder, { recursive: true });
  for (let start = 0, number = 1; start < bytes.length; start += LARGEST_FILE, number++) {
    const name = number === 1 ? basename(part) : `${basename(part)}.${number}`;
    writeFileSync(join(folder, name), bytes.subarray(start, start + LARGEST_FILE));
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [folder, ...parts] = process.argv.slice(2);
  for (const part of parts) copyInVolumes(part, folder);
}
