// Follows the tokens of a dump far enough to know where each statement ends, and whose rows come
// next.
import { detached } from '../../../text/rules/names.js';
import type { Session } from '../row.js';
import type { Dialect, TableName } from '../schema/model.js';
import {
  isGroup,
  nameOf,
  splitAtCommas,
  type Token,
  tableNameAt,
  treeOf,
  wordOf,
} from '../schema/tokens.js';
import type { Syntax } from './lexer.js';

export interface Target {
  table: TableName;
  /** The columns that the statement names. */
  listed: string[];
}

type State =
  | { name: 'statement' }
  /** In a trigger or a routine, a semicolon inside a block ends nothing. */
  | { name: 'routine'; blocks: number }
  /** After `VALUES`, where each bracket is a row. */
  | { name: 'rows'; target: Target }
  /** After `COPY … FROM stdin;`, where each line is a row. */
  | { name: 'copy'; target: Target };

const ROUTINE = /^(?:trigger|function|procedure|event)$/;
const CONDITION = /^(?:where|having|when|like|regexp|rlike|replace|regexp_replace|instr|locate)$/;
/** `END IF`, `END LOOP` and the like close a block whose start was not counted. */
const UNCOUNTED = /^(?:if|loop|while|repeat|for)$/;
const BEFORE_TABLE =
  /^(?:insert|replace|into|ignore|or|abort|fail|rollback|delayed|low_priority|high_priority|copy)$/;
/** Tokens past this limit are dropped, since no definition is that long. */
const MOST_TOKENS = 200_000;

export class Statements implements Syntax {
  state: State = { name: 'statement' };
  delimiter = ';';
  session: Session = {};
  /** Whether the strings that come next are compared or searched for, as after `WHERE`. */
  isCondition = false;
  /** The databases that `USE` or `\connect` has named. */
  readonly databases = new Set<string>();
  private tokens: Token[] = [];
  private depth = 0;
  private schema?: string;

  constructor(
    readonly dialect: Dialect,
    private readonly onStatement?: (tokens: readonly Token[], schema: string | undefined) => void,
  ) {}

  get isAtStart(): boolean {
    return this.tokens.length === 0;
  }

  /** Whether a double-quoted token here is a MySQL string, and not a name. */
  get expectsValue(): boolean {
    return this.dialect === 'mysql' && (this.isCondition || wordOf(this.tokens.at(-1)) === '=');
  }

  /** Whether the current statement defines what a table's rows may hold. */
  get isDefinition(): boolean {
    const words = this.tokens.slice(0, 4).map(wordOf).join(' ');
    return /^(?:create|alter) (?:\w+ ){0,2}(?:table|type|domain|index)\b/.test(words);
  }

  push(token: Token): void {
    const word = wordOf(token);
    const verb = wordOf(this.tokens[0]);
    const { state } = this;
    if (state.name === 'routine') state.blocks += this.blocksOpenedBy(word);
    // A word after the rows, as in `ON DUPLICATE KEY UPDATE`, ends the list of rows.
    else if (state.name === 'rows' && token.type === 'word') this.state = { name: 'statement' };
    else if (state.name === 'rows') return;
    else if (this.depth > 0 || token.type !== 'word')
      this.depth += word === '(' ? 1 : word === ')' ? -1 : 0;
    else if (verb === 'create' && ROUTINE.test(word) && !this.isDefinition)
      this.state = { name: 'routine', blocks: 0 };
    else if ((verb === 'insert' || verb === 'replace') && /^values?$/.test(word))
      this.startRows('rows');
    if (verb && token.type === 'word' && CONDITION.test(word)) this.isCondition = true;
    if (this.tokens.length < MOST_TOKENS) this.tokens.push(token);
  }

  /** Called at each delimiter, and with `isLast` at the end of the dump. */
  end(isLast = false): void {
    const { state, tokens } = this;
    // PostgreSQL's rules list their statements in brackets.
    const isInside =
      state.name === 'routine' ? state.blocks > 0 : this.depth > 0 && wordOf(tokens[1]) === 'rule';
    if (isInside && this.delimiter === ';' && !isLast) {
      tokens.push({ type: 'mark', text: ';' });
      return;
    }
    this.state = { name: 'statement' };
    const verb = wordOf(tokens[0]);
    if (verb === 'copy' && wordOf(tokens.at(-1)) === 'stdin') this.startRows('copy');
    else if (verb === 'use') this.use(nameOf(tokens[1]) ?? '');
    else if (verb === 'set')
      for (const setting of splitAtCommas(tokens.slice(1))) this.set(setting as Token[]);
    else this.onStatement?.(tokens, this.schema);
    this.tokens = [];
    this.depth = 0;
    this.isCondition = false;
  }

  endCopy(): void {
    this.state = { name: 'statement' };
  }

  /** Handles a line that is meant for the client, such as `DELIMITER $$` or `\connect blog`. */
  command(line: string): void {
    const [name = '', argument = ''] = line.trim().split(/\s+/);
    if (name.toLowerCase() === 'delimiter') this.delimiter = detached(argument) || ';';
    else if (name === '\\connect' || name === '\\c')
      this.databases.add(detached(line.slice(name.length).trim()));
  }

  private use(database: string): void {
    this.schema = detached(database);
    this.databases.add(this.schema);
  }

  private set(tokens: readonly Token[]): void {
    const [name = '', ...rest] = tokens
      .filter((token) => !/^(?:@|\.|=|to|session)$/.test(wordOf(token)))
      .map(({ text }) => text);
    const value = detached(rest[0] ?? '');
    // A user variable has a single `@`, and is no setting. Dumps save settings in such variables,
    // and restore them from there at the end.
    if (wordOf(tokens[0]) === '@' && wordOf(tokens[1]) !== '@') return;
    const isVariable = tokens.slice(2).some((token) => wordOf(token) === '@');
    if (/^(?:names|client_encoding)$/i.test(name) && /^[\w-]+$/.test(value))
      this.session = { ...this.session, characterSet: value };
    else if (/^time_zone$/i.test(name))
      this.session = { ...this.session, timeZone: isVariable ? undefined : value };
    else if (name === 'search_path') this.schema = value || undefined;
  }

  private blocksOpenedBy(word: string): number {
    const previous = wordOf(this.tokens.at(-1));
    if (previous === '.') return 0;
    if (previous === 'end') return UNCOUNTED.test(word) ? 1 : 0;
    return word === 'begin' || word === 'case' ? 1 : word === 'end' ? -1 : 0;
  }

  private startRows(name: 'rows' | 'copy'): void {
    const nodes = treeOf(this.tokens) ?? [];
    const from = nodes.findIndex((node) => !BEFORE_TABLE.test(wordOf(node)));
    const [table, after] = tableNameAt(nodes, from, this.schema);
    const columns = nodes[after];
    const listed = isGroup(columns)
      ? splitAtCommas(columns).map((item) => nameOf(item.at(-1)) ?? '')
      : [];
    if (table) this.state = { name, target: { table, listed } };
  }
}
