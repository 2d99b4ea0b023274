// The step of `fix` that proves a string from which a browser has built URLs, such as a host from
// pieces. The string may change if every URL that was seen passes.

import type { Finding, Problem } from '../base/model.js';
import type { Settings } from '../proof/verify/settings.js';
import { giveVerdicts, record } from '../proof/verify/verdicts.js';
import type { Survey } from './scan.js';

/** These reasons are settled without regard to what the twin serves. */
const SETTLED = /^(?:depended-on|allowed|assumed|own-site)$/;

export async function proveByRequests(
  { builtFrom }: Survey,
  settings: Settings,
): Promise<Problem[]> {
  const open = [...builtFrom].filter(([{ reason = '', own }]) => !SETTLED.test(reason) && !own);
  const proofs = new Map<string, Finding>();
  for (const { url, kind, context, endpoint } of open.flatMap(([, requests]) => requests))
    proofs.set(url, { url, kind, context, endpoint });
  if (proofs.size === 0) return [];
  const problems = await giveVerdicts([...proofs.values()], { ...settings, networkWorks: true });
  for (const [finding, requests] of open) {
    const failed = requests
      .map(({ url }) => proofs.get(url) as Finding)
      .find(({ verdict }) => verdict !== 'upgradable');
    delete finding.detail;
    delete finding.suggestion;
    // Only the scheme of such a string may change, since more is put after it.
    finding.placeholder = true;
    record(
      finding,
      failed?.reason
        ? { reason: failed.reason, detail: failed.detail }
        : { reason: 'requests-proved' },
    );
  }
  return problems;
}
