// `--database` on each engine, beside the server's own REPLACE(), which is the limit but breaks serialized values.
// ENGINE names one engine alone. With SRDB naming the srdb.cli.php of interconnectit/Search-Replace-DB, that is measured too.
import { ENGINES } from '../lab/databases.js';
import { median, print, scratch, timed, tryHttps } from './measure.js';

const POSTS = 50_000;
const ROUNDS = 3;
const COLUMNS = { wp_posts: 'post_content', wp_postmeta: 'meta_value' };

/** A site of so many posts and ten times as many settings. There are one and a half findings for each post. */
export function siteOf(engine, { posts, words = 176, distinct = posts * 10 }) {
  const numbers = (count) =>
    engine === 'mariadb'
      ? `seq_1_to_${count}`
      : `(SELECT ${engine === 'sqlite' ? 'value' : 'generate_series'} AS seq FROM generate_series(1, ${count})) AS numbers`;
  const text = engine === 'mariadb' ? 'longtext' : 'text';
  const number = `CAST(seq % ${distinct} AS ${engine === 'mariadb' ? 'char' : 'text'})`;
  return `${engine === 'mariadb' ? "SET sql_mode = 'PIPES_AS_CONCAT';" : ''}
  CREATE TABLE wp_posts (ID ${engine === 'sqlite' ? 'integer' : 'bigint'} PRIMARY KEY, post_content ${text});
  CREATE TABLE wp_postmeta (meta_id ${engine === 'sqlite' ? 'integer' : 'bigint'} PRIMARY KEY, meta_key varchar(255), meta_value ${text});
  INSERT INTO wp_posts SELECT seq, '<p>${'low tide at noon '.repeat(words)}</p>' ||
    CASE seq % 2 WHEN 1 THEN '<img src="http://blog.test/' || ${number} || '.jpg">' ELSE '' END FROM ${numbers(posts)};
  INSERT INTO wp_postmeta SELECT seq, 'layout', CASE seq % 10 WHEN 0
    THEN 'a:1:{s:4:"logo";s:' || (21 + LENGTH(${number})) || ':"http://blog.test/' || ${number} || '.jpg";}'
    ELSE ${number} END FROM ${numbers(posts * 10)};`;
}

const inEach = (statement) =>
  Object.entries(COLUMNS)
    .map(([table, column]) => `${statement(table, column)} WHERE ${column} LIKE '%http://%';`)
    .join('');

export const move = ({ address }, format = 'text') =>
  tryHttps(
    [
      '--database',
      address,
      '--undo-file',
      'undo.sql',
      '--offline',
      '--assume',
      'blog.test',
      '--format',
      format,
    ],
    scratch(),
  );

export async function checkMoved({ run }) {
  if ((await run(inEach((table) => `SELECT count(*) FROM ${table}`))) !== '0\n0\n')
    throw new Error('some rows were left');
}

async function measure(engine) {
  const server = await ENGINES[engine]();
  const login = (name) => [
    '-h127.0.0.1',
    `--port=${server.port}`,
    `-n${name}`,
    '-uroot',
    '--pass=',
  ];
  const ways = {
    'REPLACE()': ({ run }) =>
      run(
        inEach(
          (table, column) =>
            `UPDATE ${table} SET ${column} = REPLACE(${column}, 'http://', 'https://')`,
        ),
      ),
    'try-https': move,
    ...(process.env.SRDB &&
      engine === 'mariadb' && {
        'Search-Replace-DB': ({ name }) =>
          timed('php', [process.env.SRDB, ...login(name), '-shttp://', '-rhttps://'], scratch()),
      }),
  };
  const seconds = Object.fromEntries(Object.keys(ways).map((name) => [name, []]));
  try {
    for (let round = 0; round < ROUNDS; round++) {
      for (const [name, change] of Object.entries(ways)) {
        const made = await server.create();
        await made.run(siteOf(engine, { posts: POSTS }));
        const started = performance.now();
        await change(made);
        seconds[name].push((performance.now() - started) / 1000);
        await checkMoved(made);
        await made.run('DROP TABLE wp_posts; DROP TABLE wp_postmeta;');
      }
    }
  } finally {
    await server.stop();
  }
  for (const [name, times] of Object.entries(seconds)) {
    const figure = `${median(times).toFixed(1)} s, ${(median(times) / median(seconds['REPLACE()'])).toFixed(1)}×`;
    print(
      `${engine}: ${name}`,
      figure,
      name === 'try-https' && engine === 'mariadb' ? '4×' : undefined,
    );
  }
}

export default async function database() {
  for (const engine of process.env.ENGINE
    ? [process.env.ENGINE]
    : ['mariadb', 'postgres', 'sqlite'])
    await measure(engine);
}
