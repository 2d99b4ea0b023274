// Audits without a browser: the file readers are run over each page and the site's own style sheets and scripts.

import { decodeHTML, decodeHTMLAttribute } from 'entities/decode';
import { readScript } from '../../extract/code/script.js';
import type { Reader } from '../../extract/core/passage.js';
import { readHtml } from '../../extract/markup/html.js';
import { type Tag, walkTags } from '../../extract/markup/tags.js';
import { readCss } from '../../extract/styles/css.js';
import { isMixed } from '../../model.js';
import { familyOf } from '../../net/answers/families.js';
import { textOf } from '../../net/answers/text.js';
import { isSameSite } from '../../net/routes/owners.js';
import { roleOfAttribute } from '../../rules/elements.js';
import { UPGRADING_META, upgradesRequests } from '../../rules/policies.js';
import { isUntrusted, parseUrl, withoutFragment } from '../../rules/urls.js';
import { Fetcher } from '../fetcher.js';
import type { AuditSettings } from '../settings.js';
import { type Auditor, isDownload, type Link, type Sighting, type Visit } from '../visit.js';
import { sitesIn } from './sources.js';

const MAX_BODY = 16 << 20;
const MAX_REMEMBERED_FILES = 5000;

interface Outline {
  links: Link[];
  canonical?: string;
  downloads: Set<string>;
  /** Each with its reader, if it has one. */
  loads: Map<string, Reader | undefined>;
}

function outline(html: string, pageUrl: string): Outline {
  const found: Outline = { links: [], downloads: new Set(), loads: new Map() };
  let base: string | undefined;
  let openLink: Link | undefined;
  const open = (tag: Tag): void => {
    if (tag.offsets.length === 0) return;
    const attribute = tag.name === 'object' ? 'data' : tag.find('src') ? 'src' : 'href';
    const written = tag.attribute(attribute);
    const url = written === undefined ? undefined : parseUrl(decodeHTMLAttribute(written), base ?? pageUrl);
    if (!url?.href.startsWith('http')) return;
    const href = withoutFragment(url.href);
    if (tag.name === 'base') base ??= href;
    else if (tag.name === 'link' && tag.attribute('rel')?.toLowerCase() === 'canonical') found.canonical ??= href;
    else if (tag.name === 'a' || tag.name === 'area') {
      openLink = { url: href, text: tag.attribute('aria-label') ?? '' };
      if (isDownload(url, tag.find('download') !== undefined)) found.downloads.add(href);
      else if (!tag.find('data-method')) found.links.push(openLink);
    } else if (['active', 'passive', 'accessory'].includes(roleOfAttribute(tag, attribute))) {
      const isStyle = /stylesheet/i.test(tag.attribute('rel') ?? '');
      found.loads.set(href, tag.name === 'script' ? readScript : isStyle ? readCss : undefined);
    }
  };
  walkTags(html, {
    open,
    close(name) {
      if (name === 'a') openLink = undefined;
    },
    text(start, end) {
      if (openLink && openLink.text.length < 40) openLink.text += decodeHTML(html.slice(start, end)).trim();
    },
  });
  return found;
}

function sightingsIn(text: string, reader: Reader, initiator: string, downloads?: ReadonlySet<string>): Sighting[] {
  return sitesIn(text, reader).flatMap(({ url, kind, context, placeholder }): Sighting[] => {
    if (kind === 'link' && downloads?.has(url))
      return [{ url, kind: 'blocked', context: 'download', initiator, requested: false }];
    if (!isMixed(kind) || placeholder) return [];
    return [
      {
        url: withoutFragment(url),
        kind,
        context: kind === 'form' ? 'form' : context,
        initiator,
        requested: kind !== 'form',
      },
    ];
  });
}

export class ReaderAuditor implements Auditor {
  readonly capacity: number;
  private readonly fetcher: Fetcher;
  private readonly files = new Map<string, Promise<Sighting[]>>();

  constructor(settings: AuditSettings) {
    this.capacity = 2 * settings.perHost;
    this.fetcher = new Fetcher(settings);
  }

  async visit(asked: string): Promise<Visit> {
    const fetched = await this.fetcher.get(asked, MAX_BODY);
    if ('error' in fetched) return fetched;
    const { url, answer } = fetched;
    if (answer.status >= 400) return { error: `it answered ${answer.status}` };
    if (familyOf(answer) !== 'page')
      return { error: `it is ${answer.headers['content-type']}, not a page`, ignored: true };

    // The reader would take all that follows such a policy for harmless, and it is so only if its twin works.
    const served = textOf(answer);
    const html = served.replace(UPGRADING_META, '');
    const { links, downloads, loads, canonical } = outline(html, url);
    const files = [...loads].map(([href, reader]) =>
      reader && isSameSite(href, url) ? this.readFile(href, reader) : [],
    );
    const seen = [...sightingsIn(html, readHtml, url, downloads), ...(await Promise.all(files)).flat()];
    const hasPolicy =
      url.startsWith('https:') &&
      (html.length < served.length || upgradesRequests(answer.headers['content-security-policy']));
    const saved = seen.filter(({ context }) => hasPolicy && context !== 'download');
    const sightings = seen.filter(({ context }) => !hasPolicy || context === 'download');

    const others = new Set([
      url,
      ...loads.keys(),
      ...saved.flatMap((sighting) => (sighting.requested ? sighting.url : [])),
    ]);
    for (const sighting of sightings) others.delete(sighting.url);
    const following = url.startsWith('http:') ? [...others].filter((href) => isUntrusted(parseUrl(href))).length : 0;
    const notes = saved.map(({ url: href, ...as }) => ({ code: 'upgraded-by-policy', url: href, as }) as const);
    return { url, secure: others.size - following, following, sightings, notes, links, canonical };
  }

  async close(): Promise<void> {
    this.fetcher.close();
  }

  private readFile(url: string, reader: Reader): Promise<Sighting[]> {
    let sightings = this.files.get(url);
    if (!sightings) {
      sightings = this.fetcher
        .get(url, MAX_BODY)
        .then((fetched) =>
          'answer' in fetched && fetched.answer.status === 200 ? sightingsIn(textOf(fetched.answer), reader, url) : [],
        );
      if (this.files.size >= MAX_REMEMBERED_FILES) this.files.clear();
      this.files.set(url, sightings);
    }
    return sightings;
  }
}
