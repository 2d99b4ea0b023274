import type { Finding, Report } from '../../base/model.js';
import { neutralize } from '../../base/terminal.js';
import { adviceFor } from '../wording/advice.js';
import { storyOf } from '../wording/breaks.js';

const FIELDS = [
  'file',
  'line',
  'column',
  'page',
  'pageCount',
  'initiator',
  'firstParty',
  'url',
  'kind',
  'context',
  'verdict',
  'reason',
  'detail',
  'suggestion',
  'rewritten',
  'held',
  'allowed',
  'baselined',
] as const satisfies readonly (keyof Finding)[];

/**
 * Prevents formula injection. A spreadsheet runs a cell that starts with `=`, `+`, `@` or `-`, so
 * an apostrophe goes before those. The same is done after a `;` or `,` within the text, since the
 * spreadsheet may guess the delimiter wrongly.
 */
function cell(value: unknown): string {
  const text = neutralize(String(value ?? '')).replace(/(?<=^|[;,])(?=[\s"]*[=+@＝＋＠－-])/g, "'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function* formatCsv({ findings, breaks = [], causes }: Report): Generator<string> {
  yield `${FIELDS.join(',')},nextStep,heldBy,role,table,row\r\n`;
  for (const one of breaks) {
    const row: Partial<Record<keyof Finding, unknown>> = {
      ...one,
      kind: 'break',
      reason: one.cause,
      detail: storyOf(one),
    };
    const nextStep = causes?.find(({ id }) => id === one.cause)?.summary;
    yield `${[...FIELDS.map((field) => row[field]), nextStep, '', '', '', ''].map(cell).join(',')}\r\n`;
  }
  for (const finding of findings)
    yield `${[...FIELDS.map((field) => finding[field]), adviceFor(finding).nextStep, finding.heldBy, finding.role, finding.table, finding.row].map(cell).join(',')}\r\n`;
}
