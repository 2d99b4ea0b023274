// Many generated sites, each under a host name of its own, are served by Apache and then by our configurations.
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { apache } from '../../../src/serving/configs/apache.js';
import { caddy } from '../../../src/serving/configs/caddy.js';
import { choose } from '../../../src/serving/configs/choices.js';
import { textOf } from '../../../src/serving/configs/lines.js';
import { nginx } from '../../../src/serving/configs/nginx.js';
import { ask } from '../../support/ask.js';
import { folderWith } from '../../support/folders.js';
import { FILES, FOLDERS, htaccess } from '../../support/htaccess.js';
import { freePort } from '../../support/network.js';
import { phpFpm, SERVERS, startPhp, startServer } from '../../support/servers.js';

const hasServers = phpFpm && Object.values(SERVERS).every(([program]) => program);
const HASH = '$2y$04$GU2iY7HVZ8k5JFRf5Gu.H.fiygZhp83lB/uj6EIIRT.wvx.PuiehK';
const SITES = Math.ceil(fc.readConfigureGlobal().numRuns / 2);

/** A script answers with its own name, so that one which ran can be told from one whose source was sent. */
const contentOf = (path) =>
  path.endsWith('.php') ? `<?php echo 'ran', ' ${path}';` : `content ${path}`;
const PATHS = [...FILES, ...FOLDERS, 'members/run.php/more', 'members/post'].map(
  (path) => `/${encodeURI(path)}`,
);
/** Asked only of our configurations, where they must give nothing new. */
const SPELLINGS = [
  '//members//a.pdf',
  '/members/a.pdf/',
  '/x/../members/%61.pdf',
  '/members/open/run.php/',
];

function siteWith(htaccesses) {
  const root = folderWith({
    ...Object.fromEntries(FILES.map((path) => [path, contentOf(path)])),
    ...Object.fromEntries(htaccesses.map((text, index) => [`${FOLDERS[index]}.htaccess`, text])),
    'gate.html': 'Log in',
    'gate.php': 'Log in',
    'index.php': "<?php echo 'page ', $_SERVER['REQUEST_URI'];",
  });
  chmodSync(root, 0o755);
  return root;
}

it.skipIf(!hasServers)(
  'nothing that Apache withholds is served, and what is closed without a CHECK line was closed before',
  async () => {
    const folder = folderWith({ users: `editor:${HASH}\n` });
    chmodSync(folder, 0o755);
    const php = await startPhp(folder);
    const httpPort = await freePort();
    const file = htaccess(join(folder, 'users'));
    // Most of a site's rules stand in one of its folders. With rules in all, little would be left open to compare.
    const sparse = fc.oneof(file, fc.constant(''));
    const sites = fc.sample(fc.tuple(sparse, file, sparse), SITES).map((htaccesses, index) => ({
      htaccesses,
      host: `site.test.n${index}`,
      root: siteWith(htaccesses),
    }));

    /** For each site, its cautions and the content that a stranger gets. */
    async function servedBy(name, writer, paths) {
      const options = { redirect: 'off', proxy: 'other', php, httpPort, httpsPort: 443 };
      const configurations = sites.map(({ host, root }) =>
        writer(choose({ ...options, host: [host], root })),
      );
      const main =
        name === 'nginx' ? 'variables_hash_max_size 8192; server_names_hash_max_size 8192;' : '';
      const stop = await startServer(name, main + configurations.map(textOf).join('\n'), folder, [
        httpPort,
      ]);
      const results = [];
      for (const [index, { host }] of sites.entries()) {
        const served = new Set();
        for (const path of paths) {
          const { status, text } = await ask(httpPort, { path, headers: { host } });
          if (status === 200 && /^(?:content |ran |<\?php|page \/members\/post$)/.test(text))
            served.add(text);
        }
        results.push({
          served,
          cautions: configurations[index].cautions.filter((one) => /htaccess: /.test(one)),
        });
      }
      await stop();
      return results;
    }

    const reference = await servedBy('apache', apache, [...PATHS, ...SPELLINGS]);
    const total = (results) => results.reduce((sum, { served }) => sum + served.size, 0);
    expect(total(reference) / (SITES * FILES.length)).toSatisfy(
      (share) => share > 0.3 && share < 0.9,
    );
    for (const [name, writer] of Object.entries({ nginx, caddy })) {
      const results = await servedBy(name, writer, [...PATHS, ...SPELLINGS]);
      for (const [index, { served, cautions }] of results.entries()) {
        const before = reference[index].served;
        const site = `${name} with ${JSON.stringify(sites[index].htaccesses)}`;
        expect
          .soft(
            [...served].filter((text) => !before.has(text)),
            site,
          )
          .toEqual([]);
        // Apache lets a folder's own rewrite rules replace those above, and reads a child's access rules more kindly.
        // It also skips some rules when it looks for a folder's index.
        const isPlain =
          cautions.length === 0 && sites[index].htaccesses.filter(Boolean).length === 1;
        if (isPlain)
          expect
            .soft(
              [...before].filter((text) => !served.has(text) && !text.endsWith('index.html')),
              `closed in ${site}`,
            )
            .toEqual([]);
      }
      expect(total(results) / total(reference)).toBeGreaterThan(0.5);
    }
  },
  900_000,
);
