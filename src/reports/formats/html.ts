// The report as one self-contained HTML page. Its Content-Security-Policy allows only its own
// inline script and style, and lets nothing load.

import { createHash } from 'node:crypto';
import { countEach } from '../../base/groups.js';
import { isMigration, type MigrationReport } from '../../base/migration.js';
import { type Finding, isMixed, isSettled, type Report } from '../../base/model.js';
import { counted, grouped, neutralize } from '../../base/terminal.js';
import { type AuditReport, isAudit } from '../../live-site/audit/report.js';
import { adviceFor, NOTES } from '../wording/advice.js';
import {
  aboutOtherFailures,
  aboutPerfectScore,
  openBreaks,
  placeOfBreak,
  storyOf,
} from '../wording/breaks.js';
import { type Explained, explainedIn, partsOf, unexplained } from '../wording/causes.js';
import { isChanged, urlsInPlaces } from '../wording/outcomes.js';
import { aboutChanges, goalsOf } from '../wording/stages.js';
import {
  type FormatOptions,
  needsPerson,
  placesOf,
  SECTIONS,
  type Task,
  tallySettled,
  tasksOf,
} from '../wording/to-do.js';
import { STYLE } from './html-style.js';
import { type Row, runTable } from './html-table.js';

const MAX_LISTED = 200;

