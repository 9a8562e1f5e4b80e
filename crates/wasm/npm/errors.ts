import type { AttuneError, ErrorKind } from "./types.js";

export function failure(kind: ErrorKind, message: string): AttuneError {
  return Object.assign(new Error(message), { name: "AttuneError" as const, kind });
}

export function isAttuneError(error: unknown): error is AttuneError {
  return error instanceof Error && error.name === "AttuneError";
}

export function freedProfile(): AttuneError {
  const cause = "The profile has been freed, or belongs to another recogniser";
  return failure("mismatch", `${cause}. Restore it from its saved file.`);
}

export function freedRecogniser(): AttuneError {
  return failure("invalid-option", "The recogniser has been freed. Load another.");
}

export function endedStream(): AttuneError {
  return failure("invalid-option", "The stream has ended. Start another.");
}
