// What a move does to the query of a URL, which often names the page.
import { wholeWord } from '../../base/regexp.js';

/**
 * Tracking parameters, which a move may drop. `ref` and `source` are not listed, since they often
 * name a product or a file.
 */
const TRACKING = wholeWord(
  `utm_\\w+ mtm_\\w+ pk_(?:campaign|kwd|source|medium|content) [dgy]clid [gw]braid fbclid msclkid twclid ttclid igshid
  mc_[ce]id _g[al] _hs(?:enc|mi) mkt_tok ref_src`,
);

/** Decodes each escape to one character, since an old site's escapes need not be UTF-8. */
const unescaped = (text: string): string =>
  text.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );

interface Parameter {
  written: string;
  name: string;
  /** In `?about`, the name is the value too. */
  value: string;
}

function parametersOf({ search }: URL): Parameter[] {
  return (search.match(/[^?&][^&]*/g) ?? []).flatMap((written) => {
    const [name = '', value = name] = written
      .split(/=(.*)/s)
      .map((part) => unescaped(part.replaceAll('+', ' ')));
    return value === '' || TRACKING.test(name.toLowerCase()) ? [] : { written, name, value };
  });
}

/** Puts a space around each word, so that `3` is found in `/posts/3-tides` but not in `/2013/`. */
const wordsOf = (text: string): string =>
  ` ${text
    .toLowerCase()
    .replace(/[^a-z\d\x80-\uffff]+/g, ' ')
    .trim()} `;

interface QueryFate {
  /** The name of a parameter that the new address lacks, or has with another value. */
  lost?: string;
  /**
   * For each value that seems to have gone into the path or under another name: the old address
   * with a made-up value in its place. If that leads to the same new address, the likeness was
   * chance.
   */
  decoys: { name: string; url: URL }[];
}

export function fateOfQuery(from: URL, to: URL): QueryFate {
  const before = parametersOf(from);
  const after = parametersOf(to);
  const valuesOf = (all: Parameter[], wanted: string): string =>
    all.flatMap(({ name, value }) => (name === wanted ? value : [])).join('\n');
  const renamed = after.filter(({ name }) => valuesOf(before, name) === '');
  const places = [unescaped(to.pathname), ...renamed.map(({ value }) => value)].map(wordsOf);

  const decoys: QueryFate['decoys'] = [];
  for (const { written, name, value } of before) {
    const kept = valuesOf(after, name);
    if (kept === valuesOf(before, name)) continue;
    const shownName = written.split('=', 1)[0] as string;
    if (kept !== '' || !places.some((place) => place.includes(wordsOf(value))))
      return { lost: shownName, decoys };
    const url = new URL(from);
    const madeUp = written.includes('=') ? `${shownName}=987654321` : '987654321';
    url.search = from.search
      .slice(1)
      .split('&')
      .map((part) => (part === written ? madeUp : part))
      .join('&');
    decoys.push({ name: shownName, url });
  }
  return { decoys };
}
