// What the name of a key, variable, column or element says about the URL in it.

// The lists are strings, which a bundler can leave out when they are not used.

/** A name that ends in one of these holds an address. `uri` is missing on purpose: it names as often as it locates. */
const ADDRESS =
  'url href src link loc permalink homepage website site web blog endpoint cdn canonical repository bugs funding ' +
  'documentation docs download image img photo picture thumbnail thumb cover banner avatar logo icon favicon poster ' +
  'screenshot video audio feed rss sitemap baseurl siteurl apiurl imageurl weburl';

/** A name that ends in one of these holds an identifier. */
const IDENTIFIER_ENDING =
  'id guid uuid urn iri key identifier type schema ref context vocab vocabulary profile scheme rel term domain ' +
  'algorithm iss aud sub system prefix pattern regex regexp about resource property role arcrole dialect';

/** So does a name with one of these anywhere. Comment threads and sign-in flows are keyed on the exact URL. */
const IDENTIFIER_WORD =
  'namespace ns xmlns xsd dtd doctype schemalocation soapaction issuer audience claim realm entityid disqus openid ' +
  'itemtype itemid itemprop typeof datatype';

/** These words suggest that the value is meant to be http, or that something else holds a copy that must match. */
const DELIBERATE_WORD =
  'http insecure plain nonssl old legacy original from previous proxy expected actual mock fake invalid bad search ' +
  'match allow allowed whitelist allowlist blacklist blocklist blocked deny trusted origin redirect callback schema ' +
  'ocsp crl';

const inSet = (list: string, word: string): boolean =>
  [word, word.replace(/s$/, '')].some((form) => ` ${list} `.includes(` ${form} `));

export type Meaning = 'address' | 'identifier' | 'deliberate';

const wordsOf = (name: string): string[] =>
  (name.match(/[A-Z]{2,}s?(?![a-z])|[A-Z]?[a-z]+|[A-Z]/g) ?? []).map((word) => word.toLowerCase());

export function namesIdentifier(name: string): boolean {
  if (/^\$(?:schema|id|ref|vocabulary|dynamicRef)$|^@[a-z]+$|schemaLocation$|soapAction$/i.test(name)) return true;
  const words = wordsOf(name);
  return inSet(IDENTIFIER_ENDING, words.at(-1) ?? '') || words.some((word) => inSet(IDENTIFIER_WORD, word));
}

export function meaningOfName(name: string): Meaning | undefined {
  if (name.length > 80) return undefined;
  if (/^(?:sameAs|og:(?:image|video|audio)(?::\w+)?)$/i.test(name)) return 'address';
  if (namesIdentifier(name)) return 'identifier';
  const words = wordsOf(name);
  if (words.some((word) => inSet(DELIBERATE_WORD, word))) return 'deliberate';
  return inSet(ADDRESS, words.at(-1) ?? '') ? 'address' : undefined;
}

/** Whether everything nested under this key is a name too, as under JSON-LD's `@context`. */
export const holdsOnlyNames = (name: string): boolean =>
  /^(?:@context|\$vocabulary|enum|const|xmlns|prefixes|ns_?map|.*namespaces?(?:_?map)?)$/i.test(name);
