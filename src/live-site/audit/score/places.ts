// Points an audit's findings to the files that hold them.
import { groupBy } from '../../../base/groups.js';
import { type Finding, isMixed } from '../../../base/model.js';
import { parseUrl, withoutFragment } from '../../../text/rules/urls.js';

/**
 * Gives each finding a file and line. If the URL occurs in several places, a file that is named
 * like the initiator is preferred, and then a place that loads the URL.
 */
export function pointToSources(findings: readonly Finding[], inFiles: readonly Finding[]): void {
  const places = groupBy(inFiles, ({ url }) => withoutFragment(url));
  for (const finding of findings) {
    const stem = (parseUrl(finding.initiator ?? '')?.pathname ?? '')
      .replace(/\/$/, '/index')
      .replace(/\.html?$/, '');
    const fit = ({ file = '', kind }: Finding): number =>
      2 * Number(`/${file}`.includes(stem)) + Number(isMixed(kind));
    const best = places
      .get(withoutFragment(finding.url))
      ?.reduce((a, b) => (fit(b) > fit(a) ? b : a));
    if (best)
      Object.assign(finding, {
        file: best.file,
        line: best.line,
        column: best.column,
        endColumn: best.endColumn,
      });
  }
}
