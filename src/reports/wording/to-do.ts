// A report as a list of things to do: by section, then by host and advice, then by URL.

import { countAll, countOf } from '../../base/counts.js';
import { groupBy } from '../../base/groups.js';
import { type Finding, isMixed, isSettled, KINDS } from '../../base/model.js';
import { counted, type Paint } from '../../base/terminal.js';
import { adviceFor } from './advice.js';
import { isChanged, outcomeOf, pagesOf, placeOf, worstFirst } from './outcomes.js';

export interface FormatOptions {
  verbose: boolean;
  /** Also list the findings that need no action, and every place of each URL. */
  all: boolean;
  /** The one command to run next. */
  next?: string;
  /** For `migrate`: the commands that take the run back, and whether it stores anything. */
  waysBack?: readonly string[];
  keepsState?: boolean;
  paint: Paint;
  warn(message: string): void;
}

/** The sections' headings, in the order in which they are shown. */
export const SECTIONS = {
  lapsed: 'Loads from lapsed domains',
  own: 'On the site itself',
  mixed: 'Mixed content',
  theirs: 'Mixed content that third parties ask for',
  other: 'Links and text',
  literal: 'Strings and samples to check by hand',
  changed: 'Mended',
  settled: 'Nothing to do',
} as const;
export type Section = keyof typeof SECTIONS;

export const needsPerson = (section: Section): boolean =>
  section !== 'changed' && section !== 'settled';

function sectionOf(finding: Finding): Section {
  if (isChanged(finding)) return 'changed';
  if (isSettled(finding) || finding.baselined) return 'settled';
  if (finding.kind === 'literal') return 'literal';
  if (finding.reason === 'parked' && isMixed(finding.kind)) return 'lapsed';
  if (finding.own) return 'own';
  if (!isMixed(finding.kind)) return 'other';
  return finding.firstParty === false ? 'theirs' : 'mixed';
}

/** The URLs of one host that share a section, an outcome and the same advice. */
export interface Task {
  section: Section;
  host: string;
  /** The worst finding of the task, whose advice is shown for all of them. */
  first: Finding;
  outcome: string;
  /** The findings of each URL, worst first. */
  urls: Map<string, Finding[]>;
}

const hostOf = (url: string): string => url.split(/[/?#]/, 3)[2]?.replace(/^.*@/, '') ?? '';

export function tasksOf(findings: readonly Finding[], withSettled: boolean): Task[] {
  const tasks = new Map<string, Task>();
  /** By section and host: the worst kind, and how many places there are. */
  const weights = new Map<string, { kind: number; places: number }>();
  for (const finding of worstFirst(findings)) {
    const section = sectionOf(finding);
    if (section === 'settled' && !withSettled) continue;
    const host = hostOf(finding.url);
    const outcome = outcomeOf(finding);
    const { cause, nextStep } = adviceFor(finding);
    const key = [section, host, outcome, cause, nextStep].join('\n');
    const task = tasks.get(key) ?? { section, host, first: finding, outcome, urls: new Map() };
    tasks.set(key, task);
    if (!task.urls.get(finding.url)?.push(finding)) task.urls.set(finding.url, [finding]);
    const weight = weights.get(`${section} ${host}`) ?? {
      kind: KINDS.indexOf(finding.kind),
      places: 0,
    };
    weights.set(`${section} ${host}`, weight);
    weight.places += finding.pageCount ?? countOf(finding);
  }
  const order = Object.keys(SECTIONS);
  const ranked = [...tasks.values()].map((task) => ({
    task,
    kind: 0,
    places: 0,
    ...weights.get(`${task.section} ${task.host}`),
  }));
  return ranked
    .sort(
      (a, b) =>
        order.indexOf(a.task.section) - order.indexOf(b.task.section) ||
        a.kind - b.kind ||
        b.places - a.places ||
        (a.task.host < b.task.host ? -1 : Number(a.task.host > b.task.host)),
    )
    .map(({ task }) => task);
}

const MOST_PLACES = 3;

/** Where a URL stands, a line for each place. Unless `all`, the last line counts the rest. */
export function placesOf(findings: readonly Finding[], all: boolean): string[] {
  const shown =
    all || findings.length <= MOST_PLACES + 1 ? findings : findings.slice(0, MOST_PLACES);
  const lines = shown.map((finding) => {
    const { file, page, initiator, context, reports } = finding;
    const where = [file && placeOf(finding), page && `on ${pagesOf(finding)}`]
      .filter(Boolean)
      .join(' ');
    const times = reports ? `, reported ${counted(reports, 'time')}` : '';
    return `${where}${times}${initiator && initiator !== page ? `, asked for by ${initiator}` : ''}  ${context}`.trim();
  });
  const more = countAll(findings) - shown.length;
  return more > 0 ? [...lines, `and ${counted(more, 'more place')}`] : lines;
}

/** Counts findings by label, as in `3 blocked, 1 link`. */
export function tally(findings: readonly Finding[], labelOf: (finding: Finding) => string): string {
  return [...groupBy(findings, labelOf)]
    .map(([label, alike]) => counted(countAll(alike), label, label))
    .join(', ');
}

/** Counts the findings that need no action, by the reason why they need none. */
export const tallySettled = (findings: readonly Finding[]): string =>
  tally(
    findings.filter((finding) => sectionOf(finding) === 'settled'),
    ({ allowed, baselined, held, kind }) =>
      allowed ? 'allowed' : baselined ? 'in the baseline' : (held ?? kind),
  );
