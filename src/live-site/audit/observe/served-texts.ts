// Runs the file readers over what a site served.

import { contextOf, isOnly } from '../../../base/facts.js';
import { isMixed } from '../../../base/model.js';
import { textOf } from '../../../proof/net/answers/text.js';
import { isSameSite } from '../../../proof/net/routes/owners.js';
import { readJson, readScript } from '../../../text/extract/code/script.js';
import type { Occurrence } from '../../../text/extract/core/occurrence.js';
import { type Reader, TooDeepError } from '../../../text/extract/core/passage.js';
import { extract } from '../../../text/extract/extract.js';
import { readHtml } from '../../../text/extract/markup/html.js';
import { readCss } from '../../../text/extract/styles/css.js';
import { UPGRADING_META } from '../../../text/rules/policies.js';
import { literalOrigin, withoutFragment } from '../../../text/rules/urls.js';
import { addressesAmong, addressesInJson, type IsOwn, ownedBy } from '../../causes/addresses.js';
import type { SiteFacts } from '../../causes/facts.js';
import { factsOfPage } from '../../causes/markup.js';
import { Fetcher } from '../fetcher.js';
import type { AuditSettings } from '../settings.js';
import type { FailedRequest, Sighting } from '../visit.js';
import { failureOfFetch } from './failures.js';

export type Syntax = 'page' | 'style' | 'script' | 'json';

/** A URL as it is written in something that the page loaded. */
export interface Written extends Pick<Occurrence, 'url' | 'kind'> {
  /** Written as `//host/…`. */
  schemeless: boolean;
  /** The URL stands where it could be loaded from, and not in a hyperlink or in prose. */
  isLoaded: boolean;
  /**
   * Set if the URL is a string in code, to which more may be added: the parts of it that stand
   * between its placeholders.
   */
  fixedParts?: string[];
  source: string;
}

export interface ServedText {
  url: string;
  written: Written[];
  /** The insecure URLs that the text is written to load. */
  loads: Sighting[];
  facts: SiteFacts;
  /** For a script: the scripts that it imports as a worker. */
  imports: string[];
  /** Set if the file was fetched and did not come. The text is then empty. */
  failure?: FailedRequest;
}

const READERS: Record<Syntax, Reader> = {
  page: readHtml,
  style: readCss,
  script: readScript,
  json: (text) => readJson(text),
};
const PLACEHOLDER = /\$?\{+[^}]*\}*|\$\w+|%(?![\da-f]{2})\S?/i;
const MAX_REMEMBERED = 5000;
const MOST_IMPORTS = 20;

function occurrencesIn(text: string, reader: Reader, protocolRelative: boolean): Occurrence[] {
  try {
    return extract(text, reader, { protocolRelative, wakes: true });
  } catch (error) {
    if (error instanceof TooDeepError) return [];
    throw error;
  }
}

function loadsAmong(occurrences: readonly Occurrence[], initiator: string): Sighting[] {
  return occurrences.flatMap(({ url, kind, path, placeholder, ignored }): Sighting[] => {
    if (!isMixed(kind) || ignored || (placeholder && !literalOrigin(url))) return [];
    const isForm = kind === 'form';
    const sighting = {
      url: withoutFragment(url),
      kind,
      context: isForm ? 'form' : contextOf(path),
      initiator,
      requested: !isForm,
    };
    return [placeholder ? { ...sighting, placeholder } : sighting];
  });
}

