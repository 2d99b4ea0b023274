// Real sites and a real CMS: six Debian packages, unpacked once. Set CORPUS to measure another folder.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { scratch } from './measure.js';

const PACKAGES = [
  'apache2-doc',
  'git-doc',
  'postgresql-doc-15',
  'python3.11-doc',
  'sqlite3-doc',
  'wordpress',
];

export function corpus() {
  const folder = process.env.CORPUS ?? join(tmpdir(), 'try-https-bench-corpus');
  if (existsSync(folder)) return folder;
  const cwd = scratch();
  execFileSync('apt-get', ['download', ...PACKAGES], { cwd, stdio: 'pipe' });
  const archives = readdirSync(cwd);
  mkdirSync(join(cwd, 'unpacked'));
  for (const archive of archives)
    execFileSync('dpkg-deb', ['--extract', archive, `unpacked/${archive.split('_')[0]}`], { cwd });
  renameSync(join(cwd, 'unpacked'), folder);
  return folder;
}

/** Every page of the corpus, or of the folder PAGES, that does more than redirect. */
export function realPages() {
  return readdirSync(process.env.PAGES ?? corpus(), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name.endsWith('.html'))
    .map((entry) => join(entry.parentPath, entry.name))
    .sort()
    .map((path) => ({ path, html: readFileSync(path, 'latin1') }))
    .filter(({ html }) => !/http-equiv=["']?refresh/i.test(html));
}
