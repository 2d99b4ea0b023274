// What a site says about crawling it: robots.txt (RFC 9309) and sitemaps.
import { createGunzip } from 'node:zlib';
import { decodeXML } from 'entities/decode';
import robotsParser from 'robots-parser';
import { decode, detectEncoding } from '../../../text/encoding.js';
import { walkTags } from '../../../text/extract/markup/tags.js';
import { parseUrl } from '../../../text/rules/urls.js';
import type { Fetcher } from '../fetcher.js';

const AGENT = 'try-https';
const MAX_ROBOTS = 512 << 10;
/** The sitemap protocol's own limit, before and after compression. */
const MAX_SITEMAP = 50 << 20;
const MAX_SITEMAPS = 1000;

export interface Robots {
  allows(url: URL): boolean;
  /** Whether search engines may fetch the page. */
  admitsSearch(url: URL): boolean;
  sitemaps: string[];
  /** Why robots.txt could not be read. Nothing may then be crawled (RFC 9309 §2.3.1.4). */
  error?: string;
}

/** RFC 9309 §2.2.2: an unreserved character is the same whether it is percent-encoded or not. */
const unescaped = (text: string): string =>
  text.replace(/%([2-7][\da-f])/gi, (whole, hex: string) => {
    const character = String.fromCharCode(Number.parseInt(hex, 16));
    return /[\w.~-]/.test(character) ? character : whole;
  });

export async function readRobots(origin: string, fetcher: Fetcher): Promise<Robots> {
  const address = `${origin}/robots.txt`;
  const fetched = await fetcher.get(address, MAX_ROBOTS);
  if ('error' in fetched || fetched.answer.status >= 500) {
    return {
      allows: () => false,
      admitsSearch: () => true,
      sitemaps: [],
      error: 'error' in fetched ? fetched.error : `status ${fetched.answer.status}`,
    };
  }
  // robots-parser's types describe an ES module, but the package is CommonJS.
  const parse = robotsParser as unknown as typeof robotsParser.default;
  const robots = parse(
    address,
    fetched.answer.status === 200 ? unescaped(fetched.answer.body.toString()) : '',
  );
  const allows = ({ pathname, search }: URL, agent: string): boolean =>
    robots.isDisallowed(origin + unescaped(pathname + search), agent) !== true;
  return {
    allows: (url) => allows(url, AGENT),
    admitsSearch: (url) => allows(url, 'Googlebot'),
    sitemaps: [...robots.getSitemaps(), `${origin}/sitemap.xml`],
  };
}

async function unzipped(body: Buffer): Promise<Buffer> {
  if (body[0] !== 0x1f || body[1] !== 0x8b) return body;
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of createGunzip().end(body) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > MAX_SITEMAP) break;
    }
  } catch {
    // The part that was unpacked before the damage still names pages.
  }
  return Buffer.concat(chunks);
}

interface Listing {
  source: string;
  isIndex: boolean;
  locations: string[];
}

function locationsIn(text: string): Omit<Listing, 'source'> {
  if (!text.trimStart().startsWith('<')) return { isIndex: false, locations: text.split(/\s+/) };
  const found = { isIndex: false, locations: [] as string[] };
  const path: string[] = [];
  // The parent element decides, since an image's `loc` and a channel's `link` are not listed pages.
  const take = (value: string): unknown =>
    /(?<!image) loc$|^(?:item|entry) link$/.test(path.slice(-2).join(' ')) &&
    value.trim() &&
    found.locations.push(value.trim());
  walkTags(
    text,
    {
      open(tag) {
        path.push(tag.name.replace(/^.*:/, ''));
        found.isIndex ||= path[0] === 'sitemapindex';
        const href = tag.find('href');
        const rel = tag.find('rel');
        if (href && (!rel || text.slice(rel.start, rel.end) === 'alternate'))
          take(decodeXML(text.slice(href.start, href.end)));
        if (tag.selfClosing) path.pop();
      },
      close: () => void path.pop(),
      text: (start, end) => take(decodeXML(text.slice(start, end))),
      cdata: (start, end) => take(text.slice(start, end)),
    },
    true,
  );
  return found;
}

/** Reads sitemaps and feeds. Those that an index lists are read too, up to `most` in all. */
export async function* listedIn(
  sitemaps: readonly string[],
  fetcher: Fetcher,
  most = MAX_SITEMAPS,
): AsyncGenerator<Listing> {
  // A set that grows while it is iterated yields the new entries too.
  const all = new Set(sitemaps);
  for (const address of all) {
    const fetched = /^https?:$/.test(parseUrl(address)?.protocol ?? '')
      ? await fetcher.get(address, MAX_SITEMAP)
      : undefined;
    if (!fetched || 'error' in fetched || fetched.answer.status !== 200) continue;
    const bytes = await unzipped(fetched.answer.body);
    const { isIndex, locations } = locationsIn(decode(bytes, detectEncoding(bytes)));
    yield { source: address, isIndex, locations };
    if (isIndex) for (const location of locations) if (all.size < most) all.add(location);
  }
}
