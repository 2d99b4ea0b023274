// Follows SQL tokens far enough to say which table and column a string belongs to.
import { detached } from '../../rules/names.js';

export interface Column {
  table: string;
  column?: string;
  /** Under a unique key, where an upgraded value could collide with another row. */
  isKey: boolean;
  /** The most characters that the column holds. */
  width?: number;
}

interface Table {
  columns: string[];
  keys: Set<string>;
  /** The columns that find one row: the primary key, or else the first unique one. */
  rowKey?: string[];
  widths: Map<string, number>;
}

const CONSTRAINT = /^(?:primary|unique|key|index|constraint|foreign|fulltext|spatial|check)$/;
const CONDITION = /^(?:where|having|when|like|regexp|rlike|replace|regexp_replace|instr|locate)$/;
/** Where `guid` stands among the columns of WordPress's posts table, for dumps that name none. */
const GUID_INDEX = 18;

export class SqlStatements {
  /** The latest token. */
  previous = '';
  isCopying = false;
  isCondition = false;
  /** From the first `SET NAMES`, and each database that `USE` names. */
  characterSet?: string;
  readonly databases = new Set<string>();

  private readonly tables = new Map<string, Table>();
  private verb = '';
  private table = '';
  private listed: string[] = [];
  /** The tokens of the current line of a `CREATE TABLE`. Quoted names start with a backtick. */
  private definition: string[] = [];
  private inPrimaryKey = false;
  private inValues = false;
  private depth = 0;

  /** Whether a double-quoted token here is a MySQL string, and not a name. */
  get expectsValue(): boolean {
    return this.isCondition || this.previous === '=';
  }

  /** Whether a bracket here opens a row. */
  get expectsRow(): boolean {
    return this.inValues && this.depth === 0;
  }

  /** By table. */
  get rowKeys(): Record<string, string[]> {
    return Object.fromEntries([...this.tables].flatMap(([name, { rowKey }]) => (rowKey ? [[name, rowKey]] : [])));
  }

  columnAt(index: number): Column {
    const known = this.tables.get(this.table);
    const columns = this.listed.length > 0 ? this.listed : known?.columns;
    const column = columns?.[index] ?? (index === GUID_INDEX && /posts$/i.test(this.table) ? 'guid' : undefined);
    const key = column?.toLowerCase() ?? '';
    return { table: this.table, column, isKey: known?.keys.has(key) ?? false, width: known?.widths.get(key) };
  }

  push(token: string, quoted = false): void {
    const mark = quoted ? '' : token;
    if (mark === ';') this.endStatement();
    else this.follow(token, quoted);
    if (mark === '(') this.depth++;
    if (mark === ')' && this.depth > 0) this.depth--;
    this.previous = token;
  }

  endCopy(): void {
    this.isCopying = false;
    this.listed = [];
  }

  private follow(token: string, quoted: boolean): void {
    const word = quoted ? '' : token.toLowerCase();
    const isName = quoted || /^[a-z_]/.test(word);
    if (this.previous.toLowerCase() === 'names' && /^\w+$/.test(token)) this.characterSet ??= detached(token);
    if (this.verb === 'use') this.databases.add(detached(token));
    // phpMyAdmin and pg_dump add the keys after the rows.
    if (this.verb === 'alter' && word === 'add') this.verb = 'added';
    else if (this.verb === 'added') this.added(token, word);
    else if (!this.verb) {
      if (isName) this.verb = word || 'other';
    } else if (this.verb === 'create' && this.depth === 0 && word === 'table') this.verb = 'table';
    else if (this.verb === 'table' && this.depth > 0) this.define(quoted ? `\`${token}` : token);
    else if (this.inValues) {
      // `ON DUPLICATE KEY UPDATE`
      this.inValues = !isName;
    } else if (word === 'values' || word === 'value') this.inValues = this.verb === 'insert' || this.verb === 'replace';
    else if (CONDITION.test(word)) this.isCondition = true;
    else if (this.verb === 'copy' && /^(?:from|stdin)$/.test(word)) return;
    else if (isName && this.depth > 0) this.listed.push(detached(token));
    else if (isName) this.name(token);
  }

  /** The last name before the bracket is the table's: `INSERT IGNORE INTO blog.posts (`. */
  private name(token: string): void {
    this.table = detached(token);
    if (this.verb === 'table') this.tables.set(this.table, { columns: [], keys: new Set(), widths: new Map() });
  }

  private added(token: string, word: string): void {
    const table = this.tables.get(this.table);
    if (word === 'primary' && table) [table.rowKey, this.inPrimaryKey] = [[], true];
    else if (word === ')' && this.depth === 1) this.inPrimaryKey = false;
    else if (this.inPrimaryKey && this.depth === 1 && table?.columns.includes(token.toLowerCase()))
      table.rowKey?.push(detached(token.toLowerCase()));
  }

  private define(token: string): void {
    if (this.depth > 1 || (token !== ',' && token !== ')')) {
      this.definition.push(token);
      return;
    }
    const words = this.definition.map((word) => detached(word.toLowerCase()));
    const bare = words.map((word) => word.replace(/^`/, ''));
    const [first = '', type, , width] = words;
    const table = this.tables.get(this.table);
    const isUnique = words.includes('unique') || words.includes('primary');
    if (CONSTRAINT.test(first)) {
      const names = isUnique ? bare.slice(bare.indexOf('(')).filter((name) => table?.columns.includes(name)) : [];
      for (const name of names) table?.keys.add(name);
      if (table && names.length > 0 && (words.includes('primary') || !table.rowKey)) table.rowKey = names;
    } else if (bare[0]) {
      table?.columns.push(bare[0]);
      if (isUnique) table?.keys.add(bare[0]);
      if (table && (words.includes('primary') || (!table.rowKey && (isUnique || type === 'serial'))))
        table.rowKey = [bare[0]];
      if (type === 'varchar' || type === 'char') table?.widths.set(bare[0], Number(width));
    }
    this.definition = [];
    // The table's options follow, and none of them is its name.
    if (token === ')') this.verb = 'options';
  }

  private endStatement(): void {
    this.isCopying = this.verb === 'copy' && this.previous.toLowerCase() === 'stdin';
    if (!this.isCopying) this.listed = [];
    [this.verb, this.definition, this.inValues, this.isCondition, this.depth] = ['', [], false, false, 0];
  }
}
