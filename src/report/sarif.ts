// SARIF 2.1.0, as code scanning services take it.
import { createHash } from 'node:crypto';
import { type Finding, isMixed, KINDS, type Kind, type Report, VERSION } from '../model.js';
import { adviceFor, sentenceFor } from './advice.js';
import { needsAttention } from './outcomes.js';
import { neutralize } from './terminal.js';

const RULES = KINDS.filter((kind) => kind !== 'identifier' && kind !== 'local');

const levelOf = (kind: Kind): string => (isMixed(kind) ? 'error' : kind === 'link' ? 'warning' : 'note');
const json = (value: unknown): string => neutralize(JSON.stringify(value));

/** Braces and brackets have a meaning in a SARIF message (§3.11). */
const messageOf = (text: string): { text: string } => ({
  text: text.replace(/[{}]/g, '$&$&').replace(/[[\]]/g, '\\$&'),
});

function resultOf(finding: Finding, occurrence: number): object {
  const { url, kind, file, page = url, line, column, verdict, reason, edits, baselined } = finding;
  const uri = file
    ? file.split('/').map(encodeURIComponent).join('/')
    : page.replace(/[^\w!#$%&'()*+,./:;=?@~-]/g, encodeURIComponent);
  const replacements = edits?.map((edit) => ({
    deletedRegion: { startLine: edit.line, startColumn: edit.column, endColumn: edit.column + edit.length },
    insertedContent: { text: edit.text },
  }));
  return {
    ruleId: kind,
    level: levelOf(kind),
    message: messageOf(sentenceFor(finding)),
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri },
          region: line ? { startLine: line, startColumn: column } : undefined,
        },
      },
    ],
    // With no line in it, so that an alert is not opened anew when its line moves.
    partialFingerprints: {
      'tryHttps/v1': createHash('sha256')
        .update(json([file, url, kind, occurrence]))
        .digest('hex'),
    },
    baselineState: baselined && 'unchanged',
    fixes: replacements && [
      { description: { text: 'Use https.' }, artifactChanges: [{ artifactLocation: { uri }, replacements }] },
    ],
    properties: { url, verdict, reason },
  };
}

export function* formatSarif({ findings, problems }: Report): Generator<string> {
  const rules = RULES.map((kind) => ({
    id: kind,
    shortDescription: { text: `An http URL: ${adviceFor({ url: '', kind, context: '' }).cause}.` },
    defaultConfiguration: { level: levelOf(kind) },
  }));
  const notifications = problems.map(({ file, message }) => ({
    message: messageOf(file ? `${file}: ${message}` : message),
  }));
  const run = {
    tool: { driver: { name: 'try-https', version: VERSION, rules } },
    invocations: [{ executionSuccessful: true, toolExecutionNotifications: notifications }],
    columnKind: 'utf16CodeUnits',
  };
  yield `{"$schema":"https://json.schemastore.org/sarif-2.1.0.json","version":"2.1.0","runs":[${json(run).slice(0, -1)},"results":[`;
  const occurrences = new Map<string, number>();
  for (const [index, finding] of findings.filter((one) => needsAttention({ ...one, baselined: undefined })).entries()) {
    const key = `${finding.file} ${finding.url} ${finding.kind}`;
    occurrences.set(key, (occurrences.get(key) ?? 0) + 1);
    yield `${index > 0 ? ',' : ''}\n${json(resultOf(finding, occurrences.get(key) ?? 1))}`;
  }
  yield '\n]}]}\n';
}
