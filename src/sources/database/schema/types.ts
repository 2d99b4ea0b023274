// What each type of column can hold.
import type { ColumnType, Dialect } from './model.js';
import { isGroup, type Node, nameOf, wordOf } from './tokens.js';

const setOf = (list: string): ReadonlySet<string> => new Set(list.split(/\s+/));

const SCALARS =
  setOf(`tinyint smallint mediumint int integer bigint int2 int4 int8 serial smallserial bigserial decimal dec
  numeric fixed float float4 float8 double real money bit varbit bool boolean date time timetz timestamp timestamptz datetime
  year interval uuid inet inet4 inet6 cidr macaddr oid tsvector vector geometry geography point linestring polygon
  multipoint multilinestring multipolygon geometrycollection`);
const TEXTS = setOf(
  'text tinytext mediumtext longtext citext xml clob char character varchar nchar nvarchar national bpchar',
);
const BYTES = setOf('blob tinyblob mediumblob longblob binary varbinary bytea');
/** The capacities of MySQL's TEXT and BLOB types, in bytes. */
const SIZES: ReadonlyMap<string, number> = new Map(
  Object.entries({ tiny: 2 ** 8, '': 2 ** 16, medium: 2 ** 24 }).flatMap(([size, limit]) =>
    ['text', 'blob'].map((kind) => [size + kind, limit - 1] as const),
  ),
);

/** `nodes` are the tokens of the type alone, such as `character varying (20) [ ]`. */
export function typeOf(nodes: readonly Node[], dialect: Dialect): ColumnType {
  const first = nameOf(wordOf(nodes[1]) === '.' ? nodes[2] : nodes[0])?.toLowerCase() ?? '';
  const name = first === 'character' && wordOf(nodes[1]) === 'varying' ? 'varchar' : first;
  // SQLite stores any value in any column, and enforces no width.
  if (dialect === 'sqlite') return { holds: 'text', name };
  const width = Number(nameOf(nodes.find(isGroup)?.[0])) || undefined;
  if (/^int(?:eger|4)?$/.test(name) && !nodes.some((node) => wordOf(node) === 'unsigned'))
    return { holds: 'scalar', name, isSigned32: true };
  if (SCALARS.has(name)) return { holds: 'scalar', name };
  if (nodes.some((node) => wordOf(node) === '[' || wordOf(node) === 'array'))
    return { holds: TEXTS.has(name) ? 'list' : 'choice', name, width };
  if (name === 'json' || name === 'jsonb') return { holds: 'json', name };
  if (!TEXTS.has(name) && !BYTES.has(name)) return { holds: 'choice', name };
  const size = dialect === 'mysql' ? SIZES.get(name) : undefined;
  const holds = BYTES.has(name) ? 'bytes' : 'text';
  return {
    holds,
    name,
    width: size ?? width,
    countsBytes: size !== undefined || holds === 'bytes',
  };
}
