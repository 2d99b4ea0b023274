// What a cell holds or is to hold, and the digest by which a statement knows that it has not changed.

export interface Content {
  /** `text` is in the session's character set. `bytes` are the column's own. */
  form: 'text' | 'bytes';
  /** A string stands for its bytes in UTF-8. */
  data: Buffer | string;
}

/** What a cell is to hold, told by what it holds now. Only MySQL takes this. */
export interface Spliced {
  form: Content['form'];
  digest: string;
  /** The last first. Offsets count the very bytes whose digest the statement checks. */
  splices: readonly (readonly [offset: number, length: number, text: string])[];
}

/** What a JSON cell of MySQL's is to hold, told by the strings in it that differ from what it holds now. */
export interface Replaced {
  form: 'text';
  digest: string;
  strings: readonly (readonly [path: Buffer, value: Buffer])[];
}

export type Version = Content | Spliced | Replaced;

/** A number is as SQL writes it. */
export type Datum = Content | { form: 'number'; text: string };

export const sha256 = (bytes: Buffer | string): string =>
  process.getBuiltinModule('node:crypto').hash('sha256', bytes);
export const digestOf = (version: Version): string =>
  'digest' in version ? version.digest : sha256(version.data);
export const bytesOf = ({ data }: Content): Buffer =>
  typeof data === 'string' ? Buffer.from(data) : data;
