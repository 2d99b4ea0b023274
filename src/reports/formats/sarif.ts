// SARIF 2.1.0, as code scanning services take it.

import { createHash } from 'node:crypto';
import {
  type Break,
  type Finding,
  isMixed,
  KINDS,
  type Kind,
  type Report,
  VERSION,
} from '../../base/model.js';
import { grouped, json } from '../../base/terminal.js';
import { adviceFor, sentenceFor } from '../wording/advice.js';
import { sentenceOfBreak } from '../wording/breaks.js';
import { needsAttention, whereElse, worstFirst } from '../wording/outcomes.js';
import type { FormatOptions } from '../wording/to-do.js';

const RULES = KINDS.filter((kind) => kind !== 'identifier' && kind !== 'local');

/** GitHub refuses a run with more results than this. */
const MOST_RESULTS = 25_000;

const levelOf = (kind: Kind): string =>
  isMixed(kind) ? 'error' : kind === 'link' ? 'warning' : 'note';

/** Braces and brackets have a meaning in a SARIF message (§3.11). */
const messageOf = (text: string): { text: string } => ({
  text: text.replace(/[{}]/g, '$&$&').replace(/[[\]]/g, '\\$&'),
});

/**
 * GitHub refuses an upload with any location that is not a path. So a page gets the path that it
 * would have in a mirror of its site, such as `site.test/about/index.html`.
 */
function pathOf({ file, page, url }: Pick<Finding, 'file' | 'page' | 'url'>): string {
  const path =
    file?.replace('://', '/') ??
    (page ?? url).replace(/^\w+:\/+|[?#].*/g, '').replace(/\/$/, '/index.html');
  return path.split('/').map(encodeURIComponent).join('/');
}

function fingerprintsOf(identity: readonly unknown[]): object {
  const hash = createHash('sha256').update(json(identity)).digest('hex');
  return { primaryLocationLineHash: `${hash.slice(0, 16)}:1`, 'tryHttps/v1': hash };
}

const BREAK_RULE = {
  id: 'break',
  shortDescription: { text: 'Something that the move to https broke' },
  fullDescription: {
    text: 'A page, resource or socket fails, with evidence that the move is why.',
  },
  help: { text: 'Run `try-https audit` on the page to see the cause and its fix.' },
  defaultConfiguration: { level: 'error' },
};

function resultOfBreak(one: Break): object {
  const { url, page, cause, happened, baselined } = one;
  const region = { startLine: 1, startColumn: 1, endLine: 1, endColumn: 2 };
  return {
    ruleId: BREAK_RULE.id,
    level: 'error',
    message: messageOf(sentenceOfBreak(one)),
    locations: [{ physicalLocation: { artifactLocation: { uri: pathOf(one) }, region } }],
    // One script may throw several errors.
    partialFingerprints: fingerprintsOf([url, cause, cause === 'new-script-error' && happened]),
    baselineState: baselined && 'unchanged',
    properties: { url, page, cause },
  };
}

function resultOf(finding: Finding, ordinal: number): object {
  const {
    url,
    kind,
    file,
    page,
    line = 1,
    column = 1,
    endColumn = column + 1,
    verdict,
    reason,
    edits,
    baselined,
  } = finding;
  const uri = pathOf(finding);
  const replacements = edits?.map((edit) => ({
    deletedRegion: {
      startLine: edit.line,
      startColumn: edit.column,
      endColumn: edit.column + edit.length,
    },
    insertedContent: { text: edit.text },
  }));
  return {
    ruleId: kind,
    level: levelOf(kind),
    message: messageOf(sentenceFor(finding) + whereElse(finding)),
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri },
          region: { startLine: line, startColumn: column, endLine: line, endColumn },
        },
      },
    ],
    // The line number is left out, so that an alert is not reopened when its line moves.
    partialFingerprints: fingerprintsOf([file, url, kind, ordinal]),
    baselineState: baselined && 'unchanged',
    fixes: replacements && [
      {
        description: { text: `Use ${finding.replacement ? 'the new address' : 'https'}.` },
        artifactChanges: [{ artifactLocation: { uri }, replacements }],
      },
    ],
    properties: { url, page, verdict, reason },
  };
}

function ruleOf(kind: Kind): object {
  const { cause, nextStep } = adviceFor({ url: '', kind, context: '' });
  return {
    id: kind,
    shortDescription: { text: `An http URL of the kind ${kind}` },
    fullDescription: { text: `An http URL: ${cause}.` },
    help: { text: `${nextStep} To see why one was left, run \`try-https URL\`.` },
    defaultConfiguration: { level: levelOf(kind) },
  };
}

export function* formatSarif(
  { findings, problems, breaks }: Report,
  { warn }: FormatOptions,
): Generator<string> {
  const rules = [...RULES.map(ruleOf), ...(breaks ? [BREAK_RULE] : [])];
  const broken = breaks?.slice(0, MOST_RESULTS) ?? [];
  const open = worstFirst(
    findings.filter((one) => needsAttention({ ...one, baselined: undefined })),
  );
  const notes = problems.map(({ file, message }) => (file ? `${file}: ${message}` : message));
  const total = open.length + (breaks?.length ?? 0);
  if (total > MOST_RESULTS) {
    const note = `only the worst ${grouped(MOST_RESULTS)} of ${grouped(total)} findings are listed, since GitHub takes no more`;
    notes.push(note);
    warn(note);
  }
  const notifications = notes.map((note) => ({ message: messageOf(note) }));
  const run = {
    tool: { driver: { name: 'try-https', version: VERSION, rules } },
    invocations: [{ executionSuccessful: true, toolExecutionNotifications: notifications }],
    columnKind: 'utf16CodeUnits',
  };
  yield `{"$schema":"https://json.schemastore.org/sarif-2.1.0.json","version":"2.1.0","runs":[${json(run).slice(0, -1)},"results":[`;
  for (const [index, one] of broken.entries())
    yield `${index > 0 ? ',' : ''}\n${json(resultOfBreak(one))}`;
  const counts = new Map<string, number>();
  for (const [index, finding] of open.slice(0, MOST_RESULTS - broken.length).entries()) {
    const key = `${finding.file} ${finding.url} ${finding.kind}`;
    counts.set(key, (counts.get(key) ?? 0) + 1);
    yield `${index + broken.length > 0 ? ',' : ''}\n${json(resultOf(finding, counts.get(key) ?? 1))}`;
  }
  yield '\n]}]}\n';
}
