import type { Report } from '../../base/model.js';
import { json } from '../../base/terminal.js';

/**
 * Yields the JSON in pieces, one finding to a line, since a large report does not fit in a string.
 */
export function* formatJson({ version, findings, ...rest }: Report): Generator<string> {
  yield `{"version":${version},"findings":[`;
  for (const [index, finding] of findings.entries())
    yield `${index > 0 ? ',' : ''}\n${json(finding)}`;
  yield `\n],${json(rest).slice(1)}\n`;
}
