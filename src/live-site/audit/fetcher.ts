// Plain requests for an audit: pages without a browser, robots.txt and sitemaps.
import type { CookieJar } from 'tough-cookie';
import type { Answer, Ending, Failure, Hop } from '../../proof/net/answers/observation.js';
import { Client } from '../../proof/net/client/client.js';
import { observe } from '../../proof/net/client/observe.js';
import type { AuditSettings, StorageState } from './settings.js';

/** `last` is the address that gave the answer, or that failed. */
export type Fetched = { hops: Hop[]; last: string } & (
  | { answer: Answer }
  | { error: string; failure: Pick<Failure, 'fault' | 'detail'> }
);

async function jarOf({ cookies }: StorageState): Promise<CookieJar> {
  const jar = new (await import('tough-cookie')).CookieJar(undefined, { looseMode: true });
  for (const { name, value, domain, path, secure } of cookies) {
    const attributes = `Path=${path}${domain.startsWith('.') ? `; Domain=${domain}` : ''}${secure ? '; Secure' : ''}`;
    jar.setCookieSync(`${name}=${value}; ${attributes}`, `https://${domain.replace(/^\./, '')}/`, {
      ignoreError: true,
    });
  }
  return jar;
}

export class Fetcher {
  private readonly client: Client;
  private readonly jar?: Promise<CookieJar>;

  constructor(private readonly settings: AuditSettings) {
    this.client = new Client({ ...settings, timeout: settings.pageTimeout, isPatient: false });
    this.jar = settings.storageState && jarOf(settings.storageState);
  }

  /** Follows redirects, and reads up to `limit` bytes of the body. */
  async get(url: string, limit: number): Promise<Fetched> {
    const hops: Hop[] = [];
    const { chain, ending } = await observe(new URL(url), this.client, this.settings, {
      followAll: true,
      limit,
      hops,
      jar: await this.jar,
    });
    const last = chain.at(-1) ?? url;
    if (ending.type === 'answer') return { hops, last, answer: ending.answer };
    // With `followAll`, no other ending occurs.
    const { fault, detail } = ending as Extract<Ending, { type: 'failure' }>;
    return { hops, last, error: `${fault} ${detail}`.trim(), failure: { fault, detail } };
  }

  close(): void {
    this.client.close();
  }
}
