// The `attune` command.

import { execFileSync } from "node:child_process";
import { ROOT } from "../../scripts/site/speech.js";

/** @param {string[]} args */
export function attune(...args) {
  const [program, ...rest] = process.env.ATTUNE_COMMAND
    ? [process.env.ATTUNE_COMMAND]
    : ["cargo", "run", "--quiet", "--locked", "--bin", "attune", "--"];
  return execFileSync(program, [...rest, ...args], { cwd: ROOT, encoding: "utf8" });
}
