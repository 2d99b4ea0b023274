// What the stages need to know about a finding, as typed data. A report shows only `context`, the
// label that is made from this data.
import type { Finding, Load, Problem } from './model.js';

/** A syntactic construct that has no author-chosen name. Each value is also its own label. */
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
  | 'base64'
  | 'cell'
  | 'playlist'
  | 'tag'
  | 'dtd'
  | 'rdf'
  | 'patch';

/**
 * A container whose name the author chose. `key` also covers variables and CSS properties, and
 * `member` is a property as in `img.src`.
 */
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

/**
 * The name, preceded by an attribute's element or a column's table. Rules that look for words in
 * names use this.
 */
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

/**
 * The label for reports, such as `iframe[srcdoc] > img[src]`. Code must decide by the containers,
 * and never by this label.
 */
export const contextOf = (path: readonly Container[]): string => path.map(labelOf).join(' > ');

/** How a URL picks out other URLs. */
export interface Matcher {
  /** `origin` picks out the frames and windows of that origin. */
  by: 'origin' | 'start' | 'whole';
  /** The element and the attribute that it looks at. With no attribute, it looks at all loads. */
  element?: string;
  attribute?: string;
  /** It sees only the page's own URLs, and so may change once they all do. */
  follows: boolean;
}

export interface FindingFacts {
  /** The URL's containers, outermost first. Empty if the URL was not read from a text. */
  path: readonly Container[];
  /** The URL counts as a link only because of the name of its variable. */
  isVariable?: boolean;
  /**
   * The URL is one record's key or part of a licence notice, and so says nothing about the same URL
   * elsewhere.
   */
  isOwnPlace?: boolean;
  isFrame?: boolean;
  /** The URL is a hyperlink that a visitor follows. */
  isLink?: boolean;
  /** The URL is in an editor's settings for a block, which must agree with the block's markup. */
  isInBlock?: boolean;
  isInHeading?: boolean;
  /** With `mayLoad`: what the URL would be loaded as, to judge by its ending or its query. */
  looksLike?: Load | 'request';
  matcher?: Matcher;
  /** The URL is the address of the audited page itself. */
  isPage?: boolean;
}

const NO_FACTS: FindingFacts = { path: [] };

/** Since its constructor returns the finding, a subclass's fields are put on that finding. */
class OnFinding {
  constructor(finding: Finding) {
    // biome-ignore lint/correctness/noConstructorReturn: this is the purpose of the class
    return finding;
  }
}

/**
 * Findings are handed to callers and written as JSON, so their facts are kept in a private field,
 * and a copy of a finding has none. A WeakMap would do the same, but slows a scan down.
 */
class WithFacts extends OnFinding {
  readonly #facts: FindingFacts;

  constructor(finding: Finding, facts: FindingFacts) {
    super(finding);
    this.#facts = facts;
  }

  static of(finding: object): FindingFacts {
    return #facts in finding ? finding.#facts : NO_FACTS;
  }
}

/** A finding can be given its facts only once. */
export function withFacts(finding: Finding, facts: FindingFacts): Finding {
  new WithFacts(finding, facts);
  return finding;
}

export const factsOf: (finding: Finding) => FindingFacts = WithFacts.of;

const followUps = new WeakSet<Problem>();

/** Marks a note as one that names something to do after the rewrite. Its public `code` stays as it is. */
export const asFollowUp = (problem: Problem): Problem => {
  followUps.add(problem);
  return problem;
};
export const isFollowUp = (problem: Problem): boolean => followUps.has(problem);

export const isPageItself = (finding: Finding): boolean => factsOf(finding).isPage === true;

/** Whether the path is only this construct, and not one that is embedded in something else. */
export const isOnly = (path: readonly Container[], construct: Construct): boolean =>
  path.length === 1 && path[0] === construct;

export const hasName = (path: readonly Container[], pattern: RegExp): boolean =>
  path.some((container) => pattern.test(fullNameOf(container)));
