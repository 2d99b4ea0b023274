// What a page's tags say about its site: the signs of its software, addresses on an inner host, and
// whether it has a login form. Text, comments and hyperlinks are not read.

import { decodeHTMLAttribute } from 'entities/decode';
import type { Place } from '../../applications/application.js';
import type { Occurrence } from '../../text/extract/core/occurrence.js';
import { type Tag, walkTags } from '../../text/extract/markup/tags.js';
import { parseUrl, withoutFragment } from '../../text/rules/urls.js';
import {
  addressesInPage,
  type IsOwn,
  isForDevelopment,
  isOfDevelopmentServer,
} from './addresses.js';
import type { OwnAddress, SiteFacts } from './facts.js';
import { signsAmong } from './software.js';

/** The tags that are read, and those whose content must not be taken for tags. */
const OF_INTEREST = /<(?:!--|(?:meta|link|base|script|form|input|style|textarea|title)[\s/>])/gi;

function tagsIn(html: string): Tag[] {
  const tags: Tag[] = [];
  const ignore = (): void => {};
  walkTags(html, {
    open: (tag) => tags.push(tag),
    close: ignore,
    text: ignore,
    resumeAt(offset) {
      OF_INTEREST.lastIndex = offset;
      return OF_INTEREST.exec(html)?.index ?? html.length;
    },
  });
  return tags;
}

const lowered = (tag: Tag, name: string): string => tag.attribute(name)?.toLowerCase() ?? '';
const nameOfMeta = (tag: Tag): string => lowered(tag, 'name') || lowered(tag, 'property');

const URL_ATTRIBUTES: Record<string, string> = {
  link: 'href',
  base: 'href',
  script: 'src',
  form: 'action',
};

function urlOf(tag: Tag, page: string): URL | undefined {
  const isUrl = tag.name === 'meta' && nameOfMeta(tag) === 'og:url';
  const attribute = isUrl ? 'content' : URL_ATTRIBUTES[tag.name];
  const written = attribute && tag.attribute(attribute);
  return written ? parseUrl(decodeHTMLAttribute(written), page) : undefined;
}

function innerAddressIn(tag: Tag, url: URL, source: string): OwnAddress | undefined {
  if (!url.protocol.startsWith('http') || isOfDevelopmentServer(url)) return undefined;
  const rel = tag.name === 'link' ? lowered(tag, 'rel') : '';
  const isGenerated = tag.name === 'base' || tag.name === 'meta' || rel === 'canonical';
  if (tag.name === 'link' && !isGenerated && !/\bstylesheet\b/.test(rel)) return undefined;
  return {
    url: withoutFragment(url.href),
    origin: isGenerated ? 'generated' : 'template',
    context: tag.name === 'meta' ? 'og:url' : rel || tag.name,
    source,
  };
}

const isLoginField = (tag: Tag): boolean =>
  tag.name === 'input' &&
  lowered(tag, 'type') === 'password' &&
  lowered(tag, 'autocomplete') !== 'new-password';

/** `occurrences` are what the HTML reader found in the page. */
export function factsOfPage(
  html: string,
  occurrences: readonly Occurrence[],
  page: string,
  isOwn: IsOwn,
): SiteFacts {
  const tags = tagsIn(html);
  const clues: Partial<Record<Place, string[]>> = {};
  const note = (place: Place, clue: string | undefined): void => {
    clues[place] ??= [];
    if (clue) clues[place].push(clue);
  };
  const inner: OwnAddress[] = [];
  for (const tag of tags) {
    const { name } = tag;
    if (name === 'meta') note('meta', `${nameOfMeta(tag)}=${lowered(tag, 'content')}`);
    else if (name === 'link') note('rel', lowered(tag, 'rel'));
    else for (const attribute of tag.attributes) note('attribute', attribute.name);
    if (name === 'input') note('field', tag.attribute('name'));

    const url = urlOf(tag, page);
    if (!url) continue;
    const isOwnHost = isOwn(url.href);
    const isInner = !isOwnHost && isForDevelopment(url.href, page);
    if ((isOwnHost || isInner) && (name === 'script' || name === 'link'))
      note('path', url.pathname);
    const address = isInner && innerAddressIn(tag, url, page);
    if (address) inner.push(address);
  }
  const signs = signsAmong(clues);
  if (!page.startsWith('https:')) return { signs };
  return {
    ...addressesInPage(html, occurrences, page, isOwn),
    signs,
    innerAddresses: inner,
    logins: tags.some(isLoginField) ? [page] : [],
  };
}
