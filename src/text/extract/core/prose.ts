// URLs in running text, where nothing but punctuation says where they end.

import type { Container } from '../../../base/facts.js';
import { anyOf, inOrder } from '../../../base/regexp.js';
import { introducesName, isInLicenceNotice } from '../../rules/identifiers.js';
import type { Use } from '../../rules/uses.js';
import { BASE64_MARKS } from './hits.js';
import type { Range } from './occurrence.js';
import type { Passage } from './passage.js';
import { recordUrl } from './record.js';

/** Secure and other schemes match too, so that an http URL inside such a URL is skipped with it. */
const URL_START = /(?:https?|wss?|ftps?|file):\/\/|data:[a-z]+\/[\w.+-]+[;,]|http%3A(?:%5C)*%2F/gi;
const URL_OR_BASE64 = new RegExp(`${URL_START.source}|(${BASE64_MARKS.join('|')})`, 'gi');

const ENDS_URL = anyOf({
  spacesAndControls: /[\0-\x20\x7f-\xa1\u2000-\u200b\ufeff\ufffd]/,
  quotesAndBrackets: /[<>"`\\|^«»¿]/,
  punctuation: /[\u200e-\u206f]/,
  arabic: /[\u060c\u061b\u061f]/,
  chineseAndJapanese: /[\u3000-\u3004\u3008-\u3020]/,
  fullWidth: /[\uff01-\uff0f\uff1a-\uff20\uff3b-\uff40\uff5b-\uff65]/,
});
const ORDINARY = /[\w./:%&=#+@~-]*/y;
const TRAILING_PUNCTUATION = ".,;:!?'*_~";
const OPENER_OF: Record<string, string> = { ')': '(', ']': '[', '}': '{' };

/**
 * Text before a URL which shows it to be part of a longer one: the end of a path or a query with no
 * scheme of its own, or a wrapping scheme such as `jar:`.
 */
const OUTER_URL = inOrder(
  {
    lead: anyOf({
      path: /[\w%][/]/,
      parameter: /[?&][\w.%[\]-]*=/,
      query: /[\w.-]\?/,
      word: /[a-z\d]/,
      joinedScheme: /[a-z]\+/,
      wrappingScheme: /\b(?:jar|feed|blob|view-source|svn|git|cache):/,
    }),
    end: /$/,
  },
  'i',
);

const LOOK_AROUND = 240;

export function findUrlEnd(text: string, start: number): number {
  const quoted = text[start - 1] === "'";
  const open: string[] = [];
  let inQuery = false;
  let end = start;
  for (; end < text.length; end++) {
    ORDINARY.lastIndex = end;
    ORDINARY.test(text);
    end = ORDINARY.lastIndex;
    if (end === text.length) break;
    const character = text.charAt(end);
    if (ENDS_URL.test(character) || (quoted && character === "'")) break;
    if (character === '?') inQuery = true;
    // A `[` starts a label, as in AsciiDoc or BBCode, unless this is `?a[]=1` or an IPv6 address.
    if (
      character === '[' &&
      !text.startsWith('://', end - 3) &&
      !(inQuery && /^\[\w*\][=[]/.test(text.slice(end, end + 40)))
    )
      break;
    if (
      !inQuery &&
      ',;'.includes(character) &&
      /^(?:https?|wss?):\/\//i.test(text.slice(end + 1, end + 9))
    )
      break;
    if ('([{'.includes(character)) open.push(character);
    else if (character in OPENER_OF && open.pop() !== OPENER_OF[character]) break;
  }
  while (end > start && TRAILING_PUNCTUATION.includes(text.charAt(end - 1))) end--;
  return end;
}

function useInProse(before: string, after: string, use: Use): Use {
  if (introducesName(before)) return 'identifier';
  const line = before.slice(Math.max(before.lastIndexOf('\n'), before.lastIndexOf('\r')) + 1);
  const inBackticks = (line.match(/`+/g)?.length ?? 0) % 2 === 1 && !/^>`/.test(after);
  return inBackticks ? 'literal' : use;
}

/** Captures the tag that a URL follows in BBCode, and phpBB's id of the post. */
const BBCODE = /\[(img|url)(?:=[\dx]*)?(?::\w+)?\]$|\[(url)=$/i;

/** Records a URL that follows an opening tag of BBCode, and gives whether it does. */
function readBbcode(passage: Passage, before: string, { start, end }: Range): boolean {
  const [, tag, inTag] = BBCODE.exec(before.slice(-24)) ?? [];
  if (!tag && !inTag) return false;
  const id = inTag && /:[a-z\d]{5,8}$/.exec(passage.text.slice(start, end))?.[0];
  const last = id && passage.text.includes(`[/url${id}]`, end) ? end - id.length : end;
  const isImage = tag?.toLowerCase() === 'img';
  recordUrl(passage, start, last, isImage ? 'passive' : 'hyperlink', isImage ? 'image' : 'link');
  return true;
}

/** `use` may depend on where the URL stands. */
export function readProse(
  passage: Passage,
  use: Use | ((url: Range) => Use) = 'text',
  container: Container = 'text',
  from = 0,
): void {
  const { text, scope } = passage;
  const useAt = typeof use === 'function' ? use : (): Use => use;
  const starts = new RegExp(scope.hasBase64 ? URL_OR_BASE64 : URL_START);
  starts.lastIndex = from;
  for (let match = starts.exec(text); match; match = starts.exec(text)) {
    const start = match.index;
    if (match[1] || match[0].includes('%')) {
      const encoding = match[1] ? 'base64' : 'percentEncoded';
      starts.lastIndex = passage.readAs(encoding, start, useAt({ start, end: start }));
      continue;
    }
    const end = Math.max(findUrlEnd(text, start), starts.lastIndex);
    starts.lastIndex = end;
    if (!/^(?:http|ws):/i.test(match[0])) continue;
    const before = text.slice(Math.max(0, start - LOOK_AROUND), start);
    const after = text.slice(end, end + LOOK_AROUND);
    if (OUTER_URL.test(before.slice(-40))) continue;
    if (use === 'text' && scope.content && readBbcode(passage, before, { start, end })) continue;
    if (scope.enclosure === 'comment' && isInLicenceNotice(before, after))
      recordUrl(passage.with({ ownPlace: true }), start, end, 'identifier', container);
    else
      recordUrl(passage, start, end, useInProse(before, after, useAt({ start, end })), container);
  }
}

/**
 * Licence checkers compare the text letter by letter, so its URLs are identifiers. The same URLs
 * may still be upgraded elsewhere.
 */
export function readLicence(passage: Passage): void {
  readProse(passage.with({ ownPlace: true }), 'identifier', 'licence');
}

export function readSample(passage: Passage, container: Container = 'code'): void {
  readProse(passage, 'literal', container);
}
