// A decoded string from code, data or a table. It may be one URL, or hold another syntax.
import { type Container, underKey } from '../../../base/facts.js';
import { meaningOfName, namesIdentity } from '../../rules/names.js';
import { prefixesAssets } from '../../rules/settings.js';
import { isResolved, type Use } from '../../rules/uses.js';
import { namingKeysIn } from '../../rules/vocabularies.js';
import { HTML_TEXT } from './escapes.js';
import type { Passage } from './passage.js';
import { readProse } from './prose.js';
import { recordWhole } from './record.js';

const ONE_URL = /^\s*(?:http|ws)s?:\/\/\S*\s*$/i;
const LIST_OF_URLS = /^[^?]*[,;|](?:https?|wss?):\/\//i;
const MAP_TILES = /\{z\}.*\{-?[xy]\}|\{[xy]\}.*\{z\}/;
const ANOTHER_URL = /^\s*(?:data|blob):/i;
const JSON_TEXT = /^\s*(?:\{\s*"|\[\s*[{["])/;
const MARKUP = /<(?:[a-z][\w:-]*[\s/>]|!--|!doctype|\?xml)/i;
const CSS_URL = /(?:^|[\s:,])url\(|@import\s/i;

export const isOneUrl = (text: string): boolean =>
  ONE_URL.test(text) && !LIST_OF_URLS.test(text) && !MARKUP.test(text);

export const looksLikeCss = (text: string): boolean => CSS_URL.test(text);

export const looksSerialized = (text: string): boolean =>
  /^\s*(?:a:\d+:\{|[sOCE]:\d+:\\*")/.test(text);

/** Whether the text is markup or structured data, and not only words or an address. */
export const holdsSyntax = (text: string): boolean =>
  MARKUP.test(text) || JSON_TEXT.test(text) || looksSerialized(text);

/** A long key, or one with a slash, is data and would make a poor label. */
export const containerOfKey = (name: string): Container | undefined =>
  name !== '' && name.length <= 40 && !name.includes('/') ? underKey(name) : undefined;

/** The use of a value that nothing but its name explains. */
export function useOfName(passage: Passage, name: string): Use {
  if (!passage.scope.content && prefixesAssets(name)) return 'prefix';
  const meaning = meaningOfName(name);
  if (meaning === 'address' || meaning === 'identifier') return meaning;
  return passage.scope.content && meaning !== 'deliberate' ? 'text' : 'literal';
}

/** Notes which keys hold identifiers in this document. Call it on a whole script or data file. */
export function withVocabulary(passage: Passage): Passage {
  // The test is built on first use, since most scripts have no URL under a key.
  let test: ((key: string) => boolean) | undefined;
  const holdsName = (key: string): boolean => {
    test ??= namingKeysIn(passage.text) ?? passage.scope.holdsName ?? (() => false);
    return test(key);
  };
  return passage.with({ holdsName });
}

/**
 * Whether the value is one URL, and the setting named in the cell or element before it makes it an
 * identifier.
 */
export const isKeyedIdentity = (name: string, value: Passage): boolean =>
  ONE_URL.test(value.text) && /^[\w.:/-]+$/.test(name) && namesIdentity(name);

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/**
 * WordPress strips the backslashes from some values that it saves. The markup in such JSON then
 * stands outside its strings, so it is read as markup too. A URL keeps its first reading.
 */
function readJsonValue(passage: Passage): void {
  passage.readAs('json');
  const { text, scope } = passage;
  if (scope.content && /="(?:http|ws):/i.test(text) && !isJson(text))
    passage.readAs('html', { prose: 'literal' });
}

export function readValue(passage: Passage, use: Use, container: Container): void {
  const { text, scope } = passage;
  if (isResolved(use)) {
    recordWhole(passage, use, container);
    return;
  }
  if (!passage.hasHit() || ANOTHER_URL.test(text)) return;
  if (isOneUrl(text)) {
    recordWhole(passage, use !== 'identifier' && MAP_TILES.test(text) ? 'passive' : use, container);
    return;
  }
  const embedded = passage.inside(container).within(use === 'identifier' ? 'verbatim' : undefined);
  if (looksSerialized(text)) embedded.readAs('serialized');
  else if (JSON_TEXT.test(text)) readJsonValue(embedded);
  else if (MARKUP.test(text))
    embedded.readAs('html', { prose: scope.content || use === 'text' ? 'text' : 'literal' });
  // Forums store their posts with the punctuation of each URL written as character references.
  else if (scope.content && use === 'text' && /http&#/i.test(text))
    readProse(passage.unescape(HTML_TEXT), use, container);
  else if (CSS_URL.test(text) && !scope.content) embedded.readAs('css');
  else if (use === 'address' || use === 'variable' || use === 'prefix')
    readProse(passage, scope.content ? 'text' : 'literal', container);
  else readProse(passage, use, container);
}
