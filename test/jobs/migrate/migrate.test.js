import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { bothSides, layout, routes, send, status, toHttps, words } from '../../../lab/replies.js';
import { contentsOf, folderWith, read } from '../../support/folders.js';
import { networkOf } from '../../support/network.js';
import { cli, needChromium } from '../../support/programs.js';
import { js, pathsAsked, picture } from '../../support/sites.js';

const chromium = needChromium();
const page = (markup) =>
  layout('Tides', words('tides', 120), `<link rel="icon" href="data:,">${markup}`);
const SIMPLE = {
  'index.html': page(
    '<script src="http://cdn.test/a.js"></script><img src="http://site.test/a.gif"><a href="/b.html">b</a>',
  ),
  'b.html': layout('Moon', words('moon', 120)),
  'a.gif': 'GIF89a',
};
const TYPES = { html: 'text/html', js: 'text/javascript', gif: 'image/gif', css: 'text/css' };
const CDN = bothSides(routes({ '/a.js': js('a()'), '/idle': send(page('')), '*': picture }));

/** A site that is served from `cwd/site`, unless `server.root` names another folder. */
async function siteOf(files, others = {}) {
  const cwd = folderWith(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`site/${name}`, text])),
  );
  const state = folderWith();
  const fromFolder = (request, response) => {
    const path = join(server.root, request.url.split('?')[0].replace(/\/$/, '/index.html'));
    const reply = existsSync(path)
      ? send(readFileSync(path), { type: TYPES[path.split('.').at(-1)], server: 'nginx' })
      : status(404);
    reply(request, response);
  };
  const server = { root: join(cwd, 'site'), http: fromFolder, https: fromFolder };
  const network = await networkOf({
    'site.test': {
      http: (...both) => server.http(...both),
      https: (...both) => server.https(...both),
    },
    'cdn.test': CDN,
    ...others,
  });
  const run = (args, folder = cwd, env = {}) =>
    cli([...args, ...network.flags], folder, {
      env: { XDG_STATE_HOME: state, XDG_CACHE_HOME: state, ...env },
    });
  const command = ['migrate', 'http://site.test/', 'site'];
  const migrate = async (...flags) => {
    const { code, stdout } = await run([
      ...command,
      '--format',
      'json',
      ...(flags.includes('--browser') ? [] : ['--no-browser']),
      ...flags,
    ]);
    return { code, ...JSON.parse(stdout) };
  };
  return { cwd, state, server, fromFolder, network, run, command, migrate };
}

const WELCOME = send('<title>Welcome to nginx!</title><h1>Welcome to nginx!</h1>');

