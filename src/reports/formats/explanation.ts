// Prints the evidence for each verdict: both chains of redirects, the certificate and any
// difference.
import type { Finding } from '../../base/model.js';
import { neutralize, type Paint } from '../../base/terminal.js';
import type { ExplainedReport, Explanation, Hop } from '../../proof/verify/explanation.js';
import { outcomeOf } from '../wording/outcomes.js';

const describeHop = ({ url, status, error }: Hop): string =>
  `${status ?? '---'} ${url}${error ? `  ${error}` : ''}`;

function describeCertificate({
  hosts,
  issuer,
  validFrom,
  validTo,
  fault,
}: NonNullable<Explanation['certificate']>): string {
  const names =
    hosts.slice(0, 4).join(', ') + (hosts.length > 4 ? ` and ${hosts.length - 4} more` : '');
  return `${fault ?? 'trusted'}; for ${names || 'no host'}, by ${issuer}, from ${validFrom} to ${validTo}`;
}

export function* formatExplanations(
  { findings, explanations }: ExplainedReport,
  paint: Paint,
): Generator<string> {
  for (const [
    index,
    { url, http, https, certificate, cause, nextStep },
  ] of explanations.entries()) {
    const finding = findings[index] as Finding;
    const rows = (title: string, ...texts: (string | undefined)[]): string =>
      texts
        .flatMap((text, line) =>
          text ? `  ${(line === 0 ? title : '').padEnd(13)}${neutralize(text)}\n` : [],
        )
        .join('');
    const differs = finding.reason === 'similar-content' || finding.reason === 'different-content';
    yield `${index > 0 ? '\n' : ''}${paint('bold', neutralize(url))}\n`;
    yield rows('http', ...http.map(describeHop)) + rows('https', ...https.map(describeHop));
    yield rows('certificate', certificate && describeCertificate(certificate));
    yield rows(
      'differs',
      differs ? (finding.detail ?? 'the type, or every part of the content') : undefined,
    );
    const outcome = paint(
      finding.verdict === 'upgradable' ? 'green' : 'yellow',
      outcomeOf(finding),
    );
    yield `  ${'verdict'.padEnd(13)}${outcome}: ${neutralize(differs ? cause.replace(` (${finding.detail})`, '') : cause)}\n`;
    yield rows('next', nextStep);
  }
}
