// What particular applications keep in their databases, which their schemas do not show.

import { wholeWord } from '../../base/regexp.js';
import type { Reader } from '../../text/extract/core/passage.js';
import { readSample } from '../../text/extract/core/prose.js';
import { readMarkdown } from '../../text/extract/documents/markdown.js';
import { allTables, findColumn, findTable, type Schema } from './schema/model.js';

export interface Application {
  name: string;
  /** Each is a table and a column that it has, and any one list is enough. Its tables may share a prefix. */
  signs: string[][];
  /** Where its own address is set. */
  address: string;
  /** Tables that record what was. Like those below, they are named without the prefix. */
  history?: RegExp;
  /** Tables, or a table's column after a dot, that it fills again by itself. */
  cache?: RegExp;
  /** By the name of a column, or of a key in JSON. */
  readers?: ReadonlyMap<string, Reader>;
  afterwards: string;
}

export const APPLICATIONS: readonly Application[] = [
  {
    name: 'WordPress',
    signs: [['options.option_name', 'posts.post_content']],
    address: 'home and siteurl, or WP_HOME and WP_SITEURL in wp-config.php',
    afterwards: 'empty any object or page cache, as with `wp cache flush`',
  },
  {
    name: 'MediaWiki',
    signs: [['revision.rev_page', 'text.old_text']],
    address: '$wgServer in LocalSettings.php',
    // Each text has its length and its hash in other tables.
    history: wholeWord('text revision archive comment logging log_search recentchanges filearchive oldimage'),
    cache: wholeWord(
      String.raw`externallinks objectcache l10n_cache searchindex querycache\w* page_props module_deps job`,
    ),
    afterwards: 'run `php maintenance/purgeParserCache.php --age 0`. A page keeps its URLs until it is edited',
  },
  {
    name: 'Drupal',
    signs: [
      ['key_value.collection', 'config.collection'],
      ['variable.value', 'system.filename'],
    ],
    address: 'the request itself, or $base_url in the settings.php of Drupal 7',
    history: wholeWord('watchdog accesslog'),
    cache: wholeWord(String.raw`cache(?:_\w+)? sessions batch queue key_value_expire search_(?:dataset|index|total)`),
    afterwards: 'run `drush cache:rebuild`',
  },
  {
    name: 'Ghost',
    signs: [
      ['posts.mobiledoc', 'settings.key'],
      ['posts.lexical', 'settings.key'],
    ],
    address: 'url in config.production.json',
    history: wholeWord('mobiledoc_revisions post_revisions actions emails'),
    cache: wholeWord(String.raw`sessions posts\.plaintext`),
    readers: new Map<string, Reader>([
      ['markdown', readMarkdown],
      ['code', (passage) => readSample(passage)],
    ]),
    afterwards: 'run `ghost restart`',
  },
];

export interface Installation {
  application: Application;
  prefix: string;
}

function prefixesWith(schema: Schema, signs: readonly string[]): string[] {
  const pairs = signs.map((sign) => sign.split('.') as [table: string, column: string]);
  const ending = pairs[0]?.[0] ?? '';
  return allTables(schema).flatMap(({ schema: within, name }) => {
    if (!name.endsWith(ending)) return [];
    const prefix = name.slice(0, -ending.length);
    const has = ([table, column]: [string, string]): unknown =>
      findColumn(findTable(schema, { schema: within, name: prefix + table })?.columns ?? [], column);
    return pairs.every(has) ? prefix : [];
  });
}

/** The longest prefix first, since several may share a database. */
export const installationsIn = (schema: Schema): Installation[] =>
  APPLICATIONS.flatMap((application) =>
    application.signs.flatMap((signs) => prefixesWith(schema, signs)).map((prefix) => ({ application, prefix })),
  ).sort((a, b) => b.prefix.length - a.prefix.length);
