// Audits without a browser: the file readers are run over each page and the site's own style sheets
// and scripts.

import { decodeHTML, decodeHTMLAttribute } from 'entities/decode';
import { digest } from '../../../base/storage/append-log.js';
import { familyOf } from '../../../proof/net/answers/families.js';
import type { Answer } from '../../../proof/net/answers/observation.js';
import { textOf, titleOf } from '../../../proof/net/answers/text.js';
import { isSameSite } from '../../../proof/net/routes/owners.js';
import { type Tag, walkTags } from '../../../text/extract/markup/tags.js';
import { roleOfAttribute } from '../../../text/rules/elements.js';
import { UPGRADING_META, upgradesRequests } from '../../../text/rules/policies.js';
import { isUntrusted, parseUrl, withoutFragment } from '../../../text/rules/urls.js';
import { isForDevelopment } from '../../causes/addresses.js';
import { mergeFacts } from '../../causes/facts.js';
import type { AuditSettings } from '../settings.js';
import {
  type Auditor,
  answered,
  isDownload,
  type Link,
  type Sighting,
  type Visit,
} from '../visit.js';
import { withTrail } from './failures.js';
import { MAX_BODY, readSource, Sources, type Syntax } from './served-texts.js';

interface Outline {
  links: Link[];
  canonical?: string;
  feed?: string;
  downloads: Set<string>;
  /** The URLs that the page loads. Scripts and style sheets, which are read too, have a syntax. */
  loads: Map<string, Syntax | undefined>;
}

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
      found.loads.set(href, tag.name === 'script' ? 'script' : isStyle ? 'style' : undefined);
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

  async visit(asked: string): Promise<Visit> {
    const fetched = await this.sources.fetcher.get(asked, MAX_BODY);
    const visit =
      'error' in fetched ? { error: fetched.error } : await this.read(fetched.last, fetched.answer);
    return withTrail(visit, asked, fetched, this.sources.ownOf(asked));
  }

  async close(): Promise<void> {
    this.sources.fetcher.close();
  }

  private async read(url: string, answer: Answer): Promise<Visit> {
    if (answer.status >= 400) return answered(answer.status);
    if (familyOf(answer) !== 'page')
      return { error: `it is ${answer.headers['content-type']}, not a page`, ignored: true };

    const html = textOf(answer);
    const { links, downloads, loads, canonical, feed } = outline(html, url);
    const page = readSource(html, 'page', url, this.sources.ownOf(url));
    const files = [...loads].flatMap(([href, syntax]) =>
      syntax && isSameSite(href, url) ? this.sources.read(href, syntax, url) : [],
    );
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
      failures: sources.flatMap(({ failure }) => failure ?? []),
      facts,
    };
  }
}
