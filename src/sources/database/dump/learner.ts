// The first pass over a dump, which collects all its definitions, wherever they stand.
import { decodeIn } from '../../../text/extract/core/layer.js';
import { Definitions } from '../schema/definitions.js';
import type { Dialect, Schema } from '../schema/model.js';
import { Statements } from './statements.js';
import { walk } from './walker.js';

/**
 * sqlite3 defines a virtual table by a row of this table, with the statement in its last column.
 */
const CATALOGUE = /^sqlite_(?:schema|master)$/;

export class SchemaLearner {
  private readonly statements: Statements;

  constructor(
    private readonly dialect: Dialect,
    private readonly definitions = new Definitions(dialect),
  ) {
    this.statements = new Statements(dialect, (tokens, schema) => definitions.take(tokens, schema));
  }

  /** Returns how many characters were read. The rest must be passed again with the next piece. */
  read(text: string, isLast = true): number {
    return walk(text, isLast, this.statements, {
      wants: ({ table }) => CATALOGUE.test(table.name),
      row: (values) => {
        const { start = 0, end = 0, escapes } = values.at(-1) ?? {};
        new SchemaLearner(this.dialect, this.definitions).read(
          decodeIn(escapes && { escapes }, text.slice(start, end)),
        );
      },
    });
  }

  finish(): Schema {
    return this.definitions.finish();
  }
}

/** Each of `statements` is read separately, so none needs a closing delimiter. */
export function schemaOf(statements: readonly string[], dialect: Dialect): Schema {
  const learner = new SchemaLearner(dialect);
  for (const text of statements) learner.read(text);
  return learner.finish();
}