describe('migrate', () => {
  it('goes through its stages, and proves nothing twice', async () => {
    const { cwd, server, fromFolder, network, migrate } = await siteOf(SIMPLE);
    const deployed = join(folderWith(contentsOf(server.root)), '.');
    server.https = WELCOME;
    expect(await migrate('--assume', 'site.test')).toMatchObject({
      code: 1,
      stage: 'needs-https',
      advice: expect.stringMatching(/welcome page[\s\S]*server_name site\.test/),
    });
    expect(read(cwd, 'site/index.html')).toMatch(/https:\/\/cdn\.test.*http:\/\/site\.test/);
    const asked = pathsAsked(network, 'cdn.test', 'http').length;

    Object.assign(server, { https: fromFolder, root: deployed });
    expect(await migrate()).toMatchObject({
      stage: 'needs-deploy',
      advice: expect.stringContaining('2 old URLs'),
    });
    expect(await migrate()).toMatchObject({ stage: 'needs-deploy', undoPatch: null });
    server.root = join(cwd, 'site');
    expect(await migrate()).toMatchObject({
      stage: 'needs-redirect',
      advice: expect.stringContaining('return 301 https://site.test$request_uri'),
    });
    server.http = toHttps;
    expect(await migrate()).toMatchObject({
      code: 0,
      stage: 'done',
      breaks: [],
      advice: expect.stringMatching(/Not seen[\s\S]*--hsts 300[\s\S]*try-https scan site/),
    });
    expect(pathsAsked(network, 'cdn.test', 'http')).toHaveLength(asked);
  });

  it('names a page that the first run recorded, and that has gone', async () => {
    const { server, fromFolder, migrate } = await siteOf(SIMPLE);
    await migrate();
    server.https = routes({ '/b.html': status(404), '*': fromFolder });
    expect(await migrate()).toMatchObject({
      stage: 'needs-mending',
      breaks: [{ url: 'https://site.test/b.html' }],
    });
  });

  it("gives the remedy's flag for a picture that is only on http, and ends once that is used", async () => {
    const { run, command } = await siteOf(
      { 'index.html': page('<img src="http://old.test/a.gif">') },
      { 'old.test': { tls: 'off', http: routes({ '/a.gif': picture }) } },
    );
    const { stdout } = await run([...command, '--no-browser']);
    expect(stdout).toMatch(/needs-mending[\s\S]*http:\/\/old\.test\/a\.gif in site\/index\.html:1/);
    expect(stdout.split('\n').length).toBeLessThanOrEqual(24);
    const flags = /^Next: .* (--copy-to .*)$/m.exec(stdout)[1].split(' ');
    expect((await run([...command, '--no-browser', ...flags])).stdout).toMatch(
      /^site\.test: needs-redirect/,
    );
  });

  it('asks for a build once the base URL is mended, though no source has the URLs that load', async () => {
    const built = (base) => page(`<link rel="stylesheet" href="${base}a.css">`);
    const { cwd, server, migrate } = await siteOf({
      'hugo.toml': 'baseURL = "http://site.test/"\n',
    });
    server.root = folderWith({ 'index.html': built('http://site.test/'), 'a.css': 'a{}' });
    expect(await migrate()).toMatchObject({ stage: 'needs-deploy' });
    expect(read(cwd, 'site/hugo.toml')).toContain('https://site.test/');
    expect(await migrate()).toMatchObject({ stage: 'needs-deploy' });
    writeFileSync(join(server.root, 'index.html'), built('https://site.test/'));
    expect(await migrate()).toMatchObject({ stage: 'needs-redirect' });
  });

  it('only looks if it is given no path, and stores nothing in a dry run', async () => {
    const { cwd, state, run, migrate } = await siteOf(SIMPLE);
    const before = contentsOf(cwd);
    expect(await migrate('--dry-run', '--no-cache')).toMatchObject({
      code: 1,
      stage: 'needs-mending',
      undoPatch: null,
      summary: { wouldRewrite: 2 },
    });
    expect(existsSync(join(state, 'try-https/site.test'))).toBe(false);
    expect((await run(['migrate', 'site.test', '--no-browser'])).stdout).toMatch(
      /only looked[\s\S]*Name the folder/,
    );
    expect(contentsOf(cwd)).toEqual(before);
  });

  it.each([
    ['outside a repository', undefined, '.', 'site'],
    ['at the top of one', '.', '.', 'site'],
    ['in a folder of one', '.', 'site', '.'],
    ['from a folder beside the site', '.', 'site/sub', '..'],
  ])('is taken back by the printed command, %s', async (_, repository, folder, path) => {
    const { cwd, run } = await siteOf({ ...SIMPLE, 'sub/a b.md': 'See\r\nhttp://cdn.test/c.gif' });
    if (repository) execFileSync('git', ['init', '-q', repository], { cwd });
    const before = contentsOf(join(cwd, 'site'));
    const { stdout } = await run(
      ['migrate', 'http://site.test/', path, '--no-browser'],
      join(cwd, folder),
    );
    expect(read(cwd, 'site/sub/a b.md')).toContain('https:');
    execFileSync('sh', ['-c', /^ {4}(git .*)$/m.exec(stdout)[1]], {
      cwd: join(cwd, folder),
      stdio: 'pipe',
    });
    expect(contentsOf(join(cwd, 'site'))).toEqual(before);
  });

  it('refuses to keep its state in the folder that it is given, or to misread a later state', async () => {
    const { cwd, run, command, migrate } = await siteOf(SIMPLE);
    const inside = await run([...command, '--no-browser'], cwd, {
      XDG_STATE_HOME: join(cwd, 'site/state'),
    });
    expect(inside).toMatchObject({ code: 2, stderr: expect.stringContaining('lies inside site') });
    expect(read(cwd, 'site/index.html')).toBe(SIMPLE['index.html']);
    writeFileSync(join((await migrate()).stateFolder, 'state.json'), '{"version":2}');
    expect(await run(command)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('a later release'),
    });
  });

  it('says how to pass a password, and that it has no browser', async () => {
    const { cwd, server, run, command } = await siteOf(SIMPLE);
    expect((await run(command, cwd, { PATH: '', PLAYWRIGHT_BROWSERS_PATH: cwd })).stderr).toContain(
      'pages were read and not run',
    );
    server.http = server.https = status(401, { 'www-authenticate': 'Basic' });
    expect(await run(command)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--header "site.test=Authorization: Basic'),
    });
  });

  it('writes one page for the whole move, if the output is named so', async () => {
    const { cwd, run, command } = await siteOf(SIMPLE);
    await run([...command, '--no-browser', '-o', 'report.html']);
    expect(read(cwd, 'report.html')).toMatch(
      /^<!doctype html>[\s\S]*Stage: needs-redirect[\s\S]*git apply/,
    );
  });
});

