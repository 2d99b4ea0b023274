// The database that a wp-config.php names. The file is read and never run, so only plain values are understood.
import { readFileSync } from 'node:fs';
import { UsageError } from '../../errors.js';
import { anyOf } from '../../regexp.js';
import type { Server } from '../engines/database.js';

export interface WpConfig {
  server: Server;
  prefix?: string;
  setsHttpAddress: boolean;
}

const TOKEN = anyOf(
  {
    comment: /\/\*[\s\S]*?\*\/|(?:\/\/|#).*/,
    string: /'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"/,
    word: /[$\w]+/,
    mark: /\?[?:]|[=!]=+|\S/,
  },
  'g',
);
/** With each string as `S`: a variable of the environment, and perhaps what stands in for it. */
const FROM_ENVIRONMENT = /^(?:(?:getenv|getenv_docker|env)\(S(?:,S)?\)|\$_(?:ENV|SERVER)\[S\])(?:\?[?:]S)?$/;

/** Nothing, if it is no string or PHP would fill something in. */
function stringOf(token: string): string | undefined {
  const inner = token.slice(1, -1);
  if (token.startsWith("'")) return inner.replace(/\\([\\'])/g, '$1');
  const plain = inner.replace(/\\[\\"$]/g, '');
  return token.startsWith('"') && !/\$[a-z_{]|\\[nrtvefxu\d]/i.test(plain)
    ? inner.replace(/\\([\\"$])/g, '$1')
    : undefined;
}

function evaluate(expression: readonly string[]): string | undefined {
  const shape = expression.map((token) => (stringOf(token) === undefined ? token : 'S')).join('');
  const strings = expression.flatMap((token) => stringOf(token) ?? []);
  if (/^S(?:\.S)*$/.test(shape)) return strings.join('');
  if (!FROM_ENVIRONMENT.test(shape)) return undefined;
  const [variable = '', otherwise] = strings;
  const secret = shape.startsWith('getenv_docker') && process.env[`${variable}_FILE`];
  return secret ? readFileSync(secret, 'utf8').replace(/[\r\n]+$/, '') : (process.env[variable] ?? otherwise);
}

/** Each expression that is given to a constant or to `$table_prefix`. */
function assignmentsIn(source: string): [name: string, expression: string[]][] {
  const tokens = (source.match(TOKEN) ?? []).filter((token) => !/^(?:\/[*/]|#)/.test(token));
  return tokens.flatMap((token, at): [string, string[]][] => {
    const statement = (): string[] => tokens.slice(at + 2, tokens.indexOf(';', at));
    if (token.toLowerCase() === 'define' && tokens[at + 1] === '(')
      return [[stringOf(tokens[at + 2] ?? '') ?? '', statement().slice(2, -1)]];
    const isSet = tokens[at + 1] === '=' && (token === '$table_prefix' || tokens[at - 1] === 'const');
    return isSet ? [[token, statement()]] : [];
  });
}

export function readWpConfig(source: string, file: string): WpConfig {
  const assignments = assignmentsIn(source);
  const expressionsOf = (name: string): string[][] =>
    assignments.flatMap(([one, value]) => (one === name ? [value] : []));
  const refusal = (cause: string): UsageError =>
    new UsageError(`${file} ${cause}. It is read and never run, so give --database a mysql:// URL`);
  const setting = (name: string): string | undefined => {
    const values = new Set(expressionsOf(name).map(evaluate));
    if (values.has(undefined)) throw refusal(`takes ${name} from code, or from a variable that is not set`);
    if (values.size > 1) throw refusal(`sets ${name} in more than one way`);
    return [...values][0];
  };
  const database = setting('DB_NAME');
  if (!database) throw refusal('does not set DB_NAME');
  // The forms of WordPress's own `parse_db_host`.
  const [, host, port, socket] = /^(?:p:)?(\[.*\]|[^:]*)(?::(\d+))?(?::(\/.*))?$/.exec(setting('DB_HOST') ?? '') ?? [];
  if (host === undefined) throw refusal('has a DB_HOST that is not HOST, HOST:PORT or HOST:SOCKET');
  const wantsTls = expressionsOf('MYSQL_CLIENT_FLAGS').some((flags) => flags.join('').includes('_SSL'));
  return {
    server: {
      dialect: 'mysql',
      host: host.replace(/^\[|\]$/g, '') || undefined,
      port: Number(port) || undefined,
      socket,
      user: setting('DB_USER'),
      password: setting('DB_PASSWORD'),
      database,
      tls: { mode: wantsTls ? 'require' : 'prefer' },
    },
    prefix: setting('$table_prefix'),
    setsHttpAddress: ['WP_HOME', 'WP_SITEURL'].flatMap(expressionsOf).some(([first = '']) => /^.http:/.test(first)),
  };
}
