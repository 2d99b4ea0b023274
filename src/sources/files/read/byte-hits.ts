// Finds hits in bytes that are not decoded yet. It jumps to each colon, and to each `&`, `\` or `%`
// that may start an escaped colon, and rules out nearly all of them by the bytes nearby.
import { findHits } from '../../../text/extract/core/hits.js';

function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const character of characters) set[character.charCodeAt(0)] = 1;
  return set;
}

/**
 * The bytes that can precede a scheme's colon: its last letter, the end of an escape for that
 * letter, or white space such as a line break.
 */
const ENDS_SCHEME = byteSet('pPsS;}0235 \t\n\r\\');
const STARTS_ESCAPE = byteSet('&\\\t\n\r');
const PRECEDES_LAST_LETTER = byteSet('tTwW;}0123456789 \t\n\r\\');
const GOES_ON_AS_COLON = byteSet('#cxu03');
const LOOK_BEHIND = 96;
const LOOK_AHEAD = 20;

/** Whether `http` or `ws` could end just before `mark`, however it is spelled. */
function mayFollowScheme(bytes: Buffer, mark: number): boolean {
  const last = bytes[mark - 1] as number;
  const previous = bytes[mark - 2] as number;
  if (mark < 2 || !ENDS_SCHEME[last]) return false;
  if ((last | 0x20) === 0x70 || (last | 0x20) === 0x73) {
    if (!PRECEDES_LAST_LETTER[previous]) return false;
    if ((last | 0x20) === 0x73 && (previous | 0x20) === 0x77) return true;
    // Many words end in `ts`. That can be `ws` only if the `t` is part of the escape `\t`.
    if ((last | 0x20) === 0x73 && (previous | 0x20) === 0x74) return bytes[mark - 3] === 0x5c;
  }
  for (let at = mark - 1; at >= 0 && at >= mark - 16; at--)
    if (STARTS_ESCAPE[bytes[at] as number]) return true;
  return false;
}

function isHit(bytes: Buffer, mark: number): boolean {
  const start = Math.max(0, mark - LOOK_BEHIND);
  return findHits(bytes.toString('latin1', start, mark + LOOK_AHEAD)).includes(mark - start);
}

/** Whether the four bytes before `mark` are `http`, in upper or lower case. */
const followsHttp = (bytes: Buffer, mark: number): boolean =>
  ((bytes[mark - 1] as number) | 0x20) === 0x70 &&
  mark >= 4 &&
  (bytes.readInt32BE(mark - 4) | 0x20202020) === 0x68747470;

/** Finds the same hits as `findHits`, as byte offsets, in any ASCII-compatible encoding. */
export function findByteHits(bytes: Buffer): number[] {
  const hits: number[] = [];
  for (let at = bytes.indexOf(0x3a); at >= 0; at = bytes.indexOf(0x3a, at + 1)) {
    if (followsHttp(bytes, at) || (mayFollowScheme(bytes, at) && isHit(bytes, at))) hits.push(at);
  }
  const plain = hits.length;
  for (const mark of [0x26, 0x5c]) {
    for (let at = bytes.indexOf(mark); at >= 0; at = bytes.indexOf(mark, at + 1)) {
      if (!GOES_ON_AS_COLON[bytes[at + 1] as number]) continue;
      if ((followsHttp(bytes, at) || mayFollowScheme(bytes, at)) && isHit(bytes, at)) hits.push(at);
    }
  }
  for (let at = bytes.indexOf(0x25); at >= 0; at = bytes.indexOf(0x25, at + 1)) {
    if (followsHttp(bytes, at) && isHit(bytes, at)) hits.push(at);
  }
  return hits.length > plain ? hits.sort((a, b) => a - b) : hits;
}
