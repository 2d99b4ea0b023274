// The database engines, for the tests of one file.
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { afterAll } from 'vitest';
import { ENGINES, MYSQL, POSTGRES } from '../../lab/databases.js';
import { need } from './programs.js';

export const hasMariaDb = Boolean(need('mariadbd', 'mariadb-server'));
export const hasEngines =
  hasMariaDb && need([`${POSTGRES}/initdb`], 'postgresql') && need('sqlite3', 'sqlite3');
export const hasPooler = hasEngines && need('pgbouncer', 'pgbouncer');

function needMySql() {
  if (existsSync(`${MYSQL}/mysqld`)) return true;
  const advice = `MySQL is missing; run: micromamba create -p ${dirname(MYSQL)} -c conda-forge mysql-server mysql-client`;
  if (process.env.CI) throw new Error(advice);
  process.stderr.write(`Skipping some tests: ${advice}\n`);
  return false;
}

export const hasMySql = needMySql();
/** The servers that speak MySQL's dialect. */
export const MYSQL_FAMILY = hasMySql ? ['mariadb', 'mysql'] : ['mariadb'];
export const ALL_ENGINES = [...MYSQL_FAMILY, 'postgres', 'sqlite'];

const started = new Map();
afterAll(() => Promise.all([...started.values()].map(async (engine) => (await engine).stop())));

/** Starts it on first use. */
export function engine(name) {
  if (!started.has(name)) started.set(name, ENGINES[name]());
  return started.get(name);
}

export async function databaseWith(name, statements) {
  const database = await (await engine(name)).create();
  await database.run(statements);
  return database;
}
