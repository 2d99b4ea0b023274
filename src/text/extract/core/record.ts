// Turns a stretch of text that a reader takes for a URL into an occurrence.

import { type Container, fullNameOf } from '../../../base/facts.js';
import { namesRecord } from '../../rules/names.js';
import { isInsecure, literalOrigin, parseUrl } from '../../rules/urls.js';
import { classify, isResolved, type Use, useWithin } from '../../rules/uses.js';
import { encodeIn } from './layer.js';
import type { Edit, Occurrence } from './occurrence.js';
import { HOLE, type Passage } from './passage.js';

const SCHEME = /^(?:h[\t\n\r]*t[\t\n\r]*t[\t\n\r]*p|w[\t\n\r]*s)[\t\n\r]*:/i;
const PORT_80 = /^([^:]*:?[/\\]*(?:[^/\\?#]*@)?(?:\[[^\]]*\]|[^:/\\?#]+)):0*80(?=$|[/\\?#])/;

/**
 * Holes, `{name}`, `${name}`, `$name`, `$1`, `%(name)s`, and a `%s` or `%1$s` that is no
 * percent-encoding.
 */
const PLACEHOLDER =
  /[\ufffc{}]|\$(?:[a-z_(]|[1-9](?!\d))|%(?:\d\$|\()|%(?:[sv@]|d(?![\da-f]))|<%|<\?/i;

function editsFor(
  passage: Passage,
  start: number,
  written: string,
  scheme: string | undefined,
): Edit[] {
  const at = passage.locate(start + (scheme ? scheme.length - 1 : 0));
  const letter = /[PS]\s*:$/.test(scheme ?? '') ? 'S' : 's';
  const edits = [{ start: at, end: at, text: encodeIn(passage.layer, scheme ? letter : 'https:') }];
  const port = written.includes('80') && PORT_80.exec(scheme ? written : `:${written}`);
  if (!port) return edits;
  const origin = scheme ? start : start - 1;
  const from = origin + (port[1]?.length ?? 0);
  const to = origin + port[0].length;
  return [...edits, { start: passage.locate(from), end: passage.locate(to), text: '' }];
}

/** Restores the template tags that `HOLE` masked, so that a report shows what the author wrote. */
function fillHoles(passage: Passage, start: number, written: string): string {
  return written.replace(/\ufffc+/g, (holes, offset: number) => {
    const from = start + offset;
    return (
      passage.scope.whole
        .slice(passage.locate(from), passage.locate(from + holes.length))
        .slice(0, 200) || '{…}'
    );
  });
}

const NEXT_PIECE = /\\?["'] *[+.] *[\w$.()[\] ]{1,80}?[+.] *\\?["']([^"'\\\s]*)/y;

/**
 * Gives the later strings of a concatenation such as `"http://" + host + "/a.js"`, for display.
 * `from` is where the first string ends.
 */
function laterPieces(text: string, from: number): string {
  const pieces: string[] = [];
  NEXT_PIECE.lastIndex = from;
  for (let match = NEXT_PIECE.exec(text); match && pieces.length < 8; match = NEXT_PIECE.exec(text))
    pieces.push(match[1] ?? '');
  return pieces.join('{…}');
}

/** Gives an occurrence the use that it has turned out to have. */
export function changeUse(
  occurrence: Occurrence,
  { use, slot, path }: Pick<Occurrence, 'use' | 'slot' | 'path'>,
): void {
  const kind = classify(occurrence.url, parseUrl(occurrence.url)?.hostname ?? '', use);
  Object.assign(occurrence, { kind, use, slot, path });
}

/**
 * An address that starts with a template tag is whatever the tag prints. So the URLs that the tag
 * may print take the use of this place.
 */
function adoptPrinted(
  { scope, locate }: Passage,
  start: number,
  written: string,
  use: Use,
  container: Container,
): void {
  const tag = scope.printing?.get(locate(start));
  if (!tag) return;
  const rest = written.slice(tag.length);
  for (const occurrence of tag.occurrences) {
    const hasNoPath = !/\/\/.*\//.test(scope.whole.slice(occurrence.start, occurrence.end));
    // What follows a bare host could make it another host, or add a port.
    if (hasNoPath && /^[^/?#]/.test(rest)) continue;
    occurrence.placeholder ||= rest !== '';
    occurrence.dependent ??= scope.dependent;
    occurrence.held ??= scope.held;
    occurrence.limit ??= scope.limit;
    changeUse(occurrence, {
      use: occurrence.dependent?.hold === 'http-branch' ? 'hyperlink' : use,
      slot: scope.slot,
      path: [...scope.path, container],
    });
  }
}

/** Records `passage.text.slice(from, to)` if it is an insecure URL. */
export function recordUrl(
  passage: Passage,
  from: number,
  to: number,
  asked: Use,
  container: Container,
): Occurrence | undefined {
  const { text, scope } = passage;
  let start = from;
  let end = to;
  while (start < end && text.charCodeAt(start) <= 0x20) start++;
  while (end > start && text.charCodeAt(end - 1) <= 0x20) end--;
  const written = text.slice(start, end);
  const scheme = SCHEME.exec(written)?.[0];
  const resolved = isResolved(asked);
  const isName =
    (asked === 'address' || asked === 'variable' || (asked === 'text' && scope.content)) &&
    scope.holdsName?.(fullNameOf(container));
  let use = isName ? 'identifier' : useWithin(scope.enclosure, asked);

  let absolute = written;
  let base: Occurrence | undefined;
  if (scheme) {
    if (!resolved && !written.startsWith('//', scheme.length)) return undefined;
    if (!/[^/\\]/.test(written.slice(scheme.length))) return undefined;
  } else if (!resolved || !isResolved(use) || written === '') {
    return undefined;
  } else if (written.startsWith(HOLE)) {
    adoptPrinted(passage, start, written, use, container);
    return undefined;
  } else if (scope.base) {
    base = scope.base;
    if (/^[a-z][a-z\d+.-]*:/i.test(written)) return undefined;
  } else if (scope.protocolRelative && /^\/\/[^/]/.test(written)) {
    absolute = `http:${written}`;
    // A protocol-relative URL follows the page's scheme, so it is never mixed content.
    use = 'hyperlink';
  } else {
    return undefined;
  }

  const placeholder = PLACEHOLDER.test(written);
  const url = placeholder && !base ? literalOrigin(absolute) : parseUrl(absolute, base?.url);
  if (url ? !isInsecure(url) : !placeholder) return undefined;
  const isContinued = written.endsWith(HOLE) && passage.locate(end - 1) === passage.locate(end);
  const isOnlyScheme = isContinued && /^(?:\/\/)?.$/.test(written.slice(scheme?.length));
  // `"http://" + host` is no URL, but where it is loaded it is mixed content all the same.
  if (isOnlyScheme && use !== 'prefix' && (!isResolved(use) || use === 'hyperlink'))
    return undefined;

  const shown = (): string =>
    (scheme ? '' : 'http:') +
    fillHoles(passage, start, written).replace(SCHEME, (name) => name.toLowerCase()) +
    (isContinued && !url ? laterPieces(scope.whole, passage.locate(end)) : '');
  const href = url && (!placeholder || base) ? url.href : shown();
  const hostname =
    url?.hostname ?? /^[^/]*\/\/(localhost|127\.0\.0\.1)[:\ufffc]/i.exec(absolute)?.[1] ?? '';
  const occurrence: Occurrence = {
    url: href,
    kind: classify(href, hostname, use),
    use,
    slot: scope.slot,
    inBlock: scope.inBlock,
    path: [...scope.path, container],
    start: passage.locate(start),
    end: passage.locate(end),
    placeholder: placeholder || use === 'prefix',
    edits: base ? [] : editsFor(passage, start, written, scheme),
    layer: passage.layer,
    addressEnd: written.includes('#') ? passage.locate(start + written.indexOf('#')) : undefined,
    limit: scope.limit,
    cell: scope.cell,
    base,
    lengthField: scope.lengthField,
    derivation: scope.derivation,
    held: scope.held,
    dependent: scope.dependent,
    ownPlace:
      use === 'identifier' &&
      (scope.ownPlace || namesRecord(fullNameOf(container), Boolean(scope.content))),
  };
  scope.occurrences.push(occurrence);
  return occurrence;
}

export const recordWhole = (
  passage: Passage,
  use: Use,
  container: Container,
): Occurrence | undefined => recordUrl(passage, 0, passage.text.length, use, container);
