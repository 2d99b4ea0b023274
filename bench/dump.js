import { appendFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { words } from '../lab/replies.js';
import { print, scratch, tryHttps, UNGUARDED } from './measure.js';

const TEXT = words('post', 400);

function row(id) {
  const image = `http://blog.test/uploads/${id}.jpg`;
  const settings = `a:1:{s:4:\\"logo\\";s:${image.length}:\\"${image}\\";}`;
  return `(${id},'<p>It\\'s café ${TEXT}</p><img src=\\"${image}\\">\\n<p>${TEXT}</p>','${settings}','http://blog.test/?p=${id}')`;
}

export default async function dump() {
  const cwd = scratch();
  const path = join(cwd, 'dump.sql');
  appendFileSync(
    path,
    'CREATE TABLE wp_posts (ID bigint, post_content longtext, settings longtext, guid varchar(255));\n',
  );
  for (let id = 0; statSync(path).size < 1e9; id += 250) {
    appendFileSync(
      path,
      `INSERT INTO wp_posts VALUES ${Array.from({ length: 250 }, (_, index) => row(id + index))};\n`,
    );
  }
  const { seconds, megabytes, summary } = await tryHttps(
    ['.', '--offline', '--assume', 'blog.test'],
    cwd,
    UNGUARDED,
  );
  rmSync(path);
  print(
    `fix a 1 GB dump: ${summary.rewritten} of ${summary.findings} rewritten`,
    `${megabytes} MB (${seconds.toFixed(0)} s)`,
    '500 MB',
  );
}
