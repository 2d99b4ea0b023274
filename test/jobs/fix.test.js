import { describe, expect, it } from 'vitest';
import { article, bothSides, routes, send } from '../../lab/replies.js';
import { audit, fix } from '../../src/index.js';
import { folderWith, read } from '../support/folders.js';
import { networkOf } from '../support/network.js';
import { cli, needChromium } from '../support/programs.js';
import { html, js, pathsAsked, picture } from '../support/sites.js';

const chromium = needChromium();

describe("a string of unknown use in a browser's code", () => {
  const served = routes({
    '/mark': picture,
    '/count': js('count()'),
    '/data': send('{}', { type: 'application/json' }),
    '*': article,
  });

  it('is a load if it serves something that pages load', async () => {
    const network = await networkOf({ 'a.test': bothSides(served), 'old.test': { http: served } });
    const cwd = folderWith({
      'a.js':
        'pin("http://a.test/mark", "http://a.test/page", "http://a.test/data", "http://old.test/mark");',
      'b.py': 'pin("http://a.test/elsewhere")',
      'vendor/c.js': 'start({ url: "http://a.test/count" }); about("http://a.test/page");',
    });
    const { findings } = await fix('.', { cwd, cache: false, ...network.options });
    expect(findings.map(({ kind, reason, rewritten }) => [kind, reason, rewritten])).toEqual([
      ['autoupgraded', 'same-content', true],
      ['literal', 'literal', false],
      ['literal', 'literal', false],
      ['autoupgraded', 'https-not-found', false],
      ['literal', 'literal', false],
      ['blocked', 'same-content', true],
      ['literal', 'depended-on', false],
    ]);
    expect(pathsAsked(network, 'a.test', 'http')).not.toContain('/elsewhere');
  });

  it('is counted in the summary if it is left', async () => {
    const cwd = folderWith({
      'a.js': 'show("http://a.test/1"); show("http://a.test/2");',
      'a.test.js': 'show("http://a.test/3");',
      'b.py': 'show("http://a.test/4")',
    });
    expect(await cli(['.', '--offline'], cwd)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(
        '2 strings of unknown use were left in code that browsers run',
      ),
    });
  });
});

it.skipIf(!chromium)('leaves a frame its messages and its size, in a browser', async () => {
  const cwd = folderWith({
    'a.html': `<iframe src="http://chat.test/room" onload="this.contentWindow.postMessage('hello', 'http://chat.test')"></iframe>
<script>if (document.querySelector("iframe[src^='http://chat.test']")) fetch('/sized');</script>`,
  });
  const network = await networkOf({
    'site.test': { https: (request, response) => html(read(cwd, 'a.html'))(request, response) },
    'chat.test': bothSides(html("<script>onmessage = () => fetch('/heard');</script>")),
  });
  await fix('.', { cwd, cache: false, ...network.options });
  const { findings } = await audit('https://site.test/', {
    browserPath: chromium,
    ...network.options,
  });
  expect(findings).toEqual([]);
  expect(pathsAsked(network, 'site.test', 'https')).toContain('/sized');
  expect(pathsAsked(network, 'chat.test', 'https')).toContain('/heard');
});
