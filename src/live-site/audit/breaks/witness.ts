// Makes the requests that show why something failed. They go through the prober's limits. They are
// all GETs, and carry no login and none of the user's headers, since some travel in the clear.

import type { Observation } from '../../../proof/net/answers/observation.js';
import { isGone } from '../../../proof/net/answers/statuses.js';
import { Client } from '../../../proof/net/client/client.js';
import { ACCEPTED, type ObserveOptions, observe } from '../../../proof/net/client/observe.js';
import type { NetworkSettings } from '../../../proof/net/client/settings.js';
import { statusOf } from '../../../proof/verify/judge/sides.js';
import { carriesSecret } from '../../../text/rules/secrets.js';
import { isInsecure, plainFormOf } from '../../../text/rules/urls.js';
import { isElsewhere, oldOriginOf, type Testimony } from './judge.js';
import type { Failed } from './ledger.js';

/** Enough of a resource to tell it from a page. */
const MOST_BYTES = 64 << 10;

const ACCEPTED_FOR: Record<string, string> = { image: ACCEPTED.image, stylesheet: ACCEPTED.style };

/** The headers that a browser sends for this request from a page of `origin`. */
function requestFrom(origin: string, { context, fault }: Failed): ObserveOptions {
  if (context === 'page') return {};
  const headers = {
    referer: `${origin}/`,
    ...(context !== 'frame' && { accept: ACCEPTED_FOR[context] ?? '*/*' }),
    ...((fault === 'cors' || context === 'websocket') && { origin }),
  };
  return { headers, limit: MOST_BYTES };
}

export class Witness {
  private readonly client: Client;
  private readonly settings: NetworkSettings;

  constructor(settings: NetworkSettings) {
    this.settings = { ...settings, headersFor: () => ({}) };
    this.client = new Client(this.settings);
  }

  ask(url: URL, options?: ObserveOptions): Promise<Observation> {
    return observe(url, this.client, this.settings, options);
  }

  async testify(failed: Failed): Promise<Testimony> {
    const url = new URL(failed.url);
    const page = new URL(failed.page);
    const now = requestFrom(page.origin, failed);
    const before = requestFrom(oldOriginOf(page), failed);
    if (failed.fault === 'policy') return {};
    // A secret is never sent again. The front page shows as well whether the host has TLS.
    if (carriesSecret(url.href))
      return failed.status || failed.fault === 'cors'
        ? {}
        : { again: await this.ask(new URL(`${url.origin}/`), now) };

    const plain = isInsecure(url) ? undefined : await this.ask(plainFormOf(url), before);
    const isDeadOnBoth = failed.status !== undefined && plain && isGone(statusOf(plain));
    if (isDeadOnBoth) return { plain };
    const mayCheckOrigin = failed.fault === 'cors' || failed.status === 403;
    const atHome = new URL(page.origin + url.pathname + url.search);
    const [again, fromOldOrigin, onPageOrigin] = await Promise.all([
      this.ask(url, now),
      mayCheckOrigin && failed.context !== 'page' ? this.ask(url, before) : undefined,
      isElsewhere(url, page) && !failed.status ? this.ask(atHome, now) : undefined,
    ]);
    return { plain, again, fromOldOrigin, onPageOrigin };
  }

  close(): void {
    this.client.close();
  }
}
