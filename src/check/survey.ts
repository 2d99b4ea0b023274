// Asks a deployed server everything that `check` judges.

import { createSecureContext } from 'node:tls';
import { readSource } from '../audit/observe/sources.js';
import { type IsOwn, ownedBy } from '../causes/addresses.js';
import { type Facts, mergeFacts } from '../causes/facts.js';
import { factsOfHops } from '../causes/replies.js';
import { factsOfSibling } from '../causes/sibling.js';
import { familyOf } from '../net/answers/families.js';
import { type Answer, Failure, type Hop, type Observation } from '../net/answers/observation.js';
import { textOf } from '../net/answers/text.js';
import { Client } from '../net/client/client.js';
import { observe } from '../net/client/observe.js';
import type { NetworkSettings } from '../net/client/settings.js';
import { secureContextFor } from '../net/wire/connect.js';
import { type Handshake, shakeHands } from '../net/wire/handshake.js';
import { UPGRADE_DIRECTIVE } from '../server/header-values.js';
import { exposurePaths, type Side } from './exposures.js';

export interface ServerSurvey {
  http: URL;
  https: URL;
  handshake: Handshake | Failure;
  acceptsOldTls: boolean;
  /** One request each, with no redirect followed. */
  plain: Answer | Failure;
  asking: Answer | Failure;
  secure: Answer | Failure;
  /** A path with something in it to lose, asked as a browser asks. */
  deep: { url: URL; answer: Answer | Failure };
  /** What `exposurePaths` gave, on http and on https. */
  sides: Side[];
  /** Where a browser ends up. */
  fromHttp: Observation;
  fromHttps: Observation;
  facts: Facts;
}

function factsOfLanding({ ending, chain }: Observation, isOwn: IsOwn): Facts {
  const url = chain.at(-1) ?? '';
  if (ending.type !== 'answer' || familyOf(ending.answer) !== 'page' || !isOwn(url)) return {};
  return readSource(textOf(ending.answer), 'page', url, isOwn).facts;
}

export async function surveyServer(http: URL, https: URL, given: NetworkSettings): Promise<ServerSurvey> {
  const asks = { [UPGRADE_DIRECTIVE]: '1' };
  const settings: NetworkSettings = { ...given, headersFor: (host) => ({ ...given.headersFor(host), ...asks }) };
  const client = new Client(settings);
  const stop = (): void => client.close();
  given.signal?.addEventListener('abort', stop);
  const ask = (url: URL): Promise<Answer | Failure> => client.get(url, settings.headersFor(url.host));
  const deep = new URL('/try-https/a%20b?e=1&f=%2F', http);
  const old = createSecureContext({
    ca: given.authorities,
    minVersion: 'TLSv1',
    maxVersion: 'TLSv1.1',
    ciphers: 'DEFAULT@SECLEVEL=0',
  });
  const hops: Hop[] = [];
  try {
    const [plain, asking, secure, deepAnswer, fromHttp, fromHttps, oldHandshake] = await Promise.all([
      client.get(http, given.headersFor(http.host)),
      ask(http),
      ask(https),
      ask(deep),
      observe(http, client, settings, { followAll: true }),
      observe(https, client, settings, { followAll: true, hops }),
      shakeHands(https, old, settings),
    ]);
    // The request was retried, and a lone handshake is not.
    const handshake =
      secure instanceof Failure && secure.beforeConnecting
        ? secure
        : await shakeHands(https, secureContextFor(given.authorities), settings);
    const isOwn = ownedBy([https.href]);
    const paths = exposurePaths(https);
    const look = async (side: URL): Promise<Side> => {
      const answers = await Promise.all(
        paths.map((path) => client.get(new URL(path, side), given.headersFor(side.host))),
      );
      return new Map(
        answers.flatMap((answer, index) => (answer instanceof Failure ? [] : [[paths[index] as string, answer]])),
      );
    };
    return {
      sides: await Promise.all([http, https].map(look)),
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
      facts: mergeFacts([
        factsOfHops(hops, isOwn),
        factsOfLanding(fromHttps, isOwn),
        await factsOfSibling(https, given),
      ]),
    };
  } finally {
    given.signal?.removeEventListener('abort', stop);
    client.close();
  }
}
