// Makes the requests for one URL, and hands what they show to the judge.
import { randomBytes } from 'node:crypto';
import { type Load, VERDICT_OF } from '../../../base/model.js';
import { twinOf } from '../../../text/rules/urls.js';
import { loadOfAnswer } from '../../net/answers/families.js';
import type { Observation } from '../../net/answers/observation.js';
import { standInAt } from '../../net/answers/stand-ins.js';
import { isSuccess } from '../../net/answers/statuses.js';
import type { Client } from '../../net/client/client.js';
import { type ObserveOptions, observe } from '../../net/client/observe.js';
import { judgeAgainstDecoy } from '../judge/decoy.js';
import { judgeHost } from '../judge/judge.js';
import type { Evidence, Judgement, ProvisionalJudgement } from '../judge/judgement.js';
import { answerOf } from '../judge/sides.js';
import type { Settings } from '../settings.js';
import { Judges, sizeOf } from './judges.js';
import { Parts } from './parts.js';

/** One distinct URL, and what its findings need to know of it. */
export interface Question {
  href: string;
  /** True if a form or a script sends requests to the URL. */
  endpoint: boolean;
  /** True if a finding has this very URL, rather than only a placeholder on its host. */
  exact: boolean;
  /** The type of resource that a finding loads the URL as, such as an image or a script. */
  load?: Load;
  /** True if a finding is loaded as whatever the URL turns out to serve. */
  mayLoad?: boolean;
}

export interface Judgements {
  exact?: Judgement;
  /** For findings with a placeholder; given when the URL is a host's root. */
  host?: Judgement;
}

/**
 * A file too large to read whole is compared in this many byte ranges: one at its end, and the
 * others spread evenly before that.
 */
const RANGES = 8;
const RANGE_SIZE = 32 << 10;
/** While bodies of this size wait to be judged, no new URL is begun. */
const MOST_BYTES_HELD = 48 << 20;

/** A made-up address in the same folder and of the same type. */
export function decoyBeside(url: URL): URL {
  const extension = /\.\w{1,5}$/.exec(url.pathname)?.[0] ?? '';
  const folder = url.pathname.replace(/[^/]*\/?$/, '') || '/';
  return new URL(`${url.origin}${folder}${randomBytes(6).toString('hex')}${extension}`);
}

/** Gathers the evidence for URLs, and no more of it than their verdicts need. */
export class Prober {
  private readonly judges: Judges;
  private readonly parts = new Parts((url) => this.look(url, { load: 'style' }));
  private readonly parkedHomes = new Map<string, Promise<Judgement | undefined>>();
  private bytesHeld = 0;
  private readonly waitingForRoom: (() => void)[] = [];

  constructor(
    private readonly client: Client,
    private readonly settings: Settings,
  ) {
    this.judges = new Judges(settings.onDebug);
  }

  /** `onSides` is called with the first observations of the http and the https side. */
  async probe(question: Question, onSides?: (sides: Observation[]) => void): Promise<Judgements> {
    while (this.bytesHeld > MOST_BYTES_HELD)
      await new Promise<void>((resolve) => this.waitingForRoom.push(resolve));
    let serves: Load | undefined;
    const { provisional, host } = await this.gather(question, (sides) => {
      const answer = sides.map(answerOf).find((one) => one && isSuccess(one.status));
      serves = answer && loadOfAnswer(answer);
      onSides?.(sides);
    });
    if (!provisional) return { host };
    const { wants, needs, ...judgement } = provisional;
    const isProvedScript =
      (question.load ?? (question.mayLoad && serves)) === 'script' &&
      VERDICT_OF[judgement.reason] === 'upgradable';
    const parked = isProvedScript ? await this.parkedHomeOf(new URL(question.href)) : undefined;
    const exact = parked ?? (needs && (await this.parts.doubtAmong(needs))) ?? judgement;
    return { exact: { ...exact, ...(serves && { serves }) }, host };
  }

  close(): void {
    this.judges.close();
  }

  /**
   * A parking service may answer a script's address with a script, so the home page is looked at
   * too.
   */
  private parkedHomeOf(url: URL): Promise<Judgement | undefined> {
    const home = `${twinOf(url).origin}/`;
    const judgement =
      this.parkedHomes.get(home) ??
      this.look(new URL(home))
        .then(standInAt)
        .then((one) =>
          one?.is === 'parked' ? ({ reason: 'parked', detail: one.by } as const) : undefined,
        );
    this.parkedHomes.set(home, judgement);
    return judgement;
  }

  private look(url: URL, options?: ObserveOptions): Promise<Observation> {
    return observe(url, this.client, this.settings, options);
  }

  /** Asks both sides once, at the same time, and asks more only of what is then in doubt. */
  private async gather(
    { href, endpoint, exact, load }: Question,
    onSides: (sides: Observation[]) => void,
  ): Promise<{ provisional?: ProvisionalJudgement; host?: Judgement }> {
    const url = new URL(href);
    const twin = twinOf(url);
    let held = 0;
    const keep = async (side: URL): Promise<Observation> => {
      const observation = await this.look(side, { load });
      held += sizeOf(observation);
      this.bytesHeld += sizeOf(observation);
      return observation;
    };
    try {
      const [http, https] = await Promise.all([keep(url), keep(twin)]);
      onSides([http, https]);
      const host = href === `${url.origin}/` ? judgeHost(http, https) : undefined;
      if (!exact) return { host };
      const evidence: Evidence = { http, https, endpoint };
      let provisional = await this.judges.judge(evidence);
      for (const [look, side] of [
        ['againHttp', url],
        ['againHttps', twin],
      ] as const) {
        if (provisional.wants !== 'second-look') break;
        evidence[look] = await keep(side);
        provisional = await this.judges.judge(evidence);
      }
      if (provisional.wants === 'ranges')
        provisional = await this.judges.judge({
          ...evidence,
          ranges: await this.ranges(url, twin),
        });
      if (provisional.reason === 'only-https-works')
        provisional = judgeAgainstDecoy(https, await this.look(decoyBeside(twin), { load }));
      return { provisional, host };
    } finally {
      this.bytesHeld -= held;
      if (this.bytesHeld <= MOST_BYTES_HELD)
        for (const resolve of this.waitingForRoom.splice(0, this.bytesHeld > 0 ? 2 : undefined))
          resolve();
    }
  }

  private async ranges(...sides: URL[]): Promise<Observation[][]> {
    const ask = (range: string): Promise<Observation[]> => {
      const headers = { range: `bytes=${range}`, 'accept-encoding': 'identity' };
      return Promise.all(sides.map((side) => this.look(side, { headers, limit: RANGE_SIZE })));
    };
    const tail = await ask(`-${RANGE_SIZE}`);
    const size = Number(
      /\/(\d+)$/.exec(answerOf(tail[0] as Observation)?.headers['content-range'] ?? '')?.[1],
    );
    if (!size) return [];
    const starts = Array.from({ length: RANGES - 1 }, (_, index) =>
      Math.floor((size * (index + 1)) / RANGES),
    );
    return [
      tail,
      ...(await Promise.all(starts.map((start) => ask(`${start}-${start + RANGE_SIZE - 1}`)))),
    ];
  }
}
