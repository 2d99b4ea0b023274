// This folder remembers how a site was, so that a later audit can tell what no longer works. Visits
// go in. Out come a record (`--record`), or the breaks that an earlier record shows (`--against`).
// `memory.ts` and `fingerprints.ts` reduce a visit to hashes, this file stores them, and
// `comparison.ts` compares. Start with `RecordedPage`, below.

import { accessSync, constants, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, UsageError } from '../../../base/errors.js';
import { save } from '../../../base/storage/save.js';
import { readVersioned } from '../../../base/storage/versioned.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import { withoutWww } from '../../../text/rules/urls.js';
import type { Step } from '../crawl/journal.js';
import type { Fingerprint } from '../visit.js';
import { keyOfError, keyOfPage, keyOfResource } from './fingerprints.js';

const VERSION = 1;

export interface RecordedPage {
  /** With secrets masked. */
  url: string;
  /** After redirects. It is 0 if no answer came. */
  status: number;
  /** Where the address redirected to. That page has an entry of its own. */
  leadsTo?: string;
  served?: Fingerprint;
  /** Only a browser gives this, and `errors`. */
  rendered?: Fingerprint;
  isIndexable?: boolean;
  /** These three are keys from `fingerprints.ts`, joined by spaces. */
  loaded?: string;
  failed?: string;
  errors?: string;
}

export interface SiteRecord {
  /** The hosts that the audit started on or was led to, without `www.`. */
  hosts: string[];
  hasLogin: boolean;
  pages: RecordedPage[];
}

export const hostIn = (href: string): string => withoutWww(new URL(href).hostname);

const isFingerprint = (one: Fingerprint | undefined): boolean =>
  one === undefined ||
  (typeof one.title === 'string' && Number.isInteger(one.words) && typeof one.sketch === 'string');

const isPage = (page: RecordedPage): boolean =>
  /^https?:/.test(page.url) &&
  URL.canParse(page.url) &&
  Number.isInteger(page.status) &&
  [page.served, page.rendered].every(isFingerprint) &&
  [page.loaded, page.failed, page.errors].every((keys = '') => typeof keys === 'string');

const read = (path: string, advice: string): SiteRecord | undefined =>
  readVersioned<SiteRecord>(path, {
    name: "an audit's record",
    version: VERSION,
    isValid: ({ hosts, pages }) =>
      Array.isArray(hosts) && Array.isArray(pages) && pages.every(isPage),
    advice,
  });

/** `hosts` are those that the present audit starts on. */
export function readRecord(path: string, hosts: readonly string[], hasLogin: boolean): SiteRecord {
  const record = read(path, 'it may be cut short, or another kind of file');
  if (!record) throw new UsageError(`${path}: no such record; make it with --record`);
  if (!hosts.some((host) => record.hosts.includes(host)))
    throw new UsageError(
      `${path} is a record of ${record.hosts.join(' and ')}, not of ${hosts.join(' or ')}; to audit a staging server under the recorded name, use --connect-to`,
    );
  if (record.hasLogin !== hasLogin)
    throw new UsageError(
      `${path} was recorded ${hasLogin ? 'without' : 'with'} a login, so its pages cannot be compared ${hasLogin ? 'with' : 'without'} --storage-state`,
    );
  return record;
}

export class RecordWriter {
  private readonly hosts = new Set<string>();
  /** Each page as a line of JSON, which takes less memory than an object. */
  private readonly lines = new Map<string, string>();

  /** Throws at once if the record could not be written, and not after a long crawl. */
  constructor(
    private readonly path: string,
    private readonly hasLogin: boolean,
  ) {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory() || (existing?.isFile() && existing.size > 0))
      read(path, '--record replaces only a record, so name another file');
    try {
      accessSync(existing ? path : dirname(path), constants.W_OK);
    } catch (error) {
      throw new UsageError(`${path} cannot be written (${messageOf(error)})`);
    }
  }

  add({ url, depth, visit }: Step): void {
    const reached = 'error' in visit ? url : visit.url;
    if (depth === 0) this.hosts.add(hostIn(url)).add(hostIn(reached));
    if ('error' in visit) {
      if (!visit.ignored) this.put({ url, status: visit.failures?.[0]?.status ?? 0 });
      return;
    }
    const { status = 200, memory, failures = [] } = visit;
    if (keyOfPage(url) !== keyOfPage(reached))
      this.put({ url, status, leadsTo: maskSecrets(reached) });
    this.put({
      url: reached,
      status,
      ...memory,
      loaded: memory?.loaded.join(' '),
      failed: [...new Set(failures.map(keyOfResource))].join(' '),
      errors: memory?.errors.map(({ message }) => keyOfError(message)).join(' '),
    });
  }

  save(): Promise<void> {
    return save(this.path, this.pieces());
  }

  private put(page: RecordedPage): void {
    const line = JSON.stringify({ ...page, url: maskSecrets(page.url) });
    this.lines.set(keyOfPage(page.url), line);
  }

  /** One page to a line and in order, so that two records can be compared by `diff`. */
  private *pieces(): Generator<string> {
    const head = { version: VERSION, hosts: [...this.hosts], hasLogin: this.hasLogin };
    yield `${JSON.stringify(head).slice(0, -1)},"pages":[`;
    for (const [index, key] of [...this.lines.keys()].sort().entries())
      yield `${index > 0 ? ',' : ''}\n${this.lines.get(key)}`;
    yield '\n]}\n';
  }
}
