// Counts of what was reported, in one JSON file that is replaced whole.

import { existsSync, realpathSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Finding, KINDS } from '../../base/model.js';
import { readVersioned } from '../../base/storage/versioned.js';
import { PRIVATE, writeWhole } from '../../base/storage/whole-file.js';
import { parseUrl } from '../../text/rules/urls.js';
import type { Reported } from './reports.js';

const VERSION = 1;
const MAX_PAGES_PER_ENTRY = 10;
const LEAST_PAUSE_MS = 20;

interface Entry extends Omit<Reported, 'page'> {
  count: number;
  /** The first few pages that the URL was reported from. */
  pages: string[];
  /** When the URL was first and last reported, as ISO dates. */
  first: string;
  last: string;
}

export interface Contents {
  version: typeof VERSION;
  /** How many reports of new URLs were dropped because the store was full. */
  dropped: number;
  entries: Entry[];
}

const isEntry = (entry: Entry): boolean =>
  parseUrl(entry.url) !== undefined &&
  KINDS.includes(entry.kind) &&
  Number.isInteger(entry.count) &&
  typeof entry.context === 'string' &&
  typeof entry.pages[0] === 'string';

export const readStore = (path: string): Contents | undefined =>
  readVersioned<Contents>(path, {
    name: 'a store of reports',
    version: VERSION,
    isValid: ({ entries }) => entries.every(isEntry),
    advice: 'move it away or name another',
  });

/** Gives the entries as findings, with the most reported first. */
export const findingsOf = ({ entries }: Contents): Finding[] =>
  entries
    .toSorted((a, b) => b.count - a.count)
    .map(({ url, kind, context, initiator, pages, count }) => ({
      ...{ url, kind, context, page: pages[0], pageCount: pages.length, initiator, reports: count },
      ...(url === parseUrl(url)?.origin && { url: `${url}/…`, placeholder: true }),
      ...((kind === 'form' || context === 'connect-src') && { endpoint: true }),
    }));

export class Store {
  private readonly path: string;
  private readonly entries = new Map<string, Entry>();
  private dropped: number;
  private writing: Promise<unknown> = Promise.resolve();
  private nextWrite?: Promise<void>;
  private pause = LEAST_PAUSE_MS;

  constructor(
    path: string,
    private readonly maxEntries: number,
  ) {
    const contents = readStore(path);
    this.path = existsSync(path) ? realpathSync(path) : path;
    this.dropped = contents?.dropped ?? 0;
    for (const entry of contents?.entries ?? [])
      this.entries.set(`${entry.kind} ${entry.url}`, entry);
  }

  add({ page, ...reported }: Reported): void {
    const key = `${reported.kind} ${reported.url}`;
    const now = new Date().toISOString();
    if (!this.entries.has(key) && this.entries.size >= this.maxEntries) {
      this.dropped++;
      return;
    }
    const entry = this.entries.get(key) ?? {
      ...reported,
      count: 0,
      pages: [],
      first: now,
      last: now,
    };
    this.entries.set(key, entry);
    entry.count++;
    entry.last = now;
    if (entry.pages.length < MAX_PAGES_PER_ENTRY && !entry.pages.includes(page))
      entry.pages.push(page);
  }

  /**
   * Resolves once all that was added is on disk. Callers that come at about the same time share one
   * write.
   */
  save(): Promise<void> {
    if (!this.nextWrite) {
      this.nextWrite = this.writing.then(() => sleep(this.pause)).then(() => this.write());
      this.writing = this.nextWrite.catch(() => {});
    }
    return this.nextWrite;
  }

  private async write(): Promise<void> {
    this.nextWrite = undefined;
    const started = performance.now();
    const contents: Contents = {
      version: VERSION,
      dropped: this.dropped,
      entries: [...this.entries.values()],
    };
    await writeWhole(this.path, [JSON.stringify(contents)], PRIVATE);
    // However large the store and however many the reports, writing takes at most a fifth of the
    // time.
    this.pause = Math.max(LEAST_PAUSE_MS, 4 * (performance.now() - started));
  }
}
