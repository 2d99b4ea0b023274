// Prints a report, and sets the exit status that it calls for.
import { isAudit, KINDS, type Kind, type Problem, type Report } from '../model.js';
import { formatAuditText } from '../report/audit-text.js';
import { formatHtml } from '../report/html.js';
import { formatJson } from '../report/json.js';
import { counted, neutralize, type Paint, painter } from '../report/terminal.js';
import { formatText } from '../report/text.js';

export const EXIT = { clean: 0, findings: 1, error: 2 } as const;

export const FORMATS = ['text', 'json', 'html'] as const;

/** The mildest kind that each level fails on. */
const MILDEST = {
  blocked: 'blocked',
  autoupgraded: 'autoupgraded',
  form: 'form',
  mixed: 'form',
  link: 'link',
  text: 'text',
  literal: 'literal',
  any: 'literal',
  none: undefined,
  never: undefined,
} satisfies Record<string, Kind | undefined>;
export const FAIL_LEVELS = Object.keys(MILDEST);

export interface OutputFlags {
  format: (typeof FORMATS)[number];
  failOn: keyof typeof MILDEST;
  output?: string;
  verbose?: boolean;
  silent?: boolean;
  debug?: boolean;
}

export function warn(message: string): void {
  process.stderr.write(`try-https: ${neutralize(message)}\n`);
}

const WRITE_SIZE = 1 << 16;

async function writeAll(stream: NodeJS.WriteStream, pieces: Iterable<string>): Promise<void> {
  const write = (text: string): Promise<unknown> => new Promise((resolve) => stream.write(text, resolve));
  let pending = '';
  for (const piece of pieces) {
    pending += piece;
    if (pending.length < WRITE_SIZE) continue;
    if (await write(pending)) return;
    pending = '';
  }
  await write(pending);
}

/** To `--output` if it is given, and otherwise to the stream. */
export async function print(
  { output, silent }: Pick<OutputFlags, 'output' | 'silent'>,
  render: (paint: Paint) => Iterable<string>,
  stream: NodeJS.WriteStream = process.stdout,
): Promise<void> {
  if (output !== undefined) await (await import('../files/save.js')).save(output, render(painter(false, {})));
  else if (!silent) await writeAll(stream, render(painter(stream.isTTY, process.env)));
}

/** These are known limits, or cost only time. Any other problem means that work which was asked for was not done. */
const isOnlyWarning = ({ code }: Problem): boolean =>
  ['too-large', 'too-deep', 'binary', 'cache-unusable', 'crawl-limited'].includes(code);

function exitStatus({ findings, problems }: Report, { failOn }: OutputFlags): number {
  if (!problems.every(isOnlyWarning)) return EXIT.error;
  const mildest = MILDEST[failOn];
  const failing: readonly Kind[] = mildest ? KINDS.slice(0, KINDS.indexOf(mildest) + 1) : [];
  return findings.some(({ kind, rewritten, allowed }) => failing.includes(kind) && !rewritten && !allowed)
    ? EXIT.findings
    : EXIT.clean;
}

function warnOfTimeouts({ findings }: Report): void {
  const asked = findings.filter(({ verdict }) => verdict && verdict !== 'skipped');
  const late = new Set(asked.filter(({ reason }) => reason === 'timeout').map(({ url }) => url)).size;
  if (late > 0 && late >= new Set(asked.map(({ url }) => url)).size / 10) {
    warn(`${counted(late, 'URL')} timed out; a larger -t (--timeout) may settle them`);
  }
}

function format(report: Report, flags: OutputFlags, paint: Paint): Iterable<string> {
  switch (flags.format) {
    case 'json':
      return formatJson(report);
    case 'html':
      return formatHtml(report);
    case 'text': {
      const options = { verbose: flags.verbose ?? false, paint };
      return isAudit(report) ? formatAuditText(report, options) : formatText(report, options);
    }
  }
}

export async function conclude(
  report: Report,
  flags: OutputFlags,
  stream: NodeJS.WriteStream = process.stdout,
): Promise<void> {
  process.exitCode = exitStatus(report, flags);
  await print(flags, (paint) => format(report, flags, paint), stream);
  for (const { file, message } of report.problems) warn(file ? `${file} was left: ${message}` : message);
  warnOfTimeouts(report);
}
