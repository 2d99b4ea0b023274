// What a cell holds or is to hold, and the digest by which a statement knows that it has not
// changed.

export interface Content {
  /** `text` is in the session's character set. `bytes` are the column's own. */
  form: 'text' | 'bytes';
  /** A string stands for its bytes in UTF-8. */
  data: Buffer | string;
}

/** A cell's new content, described as splices into its current content. SQLite does not take this. */
export interface Spliced {
  form: Content['form'];
  digest: string;
  /**
   * Ordered from last to first, so that no splice moves another. The offsets count the same bytes
   * whose digest the statement checks.
   */
  splices: readonly (readonly [offset: number, length: number, text: string])[];
}

/** The new content of a MySQL JSON cell, described by the strings in it that change. */
export interface Replaced {
  form: 'text';
  digest: string;
  strings: readonly (readonly [path: Buffer, value: Buffer])[];
}

export type Version = Content | Spliced | Replaced;

export interface Versions {
  from: Version;
  to: Version;
}

/** A value in a row. A number is kept as its SQL text, so that it loses no precision. */
export type Datum = Content | { form: 'number'; text: string };

/** A digest or a length in another cell of the row, which changes in the same update. */
export interface Renewal {
  column: string;
  from: Datum;
  to: Datum;
}

export const sha256 = (bytes: Buffer | string): string =>
  process.getBuiltinModule('node:crypto').hash('sha256', bytes);
export const digestOf = (version: Version): string =>
  'digest' in version ? version.digest : sha256(version.data);
export const bytesOf = ({ data }: Content): Buffer =>
  typeof data === 'string' ? Buffer.from(data) : data;
