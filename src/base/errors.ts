// Errors that any stage may throw or has to put into words.

/** The caller's input is wrong, and the message says how. */
export class UsageError extends Error {
  override name = 'UsageError';
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

/** The `code` that Node puts on system and TLS errors. */
export const codeOf = (error: unknown): string =>
  error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : '';