const importsIn = (script: string): string[] =>
  [...script.matchAll(/\bimportScripts\(([^)]*)/g)].flatMap(
    ([, list = '']) => list.match(/(?<=['"`])[^'"`\s,]+(?=['"`])/g) ?? [],
  );

/**
 * `schemeless` also finds `//host/…`, which matters only to a page on http, and costs a full
 * reading.
 */
export function readSource(
  served: string,
  syntax: Syntax,
  url: string,
  isOwn: IsOwn,
  schemeless = false,
): ServedText {
  // The HTML reader takes all that follows an upgrading `<meta>` policy for harmless. A URL is
  // harmless only if its twin works, so the policy is removed first.
  const text = syntax === 'page' ? served.replace(UPGRADING_META, '') : served;
  const occurrences = occurrencesIn(text, READERS[syntax], schemeless);
  const isSecure = url.startsWith('https:');
  const addresses = (): SiteFacts['addresses'] =>
    syntax === 'json'
      ? addressesInJson(text, url, isOwn)
      : addressesAmong(
          text,
          occurrences.filter(({ kind }) => isMixed(kind)),
          url,
          isOwn,
        );
  const source: ServedText = {
    url,
    written: occurrences.map(({ url: href, kind, use, slot, path, start, placeholder }) => ({
      url: placeholder ? href.replace(/[{$%].*/s, '') : withoutFragment(href),
      kind,
      source: url,
      schemeless: /^[\\/]/.test(text.charAt(start)),
      isLoaded: kind !== 'text' && kind !== 'identifier' && slot !== 'reference',
      fixedParts:
        placeholder || use === 'variable' || (use === 'literal' && !isOnly(path, 'code'))
          ? withoutFragment(href).split(PLACEHOLDER)
          : undefined,
    })),
    loads: loadsAmong(occurrences, url),
    facts:
      syntax === 'page'
        ? factsOfPage(text, occurrences, url, isOwn)
        : isSecure
          ? { addresses: addresses() }
          : {},
    imports: syntax === 'script' ? importsIn(text) : [],
  };
  // The result is copied, since V8's substrings would keep the whole text in memory.
  return occurrences.length + source.imports.length > 0 ? structuredClone(source) : source;
}

export const MAX_BODY = 16 << 20;
/** Enough of a file to tell it from a page. */
const FIRST_BYTES = 4096;

/** Most pages of a site load the same sheets and scripts, so each is read once. */
export class Sources {
  readonly fetcher: Fetcher;
  private readonly owners = new Map<string, IsOwn>();
  private readonly known = new Map<string, Promise<ServedText | undefined>>();
  private readonly tried = new Map<string, Promise<FailedRequest | undefined>>();

  constructor(private readonly settings: AuditSettings) {
    this.fetcher = new Fetcher(settings);
  }

  ownOf(page: string): IsOwn {
    const origin = page.split('/', 3).join('/');
    const isOwn = this.owners.get(origin) ?? ownedBy([page], this.settings.ownHosts.all);
    this.owners.set(origin, isOwn);
    return isOwn;
  }

  /**
   * Reads a script or style sheet. `text` gives the body that a browser received. Without a body,
   * the file is fetched.
   */
  read(
    url: string,
    syntax: Syntax,
    page: string,
    text?: () => Promise<string | undefined>,
  ): Promise<ServedText | undefined> {
    const schemeless = text !== undefined && page.startsWith('http:');
    const read = async (): Promise<ServedText | undefined> => {
      const isOwn = this.ownOf(page);
      const received = await text?.();
      if (received !== undefined) return readSource(received, syntax, url, isOwn, schemeless);
      if (!/^https?:/.test(url)) return undefined;
      const fetched = await this.fetcher.get(url, MAX_BODY);
      const context = syntax === 'style' ? 'stylesheet' : syntax;
      const failure = failureOfFetch({ url, context, initiator: page }, fetched);
      const served = 'answer' in fetched && !failure ? textOf(fetched.answer) : '';
      return { ...readSource(served, syntax, url, isOwn, schemeless), failure };
    };
    if (this.known.size >= MAX_REMEMBERED) this.known.clear();
    const key = `${schemeless} ${url}`;
    const source = this.known.get(key) ?? read();
    this.known.set(key, source);
    return source;
  }

  /** Asks for the start of a file that need not be read, and gives its failure if it fails. */
  try(url: string, context: string, page: string): Promise<FailedRequest | undefined> {
    if (this.tried.size >= MAX_REMEMBERED) this.tried.clear();
    const failure =
      this.tried.get(url) ??
      this.fetcher
        .get(url, FIRST_BYTES)
        .then((fetched) => failureOfFetch({ url, context, initiator: page }, fetched));
    this.tried.set(url, failure);
    return failure;
  }

  /** A service worker is never run, so it and what it imports from the site are only read. */
  async readWorkers(urls: readonly string[], page: string): Promise<ServedText[]> {
    const all = new Set(urls);
    const sources = [] as ServedText[];
    for (const url of all) {
      const source = isSameSite(url, page) ? await this.read(url, 'script', page) : undefined;
      if (source) sources.push(source);
      for (const path of source?.imports ?? [])
        if (all.size < MOST_IMPORTS && URL.canParse(path, url)) all.add(new URL(path, url).href);
    }
    return sources;
  }
}
