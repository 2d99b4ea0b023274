// Tells content from a stand-in: a bot wall, or the page of a lapsed domain. No I/O happens here.
import { decodeHTML } from 'entities/decode';
import { walkTags } from '../../../text/extract/markup/tags.js';
import { FOR_SALE, PARKERS, type Signs, WALL_TITLE, WALLS } from '../../../text/rules/stand-ins.js';
import { familyOf } from './families.js';
import type { Answer, Observation } from './observation.js';
import { textOf } from './text.js';

export interface StandIn {
  is: 'wall' | 'parked';
  /** Whose it is. For people. */
  by: string;
}

/** With more words than this, a page has something of its own to say. */
const MOST_WORDS = { wall: 250, parked: 600, bare: 60 };
/** No stand-in is larger. */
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

export function standInByHeaders({
  status,
  headers,
}: Pick<Answer, 'status' | 'headers'>): StandIn | undefined {
  const lines = Object.entries(headers).map(([name, value]) => `${status} ${name}: ${value}`);
  const line = [`${status} `, ...lines].find((one) => ANY_HEADER.test(one));
  return line === undefined ? undefined : vendorWith('header', line);
}

interface Outline {
  title: string;
  text: string;
  /** All but the text. */
  markup: string;
  words: number;
}

/** Gives nothing for a page with much text, and stops reading as soon as that is clear. */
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
        outline.markup = outline.markup + html.slice(copied, start);
        copied = end;
      }
      outline.text += ` ${text}`;
      // Chinese and Japanese have no spaces.
      outline.words += text.match(/[\u3040-\u9fff]{1,2}|[^\s\u3040-\u9fff]+/g)?.length ?? 0;
    },
  });
  return outline.words > MOST_WORDS.parked
    ? undefined
    : { ...outline, markup: outline.markup + html.slice(copied) };
}

/** An article may quote such words, and then has more to say, and about another domain. */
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

/** Most pages have said enough by here to be no stand-in, and the rest of them need not be decoded. */
const OPENING_BYTES = 48 << 10;

function outlineOfAnswer(answer: Answer): Outline | undefined {
  const { body } = answer;
  const end = body.length > 2 * OPENING_BYTES ? body.lastIndexOf('<', OPENING_BYTES) : 0;
  const opensWithMuchText =
    end > 0 && !outlineOf(textOf({ ...answer, body: body.subarray(0, end) }));
  return opensWithMuchText ? undefined : outlineOf(textOf(answer));
}

/** What the headers and the redirects show, with no look at the page. */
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
  const isRefusal = answer.status === 202 || [403, 405, 429, 503].includes(answer.status);
  const isBlank =
    title === '' && words <= MOST_WORDS.bare && !/\sid=.?(?:app|root|__next)\b/.test(markup);
  return isRefusal || isBlank ? ambient : undefined;
}

export const standInAt = ({ ending, chain }: Observation): StandIn | undefined =>
  ending.type === 'answer' ? standInOf(ending.answer, chain[0] ?? '', chain.at(-1)) : undefined;
