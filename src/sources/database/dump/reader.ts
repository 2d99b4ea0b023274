// The second pass over a dump: its URLs, with each row judged by the schema.
import { readComment } from '../../../text/extract/core/comments.js';
import type { Passage, Reader } from '../../../text/extract/core/passage.js';
import { readProse } from '../../../text/extract/core/prose.js';
import { derivationsOf } from '../../../text/rewrite/edits.js';
import { countUndecoded, type DatabaseFacts } from '../facts.js';
import { Layouts } from '../layouts.js';
import { digestsIn } from '../neighbours.js';
import { type AddressSetting, readRow, siteSettingIn } from '../rows.js';
import type { Schema } from '../schema/model.js';
import { type DigestTables, noteDigests } from '../shared-digests.js';
import { dialectOf } from './dialect.js';
import { schemaOf } from './learner.js';
import { Statements } from './statements.js';
import { walk } from './walker.js';

const IN_DEFINITION = { hold: 'constraint', by: 'the definition that it stands in' } as const;

export class SqlReader {
  private readonly settings: AddressSetting[] = [];
  private readonly undefinedTables = new Set<string>();
  private readonly undecoded: DatabaseFacts['undecoded'] = new Map();
  private readonly digests: DigestTables = new Map();
  private readonly renewed = new Set<number | undefined>();
  private isCutShort = false;
  private readonly statements: Statements;
  private readonly layouts: Layouts;

  constructor(schema: Schema) {
    this.statements = new Statements(schema.dialect);
    this.layouts = new Layouts(schema);
  }

  /** The facts about everything that has been read so far. */
  get facts(): DatabaseFacts {
    return {
      schema: this.layouts.schema,
      databases: [...this.statements.databases],
      undefinedTables: [...this.undefinedTables],
      settings: this.settings,
      undecoded: this.undecoded,
      digestTables: new Map([...this.digests].filter(([digest]) => this.renewed.has(digest))),
      isCutShort: this.isCutShort,
    };
  }

  /**
   * Returns how many characters were read. Unless `isLast`, a token that may continue in the next
   * piece is left unread.
   */
  read(source: Passage, isLast = true): number {
    const passage = source.asStored();
    const taken = walk(passage.text, isLast, this.statements, {
      wants: () => true,
      row: (values, { table, listed }) => {
        const row = {
          layout: this.layouts.of(table, listed, values.length),
          values,
          session: this.statements.session,
        };
        if (!row.layout.isDefined) this.undefinedTables.add(row.layout.name.name);
        noteDigests(this.digests, digestsIn(passage, row), row.layout.name.name);
        const setting = siteSettingIn(passage, row);
        if (setting) this.settings.push(setting);
        countUndecoded(this.undecoded, readRow(passage, row));
      },
      unclosed: () => {
        this.isCutShort = true;
      },
      string: ({ start, end, escapes }) => {
        if (passage.hasHit(start, end))
          this.readString(passage.slice(start, end).unescape(escapes));
      },
      comment({ start, end }) {
        if (passage.hasHit(start, end)) readComment(passage.slice(start, end));
      },
      other({ start, end }) {
        if (passage.hasHit(start, end)) readProse(passage.slice(start, end), 'literal', 'string');
      },
    });
    for (const { digest } of passage.scope.occurrences.flatMap(derivationsOf))
      this.renewed.add(digest);
    return taken;
  }

  private readString(value: Passage): void {
    const { isCondition, isDefinition } = this.statements;
    const string = value.with({
      content: false,
      hasBase64: false,
      dependent: isDefinition ? IN_DEFINITION : undefined,
    });
    if (isCondition && !isDefinition) readProse(string, 'identifier', 'comparison');
    else readProse(string, 'literal', 'string');
  }
}

/** Makes both passes over a dump that is all in memory. */
export const readSql: Reader = (passage) => {
  new SqlReader(schemaOf([passage.text], dialectOf(passage.text))).read(passage);
};
