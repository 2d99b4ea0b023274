import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { startNetwork } from '../../lab/network.js';
import { send } from '../../lab/replies.js';
import { folderWith } from './folders.js';

const OUTCOMES = {
  MixedContentBlocked: 'blocked',
  MixedContentAutomaticallyUpgraded: 'autoupgraded',
  MixedContentWarning: 'form',
};

/** Loads each page over https and gives, for each, what Chromium reported: `{ url: kind }`. */
export async function mixedContentInChromium(executablePath, pages) {
  const serve = (request, response) =>
    send(pages[Number(request.url.slice(1))] ?? '')(request, response);
  const network = await startNetwork({ 'page.test': { https: serve } });
  const rules = `MAP *:443 127.0.0.1:${network.httpsPort}, MAP * 127.0.0.1:${network.httpPort}`;
  const browser = await chromium.launch({
    executablePath,
    args: [
      `--host-resolver-rules=${rules}`,
      '--no-proxy-server',
      '--disable-quic',
      '--ignore-certificate-errors',
    ],
  });
  const observe = async (index) => {
    const page = await browser.newPage();
    const session = await page.context().newCDPSession(page);
    const seen = {};
    session.on('Audits.issueAdded', ({ issue }) => {
      const details = issue.details.mixedContentIssueDetails;
      if (details) seen[details.insecureURL] = OUTCOMES[details.resolutionStatus];
    });
    await session.send('Audits.enable');
    await page.goto(`https://page.test/${index}`, { waitUntil: 'networkidle' });
    await page.close();
    return seen;
  };
  try {
    const results = [];
    let next = 0;
    const tab = async () => {
      for (let index = next++; index < pages.length; index = next++)
        results[index] = await observe(index);
    };
    await Promise.all([tab(), tab(), tab(), tab()]);
    return results;
  } finally {
    await browser.close();
    network.close();
  }
}

/** A Chromium that checks certificates for real, and also trusts the authority in `rootFile`. `rules` must map every host to loopback. */
export function chromiumTrusting(executablePath, certutil, rootFile, rules) {
  const home = folderWith();
  const store = join(home, '.pki/nssdb');
  mkdirSync(store, { recursive: true });
  execFileSync(certutil, ['-d', `sql:${store}`, '-N', '--empty-password']);
  execFileSync(certutil, ['-d', `sql:${store}`, '-A', '-t', 'C,,', '-n', 'lab', '-i', rootFile]);
  return chromium.launch({
    executablePath,
    env: { ...process.env, HOME: home },
    args: [`--host-resolver-rules=${rules.join(', ')}`, '--no-proxy-server', '--disable-quic'],
  });
}
