// Counts the header fields that an HTTP/2 server sends. Node silently drops a malformed field,
// whereas Chromium refuses the whole reply. A policy header that is written over several lines of
// nginx's configuration is enough to cause this. Comparing counts is the only way to notice it.

const FRAME_HEAD = 9;
const HEADERS = 1;
const CONTINUATION = 9;
const END_HEADERS = 0x04;
const PADDED = 0x08;
const PRIORITY = 0x20;

/** Counts the fields of an HPACK block (RFC 7541 §5 and §6). Only lengths need decoding. */
function countFields(block: Buffer): number {
  let at = 0;
  const integer = (bits: number): number => {
    const most = (1 << bits) - 1;
    let value = (block[at++] ?? 0) & most;
    for (let scale = 1, goesOn = value === most; goesOn; scale *= 128) {
      const byte = block[at++] ?? 0;
      value += (byte & 0x7f) * scale;
      goesOn = byte >= 0x80;
    }
    return value;
  };
  const skipString = (): void => {
    const length = integer(7);
    at += length;
  };
  let count = 0;
  while (at < block.length) {
    const first = block[at] as number;
    const isTableSize = (first & 0xe0) === 0x20;
    if (isTableSize) integer(5);
    else if (first & 0x80) integer(7);
    else {
      if (integer(first & 0x40 ? 6 : 4) === 0) skipString();
      skipString();
    }
    if (!isTableSize) count++;
  }
  return count;
}

/**
 * Splits all the bytes that the server sends into frames (RFC 9113 §4.1). It validates nothing,
 * since Node's session reads the same bytes and closes on any that break a rule or a limit.
 */
export class FieldCounter {
  /** The start of a frame that is not complete yet. */
  private pending?: Buffer;
  /** How much is left of a frame that holds no headers. */
  private toSkip = 0;
  private readonly fragments: Buffer[] = [];

  constructor(private readonly onBlock: (streamId: number, count: number) => void) {}

  push(chunk: Buffer): void {
    const bytes = this.pending ? Buffer.concat([this.pending, chunk]) : chunk;
    let at = this.toSkip;
    while (at + FRAME_HEAD <= bytes.length) {
      const end = at + FRAME_HEAD + bytes.readUIntBE(at, 3);
      if (bytes[at + 3] === HEADERS || bytes[at + 3] === CONTINUATION) {
        if (end > bytes.length) break;
        this.read(bytes.subarray(at, end));
      }
      at = end;
    }
    this.toSkip = Math.max(0, at - bytes.length);
    this.pending = at < bytes.length ? bytes.subarray(at) : undefined;
  }

  private read(frame: Buffer): void {
    const flags = frame[4] as number;
    const isPadded = frame[3] === HEADERS && (flags & PADDED) !== 0;
    const hasPriority = frame[3] === HEADERS && (flags & PRIORITY) !== 0;
    const padding = isPadded ? (frame[FRAME_HEAD] ?? 0) : 0;
    this.fragments.push(
      frame.subarray(FRAME_HEAD + Number(isPadded) + (hasPriority ? 5 : 0), frame.length - padding),
    );
    if (flags & END_HEADERS)
      this.onBlock(
        frame.readUInt32BE(5) & 0x7fffffff,
        countFields(Buffer.concat(this.fragments.splice(0))),
      );
  }
}
