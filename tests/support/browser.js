// The system's browsers.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

/**
 * @param {string} variable An environment variable that overrides the search.
 * @param {string[]} names
 */
export function findProgram(variable, names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const paths = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const found = process.env[variable] ?? paths.find((path) => existsSync(path));
  if (!found) throw new Error(`${names[0]} is not on PATH. Run scripts/test, or set ${variable}.`);
  return found;
}

/** @param {string[]} args */
export function launchChromium(args = []) {
  return chromium.launch({
    executablePath: findProgram("CHROMIUM", ["chromium", "google-chrome", "chromium-browser"]),
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", ...args],
  });
}
