import type { AttuneError, ErrorKind } from "./types.js";

export function failure(kind: ErrorKind, message: string): AttuneError {
  return Object.assign(new Error(message), { name: "AttuneError" as const, kind });
}

export function isAttuneError(error: unknown): error is AttuneError {
  return error instanceof Error && error.name === "AttuneError";
}
