// What the stages need to know of a finding, as typed data. A report shows only the label that is made from it, `context`.
import type { Finding } from './model.js';

/** A part of some syntax that has no name of its own. Each is also its label. */
export type Construct =
  | 'text'
  | 'code'
  | 'comment'
  | 'docstring'
  | 'licence'
  | 'generated'
  | 'link'
  | 'image'
  | 'media'
  | 'front matter'
  | 'shortcode'
  | 'block'
  | 'namespace'
  | 'doctype'
  | 'declaration'
  | 'xml-stylesheet'
  | 'css'
  | 'string'
  | 'pattern'
  | 'key'
  | 'value'
  | 'comparison'
  | 'import'
  | 'location'
  | 'Location header'
  | 'disqus'
  | 'serialized'
  | 'cell'
  | 'playlist'
  | 'tag'
  | 'dtd'
  | 'rdf'
  | 'patch';

/** A part whose name the author chose. A key is also a variable or a CSS property, and a member is as in `img.src`. */
export type Named =
  | { type: 'element' | 'key' | 'call' | 'member' | 'table'; name: string }
  | { type: 'attribute' | 'column'; owner: string; name: string };

/** Something that a URL stands in. */
export type Container = Construct | Named;

export const inElement = (name: string): Named => ({ type: 'element', name });
export const inAttribute = (element: string, name: string): Named => ({
  type: 'attribute',
  owner: element,
  name,
});
export const underKey = (name: string): Named => ({ type: 'key', name });
export const inCall = (name: string): Named => ({ type: 'call', name });

export const isA = <Type extends Named['type']>(
  container: Container | undefined,
  type: Type,
): container is Named & { type: Type } => typeof container === 'object' && container.type === type;

/** The name of the attribute, key, call or column. */
export const nameOf = (container: Container): string =>
  typeof container === 'string' ? container : container.name;

/** With the name of an attribute's element or a column's table before it, for rules that look for words. */
export const fullNameOf = (container: Container): string =>
  typeof container === 'object' && 'owner' in container
    ? `${container.owner} ${container.name}`
    : nameOf(container);

function labelOf(container: Container): string {
  if (typeof container === 'string') return container;
  switch (container.type) {
    case 'attribute':
      return `${container.owner}[${container.name}]`;
    case 'column':
      return `${container.owner}.${container.name}`;
    case 'call':
      return `${container.name}()`;
    case 'member':
      return `.${container.name}`;
    default:
      return container.name;
  }
}

/** The label for people, such as `iframe[srcdoc] > img[src]`. Nothing may be decided by it. */
export const contextOf = (path: readonly Container[]): string => path.map(labelOf).join(' > ');

export interface FindingFacts {
  /** What it stands in, from the outside in. Empty if it was not read from a text. */
  path: readonly Container[];
  /** It is a link only by the name of its variable. */
  isVariable?: boolean;
  /** It is one record's key or part of a licence notice, and so says nothing of the same URL elsewhere. */
  isOwnPlace?: boolean;
  isFrame?: boolean;
  /** A reader follows it. */
  isLink?: boolean;
  /** It stands in an editor's settings for a block, which must agree with the block's markup. */
  isInBlock?: boolean;
  /** It is the address of the audited page itself. */
  isPage?: boolean;
}

const FACTS = Symbol('facts');
const NO_FACTS: FindingFacts = { path: [] };

/** Findings are handed to callers and written as JSON, so their facts are kept out of sight. A copy has none. */
export const withFacts = (finding: Finding, facts: FindingFacts): Finding =>
  Object.defineProperty(finding, FACTS, { value: facts });

export const factsOf = (finding: Finding): FindingFacts =>
  (finding as { [FACTS]?: FindingFacts })[FACTS] ?? NO_FACTS;

export const isPageItself = (finding: Finding): boolean => factsOf(finding).isPage === true;

/** Whether the path is only this construct, and not one that is embedded in something else. */
export const isOnly = (path: readonly Container[], construct: Construct): boolean =>
  path.length === 1 && path[0] === construct;

export const hasName = (path: readonly Container[], pattern: RegExp): boolean =>
  path.some((container) => pattern.test(fullNameOf(container)));
