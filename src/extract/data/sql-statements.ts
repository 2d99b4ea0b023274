// Follows SQL tokens far enough to say which table and column a string belongs to.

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
  widths: Map<string, number>;
}

const CONSTRAINT = /^(?:primary|unique|key|index|constraint|foreign|fulltext|spatial|check)$/;
const CONDITION = /^(?:where|having|when|like|regexp|rlike|replace|regexp_replace|instr|locate)$/;
/** Where `guid` stands among the columns of WordPress's posts table, for dumps that name none. */
const GUID_INDEX = 18;

/** Copies a name, since a slice would keep the whole piece of the dump in memory. */
const detached = (name: string): string => [...name].join('');

export class SqlStatements {
  /** The latest token. */
  previous = '';
  isCopying = false;
  isCondition = false;

  private readonly tables = new Map<string, Table>();
  private verb = '';
  private table = '';
  private listed: string[] = [];
  /** The tokens of the current line of a `CREATE TABLE`. Quoted names start with a backtick. */
  private definition: string[] = [];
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
    if (!this.verb) {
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
      if (isUnique) for (const name of bare.slice(bare.indexOf('('))) table?.keys.add(name);
    } else if (bare[0]) {
      table?.columns.push(bare[0]);
      if (isUnique) table?.keys.add(bare[0]);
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
