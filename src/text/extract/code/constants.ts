// Finds out whether a URL in a constant or setting is loaded elsewhere in the same file. Each use
// of the name is replaced by a dummy URL and the file is read again. So whatever a reader takes for
// a load counts, in any syntax.

import { type Container, underKey } from '../../../base/facts.js';
import { isMixed, KINDS } from '../../../base/model.js';
import { anyOf } from '../../../base/regexp.js';
import { parseUrl } from '../../rules/urls.js';
import { classify } from '../../rules/uses.js';
import type { Occurrence, Range } from '../core/occurrence.js';
import { Passage, type Reader } from '../core/passage.js';
import { recordUrl } from '../core/record.js';

const LARGEST_FILE = 512 << 10;
const MOST_NAMES = 50;
const MOST_USES = 20;
const DUMMY_URL = 'http://constant.invalid/a';

/** Captures the name before a value: a variable, a key, or the first argument of PHP's `define`. */
const NAMING =
  /(?<![\w$])(\$?[a-z_]\w*)["']?\s*(?::\s*string\s*)?(=>|=|:|(?<=define\(\s*["']\w+["']\s*),)\s*["'`]?$/i;
/** Matches the start of `"http://" + host`, which is recorded only if it turns out to be loaded. */
const ONLY_SCHEME = /(?<=["'])(?:http|ws):\/\/(?=["'] *[+.])/g;
/** The file is read a second time only if this matches just before some use of the name. */
const MAY_LOAD =
  /(?:src|href|action|poster|data)["']?\s*[=,][^;\n]{0,40}$|(?:url|fetch|open|ajax|get\w*|post|import\w*|Socket|Source|Worker|Audio|Layer|Beacon|register|_script|_style|_tag)\s*\([^;\n]{0,80}$/i;

interface Constant {
  name: string;
  isKey: boolean;
  isExported: boolean;
  start: number;
  occurrence?: Occurrence;
}

const OWNER = /(?<![\w$.])[\w$]+(?:\.[\w$]+)*(?:\.|->|\[["'])$/;
/** Matches before a word that is part of a longer name, or a member of some other object. */
const IN_OTHER_NAME = /(?:[\w$]|\w-|->|(?<!\.\.)\.)$/;
const IN_COMMENT = /(?:(?:^|\s)\/\/ |\n\s*\/?\*+ )[^\n;]*$/;
const PRINTED = anyOf({
  script: /\$\{ *$/,
  template: /\{\{-? *$/,
  php: /<\?(?:=|php +echo) *$/,
  inString: /\{(?=$)/,
});
const PRINTED_END = /^ *(?:-?\}\}|\}|;? *\?>)/;
/** A name that is joined to a string on each side is printed between them. */
const JOINED = /(["']) *[.+] *$/;
const JOINED_END = /^ *[.+] *(["'])/;

/** If a use only prints the name's value, gives the delimiters around it, such as `${` and `}`. */
function printingAround(before: string, after: string, name: string): [string, string] | undefined {
  const left = JOINED.exec(before);
  const right = JOINED_END.exec(after);
  if (left && right && left[1] === right[1]) return [left[0], right[0]];
  const opening = PRINTED.exec(before)?.[0];
  const closing = PRINTED_END.exec(after)?.[0];
  if (opening && closing && (opening !== '{' || name.startsWith('$'))) return [opening, closing];
  return name.startsWith('$') && /=\\?["']$/.test(before) ? ['', ''] : undefined;
}

function usesOf(
  text: string,
  { name, isKey, start }: Constant,
): (Range & { isPrinted: boolean })[] {
  const offsets: number[] = [];
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1))
    if (offsets.push(at) > 4 * MOST_USES) return [];
  return offsets.flatMap((at) => {
    const before = text.slice(Math.max(0, at - 60), at);
    const isIndex = /\[["']$/.test(before);
    const isOther = name.startsWith('$') ? /[\w$]$/.test(before) : IN_OTHER_NAME.test(before);
    const owner = isKey ? OWNER.exec(before)?.[0] : isOther ? undefined : '';
    const index = at - (owner?.length ?? 0);
    const end = at + name.length + (isKey && isIndex ? 2 : 0);
    if (
      owner === undefined ||
      /^(?:[\w$]|-[a-z])/i.test(text.slice(at + name.length, at + name.length + 2))
    )
      return [];
    if (IN_COMMENT.test(text.slice(Math.max(0, index - 200), index))) return [];
    if (
      end <= start &&
      NAMING.test(text.slice(index, start)) &&
      !/[;\n]/.test(text.slice(end, start))
    )
      return [];
    const around = printingAround(
      text.slice(Math.max(0, index - 20), index),
      text.slice(end, end + 10),
      name,
    );
    const [opening, closing] = around ?? ['', ''];
    return {
      start: index - opening.length,
      end: end + closing.length,
      isPrinted: around !== undefined,
    };
  });
}

/**
 * Whether this use is another assignment or a parameter of the same name. The value that is loaded
 * may then be a different one.
 */
const isShadowed = (text: string, { start, end }: Range): boolean =>
  /^\s*(?:=(?!=)|\+=|\.=|(?:,[\w$\s,]*)?\)\s*(?:=>|\{))/.test(text.slice(end, end + 80)) &&
  !/(?:if|while)\s*\($/.test(text.slice(start - 8, start));

function constantsIn(passage: Passage, occurrences: readonly Occurrence[]): Constant[] {
  const { text } = passage;
  const places = [
    ...occurrences
      .filter(({ use }) => use === 'literal' || use === 'variable' || use === 'address')
      .map((occurrence) => ({ start: occurrence.start, occurrence })),
    ...passage.hits.flatMap((hit) => {
      if (text[hit + 3] !== '"' && text[hit + 3] !== "'") return [];
      const [{ index = -1 } = {}] = text
        .slice(Math.max(0, hit - 5), hit + 12)
        .matchAll(ONLY_SCHEME);
      return index < 0 ? [] : { start: Math.max(0, hit - 5) + index };
    }),
  ];
  return places.slice(0, MOST_NAMES).flatMap((place) => {
    const before = text.slice(Math.max(0, place.start - 80), place.start);
    if (!/[=>:,]\s*["'`]?$/.test(before.slice(-8))) return [];
    const match = NAMING.exec(before);
    const [, name, operator] = match ?? [];
    const index = match?.index ?? 0;
    // An attribute is no constant.
    if (!name || /<[^<>?%]*$/.test(before.slice(0, index))) return [];
    const isExported = /\bexport +\w+ +$/.test(before.slice(0, index));
    return {
      ...place,
      name,
      isExported,
      isKey: operator === ':' || operator === '=>' || before[index - 1] === '.',
    };
  });
}

/**
 * Gives the constant's URL the kind of the worst load among `found`, the dummy URL's occurrences.
 * `count` is the number of uses. The URL may be held if other code could depend on it.
 */
function reclassify(
  passage: Passage,
  { name, isExported, start, occurrence }: Constant,
  found: readonly Occurrence[],
  count: number,
): void {
  const loads = found
    .filter(({ kind }) => isMixed(kind))
    .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
  const [load] = loads;
  if (!load) return;
  const path = [underKey(name), ...load.path];
  if (!occurrence) {
    const scheme = passage.slice(start, passage.text.indexOf('//', start) + 2).openEnded();
    const outer = [...scheme.scope.path, ...path.slice(0, -1)];
    recordUrl(
      scheme.with({ path: outer }),
      0,
      scheme.text.length,
      load.use,
      path.at(-1) as Container,
    );
    return;
  }
  const isHarmless = ({ kind }: Occurrence): boolean =>
    kind === 'text' || kind === 'link' || isMixed(kind);
  const isOnlyLoaded = !isExported && found.filter(isHarmless).length === count;
  if (
    !isOnlyLoaded &&
    (occurrence.use === 'literal' || found.some(({ kind }) => kind === 'identifier'))
  )
    occurrence.dependent ??= {
      hold: 'expected',
      by: isExported ? `what imports ${name}` : `another use of ${name}`,
    };
  // A copy can replace the URL only if nothing is appended to it where it is loaded.
  const isWhole = loads.every(({ url }) => url === DUMMY_URL);
  const kind = classify(occurrence.url, parseUrl(occurrence.url)?.hostname ?? '', load.use);
  Object.assign(occurrence, {
    kind,
    path,
    use: isWhole ? load.use : 'request',
    slot: isWhole ? load.slot : undefined,
  });
}

/** Wraps the reader of a whole file, so that it also follows constants. */
export const followingConstants =
  (read: Reader): Reader =>
  (passage) => {
    read(passage);
    const { text, scope, hits } = passage;
    if (hits.length === 0 || text.length > LARGEST_FILE || text !== scope.whole) return;
    for (const constant of constantsIn(passage, scope.occurrences)) {
      const uses = usesOf(text, constant);
      const mayLoad = uses.some(({ start }) =>
        MAY_LOAD.test(text.slice(Math.max(0, start - 100), start)),
      );
      if (!mayLoad || uses.length > MOST_USES || uses.some((use) => isShadowed(text, use)))
        continue;
      const filled = uses.reduceRight(
        (rest, { start, end, isPrinted }) =>
          rest.slice(0, start) + (isPrinted ? DUMMY_URL : `'${DUMMY_URL}'`) + rest.slice(end),
        text,
      );
      const trial = Passage.of(filled, scope.readers);
      read(trial);
      reclassify(
        passage,
        constant,
        trial.scope.occurrences.filter(({ url }) => url.startsWith(DUMMY_URL)),
        uses.length,
      );
    }
  };
