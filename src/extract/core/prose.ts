// URLs in running text, where nothing but punctuation says where they end.
import { introducesName, isInLicenceNotice } from '../../rules/identifiers.js';
import type { Use } from '../../rules/uses.js';
import type { Passage } from './passage.js';
import { recordUrl } from './record.js';

/** Any scheme, so that an outer URL swallows those inside it. */
const URL_START = /(?:https?|wss?|ftps?|file):\/\/|data:[a-z]+\/[\w.+-]+[;,]/gi;

/** Spaces, controls, quotes and brackets of every width, and the punctuation of Chinese, Japanese and Arabic. */
const ENDS_URL =
  /[\0-\x20<>"`\\|^\x7f-\xa1«»¿\u060c\u061b\u061f\u2000-\u200b\u200e-\u206f\u3000-\u3004\u3008-\u3020\ufeff\uff01-\uff0f\uff1a-\uff20\uff3b-\uff40\uff5b-\uff65\ufffd]/;
const TRAILING_PUNCTUATION = ".,;:!?'*_~";
const OPENER_OF: Record<string, string> = { ')': '(', ']': '[', '}': '{' };

/** The end of a path or a query that has no scheme of its own, or a scheme that wraps another. */
const OUTER_URL =
  /(?:[\w%][/]|[?&][\w.%[\]-]*=|[\w.-]\?|[a-z\d]|[a-z]\+|\b(?:jar|feed|blob|view-source|svn|git|cache):)$/i;

const LOOK_AROUND = 240;

export function findUrlEnd(text: string, start: number): number {
  const quoted = text[start - 1] === "'";
  const open: string[] = [];
  let inQuery = false;
  let end = start;
  for (; end < text.length; end++) {
    const character = text.charAt(end);
    if (ENDS_URL.test(character) || (quoted && character === "'")) break;
    if (character === '?') inQuery = true;
    // A label follows, as in AsciiDoc or BBCode, unless this is `?a[]=1` or an IPv6 address.
    if (
      character === '[' &&
      !text.startsWith('://', end - 3) &&
      !(inQuery && /^\[\w*\][=[]/.test(text.slice(end, end + 40)))
    )
      break;
    if (!inQuery && ',;'.includes(character) && /^(?:https?|wss?):\/\//i.test(text.slice(end + 1, end + 9))) break;
    if ('([{'.includes(character)) open.push(character);
    else if (character in OPENER_OF && open.pop() !== OPENER_OF[character]) break;
  }
  while (end > start && TRAILING_PUNCTUATION.includes(text.charAt(end - 1))) end--;
  return end;
}

function useInProse(passage: Passage, start: number, end: number, use: Use): Use | undefined {
  const { text, scope } = passage;
  const before = text.slice(Math.max(0, start - LOOK_AROUND), start);
  if (OUTER_URL.test(before.slice(-40))) return undefined;
  if (introducesName(before)) return 'identifier';
  const after = text.slice(end, end + LOOK_AROUND);
  if (scope.setting === 'comment' && isInLicenceNotice(before, after)) return 'identifier';
  const line = before.slice(Math.max(before.lastIndexOf('\n'), before.lastIndexOf('\r')) + 1);
  const inBackticks = (line.match(/`+/g)?.length ?? 0) % 2 === 1 && !/^>`/.test(after);
  return inBackticks ? 'literal' : use;
}

export function readProse(passage: Passage, use: Use = 'text', context = 'text', from = 0): void {
  const { text } = passage;
  const starts = new RegExp(URL_START);
  starts.lastIndex = from;
  for (let match = starts.exec(text); match; match = starts.exec(text)) {
    const start = match.index;
    const end = Math.max(findUrlEnd(text, start), starts.lastIndex);
    starts.lastIndex = end;
    if (!/^(?:http|ws):/i.test(match[0])) continue;
    const found = useInProse(passage, start, end, use);
    if (found) recordUrl(passage, start, end, found, context);
  }
}

const LICENCE_BANNER = /^!|@license\b|@preserve\b/;
/** Read by a tool, not by a person. */
const DIRECTIVE = /^[#@]\s*source(?:Mapping)?URL=|^\/\s*<reference\b/;

/** Takes a comment without its opening mark. */
export function readComment(passage: Passage): void {
  if (LICENCE_BANNER.test(passage.text)) readProse(passage, 'identifier', 'licence');
  else readProse(passage.within('comment'), DIRECTIVE.test(passage.text) ? 'literal' : 'text', 'comment');
}

export function readSample(passage: Passage, context = 'code'): void {
  readProse(passage, 'literal', context);
}
