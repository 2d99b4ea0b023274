// `wordpress/` finds the database that a wp-config.php names. The file's path goes in, and the
// server's address and login come out. The file is read and never run, so a setting counts only if
// PHP is sure to reach it, and nothing else could have set it.
//
// Start with `readWpConfig` below. `php.ts` splits the file into statements, and `effects.ts` works
// out what each of them does.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { UsageError } from '../../../base/errors.js';
import type { Server } from '../engines/database.js';
import { usualSocket } from '../engines/mysql.js';
import { type Effect, effectsOf, fromDocker, PREFIX } from './effects.js';
import { shapeOf, stringOf } from './php.js';

interface WpConfig {
  server: Server;
  setsHttpAddress: boolean;
  /** What could make the running site use another database all the same. */
  cautions: string[];
}

type Setting = Extract<Effect, { is: 'setting' }>;

/**
 * The shapes (see `shapeOf`) of code that reads an environment variable, perhaps with a default.
 */
const FROM_ENVIRONMENT =
  /^(?:getenv_docker\(S,S\)|getenv\(S\)(?:\?:S)?|\$_(?:env|server)\[S\](?:\?[?:]S)?)$/;
/** The forms of DB_HOST that WordPress's own `parse_db_host` accepts. */
const DB_HOST = /^(?:p:)?(\[.*\]|[^:]*)(?::(\d+))?(?::(\/.*))?$/;

const refusal = (file: string, cause: string): UsageError =>
  new UsageError(
    `${file} ${cause}. It is read and never run, so name the database yourself: --database 'mysql://USER@HOST:PORT/NAME?table-prefix=PREFIX', with the password in MYSQL_PWD`,
  );

class Settings {
  /** The environment variables that are not set in this process, so that a default was used. */
  readonly unset = new Set<string>();

  constructor(
    private readonly effects: readonly Effect[],
    private readonly file: string,
  ) {}

  all(name: string): Setting[] {
    return this.effects.filter(
      (effect): effect is Setting => effect.is === 'setting' && effect.name === name,
    );
  }

  valueOf(name: string): string | undefined {
    const settings = this.all(name);
    if (settings.some(({ isCertain }) => !isCertain))
      throw refusal(this.file, `sets ${name} under a condition, or within other code`);
    const doubt = this.doubtOver(name, settings);
    if (doubt) throw refusal(this.file, `has ${doubt} that could decide ${name}`);
    const values = new Set(settings.map(({ expression }) => this.evaluate(expression)));
    if (values.has(undefined))
      throw refusal(this.file, `takes ${name} from code, or from a variable that is not set`);
    if (values.size > 1) throw refusal(this.file, `sets ${name} in more than one way`);
    return [...values][0];
  }

  /**
   * Names any code that could have decided a setting without our seeing it. A constant keeps its
   * first value, so only earlier code matters. A variable has its last value when WordPress starts.
   */
  private doubtOver(name: string, settings: readonly Setting[]): string | undefined {
    const { effects } = this;
    const first = settings[0] ? effects.indexOf(settings[0]) : effects.length;
    const starts = effects.flatMap(({ is }, at) => (is === 'start' ? at : []));
    if (settings[0] && starts.some((at) => at < first)) return 'an include of wp-settings.php';
    const end = name === PREFIX || !settings[0] ? (starts.at(-1) ?? effects.length) : first;
    const doubts = effects.flatMap((effect, at) => {
      if (effect.is !== 'doubt') return [];
      const isOverruled =
        name === PREFIX && at < first && settings[0] && effect.what === 'an include';
      return effect.inFunction || (at < end && !isOverruled) ? effect.what : [];
    });
    return doubts[0];
  }

  private evaluate(expression: readonly string[]): string | undefined {
    const shape = shapeOf(expression);
    const strings = expression.flatMap((token) => stringOf(token) ?? []);
    if (/^S(?:\.S)*$/.test(shape)) return strings.join('');
    const [variable = '', otherwise] = strings;
    if (
      !FROM_ENVIRONMENT.test(shape) ||
      this.all(`${expression[0]?.slice(1)}[${variable}]`).length > 0
    )
      return undefined;
    const value = shape.startsWith('getenv_docker') ? fromDocker(variable) : process.env[variable];
    if (value === undefined) this.unset.add(variable);
    return shape.includes('?:') && (value === '' || value === '0')
      ? otherwise
      : (value ?? otherwise);
  }
}

/**
 * PHP takes `localhost` for a socket whatever the port is, and any other host for TCP whatever the
 * socket is.
 */
function placeOf(setting: string, file: string): Pick<Server, 'host' | 'port' | 'socket'> {
  const [, host, port, socket] = DB_HOST.exec(setting) ?? [];
  if (host === undefined)
    throw refusal(file, 'has a DB_HOST that is not HOST, HOST:PORT or HOST:SOCKET');
  const isLocal = /^(?:localhost)?$/i.test(host);
  if (isLocal && port && port !== '3306' && !socket && usualSocket())
    throw refusal(
      file,
      `has the port ${port} in DB_HOST, which PHP ignores for localhost in favour of a socket`,
    );
  return {
    host: host.replace(/^\[|\]$/g, '') || undefined,
    port: Number(port) || undefined,
    socket: isLocal ? (socket ?? usualSocket()) : undefined,
  };
}

/** `file` is the name by which messages refer to `path`. */
export function readWpConfig(path: string, file: string): WpConfig {
  const effects = effectsOf(readFileSync(path, 'utf8'), path);
  if (!effects) throw refusal(file, 'has a bracket, a block or a string that is not closed');
  const settings = new Settings(effects, file);
  const database = settings.valueOf('DB_NAME');
  if (!database) throw refusal(file, 'does not set DB_NAME');
  const wantsTls = settings
    .all('MYSQL_CLIENT_FLAGS')
    .some(({ expression }) => expression.join('').includes('_SSL'));
  const server: Server = {
    dialect: 'mysql',
    ...placeOf(settings.valueOf('DB_HOST') ?? '', file),
    user: settings.valueOf('DB_USER'),
    password: settings.valueOf('DB_PASSWORD'),
    database,
    prefix: settings.valueOf(PREFIX),
    tls: { mode: wantsTls ? 'require' : 'prefer' },
  };
  const cautions: string[] = [];
  if (settings.unset.size > 0)
    cautions.push(
      `${file} falls back on its defaults, since this environment lacks ${[...settings.unset].join(', ')}. If the web server's has them, the site may use another database`,
    );
  if (existsSync(join(dirname(path), 'wp-content/db.php')))
    cautions.push(
      `wp-content/db.php was not read. Such a file can send WordPress to another database than ${file} names`,
    );
  const addresses = [...settings.all('WP_HOME'), ...settings.all('WP_SITEURL')];
  return {
    server,
    cautions,
    setsHttpAddress: addresses.some(({ expression }) => /^.http:/.test(expression[0] ?? '')),
  };
}
