// `base/` holds what every other folder may use: the data model, errors, small helpers, and safe
// access to files in `storage/`. It imports nothing from the rest of the project.
//
// This file is the model. A job takes `RunOptions` and returns a `Report`, which lists findings and
// problems. Start with `Finding`, then read `facts.ts` for what the stages know besides.

import { countOf } from './counts.js';

/** Filled in from package.json by the build. */
declare const PACKAGE_VERSION: string;

export const VERSION: string = PACKAGE_VERSION;

/**
 * How an insecure URL is used where it stands, worst first. The first three kinds are mixed
 * content.
 */
export const KINDS = [
  'blocked',
  'autoupgraded',
  'form',
  'link',
  'text',
  'literal',
  'identifier',
  'local',
] as const;
export type Kind = (typeof KINDS)[number];

const VERDICTS = ['upgradable', 'http-only', 'unsure', 'dead', 'skipped'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** Each reason belongs to one verdict. */
export const VERDICT_OF = {
  'redirects-to-twin': 'upgradable',
  'same-destination': 'upgradable',
  'same-content': 'upgradable',
  'same-refusal': 'upgradable',
  'only-https-works': 'upgradable',
  'host-redirects': 'upgradable',
  hsts: 'upgradable',
  'hsts-preloaded': 'upgradable',
  'known-cdn': 'upgradable',
  assumed: 'upgradable',
  'own-site': 'upgradable',
  'matches-upgraded': 'upgradable',
  'requests-proved': 'upgradable',

  'no-tls': 'http-only',
  'tls-too-old': 'http-only',
  'cert-expired': 'http-only',
  'cert-not-yet-valid': 'http-only',
  'cert-wrong-host': 'http-only',
  'cert-self-signed': 'http-only',
  'cert-untrusted': 'http-only',
  'https-not-found': 'http-only',
  'https-refuses': 'http-only',
  'https-broken-redirect': 'http-only',
  'redirects-through-http': 'http-only',
  'different-content': 'http-only',

  timeout: 'unsure',
  'rate-limited': 'unsure',
  'server-error': 'unsure',
  'network-error': 'unsure',
  'network-down': 'unsure',
  'unreadable-reply': 'unsure',
  'access-denied': 'unsure',
  'bot-wall': 'unsure',
  'cert-missing-intermediate': 'unsure',
  'twin-has-mixed-content': 'unsure',
  'twin-lacks-cors': 'unsure',
  'twin-lacks-part': 'unsure',
  'twin-returns-to-http': 'unsure',
  'similar-content': 'unsure',
  'catch-all': 'unsure',
  'endpoint-unproved': 'unsure',
  'host-unproved': 'unsure',

  gone: 'dead',
  unreachable: 'dead',
  parked: 'dead',
  'redirects-to-broken-twin': 'dead',

  identifier: 'skipped',
  loopback: 'skipped',
  literal: 'skipped',
  'depended-on': 'skipped',
  allowed: 'skipped',
  'http-service': 'skipped',
  'placeholder-host': 'skipped',
  'private-address': 'skipped',
  credentials: 'skipped',
  offline: 'skipped',
  'site-not-ready': 'skipped',
} as const satisfies Record<string, Verdict>;
export type Reason = keyof typeof VERDICT_OF;

/**
 * What a file is to its project. Everything in a `content` file may change. Files of the other
 * roles are checked by something, or produced elsewhere.
 */
export const ROLES = [
  'content',
  'test',
  'test-data',
  'recording',
  'migration',
  'generated',
  'vendored',
] as const;
export type Role = (typeof ROLES)[number];

/**
 * The ways in which something can depend on a URL's exact bytes. The `unsafe` option lifts the
 * holds marked `judgement`, but never the `firm` ones.
 */
export const DEPENDENCES = {
  'test-data': 'judgement',
  generated: 'judgement',
  vendored: 'judgement',
  expected: 'judgement',
  'beside-twin': 'judgement',
  'about-scheme': 'judgement',
  'feed-ids': 'judgement',
  anchor: 'judgement',
  'http-branch': 'judgement',
  matched: 'judgement',
  recording: 'firm',
  migration: 'firm',
  translated: 'firm',
  'needs-http': 'firm',
  layout: 'firm',
  constraint: 'firm',
  derived: 'firm',
  history: 'firm',
  'unknown-table': 'firm',
} as const;
export type Dependence = keyof typeof DEPENDENCES;

export const isDependence = (hold: Hold | undefined): hold is Dependence =>
  hold !== undefined && hold in DEPENDENCES;

/** Why a URL is left as it is, whatever its twin serves. */
export type Hold =
  | Dependence
  | 'integrity'
  | 'signed'
  | 'serialized'
  | 'character-set'
  | 'column-full'
  | 'no-key'
  | 'row-changed'
  | 'row-refused'
  | 'base'
  | 'encoding'
  | 'file-changed'
  | 'read-only'
  | 'hard-linked'
  | 'write-failed';

/** The type of resource that a page loads from a URL. Only types that can be copied are listed. */
export type Load = 'image' | 'media' | 'font' | 'style' | 'script';

/** One insecure URL in one place. */
export interface Finding {
  /**
   * Normalized as by `new URL().href`, with secrets masked. A URL with a placeholder is kept as
   * written.
   */
  url: string;
  kind: Kind;
  /**
   * A label for what contains the URL, outermost first, such as `img[srcset]` or
   * `script > fetch()`.
   */
  context: string;
  /** The file that has the URL, or a live database's name, such as `mysql://localhost/blog`. */
  file?: string;
  /** Counts from 1. A finding in a live database has no line. */
  line?: number;
  /** Counts from 1, in UTF-16 code units. */
  column?: number;
  /** The column just past the URL as written, or the end of its first line if it spans several. */
  endColumn?: number;
  /** In a dump or a database: the table, and a label for the row, such as `12 Hello world`. */
  table?: string;
  row?: string;
  /** The URL's host is one of the site's own. */
  own?: true;
  /** From an audit: the first page on which the URL was seen. */
  page?: string;
  /** The number of pages on which the URL was seen. */
  pageCount?: number;
  /** From an audit: the URL is written as something to load, but this visit did not request it. */
  latent?: true;
  /** The `id` of the cause that explains this finding. */
  cause?: Cause['id'];
  /** From a collector: how often browsers reported the URL. */
  reports?: number;
  /** The document, style sheet or script that requested the URL. */
  initiator?: string;
  /** The initiator belongs to the site itself. */
  firstParty?: boolean;
  /** Part of the URL is filled in later, so only a proof for the whole host covers it. */
  placeholder?: true;
  /** A form or a script sends requests to the URL, so it may rightly refuse a plain GET. */
  endpoint?: true;
  loads?: Load;
  /** The URL is a string of unknown use in code that a browser runs, and so may be a load. */
  mayLoad?: true;
  /**
   * Matched by `allow` or by an ignore comment, so never requested, rewritten or counted as a
   * failure.
   */
  allowed?: true;
  /** Listed in the baseline, and so not counted as a failure. */
  baselined?: true;
  verdict?: Verdict;
  reason?: Reason;
  /**
   * A fact that goes with the reason, such as a status or an expiry date. Its wording may change.
   */
  detail?: string;
  /** An https address to use by hand, when the http one has moved there. */
  suggestion?: string;
  /**
   * How the URL is mended although its twin is not proved. `upgrade` and `replace` are a person's
   * decisions.
   */
  remedy?: 'move' | 'copy' | 'archive' | 'upgrade' | 'replace';
  /**
   * The address that replaces the URL, for any remedy but `upgrade`. The URL keeps its fragment.
   */
  replacement?: string;
  /** Why a move was not followed or a copy was not made, in words for the report. */
  obstacle?: string;
  /** The verdict is from an earlier run. */
  cached?: true;
  rewritten?: boolean;
  /** With `rewritten`: the change is in the SQL patch, and the dump is as it was. */
  patched?: true;
  /** In a dry run: a real run would have rewritten the URL. */
  wouldRewrite?: true;
  /**
   * With `wouldRewrite`: the changes that upgrade this URL, if they do not depend on any other's.
   */
  edits?: { line: number; column: number; length: number; text: string }[];
  held?: Hold;
  /**
   * What depends on the URL, or the evidence for that, in words for the report, such as
   * `tests/feed.xml:4`.
   */
  heldBy?: string;
  /**
   * The role of the URL's file. Left out for `content`, and for a URL that would never change
   * anyway, such as an identifier.
   */
  role?: Role;
}

/** Something that kept part of the work from being done. The run goes on past it. */
export interface Problem {
  code:
    | 'too-large'
    | 'too-deep'
    | 'binary'
    | 'archive'
    | 'nothing-read'
    | 'site-not-ready'
    | 'address-left'
    | 'copies-made'
    | 'copies-ignored'
    | 'archive-stopped'
    | 'ids-change'
    | 'no-schema'
    | 'database-note'
    | 'unreadable'
    | 'network-down'
    | 'cache-unusable'
    | 'crawl-limited'
    | 'no-browser'
    | 'nothing-audited'
    | Hold;
  file?: string;
  message: string;
}

export interface Summary {
  /** The number of text files that were read. */
  files: number;
  findings: number;
  kinds: Record<Kind, number>;
  verdicts: Record<Verdict, number>;
  rewritten: number;
  wouldRewrite: number;
}

export interface SiteAddress {
  file: string;
  table: string;
  name: string;
  value: string;
}

/** The live database that a run opened. */
export interface OpenedDatabase {
  /** The same as the `file` of this database's findings. */
  name: string;
  /** Such as `MariaDB 10.11.6`. */
  server: string;
  /** A host and port, or the path of a socket or a file. */
  address: string;
  /** How many tables were treated as belonging to the site. */
  tables: number;
  /** How many tables were left out, since they have another prefix or are in another schema. */
  otherTables: number;
}

/** One fault in how a site is set up, which may lie behind many findings. */
export interface Cause {
  id:
    | 'own-http-addresses'
    | 'redirect-through-http'
    | 'proxy-loop'
    | 'development-address'
    | 'cookie-without-secure'
    | 'sibling-certificate'
    | 'host-not-passed'
    | 'inner-port'
    | 'https-on-port-80'
    | 'host-without-tls'
    | 'stranger-without-https'
    | 'socket-not-upgraded'
    | 'cors-names-old-origin'
    | 'policy-names-old-origin'
    | 'referrer-names-old-origin'
    | 'redirect-loop'
    | 'missing-on-https'
    | 'other-site-on-https'
    | 'front-page-everywhere'
    | 'blocked-as-mixed'
    | 'lost-since-record'
    | 'closed-to-search-engines'
    | 'new-script-error';
  summary: string;
  /** A few of the observations that show the fault. */
  evidence: string[];
  /** How to mend the fault, in prose. Lines indented by four spaces are code to be copied. */
  fix: string;
}

/** A page, resource or socket that does not work, with evidence that the move to https is why. */
export interface Break {
  /** The address that was asked for, with secrets masked. */
  url: string;
  /** What it is to the page, such as `page`, `script`, `image`, `fetch` or `websocket`. */
  context: string;
  /** The first page that loads it or links to it. For a start page, that page itself. */
  page: string;
  pageCount: number;
  /** What happened, such as `it answered 404`. The wording of this and `evidence` may change. */
  happened: string;
  /** What shows that the move is why, such as `its http form works`. */
  evidence: string;
  /** The `id` of its cause. */
  cause: Cause['id'];
  /** The address at which it failed, if redirects led there. */
  leadsTo?: string;
  /** Listed in the baseline, and so not counted as a failure. */
  baselined?: true;
}

export interface Report {
  version: 1;
  findings: Finding[];
  problems: Problem[];
  summary: Summary;
  /** What WordPress's `home` and `siteurl` are in each dump, after any rewrite. */
  siteAddresses?: SiteAddress[];
  database?: OpenedDatabase;
  /** From an audit or a collector. The cause that explains the most findings comes first. */
  causes?: Cause[];
  /** From an audit. */
  breaks?: Break[];
}

export interface Progress {
  stage: 'scan' | 'audit' | 'verify' | 'rewrite';
  done: number;
  total: number;
}

/** Options that every long-running function takes. */
export interface RunOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Receives a line for each request and write. */
  onDebug?: (message: string) => void;
}

