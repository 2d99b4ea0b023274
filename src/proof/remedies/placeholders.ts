// Recognises the "removed" picture that an image host serves, with status 200, for a missing image.

import type { Load } from '../../base/model.js';
import { inOrder, wordOf } from '../../base/regexp.js';
import { digest } from '../../base/storage/append-log.js';
import type { Fault } from '../net/answers/observation.js';
import type { Served } from '../verify/judge/compare.js';
import { answerOf } from '../verify/judge/sides.js';
import { decoyBeside } from '../verify/schedule/probe.js';
import type { Look } from './new-address.js';

const PLACEHOLDER_NAME = inOrder(
  {
    before: /(?:^|[/_.-])/,
    word: wordOf(
      'removed deleted unavailable not[-_]?(?:found|available) no[-_]?(?:image|photo|hotlink\\w*) hotlink\\w* placeholder 404',
    ),
    after: /(?:[_.-][^/]*)?$/,
  },
  'i',
);
const UNANSWERED: readonly Fault[] = ['timeout', 'network', 'rate-limited', 'unreadable'];
const LARGEST_PLACEHOLDER = 2 << 20;

const fingerprintOf = ({ body }: Served): string => digest(body.toString('latin1'));

export class Placeholders {
  /**
   * For each folder and extension: the final URL and the body's hash for a made-up address there.
   */
  private readonly decoys = new Map<string, Promise<string[] | undefined>>();

  constructor(private readonly look: Look) {}

  /**
   * Whether the answer is a placeholder, or undefined if the request for a made-up address failed.
   */
  async has(href: string, answer: Served, load: Load): Promise<boolean | undefined> {
    const url = new URL(href);
    const reached = new URL(answer.url);
    if (PLACEHOLDER_NAME.test(reached.pathname) && !PLACEHOLDER_NAME.test(url.pathname))
      return true;
    if (answer.body.length > LARGEST_PLACEHOLDER) return false;
    const decoy = decoyBeside(url);
    const key = decoy.href.replace(/[\da-f]{12}/g, '');
    if (!this.decoys.has(key)) this.decoys.set(key, this.ask(decoy, load));
    const signs = await this.decoys.get(key);
    return signs && (signs.includes(answer.url) || signs.includes(fingerprintOf(answer)));
  }

  private async ask(decoy: URL, load: Load): Promise<string[] | undefined> {
    const side = await this.look(decoy, { followAll: true, load, limit: LARGEST_PLACEHOLDER });
    const answer = answerOf(side);
    if (answer) return answer.status === 429 ? undefined : [answer.url, fingerprintOf(answer)];
    // A server that hangs up on unknown paths serves no placeholder. Other faults leave it unknown.
    return side.ending.type === 'failure' && UNANSWERED.includes(side.ending.fault)
      ? undefined
      : [];
  }
}
