// What the name of a key, variable, column or element says about the URL in it.
import { inOrder, wordOf } from '../../base/regexp.js';

// The lists are strings, which a bundler can leave out when they are not used.

/**
 * A name that ends in one of these words holds an address. `uri` is left out on purpose, since a
 * URI is an identifier as often as an address.
 */
const ADDRESS =
  'url href src link loc permalink homepage website site web blog endpoint cdn canonical repository bugs funding ' +
  'documentation docs download image img photo picture thumbnail thumb cover banner avatar logo icon favicon poster ' +
  'screenshot video audio feed rss sitemap baseurl siteurl apiurl imageurl weburl';

/** A name that ends in one of these holds an identifier. */
const IDENTIFIER_ENDING =
  'id guid uuid urn iri key identifier type schema ref context vocab vocabulary profile scheme rel term domain ' +
  'algorithm iss aud sub system prefix pattern regex regexp about resource property role arcrole dialect';

/**
 * A name with one of these words anywhere in it holds an identifier. Comment threads and sign-in
 * flows are keyed on the exact URL.
 */
const IDENTIFIER_WORD =
  'namespace ns xmlns xsd dtd doctype schemalocation soapaction issuer audience claim realm entityid disqus openid ' +
  'itemtype itemid itemprop typeof datatype identity nameid idcomments counturl';

/**
 * These words suggest that the value is meant to be http, or that something else holds a copy that
 * must match.
 */
const DELIBERATE_WORD =
  'http insecure plain nonssl old legacy original from previous proxy expected actual mock fake invalid bad search ' +
  'match allow allowed whitelist allowlist blacklist blocklist blocked deny trusted origin redirect callback schema ' +
  'ocsp crl';

const inSet = (list: string, word: string): boolean =>
  [word, word.replace(/s$/, '')].some((form) => ` ${list} `.includes(` ${form} `));

type Meaning = 'address' | 'identifier' | 'deliberate';

export const wordsOf = (name: string): string[] =>
  (name.match(/[A-Z]{2,}s?(?![a-z])|[A-Z]?[a-z]+|[A-Z]/g) ?? []).map((word) => word.toLowerCase());

const SCHEMA_KEYWORD = /^\$(?:schema|id|ref|vocabulary|dynamicRef)$/i;
/** Keywords of JSON-LD, XML Schema and SOAP. */
const OTHER_KEYWORD = /^@[a-z]+$|schemaLocation$|soapAction$/i;

export function namesIdentifier(name: string): boolean {
  if (SCHEMA_KEYWORD.test(name) || OTHER_KEYWORD.test(name)) return true;
  const words = wordsOf(name);
  return (
    inSet(IDENTIFIER_ENDING, words.at(-1) ?? '') ||
    words.some((word) => inSet(IDENTIFIER_WORD, word))
  );
}

/** Copies a name, since a slice would keep the whole text in memory. */
export const detached = (name: string): string => [...name].join('');

const MOST_REMEMBERED = 1000;
/** Results are cached, since every row of a dump has the same few column names. */
const meanings = new Map<string, Meaning | undefined>();

export function meaningOfName(name: string): Meaning | undefined {
  if (name.length > 80) return undefined;
  if (meanings.has(name)) return meanings.get(name);
  if (meanings.size >= MOST_REMEMBERED) meanings.clear();
  const meaning = meaningOfWords(name);
  meanings.set(detached(name), meaning);
  return meaning;
}

function meaningOfWords(name: string): Meaning | undefined {
  if (/^(?:sameAs|og:(?:image|video|audio)(?::\w+)?)$/i.test(name)) return 'address';
  if (namesIdentifier(name)) return 'identifier';
  const words = wordsOf(name);
  if (words.some((word) => inSet(DELIBERATE_WORD, word))) return 'deliberate';
  return inSet(ADDRESS, words.at(-1) ?? '') ? 'address' : undefined;
}

const LIST_OF_NAMES = /^(?:@context|\$vocabulary|(?:remark|disqus)_config|enum|const)$/i;
const MAP_OF_NAMESPACES = /^(?:xmlns|prefixes|ns_?map|.*namespaces?(?:_?map)?)$/i;

/** Whether everything nested under this key is a name too, as under JSON-LD's `@context`. */
export const holdsOnlyNames = (name: string): boolean =>
  LIST_OF_NAMES.test(name) || MAP_OF_NAMESPACES.test(name);

/**
 * Stricter than `namesIdentifier`, since a site's settings are also called `facebook_profile` and
 * `page_about`.
 */
export const namesIdentity = (name: string): boolean =>
  namesIdentifier(name) &&
  !inSet('profile about resource type ref key domain property', wordsOf(name).at(-1) ?? '');

/**
 * Whether these column names belong to a table of redirects. Such a table matches the exact
 * spelling of each old address.
 */
export const mapsRedirects = (names: readonly string[]): boolean =>
  names.some((name) => /redirect/i.test(name)) ||
  (names.some((name) => /^(?:source|from|old)/i.test(name)) &&
    names.some((name) => /^(?:target|dest|to(?![a-z])|new(?!s))/i.test(name)));

const RECORD_WORD = 'id guid uuid identifier identity disqus openid idcomments';

/**
 * Whether an identifier under this name is the key of one record, rather than a term of a
 * vocabulary. The same URL may then be upgraded elsewhere: a post's guid is often its address too.
 * In stored content the keys of a map count as record keys, while in code they are looked up.
 */
export function namesRecord(name: string, inContent: boolean): boolean {
  if (name.startsWith('$') || name.length > 80) return false;
  return (
    (inContent && /^(?:key|serialized)$/.test(name)) ||
    wordsOf(name)
      .slice(-2)
      .some((word) => inSet(RECORD_WORD, word))
  );
}

const MEDIA_FILE = inOrder(
  {
    path: /^[^?#]*\./,
    extension: wordOf(
      'png jpe?g gif webp avif svg bmp mp[34] m4[av] og[agv] wav webm flv mov aac flac opus m3u8 mpd vtt',
    ),
    end: /(?:[?#]|$)/,
  },
  'i',
);
const PLAYER_WORD =
  'source file stream playlist manifest media track clip movie load play player hls dash mp ogg oga ogv webm wav flv';

export const isMediaFile = (url: string): boolean => MEDIA_FILE.test(url);

/**
 * Whether a key or a call of this name hands the URL to a player. Neither the name nor the URL is
 * enough alone.
 */
export const feedsPlayer = (name: string, url: string): boolean =>
  isMediaFile(url) &&
  !meaningOfName(name) &&
  (/^m4[av]$/.test(name) || wordsOf(name).some((word) => inSet(PLAYER_WORD, word)));
