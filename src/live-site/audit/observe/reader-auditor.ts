// Audits without a browser: the file readers are run over each page and the site's own style sheets
// and scripts.

import { decodeHTML, decodeHTMLAttribute } from 'entities/decode';
import { digest } from '../../../base/storage/append-log.js';
import { familyOf } from '../../../proof/net/answers/families.js';
import type { Answer } from '../../../proof/net/answers/observation.js';
import { textOf, titleOf } from '../../../proof/net/answers/text.js';
import { isSameSite } from '../../../proof/net/routes/owners.js';
import { type Tag, walkTags } from '../../../text/extract/markup/tags.js';
import { lookUp, roleOfAttribute } from '../../../text/rules/elements.js';
import { UPGRADING_META, upgradesRequests } from '../../../text/rules/policies.js';
import { isUntrusted, parseUrl, twinOf, withoutFragment } from '../../../text/rules/urls.js';
import { isForDevelopment } from '../../causes/addresses.js';
import { mergeFacts } from '../../causes/facts.js';
import { memoryOf } from '../record/memory.js';
import type { AuditSettings } from '../settings.js';
import {
  type Auditor,
  answered,
  type FailedRequest,
  isDownload,
  type Link,
  type Sighting,
  type Visit,
} from '../visit.js';
import { BLOCKED, withTrail } from './failures.js';
import { MAX_BODY, readSource, Sources, type Syntax } from './served-texts.js';

interface Outline {
  links: Link[];
  canonical?: string;
  feed?: string;
  downloads: Set<string>;
  /** The URLs that the page loads, each with the type of resource as a browser names it. */
  loads: Map<string, string>;
}

const CONTEXTS: Record<string, string> = {
  script: 'script',
  img: 'image',
  iframe: 'frame',
  frame: 'frame',
  audio: 'media',
  video: 'media',
  source: 'media',
};
/** The site's own files of these types are read too. */
const SYNTAXES: Record<string, Syntax> = { script: 'script', stylesheet: 'style' };

function outline(html: string, pageUrl: string): Outline {
  const found: Outline = { links: [], downloads: new Set(), loads: new Map() };
  let base: string | undefined;
  let openLink: Link | undefined;
  const open = (tag: Tag): void => {
    if (tag.offsets.length === 0) return;
    const attribute = tag.name === 'object' ? 'data' : tag.find('src') ? 'src' : 'href';
    const written = tag.attribute(attribute);
    const url =
      written === undefined ? undefined : parseUrl(decodeHTMLAttribute(written), base ?? pageUrl);
    if (!url?.href.startsWith('http')) return;
    const href = withoutFragment(url.href);
    if (tag.name === 'base') base ??= href;
    else if (tag.name === 'link' && tag.attribute('rel')?.toLowerCase() === 'canonical')
      found.canonical ??= href;
    else if (tag.name === 'link' && /(?:rss|atom)\+xml/i.test(tag.attribute('type') ?? ''))
      found.feed ??= href;
    else if (tag.name === 'a' || tag.name === 'area') {
      openLink = { url: href, text: tag.attribute('aria-label') ?? '' };
      if (isDownload(url, tag.find('download') !== undefined)) found.downloads.add(href);
      else if (!tag.find('data-method')) found.links.push(openLink);
    } else if (['active', 'passive', 'accessory'].includes(roleOfAttribute(tag, attribute))) {
      const isStyle = /stylesheet/i.test(tag.attribute('rel') ?? '');
      found.loads.set(href, isStyle ? 'stylesheet' : (lookUp(CONTEXTS, tag.name) ?? 'other'));
    }
  };
  walkTags(html, {
    open,
    close(name) {
      if (name === 'a') openLink = undefined;
    },
    text(start, end) {
      if (openLink && openLink.text.length < 40)
        openLink.text += decodeHTML(html.slice(start, end)).trim();
    },
  });
  return found;
}

export class ReaderAuditor implements Auditor {
  readonly capacity: number;
  private readonly sources: Sources;

