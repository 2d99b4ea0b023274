// `npm run bench [-- NAME…]`. Needs ripgrep, curl, nginx with its echo module, wrk, MariaDB, PostgreSQL, sqlite3 and Chromium, and for the corpus Debian 12's apt-get.
import '../lab/loopback-only.cjs';
import { availableParallelism, cpus } from 'node:os';

const NAMES = [
  'scan',
  'scaling',
  'dump',
  'database',
  'database-memory',
  'probe',
  'probe-memory',
  'calibration',
  'audit',
  'audit-memory',
  'breaks',
  'migrate',
  'middleware',
];
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !NAMES.includes(name));
if (unknown) throw new Error(`there is no benchmark "${unknown}"; there are: ${NAMES.join(', ')}`);

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}`);
for (const name of asked.length > 0 ? asked : NAMES) {
  console.log(name);
  await (await import(`./${name}.js`)).default();
}
