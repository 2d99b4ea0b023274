// With `site`, the move is not made until the application's own address has changed, since every
// page takes its links from that. This reports each setting that leaves it on http.

import { allOf } from '../applications/list.js';
import { factsOf, isA } from '../base/facts.js';
import {
  type Finding,
  findingOfSetting,
  isSettled,
  type Problem,
  type Report,
} from '../base/model.js';
import { adviceFor } from '../reports/wording/advice.js';
import { isChanged } from '../reports/wording/outcomes.js';
import type { OwnHosts } from '../text/rules/own-hosts.js';
import { setsOwnAddress } from '../text/rules/settings.js';
import { isUntrusted, literalOrigin, parseUrl } from '../text/rules/urls.js';

function whyLeft(finding: Finding | undefined): string {
  if (!finding) return 'Change it through the application';
  if (finding.placeholder && !literalOrigin(finding.url))
    return 'It is built from pieces, so change its http:// to https:// by hand';
  if (!finding.own) return 'Its host is not one that --site names';
  const { cause, nextStep } = adviceFor(finding);
  return `The reason: ${cause}. ${nextStep}`.replace(/\.\s*$/, '');
}

export function addressesLeft({ findings, siteAddresses = [] }: Report, own: OwnHosts): Problem[] {
  const insecure = siteAddresses.filter(
    ({ value }) => value === 'http://' || isUntrusted(parseUrl(value)),
  );
  // A network's other sites may be meant to move later.
  const hasOwn = siteAddresses.some(({ value }) => own.covers(value.replace(/^https:/, 'http:')));
  const inRows = insecure.flatMap(({ table, name, value }) => {
    const finding = findingOfSetting(findings, table, name);
    if ((finding && (isChanged(finding) || finding.allowed)) || (hasOwn && !own.covers(value)))
      return [];
    const advice = allOf(({ rows }) => rows?.addressSettings).find((one) =>
      one.name.test(name),
    )?.advice;
    return { place: `${name} in ${table}`, why: advice ?? whyLeft(finding) };
  });
  const inFiles = findings.flatMap((finding) => {
    const setting = finding.line === undefined ? undefined : factsOf(finding).path.at(-1);
    if (!isA(setting, 'key') || !setsOwnAddress(setting.name) || isChanged(finding)) return [];
    const isOtherHost = !finding.own && literalOrigin(finding.url) !== undefined;
    if (
      isOtherHost ||
      finding.kind === 'local' ||
      (isSettled(finding) && finding.kind !== 'identifier')
    )
      return [];
    return { place: `${setting.name} in ${finding.file}:${finding.line}`, why: whyLeft(finding) };
  });
  return [...inRows, ...inFiles].map(({ place, why }) => ({
    code: 'address-left',
    message: `the site's own address stays on http, as ${place}. ${why}`,
  }));
}
