// Opens a live database with the right engine, and explains a failure to connect.
import { codeOf, messageOf, UsageError } from '../../../base/errors.js';
import { type Database, placeOf, type Server } from './database.js';
import type { Engine } from './engine.js';
import { connectMySql, mySqlLacksTls } from './mysql.js';
import { connectPostgres, postgresLacksTls } from './postgres.js';
import { connectSqlite } from './sqlite.js';

const SERVERS = {
  mysql: { open: connectMySql, lacksTls: mySqlLacksTls },
  postgres: { open: connectPostgres, lacksTls: postgresLacksTls },
};

/** Explanations by error code. The message adds the driver's own words after them. */
const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/^(?:ER_ACCESS_DENIED\w*|28P01)$/, 'the user or the password is wrong'],
  [/^(?:ER_DBACCESS_DENIED_ERROR|42501)$/, 'the user has no right to it'],
  [/^(?:ER_BAD_DB_ERROR|3D000)$/, 'there is no such database'],
  [/^(?:ECONNREFUSED|ENOENT|ETIMEDOUT|E\w+UNREACH)$/, 'no server answers there'],
  [/^(?:ENOTFOUND|EAI_AGAIN)$/, 'its host is not known'],
  [/SSL|TLS|CERT|SIGNATURE/, 'TLS failed'],
];

async function connectToServer(server: Server): Promise<Engine> {
  const { open, lacksTls } = SERVERS[server.dialect];
  const { mode } = server.tls;
  try {
    return await open(server, mode !== 'off' && !server.socket);
  } catch (error) {
    if (mode === 'prefer' && lacksTls(error)) return open(server, false);
    throw error;
  }
}

export async function connect(database: Database): Promise<Engine> {
  try {
    return await (database.dialect === 'sqlite'
      ? connectSqlite(database.path)
      : connectToServer(database));
  } catch (error) {
    if (error instanceof UsageError) throw error;
    const cause = CAUSES.find(([codes]) => codes.test(codeOf(error)))?.[1];
    const said = messageOf(error) || codeOf(error);
    throw new UsageError(
      `${database.name} cannot be opened: ${cause ? `${cause} (${said})` : said}. It was sought at ${placeOf(database)}`,
    );
  }
}
