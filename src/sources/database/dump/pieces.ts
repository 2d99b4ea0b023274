// Recognizes a dump, and reads it in pieces, since it can be far larger than memory.

import { anyOf, inOrder } from '../../../base/regexp.js';
import { byteLocator, decode, detectEncoding, type Encoding } from '../../../text/encoding.js';
import { Directives } from '../../../text/extract/core/directives.js';
import type { Occurrence } from '../../../text/extract/core/occurrence.js';
import type { Reader } from '../../../text/extract/core/passage.js';
import { extract } from '../../../text/extract/extract.js';
import { mayBeAnything } from '../../../text/extract/file-types.js';
import { type Bytes, MEBIBYTE, TooLargeError } from '../../files/read/bytes.js';
import { type FileFormat, type Part, textOptions } from '../../files/read/part.js';
import type { ReadOptions } from '../../source.js';
import type { DatabaseFacts } from '../facts.js';
import type { Schema } from '../schema/model.js';
import { dialectOf, SQLITE_MAGIC } from './dialect.js';
import { SchemaLearner } from './learner.js';
import { readSql, SqlReader } from './reader.js';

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

/**
 * Looks at the content too, since people give dumps any name: `site.txt`, `site.sql.bak`, `backup`.
 */
function isDump(path: string, head: () => string): boolean {
  if (/\.sql$/i.test(path)) return true;
  if (!mayBeAnything(path)) return false;
  return DUMP_STATEMENT.test(
    head()
      .replace(/^(?:\s|(?:--|#).*|\/\*(?!M?!)[\s\S]*?\*\/)*/, '')
      .slice(0, 40),
  );
}

/** Recognizes a database in a binary format, and tells the user what to do with it. */
function whyUnread(head: Buffer): string | undefined {
  const start = head[0] === 0x53 || head[0] === 0x50 ? head.toString('latin1', 0, 16) : '';
  if (start === SQLITE_MAGIC) return 'it is a SQLite database; name it with --database';
  return start.startsWith('PGDMP')
    ? 'it is an archive of pg_dump; use --database, or turn it into SQL with pg_restore -f'
    : undefined;
}

interface Piece {
  bytes: Buffer;
  text: string;
  encoding: Encoding;
  isLast: boolean;
}

/**
 * `read` returns how many characters of a piece it has consumed. Each piece is yielded cut down to
 * that length, and the rest starts the next piece.
 */
function* piecesOf(
  source: Bytes,
  options: ReadOptions,
  read: (piece: Piece) => number,
): Generator<Piece> {
  let settled: Encoding | undefined;
  for (let position = 0, length = SQL_PIECE; ; ) {
    const bytes = source.read(position, length);
    const isLast = bytes.length < length;
    const encoding = settled ?? detectEncoding(bytes, options.encoding);
    const piece = { bytes, text: decode(bytes, encoding), encoding, isLast };
    const taken = read(piece);
    if (isLast) return yield piece;
    if (taken === 0) {
      if (length >= MAX_SQL_VALUE)
        throw new TooLargeError(
          `one row is over ${MAX_SQL_VALUE / MEBIBYTE} MiB, or a quote is never closed`,
        );
      length *= 4;
      continue;
    }
    const used = byteLocator(bytes, piece.text, encoding)(taken);
    yield { bytes: bytes.subarray(0, used), text: piece.text.slice(0, taken), encoding, isLast };
    // These two encodings are detected anew for each piece. Plain ASCII so far says nothing about
    // the rest, and a blob can make one piece of UTF-8 look like windows-1252.
    if (encoding.name !== 'utf-8' && encoding.name !== 'windows-1252')
      settled = { name: encoding.name, bom: 0 };
    position += used;
    length = SQL_PIECE;
  }
}

/** Yields an empty part after each piece, so that the caller can handle signals and messages. */
function* learnSchema(source: Bytes, options: ReadOptions): Generator<Part<never>, Schema> {
  let learner: SchemaLearner | undefined;
  const read = ({ text, isLast }: Piece): number => {
    learner ??= new SchemaLearner(dialectOf(text));
    return learner.read(text, isLast);
  };
  for (const { encoding, isLast } of piecesOf(source, options, read))
    if (!isLast)
      yield {
        bytes: Buffer.alloc(0),
        encoding: { ...encoding, bom: 0 },
        text: '',
        occurrences: [],
        isPiece: true,
      };
  return (learner as SchemaLearner).finish();
}

/** The dump is read twice, first for its schema, unless an earlier reading has learned that. */
function* dumpPieces(
  open: () => Bytes,
  options: ReadOptions,
  earlier?: DatabaseFacts,
): Generator<Part<DatabaseFacts>> {
  const reader = new SqlReader(earlier?.schema ?? (yield* learnSchema(open(), options)));
  const directives = new Directives();
  let occurrences: Occurrence[] = [];
  const read = ({ text, encoding, isLast }: Piece): number => {
    let taken = text.length;
    const readPiece: Reader = (passage) => {
      taken = reader.read(passage, isLast);
    };
    occurrences = extract(text, readPiece, {
      ...textOptions(options, encoding),
      isPiece: true,
    }).filter(({ start }) => start < taken);
    return taken;
  };
  let isFirst = true;
  for (const { bytes, text, encoding, isLast } of piecesOf(open(), options, read)) {
    directives.mark(text, occurrences);
    yield {
      bytes,
      encoding,
      text,
      occurrences,
      isPiece: !isFirst || !isLast,
      learned: isLast ? reader.facts : undefined,
    };
    isFirst = false;
  }
}

export const DUMP: FileFormat<DatabaseFacts> = {
  readers: new Map([['sql', readSql]]),
  whyUnread,
  claims: isDump,
  parts: dumpPieces,
};
