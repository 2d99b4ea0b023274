// Decodes an answer's text, and finds a redirect by `Refresh` header or `<meta>` element.
import { decodeHTMLAttribute } from 'entities/decode';
import { decode, detectEncoding } from '../../../text/encoding.js';
import { refreshTarget } from '../../../text/extract/core/attributes.js';
import { walkTags } from '../../../text/extract/markup/tags.js';
import { familyOf } from './families.js';
import type { Answer } from './observation.js';

export function textOf({ body, headers }: Answer): string {
  const charset = /charset="?([\w-]+)/i.exec(headers['content-type'] ?? '')?.[1];
  return decode(body, detectEncoding(body, charset));
}

/** A refresh with a longer delay is taken for a session time-out rather than a redirect. */
const MAX_REFRESH_SECONDS = 30;

const REFRESH = /http-equiv\s*=\s*["']?refresh/i;
/**
 * Only this many bytes are searched, since a redirecting page is short or has the tag in its head.
 */
const REFRESH_REACH = 128 << 10;

/**
 * The body is searched in windows of this size. V8 allocates a string of twice the size in memory
 * pages of its own, which is much slower.
 */
const WINDOW = 64 << 10;
const OVERLAP = 256;

function mentionsRefresh(body: Buffer): boolean {
  for (let at = 0; at < Math.min(body.length, REFRESH_REACH); at += WINDOW)
    if (REFRESH.test(body.toString('latin1', at, at + WINDOW + OVERLAP))) return true;
  return false;
}

/** The URL to which a `Refresh` header or `<meta>` element sends the visitor. */
export function refreshOf(answer: Answer): string | undefined {
  if (answer.status !== 200 || familyOf(answer) !== 'page') return undefined;
  let content = answer.headers.refresh;
  if (content === undefined && mentionsRefresh(answer.body)) {
    let hidden = 0;
    const hides = (name: string): number => Number(name === 'noscript' || name === 'template');
    walkTags(textOf(answer), {
      open(tag) {
        hidden += hides(tag.name);
        if (
          hidden > 0 ||
          tag.name !== 'meta' ||
          tag.attribute('http-equiv')?.toLowerCase() !== 'refresh'
        )
          return;
        content ??= decodeHTMLAttribute(tag.attribute('content') ?? '');
      },
      close(name) {
        hidden = Math.max(0, hidden - hides(name));
      },
      text() {},
    });
  }
  if (content === undefined || !(Number.parseFloat(content) <= MAX_REFRESH_SECONDS))
    return undefined;
  const { start, end } = refreshTarget(content);
  return content.slice(start, end).trim() || undefined;
}

const MOST_TITLE = 80;

/** The beginning of a page's title, as it is written. */
export const titleOf = (html: string): string =>
  (/<title[^>]*>([^<]*)/i.exec(html)?.[1] ?? '').replace(/\s+/g, ' ').trim().slice(0, MOST_TITLE);
