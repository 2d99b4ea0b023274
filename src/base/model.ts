/** Filled in from package.json by the build. */
declare const PACKAGE_VERSION: string;

export const VERSION: string = PACKAGE_VERSION;

/** What an insecure URL is in the place where it stands. The first three are mixed content; the order is worst first. */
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
} as const satisfies Record<string, Verdict>;
export type Reason = keyof typeof VERDICT_OF;

/** What a file is to its project. Everything in `content` may change; the others are checked or made elsewhere. */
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

/** The ways in which something depends on a URL's bytes. `unsafe` lifts those that are a matter of judgement. */
export const DEPENDENCES = {
  'test-data': 'judgement',
  generated: 'judgement',
  vendored: 'judgement',
  expected: 'judgement',
  'beside-twin': 'judgement',
  'about-scheme': 'judgement',
  'feed-ids': 'judgement',
  anchor: 'judgement',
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

/** What a page loads from a URL, if a copy could stand in for it. */
export type Load = 'image' | 'media' | 'font' | 'style' | 'script';

/** One insecure URL in one place. */
export interface Finding {
  /** As `new URL().href` gives it, with secrets masked. A URL with a placeholder stands as written. */
  url: string;
  kind: Kind;
  /** Where it stands, from the outside in, such as `img[srcset]` or `script > fetch()`. */
  context: string;
  /** For a live database, its name, such as `mysql://localhost/blog`. */
  file?: string;
  /** From 1. A live database has none. */
  line?: number;
  /** From 1, in UTF-16 code units. */
  column?: number;
  /** Just past the URL as it is written, or the end of its first line. */
  endColumn?: number;
  /** In a dump or a database: its table, and what a person would call its row, such as `12 Hello world`. */
  table?: string;
  row?: string;
  /** Its host is the site's own. */
  own?: true;
  /** From an audit: the first page that it was seen on. */
  page?: string;
  /** On how many pages it was seen. */
  pageCount?: number;
  /** From an audit: it is written as a load, and this visit did not request it. */
  latent?: true;
  /** The `id` of the cause that explains it. */
  cause?: Cause['id'];
  /** From a collector: how often it was reported. */
  reports?: number;
  /** The document, style sheet or script that asked for it. */
  initiator?: string;
  /** The initiator belongs to the site itself. */
  firstParty?: boolean;
  /** Part of the URL is filled in later, so only a proof for the whole host covers it. */
  placeholder?: true;
  /** A form or a script sends requests to it, so it may rightly refuse a plain GET. */
  endpoint?: true;
  loads?: Load;
  /** Matched by `allow` or by an ignore comment: never asked, rewritten or counted as a failure. */
  allowed?: true;
  /** Listed in the baseline, and so not counted as a failure. */
  baselined?: true;
  verdict?: Verdict;
  reason?: Reason;
  /** A fact that goes with the reason, such as a status or an expiry date. Not stable. */
  detail?: string;
  /** An https address to use by hand, when the http one has moved there. */
  suggestion?: string;
  /** How it is mended although its twin is not proved. `upgrade` and `replace` are a person's decisions. */
  remedy?: 'move' | 'copy' | 'archive' | 'upgrade' | 'replace';
  /** What is written in its place, for any remedy but `upgrade`. Its own fragment stays. */
  replacement?: string;
  /** Why a move was not followed or a copy not made. For people. */
  obstacle?: string;
  /** The verdict is from an earlier run. */
  cached?: true;
  rewritten?: boolean;
  /** With `rewritten`: the change is in the SQL patch, and the dump is as it was. */
  patched?: true;
  /** In a dry run: a real run would have rewritten it. */
  wouldRewrite?: true;
  /** With `wouldRewrite`: the changes that upgrade this URL, if they do not depend on any other's. */
  edits?: { line: number; column: number; length: number; text: string }[];
  held?: Hold;
  /** What depends on it, or what shows that something does, such as `tests/feed.xml:4`. For people. */
  heldBy?: string;
  /** The role of its file, unless that is `content` or the URL is a name anyway. */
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
    | 'nothing-audited'
    | Hold;
  file?: string;
  message: string;
}

export interface Summary {
  /** Text files read. */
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
  /** As the `file` of its findings. */
  name: string;
  /** Such as `MariaDB 10.11.6`. */
  server: string;
  /** A host and port, or the path of a socket or a file. */
  address: string;
  /** How many tables were taken for the site's. */
  tables: number;
  /** How many were left out, since they have another prefix or are in another schema. */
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
    | 'sibling-certificate';
  summary: string;
  /** A few of the things that show it. */
  evidence: string[];
  /** Lines of prose. Those that are indented by four spaces are to be copied. */
  fix: string;
}

export interface Report {
  version: 1;
  findings: Finding[];
  problems: Problem[];
  summary: Summary;
  /** What WordPress's `home` and `siteurl` are in each dump, after any rewrite. */
  siteAddresses?: SiteAddress[];
  database?: OpenedDatabase;
  /** From an audit or a collector. The one that explains most findings is first. */
  causes?: Cause[];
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
  'history',
];

/** Nobody needs to do anything about it, so it fails no run. */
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
    findings: findings.length,
    kinds: zeroes(KINDS),
    verdicts: zeroes(VERDICTS),
    rewritten: 0,
    wouldRewrite: 0,
  };
  for (const finding of findings) {
    summary.kinds[finding.kind]++;
    if (finding.verdict) summary.verdicts[finding.verdict]++;
    if (finding.rewritten) summary.rewritten++;
    if (finding.wouldRewrite) summary.wouldRewrite++;
  }
  return { version: 1, findings, problems, summary };
}

/** A row's label may start with the id of the site or network that the setting belongs to. */
export const findingOfSetting = (
  findings: readonly Finding[],
  table: string,
  name: string,
): Finding | undefined =>
  findings.find((one) => one.table === table && one.row?.replace(/^\d+ /, '') === name);
