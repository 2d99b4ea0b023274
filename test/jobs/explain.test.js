import { expect, it } from 'vitest';
import { HOSTS } from '../../demo/hosts.js';
import { folderWith } from '../support/folders.js';
import { networkOf } from '../support/network.js';
import { cli, cliReport } from '../support/programs.js';

it('a URL gets both chains, the certificate, the verdict and the next step', async () => {
  const { flags } = await networkOf(HOSTS);
  const { code, stdout } = await cli(['http://moved.test/a', ...flags], folderWith());
  expect(stdout).toMatch(
    /http +301 http:\/\/moved\.test\/a\n +200 https:\/\/moved\.test\/a\n +https +200 https:/,
  );
  expect(stdout).toMatch(
    /certificate +trusted; for moved\.test.*\n +verdict +upgradable.*\n +next +Use https:\/\/moved\.test\/a/,
  );
  expect(code).toBe(0);
});

it('what differs is named, and the run fails', async () => {
  const { flags } = await networkOf(HOSTS);
  const { code, stdout } = await cli(['https://shared-hosting.test/', ...flags], folderWith());
  expect(stdout).toMatch(/differs .*"Welcome"\n +verdict +http-only/);
  expect(code).toBe(1);
});

it('JSON shows a certificate that was refused', async () => {
  const { flags } = await networkOf(HOSTS);
  expect(await cliReport(['http://expired.test/a.js', ...flags], folderWith())).toMatchObject({
    findings: [{ verdict: 'http-only', reason: 'cert-expired' }],
    explanations: [
      { http: [{ status: 200 }], certificate: { validTo: '2024-03-01', fault: 'cert-expired' } },
    ],
  });
});

it('URLs and paths do not mix', async () => {
  expect(await cli(['http://a.test/', '.', '--offline'], folderWith())).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('give URLs or paths'),
  });
});
