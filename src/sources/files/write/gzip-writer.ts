const BATCH = 1 << 20;
/** The gzip header of RFC 1952 §2.3, with no file name and no date. */
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);

/**
 * Compresses piece by piece. Each batch ends on a byte boundary, so together they are one deflate
 * stream.
 */
export class GzipWriter {
  /** `node:zlib` is loaded only now, since `scan` never needs it. */
  private readonly zlib = process.getBuiltinModule('node:zlib');
  private readonly batch: Buffer[] = [];
  private batched = 0;
  private size = 0;
  private checksum = 0;

  constructor(private readonly output: (bytes: Uint8Array) => void) {}

  write(bytes: Uint8Array): void {
    this.batch.push(Buffer.from(bytes));
    this.batched += bytes.length;
    if (this.batched >= BATCH) this.flush(this.zlib.constants.Z_SYNC_FLUSH);
  }

  end(): void {
    this.flush(this.zlib.constants.Z_FINISH);
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(this.checksum);
    trailer.writeUInt32LE(this.size % 2 ** 32, 4);
    this.output(trailer);
  }

  private flush(finishFlush: number): void {
    const bytes = Buffer.concat(this.batch.splice(0));
    if (this.size === 0) this.output(HEADER);
    this.batched = 0;
    this.size += bytes.length;
    if (bytes.length > 0) this.checksum = this.zlib.crc32(bytes, this.checksum);
    this.output(this.zlib.deflateRawSync(bytes, { finishFlush }));
  }
}