  constructor(settings: AuditSettings) {
    this.capacity = 2 * settings.perHost;
    this.sources = new Sources(settings);
  }

  async visit(asked: string, remembers: boolean): Promise<Visit> {
    const fetched = await this.sources.fetcher.get(asked, MAX_BODY);
    const visit =
      'error' in fetched
        ? { error: fetched.error }
        : await this.read(fetched.last, fetched.answer, remembers);
    return withTrail(visit, asked, fetched, this.sources.ownOf(asked));
  }

  async close(): Promise<void> {
    this.sources.fetcher.close();
  }

  /** Asks for one of a page's resources as a browser would, which may upgrade or block it. */
  private async load(
    href: string,
    context: string,
    page: string,
    hasPolicy: boolean,
  ): Promise<FailedRequest | undefined> {
    const url = new URL(href);
    if (!page.startsWith('https:') || !isUntrusted(url))
      return this.sources.try(href, context, page);
    return hasPolicy || context === 'image' || context === 'media'
      ? this.sources.try(twinOf(url).href, context, page)
      : { url: href, context, initiator: page, ...BLOCKED };
  }

  private async read(url: string, answer: Answer, remembers: boolean): Promise<Visit> {
    if (answer.status >= 400) return answered(answer.status);
    if (familyOf(answer) !== 'page')
      return { error: `it is ${answer.headers['content-type']}, not a page`, ignored: true };

    const html = textOf(answer);
    const { links, downloads, loads, canonical, feed } = outline(html, url);
    const page = readSource(html, 'page', url, this.sources.ownOf(url));
    const files = [...loads].flatMap(([href, context]) => {
      const syntax = SYNTAXES[context];
      return syntax && isSameSite(href, url) ? this.sources.read(href, syntax, url) : [];
    });
    const sources = [page, ...(await Promise.all(files)).flatMap((source) => source ?? [])];
    const written = sources.flatMap((source) => source.loads);
    const insecureDownloads = page.written.flatMap(({ url: href, kind }): Sighting[] =>
      kind === 'link' && downloads.has(href)
        ? [{ url: href, kind: 'blocked', context: 'download', initiator: url, requested: false }]
        : [],
    );
    const hasPolicy =
      url.startsWith('https:') &&
      (UPGRADING_META.test(html) || upgradesRequests(answer.headers['content-security-policy']));
    const sightings = [...(hasPolicy ? [] : written), ...insecureDownloads];
    const saved = hasPolicy ? written : [];

    const others = new Set([
      url,
      ...loads.keys(),
      ...saved.flatMap((sighting) => (sighting.requested ? sighting.url : [])),
    ]);
    for (const sighting of sightings) others.delete(sighting.url);
    const following = url.startsWith('http:')
      ? [...others].filter((href) => isUntrusted(parseUrl(href))).length
      : 0;
    const notes = saved.map(
      ({ url: href, ...as }) => ({ code: 'upgraded-by-policy', url: href, as }) as const,
    );
    // Only the markup's loads count, since a script may name a development address in a branch that
    // visitors never take.
    const development = [...loads.keys()].flatMap((href) =>
      isForDevelopment(href, url) ? [[href, url] as [string, string]] : [],
    );
    const facts = mergeFacts([...sources.map((source) => source.facts), { development }]);
    const tried = remembers
      ? await Promise.all(
          [...loads].map(([href, context]) => this.load(href, context, url, hasPolicy)),
        )
      : sources.map(({ failure }) => failure);
    const failures = tried.flatMap((failure) => failure ?? []);
    const requests = [...loads].map(([href, context]) => ({ url: href, context }));
    const robotsHeader = answer.headers['x-robots-tag'];
    return {
      url,
      secure: others.size - following,
      following,
      sightings,
      notes,
      links,
      canonical,
      feed,
      title: titleOf(html),
      // A script may show something else at each address.
      digest: /<script|type=.?password/i.test(html) ? undefined : digest(html),
      ownFiles: files.length,
      failures,
      memory: remembers
        ? memoryOf({ url, served: html, robotsHeader, requests, failures })
        : undefined,
      facts,
    };
  }
}
