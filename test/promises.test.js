// Each folder under fixtures/ that is named for a release holds what that release's own build wrote. Never edit one.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { Queue } from 'bullmq';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { routes, send } from '../lab/replies.js';
import { createCollector } from '../src/collector.js';
import { ALL_ENGINES, databaseWith, hasEngines } from './support/engines.js';
import { contentsOf, folderWith, read } from './support/folders.js';
import { listen, networkOf } from './support/network.js';
import { cli, cliReport, ROOT, run } from './support/programs.js';
import { redisServer, startRedis } from './support/redis.js';
import { html, pathsAsked } from './support/sites.js';

const folderOf = (release) => join(ROOT, `test/fixtures/release-${release}`);
/** With the port that the lab had when its crawl journal was written. */
const RELEASES = [
  ['0.1.0', 35729],
  ['5d5f5b0', 41605],
  ['1986411', 42591],
];

function copyOf(folder) {
  const cwd = folderWith();
  cpSync(folder, cwd, { recursive: true });
  return cwd;
}

it('no export, type, field, command, flag or setting of a release has gone', async () => {
  const { stdout, stderr } = await run(process.execPath, ['scripts/surface.js'], { cwd: ROOT });
  const today = new Set(stdout.split('\n'));
  const gone = RELEASES.flatMap(([release]) =>
    read(folderOf(release), 'surface.txt').split('\n'),
  ).filter((line) => !today.has(line));
  expect({ gone, stderr }).toEqual({ gone: [], stderr: '' });
});

describe.each(RELEASES)('what release %s stored', (release, labPort) => {
  const RELEASE = folderOf(release);
  const copyOfProject = () => copyOf(join(RELEASE, 'project'));

  it('a configuration with every key still applies', async () => {
    const { code, stdout, stderr } = await cli(['--dry-run'], copyOfProject());
    const { findings } = JSON.parse(stdout);
    expect([code, stderr]).toEqual([0, '']);
    expect(findings.filter(({ file }) => file.includes('drafts'))).toEqual([]);
    expect(new Set(findings.map(({ reason }) => reason))).toEqual(
      new Set(['offline', 'allowed', 'literal']),
    );
  });

  it('a baseline covers all that it covered, whatever the kinds now are', async () => {
    const { findings } = await cliReport(['scan'], copyOfProject());
    const stored = JSON.parse(read(RELEASE, 'project/baseline.json')).baseline;
    const covered = findings
      .filter(({ baselined }) => baselined)
      .map(({ file, url }) => `${file} ${url}`);
    expect(covered.sort()).toEqual(
      stored.flatMap(({ file, url, count }) => Array(count).fill(`${file} ${url}`)),
    );
  });

  it("a collector's store is printed, and added to with nothing lost", async () => {
    const cwd = folderWith({ 'reports.json': read(RELEASE, 'reports.json') });
    const { findings } = await cliReport(
      ['collect', '--print', '--offline', '--store', 'reports.json'],
      cwd,
    );
    expect(findings).toMatchObject([
      { url: 'http://old.test/a.js', kind: 'blocked', reports: 2, pageCount: 2 },
      {
        url: 'http://old.test/b.png',
        kind: 'autoupgraded',
        reports: 1,
        initiator: 'https://site.test/app.js',
      },
    ]);

    const port = await listen(createServer(createCollector({ store: join(cwd, 'reports.json') })));
    const report = {
      'blocked-uri': 'http://old.test/new.js',
      'document-uri': 'https://site.test/',
    };
    await fetch(`http://127.0.0.1:${port}/`, {
      method: 'POST',
      body: JSON.stringify({ 'csp-report': report }),
    });
    const before = JSON.parse(read(RELEASE, 'reports.json'));
    expect(JSON.parse(read(cwd, 'reports.json'))).toMatchObject({
      dropped: before.dropped,
      entries: [...before.entries, { url: 'http://old.test/new.js' }],
    });
  });

  it('a half-finished crawl goes on', async () => {
    // The release names a journal after the audit's options, and the lab's port is among them.
    const nameFor = (rule) => {
      const profile = JSON.stringify([[rule], null, [], false, { exceptions: [] }, null]);
      const identity = JSON.stringify([
        ['http://site.test/'],
        true,
        1000,
        10,
        false,
        null,
        profile,
      ]);
      return `${createHash('sha256').update(identity).digest('base64url').slice(0, 22)}.log`;
    };
    const [stored] = readdirSync(join(RELEASE, 'crawls-v1'));
    expect(nameFor(`::127.0.0.1:${labPort}`)).toBe(stored);

    const network = await networkOf({ 'site.test': { http: routes({ '/stuck': html('') }) } });
    const rule = `::127.0.0.1:${network.httpPort}`;
    const cache = folderWith({
      [`try-https/crawls-v1/${nameFor(rule)}`]: read(RELEASE, `crawls-v1/${stored}`),
    });
    const { pages, findings } = await cliReport(
      ['audit', 'http://site.test/', '--crawl', '--no-browser', '--offline', '--connect-to', rule],
      folderWith(),
      { env: { XDG_CACHE_HOME: cache, NODE_EXTRA_CA_CERTS: undefined, SSL_CERT_FILE: undefined } },
    );
    expect(pages.map(({ url }) => new URL(url).pathname).sort()).toEqual([
      '/',
      '/done',
      '/missing',
      '/stuck',
    ]);
    expect(findings.map(({ url }) => url)).toEqual(
      expect.arrayContaining([
        'http://old.test/a.js',
        'http://old.test/only-here.png',
        'http://old.test/send',
      ]),
    );
    expect(pathsAsked(network, 'site.test').sort()).toEqual([
      '/robots.txt',
      '/sitemap.xml',
      '/stuck',
    ]);
  });

  it.skipIf(!redisServer)(
    'waiting tasks are done by a worker, in a form that the release can read',
    async () => {
      const { url } = await startRedis();
      const queue = new Queue('try-https-v1', { connection: { url } });
      onTestFinished(() => queue.close());
      const stored = JSON.parse(read(RELEASE, 'queue.json'));
      const client = await queue.client;
      for (const [key, value] of Object.entries(stored))
        await (Array.isArray(value) ? client.rpush(key, ...value) : client.hset(key, value));

      const network = await networkOf({
        'site.test': { http: html('<img src="http://old.test/a.png">') },
      });
      const worker = cli(['worker', '--no-browser', '--queue', url, ...network.flags]);
      onTestFinished(async () => {
        worker.child.kill();
        await once(worker.child, 'close');
      });
      for (const id of stored['bull:try-https-v1:wait']) {
        await vi.waitUntil(async () => (await queue.getJob(id)).finishedOn, { timeout: 30_000 });
        const { data, returnvalue } = await queue.getJob(id);
        expect(returnvalue).toMatchObject({
          url: data.url,
          secure: 0,
          following: 1,
          sightings: [
            {
              url: 'http://old.test/a.png',
              kind: 'autoupgraded',
              initiator: data.url,
              requested: true,
            },
          ],
          notes: [],
          links: [],
        });
      }
    },
  );
});

