// Follows a site generator's base URL into its templates. The URL is mixed content if they load
// from it, and is held if they build feed ids or the keys of comment threads from it.
import { APPLICATIONS, anyApplication } from '../../applications/list.js';
import { hold, type ProjectFile, type Template } from './project-file.js';

const CONFIGURATION = new RegExp(
  String.raw`(?:^|/)(?:_?config(?:[._-]\w+)?|${anyApplication(({ generator }) => generator?.baseUrlFile)})\.(?:ya?ml|toml|json)$`,
);
const BASE_KEY = /^(?:(?:base|site|production|canonical)_?)?url$/i;

/** Captures the text of a feed's ids, and of the key of a comment thread. */
const KEYS =
  /<(?:id|guid)\b[^>]*>([^<]*(?:<%[^<]*)?)|(?:"id"\s*:|disqus_(?:url|identifier)|this\.page\.(?:url|identifier))(.*)|fb-comments[^>]*data-href=([^>]*)/g;
const LOADS =
  /<(?:script|iframe|img)\s[^>]*?src=["']?(\{\{.*?\}\})|<link\s(?=[^>]*stylesheet)[^>]*?href=["']?(\{\{.*?\}\})/g;
const FEED_SETTING = new RegExp(
  anyApplication(({ generator }) => generator?.feedSetting),
  'm',
);
const HELPERS = anyApplication(({ generator }) => generator?.baseUrlHelpers);

/**
 * Matches what a template writes for the base URL: the setting, a variable assigned from it, or a
 * helper that puts it before a path.
 */
function mentionOf(key: string, templates: readonly Template[]): RegExp {
  const own = new RegExp(`\\.${key}\\b(?<!(?:post|page|item|entry)\\.${key})|${HELPERS}`, 'i');
  const aliases = templates.flatMap(({ text }) =>
    [...text.matchAll(/\{%-? *(?:assign|set|capture) +(\w+)(.*)/g)].flatMap(
      ([, name, value = '']) => (own.test(value) ? `\\b${name}\\b` : []),
    ),
  );
  return new RegExp([own.source, ...aliases].join('|'), 'i');
}

function firstWith(
  templates: readonly Template[],
  places: RegExp,
  mention: RegExp,
): Template | undefined {
  return templates.find(({ text }) =>
    [...text.matchAll(places)].some(([, ...parts]) => mention.test(parts.join(''))),
  );
}

/** Names the plugin or generator that makes the feed, if no template of the site writes ids. */
function builtInFeed(
  key: string,
  configuration: string,
  templates: readonly Template[],
): string | undefined {
  if (templates.some(({ text }) => /<(?:id|guid)\b/.test(text))) return undefined;
  const maker = APPLICATIONS.find(
    ({ generator: { builtInFeed: feed } = {} }) =>
      feed?.key.test(key) && !feed.unless.test(configuration),
  );
  return (
    FEED_SETTING.exec(configuration)?.[0].split(' ', 1)[0] ?? (maker && `${maker.name}'s own feed`)
  );
}

export function holdBaseUrls(files: readonly ProjectFile[]): void {
  for (const file of files.filter(({ name }) => CONFIGURATION.test(name))) {
    const candidates = file.reading.findings.filter(
      ({ kind, placeholder }) => kind === 'link' && !placeholder,
    );
    const lines = candidates.length > 0 ? file.text().split(/\r\n?|\n/) : [];
    for (const finding of candidates) {
      const [, indent, key = ''] =
        /^(\s*)"?(\w+)"?\s*[:=]/.exec(lines[(finding.line ?? 0) - 1] ?? '') ?? [];
      const isInTable =
        file.name.endsWith('.toml') &&
        lines.slice(0, finding.line).some((line) => /^\s*\[/.test(line));
      if (!BASE_KEY.test(key) || isInTable || (indent && !file.name.endsWith('.json'))) continue;
      const templates = file.templates();
      const mention = mentionOf(key, templates);
      if (firstWith(templates, LOADS, mention)) finding.kind = 'blocked';
      const maker =
        firstWith(templates, KEYS, mention)?.name ?? builtInFeed(key, lines.join('\n'), templates);
      if (maker) hold(finding, 'feed-ids', maker);
    }
  }
}
