// Documents in which a key that sounds like an address holds a name.
import { anyOf, inOrder } from '../../base/regexp.js';

/** Azure's types have a dot and a slash in them. */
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
/** Of the contexts that are kept elsewhere, only these are known to mean addresses by `url`. */
const REMOTE_CONTEXT = inOrder({
  key: /@context["']\s*:\s*\[?\s*["']/,
  unlessKnown: /(?!https?:\\*\/\\*\/(?:www\.)?(?:schema\.org|w3\.org\\*\/ns\\*\/activitystreams))/,
});

const always = (): boolean => true;

/** Gives a test for the keys of this text, or nothing if all of them mean what they say. */
export function namingKeysIn(text: string): ((key: string) => boolean) | undefined {
  if ((text.includes('resourceType') || text.includes('hl7.org')) && FHIR.test(text)) return always;
  if (!text.includes('@context')) return undefined;
  if (REMOTE_CONTEXT.test(text)) return always;
  const terms = new Set([...text.matchAll(ID_TERM)].map(([, term]) => term));
  return (key) => terms.has(key);
}
