// Asks a deployed server everything that `check` judges.

import { createSecureContext } from 'node:tls';
import { Client } from '../net/client.js';
import { secureContextFor } from '../net/connect.js';
import { type Handshake, shakeHands } from '../net/handshake.js';
import { type Answer, Failure, type Observation } from '../net/observation.js';
import { observe } from '../net/observe.js';
import type { NetworkSettings } from '../net/settings.js';
import { UPGRADE_DIRECTIVE } from '../server/header-values.js';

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
  /** Files that must never be sent as they are, and what shows that one was. */
  secrets: { path: string; shows: RegExp; answer: Answer | Failure }[];
  /** Where a browser ends up. */
  fromHttp: Observation;
  fromHttps: Observation;
}

const SECRETS = {
  '/.env': /^(?:export )?[A-Z][A-Z\d_]*=/m,
  '/.git/HEAD': /^ref: /,
  '/wp-config.php': /^\W*<\?php/,
  '/index.php': /^\W*<\?php/,
};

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
  try {
    const [plain, asking, secure, deepAnswer, fromHttp, fromHttps, oldHandshake] = await Promise.all([
      client.get(http, given.headersFor(http.host)),
      ask(http),
      ask(https),
      ask(deep),
      observe(http, client, settings, { followAll: true }),
      observe(https, client, settings, { followAll: true }),
      shakeHands(https, old, settings),
    ]);
    // The request was retried, and a lone handshake is not.
    const handshake =
      secure instanceof Failure && secure.beforeConnecting
        ? secure
        : await shakeHands(https, secureContextFor(given.authorities), settings);
    const secrets = await Promise.all(
      Object.entries(SECRETS).flatMap(([path, shows]) =>
        [http, https].map(async (side) => ({
          path,
          shows,
          answer: await client.get(new URL(path, side), given.headersFor(side.host)),
        })),
      ),
    );
    return {
      secrets,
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
    };
  } finally {
    given.signal?.removeEventListener('abort', stop);
    client.close();
  }
}
