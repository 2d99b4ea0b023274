// Finds holds that the text around a URL calls for, in any syntax.

import { fullNameOf, isOnly } from '../../base/facts.js';
import { isMixed } from '../../base/model.js';
import { anyOf } from '../../base/regexp.js';
import type { Dependent, Occurrence } from '../extract/core/occurrence.js';
import { serviceAt } from '../rules/plain-http.js';
import { parseUrl, withoutWww } from '../rules/urls.js';
import { outweighs } from './holds.js';

const REACH = 400;
/**
 * What ends a paragraph, an item, a record or a row. `\n` is also matched as it is escaped in a
 * dump.
 */
const BOUNDARY = new RegExp(
  [
    /(?:\n|\\n)(?:\s|\\r)*(?:\n|\\n)/,
    /\n[ \t]*(?:[-*+] |\||\d+[.)] |\[[^\]\n]*\]: |\.\. _)/,
    /<\/?(?:p|li|tr|div|h\d|dd|item|entry|url|meta|link)\b/,
    /[)}]\s*,\s*[({]|;\s*\n/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'i',
);
/** A link has a label of its own, so only the sentence that it is in can be about its scheme. */
const LINK_BOUNDARY = new RegExp(`${BOUNDARY.source}|[.!?|]\\s|<br\\b`, 'i');
const SECURE_URL = /(?:https|wss):(?:\\*\/){2}(?:[^\s"'`<>()[\]|,\\]|\\+\/)+/gi;

function addressOf(href: string): string | undefined {
  const url = parseUrl(href.replace(/[.;:!?*_]+$/, ''));
  return url && withoutWww(url.host) + url.pathname.replace(/\/$/, '') + url.search;
}

const CALLS_IT_INSECURE = anyOf(
  {
    inOneWord:
      /\b(?:insecure(?:ly)?|unsecured?|unencrypted|clear-?text|non-?(?:secure|ssl|tls|https))\b/,
    denied:
      /(?:\bnot|n['’]t|\bwithout|\bno) (?:use |using |support |have )?(?:encrypt(?:ed|ion)|secured?|ssl|tls|https)\b/,
    exposed:
      /\bin the clear\b|\b(?:sen[dt]|transmit)\w* .{0,40}in plain ?text|\b(?:plain|over|via) http\b/,
    german: /\bunverschlüsselt/,
  },
  'i',
);

function textNear(before: string, after: string, boundary: RegExp): string {
  return `${before.split(boundary).at(-1)} ${after.split(boundary, 1)[0]}`;
}

/** Whether the sentence calls the URL insecure. Upgrading it would make the sentence false. */
function isCalledInsecure(before: string, after: string): boolean {
  if (!/secur|crypt|clear|plain|ssl|tls|https? |verschl/i.test(before + after)) return false;
  return CALLS_IT_INSECURE.test(textNear(before, after, LINK_BOUNDARY).replace(/\w+:\/\/\S+/g, ''));
}

/** Whether the twin is written close by, as when a text lists both forms on purpose. */
function isBesideTwin(before: string, after: string, { url, use, path }: Occurrence): boolean {
  if (!/(?:http|ws)s:/i.test(before + after)) return false;
  const near = textNear(
    before,
    after,
    isOnly(path, 'cell') ? /[\r\n]/ : use === 'hyperlink' ? LINK_BOUNDARY : BOUNDARY,
  );
  const address = addressOf(url);
  return (
    address !== undefined &&
    (near.match(SECURE_URL) ?? []).some((twin) => addressOf(twin.replaceAll('\\', '')) === address)
  );
}

function dependentOf(text: string, occurrence: Occurrence): Dependent | undefined {
  const isValue =
    occurrence.use === 'address' ||
    occurrence.use === 'variable' ||
    occurrence.use === 'literal' ||
    occurrence.use === 'request';
  const service = serviceAt(
    occurrence.url,
    isValue ? occurrence.path.map(fullNameOf).join(' ') : undefined,
  );
  if (service) return { hold: 'needs-http', by: service };
  // Mixed content needs fixing, whatever the text beside it says.
  if (isMixed(occurrence.kind)) return undefined;
  const { start, end, use } = occurrence;
  const before = text.slice(Math.max(0, start - REACH), start);
  const after = text.slice(end, end + REACH);
  if (isBesideTwin(before, after, occurrence)) return { hold: 'beside-twin' };
  return (use === 'text' || use === 'hyperlink') && isCalledInsecure(before, after)
    ? { hold: 'about-scheme' }
    : undefined;
}

/**
 * In reStructuredText, two links of one name must have one target, so they change together or not
 * at all.
 */
function isNamedTarget(text: string, { start, end, path }: Occurrence): boolean {
  return (
    isOnly(path, 'link') &&
    (/^>`_(?!_)/.test(text.slice(end, end + 4)) || text.endsWith(': ', start))
  );
}

/** Sets `dependent` on each occurrence that the text around it gives a reason to hold. */
export function findDependents(text: string, occurrences: readonly Occurrence[]): void {
  const targets = new Map<string, Dependent>();
  for (const occurrence of occurrences) {
    if (occurrence.kind === 'identifier' || occurrence.kind === 'local') continue;
    const dependent = dependentOf(text, occurrence);
    if (dependent && outweighs(dependent.hold, occurrence.dependent?.hold))
      occurrence.dependent = dependent;
    if (occurrence.dependent && isNamedTarget(text, occurrence))
      targets.set(occurrence.url, occurrence.dependent);
  }
  if (targets.size === 0) return;
  for (const occurrence of occurrences)
    if (isNamedTarget(text, occurrence)) occurrence.dependent ??= targets.get(occurrence.url);
}
