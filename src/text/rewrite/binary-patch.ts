// A new binary file in a patch, as `git diff --binary` writes it. Strings hold one byte in each
// character.
import { quotedPath } from './patch.js';

const DIGITS =
  '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~';
const BYTES_PER_LINE = 52;

/** Encodes one line: a letter for the number of bytes, and then the bytes in base 85. */
function lineOf(bytes: Uint8Array): string {
  let line = DIGITS[9 + bytes.length] as string;
  for (let at = 0; at < bytes.length; at += 4) {
    const word = [0, 1, 2, 3].reduce((sum, offset) => sum * 256 + (bytes[at + offset] ?? 0), 0);
    for (let power = 4; power >= 0; power--) line += DIGITS[Math.floor(word / 85 ** power) % 85];
  }
  return `${line}\n`;
}

export interface Blob {
  size: number;
  /** The blob's object id in git. */
  id: string;
  deflated: Uint8Array;
}

export function* binaryPatch(name: string, { size, id, deflated }: Blob): Generator<string> {
  yield `diff --git ${quotedPath(`a/${name}`)} ${quotedPath(`b/${name}`)}\nnew file mode 100644\n`;
  yield `index ${'0'.repeat(id.length)}..${id}\nGIT binary patch\nliteral ${size}\n`;
  for (let at = 0; at < deflated.length; at += BYTES_PER_LINE)
    yield lineOf(deflated.subarray(at, at + BYTES_PER_LINE));
  yield '\n';
}
