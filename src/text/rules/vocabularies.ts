// Recognises FHIR and JSON-LD documents, in which a key such as `url` may hold an identifier.
import { anyOf, inOrder } from '../../base/regexp.js';

/** Azure also has a `resourceType` key. Its values have a dot and a slash, so they do not match. */
const FHIR = anyOf({
  json: /\bresourceType["']?\s*:\s*["']?[A-Z][A-Za-z]+["'\s,]/,
  xml: /xmlns=["']http:\/\/hl7\.org\/fhir/,
});
/** JSON-LD §4.2.3: a term whose values are coerced to IRIs, or that is another word for `@id`. */
const ID_TERM = inOrder(
  {
    term: /([\w:-]+)/,
    colon: /["']?\s*:\s*/,
    definition: anyOf({
      typed: /\{[^{}]{0,400}?@type["']\s*:\s*["']@(?:id|vocab)/,
      alias: /["']@(?:id|type)/,
    }),
    quote: /["']/,
  },
  'g',
);
/**
 * A remote `@context` may define any key as an identifier. Only schema.org and ActivityStreams are
 * known to mean an address by `url`.
 */
const REMOTE_CONTEXT = inOrder({
  key: /@context["']\s*:\s*\[?\s*["']/,
  unlessKnown: /(?!https?:\\*\/\\*\/(?:www\.)?(?:schema\.org|w3\.org\\*\/ns\\*\/activitystreams))/,
});

const always = (): boolean => true;

/**
 * Gives a test for whether a key of this document holds an identifier, or undefined if the document
 * is in no such vocabulary.
 */
export function namingKeysIn(text: string): ((key: string) => boolean) | undefined {
  if ((text.includes('resourceType') || text.includes('hl7.org')) && FHIR.test(text)) return always;
  if (!text.includes('@context')) return undefined;
  if (REMOTE_CONTEXT.test(text)) return always;
  const terms = new Set([...text.matchAll(ID_TERM)].map(([, term]) => term));
  return (key) => terms.has(key);
}
