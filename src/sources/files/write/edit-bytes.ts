import { byteLocator, decode, type Encoding, encodeAscii } from '../../../text/encoding.js';
import type { Edit } from '../../../text/extract/core/occurrence.js';
import { applyEdits } from '../../../text/rewrite/edits.js';

/**
 * Splices the edits into the bytes, and checks the result by decoding it again. Returns undefined
 * if that does not give the edited text.
 */
export function editBytes(
  bytes: Buffer,
  text: string,
  encoding: Encoding,
  edits: readonly Edit[],
): Buffer | undefined {
  if (edits.length === 0) return bytes;
  const locate = byteLocator(bytes, text, encoding);
  const pieces: Buffer[] = [];
  let copied = 0;
  for (const edit of edits) {
    pieces.push(bytes.subarray(copied, locate(edit.start)), encodeAscii(edit.text, encoding));
    copied = locate(edit.end);
  }
  const edited = Buffer.concat([...pieces, bytes.subarray(copied)]);
  return decode(edited, encoding) === applyEdits(text, edits) ? edited : undefined;
}
