import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createAuthority } from '../lab/certificates.js';
import { ARTICLE } from '../lab/replies.js';
import { median, print, scratch, timed } from './measure.js';

/** One process serves both, on two ports, so that they share a compiled node:http and the machine's moods. */
const SERVER = `
  import { readFileSync } from 'node:fs';
  import { httpsUpgrade } from ${JSON.stringify(new URL('../dist/middleware.js', import.meta.url).href)};
  const { createServer } = await import('node:' + process.argv[2]);
  const [key, cert, page] = ['key', 'cert', 'page'].map((name) => readFileSync(name));
  const app = (request, response) => response.writeHead(200, { 'Content-Type': 'text/html', 'Content-Length': page.length }).end(page);
  const middleware = httpsUpgrade({ hsts: true });
  const listeners = [app, (request, response) => middleware(request, response, () => app(request, response))];
  const servers = listeners.map((listener) => createServer({ key, cert }, listener).listen(0, '127.0.0.1'));
  setTimeout(() => console.log(servers.map((server) => server.address().port).join(' ')), 200);`;

export default async function middleware() {
  const { key, cert } = await (await createAuthority()).certify('site.test');
  const cwd = scratch({ key, cert, page: ARTICLE, 'server.mjs': SERVER });
  for (const scheme of ['https', 'http']) {
    const server = spawn(process.execPath, [join(cwd, 'server.mjs'), scheme], {
      cwd,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const [bare, ours] = String(await once(server.stdout, 'data'))
      .trim()
      .split(' ');
    const rate = async (port) => {
      const { tail } = await timed('wrk', [
        '-t1',
        '-c32',
        '-d1s',
        '-H',
        'Host: site.test',
        `${scheme}://127.0.0.1:${port}/`,
      ]);
      return Number(/Requests\/sec:\s*([\d.]+)/.exec(tail)[1]);
    };
    const rounds = [];
    for (let round = 0; round < 18; round++) {
      const rates =
        round % 2
          ? [await rate(bare), await rate(ours)]
          : [await rate(ours), await rate(bare)].reverse();
      if (round >= 3) rounds.push(rates);
    }
    server.kill();
    const share = median(rounds.map(([floor, rated]) => rated / floor));
    print(
      `headers only, over ${scheme}`,
      `${(share * 100).toFixed(0)}% of ${Math.round(median(rounds.map(([floor]) => floor)))} requests a second`,
      '95%',
    );
  }
}