export const isMixed = (kind: Kind): boolean =>
  kind === 'blocked' || kind === 'autoupgraded' || kind === 'form';

/** Makes mixed content of a string whose use was unknown. A `request` is one that a script sends. */
export function markAsLoad(finding: Finding, load: Load | 'request'): void {
  const isOnIpAddress = /^\w+:\/\/(?:\[|[\d.]+[:/])/.test(finding.url);
  const isPassive = load === 'image' || load === 'media';
  finding.kind = isPassive && !isOnIpAddress ? 'autoupgraded' : 'blocked';
  if (load === 'request') finding.endpoint = true;
  else finding.loads = load;
  delete finding.mayLoad;
}

export const isForTests = (role: Role | undefined): boolean =>
  role === 'test' || role === 'test-data' || role === 'recording';

const MEANT_TO_STAY: readonly (Hold | undefined)[] = [
  'vendored',
  'generated',
  'migration',
  'needs-http',
  'beside-twin',
  'about-scheme',
  'anchor',
  'http-branch',
  'history',
];

/** Whether a finding needs no action from anyone. Such a finding never makes a run fail. */
export function isSettled({ kind, allowed, role, held }: Finding): boolean {
  if (kind === 'identifier' || kind === 'local' || allowed) return true;
  return (
    held !== undefined && (isForTests(role) || (MEANT_TO_STAY.includes(held) && !isMixed(kind)))
  );
}

export function buildReport(findings: Finding[], problems: Problem[], files: number): Report {
  const zeroes = <Key extends string>(keys: readonly Key[]): Record<Key, number> =>
    Object.fromEntries(keys.map((key) => [key, 0])) as Record<Key, number>;
  const summary: Summary = {
    files,
    findings: 0,
    kinds: zeroes(KINDS),
    verdicts: zeroes(VERDICTS),
    rewritten: 0,
    wouldRewrite: 0,
  };
  for (const finding of findings) {
    const count = countOf(finding);
    summary.findings += count;
    summary.kinds[finding.kind] += count;
    if (finding.verdict) summary.verdicts[finding.verdict] += count;
    if (finding.rewritten) summary.rewritten += count;
    if (finding.wouldRewrite) summary.wouldRewrite += count;
  }
  return { version: 1, findings, problems, summary };
}

/**
 * Finds the finding in the database row of a named setting, such as `siteurl`. The row's label may
 * start with the id of the site or network that the setting belongs to, which is ignored.
 */
export const findingOfSetting = (
  findings: readonly Finding[],
  table: string,
  name: string,
): Finding | undefined =>
  findings.find((one) => one.table === table && one.row?.replace(/^\d+ /, '') === name);
