// Follows the values of a generated site into its templates: the base URL, other settings, front
// matter and data files. A URL is mixed content if a template loads it, and is held if a template
// makes a feed's id or the key of a comment thread of it.
import { APPLICATIONS, anyApplication } from '../../applications/list.js';
import { factsOf, isA } from '../../base/facts.js';
import type { Finding, Kind } from '../../base/model.js';
import { hold, mayChange, type ProjectFile, type Site, type Template } from './project-file.js';

const CONFIGURATION = new RegExp(
  String.raw`(?:^|/)(?:_?config(?:[._-]\w+)?|${anyApplication(({ generator }) => generator?.baseUrlFile)})\.(?:ya?ml|toml|json)$`,
);
/** Captures the name by which templates know the file. */
const DATA_FILE = /(?:^|\/)_?data\/(?:.*\/)?([\w-]+)\.(?:ya?ml|toml|json|csv)$/;
const BASE_KEY = /^(?:(?:base|site|production|canonical)_?)?url$/i;

/** Captures the text of a feed's ids, and of the key of a comment thread. */
const KEYS =
  /<(?:id|guid)\b[^>]*>([^<]*(?:<%[^<]*)*)|(?:"id"\s*:|disqus_(?:url|identifier)|this\.page\.(?:url|identifier))(.*)|fb-comments[^>]*data-href=([^>]*)/g;
