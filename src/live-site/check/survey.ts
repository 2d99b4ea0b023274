// Asks a deployed server everything that `check` judges.

import { createSecureContext } from 'node:tls';
import { familyOf } from '../../proof/net/answers/families.js';
import {
  type Answer,
  Failure,
  type Hop,
  type Observation,
} from '../../proof/net/answers/observation.js';
import { textOf } from '../../proof/net/answers/text.js';
import { Client } from '../../proof/net/client/client.js';
import { observe } from '../../proof/net/client/observe.js';
import type { NetworkSettings } from '../../proof/net/client/settings.js';
import { secureContextFor } from '../../proof/net/wire/connect.js';
import { type Handshake, shakeHands } from '../../proof/net/wire/handshake.js';
import { UPGRADE_DIRECTIVE } from '../../text/rules/header-values.js';
import { readSource } from '../audit/observe/served-texts.js';
import { type IsOwn, ownedBy } from '../causes/addresses.js';
import { mergeFacts, type SiteFacts } from '../causes/facts.js';
import { factsOfHops } from '../causes/replies.js';
import { factsAbout, greetSibling, type Sibling } from '../causes/sibling.js';
import { exposurePaths, type Side } from './exposures.js';

export interface ServerSurvey {
  http: URL;
  https: URL;
  handshake: Handshake | Failure;
  acceptsOldTls: boolean;
  /**
   * One request each, with no redirect followed: `plain` is on http, `asking` is on http with
   * `Upgrade-Insecure-Requests` as a browser sends it, and `secure` is on https.
   */
  plain: Answer | Failure;
  asking: Answer | Failure;
  secure: Answer | Failure;
  /**
   * A browser's http request for a made-up path with escapes and a query, which a faulty redirect
   * would lose.
   */
  deep: { url: URL; answer: Answer | Failure };
  /**
   * The responses to `exposurePaths`: on http, on https, and on the `www.` or bare form of the host
   * if the page redirects there.
   */
  sides: Side[];
  /** The paths for which an otherwise working origin gave no telling response (`saysNothing`). */
  unanswered: string[];
  /** Where a browser ends up after all redirects, starting from http and from https. */
  fromHttp: Observation;
  fromHttps: Observation;
  /** Where a client ends up that does not ask for https. */
  fromPlain: Observation;
  /**
   * `fromPlain` and `fromHttps` fetched again, to tell what changes with each request from what
   * differs between the schemes.
   */
  secondLooks: Observation[];
  sibling?: Sibling;
  /** Whether the sibling answers on http. It is asked only if its TLS handshake failed. */
  siblingServesHttp: boolean;
  facts: SiteFacts;
}

/**
 * A server that hangs up on a path has refused to serve it. A timeout or a rate limit leaves open
 * whether the path is served.
 */
const saysNothing = (result: Answer | Failure): boolean =>
  result instanceof Failure
    ? ['timeout', 'network', 'rate-limited', 'unreadable'].includes(result.fault)
    : result.status === 429;

async function servesHttp(
  { url, handshake }: Sibling,
  http: URL,
  client: Client,
): Promise<boolean> {
  if (!(handshake instanceof Failure) || handshake.fault === 'dns') return false;
  const plain = new URL(http.origin);
  plain.hostname = url.hostname;
  const answer = await client.get(plain, {});
  return !(answer instanceof Failure) && answer.status < 400;
}

function factsOfLanding({ ending, chain }: Observation, isOwn: IsOwn): SiteFacts {
  const url = chain.at(-1) ?? '';
  if (ending.type !== 'answer' || familyOf(ending.answer) !== 'page' || !isOwn(url)) return {};
  return readSource(textOf(ending.answer), 'page', url, isOwn).facts;
}

export async function surveyServer(
  http: URL,
  https: URL,
  given: NetworkSettings,
): Promise<ServerSurvey> {
  const asks = { [UPGRADE_DIRECTIVE]: '1' };
  const settings: NetworkSettings = {
    ...given,
    headersFor: (host) => ({ ...given.headersFor(host), ...asks }),
  };
  const client = new Client(settings);
  const stop = (): void => client.close();
  given.signal?.addEventListener('abort', stop);
  const ask = (url: URL): Promise<Answer | Failure> =>
    client.get(url, settings.headersFor(url.host));
  const deep = new URL('/try-https/a%20b?e=1&f=%2F', http);
  const oldTls = createSecureContext({
    ca: given.authorities,
    minVersion: 'TLSv1',
    maxVersion: 'TLSv1.1',
    ciphers: 'DEFAULT@SECLEVEL=0',
  });
  const hops: Hop[] = [];
  const land = (url: URL): Promise<Observation> => observe(url, client, given, { followAll: true });
  try {
    const [
      plain,
      asking,
      secure,
      deepAnswer,
      fromHttp,
      fromHttps,
      fromPlain,
      oldHandshake,
      sibling,
    ] = await Promise.all([
      client.get(http, given.headersFor(http.host)),
      ask(http),
      ask(https),
      ask(deep),
      observe(http, client, settings, { followAll: true }),
      observe(https, client, settings, { followAll: true, hops }),
      land(http),
      shakeHands(https, oldTls, settings),
      greetSibling(https, given),
    ]);
    const hasTwoPages =
      [fromPlain, fromHttps].every(({ ending }) => ending.type === 'answer') &&
      fromPlain.chain.at(-1) !== fromHttps.chain.at(-1);
    const secondLooks = hasTwoPages ? await Promise.all([http, https].map(land)) : [];
    // If the https request could not connect, its failure is used: the client has retried it,
    // whereas a separate handshake is tried only once.
    const handshake =
      secure instanceof Failure && secure.beforeConnecting
        ? secure
        : await shakeHands(https, secureContextFor(given.authorities), settings);
    const isOwn = ownedBy([https.href]);
    const paths = exposurePaths(https);
    const landing = new URL(fromHttps.chain.at(-1) ?? https);
    const origins =
      isOwn(landing.href) && landing.hostname !== https.hostname
        ? [http, https, landing]
        : [http, https];
    const unanswered = new Set<string>();
    const look = async (side: URL): Promise<Side> => {
      const answers = await Promise.all(
        paths.map((path) => client.get(new URL(path, side), given.headersFor(side.host))),
      );
      const works = !((side === http ? plain : secure) instanceof Failure);
      for (const [index, answer] of answers.entries())
        if (works && saysNothing(answer)) unanswered.add(paths[index] as string);
      return new Map(
        answers.flatMap((answer, index) =>
          answer instanceof Failure ? [] : [[paths[index] as string, answer]],
        ),
      );
    };
    return {
      sides: await Promise.all(origins.map(look)),
      unanswered: [...unanswered],
      http,
      https,
      handshake,
      acceptsOldTls: !(oldHandshake instanceof Failure),
      plain,
      asking,
      secure,
      deep: { url: deep, answer: deepAnswer },
      fromHttp,
      fromHttps,
      fromPlain,
      secondLooks,
      sibling,
      siblingServesHttp: sibling !== undefined && (await servesHttp(sibling, http, client)),
      facts: mergeFacts([
        factsOfHops(hops, isOwn),
        factsOfLanding(fromHttps, isOwn),
        factsAbout(sibling),
      ]),
    };
  } finally {
    given.signal?.removeEventListener('abort', stop);
    client.close();
  }
}
