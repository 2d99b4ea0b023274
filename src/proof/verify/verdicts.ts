// The proof folder finds out whether an http URL can safely become https. net/ makes the requests,
// verify/ reaches the verdicts, and remedies/ finds other addresses for URLs with no proved twin.
// In verify/, findings or plain URLs go in, and each finding comes out with a verdict and a reason.
// schedule/ decides what to request and gathers the evidence, and judge/ weighs it without I/O.
// Start at `giveVerdicts`; `verify` is the public wrapper around it.
import { UsageError } from '../../base/errors.js';
import { underKey, withFacts } from '../../base/facts.js';
import {
  buildReport,
  DEPENDENCES,
  type Finding,
  isDependence,
  type Load,
  markAsLoad,
  type Problem,
  type Report,
  VERDICT_OF,
} from '../../base/model.js';
import { maskSecrets } from '../../text/rules/secrets.js';
import { isInsecure, parseUrl } from '../../text/rules/urls.js';
import type { Judgement } from './judge/judgement.js';
import { type Inquiry, inquire } from './schedule/inquiry.js';
import { isOwnAddress, proveOwnHosts } from './schedule/own-site.js';
import { reasonFromKind, triage } from './schedule/triage.js';
import { type Settings, settle, type VerifyOptions } from './settings.js';

export function record(finding: Finding, { reason, detail, suggestion }: Judgement): void {
  finding.verdict = VERDICT_OF[reason];
  finding.reason = reason;
  finding.rewritten = false;
  if (reason === 'allowed') finding.allowed = true;
  if (detail) finding.detail = detail;
  if (suggestion) finding.suggestion = suggestion;
}

function liftHold(finding: Finding): void {
  if (!isDependence(finding.held) || DEPENDENCES[finding.held] === 'firm') return;
  delete finding.held;
  delete finding.heldBy;
}

/** Whether the URL is left only because its use is unknown, which what it serves may settle. */
const awaitsAnswer = ({ mayLoad, placeholder, allowed, held }: Finding): boolean =>
  Boolean(mayLoad) && !placeholder && !allowed && (!held || held === 'vendored');

function takeForLoad(finding: Finding, load: Load): void {
  markAsLoad(finding, load);
  liftHold(finding);
}

function notReady(host: string, judgement: Judgement | undefined): Problem[] {
  if (!judgement || judgement.reason === 'own-site') return [];
  const cause = [judgement.reason, judgement.detail].filter(Boolean).join(': ');
  return [{ code: 'site-not-ready', message: `${host} is not proved on https yet (${cause})` }];
}

const idsChange = ({ file, heldBy }: Finding): Problem => ({
  code: 'ids-change',
  message: `${heldBy} makes feed ids or comment threads of the address in ${file}. With https, readers get every post again, and comments are lost. To pin the ids, spell out the http address in a template of your own`,
});

/** Gives each finding its verdict in place, since a dump can hold millions of them. */
export async function giveVerdicts(
  findings: readonly Finding[],
  settings: Settings,
): Promise<Problem[]> {
  const { ownHosts } = settings;
  const inUse = new Set(findings.flatMap(({ url }) => ownHosts.hostIn(url) ?? []));
  const own =
    settings.ownJudgements ??
    (await proveOwnHosts(
      inUse.size > 0 ? [...new Set([...ownHosts.named, ...inUse])] : [],
      settings,
    ));
  const problems = ownHosts.named.flatMap((host) => notReady(host, own.get(host)));
  const inquiries = new Map<string, Inquiry>();
  let isAnyNeeded = false;
  const waiting = findings.map((finding) => {
    const ofHost = own.get(ownHosts.hostIn(finding.url) ?? '');
    const changesIds = finding.held === 'feed-ids' && ofHost?.reason === 'own-site';
    if (changesIds) problems.push(idsChange(finding));
    if (settings.unsafe || changesIds) liftHold(finding);
    if (ofHost) finding.own = true;
    const reason = reasonFromKind(
      finding,
      settings.unsafe || Boolean(ofHost && isOwnAddress(finding)),
    );
    const outcome =
      reason && !awaitsAnswer(finding)
        ? { reason }
        : ((settings.isAllowed(finding.url) ? undefined : ofHost) ?? triage(finding, settings));
    if (reason) record(finding, { reason });
    else if ('reason' in outcome) record(finding, outcome);
    if ('reason' in outcome) return undefined;
    isAnyNeeded ||= !reason;
    const inquiry = inquiries.get(outcome.ask) ?? {
      href: outcome.ask,
      endpoint: false,
      exact: false,
      wholeHost: false,
    };
    inquiries.set(outcome.ask, inquiry);
    inquiry[finding.placeholder ? 'wholeHost' : 'exact'] = true;
    if (!finding.placeholder && inquiry.load !== 'script')
      inquiry.load = finding.loads ?? inquiry.load;
    inquiry.mayLoad ||= finding.mayLoad;
    inquiry.endpoint ||= Boolean(finding.endpoint && !finding.placeholder);
    return inquiry;
  });
  if (inquiries.size === 0) return problems;

  const ofInquiries = await inquire([...inquiries.values()], settings);
  // Strings of unknown use are asked about only in passing, so the run does not fail over them.
  problems.push(...ofInquiries.filter(({ code }) => isAnyNeeded || code !== 'network-down'));
  for (const [index, finding] of findings.entries()) {
    const judgement = waiting[index]?.judgements?.[finding.placeholder ? 'host' : 'exact'];
    if (finding.mayLoad && judgement?.serves) takeForLoad(finding, judgement.serves);
    else if (finding.reason === 'literal' || finding.reason === 'depended-on') continue;
    if (judgement) record(finding, judgement);
    if (waiting[index]?.isCached) finding.cached = true;
  }
  return problems;
}

function freshFinding(given: Finding | string): Finding {
  if (typeof given === 'object' && typeof given?.url === 'string') {
    const {
      detail,
      suggestion,
      cached,
      mayLoad,
      patched,
      remedy,
      replacement,
      obstacle,
      held,
      wouldRewrite,
      edits,
      ...place
    } = given;
    const finding = { ...place, ...(isDependence(held) && { held }), url: maskSecrets(given.url) };
    // A caller's finding may have come through JSON, which keeps the `context` label but not the
    // typed facts. Only the label's last name is needed, so the facts are rebuilt from that.
    const name = /(?:^|> |\[)((?:(?!> )[^[])*?)\]?$/.exec(given.context ?? '')?.[1] ?? '';
    return withFacts(finding, { path: [underKey(name)] });
  }
  const url = parseUrl(String(given));
  if (!url || !isInsecure(url))
    throw new UsageError(`"${maskSecrets(String(given))}" is not an http:// or ws:// URL`);
  return { url: maskSecrets(url.href), kind: 'link', context: 'url' };
}

/**
 * Proves the https twins of findings, or of plain URLs. Gives new findings, and changes no file.
 */
export async function verify(
  targets: readonly (Finding | string)[],
  options: VerifyOptions = {},
): Promise<Report> {
  options.signal?.throwIfAborted();
  if (!Array.isArray(targets))
    throw new UsageError("verify takes a list of URLs or findings, such as a report's `findings`");
  const settings = settle(options);
  const findings = targets.map(freshFinding);
  const problems = await giveVerdicts(findings, settings);
  return buildReport(
    findings,
    problems,
    new Set(findings.flatMap((finding) => finding.file ?? [])).size,
  );
}
