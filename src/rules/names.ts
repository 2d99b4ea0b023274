// What the name of a key, variable, column or element says about the URL in it.

const wordSet = (list: string): ReadonlySet<string> => new Set(list.split(' '));

/** A name that ends in one of these holds an address. `uri` is missing on purpose: it names as often as it locates. */
const ADDRESS = wordSet(
  'url href src link loc permalink homepage website site web blog endpoint cdn canonical repository bugs funding ' +
    'documentation docs download image img photo picture thumbnail thumb cover banner avatar logo icon favicon poster ' +
    'screenshot video audio feed rss sitemap baseurl siteurl apiurl imageurl weburl',
);

/** A name that ends in one of these holds an identifier. */
const IDENTIFIER_ENDING = wordSet(
  'id guid uuid urn iri key identifier type schema ref context vocab vocabulary profile scheme rel term domain ' +
    'algorithm iss aud sub system prefix pattern regex regexp about resource property role arcrole dialect',
);

/** So does a name with one of these anywhere. Comment threads and sign-in flows are keyed on the exact URL. */
const IDENTIFIER_WORD = wordSet(
  'namespace ns xmlns xsd dtd doctype schemalocation soapaction issuer audience claim realm entityid disqus openid ' +
    'itemtype itemid itemprop typeof datatype',
);

/** These words suggest that the value is meant to be http, or that something else holds a copy that must match. */
const DELIBERATE_WORD = wordSet(
  'http insecure plain nonssl old legacy original from previous proxy expected actual mock fake invalid bad search ' +
    'match allow allowed whitelist allowlist blacklist blocklist blocked deny trusted origin redirect callback schema ' +
    'ocsp crl',
);

const inSet = (set: ReadonlySet<string>, word: string): boolean =>
  set.has(word) || (word.endsWith('s') && set.has(word.slice(0, -1)));

export type Meaning = 'address' | 'identifier' | 'deliberate';

export function meaningOfName(name: string): Meaning | undefined {
  if (name.length > 80) return undefined;
  if (/^\$(?:schema|id|ref|vocabulary|dynamicRef)$|^@[a-z]+$|schemaLocation$|soapAction$/i.test(name))
    return 'identifier';
  if (/^(?:sameAs|og:(?:image|video|audio)(?::\w+)?)$/i.test(name)) return 'address';
  const words = (name.match(/[A-Z]{2,}s?(?![a-z])|[A-Z]?[a-z]+|[A-Z]/g) ?? []).map((word) => word.toLowerCase());
  const last = words.at(-1) ?? '';
  if (inSet(IDENTIFIER_ENDING, last) || words.some((word) => inSet(IDENTIFIER_WORD, word))) return 'identifier';
  if (words.some((word) => inSet(DELIBERATE_WORD, word))) return 'deliberate';
  return inSet(ADDRESS, last) ? 'address' : undefined;
}

/** Whether everything nested under this key is a name too, as under JSON-LD's `@context`. */
export const holdsOnlyNames = (name: string): boolean =>
  /^(?:@context|\$vocabulary|enum|const|xmlns|prefixes|ns_?map|.*namespaces?(?:_?map)?)$/i.test(name);
