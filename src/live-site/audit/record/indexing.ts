// Whether a page lets search engines index it, by its own markup and headers.
import { walkTags } from '../../../text/extract/markup/tags.js';

const forbids = (rules: string): boolean => /(?:^|,)\s*(?:noindex|none)\s*(?:,|$)/i.test(rules);

/** These rules take a value after a colon. Any other word before a colon names a crawler. */
const RULE_WITH_VALUE = /^(?:max-[\w-]+|unavailable_after)$/i;

/** `X-Robots-Tag: otherbot: noindex` holds only for that crawler. */
function headerForbids(header: string): boolean {
  return header.split('\n').some((line) => {
    let crawler = 'googlebot';
    return line.split(',').some((part) => {
      const [, name = '', rule = part] = /^\s*([\w-]+)\s*:(.*)/.exec(part) ?? [];
      if (RULE_WITH_VALUE.test(name)) return false;
      crawler = name.toLowerCase() || crawler;
      return crawler === 'googlebot' && forbids(rule);
    });
  });
}

/** `header` is the page's `X-Robots-Tag`. */
export function allowsIndexing(html: string, header = ''): boolean {
  let isForbidden = headerForbids(header);
  if (/noindex|none/i.test(html))
    walkTags(html, {
      open(tag) {
        if (tag.name === 'meta' && /^(?:robots|googlebot)$/i.test(tag.attribute('name') ?? ''))
          isForbidden ||= forbids(tag.attribute('content') ?? '');
      },
      close() {},
      text() {},
    });
  return !isForbidden;
}
