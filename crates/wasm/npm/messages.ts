/** What `AttuneWorker` and its worker say to each other. */

import type { Service } from "./service.js";
import type { AttuneError } from "./types.js";

export type Callback = "onProgress" | "onSegment";

export type Request =
  | { id: number; name: keyof Service; options: object; args: unknown[] }
  | { id: number; name: "cancel" };

/** Cloning an `Error` would lose all but its message. */
export type Failure = Pick<AttuneError, "kind" | "message" | "leftOut">;

export type Reply =
  | { id: number; type: Callback | "done"; value: unknown }
  | { id: number; type: "failed"; value: Failure };
