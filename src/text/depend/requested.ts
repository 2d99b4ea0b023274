// Lets a browser settle what no reader can. A string of unknown use is a load if the browser
// requested its URL, or one that was built from it.

import { factsOf, nameOf } from '../../base/facts.js';
import { groupBy } from '../../base/groups.js';
import { type Finding, isMixed } from '../../base/model.js';
import { meaningOfName } from '../rules/names.js';
import { literalOrigin, patternOfPieces, withoutFragment } from '../rules/urls.js';

const SAMPLES = /^(?:code|comment|docstring|generated|text)$/;

function isOfUnknownUse(finding: Finding): boolean {
  const { path, matcher } = factsOf(finding);
  if (finding.mayLoad) return true;
  const name = nameOf(path.at(-1) ?? 'text');
  return (
    finding.kind === 'literal' &&
    !matcher &&
    !SAMPLES.test(name) &&
    meaningOfName(name) !== 'deliberate'
  );
}

/** Gives a function that finds the requests that a finding's string is, or is a part of. */
export function requestFinder(requested: readonly Finding[]): (finding: Finding) => Finding[] {
  const byOrigin = groupBy(requested, ({ url }) => literalOrigin(url)?.origin);
  return (finding) => {
    const url = withoutFragment(finding.url);
    const origin = literalOrigin(finding.url)?.origin;
    const near = origin === undefined ? requested : (byOrigin.get(origin) ?? []);
    if (near.length === 0) return [];
    if (finding.placeholder) {
      const pattern = patternOfPieces(finding.url);
      return near.filter((request) => pattern?.test(request.url));
    }
    // Only a browser's own code can have put more after the string.
    const isBuilt = (request: string): boolean =>
      Boolean(finding.mayLoad) &&
      request.startsWith(url) &&
      /[/?&=.]/.test(request.slice(url.length - 1, url.length + 1));
    return near.filter((request) => request.url === url || isBuilt(request.url));
  };
}

/** Whether requests could settle the finding: its use is unknown, or only part of its URL is known. */
export const awaitsRequests = (finding: Finding): boolean =>
  isOfUnknownUse(finding) || (Boolean(finding.placeholder) && isMixed(finding.kind));

/**
 * Makes loads of the strings that were requested. Gives, for each string that is only a part of
 * what was requested, the requests by which it must be proved.
 */
export function takeRequested(
  findings: readonly Finding[],
  requested: readonly Finding[],
): Map<Finding, Finding[]> {
  const parts = new Map<Finding, Finding[]>();
  const requestsOf = requestFinder(requested);
  for (const finding of requested.length > 0 ? findings.filter(awaitsRequests) : []) {
    const requests = requestsOf(finding);
    const [first] = requests;
    if (!first) continue;
    if (requests.some(({ url }) => url !== withoutFragment(finding.url)))
      parts.set(finding, requests);
    if (isMixed(finding.kind)) continue;
    finding.kind = first.kind;
    if (first.endpoint) finding.endpoint = true;
    delete finding.mayLoad;
  }
  return parts;
}
