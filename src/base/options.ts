// Checks the options that callers pass in, since a caller may not be using TypeScript.
import { UsageError } from './errors.js';

export function listOf(
  value: string | readonly string[] | undefined,
  name: string,
): readonly string[] {
  const list: unknown = typeof value === 'string' ? [value] : (value ?? []);
  if (Array.isArray(list) && list.every((item) => typeof item === 'string')) return list;
  throw new UsageError(`${name} must be a string or a list of strings`);
}

/** The longest delay, in milliseconds, that `setTimeout` accepts. */
const LARGEST = 2 ** 31 - 1;

export function wholeNumber(value: number, name: string, least: number): number {
  if (Number.isInteger(value) && value >= least && value <= LARGEST) return value;
  throw new UsageError(
    `${name} must be a whole number from ${least} to ${LARGEST}, not ${String(value)}`,
  );
}

export function checkKeys(options: unknown, name: string, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new UsageError(`${name} must be an object`);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown) throw new UsageError(`${name} has no "${unknown}"; it has ${known.join(', ')}`);
}
