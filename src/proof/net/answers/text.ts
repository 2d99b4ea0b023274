// An answer's text, and where that sends the reader.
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

/** A longer wait is a session running out, and no redirect. */
const MAX_REFRESH_SECONDS = 30;

const REFRESH = /http-equiv\s*=\s*["']?refresh/i;
/** A page that only leads on is short, or says so in its head. */
const REFRESH_REACH = 128 << 10;

/** A string of this size is much cheaper to make than one of twice the size, which V8 gives pages of its own. */
const WINDOW = 64 << 10;
const OVERLAP = 256;

function mentionsRefresh(body: Buffer): boolean {
  for (let at = 0; at < Math.min(body.length, REFRESH_REACH); at += WINDOW)
    if (REFRESH.test(body.toString('latin1', at, at + WINDOW + OVERLAP))) return true;
  return false;
}

/** Where a `Refresh` header or `<meta>` element sends the reader. */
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
