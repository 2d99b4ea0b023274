// Tells content from a stand-in: a bot wall, or the page of a lapsed domain. No I/O happens here.
import { decodeHTML } from 'entities/decode';
import { walkTags } from '../../../text/extract/markup/tags.js';
import { FOR_SALE, PARKERS, type Signs, WALL_TITLE, WALLS } from '../../../text/rules/stand-ins.js';
import { familyOf } from './families.js';
import type { Answer, Head, Observation } from './observation.js';
import { textOf } from './text.js';

export interface StandIn {
  is: 'wall' | 'parked';
  /** The service that made the page, or how the page was recognised, in words for the report. */
  by: string;
}

/**
 * A page with more words than this is taken for real content. `bare` is the limit for a page that
 * is nearly empty.
 */
const MOST_WORDS = { wall: 250, parked: 600, bare: 60 };
/** A larger page is assumed not to be a stand-in, and is not parsed. */
const MOST_BYTES = 256 << 10;

const VENDORS = [
  ...Object.entries(WALLS).map(([by, signs]) => ({ is: 'wall', by, ...signs }) as const),
  ...Object.entries(PARKERS).map(([by, signs]) => ({ is: 'parked', by, ...signs }) as const),
];

function vendorWith(sign: keyof Signs, text: string): StandIn | undefined {
  const vendor = VENDORS.find((one) => one[sign]?.test(text));
  return vendor && { is: vendor.is, by: vendor.by };
}

const ANY_HEADER = new RegExp(VENDORS.flatMap(({ header }) => header?.source ?? []).join('|'), 'm');

export function standInByHeaders({ status, headers }: Head): StandIn | undefined {
  const lines = Object.entries(headers).map(([name, value]) => `${status} ${name}: ${value}`);
  const line = [`${status} `, ...lines].find((one) => ANY_HEADER.test(one));
  return line === undefined ? undefined : vendorWith('header', line);
}

interface Outline {
  title: string;
  text: string;
  /** The page's source without the visible text of its body. */
  markup: string;
  words: number;
}

/** Returns undefined for a page with too much text to be a stand-in, and stops parsing early. */
export function outlineOf(html: string): Outline | undefined {
  const outline = { title: '', text: '', markup: '', words: 0 };
  let open = '';
  let copied = 0;
  walkTags(html, {
    resumeAt: (offset) => (outline.words > MOST_WORDS.parked ? html.length : offset),
    open(tag) {
      open = tag.name;
    },
    close() {
      open = '';
    },
    text(start, end) {
      if (open === 'script' || open === 'style') return;
      const text = decodeHTML(html.slice(start, end));
      if (open === 'title') outline.title ||= text.trim();
      else {
        outline.markup += html.slice(copied, start);
        copied = end;
      }
      outline.text += ` ${text}`;
      // Chinese and Japanese have no spaces, so two characters count as one word.
      outline.words += text.match(/[\u3040-\u9fff]{1,2}|[^\s\u3040-\u9fff]+/g)?.length ?? 0;
    },
  });
  return outline.words > MOST_WORDS.parked
    ? undefined
    : { ...outline, markup: outline.markup + html.slice(copied) };
}

/**
 * Whether the page offers its own domain for sale. An article may quote such an offer, but is then
 * longer and names another domain. For matching, the page's domain is replaced with `§`.
 */
function offersDomain({ title, text, words }: Outline, hostname: string): boolean {
  const labels = hostname.split('.');
  const names = labels.slice(0, -1).map((_, index) => labels.slice(index).join('.'));
  const marked = (plain: string): string =>
    names.reduce(
      (rest, name) => rest.replaceAll(name, '§'),
      plain
        .toLowerCase()
        .replace(/\s+/g, ' ')
        .replace(/§|www\./g, ''),
    );
  const offer = FOR_SALE.exec(marked(text))?.[0];
  if (!offer) return false;
  return (
    offer.includes('§') ||
    words <= MOST_WORDS.bare ||
    (/^§(?:$| [-–|])/.test(marked(title)) && words <= MOST_WORDS.wall)
  );
}

/**
 * Most real pages have too many words for a stand-in within this many bytes, so the rest need not
 * be decoded.
 */
const OPENING_BYTES = 48 << 10;

function outlineOfAnswer(answer: Answer): Outline | undefined {
  const { body } = answer;
  const end = body.length > 2 * OPENING_BYTES ? body.lastIndexOf('<', OPENING_BYTES) : 0;
  const opensWithMuchText =
    end > 0 && !outlineOf(textOf({ ...answer, body: body.subarray(0, end) }));
  return opensWithMuchText ? undefined : outlineOf(textOf(answer));
}

/** Recognises a stand-in by its headers or by where it redirects, without reading the body. */
export function standInBesidePage(
  answer: Answer,
  asked: string,
  reached: string,
): StandIn | undefined {
  const addressOf = ({ host, pathname }: URL): StandIn | undefined =>
    vendorWith('address', host + pathname);
  return (
    standInByHeaders(answer) ??
    (asked === reached || addressOf(new URL(asked)) ? undefined : addressOf(new URL(reached)))
  );
}

/** `asked` is the address that was asked for, and `reached` the one that gave the answer. */
export function standInOf(answer: Answer, asked: string, reached = asked): StandIn | undefined {
  const known = standInBesidePage(answer, asked, reached);
  if (known || familyOf(answer) !== 'page' || answer.body.length > MOST_BYTES) return known;
  const outline = outlineOfAnswer(answer);
  if (!outline) return undefined;

  const { title, markup, words } = outline;
  const vendor = vendorWith('markup', markup);
  if (vendor && words <= MOST_WORDS[vendor.is]) return vendor;
  if (offersDomain(outline, new URL(asked).hostname)) return { is: 'parked', by: 'its own words' };
  if (words > MOST_WORDS.wall) return undefined;
  const ambient = vendorWith('ambient', markup);
  if (WALL_TITLE.test(title) && (ambient || words <= MOST_WORDS.bare))
    return ambient ?? { is: 'wall', by: 'an unknown service' };
  const isRefusal = [202, 403, 405, 429, 503].includes(answer.status);
  const isBlank =
    title === '' && words <= MOST_WORDS.bare && !/\sid=.?(?:app|root|__next)\b/.test(markup);
  return isRefusal || isBlank ? ambient : undefined;
}

export const standInAt = ({ ending, chain }: Observation): StandIn | undefined =>
  ending.type === 'answer' ? standInOf(ending.answer, chain[0] ?? '', chain.at(-1)) : undefined;
