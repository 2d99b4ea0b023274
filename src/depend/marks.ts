// What a file's own text says about its role.

export type Mark = 'recording' | 'migration' | 'dump' | 'feed' | 'generated';

const HEAD = 2048;
const COMMENT = /^[ \t]*(?:\/[/*]|[#;*%]|--|<!--|\.\. |"""|\(\*|\{-|\[\/\/\]|"(?:\/\/|_+\w*)":).*/gm;

/** The first that matches counts. */
const IN_HEAD: readonly (readonly [Mark, RegExp])[] = [
  ['recording', /^[ \t{]*"?(?:http_)?interactions"?:\s*[-[]|VCR::HTTPInteraction/m],
  ['recording', /^\s*\{\s*"log":\s*\{.*"(?:creator|entries)":/s],
  ['recording', /^\s*(?:\[\s*)?\{.*"(?:request|scope)":.*"(?:response|rawHeaders)":/s],
  ['recording', /^(?:HTTP\/\d(?:\.\d)? \d{3}|WARC\/1|(?:GET|POST) \S+ HTTP\/1)/],
  ['recording', /^(?:- request|responses):\s*(?:- response:\s*)?(?:method|uri|url|body|auto_calc\w+):/m],
  ['migration', /^[\s{"]*databaseChangeLog"?:|<databaseChangeLog\b/m],
  ['migration', /^(?:--|#) ?(?:liquibase formatted|\+goose|\+migrate|migrate:up|Deploy \S+ to|-* ?!Ups)/im],
  ['migration', /^down_revision\b|< ActiveRecord::Migration|\(migrations\.Migration\)/m],
  [
    'dump',
    /^(?:--|#) (?:MySQL|MariaDB|phpMyAdmin|PostgreSQL database|Adminer|WordPress)\b.*(?:dump|backup|migration)/im,
  ],
  ['feed', /<(?:rss|feed|urlset|sitemapindex)[\s>]/],
];

const SAYS_GENERATED =
  /@generated\b|<auto-?generated|\b(?<!in this )(?:auto-?|automatically |machine[- ])generated\b|\bgenerated (?:automatically|file|code)\b|\b(?:code|file (?:is|was)) generated (?:by|from)\b|\bdo not (?:manually |hand.)?(?:edit|modify)\b(?! (?:below|above|the (?:lines?|following)))/i;

export function markOf(text: string): Mark | undefined {
  const head = text.slice(0, HEAD);
  if (/^\s*<(?:!doctype html|html)/i.test(head)) return undefined;
  const mark = IN_HEAD.find(([, pattern]) => pattern.test(head))?.[0];
  if (mark) return mark;
  if (SAYS_GENERATED.test(head) && head.match(COMMENT)?.some((line) => SAYS_GENERATED.test(line))) return 'generated';
  return undefined;
}

/** Most pages hold nothing but these, and they are the same in a file of any role. */
export const isBoilerplate = ({ context }: { context: string }): boolean =>
  context === 'namespace' || context === 'doctype';
