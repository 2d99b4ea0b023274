// The memory of `--database` on MariaDB, as the places of URLs and the distinct URLs grow.
import { ENGINES } from '../lab/databases.js';
import { checkMoved, move, siteOf } from './database.js';
import { print } from './measure.js';

const CASES = [
  ['of 10,000 URLs at most', { distinct: 10_000 }, 'text', '250 MB'],
  ['each of another URL', {}, 'text', '250 MB'],
  ['each of another URL, as JSON', {}, 'json'],
];

export default async function databaseMemory() {
  const server = await ENGINES.mariadb();
  try {
    for (const [name, shape, format, aim] of CASES) {
      const peaks = [];
      for (const posts of [50_000, 500_000]) {
        const made = await server.create();
        await made.run(siteOf('mariadb', { posts, words: 10, ...shape }));
        peaks.push((await move(made, format)).megabytes);
        await checkMoved(made);
        await made.run(`DROP DATABASE ${made.name}`);
      }
      print(`75,000 and 750,000 places, ${name}`, `${peaks[0]} and ${peaks[1]} MB`, aim);
    }
  } finally {
    await server.stop();
  }
}
