// Finds the applications in a database by their tables. Several may share one, each under a prefix
// of its own.
import type { Tables } from '../../applications/application.js';
import { allOf } from '../../applications/list.js';
import type { Reader } from '../../text/extract/core/passage.js';
import { readSample } from '../../text/extract/core/prose.js';
import { readMarkdown } from '../../text/extract/documents/markdown.js';
import { allTables, findColumn, findTable, type Schema } from './schema/model.js';

export interface Installation {
  application: Tables & { name: string };
  prefix: string;
  /** Readers for special syntaxes, keyed by the name of a column or of a key in JSON. */
  readers?: ReadonlyMap<string, Reader>;
}

const READERS = { markdown: readMarkdown, code: (passage) => readSample(passage) } satisfies Record<
  string,
  Reader
>;

export const KNOWN = allOf(({ name, tables }) => tables && { name, ...tables });

/** What is known of applications' rows by the name of their table alone. */
export const KNOWN_ROWS = allOf(({ rows }) => rows);

function prefixesWith(schema: Schema, signs: readonly string[]): string[] {
  const pairs = signs.map((sign) => sign.split('.') as [table: string, column: string]);
  const ending = pairs[0]?.[0] ?? '';
  return allTables(schema).flatMap(({ schema: within, name }) => {
    if (!name.endsWith(ending)) return [];
    const prefix = name.slice(0, -ending.length);
    const has = ([table, column]: [string, string]): unknown =>
      findColumn(
        findTable(schema, { schema: within, name: prefix + table })?.columns ?? [],
        column,
      );
    return pairs.every(has) ? prefix : [];
  });
}

/** Sorted with the longest prefix first, so that a table is matched to the most specific one. */
export const installationsIn = (schema: Schema): Installation[] =>
  KNOWN.flatMap((application) => {
    const { signs, syntaxes } = application;
    const readers =
      syntaxes &&
      new Map(Object.entries(syntaxes).map(([name, syntax]) => [name, READERS[syntax]]));
    return signs
      .flatMap((one) => prefixesWith(schema, one))
      .map((prefix) => ({ application, prefix, readers }));
  }).sort((a, b) => b.prefix.length - a.prefix.length);
