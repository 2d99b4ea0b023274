// Works out all that can be known about a table's rows before one is read, such as the rule for
// each column. No I/O happens here.

import type { Reader } from '../../text/extract/core/passage.js';
import { DATE_COLUMN } from '../../text/rules/dates.js';
import { soundsDerived } from './derived.js';
import { type Installation, installationsIn, KNOWN_ROWS } from './installations.js';
import {
  holdsLog,
  holdsUserAgent,
  namesLog,
  type RedirectPart,
  redirectParts,
} from './purposes.js';
import { type ColumnRule, isInternal, ruleOfColumn } from './rule.js';
import {
  type Column,
  findColumn,
  findTable,
  type Schema,
  type Table,
  type TableName,
} from './schema/model.js';

export interface Field {
  /** The column's name. It is missing if a dump neither defines the table nor lists its columns. */
  name?: string;
  column?: Column;
  rule: ColumnRule;
  soundsDerived: boolean;
  /** The application takes this digest only as a hint, and works as well if it is stale. */
  isHint: boolean;
  redirect?: RedirectPart;
}

export interface Layout {
  name: TableName;
  table?: Table;
  isDefined: boolean;
  fields: Field[];
  /** The index of the field that says when a row was written, or -1. */
  dateIndex: number;
  readers?: ReadonlyMap<string, Reader>;
  /** One of the table's columns holds identifiers that look like URLs, such as a post's `guid`. */
  hasIdentifier: boolean;
}

const MOST_REMEMBERED = 10_000;

export class Layouts {
  readonly installations: Installation[];
  private readonly known = new Map<string, Layout>();

  constructor(readonly schema: Schema) {
    this.installations = installationsIn(schema);
  }

  /**
   * `listed` are the columns that a statement names, and `count` is how many values its row has.
   */
  of(name: TableName, listed: readonly string[], count: number): Layout {
    const key = `${count} ${name.schema}\0${name.name}\0${listed.join('\0')}`;
    if (this.known.size > MOST_REMEMBERED) this.known.clear();
    const layout =
      this.known.get(key) ?? this.layOut(...structuredClone([name, listed] as const), count);
    this.known.set(key, layout);
    return layout;
  }

  private layOut(name: TableName, listed: readonly string[], count: number): Layout {
    const { schema } = this;
    const table = findTable(schema, name);
    const isDefined = Boolean(table?.columns.length || table?.fault);
    // sqlite3 writes no value for a generated column.
    const stored =
      table?.columns.filter(({ generated }) => !generated || schema.dialect !== 'sqlite') ?? [];
    const names = listed.length > 0 ? listed : stored.map((column) => column.name);
    const columns = names.map((one) => findColumn(table?.columns ?? [], one));
    const fault =
      isDefined &&
      (names.length !== count || columns.includes(undefined)) &&
      'its rows do not fit its columns';
    const installations = this.installations.filter(({ prefix }) => name.name.startsWith(prefix));

    const isListed = (list: 'lookups' | 'hints', field = ''): Installation | undefined =>
      installations.find(({ application, prefix }) =>
        application[list]?.test(`${name.name.slice(prefix.length)}.${field}`),
      );
    // A site's prefix may be any word, so it says nothing about a table's purpose.
    const ownName = name.name.slice(installations[0]?.prefix.length);
    const redirects = redirectParts(ownName, names);

    const rule = (field: string | undefined, column: Column | undefined): ColumnRule => {
      if (isInternal(schema, name.name))
        return { is: 'held', hold: 'derived', by: 'a virtual table' };
      for (const { application, prefix } of installations) {
        const own = name.name.slice(prefix.length);
        if ([own, `${own}.${field}`].some((one) => application.cache?.test(one)))
          return { is: 'unread' };
        if (application.history?.test(own))
          return { is: 'held', hold: 'history', by: application.name };
      }
      if (namesLog(ownName) || holdsLog(field ?? ''))
        return { is: 'held', hold: 'history', by: name.name };
      if (isListed('lookups', field) || holdsUserAgent(field ?? ''))
        return { is: 'key', by: `a lookup in ${name.name}` };
      if (fault) return { is: 'held', hold: 'unknown-table', by: table?.fault ?? fault };
      return table && field !== undefined
        ? ruleOfColumn(schema, table, field, column)
        : { is: 'free' };
    };
    const identifier = KNOWN_ROWS.find((rows) =>
      rows.identifier?.table.test(name.name),
    )?.identifier;
    const fields = Array.from({ length: count }, (_, index): Field => {
      const column = columns[index];
      const field =
        column?.name ??
        names[index] ??
        (index === identifier?.index ? identifier.column : undefined);
      return {
        name: field,
        column,
        rule: rule(field, column),
        soundsDerived: soundsDerived(field ?? ''),
        isHint: isListed('hints', field) !== undefined,
        redirect: redirects[index],
      };
    });
    return {
      name: table ? { schema: table.schema, name: table.name } : name,
      table,
      isDefined,
      fields,
      dateIndex: names.findIndex((one) => DATE_COLUMN.test(one)),
      hasIdentifier: identifier !== undefined,
      readers: installations.find(({ readers }) => readers)?.readers,
    };
  }
}
