// Judges a URL whose two sides both served content: it must match, and the twin must work.

import { familyOf } from '../../net/answers/families.js';
import type { Observation } from '../../net/answers/observation.js';
import { standInAt } from '../../net/answers/stand-ins.js';
import { compare, compareRanges, type Served } from './compare.js';
import type { Evidence, Judgement, ProvisionalJudgement } from './judgement.js';
import { answerOf, destinationOf } from './sides.js';
import { goesToHttpsByScript, type Inspection, inspect, upgradesItsLoads } from './working.js';

/** `upgrades` says that the page's policy takes care of insecure loads. */
export function judgeInspection(
  { blocked, leavesHttps }: Inspection,
  upgrades: boolean,
): Judgement | undefined {
  if (leavesHttps) return { reason: 'twin-returns-to-http' };
  return blocked && !upgrades ? { reason: 'twin-has-mixed-content', detail: blocked } : undefined;
}

export function judgeContent(
  { http, againHttp, againHttps, ranges }: Evidence,
  plain: Served,
  twin: Served,
): ProvisionalJudgement {
  if ((plain.status === 101) !== (twin.status === 101)) return { reason: 'different-content' };
  // A second answer counts only if it is of the same sort as the first. An error page in its place
  // would make the whole content look as if it changed by itself.
  const secondLook = (side: Observation | undefined, first: Served): Served | undefined => {
    const again = side && answerOf(side);
    return side &&
      again?.status === first.status &&
      !again.truncated &&
      !standInAt(side) &&
      familyOf(again) === familyOf(first)
      ? again
      : undefined;
  };
  const { likeness, detail, wants } =
    compareRanges(ranges?.map((pair) => pair.map(answerOf)) ?? []) ??
    compare({
      a: plain,
      b: twin,
      againA: secondLook(againHttp, plain),
      againB: secondLook(againHttps, twin),
    });
  if (likeness !== 'same' && goesToHttpsByScript(plain) && !goesToHttpsByScript(twin))
    return { reason: 'similar-content', detail: 'a script sends the reader on to https' };
  if (likeness !== 'same')
    return {
      reason: likeness === 'similar' ? 'similar-content' : 'different-content',
      detail,
      wants,
    };

  const sharedWith = plain.headers['access-control-allow-origin'];
  const twinSharedWith = twin.headers['access-control-allow-origin'];
  if (sharedWith === '*' ? twinSharedWith !== '*' : sharedWith && !twinSharedWith)
    return { reason: 'twin-lacks-cors' };
  // Where http ends on https anyway, the page is no more broken than it was.
  if (destinationOf(http).startsWith('https:')) return { reason: 'same-content' };
  const inspection = inspect(twin);
  const upgrades = upgradesItsLoads(twin);
  return (
    judgeInspection(inspection, upgrades) ?? {
      reason: 'same-content',
      needs: { parts: inspection.parts, upgrades },
    }
  );
}
