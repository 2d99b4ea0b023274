// Reads PHP's serialize() format, in which each string follows its length in bytes.

import type { Range } from '../core/occurrence.js';
import { checkNesting, type Passage } from '../core/passage.js';
import { readProse } from '../core/prose.js';
import { readValue, useOfName } from '../core/value.js';

const TOKEN = /N;|[bidrR]:[\w.+-]+;|\}|a:(\d+):\{|([sOCE]):(\d+):"/y;
const OBJECT_BODY = /":(\d+):\{/y;

interface StoredString extends Range {
  digits: Range;
  length: number;
  /** The key that the string is the value of. Absent if the string is itself a key. */
  name?: string;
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
  const open = [{ left: 1, key: '', name: '' }];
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
      continue;
    }
    const isKey = container.left-- % 2 === 0;
    if (isKey) container.key = container.name;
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
        });
        if (isKey) container.key = text.slice(at, end);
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
      checkNesting(open.push({ left: Number(count) * 2, key: '', name: container.key }));
  }
  return text.slice(at).trim() === '' ? strings : undefined;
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
  for (const { start, end, digits, length, name } of strings) {
    if (!passage.hasHit(start, end)) continue;
    const lengthField = {
      start: passage.locate(digits.start),
      end: passage.locate(digits.end),
      length,
      layer: passage.layer,
      singleByte: passage.scope.singleByte,
      outer: passage.scope.lengthField,
    };
    const string = passage.slice(start, end).with({ lengthField });
    readValue(string, name === undefined ? 'identifier' : useOfName(string, name), 'serialized');
  }
}