/** Readers know an item that has no id by its link. */
const ITEM_LINK = /<item\b[\s\S]*?<link>([^<]*(?:<%[^<]*)*)/g;
/** Captures the element, the tag that its address starts with, and the next character. */
const LOADS =
  /<(?:(script|iframe|img)\s[^>]*?src|(link)\s(?=[^>]*stylesheet)[^>]*?href|(base)\s[^>]*?href)=["']?(\{\{.*?\}\}|<%.*?%>)(.?)/g;
const ASSIGNMENT = /\{%-? *(?:assign|set|capture) +(\w+)(.*)|\{\{-? *(\$\w+) *:?=(.*)/g;
const FEED_SETTING = new RegExp(
  anyApplication(({ generator }) => generator?.feedSetting),
  'm',
);
const HELPERS = anyApplication(({ generator }) => generator?.baseUrlHelpers);

/** How templates write one value. `within` is what a template must have for that to mean the value. */
interface Spelling {
  pattern: string;
  within?: string;
}

/** What the templates do with a value. */
interface Printing {
  load?: { kind: Kind; isPrefix: boolean };
  /** The template that makes a key of it. */
  keyedIn?: string;
}

/** Matches the value, and the variables that are assigned from it. */
function mentionOf(pattern: string, templates: readonly Template[]): RegExp {
  const own = new RegExp(pattern, 'i');
  const aliases = templates.flatMap(({ text }) =>
    [...text.matchAll(ASSIGNMENT)].flatMap(([, name, value, goName = '', goValue = '']) =>
      own.test(value ?? goValue) ? `(?<![\\w.])${name ?? `\\${goName}`}\\b` : [],
    ),
  );
  return new RegExp([own.source, ...aliases].join('|'), 'i');
}

/** In Go's templates, `{{ . }}` is the value of the `with` before it, so that is put in its place. */
const spelledOut = (text: string): string =>
  text.replace(/(\{\{-? *with +([^{}]*?) *-?\}\}[^{}]*\{\{-? *)\.(?=[ |}])/g, '$1$2');

function printingOf({ pattern, within }: Spelling, site: Site): Printing {
  const all = site.templates();
  const mention = mentionOf(pattern, all);
  const templates = all
    .filter(({ text }) => mention.test(text) && new RegExp(within ?? '', 'i').test(text))
    .map(({ name, text }) => ({ name, text: spelledOut(text) }));
  const makesKey = ({ text }: Template): boolean =>
    [...text.matchAll(KEYS), ...(text.includes('<guid') ? [] : text.matchAll(ITEM_LINK))].some(
      ([, ...parts]) => mention.test(parts.join('')),
    );
  const loads = templates
    .flatMap(({ text }) => [...text.matchAll(LOADS)])
    .filter(({ 4: tag = '' }) => mention.test(tag));
  return {
    keyedIn: templates.find(makesKey)?.name,
    load: loads[0] && {
      kind: loads.every(({ 1: element }) => element === 'img') ? 'autoupgraded' : 'blocked',
      isPrefix: loads.some(({ 5: next = '' }) => !/["'\s>]/.test(next)),
    },
  };
}

/** Names the plugin or generator that makes the feed, if no template of the site writes ids. */
function builtInFeed(key: string, configuration: string, site: Site): string | undefined {
  if (site.templates().some(({ text }) => /<(?:id|guid)\b/.test(text))) return undefined;
  const maker = APPLICATIONS.find(
    ({ generator: { builtInFeed: feed } = {} }) =>
      feed?.key.test(key) && !feed.unless.test(configuration),
  );
  return (
    FEED_SETTING.exec(configuration)?.[0].split(' ', 1)[0] ?? (maker && `${maker.name}'s own feed`)
  );
}

/** Whether the finding is the site's base URL, which stands at the top level of its settings. */
function isBaseUrl(finding: Finding, key: string, { name, text }: ProjectFile): boolean {
  if (!BASE_KEY.test(key) || finding.placeholder || !CONFIGURATION.test(name)) return false;
  const lines = text().split(/\r\n?|\n/, finding.line);
  if (name.endsWith('.toml') && lines.some((line) => /^\s*\[/.test(line))) return false;
  return name.endsWith('.json') || /^\S/.test(lines.at(-1) ?? '');
}

/** How templates write the value under `key`, if they can reach it. */
function spellingOf(key: string, isInFrontMatter: boolean, name: string): Spelling | undefined {
  const member = `(?:\\.${key}\\b(?![-.])|\\[["']${key}["']\\])`;
  // A page's `url` is made by the generator, whatever its front matter says.
  if (isInFrontMatter)
    return key === 'url' ? undefined : { pattern: `(?<!\\bsite(?:\\.\\w+)*)${member}` };
  const data = DATA_FILE.exec(name)?.[1];
  if (data)
    return {
      pattern: `(?<!\\b(?:site|post|page))${member}`,
      within: `data\\W+(?:\\w+\\W)*${data}\\b`,
    };
  const owner = BASE_KEY.test(key) ? '(?:\\.\\w+)+' : '(?:\\.\\w+)*';
  return CONFIGURATION.test(name)
    ? { pattern: `\\b(?:site|config|theme)${owner}${member}` }
    : undefined;
}

export function followIntoTemplates(files: readonly ProjectFile[]): void {
  const known = new Map<string, Printing>();
  const printingIn = (site: Site, spelling: Spelling): Printing => {
    const key = `${site.root}\n${spelling.pattern}\n${spelling.within}`;
    return known.get(key) ?? (known.set(key, printingOf(spelling, site)).get(key) as Printing);
  };
  for (const file of files) {
    const isSettings = CONFIGURATION.test(file.name);
    const isData = isSettings || DATA_FILE.test(file.name);
    for (const finding of file.reading.findings) {
      const { path } = factsOf(finding);
      const isInFrontMatter = path[0] === 'front matter';
      if (!(isData || isInFrontMatter) || !mayChange(finding)) continue;
      const container = path.at(-1);
      const key = isA(container, 'key') || isA(container, 'column') ? container.name : '';
      const site = /^[\w-]+$/.test(key) ? file.site(isSettings) : undefined;
      if (!site) continue;
      const isBase = finding.kind === 'link' && isBaseUrl(finding, key, file);
      const spelling = isBase
        ? { pattern: `\\.${key}\\b(?<!(?:post|page|item|entry)\\.${key})|${HELPERS}` }
        : spellingOf(key, isInFrontMatter, file.name);
      const { load, keyedIn } = spelling ? printingIn(site, spelling) : ({} as Printing);
      if (load && !isBase && finding.kind === 'literal' && load.isPrefix)
        finding.placeholder = true;
      if (load) finding.kind = isBase ? 'blocked' : load.kind;
      const maker = keyedIn ?? (isBase ? builtInFeed(key, file.text(), site) : undefined);
      if (maker) hold(finding, 'feed-ids', maker);
    }
  }
}

/** Holds the links in headings, where the site's generator puts their targets into the anchor. */
export function holdHeadingLinks(files: readonly ProjectFile[]): void {
  for (const file of files) {
    for (const finding of file.reading.findings) {
      if (!factsOf(finding).isInHeading) continue;
      const names = file.site(false)?.names ?? [];
      const maker = APPLICATIONS.find(({ generator }) => generator?.anchorsHaveTargets?.(names));
      if (maker) hold(finding, 'anchor', maker.name);
    }
  }
}
