// Looks at the style sheets and scripts that a twin loads. A site's pages share them, so each is
// asked for once in a run.

import { VERDICT_OF } from '../../../base/model.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import { familyOf } from '../../net/answers/families.js';
import type { Observation } from '../../net/answers/observation.js';
import { isSuccess } from '../../net/answers/statuses.js';
import { judgeInspection } from '../judge/content.js';
import type { Judgement, ProvisionalJudgement } from '../judge/judgement.js';
import { doubtByProxy } from '../judge/proxied.js';
import { answerOf, troubleOf } from '../judge/sides.js';
import { type Inspection, inspect } from '../judge/working.js';

const MOST_FOR_A_PAGE = 100;
const MOST_REMEMBERED = 50_000;

/** Undefined if the part is missing on both sides, since https then makes the page no worse. */
type PartResult = Inspection | Judgement | undefined;

/** A page in the place of a script or a style sheet is an error page. */
function servedBy(side: Observation): ReturnType<typeof answerOf> {
  const answer = answerOf(side);
  return answer &&
    isSuccess(answer.status) &&
    !/^\s*<(?:!doctype|html|title|head)/i.test(answer.body.toString('latin1', 0, 99))
    ? answer
    : undefined;
}

export class Parts {
  private readonly outcomes = new Map<string, Promise<PartResult>>();

  constructor(private readonly look: (url: URL) => Promise<Observation>) {}

  /** Checks the parts and all that they import, and returns the first problem found. */
  async doubtAmong({
    parts,
    upgrades,
  }: NonNullable<ProvisionalJudgement['needs']>): Promise<Judgement | undefined> {
    const seen = new Set<string>();
    for (let next = parts; next.length > 0; ) {
      const round = [...new Set(next)].filter((href) => !seen.has(href));
      for (const href of round) seen.add(href);
      if (seen.size > MOST_FOR_A_PAGE)
        return {
          reason: 'similar-content',
          detail: `its scripts and style sheets are over ${MOST_FOR_A_PAGE}, too many to check`,
        };
      const outcomes = (await Promise.all(round.map((href) => this.outcomeOf(href)))).flatMap(
        (outcome) => outcome ?? [],
      );
      const doubt = outcomes
        .map((one) => ('reason' in one ? one : judgeInspection(one, upgrades)))
        .find(Boolean);
      if (doubt) return doubt;
      next = outcomes.flatMap((one) => ('parts' in one ? one.parts : []));
    }
    return undefined;
  }

  private outcomeOf(href: string): Promise<PartResult> {
    let outcome = this.outcomes.get(href);
    if (!outcome) {
      outcome = this.ask(href);
      // Evict the oldest entry. Hosts are worked through in turn, so it is seldom needed again.
      if (this.outcomes.size >= MOST_REMEMBERED)
        this.outcomes.delete(this.outcomes.keys().next().value ?? '');
      this.outcomes.set(href, outcome);
    }
    return outcome;
  }

  private async ask(href: string): Promise<PartResult> {
    const https = await this.look(new URL(href));
    const served = servedBy(https);
    // The result is cloned, since a slice of a string would keep the whole file in memory.
    if (served) return familyOf(served) === 'page' ? undefined : structuredClone(inspect(served));
    const http = await this.look(new URL(href.replace(/^https:/, 'http:')));
    if (servedBy(http)) return { reason: 'twin-lacks-part', detail: maskSecrets(href) };
    if (http.proxy && http.ending.type !== 'twin') return doubtByProxy(http);
    // A temporary failure over http does not show that the part is missing there too, so it is
    // reported, unless both sides fail in the same way.
    const trouble = troubleOf(http);
    const mayPass = trouble && VERDICT_OF[trouble.reason] === 'unsure';
    return mayPass && trouble.reason !== troubleOf(https)?.reason ? trouble : undefined;
  }
}
