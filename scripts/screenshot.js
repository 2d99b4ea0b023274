// Makes docs/report.png from an audit of a small loopback site: `node scripts/screenshot.js`, after a build.
import '../lab/loopback-only.cjs';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { chromium } from 'playwright-core';
import { HOSTS } from '../demo/hosts.js';
import { startNetwork } from '../lab/network.js';
import { routes, send } from '../lab/replies.js';

const SHARED =
  '<link rel=stylesheet href=/site.css><script src=/menu.js></script><script src="http://expired.test/counter.js"></script>';
const site = routes({
  '/': send(
    `${SHARED}<p><a href=/charts>Charts</a><a href=/subscribe>Subscribe</a><img src="http://cdn.test/boat.png">`,
  ),
  '/charts': send(`${SHARED}<iframe src="http://busy.test/chart"></iframe>`),
  '/subscribe': send(`${SHARED}<form action="http://forms.test/subscribe"></form>`),
  '/site.css': send(
    '@font-face{font-family:Sail;src:url(http://cdn.test/sail.woff2)}p{font-family:Sail}',
    {
      type: 'text/css',
    },
  ),
  '/menu.js': send('', { type: 'text/javascript' }),
});
const network = await startNetwork({ ...HOSTS, 'harbour.test': { https: site } });
const args = [
  'audit',
  'https://harbour.test/',
  '--crawl',
  '--no-cache',
  '--fail-on',
  'none',
  '--format',
  'html',
  ...network.flags,
];
const { stdout } = await promisify(execFile)(process.execPath, ['dist/cli.cjs', ...args]);
network.close();

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
  args: ['--host-resolver-rules=MAP * ~NOTFOUND'],
});
const page = await browser.newPage({ viewport: { width: 1180, height: 800 } });
await page.setContent(stdout);
await page.screenshot({ path: 'docs/report.png', fullPage: true });
await browser.close();
