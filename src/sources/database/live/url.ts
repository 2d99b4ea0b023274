// Parses a database's URL into one list of parameters. No message repeats the URL, since any part
// of a mistyped one may be the password.
import { UsageError } from '../../../base/errors.js';
import type { Server } from '../engines/database.js';

export const PASSWORD_VARIABLES = { mysql: 'MYSQL_PWD', postgres: 'PGPASSWORD' } as const;

/**
 * Clients and frameworks put these in their URLs. They say nothing about where the server is, or
 * how to trust it.
 */
const IGNORED_PARAMETERS = new RegExp(
  `^(?:${[
    'charset|(?:client_)?encoding|serverversion|(?:fallback_)?application_?name',
    String.raw`connect_?timeout|socket_timeout|tcp_user_timeout|keepalives\w*|reconnect|sslcompression`,
    String.raw`pool\w*|connection_limit|statement_cache_size|prepared_statements|pgbouncer|supa|uselibpqcompat`,
  ].join('|')})$`,
);
/** Unlike a web address, a database's URL may have a user or a port but no host. */
const FORM =
  /^\w+:\/\/(?:([^:/?#]*)(?::([^/?#]*))?@)?(\[[^\]]*\]|[^:/?#@]*)(?::(\d*))?(?:\/([^?#@]*))?(?:\?([^#@]*))?$/;
const SEVERAL_HOSTS = /^\w+:\/\/(?:[^/]*@)?[^/@?]*,[^@]*$/;

export const severalHosts = (): UsageError =>
  new UsageError(
    '--database takes one server, and several hosts are named. Name the one that takes writes',
  );

export class Parameters extends Map<string, string> {
  /**
   * Returns the first value among these keys, and removes them all so that `refuseRest` does not
   * reject them.
   */
  take = (...keys: string[]): string | undefined => {
    const values = keys.map((key) => this.get(key));
    for (const key of keys) this.delete(key);
    return values.find(Boolean);
  };

  takePort(): number | undefined {
    const port = this.take('port');
    if (port === undefined) return undefined;
    if (/^\d+$/.test(port) && Number(port) > 0 && Number(port) < 65536) return Number(port);
    throw new UsageError('the port for --database is not a number from 1 to 65535');
  }

  /** Takes a parameter, and throws unless its value is one of `known`. */
  takeChoice(key: string, known: readonly string[]): string | undefined {
    const value = this.take(key);
    if (value === undefined || known.includes(value)) return value;
    throw new UsageError(
      `${key}=${value} is not supported for --database. It may be ${known.join(', ')}`,
    );
  }

  refuseRest(): void {
    const unknown = [...this.keys()].find((key) => !IGNORED_PARAMETERS.test(key));
    if (unknown)
      throw new UsageError(`--database was given the parameter ${unknown}, which is not supported`);
  }
}

/** The parts before the question mark become `user`, `password`, `host`, `port` and `dbname`. */
export function parametersOf(url: string, dialect: Server['dialect']): Parameters {
  if (SEVERAL_HOSTS.test(url)) throw severalHosts();
  const malformed = new UsageError(
    `the URL of --database is not of the form ${dialect}://USER:PASSWORD@HOST:PORT/DATABASE. Percent-encode any / ? # or % in the password, or give it in ${PASSWORD_VARIABLES[dialect]}`,
  );
  const decoded = (part: string): string => {
    try {
      return decodeURIComponent(part);
    } catch {
      throw malformed;
    }
  };
  const [whole, user, password, host, port, dbname, query = ''] = FORM.exec(url) ?? [];
  if (!whole) throw malformed;
  const parameters = new Parameters();
  for (const [key, value] of Object.entries({
    user,
    password,
    host: host?.replace(/^\[|\]$/g, ''),
    port,
    dbname,
  }))
    if (value) parameters.set(key, decoded(value));
  // libpq keeps a plus sign, which `URLSearchParams` would turn into a space.
  const pairs = dialect === 'postgres' ? query.replaceAll('+', '%2B') : query;
  for (const [key, value] of new URLSearchParams(pairs))
    parameters.set(key.toLowerCase().replaceAll('-', '_'), value);
  return parameters;
}
