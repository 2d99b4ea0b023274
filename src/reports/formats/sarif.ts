// SARIF 2.1.0, as code scanning services take it.

import { createHash } from 'node:crypto';
import { type Finding, isMixed, KINDS, type Kind, type Report, VERSION } from '../../base/model.js';
import { grouped, json } from '../../base/terminal.js';
import { adviceFor, sentenceFor } from '../wording/advice.js';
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
function pathOf({ file, page, url }: Finding): string {
  const path =
    file?.replace('://', '/') ??
    (page ?? url).replace(/^\w+:\/+|[?#].*/g, '').replace(/\/$/, '/index.html');
  return path.split('/').map(encodeURIComponent).join('/');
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
  // The fingerprint leaves out the line number, so that an alert is not reopened when its line
  // moves.
  const hash = createHash('sha256')
    .update(json([file, url, kind, ordinal]))
    .digest('hex');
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
    partialFingerprints: { primaryLocationLineHash: `${hash.slice(0, 16)}:1`, 'tryHttps/v1': hash },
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
  { findings, problems }: Report,
  { warn }: FormatOptions,
): Generator<string> {
  const rules = RULES.map(ruleOf);
  const open = worstFirst(
    findings.filter((one) => needsAttention({ ...one, baselined: undefined })),
  );
  const notes = problems.map(({ file, message }) => (file ? `${file}: ${message}` : message));
  if (open.length > MOST_RESULTS) {
    const note = `only the worst ${grouped(MOST_RESULTS)} of ${grouped(open.length)} findings are listed, since GitHub takes no more`;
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
  const counts = new Map<string, number>();
  for (const [index, finding] of open.slice(0, MOST_RESULTS).entries()) {
    const key = `${finding.file} ${finding.url} ${finding.kind}`;
    counts.set(key, (counts.get(key) ?? 0) + 1);
    yield `${index > 0 ? ',' : ''}\n${json(resultOf(finding, counts.get(key) ?? 1))}`;
  }
  yield '\n]}]}\n';
}
