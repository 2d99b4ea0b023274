// Reduces pages, resources and errors to short hashes, which are all that a record keeps of them.
// These are part of the record's format: a change here needs a new version of it.

import { digest } from '../../../base/storage/append-log.js';
import { wordsOfPage } from '../../../proof/verify/judge/page.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import { withoutWww } from '../../../text/rules/urls.js';
import type { FailedRequest, Fingerprint } from '../visit.js';

/** 36 bits. Among the few hundred resources of a page, two will hardly ever share one. */
const shortHash = (text: string): string => digest(text).slice(0, 6);

/** With this many, the estimate of two pages' likeness is off by 0.09 at most, two times in three. */
const SKETCH_SIZE = 32;
const DIGITS_OF_VALUE = 3;

function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash;
}

/** Gives another scrambling of the hash for each `round`. */
function scrambled(hash: number, round: number): number {
  const mixed = Math.imul(hash ^ Math.imul(round + 1, 0x9e3779b1), 0x85ebca6b);
  const again = Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
  return (again ^ (again >>> 16)) >>> 0;
}

/**
 * The sketch is a MinHash of each pair of neighbouring words in the page's main text: two sketches
 * agree in about as large a share of their values as the texts do of their pairs. Words with a
 * digit are left out, since they are counters, dates and prices.
 */
export function fingerprintOf(html: string): Fingerprint {
  const page = wordsOfPage(html);
  const words = page.words.filter((word) => !/\d/.test(word));
  const least = new Uint32Array(SKETCH_SIZE).fill(0xffffffff);
  for (const [index, word] of words.entries()) {
    const hash = hashOf(`${words[index - 1] ?? ''} ${word}`);
    for (let round = 0; round < SKETCH_SIZE; round++)
      least[round] = Math.min(least[round] as number, scrambled(hash, round));
  }
  const sketch = [...least].map((value) =>
    (value % 16 ** DIGITS_OF_VALUE).toString(16).padStart(DIGITS_OF_VALUE, '0'),
  );
  return { title: shortHash(page.title), words: words.length, sketch: sketch.join('') };
}

/** From 0, for texts that share nothing, to 1. */
export function likenessOf(a: Fingerprint, b: Fingerprint): number {
  let equal = 0;
  for (let at = 0; at < SKETCH_SIZE * DIGITS_OF_VALUE; at += DIGITS_OF_VALUE)
    equal += Number(a.sketch.startsWith(b.sketch.slice(at, at + DIGITS_OF_VALUE), at));
  return equal / SKETCH_SIZE;
}

/** A page is the same page under either scheme, on any port, and with or without `www.`. */
export function keyOfPage(href: string): string {
  const { hostname, pathname, search, hash } = new URL(maskSecrets(href));
  return withoutWww(hostname) + pathname + search + hash;
}

/** A time, a counter, or the hash in the name of a built file. */
const CHANGING = /\d{6,}|(?=[a-f]*\d)[\da-f]{8,}/gi;

/** Gives two letters for the type of resource, and a hash of its host and path. */
export function keyOfResource({ url, context }: Pick<FailedRequest, 'url' | 'context'>): string {
  const { hostname, pathname } = new URL(url);
  const path = pathname.replace(/;.*/, '').replace(CHANGING, '');
  return context.slice(0, 2) + shortHash(withoutWww(hostname) + path);
}

export const typeInKey = (key: string): string => key.slice(0, 2);

/** Addresses and numbers in an error's message change from one visit to the next. */
export const keyOfError = (message: string): string =>
  shortHash(message.replace(/\w+:\/\/\S+|\w*\d\w*/g, ''));
