// The step of `fix` that lets a matcher and the URLs that it matches change together or not at all.
// text/depend/ties.ts says which belong together.

import { factsOf } from '../base/facts.js';
import type { Finding } from '../base/model.js';
import { isMended } from '../proof/remedies/decisions.js';
import { record } from '../proof/verify/verdicts.js';
import type { ReadOptions } from '../sources/source.js';
import { placeOf } from '../text/depend/project-file.js';
import { stuckAmong } from '../text/depend/ties.js';
import type { Survey } from './scan.js';

type Options = ReadOptions & { cwd: string; unsafe: boolean };

/** Plans the rewrite of the tied findings' files without writing, which holds what cannot be written. */
async function rehearse(
  { sources, findings, ties }: Survey,
  { cwd, encoding, protocolRelative, signal }: Options,
): Promise<void> {
  const tied = ties.flatMap(({ matchers, matched }) => [...matchers, ...matched]);
  const files = new Set(tied.map(({ file }) => file));
  const isWanted = (finding: Finding): boolean => files.has(finding.file) && isMended(finding);
  const options = { cwd, encoding, protocolRelative, signal, isWanted, dryRun: true };
  for (const source of sources) await (await source.prepareRewrite(options))();
  for (const finding of findings) if (finding.wouldRewrite) delete finding.wouldRewrite;
}

/** A matcher that follows has no proof of its own, since nobody requests it. */
function letFollow(matcher: Finding): void {
  if (!factsOf(matcher).matcher?.follows || matcher.allowed) return;
  if (matcher.held && matcher.held !== 'matched') return;
  for (const field of ['held', 'heldBy', 'detail', 'suggestion', 'remedy', 'replacement'] as const)
    delete matcher[field];
  record(matcher, { reason: 'matches-upgraded' });
}

function holdBack(finding: Finding, by: string): void {
  for (const field of ['detail', 'remedy', 'replacement'] as const) delete finding[field];
  record(finding, { reason: 'depended-on' });
  finding.held = 'matched';
  finding.heldBy = by;
}

/** With `unsafe`, nothing is held, and a matcher changes if any URL that it matches does. */
export async function settleTies(survey: Survey, options: Options): Promise<void> {
  const { ties } = survey;
  const { unsafe } = options;
  if (ties.length === 0) return;
  for (const { matchers } of ties) for (const matcher of matchers) letFollow(matcher);
  await rehearse(survey, options);

  const isUpgraded = (one: Finding): boolean => isMended(one) && !one.held && !one.replacement;
  // What is dead on both sides cannot break any further.
  const blocks = (one: Finding): boolean =>
    !isUpgraded(one) && (one.verdict !== 'dead' || factsOf(one).matcher !== undefined);
  const stuck = unsafe ? [] : stuckAmong(ties, blocks);
  for (const [finding, { matcher, blocker }] of stuck) {
    if (!isUpgraded(finding)) continue;
    const stays = blocker === matcher ? 'cannot change' : `${placeOf(blocker)} must stay`;
    holdBack(
      finding,
      finding === matcher
        ? `it matches other URLs, and ${stays}`
        : `${placeOf(matcher)} matches it, and ${stays}`,
    );
  }
  for (const { matchers, matched } of ties) {
    const [first] = matched as [Finding];
    if (!matched.some(isUpgraded))
      for (const matcher of matchers.filter(
        (one) => one.reason === 'matches-upgraded' && !one.held,
      ))
        holdBack(matcher, `it matches ${placeOf(first)}, which stays`);
    // Another address would no longer be matched.
    for (const finding of unsafe ? [] : matched.filter((one) => one.replacement && blocks(one)))
      holdBack(
        finding,
        `${placeOf(matchers[0] as Finding)} matches it, and would not match another address`,
      );
  }
}
