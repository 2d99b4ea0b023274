import { randomBytes } from 'node:crypto';
import type { Client } from '../../net/client.js';
import { familyOf } from '../../net/families.js';
import { observe } from '../../net/observe.js';
import { twinOf } from '../../rules/urls.js';
import { type Judgement, judge, judgeAgainstDecoy, judgeHost, judgeWithSecondLook } from '../judge/reasons.js';
import type { Settings } from '../settings.js';

/** One distinct URL, and what its findings need to know of it. */
export interface Question {
  href: string;
  /** Some finding is a form's or a script's target. */
  endpoint: boolean;
  /** Some finding is this URL itself. */
  exact: boolean;
}

export interface Judgements {
  exact?: Judgement;
  /** For findings with a placeholder; given when the URL is a host's root. */
  host?: Judgement;
}

/** Asks both sides once, at the same time. Two kinds of doubt are each worth one more request. */
export async function probe(
  { href, endpoint, exact }: Question,
  client: Client,
  settings: Settings,
): Promise<Judgements> {
  const url = new URL(href);
  const twin = twinOf(url);
  const [http, https] = await Promise.all([observe(url, client, settings), observe(twin, client, settings)]);
  const host = href === `${url.origin}/` ? judgeHost(http, https) : undefined;
  if (!exact) return { host };
  const judgement = judge(http, https, endpoint);
  if (
    judgement.reason === 'similar-content' &&
    https.ending.type === 'answer' &&
    familyOf(https.ending.answer) === 'page'
  ) {
    return { exact: judgeWithSecondLook(http, await observe(url, client, settings), https) ?? judgement, host };
  }
  if (judgement.reason !== 'only-https-works') return { exact: judgement, host };

  const extension = /\.\w{1,5}$/.exec(twin.pathname)?.[0] ?? '';
  const folder = twin.pathname.replace(/[^/]*\/?$/, '') || '/';
  const decoy = new URL(`${twin.origin}${folder}${randomBytes(6).toString('hex')}${extension}`);
  return { exact: judgeAgainstDecoy(https, await observe(decoy, client, settings)), host };
}
