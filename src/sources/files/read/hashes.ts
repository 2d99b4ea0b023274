// Two kinds of file hash: our fingerprint, which shows whether a file has changed, and pins, which
// are the Subresource Integrity hashes that tie a file to its exact bytes.
import type { Hash } from 'node:crypto';
import { decode } from '../../../text/encoding.js';
import type { Part } from './part.js';

/** Loads `node:crypto` on first use. `scan` never needs it, and an import would slow its start. */
export const crypto = (): typeof import('node:crypto') => process.getBuiltinModule('node:crypto');

export const createFingerprint = (): Hash => crypto().createHash('sha1');

const PIN = /sha(?:256|384|512)-(?:[\w+/-]|\\\/){43,90}/g;

const normalized = (pin: string): string =>
  pin.slice(0, 7) + pin.slice(7).replace(/\\?\//g, '_').replaceAll('+', '-');

/** Finds the integrity hashes in a part, in an `integrity` attribute or anywhere else. */
export function findPins({ bytes, encoding }: Part): string[] {
  const wide = encoding.name.startsWith('utf-16');
  if (!wide && !['256-', '384-', '512-'].some((mark) => bytes.includes(mark))) return [];
  const text = wide ? decode(bytes, encoding) : bytes.toString('latin1');
  return (text.match(PIN) ?? []).map(normalized);
}

export function isPinned(bytes: Buffer, pins: ReadonlySet<string>): boolean {
  if (pins.size === 0) return false;
  return ['sha256', 'sha384', 'sha512'].some((name) =>
    pins.has(`${name}-${crypto().createHash(name).update(bytes).digest('base64url')}`),
  );
}
