// Recognises URLs that are names and not addresses, such as XML namespaces: by a list of well-known
// ones, or by the words around a URL in prose.
import { anyOf, inOrder } from '../../base/regexp.js';

/**
 * These are so common, and so surely identifiers, that they are classified without tokenizing the
 * text around them.
 */
export const CORE_NAMESPACES: readonly string[] = [
  'http://www.w3.org/2000/svg',
  'http://www.w3.org/1999/xhtml',
  'http://www.w3.org/1999/xlink',
  'http://www.w3.org/1998/Math/MathML',
  'http://www.w3.org/XML/1998/namespace',
  'http://www.w3.org/2000/xmlns/',
  'http://www.w3.org/TR/xhtml1/DTD/xhtml1-transitional.dtd',
  'http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd',
  'http://www.w3.org/TR/xhtml11/DTD/xhtml11.dtd',
  'http://www.w3.org/TR/html4/loose.dtd',
  'http://www.w3.org/TR/html4/strict.dtd',
];

/**
 * Patterns for the start of URLs that name vocabularies, schemas, algorithms and licences. The
 * scheme and `www.` are left out.
 */
const WELL_KNOWN = [
  'w3.org/(?:19|20)\\d\\d/',
  'w3.org/(?:ns|XML/1998|Graphics/SVG/.*DTD)/',
  'w3.org/TR/(?:REC-html40/?$|REC-xml-c14n|\\d+/REC-(?:xml-c14n|xpath|xslt)|SVG11/feature|WD-xsl|xhtml1/strict)',
  '[^?#]*\\.(?:dtd|xsd|ent|rng|wsdl|owl)$',
  '(?:schemas?|ns|xmlns|namespaces?)\\.[^/]+/',
  'json-schema.org/(?:draft|schema)',
  'purl.(?:org|oclc.org|obolibrary.org)/',
  'ogp.me/ns',
  'opengraphprotocol.org/schema',
  'facebook.com/2008/fbml',
  '(?:rdf.)?data-vocabulary.org/',
  'rdfs.org/',
  'dbpedia.org/(?:resource|ontology|property)/',
  'wikidata.org/(?:entity|prop)/',
  'id.loc.gov/',
  'loc.gov/(?:MARC21|mods|METS)/',
  'openarchives.org/OAI/',
  'gmpg.org/xfn/',
  'microformats.org/profile/',
  'sitemaps.org/schemas/',
  'google.com/schemas/',
  'base.google.com/ns/',
  'search.yahoo.com/mrss',
  'itunes.com/dtds/',
  'wellformedweb.org/CommentAPI',
  'wordpress.org/export/',
  'backend.userland.com/',
  'rssnamespace.org/',
  'archipelago.phrasewise.com/rsd',
  'georss.org/georss',
  'opengis.net/',
  'topografix.com/GPX/',
  'a9.com/-/spec/',
  'activitystrea.ms/',
  'specs.openid.net/',
  'openid.net/(?:signon|srv|extensions|sreg|xmlns)/',
  'axschema.org/',
  'webfinger.net/rel/',
  'ostatus.org/schema',
  'joinmastodon.org/ns',
  'jabber.org/protocol/',
  'etherx.jabber.org/',
  'docs.oasis-open.org/(?:ns/|wss/\\d|ws-sx/)',
  'docbook.org/ns/',
  'docbook.sourceforge.net/release/',
  'relaxng.org/ns/',
  'tei-c.org/ns/',
  'idpf.org/20',
  'exslt.org/',
  'xml.org/sax/',
  'xml.apache.org/(?:xalan|xslt)',
  'apache.org/xml/',
  'maven.apache.org/(?:POM|SETTINGS|ASSEMBLY)/',
  'java.sun.com/(?:xml|jsp|jsf|jstl|JSP)/',
  'javax.xml.XMLConstants/',
  'springframework.org/(?:schema|tags)',
  'tempuri.org/',
  'hl7.org/fhir',
  'snomed.info/',
  'iptc.org/std/',
  'inkscape.org/namespaces/',
  'sodipodi.sourceforge.net/DTD/',
  'bohemiancoding.com/sketch/ns',
  'mozilla.org/(?:keymaster|20\\d\\d|newlayout|MPL)/',
  'adlnet.gov/expapi/',
  'apache.org/licenses/',
  'gnu.org/(?:licenses|copyleft)/',
  'opensource.org/licenses/',
  'creativecommons.org/(?:ns|licenses|publicdomain)\\b',
  'eclipse.org/legal/',
  'scripts.sil.org/OFL',
  'boost.org/LICENSE',
  'spdx.org/(?:licenses|rdf)/',
];
const WELL_KNOWN_PATTERN = new RegExp(
  `^http://(?:www\\.)?(?:${WELL_KNOWN.map((row) => row.replace(/(?<=\w)\.(?=\w)/g, '\\.')).join('|')})`,
  'i',
);