describe.skipIf(!chromium)('what the browser requested', () => {
  const load = 'function get(a) { for (const one of [].concat(a)) new Image().src = one; }';
  const pieces = (name) =>
    `(window.s = document.createElement('script')).id = 1; s.src = 'http://' + ${name} + '.comments.test/a.js'; document.head.append(s);`;

  it('settles strings, prefixes and hosts from pieces, and leaves what was not seen or is depended on', async () => {
    const script = `get(["http://cdn.test/whole"]); var at = ["http://cdn.test/in/"]; get(at[0] + 1); get(["http://cdn.test/tested"]); var idle = ["http://cdn.test/idle"]; ${pieces('document.title.slice(0, 1)')}`;
    const { cwd, migrate } = await siteOf(
      {
        'index.html': page('<script src="/lib.js"></script><script src="/a.js"></script>'),
        'lib.js': load,
        'a.js': script,
        'a.test.js': 'saw("http://cdn.test/tested")',
      },
      { 't.comments.test': CDN },
    );
    const { stage, findings } = await migrate('--browser', chromium, '--assume', 'unused.test');
    expect(
      findings.filter(({ file }) => file === 'site/a.js').map((one) => one.held ?? one.reason),
    ).toEqual(['same-content', 'requests-proved', 'expected', 'literal', 'requests-proved']);
    expect(read(cwd, 'site/a.js').match(/https:/g)).toHaveLength(3);
    expect(stage).toBe('needs-mending');
  });

  it('proves no host from pieces if one of its URLs fails', async () => {
    const { cwd, migrate } = await siteOf(
      {
        'index.html': page(`<script>for (const name of ['t', 'u']) { ${pieces('name')} }</script>`),
      },
      { 't.comments.test': CDN, 'u.comments.test': { tls: 'off', http: js('a()') } },
    );
    expect((await migrate('--browser', chromium)).findings[0]).toMatchObject({
      reason: 'no-tls',
      rewritten: false,
    });
    expect(read(cwd, 'site/index.html')).not.toContain('https:');
  });

  it('is used in a later run too, which one patch takes back', async () => {
    const { cwd, migrate } = await siteOf({ 'index.html': page(''), 'lib.js': load });
    await migrate('--browser', chromium);
    const later = page(
      '<script src="/lib.js"></script><img src="http://cdn.test/1"><script>get(["http://cdn.test/2"])</script>',
    );
    writeFileSync(join(cwd, 'site/index.html'), later);
    const { stage, undoPatch, summary } = await migrate('--browser', chromium);
    expect([stage, summary.rewritten]).toEqual(['needs-redirect', 2]);
    execFileSync('git', ['apply', undoPatch], { cwd });
    expect(read(cwd, 'site/index.html')).toBe(later);
  });
});

describe('a slip', () => {
  it.each([
    [['migrat', 'site.test'], /Did you mean `try-https migrate`/],
    [['www.site.test'], /run `try-https migrate www\.site\.test`/],
    [['migrate', 'site'], /"site" is not the URL of a site/],
    [['migrate', 'http://site.test/', 'sight'], /sight/],
  ])('%j gets help', async (args, advice) => {
    expect(await cli(args, folderWith())).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(advice),
    });
  });

  it('is not a folder named migrate, which is rewritten as any other', async () => {
    const cwd = folderWith({ 'migrate/a.md': 'See http://a.test/ and http://b.test/' });
    await cli(['migrate', '--allow', 'http://b.test/', '--offline', '--assume', '*'], cwd);
    expect(read(cwd, 'migrate/a.md')).toBe('See https://a.test/ and http://b.test/');
  });
});
