// The three database engines, for the tests of one file.
import { afterAll } from 'vitest';
import { ENGINES, POSTGRES } from '../../lab/databases.js';
import { need } from './programs.js';

export const hasMariaDb = Boolean(need('mariadbd', 'mariadb-server'));
export const hasEngines = hasMariaDb && need([`${POSTGRES}/initdb`], 'postgresql') && need('sqlite3', 'sqlite3');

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
