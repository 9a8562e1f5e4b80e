// A project outside the checkout, with the npm package installed from its tarball.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../../scripts/site/speech.js";
import { scratch } from "./speech.js";

export const project = scratch("project");

export const run = (program, ...args) =>
  execFileSync(program, args, { cwd: project, encoding: "utf8" });

export function write(name, content) {
  mkdirSync(dirname(join(project, name)), { recursive: true });
  writeFileSync(join(project, name), content);
}

/** Installs a folder of the checkout from its tarball. */
export function install(folder) {
  const tarball = run("npm", "pack", "--silent", join(ROOT, folder)).trim();
  run("npm", "install", "--offline", "--no-audit", "--no-fund", `./${tarball}`);
}

assert.ok(existsSync(join(ROOT, "pkg")), "Build the package first: scripts/build-package");
write("package.json", '{ "type": "module", "private": true }');
install("pkg");