const escaped = (text: string): string =>
  neutralize(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
const hashOf = (code: string): string =>
  `'sha256-${createHash('sha256').update(code).digest('base64')}'`;

function rowsOf({ section, host, first, outcome, urls }: Task, all: boolean): Row[] {
  const { cause, nextStep } = adviceFor(first);
  return [...urls].map(([url, places]) => {
    const { kind, replacement, latent } = places[0] as Finding;
    const step = section === 'changed' && replacement ? `Now ${replacement}` : nextStep;
    const texts = [url, kind, outcome, `${SECTIONS[section]}: ${host}`, cause, step].map(
      neutralize,
    );
    return [
      ...texts,
      [
        ...placesOf(places, all),
        ...(latent ? ['latent: written, and not requested in this visit'] : []),
      ].map(neutralize),
    ] as Row;
  });
}

/** The hosts whose URLs need the user's attention, with the most places first. */
function hostsOf(tasks: readonly Task[]): [host: string, amount: string][] {
  const hosts = new Map<string, { urls: number; places: number }>();
  for (const { host, urls } of tasks.filter(({ section }) => needsPerson(section))) {
    const sum = hosts.get(host) ?? { urls: 0, places: 0 };
    hosts.set(host, sum);
    sum.urls += urls.size;
    for (const { pageCount = 1 } of [...urls.values()].flat()) sum.places += pageCount;
  }
  return [...hosts]
    .sort(([, a], [, b]) => b.places - a.places)
    .map(([host, { urls, places }]) => [
      host,
      counted(urls, 'URL') + (places > urls ? `, ${grouped(places)} places` : ''),
    ]);
}

function list<Item>(
  title: string,
  className: string,
  items: readonly Item[],
  html: (item: Item) => string,
): string {
  if (items.length === 0) return '';
  const more =
    items.length > MAX_LISTED ? `<li>and ${grouped(items.length - MAX_LISTED)} more</li>` : '';
  const entries = items.slice(0, MAX_LISTED).map((item) => `<li>${html(item)}</li>`);
  const focusable = className.includes('scrolls') ? ` tabindex="0" aria-label="${title}"` : '';
  return `<section><h2>${title}</h2><ul class="${className}"${focusable}>${entries.join('')}${more}</ul></section>\n`;
}

const stepsOf = (steps: string): string =>
  partsOf(steps)
    .map(({ text, isCode }) =>
      isCode ? `<pre>${text.split('\n').map(escaped).join('\n')}</pre>` : `<p>${escaped(text)}</p>`,
    )
    .join('');

function stageCard(report: MigrationReport, { next, waysBack = [] }: FormatOptions): string {
  const goals = goalsOf(report).map(
    ({ goal, state }) => `<li class="${state}">${goal} <small>${state}</small></li>`,
  );
  const code = (commands: readonly string[]): string =>
    commands.map((command) => `\n    ${command}`).join('');
  const back = waysBack.length > 0 ? ` To take that back, in this folder:${code(waysBack)}` : '';
  const then = next ? `\nThen run:${code([next])}` : '';
  return `<section class="cause stages ${report.stage}"><h2>Stage: ${report.stage}</h2><ol>${goals.join('')}</ol>${stepsOf(aboutChanges(report) + back)}<h3>${report.stage === 'done' ? 'From here' : 'Your step'}</h3>${stepsOf(report.advice + then)}</section>\n`;
}

function causeCard({ summary, evidence, fix, findings }: Explained): string {
  const items = (lines: readonly string[]): string =>
    lines.map((line) => `<li><code>${escaped(line)}</code></li>`).join('');
  const explained = findings
    .slice(0, MAX_LISTED)
    .map(
      (finding) =>
        `<li><code>${escaped(finding.url)}</code><small>${escaped(`${finding.kind} ${placesOf([finding], true)}`)}</small></li>`,
    );
  const folded =
    explained.length > 0
      ? `<details><summary>It explains ${counted(findings.length, 'finding')}</summary><ul class="notes">${explained.join('')}</ul></details>`
      : '';
  return `<section class="cause"><h2>${escaped(summary)}</h2><ul>${items(evidence.slice(0, 3))}</ul><h3>Fix</h3>${stepsOf(fix)}${folded}</section>\n`;
}

function headline(report: Report): string {
  const card = (title: string, figure: string, caption: string): string =>
    `<section><h2>${title}</h2><span class="figure">${figure}</span><small>${caption}</small></section>\n`;
  if (isAudit(report)) {
    const audited = report.pages.filter(({ score }) => score !== null).length;
    return card(
      'Score',
      String(report.score ?? '–'),
      [
        `of 100, over ${counted(audited, 'page')}. A secure request counts in full, an upgradable one by half, and a failed one not at all.`,
        aboutPerfectScore(report),
        aboutOtherFailures(report),
      ]
        .filter(Boolean)
        .join(' '),
    );
  }
  const open = report.findings.filter(
    (finding) => isMixed(finding.kind) && !isSettled(finding) && !isChanged(finding),
  );
  return card(
    'Mixed content left',
    grouped(open.length),
    `places, among ${urlsInPlaces(report.findings, 'http URL')}`,
  );
}

const entry = (url: string, words: string): string =>
  `<code>${escaped(url)}</code><small>${escaped(words)}</small>`;

const breakList = ({ breaks = [] }: Report, all: boolean): string =>
  list('Breaks', 'notes', all ? breaks : openBreaks(breaks), (one) =>
    entry(one.url, `${`${one.context} ${placeOfBreak(one)}`.trim()}: ${storyOf(one)}.`),
  );

function auditLists({ notes, pages, breaks }: AuditReport): string {
  const broken = new Set(openBreaks(breaks).map(({ url }) => url));
  const lowest = pages
    .filter(({ score }) => score !== null && score < 100)
    .sort((a, b) => (a.score ?? 0) - (b.score ?? 0));
  return [
    list(
      'Lowest scores',
      'counts scrolls',
      lowest,
      ({ url, score }) => `<code>${escaped(url)}</code><span>${score}</span>`,
    ),
    list('Notes', 'notes', notes, ({ url, code, detail, pageCount }) =>
      entry(url, `${NOTES[code]} On ${counted(pageCount, 'page')}${detail ? `; ${detail}` : ''}.`),
    ),
    list(
      'Not audited',
      'notes',
      pages.filter(({ url, error }) => error && !broken.has(url)),
      ({ url, error }) => entry(url, error ?? ''),
    ),
  ].join('');
}

export function* formatHtml(report: Report, options: FormatOptions): Generator<string> {
  const { all } = options;
  const next = isMigration(report) ? undefined : options.next;
  const tasks = tasksOf(unexplained(report.findings), all);
  const rows = tasks.flatMap((task) => rowsOf(task, all));
  const settled = tallySettled(report.findings);
  const kinds = countEach(rows.map((row) => row[1]));
  const outcomes = countEach(rows.flatMap((row) => row[2] || []));
  const count = ([name, total]: [string, number]): string =>
    `<span class="tag ${escaped(name.replaceAll(' ', '-'))}">${escaped(name)}</span><span>${grouped(total)}</span>`;
  const select = (id: string, label: string, counts: [string, number][]): string =>
    `<label>${label}<select id="${id}"><option value="">All</option>${counts.map(([name]) => `<option>${escaped(name)}</option>`).join('')}</select></label>`;
  const site = isAudit(report)
    ? report.pages[0]?.url
    : isMigration(report)
      ? report.url
      : undefined;
  const subject = site ?? (report.summary.files > 0 ? counted(report.summary.files, 'file') : '');
  const title = escaped(
    site && URL.canParse(site) ? `${new URL(subject).host} on https` : 'try-https report',
  );
  const script = `(${runTable})();`;

  yield `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(STYLE)}">
<title>${title}</title>
<style>${STYLE}</style>
<main>
<h1>${title}</h1>
<p>${escaped(subject && `${subject}, `)}${new Date().toISOString().slice(0, 10)}</p>
${isMigration(report) ? stageCard(report, options) : ''}${explainedIn(report).map(causeCard).join('')}${breakList(report, all)}<div class="cards">
${headline(report)}${list('URLs by kind', 'counts', kinds, count)}${list('URLs by verdict', 'counts', outcomes, count)}
${list('Hosts to see to', 'counts scrolls hosts', hostsOf(tasks), ([host, places]) => `<button class="host">${escaped(host)}</button><span>${places}</span>`)}
</div>
<div class="cards">
${isAudit(report) ? auditLists(report) : ''}${list('Problems', 'notes', report.problems, ({ file, message }) => escaped(file ? `${file}: ${message}` : message))}
</div>
<section${rows.length === 0 && report.causes?.length ? ' hidden' : ''}>
<h2>${report.causes?.length ? 'Other findings' : 'Findings'}</h2>
<div class="controls">
<label>Search<input id="search" type="search"></label>${select('kind', 'Kind', kinds)}${select('outcome', 'Verdict', outcomes)}
<span id="status" role="status"></span><button id="previous">Previous</button><button id="next">Next</button>
</div>
<noscript>The table needs JavaScript.</noscript>
<table><thead><tr><th>URL and places<th>Kind<th>Verdict<th>Next step</thead><tbody id="findings"></tbody></table>
${settled && !all ? `<p>Nothing to do: ${escaped(settled)}. <code>--all</code> lists them.</p>` : ''}
</section>
${isAudit(report) || isMigration(report) ? list('Not seen', 'notes', report.unseen, escaped) : ''}${next ? `<section><h2>Next</h2><code class="next">${escaped(next)}</code></section>` : ''}
</main>
<script type="application/json" id="rows">[`;
  for (const [index, row] of rows.entries())
    yield `${index > 0 ? ',' : ''}\n${JSON.stringify(row).replaceAll('<', '\\u003c')}`;
  yield `]</script>\n<script>${script}</script>\n</html>\n`;
}
