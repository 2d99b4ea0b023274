// What became of a finding, in the words and the order that every format uses.
import { countAll } from '../../base/counts.js';
import { type Finding, isSettled, KINDS } from '../../base/model.js';
import { counted } from '../../base/terminal.js';

export const isChanged = (finding: Finding): boolean =>
  Boolean(finding.rewritten || finding.wouldRewrite);

/** Whether the URL is still on http, and is neither meant to stay nor in the baseline. */
export const needsAttention = (finding: Finding): boolean =>
  !isSettled(finding) && !finding.rewritten && !finding.baselined;

export const worstFirst = (findings: readonly Finding[]): Finding[] =>
  findings.toSorted((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));

/** The outcome in a few words. It is empty for a finding that is settled or has no verdict. */
export function outcomeOf(finding: Finding): string {
  if (isChanged(finding)) return finding.rewritten ? 'rewritten' : 'would be rewritten';
  if (isSettled(finding)) return '';
  if (finding.baselined) return 'in the baseline';
  if (finding.held) return 'held back';
  return finding.verdict === 'unsure' ? 'needs investigation' : (finding.verdict ?? '');
}

const rowOf = ({ table, row, line }: Pick<Finding, 'table' | 'row' | 'line'>): string =>
  row ? ` (${table}: ${row})` : table && !line ? ` (${table})` : '';

/**
 * A suffix that names the page or the database row. SARIF and GitHub annotations give a file and
 * line apart from the message, and need this for a finding that those cannot locate.
 */
export const whereElse = (finding: Finding): string =>
  finding.page
    ? ` On ${finding.page}`
    : finding.file && !finding.line
      ? ` In ${placeOf(finding)}`
      : '';

export const placeOf = ({ file, line, column, page, table, row }: Finding): string =>
  file ? `${file}${line ? `:${line}:${column}` : ''}${rowOf({ table, row, line })}` : (page ?? '');

export const pagesOf = ({
  page = '',
  pageCount = 1,
}: Pick<Finding, 'page' | 'pageCount'>): string =>
  pageCount > 1 ? `${page} and ${counted(pageCount - 1, 'other page')}` : page;

/** Whether a string that a browser may load is left because its use is unknown. */
export const isLeftUnknown = (finding: Finding): boolean =>
  Boolean(finding.mayLoad) &&
  !isChanged(finding) &&
  (finding.held === 'vendored' || (finding.kind === 'literal' && !isSettled(finding)));

/** Counts distinct URLs and the places where they stand, as in `12 URLs at 16 places`. */
export function urlsInPlaces(findings: readonly Finding[], noun = 'URL'): string {
  const urls = new Set<string>();
  for (const { url } of findings) urls.add(url);
  const places = countAll(findings);
  return counted(urls.size, noun) + (places > urls.size ? ` at ${counted(places, 'place')}` : '');
}
