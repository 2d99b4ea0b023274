// An image host's "removed" picture, which it serves with 200 in the place of any that is gone.
import type { Load } from '../model.js';
import { inOrder, wordOf } from '../regexp.js';
import { digest } from '../storage/append-log.js';
import type { Served } from '../verify/judge/compare.js';
import { answerOf } from '../verify/judge/reasons.js';
import { decoyBeside } from '../verify/schedule/probe.js';
import type { Look } from './outcome.js';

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
const LARGEST_PLACEHOLDER = 2 << 20;

const fingerprintOf = ({ body }: Served): string => digest(body.toString('latin1'));

export class Placeholders {
  /** By folder and type: what a made-up address gives, and from where. */
  private readonly decoys = new Map<string, Promise<string[]>>();

  constructor(private readonly look: Look) {}

  async has(href: string, answer: Served, load: Load): Promise<boolean> {
    const [url, reached] = [new URL(href), new URL(answer.url)];
    if (PLACEHOLDER_NAME.test(reached.pathname) && !PLACEHOLDER_NAME.test(url.pathname)) return true;
    if (answer.body.length > LARGEST_PLACEHOLDER) return false;
    const decoy = decoyBeside(url);
    const key = decoy.href.replace(/[\da-f]{12}/g, '');
    if (!this.decoys.has(key)) this.decoys.set(key, this.ask(decoy, load));
    const signs = (await this.decoys.get(key)) ?? [];
    return signs.includes(answer.url) || signs.includes(fingerprintOf(answer));
  }

  private async ask(decoy: URL, load: Load): Promise<string[]> {
    const answer = answerOf(await this.look(decoy, { followAll: true, load, limit: LARGEST_PLACEHOLDER }));
    return answer ? [answer.url, fingerprintOf(answer)] : [];
  }
}
