// Judges a twin that answers although the http URL is gone. That proves something only if the host
// does not give the same answer for every address.

import { familyOf } from '../../net/answers/families.js';
import type { Observation } from '../../net/answers/observation.js';
import { standInAt } from '../../net/answers/stand-ins.js';
import { textOf } from '../../net/answers/text.js';
import { compare, type Served } from './compare.js';
import type { Judgement } from './judgement.js';
import { readPage } from './page.js';
import { answerOf, destinationOf, isFirm, troubleOf } from './sides.js';

const lettersOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

/**
 * `decoy` is a made-up address beside the twin. A server that answers it alike proves nothing by
 * answering the twin.
 */
export function judgeAgainstDecoy(https: Observation, decoy: Observation): Judgement {
  const asked = new URL(https.chain[0] ?? '');
  const reached = new URL(destinationOf(https));
  if (reached.pathname === '/' && asked.pathname !== '/')
    return { reason: 'catch-all', detail: 'it leads to a home page' };
  const wall = standInAt(decoy);
  if (wall?.is === 'wall') return { reason: 'bot-wall', detail: wall.by };
  const trouble = troubleOf(decoy);
  if (trouble) return isFirm(trouble) ? { reason: 'only-https-works' } : trouble;

  const twin = answerOf(https) as Served;
  const other = answerOf(decoy) as Served;
  if (new URL(other.url).pathname === reached.pathname) return { reason: 'catch-all' };
  if (compare({ a: twin, b: other }).likeness !== 'different') return { reason: 'catch-all' };
  if (familyOf(twin) !== familyOf(other)) return { reason: 'only-https-works' };
  if (familyOf(twin) !== 'page') return { reason: 'catch-all' };
  // A parked domain makes up a page for each address, under a title that at most repeats the
  // address.
  const fromAddresses = new Set(lettersOf(`${asked.pathname} ${decoy.chain[0]}`));
  const titleOf = (answer: Served): string =>
    lettersOf(readPage(textOf(answer), answer.url).title)
      .filter((word) => !fromAddresses.has(word))
      .join(' ');
  return { reason: titleOf(twin) === titleOf(other) ? 'catch-all' : 'only-https-works' };
}
