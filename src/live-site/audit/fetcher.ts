// Plain requests for an audit: pages without a browser, robots.txt and sitemaps.
import type { CookieJar } from 'tough-cookie';
import type { Answer, Fault, Hop } from '../../proof/net/answers/observation.js';
import { Client } from '../../proof/net/client/client.js';
import { observe } from '../../proof/net/client/observe.js';
import type { AuditSettings, StorageState } from './settings.js';

/** `last` is the address that gave the answer, or that failed. */
export type Fetched = { hops: Hop[]; last: string } & (
  | { answer: Answer }
  | { error: string; fault?: Fault }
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
    if (ending.type !== 'failure') return { hops, last, error: ending.type };
    return { hops, last, error: `${ending.fault} ${ending.detail}`.trim(), fault: ending.fault };
  }

  close(): void {
    this.client.close();
  }
}
