// The terminal report of `migrate`. It fits one screen, unless `verbose` adds every finding above it.

import type { MigrationReport } from '../../base/migration.js';
import { counted, neutralize, type Style } from '../../base/terminal.js';
import { placeOfBreak, storyOf } from '../wording/breaks.js';
import { unexplained } from '../wording/causes.js';
import { isLeftUnknown } from '../wording/outcomes.js';
import { aboutChanges, goalsOf } from '../wording/stages.js';
import type { FormatOptions } from '../wording/to-do.js';
import { formatCauses, formatTasks } from './text.js';

const MARKS: Record<ReturnType<typeof goalsOf>[number]['state'], [mark: string, style: Style]> = {
  reached: ['[x]', 'green'],
  next: ['[>]', 'yellow'],
  later: ['[ ]', 'dim'],
};

function* details(report: MigrationReport, options: FormatOptions): Generator<string> {
  yield* formatCauses(report, options);
  if (report.breaks.length > 0) yield `${options.paint('bold', 'Breaks')}\n`;
  for (const one of report.breaks)
    yield `  ${neutralize(`${one.url}  ${one.context} ${placeOfBreak(one)}`.trim())}\n    ${neutralize(storyOf(one))}\n`;
  if (report.breaks.length > 0) yield '\n';
  yield* formatTasks(unexplained(report.findings), options);
}

export function* formatMigrationText(
  report: MigrationReport,
  options: FormatOptions,
): Generator<string> {
  const { paint, verbose, next, waysBack = [] } = options;
  if (verbose) yield* details(report, options);
  yield `${paint('bold', neutralize(`${new URL(report.url).host}: ${report.stage}`))}\n`;
  for (const { goal, state } of goalsOf(report))
    yield `  ${paint(MARKS[state][1], `${MARKS[state][0]} ${goal}`)}\n`;
  yield `\n${neutralize(aboutChanges(report))}\n`;
  if (waysBack.length > 0)
    yield `To take that back, in this folder:\n${waysBack.map((way) => `    ${neutralize(way)}\n`).join('')}`;
  const unknown = report.findings.filter(isLeftUnknown).length;
  if (unknown > 0 && report.stage === 'done')
    yield `${counted(unknown, 'string')} of unknown use stayed in code that browsers run, and no page was seen to load one.\n`;
  if (options.keepsState)
    yield paint('dim', `The record of the site is kept in ${neutralize(report.stateFolder)}.\n`);
  yield `\n${report.advice.split('\n').map(neutralize).join('\n')}\n`;
  if (next) yield `\nNext: ${paint('bold', neutralize(next))}\n`;
}
