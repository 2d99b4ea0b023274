// `--database` on MariaDB, beside the server's own REPLACE(), which is the limit but breaks serialized values.
// With SRDB naming the srdb.cli.php of interconnectit/Search-Replace-DB, that is measured too.
import { ENGINES } from '../lab/databases.js';
import { median, print, scratch, timed, tryHttps } from './measure.js';

const POSTS = 50_000;
const ROUNDS = 3;
const BUILD = `
  CREATE TABLE wp_posts (ID bigint PRIMARY KEY, post_content longtext);
  CREATE TABLE wp_postmeta (meta_id bigint PRIMARY KEY, meta_key varchar(255), meta_value longtext);
  INSERT INTO wp_posts SELECT seq, CONCAT('<p>', REPEAT('low tide at noon ', 176), '</p>',
    IF(seq % 2, CONCAT('<img src="http://blog.test/', seq, '.jpg">'), '')) FROM seq_1_to_${POSTS};
  INSERT INTO wp_postmeta SELECT seq, 'layout',
    IF(seq % 10, seq, CONCAT('a:1:{s:4:"logo";s:', 21 + LENGTH(seq), ':"http://blog.test/', seq, '.jpg";}'))
    FROM seq_1_to_${POSTS * 10};`;
const COLUMNS = { wp_posts: 'post_content', wp_postmeta: 'meta_value' };
const inEach = (statement) =>
  Object.entries(COLUMNS)
    .map(([table, column]) => `${statement(table, column)} WHERE ${column} LIKE '%http://%';`)
    .join('');

export default async function database() {
  const server = await ENGINES.mariadb();
  let megabytes = 0;
  const ways = {
    'REPLACE()': ({ run }) =>
      run(
        inEach(
          (table, column) =>
            `UPDATE ${table} SET ${column} = REPLACE(${column}, 'http://', 'https://')`,
        ),
      ),
    async 'try-https'({ address }) {
      const flags = [
        '--database',
        address,
        '--undo-file',
        'undo.sql',
        '--offline',
        '--assume',
        'blog.test',
      ];
      megabytes = Math.max(megabytes, (await tryHttps(flags, scratch())).megabytes);
    },
    ...(process.env.SRDB && {
      'Search-Replace-DB': ({ name }) =>
        timed(
          'php',
          [
            process.env.SRDB,
            '-h127.0.0.1',
            `--port=${server.port}`,
            `-n${name}`,
            '-uroot',
            '--pass=',
            '-shttp://',
            '-rhttps://',
          ],
          scratch(),
        ),
    }),
  };
  const seconds = Object.fromEntries(Object.keys(ways).map((name) => [name, []]));
  try {
    for (let round = 0; round < ROUNDS; round++) {
      for (const [name, change] of Object.entries(ways)) {
        const made = await server.create();
        await made.run(BUILD);
        const started = performance.now();
        await change(made);
        seconds[name].push((performance.now() - started) / 1000);
        if ((await made.run(inEach((table) => `SELECT count(*) FROM ${table}`))) !== '0\n0\n')
          throw new Error(`${name} left some rows`);
        await made.run(`DROP DATABASE ${made.name}`);
      }
    }
  } finally {
    await server.stop();
  }
  for (const [name, times] of Object.entries(seconds)) {
    const figure = `${median(times).toFixed(1)} s, ${(median(times) / median(seconds['REPLACE()'])).toFixed(1)}×`;
    if (name === 'try-https') print(name, `${figure}, ${megabytes} MB`, '4×, 250 MB');
    else print(name, figure);
  }
}