export const isWellKnownName = (href: string): boolean => WELL_KNOWN_PATTERN.test(href);

const NAMING_WORDS = inOrder(
  {
    word: anyOf({
      xmlns: /xmlns(?::[\w.-]+)?/,
      namespace: /namespace(?:s|[ _]?ur[il]|[ _]name)?(?:\s+is)?/,
      schema: /\$schema/,
      schemaId: /\$id/,
      schemaRef: /\$ref/,
      context: /@context/,
      id: /@id/,
      vocab: /@vocab/,
      base: /@base/,
      itemtype: /itemtype/,
      itemid: /itemid/,
      profile: /profile(?==)/,
      prefix: /[@\s]prefix\s+[\w-]*:/,
      guid: /<guid[^>]*>/,
      feedId: /<id>/,
      comparison: /(?<=[^=\s][ \t]*)[!=]==?(?![=\r\n])/,
    }),
    punctuation: /[\s"'`\\]*[:=(]?[\s"'`<\\]*$/,
  },
  'i',
);
const INSIDE_DECLARATION = inOrder(
  {
    declaration: anyOf({
      markup: /<!(?:DOCTYPE|ENTITY|NOTATION)\s[^>]*/,
      schemaLocation: /schemaLocation\s*=\s*\\?["'][^"']*/,
      publicId: /-\/\/[^>\n]*\/\/[A-Z]{2}\\?["']\s*\\?["']/,
    }),
    end: /$/,
  },
  'i',
);

/**
 * Whether the text just before a URL shows it to be a name, as in a comment or a sample that holds
 * `xmlns="`.
 */
export const introducesName = (before: string): boolean =>
  NAMING_WORDS.test(before.slice(-48)) || INSIDE_DECLARATION.test(before);

const LICENCE_WORDS = /licen[cs]|copyright|©|\(c\) *\d|\b[AL]?GPL\b|\bMPL\b/i;

/**
 * Whether a URL in a comment is part of a licence notice, which checkers compare letter by letter.
 * It is if its line speaks of a licence, or if it stands alone just under such lines.
 */
export function isInLicenceNotice(before: string, after: string): boolean {
  const lines = before.split(/\r\n?|\n/);
  const line = `${lines.pop()} ${after.split(/[\r\n]/, 1)[0]}`;
  if (/\p{L}{3}/u.test(line.replace(/\b(?:see|not)\b/gi, ''))) return LICENCE_WORDS.test(line);
  const above = lines.filter((text) => /\p{L}/u.test(text)).slice(-2);
  return LICENCE_WORDS.test(above.join(' '));
}

/**
 * Looks a URL up among known identifiers. A namespace such as `http://a.test/ns#` also covers its
 * terms, such as `http://a.test/ns#title`.
 */
export const nameAmong = <Source>(
  names: ReadonlyMap<string, Source>,
  url: string,
): Source | undefined => names.get(url) ?? names.get(url.slice(0, url.indexOf('#') + 1));
