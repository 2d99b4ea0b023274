// Reads PHP's serialize() format, in which each string follows its length in bytes.

import { digestKeyOf, digestRenewer } from '../../rules/digests.js';
import type { Derivation, Range } from '../core/occurrence.js';
import { checkNesting, type Passage, type Scope } from '../core/passage.js';
import { readProse } from '../core/prose.js';
import { readValue, useOfName } from '../core/value.js';

const TOKEN = /N;|[bidrR]:[\w.+-]+;|\}|a:(\d+):\{|([sOCE]):(\d+):"/y;
const OBJECT_BODY = /":(\d+):\{/y;

interface StoredString extends Range {
  digits: Range;
  length: number;
  /** The key that the string is the value of. Absent if the string is itself a key. */
  name?: string;
  /** The innermost entry around the string whose key looks like a digest. */
  entry?: HashedEntry;
}

/** An entry of an array whose key may be a digest of its value, or of a part of that. */
interface HashedEntry {
  key: Range;
  /** The value, and each value directly inside it, as its range in the text. */
  parts: (Range & { name?: string })[];
  outer?: HashedEntry;
}

interface Container {
  left: number;
  key: string;
  name: string;
  start: number;
  /** The hashed entry that this container is in, and the one that its present key opens. */
  around?: HashedEntry;
  own?: HashedEntry;
}

const DIGEST = /^(?:[\da-f]{32}|[\da-f]{40}|[\da-f]{64})$/;

/** Notes a value that has ended in the innermost of the `open` containers. */
function notePart(open: readonly Container[], range: Range): void {
  const container = open.at(-1);
  for (const entry of [container?.own, open.at(-2)?.own])
    entry?.parts.push({ ...range, name: container?.key });
}

/** The offset that lies `bytes` bytes on, or -1 if that is inside a character or past the end. */
function advance(text: string, from: number, bytes: number, singleByte: boolean): number {
  if (singleByte) return from + bytes <= text.length ? from + bytes : -1;
  let at = from;
  let left = bytes;
  for (; left > 0 && at < text.length; at++) {
    const code = text.charCodeAt(at);
    // Each half of a surrogate pair counts for two of its four bytes.
    left -= code < 0x80 ? 1 : code < 0x800 || (code >= 0xd800 && code < 0xe000) ? 2 : 3;
  }
  return left === 0 ? at : -1;
}

/** Every string in the value, or nothing unless the whole of it is well formed. */
function parse(text: string, singleByte: boolean): StoredString[] | undefined {
  const strings: StoredString[] = [];
  const open: Container[] = [{ left: 1, key: '', name: '', start: 0 }];
  let at = 0;
  for (
    let container = open[0];
    container && (open.length > 1 || container.left > 0);
    container = open.at(-1)
  ) {
    TOKEN.lastIndex = at;
    const [token, entries, type, digits = ''] = TOKEN.exec(text) ?? [];
    if (!token || (token === '}') !== (container.left === 0)) return undefined;
    const head = at;
    at += token.length;
    if (token === '}') {
      open.pop();
      notePart(open, { start: container.start, end: at });
      continue;
    }
    const isKey = container.left-- % 2 === 0;
    if (isKey) container.key = container.name;
    if (isKey) container.own = undefined;
    const entry = container.own ?? container.around;
    let count = entries;
    if (type) {
      const end = advance(text, at, Number(digits), singleByte);
      if (end < 0) return undefined;
      if (type === 's') {
        const place = { start: head + 2, end: head + 2 + digits.length };
        strings.push({
          start: at,
          end,
          digits: place,
          length: Number(digits),
          name: isKey ? undefined : container.key,
          entry,
        });
        if (isKey) container.key = text.slice(at, end);
        else if (entry) notePart(open, { start: at, end });
        if (isKey && DIGEST.test(container.key))
          container.own = { key: { start: at, end }, parts: [], outer: container.around };
      }
      if (type === 'O') {
        OBJECT_BODY.lastIndex = end;
        count = OBJECT_BODY.exec(text)?.[1];
        if (count === undefined) return undefined;
        at = OBJECT_BODY.lastIndex;
      } else {
        // `C:` fails here on purpose: only its class knows how its payload is laid out.
        if (!text.startsWith('";', end)) return undefined;
        at = end + 2;
      }
    }
    if (count !== undefined)
      checkNesting(
        open.push({
          left: Number(count) * 2,
          key: '',
          name: container.key,
          start: head,
          around: entry,
        }),
      );
  }
  return text.slice(at).trim() === '' ? strings : undefined;
}

/** What the strings in a hashed entry inherit. */
type Inherited = Pick<Scope, 'derivation' | 'dependent'>;

/**
 * Finds the part of an entry that its key is the digest of. WordPress files a scheduled event under
 * the MD5 of its `args`, so if that cannot be reproduced, the arguments must stay.
 */
function inheritedAt(
  passage: Passage,
  entry: HashedEntry | undefined,
  string: Range,
  known: Map<Range, Inherited>,
): Inherited {
  const { text, scope, layer } = passage;
  if (!entry) return { derivation: scope.derivation, dependent: scope.dependent };
  const outer = inheritedAt(passage, entry.outer, string, known);
  const key = text.slice(entry.key.start, entry.key.end);
  const located = ({ start, end }: Range): Range => ({
    start: passage.locate(start),
    end: passage.locate(end),
  });
  const parts = entry.parts.filter(({ start, end }) => start <= string.start && string.end <= end);
  for (const part of parts) {
    const renew = known.has(part)
      ? undefined
      : digestRenewer(key, text.slice(part.start, part.end));
    if (renew) {
      const derivation: Derivation = {
        source: located(part),
        layer,
        target: located(entry.key),
        targetLayer: layer,
        digest: digestKeyOf(key, false),
        // Of two entries with one key, PHP would keep only the last.
        renew: (next) => [renew(next)].find((digest) => !text.includes(digest)),
        outer: outer.derivation,
      };
      known.set(part, { ...outer, derivation });
    } else if (!known.has(part)) known.set(part, outer);
    if (known.get(part)?.derivation !== outer.derivation) return known.get(part) as Inherited;
  }
  return parts.some(({ name }) => name === 'args')
    ? { ...outer, dependent: outer.dependent ?? { hold: 'derived', by: 'the key of its entry' } }
    : outer;
}

export function readSerialized(value: Passage): void {
  const passage = value.slice(value.text.length - value.text.trimStart().length);
  const strings = parse(passage.text, Boolean(passage.scope.singleByte));
  if (!strings) {
    // The lengths fit if bytes are counted the other way, so the dump has converted the text.
    const held = parse(passage.text, !passage.scope.singleByte) ? 'character-set' : 'serialized';
    readProse(passage.with({ held }), useOfName(passage, ''), 'serialized');
    return;
  }
  const known = new Map<Range, Inherited>();
  for (const { start, end, digits, length, name, entry } of strings) {
    if (!passage.hasHit(start, end)) continue;
    const lengthField = {
      start: passage.locate(digits.start),
      end: passage.locate(digits.end),
      length,
      layer: passage.layer,
      singleByte: passage.scope.singleByte,
      outer: passage.scope.lengthField,
    };
    const string = passage
      .slice(start, end)
      .with(
        entry
          ? { lengthField, ...inheritedAt(passage, entry, { start, end }, known) }
          : { lengthField },
      );
    readValue(string, name === undefined ? 'identifier' : useOfName(string, name), 'serialized');
  }
}