it.each(['5d5f5b0', '1986411'])(
  'a list of copies from release %s is added to, with nothing lost',
  async (release) => {
    const stored = join(folderOf(release), 'copies');
    const cwd = copyOf(stored);
    writeFileSync(join(cwd, 'a.html'), '<img src="http://old.test/new.gif">');
    const gif = send('GIF89a new;', { type: 'image/gif' });
    const { flags } = await networkOf({
      'old.test': { tls: 'off', http: routes({ '/new.gif': gif }) },
    });
    await cli(['a.html', '--copy-to', '.', '--copy-url', '/', '-r', '0', ...flags], cwd);
    const { 'try-https-copies.json': list, ...files } = contentsOf(stored);
    expect(JSON.parse(read(cwd, 'try-https-copies.json'))).toEqual({
      version: 1,
      copies: [
        ...JSON.parse(list).copies,
        expect.objectContaining({ source: 'http://old.test/new.gif' }),
      ],
    });
    expect(contentsOf(cwd)).toMatchObject(files);
  },
);

describe.skipIf(!hasEngines).each(ALL_ENGINES)('an undo file of release 1986411 for %s', (name) => {
  const stored = join(folderOf('1986411'), 'undo');
  // MariaDB and MySQL's own server are given the same statements.
  const undoText = read(stored, `${name === 'mysql' ? 'mariadb' : name}.sql`);
  const rowsOf = (database) => database.run('SELECT body FROM notes ORDER BY id;');
  const upgrade = (database, host, undoFile, cwd) =>
    cli(
      ['--database', database.address, '--undo-file', undoFile, '--offline', '--assume', host],
      cwd,
    );

  /** The release upgraded the URLs of a.test, and left those of b.test. */
  async function asTheReleaseLeftIt() {
    const database = await databaseWith(name, read(stored, 'before.sql'));
    const before = await rowsOf(database);
    await upgrade(database, 'a.test', 'unused.sql', folderWith());
    expect(await rowsOf(database)).toContain('https://a.test/');
    return { database, before };
  }

  it('takes its changes back', async () => {
    const { database, before } = await asTheReleaseLeftIt();
    await database.run(undoText);
    expect(await rowsOf(database)).toBe(before);
  });

  it('is added to, and then takes back both runs', async () => {
    const { database, before } = await asTheReleaseLeftIt();
    // The file names its database, whose port and name differ from run to run.
    const subject =
      name === 'sqlite' ? basename(database.address) : database.address.replace(/\w+@/, '');
    const cwd = folderWith({ 'undo.sql': undoText.replace(/(?<=changes to )[^,]+/, subject) });
    await upgrade(database, 'b.test', 'undo.sql', cwd);
    expect(await rowsOf(database)).not.toContain('http://');
    await database.run(read(cwd, 'undo.sql'));
    expect(await rowsOf(database)).toBe(before);
  });
});
