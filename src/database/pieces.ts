// Knows a dump, and reads it in pieces, since it can be far larger than memory.

import { Directives } from '../extract/core/directives.js';
import type { Reader } from '../extract/core/passage.js';
import { mayBeAnything } from '../extract/file-types.js';
import { extract } from '../extract/sites.js';
import { byteLocator, decode, detectEncoding, type Encoding } from '../files/read/encoding.js';
import { type Part, type PartOptions, readOptions } from '../files/read/part.js';
import { MEBIBYTE, type Source, TooLargeError } from '../files/read/source.js';
import { anyOf, inOrder } from '../regexp.js';
import { SqlReader } from './dump/reader.js';

const MAX_SQL_VALUE = 64 * MEBIBYTE;
const SQL_PIECE = MEBIBYTE / 16;

const DUMP_STATEMENT = inOrder({
  start: /^/,
  statement: anyOf({
    insert: /INSERT (?:IGNORE )?INTO/,
    replace: /REPLACE INTO/,
    definition: /(?:CREATE|DROP|LOCK) (?:TABLES?|DATABASE)/,
    setting: /SET [\w@]+[ =]/,
    use: /USE [`\w]+;/,
    pragma: /PRAGMA /,
    begin: /BEGIN TRANSACTION;/,
    startTransaction: /START TRANSACTION;/,
    versionedComment: /\/\*M?!\d/,
    restrict: /\\restrict /,
  }),
});

/** People give a dump any name: `site.txt`, `site.sql.bak`, `backup`. */
export function isDump(path: string, head: () => string): boolean {
  if (/\.sql$/i.test(path)) return true;
  if (!mayBeAnything(path)) return false;
  return DUMP_STATEMENT.test(
    head()
      .replace(/^(?:\s|(?:--|#).*|\/\*(?!M?!)[\s\S]*?\*\/)*/, '')
      .slice(0, 40),
  );
}

export function* dumpPieces(source: Source, options: PartOptions): Generator<Part> {
  const [reader, directives] = [new SqlReader(), new Directives()];
  let settled: Encoding | undefined;
  for (let position = 0, length = SQL_PIECE; ; ) {
    const bytes = source.read(position, length);
    const isLast = bytes.length < length;
    const encoding = settled ?? detectEncoding(bytes, options.encoding);
    const text = decode(bytes, encoding);
    let read = text.length;
    const readPiece: Reader = (passage) => {
      read = reader.read(passage, isLast);
    };
    const sites = extract(text, readPiece, { ...readOptions(options, encoding), isPiece: true }).filter(
      (site) => site.start < read,
    );
    const used = isLast ? bytes.length : byteLocator(bytes, text, encoding)(read);
    if (read === 0 && !isLast) {
      if (length >= MAX_SQL_VALUE)
        throw new TooLargeError(`one row is over ${MAX_SQL_VALUE / MEBIBYTE} MiB, or a quote is never closed`);
      length *= 4;
      continue;
    }
    directives.mark(text.slice(0, read), sites);
    yield {
      bytes: bytes.subarray(0, used),
      encoding,
      text: text.slice(0, read),
      sites,
      isPiece: position > 0 || !isLast,
      dump: isLast ? reader.facts : undefined,
    };
    if (isLast) return;
    // Plain ASCII so far says nothing about the rest, and a blob can make one piece of UTF-8 look like windows-1252.
    if (encoding.name !== 'utf-8' && encoding.name !== 'windows-1252') settled = { name: encoding.name, bom: 0 };
    position += used;
    length = SQL_PIECE;
  }
}
